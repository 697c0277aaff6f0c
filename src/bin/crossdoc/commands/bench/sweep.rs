//! The configurations that a run builds.

use std::fmt;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use crossdoc::{Builder, Profile, StoreText};

use crate::settings::{Threshold, scan_below_parser, store_text_parser};

/// Every combination of these is built, leaving out settings that a profile ignores.
#[derive(clap::Args)]
pub struct Sweep {
    /// The profiles to build
    #[arg(long, value_delimiter = ',', default_value = "tiny,small,compact,fast", value_parser = subject_parser())]
    pub profiles: Vec<Subject>,

    /// The sample rates to build at, but for fast [default: 8,24,64; 128,256,1024 in tiny]
    #[arg(long, value_name = "N,...", value_delimiter = ',')]
    #[arg(value_parser = clap::value_parser!(u64).range(1..=4096))]
    sample_rates: Vec<u64>,

    /// The link thresholds to build with: lengths, none or auto
    #[arg(long, value_name = "N|none|auto,...", value_delimiter = ',', default_value = "auto")]
    link_threshold: Vec<Threshold>,

    /// The most rows to look up beside a summary: numbers, none or auto
    #[arg(long, value_name = "N|none|auto,...", value_delimiter = ',', default_value = "auto")]
    summary_rows: Vec<Threshold>,

    /// The lengths under which a document gets no suffix array, in small and compact [default: as build]
    #[arg(long, value_name = "N,...", value_delimiter = ',', value_parser = scan_below_parser())]
    scan_below: Vec<u64>,

    /// The documents whose text is stored, but in fast [default: as build]
    #[arg(long, value_name = "WHICH,...", value_delimiter = ',', value_parser = store_text_parser())]
    store_text: Vec<StoreText>,
}

/// A kind of index to measure.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Paper,
    Profile(Profile),
}

fn subject_parser() -> impl TypedValueParser<Value = Subject> {
    PossibleValuesParser::new(["tiny", "small", "compact", "fast", "paper"])
        .map(|name| name.parse().map_or(Subject::Paper, Subject::Profile))
}

impl fmt::Display for Subject {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Paper => f.pad("paper"),
            Self::Profile(profile) => profile.fmt(f),
        }
    }
}

#[derive(Clone)]
pub struct Configuration {
    pub subject: Subject,
    pub sample_rate: u64,
    link_threshold: Threshold,
    summary_rows: Threshold,
    scan_below: Option<u64>,
    store_text: Option<StoreText>,
    /// The name of its line in the plots. A line joins the configurations that differ only in sample rate.
    pub line: String,
    /// Whether it has the first value of every setting but the sample rate.
    pub is_baseline: bool,
}

impl Configuration {
    pub fn apply(&self, builder: Builder) -> Builder {
        let builder = self
            .link_threshold
            .apply(builder.sample_rate(self.sample_rate), Builder::link_threshold);
        let builder = self.summary_rows.apply(builder, Builder::summary_rows);
        let builder = self.store_text.into_iter().fold(builder, Builder::store_text);
        self.scan_below.into_iter().fold(builder, Builder::scan_below)
    }
}

impl Sweep {
    pub fn configurations(&self) -> Vec<Configuration> {
        let mut all = Vec::new();
        for &subject in &self.profiles {
            let [links, summaries] = [&self.link_threshold, &self.summary_rows].map(|given| {
                if subject == Subject::Paper { &[Threshold::Auto] } else { &given[..] }
            });
            let (lengths, stores) = (self.scan_lengths(subject), self.stores(subject));
            let settings = pairs(pairs(pairs(links.iter().copied(), summaries), &lengths), &stores);
            for (number, (((link_threshold, summary_rows), scan_below), store_text)) in
                settings.enumerate()
            {
                let mut line = subject.to_string();
                if links.len() > 1 {
                    line += &format!(", links {link_threshold}");
                }
                if summaries.len() > 1 {
                    line += &format!(", summaries {summary_rows}");
                }
                if let Some(len) = scan_below.filter(|_| lengths.len() > 1) {
                    line += &format!(", scan below {len}");
                }
                if let Some(documents) = store_text.filter(|_| stores.len() > 1) {
                    line += &format!(", text {documents}");
                }
                all.extend(self.sample_rates(subject).iter().map(|&sample_rate| Configuration {
                    subject,
                    sample_rate,
                    link_threshold,
                    summary_rows,
                    scan_below,
                    store_text,
                    line: line.clone(),
                    is_baseline: number == 0,
                }));
            }
        }
        all
    }

    fn sample_rates(&self, subject: Subject) -> &[u64] {
        match (subject, &self.sample_rates[..]) {
            (Subject::Profile(Profile::Fast), _) => &[1],
            (Subject::Profile(Profile::Tiny), []) => &[128, 256, 1024],
            (_, []) => &[8, 24, 64],
            (_, given) => given,
        }
    }

    fn stores(&self, subject: Subject) -> Vec<Option<StoreText>> {
        let applies = !matches!(subject, Subject::Paper | Subject::Profile(Profile::Fast));
        match applies && !self.store_text.is_empty() {
            true => self.store_text.iter().copied().map(Some).collect(),
            false => vec![None],
        }
    }

    fn scan_lengths(&self, subject: Subject) -> Vec<Option<u64>> {
        let applies = matches!(subject, Subject::Profile(Profile::Small | Profile::Compact));
        match applies && !self.scan_below.is_empty() {
            true => self.scan_below.iter().copied().map(Some).collect(),
            false => vec![None],
        }
    }
}

/// Each of `firsts` with each of `seconds`.
fn pairs<A: Copy, B: Copy>(
    firsts: impl Iterator<Item = A>,
    seconds: &[B],
) -> impl Iterator<Item = (A, B)> {
    firsts.flat_map(move |first| seconds.iter().map(move |&second| (first, second)))
}
