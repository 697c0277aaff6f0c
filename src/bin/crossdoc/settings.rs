//! The values of the flags that shape an index, which `build` takes one of and `bench` several.

use std::fmt;
use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use crossdoc::{Builder, Fold, Profile, StoreText};

pub fn profile_parser() -> impl TypedValueParser<Value = Profile> {
    PossibleValuesParser::new(["tiny", "small", "compact", "fast"])
        .try_map(|name| name.parse::<Profile>())
}

pub fn store_text_parser() -> impl TypedValueParser<Value = StoreText> {
    PossibleValuesParser::new(["all", "needed", "none"]).try_map(|name| name.parse::<StoreText>())
}

pub fn scan_below_parser() -> impl TypedValueParser<Value = u64> {
    clap::value_parser!(u64).range(0..=1 << 20)
}

/// Takes the name of a folding, or `none`.
pub fn fold_parser() -> impl TypedValueParser<Value = Option<Fold>> {
    PossibleValuesParser::new(["case", "space", "crlf", "gaps", "uracil", "none"])
        .map(|name| Fold::ALL.iter().copied().find(|it| it.to_string().eq_ignore_ascii_case(&name)))
}

#[derive(clap::Args)]
pub struct StrandArgs {
    /// Take any format as nucleotides, which match on both strands [default: for FASTA and FASTQ of nucleotides]
    #[arg(long, hide_short_help = true)]
    both_strands: bool,

    /// Match nucleotides only as they are written, in half the size, and accept a mix of nucleotides, proteins and text
    #[arg(long, conflicts_with = "both_strands", hide_short_help = true)]
    one_strand: bool,
}

impl StrandArgs {
    /// Whether there are to be both strands, if the user has said.
    pub fn both(&self) -> Option<bool> {
        (self.both_strands || self.one_strand).then_some(self.both_strands)
    }
}

/// How much to build of the links or of the summaries.
#[derive(Clone, Copy, PartialEq)]
pub enum Threshold {
    Auto,
    /// A number, or none at all.
    Given(Option<u64>),
}

impl Threshold {
    pub fn apply(self, builder: Builder, set: fn(Builder, Option<u64>) -> Builder) -> Builder {
        match self {
            Self::Auto => builder,
            Self::Given(len) => set(builder, len),
        }
    }
}

impl FromStr for Threshold {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match (text, text.parse()) {
            ("auto", _) => Ok(Self::Auto),
            ("none", _) => Ok(Self::Given(None)),
            (_, Ok(len @ 1..=0x1_0000_0000)) => Ok(Self::Given(Some(len))),
            _ => Err("expected a number from 1 to 2^32, none or auto"),
        }
    }
}

impl fmt::Display for Threshold {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Auto => f.pad("auto"),
            Self::Given(None) => f.pad("none"),
            Self::Given(Some(len)) => len.fmt(f),
        }
    }
}
