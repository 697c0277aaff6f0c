//! Stands in for `unix` on systems with no owners and modes, where a new file has the access that its folder gives.

use std::fs::File;
use std::io;
use std::path::Path;

use super::Readers;

pub struct Access;

impl Access {
    pub fn at(_: &Path) -> io::Result<Self> {
        Ok(Self)
    }

    pub fn is_private(_: &File) -> io::Result<bool> {
        Ok(false)
    }

    pub(super) fn allowed(&self, _: u32) -> Readers {
        Readers::default()
    }

    pub(in crate::file) fn give_to(self, _: &File, _: &Readers) -> io::Result<()> {
        Ok(())
    }
}
