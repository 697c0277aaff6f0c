//! The queries, asked of each shard and joined.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::hash_map::{Entry, HashMap};
use std::io::BufRead;

use super::Shards;
use crate::parts::bits;
use crate::search::comparison::Comparison;
use crate::search::group::{Group, Member};
use crate::search::index::{Index, Locate};
use crate::search::inexact::{Inexact, InexactHit};
use crate::search::passages::{Passages, PassagesFrom};
use crate::search::repeats::Repeats;
use crate::search::typed::Typing;
use crate::types::error::Result;
use crate::types::ids::{DocId, Substring};
use crate::types::pattern::{Hit, Pattern, Span};

/// Another shard is first asked for just this many bytes from the end of a span. Each further try takes
/// four times as many.
const FIRST_TRY: u64 = 32;

/// A pattern that can be asked about in any shard.
enum CarriedPattern<'a, 'p> {
    /// A literal, which is folded here once and not by each shard.
    Literal(Cow<'p, [u8]>),
    Span {
        owner: Member<'a>,
        span: Span,
        /// The span in the owner's text.
        text: Substring,
        /// The end of the span, as far as it has been extracted.
        tail: Vec<u8>,
    },
}

impl<'a, 'p> CarriedPattern<'a, 'p> {
    fn new(group: Group<'a>, pattern: Pattern<'p>) -> Result<Self> {
        if let Pattern::Span(span) = pattern {
            let (owner, span) = group.find_span(span)?;
            if let Some(text) = owner.index.needle(span.into())?.span_of_at_least(0) {
                return Ok(Self::Span { owner, span, text, tail: Vec::new() });
            }
        }
        group.folded(pattern).map(Self::Literal)
    }

    /// Extracts as much of the pattern as `member` needs. Returns false if the pattern cannot occur there in a document
    /// of at most `room` bytes.
    fn visit(&mut self, member: Member<'_>, room: u64) -> Result<bool> {
        let Self::Span { owner, text, tail, .. } = self else { return Ok(true) };
        let mut len = FIRST_TRY;
        let text = *text;
        if owner.number == member.number || text.len > room {
            return Ok(owner.number == member.number);
        }
        loop {
            // The whole span is not tried here, since the caller's query does that.
            len = if 2 * len < text.len { len } else { text.len };
            if let Some(more) = len.checked_sub(tail.len() as u64).filter(|&more| more > 0) {
                let start = text.len - len;
                tail.splice(..0, owner.index.read_indexed(text.part(start..start + more))?);
            }
            if len == text.len {
                return Ok(true);
            }
            if member.index.count_everywhere(&tail[tail.len() - len as usize..])? == 0 {
                return Ok(false);
            }
            len *= 4;
        }
    }

    /// The pattern to pass to `member`, once `visit` has returned true for it.
    fn pattern(&self, member: Member<'_>) -> Pattern<'_> {
        match self {
            Self::Literal(bytes) => Pattern::Bytes(bytes),
            Self::Span { owner, span, .. } if owner.number == member.number => Pattern::Span(*span),
            Self::Span { tail, .. } => Pattern::Bytes(tail),
        }
    }
}

/// The queries. Each works like the [`Index`] method of the same name, which lists its errors and has an example. Only
/// the [costs](Self#costs) in other shards differ.
impl Shards {
    /// The rules for patterns that a person has typed.
    pub fn typing(&self) -> Typing {
        Typing::new(self.group())
    }

    /// The bytes that a query for `pattern` searches the folded text for.
    pub fn folded<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<Cow<'p, [u8]>> {
        self.group().folded(pattern.into())
    }

    /// Counts the occurrences of `pattern` in `target`.
    pub fn count<'p>(&self, pattern: impl Into<Pattern<'p>>, target: DocId) -> Result<u64> {
        Ok(self
            .in_target(pattern.into(), target, |index, pattern, id| index.count(pattern, id))?
            .unwrap_or(0))
    }

