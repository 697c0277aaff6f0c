//! The measures by which the field describes a collection: entropies, BWT runs, LZ77 phrases and LCPs.

mod entropy;
mod lz77;

use std::ops::ControlFlow;

use entropy::Entropies;
use lz77::Lz77;

use crate::build::builder::Builder;
use crate::parts::sort::{Pass, Suffix, position_bytes};
use crate::search::shards::Shards;
use crate::system::threads;
use crate::types::error::{Error, Result};
use crate::types::options::Profile;
use crate::types::pattern::Span;
use crate::types::progress::Meter;

/// About the bytes that one thread extracts at a time.
const JOB_BYTES: u64 = 1 << 20;

/// How large and how compressible a collection is.
///
/// The measures are of the forward strand of the text that `extract` gives, so folding does not affect them. Nor do
/// the profile or the shards. No context, phrase or common prefix runs from one record into the next.
///
/// ```
/// // Holds "abracadabra" and "cadabra abra".
/// let index = crossdoc::Index::open("examples/words.xdoc")?;
/// let stats = crossdoc::Stats::of(&index)?;
/// assert_eq!((stats.symbols, stats.alphabet, stats.lz77_phrases, stats.max_lcp), (23, 6, 11, 7));
/// assert!(stats.entropy[1] < stats.entropy[0]);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Stats {
    /// The bytes in all documents, known as *n*.
    pub symbols: u64,
    /// The number of documents.
    pub documents: u64,
    /// The number of different bytes, known as σ.
    pub alphabet: u64,
    /// The empirical entropies of orders 0 to 5, in bits a symbol. Order *k* is the cost of coding
    /// each symbol given the *k* before it, where the first *k* of a record are free.
    pub entropy: [f64; 6],
    /// The runs of equal symbols in the Burrows-Wheeler transform, known as *r*. The transform is
    /// that of the records in order, each followed by the same separator.
    pub bwt_runs: u64,
    /// The phrases of the greedy LZ77 parse, known as *z*. A phrase is the longest string that also
    /// starts earlier in the collection, or else one new symbol.
    pub lz77_phrases: u64,
    /// The mean length of the longest common prefix (LCP) of a suffix and the one sorted before it.
    pub mean_lcp: f64,
    /// The greatest LCP, which is the length of the longest string that occurs twice.
    pub max_lcp: u64,
}

impl Stats {
    /// Measures an [`Index`](crate::Index) or [`Shards`], on all cores and in the memory that is free.
    ///
    /// The text is extracted and its suffixes are sorted again, so this takes about as long as a
    /// build. It needs the [least memory](Builder::max_memory) of a build and 4 bytes a symbol more,
    /// or 8 from 2^32 symbols on.
    ///
    /// # Errors
    ///
    /// [`TooLittleMemory`](Error::TooLittleMemory) before the work, or as [`Builder::build`].
    pub fn of(collection: impl Into<Shards>) -> Result<Self> {
        Self::with_resources(collection, &Builder::new())
    }

