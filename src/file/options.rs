//! How the options of an index are stored.

use super::{Parsed, Reader, Stored};
use crate::types::error::Error;
use crate::types::matching::{Fold, Folds, Kind};
use crate::types::options::{Configuration, Options, Profile, Request, StoreText, Threshold};

/// The flags that share a number with the folds.
const ASCII_SPACE_ONLY: u16 = 1 << 8;
const STRANDS_ARE_CHOSEN: u16 = 1 << 9;
const PREFERS_SMALL: u16 = 1 << 10;

impl Stored for Profile {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let number: u64 = reader.read()?;
        let known = usize::try_from(number).ok().and_then(|at| Self::ALL.get(at));
        Ok(*known.ok_or(Error::NewerVersion { what: "profile", version: number })?)
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&(*self as u64));
    }
}

impl Stored for StoreText {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let number: u64 = reader.read()?;
        reader.require(number < Self::ALL.len() as u64)?;
        Ok(Self::ALL[number as usize])
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&(*self as u64));
    }
}

impl Stored for Threshold {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        Ok(match reader.read()? {
            None => Self::Automatic,
            Some(0) => Self::Off,
            Some(threshold) => Self::From(threshold),
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&match *self {
            Self::Automatic => None,
            Self::Off => Some(0),
            Self::From(threshold) => Some(threshold),
        });
    }
}

impl Stored for Request {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let (profile, sample_rate) = (reader.read()?, reader.read()?);
        let (scan_below, max_size) = (reader.read()?, reader.read()?);
        let (mut ascii_case_only, metadata): (bool, _) = (reader.read()?, reader.read()?);
        let (linking, store_text) =
            (reader.read_since(3, Threshold::Automatic)?, reader.read_since(3, None)?);
        let mut flags = reader.read_since(3, 0u64)? as u16;
        let mut kind = reader.read_since(3, 0u64)? as u8;
        if reader.version() < 4 {
            // Format 3 has a flag for case and one for white space in place of those two numbers.
            let (case, space) = (flags != 0, kind != 0);
            flags = u16::from(case | ascii_case_only) << Fold::Case as u8
                | if space { 1 << Fold::Space as u8 | ASCII_SPACE_ONLY } else { 0 };
            (ascii_case_only, kind) = (ascii_case_only & !case, u8::MAX);
        }
        Ok(Self {
            profile,
            sample_rate,
            scan_below,
            max_size,
            metadata,
            linking,
            summaries: reader.read_since(4, Threshold::Automatic)?,
            store_text,
            folds: Folds(flags as u8),
            ascii_case_only,
            ascii_space_only: flags & ASCII_SPACE_ONLY != 0,
            kind: Kind::ALL.get(usize::from(kind)).copied(),
            strands_are_chosen: flags & STRANDS_ARE_CHOSEN != 0,
            prefers_small: flags & PREFERS_SMALL != 0,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&self.profile).write(&self.sample_rate).write(&self.scan_below);
        writer.write(&self.max_size).write(&self.ascii_case_only).write(&self.metadata);
        writer.write(&self.linking).write(&self.store_text);
        let flags = u16::from(self.folds.0)
            | if self.ascii_space_only { ASCII_SPACE_ONLY } else { 0 }
            | if self.strands_are_chosen { STRANDS_ARE_CHOSEN } else { 0 }
            | if self.prefers_small { PREFERS_SMALL } else { 0 };
        writer.write(&u64::from(flags)).write(&self.kind.map_or(u64::MAX, |kind| kind as u64));
        writer.write(&self.summaries);
    }
}

impl Stored for Options {
    fn read(reader: &mut Reader) -> Parsed<Self> {
        let profile = reader.read()?;
        let stored_before_format_3 = match profile {
            Profile::Fast => StoreText::All,
            Profile::Compact => StoreText::Needed,
            Profile::Small | Profile::Tiny => StoreText::None,
        };
        let built = Configuration {
            profile,
            sample_rate: reader.read()?,
            scan_below: reader.read()?,
            store_text: reader.read_since(3, stored_before_format_3)?,
        };
        Ok(Self { built, request: reader.read()? })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        let Self { built, request } = self;
        writer
            .write(&built.profile)
            .write(&built.sample_rate)
            .write(&built.scan_below)
            .write(&built.store_text)
            .write(request);
    }
}