    /// Counts each pattern in its target, in a batch for each shard.
    pub fn count_many<'p, P>(&self, queries: &[(P, DocId)]) -> Result<Vec<u64>>
    where
        P: Into<Pattern<'p>> + Copy,
    {
        /// How many queries have their patterns in memory at once.
        const HELD: usize = 1024;
        let group = self.group();
        if let ([index], [0]) = (group.indexes, group.first_ids) {
            return index.count_many(queries);
        }
        let mut counts = vec![0; queries.len()];
        for (queries, counts) in queries.chunks(HELD).zip(counts.chunks_mut(HELD)) {
            let (mut asked, mut patterns, mut at) = (Vec::new(), Vec::new(), 0);
            // Consecutive queries with the same pattern extract it once, and ask each shard once whether it may occur.
            for run in queries.chunk_by(|a, b| a.0.into() == b.0.into()) {
                let mut carried = CarriedPattern::new(group, run[0].0.into())?;
                let targets = self.by_shard(run.iter().map(|&(_, target)| target))?;
                for targets in targets.chunk_by(|a, b| a.member.number == b.member.number) {
                    if carried.visit(targets[0].member, longest(targets))? {
                        asked.extend(
                            targets
                                .iter()
                                .map(|&target| (target, at + target.place, patterns.len())),
                        );
                    }
                }
                patterns.push(carried);
                at += run.len();
            }
            asked.sort_by_key(|(target, ..)| target.member.number);
            for asked in asked.chunk_by(|a, b| a.0.member.number == b.0.member.number) {
                let member = asked[0].0.member;
                let batch: Vec<_> = asked
                    .iter()
                    .map(|&(target, _, pattern)| (patterns[pattern].pattern(member), target.id))
                    .collect();
                asked
                    .iter()
                    .zip(member.index.count_many(&batch)?)
                    .for_each(|((_, at, _), count)| counts[*at] = count);
            }
        }
        Ok(counts)
    }

    /// Counts the occurrences of `pattern` in all documents.
    pub fn count_everywhere<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<u64> {
        Ok(self.in_each(pattern.into(), |member, it| member.index.count_everywhere(it))?.sum())
    }

