//! The choices that an index was built with.

use core::fmt;
use core::str::FromStr;

use bytes::Bytes;

use crate::types::error::{Error, Result};
use crate::types::matching::{Folds, Kind};

/// Where an index stands between size and speed. All profiles give the same answers.
///
/// `docs/profiles.md` helps to choose, and `docs/benchmarks.md` has the sizes and the times.
///
/// Displays as its name in lower case, and is parsed from that.
///
/// ```
/// assert_eq!(crossdoc::Profile::default().to_string(), "compact");
/// assert_eq!("tiny".parse::<crossdoc::Profile>()?, crossdoc::Profile::Tiny);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Profile {
    /// Smaller than the text. Long spans are as quick as in `Compact`, and short patterns slower; a
    /// frequent one in a short document costs reading that document.
    Small,
    /// Larger than the text, and quick for any pattern: most long spans cost a cache miss an
    /// occurrence, and others a few lookups.
    #[default]
    Compact,
    /// Plain arrays, many times the size of the text, at a few cache misses for any span.
    Fast,
    /// The smallest, and smaller still the more the documents repeat each other.
    ///
    /// No document has a suffix array of its own. So a count of a short pattern looks up hundreds or
    /// thousands of its occurrences, or reads the target once, and takes up to some milliseconds.
    Tiny,
}

impl Profile {
    /// The profiles, in the order of their numbers in a file.
    pub(crate) const ALL: [Self; 4] = [Self::Small, Self::Compact, Self::Fast, Self::Tiny];

    fn name(self) -> &'static str {
        match self {
            Self::Small => "small",
            Self::Compact => "compact",
            Self::Fast => "fast",
            Self::Tiny => "tiny",
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Profile {
    type Err = Error;

    /// Takes a name as it is displayed, in any letter case.
    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|profile| profile.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::UnknownProfile { name: name.into() })
    }
}

/// Which documents have their text stored, compressed, beside the index. The answers are the same.
///
/// An index can always rebuild its text, but only at a cache miss or more for each byte. Stored text is
/// read and scanned a hundred times as fast, and takes about two bits a symbol, or far less where the
/// documents repeat each other.
///
/// Displays as its name in lower case, and is parsed from that.
///
/// ```
/// assert_eq!("needed".parse::<crossdoc::StoreText>()?, crossdoc::StoreText::Needed);
/// # Ok::<(), crossdoc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum StoreText {
    /// No document. This is the default of [`Profile::Tiny`].
    None,
    /// The documents that have no suffix array of their own and are too long to read by LF steps, or
    /// all of them if that takes about half a bit a symbol or less. This is the default of [`Profile::Small`].
    Needed,
    /// Every document. This is the default of [`Profile::Compact`].
    All,
}

impl StoreText {
    /// The settings, in the order of their numbers in a file.
    pub(crate) const ALL: [Self; 3] = [Self::None, Self::Needed, Self::All];

    fn name(self) -> &'static str {
        match self {
            Self::None => "none",
            Self::Needed => "needed",
            Self::All => "all",
        }
    }

    /// What `profile` stores unless it is told otherwise.
    #[cfg(feature = "build")]
    pub(crate) fn default_of(profile: Profile) -> Self {
        match profile {
            Profile::Tiny => Self::None,
            Profile::Small => Self::Needed,
            Profile::Compact | Profile::Fast => Self::All,
        }
    }
}

impl fmt::Display for StoreText {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for StoreText {
    type Err = Error;

    /// Takes a name as it is displayed, in any letter case.
    fn from_str(name: &str) -> Result<Self> {
        let found = Self::ALL.into_iter().find(|setting| setting.name().eq_ignore_ascii_case(name));
        found.ok_or_else(|| Error::UnknownStoreText { name: name.into() })
    }
}

/// How much of an optional structure is built: the links from some length of match, or the summaries for some number
/// of rows.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Threshold {
    /// The lowest that keeps the structure within its share of the index.
    #[default]
    Automatic,
    Off,
    /// This one, however much space that takes.
    From(u64),
}

/// The options as the user gave them. The index stores them, so that a rebuild chooses afresh whatever was left unset.
#[derive(Clone, Debug, Default)]
#[cfg_attr(not(feature = "build"), expect(dead_code, reason = "only a rebuild reads it all"))]
pub(crate) struct Request {
    pub profile: Option<Profile>,
    pub sample_rate: Option<u64>,
    pub scan_below: Option<u64>,
    pub max_size: Option<u64>,
    pub metadata: Bytes,
    pub linking: Threshold,
    pub summaries: Threshold,
    pub store_text: Option<StoreText>,
    pub folds: Folds,
    /// Set for an index that formats 1 to 3 upper-cased for good, and kept through its changes.
    pub ascii_case_only: bool,
    /// Set for an index whose white space format 3 folded, and kept through its changes.
    pub ascii_space_only: bool,
    /// Absent before format 4, and where a builder was not told. The strands and the letters then show it.
    pub kind: Option<Kind>,
    /// Whether the user chose the strands. With both, any format is then nucleotides, and with one, kinds may mix.
    pub strands_are_chosen: bool,
    /// Whether the first build found the documents to be near-copies, and was left to choose the profile.
    pub prefers_small: bool,
}

#[cfg(feature = "build")]
impl Request {
    pub fn profile_or_default(&self) -> Profile {
        self.profile.unwrap_or(if self.prefers_small { Profile::Small } else { Profile::Compact })
    }
}

/// A configuration to build. Under a size budget, several are tried in turn.
#[cfg(feature = "build")]
#[derive(Clone, Copy)]
pub(crate) struct Candidate {
    pub profile: Profile,
    /// If absent, the profile chooses.
    pub sample_rate: Option<u64>,
    pub scan_below: u64,
    pub linking: Threshold,
    /// Whether the text of every document is stored.
    pub stores_all: bool,
}

/// The settings that an index was actually built with, once every default has been chosen.
#[derive(Clone, Copy, PartialEq)]
pub(crate) struct Configuration {
    pub profile: Profile,
    pub sample_rate: u64,
    pub scan_below: u64,
    pub store_text: StoreText,
}

#[derive(Clone)]
pub(crate) struct Options {
    pub built: Configuration,
    pub request: Request,
}
