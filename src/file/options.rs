//! How the options of an index are stored.

use super::{Parsed, Reader, Stored};
use crate::types::error::Error;
use crate::types::options::{Configuration, Linking, Options, Profile, Request, StoreText};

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

impl Stored for Linking {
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
        Ok(Self {
            profile: reader.read()?,
            sample_rate: reader.read()?,
            scan_below: reader.read()?,
            max_size: reader.read()?,
            uppercase: reader.read()?,
            metadata: reader.read()?,
            linking: reader.read_since(3, Linking::Automatic)?,
            store_text: reader.read_since(3, None)?,
            fold_case: reader.read_since(3, false)?,
            fold_space: reader.read_since(3, false)?,
        })
    }

    #[cfg(feature = "build")]
    fn write(&self, writer: &mut super::Writer) {
        writer.write(&self.profile).write(&self.sample_rate).write(&self.scan_below);
        writer.write(&self.max_size).write(&self.uppercase).write(&self.metadata);
        writer
            .write(&self.linking)
            .write(&self.store_text)
            .write(&self.fold_case)
            .write(&self.fold_space);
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