    /// Finds the occurrences of `pattern` in `target`, in no particular order.
    pub fn locate<'p>(&self, pattern: impl Into<Pattern<'p>>, target: DocId) -> Result<Locate<'_>> {
        let found =
            self.in_target(pattern.into(), target, |index, pattern, id| index.locate(pattern, id))?;
        let (member, id) = self.group().find(target)?;
        Ok(found.unwrap_or_else(|| Locate::empty(member.index, id)))
    }

    /// The occurrences of `pattern` in each of `targets`, in order, for one search in each shard.
    pub fn locate_in<'a, 'p, 't, P: Into<Pattern<'p>>>(
        &'a self,
        pattern: P,
        targets: &'t [DocId],
    ) -> Result<impl Iterator<Item = Result<Locate<'a>>> + use<'a, 'p, 't, P>> {
        let mut carried = CarriedPattern::new(self.group(), pattern.into())?;
        let all = self.by_shard(targets.iter().copied())?;
        // A shard is searched when its first target is reached. It has no entry until then.
        let mut searched = HashMap::new();
        Ok(targets.iter().map(move |&target| {
            let (member, id) = self.group().find(target)?;
            let prepared = match searched.entry(member.number) {
                Entry::Occupied(entry) => entry.into_mut(),
                Entry::Vacant(entry) => {
                    let own = &all[all.partition_point(|it| it.member.number < member.number)..];
                    let own = &own[..own.partition_point(|it| it.member.number == member.number)];
                    let may_occur = carried.visit(member, longest(own))?;
                    let needle = || member.index.needle(carried.pattern(member));
                    let prepare = || member.index.prepare(needle()?, own.iter().map(|it| it.id));
                    entry.insert(may_occur.then(prepare).transpose()?)
                }
            };
            let Some(prepared) = prepared else { return Ok(Locate::empty(member.index, id)) };
            member.index.locate_prepared(
                member.index.needle(carried.pattern(member))?,
                prepared,
                id,
            )
        }))
    }

    /// Finds the occurrences of `pattern` in all documents, in no particular order.
    pub fn locate_everywhere<'a, 'p, P: Into<Pattern<'p>>>(
        &'a self,
        pattern: P,
    ) -> Result<impl Iterator<Item = (DocId, Hit)> + use<'a, P>> {
        let each = self.in_each(pattern.into(), |member, it| {
            Ok(member
                .index
                .hits(member.index.needle(it)?)
                .map(move |(id, hit)| (member.id(id), hit)))
        });
        Ok(each?.flatten())
    }

    /// Finds the occurrences of an inexact `pattern` in `targets`, or else in all documents, in order.
    pub fn locate_inexact(
        &self,
        pattern: Inexact<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<InexactHit>> {
        pattern.locate(self.group(), targets)
    }

    /// Those of `targets`, or else of all documents, that hold an inexact `pattern`, with their counts.
    pub fn count_inexact(
        &self,
        pattern: Inexact<'_>,
        targets: Option<&[DocId]>,
    ) -> Result<Vec<(DocId, u64)>> {
        pattern.count(self.group(), targets)
    }

    /// Lists the documents that hold `pattern`, in no particular order.
    pub fn documents<'a, 'p, P: Into<Pattern<'p>>>(
        &'a self,
        pattern: P,
    ) -> Result<impl Iterator<Item = DocId> + use<'a, P>> {
        let each = self.in_each(pattern.into(), |member, it| {
            Ok(member.index.documents(it)?.map(move |id| member.id(id)))
        });
        Ok(each?.flatten())
    }

    /// Counts the documents that hold `pattern`.
    pub fn count_documents<'p>(&self, pattern: impl Into<Pattern<'p>>) -> Result<u64> {
        Ok(self.in_each(pattern.into(), |member, it| member.index.count_documents(it))?.sum())
    }

    /// The `k` documents that hold `pattern` most often, with their counts.
    pub fn top_documents<'p>(
        &self,
        pattern: impl Into<Pattern<'p>>,
        k: usize,
    ) -> Result<Vec<(DocId, u64)>> {
        let each = self.in_each(pattern.into(), |member, it| {
            Ok(member
                .index
                .top_documents(it, k)?
                .into_iter()
                .map(move |(id, count)| (member.id(id), count)))
        });
        let mut counts: Vec<_> = each?.flatten().collect();
        counts.sort_by_key(|&(id, count)| (Reverse(count), id));
        counts.truncate(k);
        Ok(counts)
    }

    /// The length of the longest common prefix of the text from two places. Across shards, both are
    /// extracted that far.
    pub fn common_prefix(&self, a: (DocId, u64), b: (DocId, u64)) -> Result<u64> {
        let place = |(id, offset)| self.group().find(id).map(|(member, id)| (member, (id, offset)));
        let ((owner, a), (other, b)) = (place(a)?, place(b)?);
        if owner.number == other.number {
            return owner.index.common_prefix(a, b);
        }
        let (first, second) = (owner.index.suffix(a)?, other.index.suffix(b)?);
        let (limit, mut shared) = (first.len.min(second.len), 0);
        loop {
            let part = shared..limit.min(shared + (3 * shared).clamp(FIRST_TRY, 1 << 16));
            let ours = owner.index.read_indexed(first.part(part.clone()))?;
            shared +=
                bits::common_prefix(&ours, &other.index.read_indexed(second.part(part.clone()))?)
                    as u64;
            if shared < part.end || part.end == limit {
                return Ok(owner.index.original_len(a, first.prefix(shared)));
            }
        }
    }

    /// The bytes of `span`.
    pub fn extract(&self, span: Span) -> Result<Vec<u8>> {
        self.group().find_span(span).and_then(|(member, span)| member.index.extract(span))
    }

    /// Writes the bytes of `span` to the start of `buffer`, and returns that part.
    pub fn extract_into<'b>(&self, span: Span, buffer: &'b mut [u8]) -> Result<&'b mut [u8]> {
        let (member, span) = self.group().find_span(span)?;
        member.index.extract_into(span, buffer)
    }

    /// A reader of the bytes of `span`.
    pub fn reader(&self, span: Span) -> Result<impl BufRead + Send + use<'_>> {
        let (member, span) = self.group().find_span(span)?;
        member.index.reader(span)
    }

    /// The reverse complement of `span`.
    pub fn extract_reverse_complement(&self, span: Span) -> Result<Vec<u8>> {
        let (member, span) = self.group().find_span(span)?;
        member.index.extract_reverse_complement(span)
    }

    /// The longest parts of `span` that hold none of the bytes `breaks`.
    pub fn split<'a>(
        &'a self,
        span: Span,
        breaks: &[u8],
    ) -> Result<impl Iterator<Item = Span> + use<'a>> {
        let (member, own) = self.group().find_span(span)?;
        Ok(member
            .index
            .split(own, breaks)?
            .map(move |part| Span::new(span.document(), part.range())))
    }

    /// The passages that `source` shares with `target`. If that is in another shard, the source is
    /// extracted whole and sought as by [`shared_from`](Self::shared_from).
    pub fn shared(&self, source: Span, target: DocId, min_len: u64) -> Result<Passages<'_>> {
        Passages::new(self.group(), source, Some(target), min_len)
    }

    /// The passages that `source` shares with any other document. It is extracted whole, and sought in
    /// each other shard as by [`shared_from`](Self::shared_from).
    pub fn shared_with_others(&self, source: Span, min_len: u64) -> Result<Passages<'_>> {
        Passages::new(self.group(), source, None, min_len)
    }

    /// The passages that `text` shares with `target`, or else with any document of any shard.
    pub fn shared_from<T: AsRef<[u8]>>(
        &self,
        text: T,
        target: Option<DocId>,
        min_len: u64,
    ) -> Result<PassagesFrom<'_, T>> {
        PassagesFrom::new(self.group(), text, target, min_len)
    }

    /// The repeated parts of `source`. It is extracted whole and sought in each other shard, so the
    /// repeats of a whole collection take time proportional to its size times its shards.
    pub fn repeats(&self, source: Span, min_len: u64) -> Result<Repeats<'_>> {
        Repeats::new(self.group(), source, min_len)
    }

    /// Starts a [`Comparison`] with these documents. A source is extracted, and sought in each shard but its own.
    pub fn compare(&self) -> Comparison<'_> {
        Comparison::new(self.group())
    }

    /// Asks the shard of `target`, unless the pattern cannot occur there.
    fn in_target<'a, T>(
        &'a self,
        pattern: Pattern<'_>,
        target: DocId,
        ask: impl FnOnce(&'a Index, Pattern<'_>, DocId) -> Result<T>,
    ) -> Result<Option<T>> {
        let (mut carried, (member, id)) =
            (CarriedPattern::new(self.group(), pattern)?, self.group().find(target)?);
        let may_occur = carried.visit(member, member.index.document_len(id)?)?;
        may_occur.then(|| ask(member.index, carried.pattern(member), id)).transpose()
    }

    /// Finds each of `targets`, and sorts them by their shards.
    fn by_shard(&self, targets: impl Iterator<Item = DocId>) -> Result<Vec<Target<'_>>> {
        let found = targets.enumerate().map(|(place, target)| {
            let (member, id) = self.group().find(target)?;
            Ok(Target { member, id, len: member.index.document_len(id)?, place })
        });
        let mut found = found.collect::<Result<Vec<_>>>()?;
        found.sort_by_key(|target| target.member.number);
        Ok(found)
    }

    /// Asks each shard in which the pattern may occur.
    fn in_each<'a, T>(
        &'a self,
        pattern: Pattern<'_>,
        ask: impl Fn(Member<'a>, Pattern<'_>) -> Result<T>,
    ) -> Result<std::vec::IntoIter<T>> {
        let (mut carried, mut answers) = (CarriedPattern::new(self.group(), pattern)?, Vec::new());
        for member in self.group().members() {
            if carried.visit(member, member.index.symbols())? {
                answers.push(ask(member, carried.pattern(member))?);
            }
        }
        Ok(answers.into_iter())
    }
}

/// One of the targets of a pattern, with its shard and its id there.
#[derive(Clone, Copy)]
struct Target<'a> {
    member: Member<'a>,
    id: DocId,
    len: u64,
    /// Its place among the targets as they were given.
    place: usize,
}

fn longest(targets: &[Target<'_>]) -> u64 {
    targets.iter().map(|target| target.len).max().unwrap_or(0)
}