    /// As [`of`](Self::of), with the [`threads`](Builder::threads), the
    /// [`max_memory`](Builder::max_memory) and the [`temp_dir`](Builder::temp_dir) of `resources`.
    ///
    /// ```
    /// use crossdoc::{Builder, Error, Index, Stats};
    ///
    /// let index = Index::open("examples/words.xdoc")?;
    /// let refused = Stats::with_resources(&index, &Builder::new().max_memory(1000));
    /// assert!(matches!(refused, Err(Error::TooLittleMemory { budget: 1000, .. })));
    /// # Ok::<(), Error>(())
    /// ```
    pub fn with_resources(collection: impl Into<Shards>, resources: &Builder) -> Result<Self> {
        let collection = collection.into();
        let mut go_on = |_| ControlFlow::Continue(());
        let meter = &mut Meter::new(&mut go_on);
        let (sorted, text) = copy(&collection, resources)?.into_sorted(meter)?;
        let prefixes = sorted.prefixes(text, meter)?;

        let (mut entropies, mut lz77) = (Entropies::default(), Lz77::new(sorted.len())?);
        let (mut above, mut bwt_runs, mut lcp_sum, mut max_lcp) = (None, 0, 0u128, 0);
        let mut tally = |_, suffixes: &[Suffix]| {
            entropies.extend(suffixes, &prefixes.text);
            for suffix in suffixes {
                bwt_runs += u64::from(above.replace(suffix.before) != Some(suffix.before));
                lcp_sum += u128::from(suffix.lcp);
                max_lcp = max_lcp.max(suffix.lcp);
            }
        };
        let mut parse = |_, suffixes: &[Suffix]| lz77.extend(suffixes);
        let pass = Pass { lcps: Some(&prefixes), ..Pass::default() };
        sorted.scan(pass, vec![&mut tally, &mut parse], meter)?;

        let symbols = collection.symbols();
        let per_symbol = |total: f64| total / symbols.max(1) as f64;
        Ok(Self {
            symbols,
            documents: collection.document_count(),
            alphabet: sorted.alphabet.bytes.len() as u64,
            entropy: entropies.total_bits().map(per_symbol),
            bwt_runs,
            lz77_phrases: lz77.count_phrases(&prefixes.text),
            mean_lcp: per_symbol(lcp_sum as f64),
            max_lcp,
        })
    }
}

/// A builder that has each record of `collection` as a document, and leaves room for the LZ77 parse.
fn copy(collection: &Shards, resources: &Builder) -> Result<Builder> {
    /// Records are named by their numbers, which have at most this many digits.
    const NAME_BYTES: u64 = 10;
    let records: u64 = collection.indexes().iter().map(|it| it.catalog.record_count()).sum();
    let len = collection.symbols() + records;
    let reserved = (len + 1) * position_bytes(len);
    let mut builder = resources.resources_less(reserved).profile(Profile::Tiny);

    let (mut parts, threads) = (parts(collection), resources.wanted_threads());
    let mut next_job = || {
        let (mut job, mut bytes) = (Vec::new(), 0);
        while let Some(part) = (bytes < JOB_BYTES).then(|| parts.next()).flatten() {
            bytes += part.span.len() + size_of::<(Part, Vec<u8>)>() as u64;
            job.push(part);
        }
        (!job.is_empty()).then_some(job)
    };
    let mut names = (0u64..).map(|number| number.to_string());
    loop {
        let jobs: Vec<_> = std::iter::from_fn(&mut next_job).take(threads).collect();
        let is_last = jobs.len() < threads;
        let extract = |part: Part| Ok((part, collection.extract(part.span)?));
        for job in threads::map(threads, jobs, |job| job.into_iter().map(extract).collect()) {
            let job: Result<Vec<_>> = job;
            for (part, bytes) in job? {
                match part.starts_record.then(|| names.next()).flatten() {
                    Some(name) => builder.add(name, bytes).map(drop)?,
                    None => builder.append(bytes)?,
                }
            }
        }
        // The need depends on the alphabet, so it is known once the first bytes have been seen.
        let plan = builder.plan(collection.symbols(), records, NAME_BYTES * records);
        if plan.least_memory > plan.budget {
            let (budget, least) = (resources.budget(), plan.least_memory + reserved);
            return Err(Error::TooLittleMemory { budget, least, temp_is_memory: false });
        }
        if is_last {
            return Ok(builder);
        }
    }
}

/// As much of a record as one thread extracts at a time.
#[derive(Clone, Copy)]
struct Part {
    span: Span,
    starts_record: bool,
}

fn parts(collection: &Shards) -> impl Iterator<Item = Part> {
    let records = collection.document_ids().flat_map(|id| collection.records(id)).flatten();
    records.flat_map(|record| {
        let len = record.span.len();
        (0..len.max(1)).step_by(JOB_BYTES as usize).map(move |start| Part {
            span: record.span.part(start..len.min(start + JOB_BYTES)),
            starts_record: start == 0,
        })
    })
}
