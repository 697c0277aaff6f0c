//! The owner, the group and the mode of a file, and on Linux its access list.

use std::fs::{File, Permissions};
use std::io;
use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};
use std::path::Path;

#[cfg(target_os = "linux")]
use super::linux::{read_list, write_list};
use super::{READ, Reader, Readers};

const GROUP: u32 = 0o070;
const OTHERS: u32 = 0o007;

/// The tags of an access list, which Linux stores as a version and then entries of a tag, rights and an id.
const OWNER_TAG: u16 = 1;
const USER_TAG: u16 = 2;
const OWN_GROUP_TAG: u16 = 4;
const GROUP_TAG: u16 = 8;
const MASK_TAG: u16 = 16;
const OTHERS_TAG: u16 = 32;

#[derive(Clone, Copy)]
struct Entry {
    tag: u16,
    rights: u32,
    id: u32,
}

pub struct Access {
    owner: u32,
    group: u32,
    /// With an access list, the group's bits are no rights, but a mask on those of the entries.
    mode: u32,
    /// The entries that the mask applies to.
    list: Vec<Entry>,
}

impl Access {
    pub fn at(path: &Path) -> io::Result<Self> {
        let (metadata, bytes) = (path.metadata()?, read_list(path)?);
        let entries = bytes.get(4..).unwrap_or_default().as_chunks().0.iter().map(|&bytes| {
            let word = u64::from_le_bytes(bytes);
            Entry { tag: word as u16, rights: (word >> 16) as u32 & 7, id: (word >> 32) as u32 }
        });
        let list = entries.filter(|it| (USER_TAG..=GROUP_TAG).contains(&it.tag)).collect();
        Ok(Self { owner: metadata.uid(), group: metadata.gid(), mode: metadata.mode(), list })
    }

    pub fn is_private(file: &File) -> io::Result<bool> {
        Ok(file.metadata()?.mode() & (GROUP | OTHERS) == 0)
    }

    /// Each user or group that the group's bits are about, and its rights.
    fn rights(&self) -> impl Iterator<Item = (Reader, u32)> {
        let plain = self.list.is_empty().then_some(Entry { tag: OWN_GROUP_TAG, rights: 7, id: 0 });
        self.list.iter().copied().chain(plain).map(|Entry { tag, rights, id }| {
            let reader = match tag {
                USER_TAG => Reader::User(id),
                GROUP_TAG => Reader::Group(id),
                _ => Reader::Group(self.group),
            };
            (reader, rights & self.mode >> 3)
        })
    }

    /// Those who are sure to have `right`.
    pub(super) fn allowed(&self, right: u32) -> Readers {
        let (granted, denied): (Vec<_>, Vec<_>) = self.rights().partition(|it| it.1 & right != 0);
        if denied.is_empty() && self.mode & right != 0 {
            return Readers::default();
        }
        // A user who is denied by name may be in any group.
        let has_groups = !denied.iter().any(|it| matches!(it.0, Reader::User(_)));
        let granted = granted.into_iter().map(|it| it.0);
        let granted = granted.filter(|it| has_groups || matches!(it, Reader::User(_)));
        Readers(Some(granted.chain([Reader::User(self.owner)]).collect()))
    }

    /// Gives this access to the new `file`, as far as the writer may, and to nobody but the writer and `readers`.
    pub(in crate::file) fn give_to(mut self, file: &File, readers: &Readers) -> io::Result<()> {
        // Only root can change the owner, so others try for the group alone.
        let (owner, group) =
            (has(readers, Reader::User(self.owner)).then_some(self.owner), Some(self.group));
        let _ = fchown(file, owner, group).or_else(|_| fchown(file, None, group));
        if let now = file.metadata()?.gid()
            && now != self.group
        {
            // Another group must not gain the rights of the old one, so it gets no more than everybody had.
            self.drop_list();
            (self.group, self.mode) = (now, self.mode & (!GROUP | self.mode << 3));
        }
        if !readers.is_everybody() {
            self.mode &= !OTHERS;
        }
        if self.rights().any(|(reader, rights)| rights & READ != 0 && !has(readers, reader)) {
            self.mode &= !GROUP;
        }
        if !self.list.is_empty() && write_list(file, Some(&self.list_bytes())).is_err() {
            self.drop_list();
        }
        // The list that the file has from its folder may let more people in.
        if self.list.is_empty() {
            write_list(file, None)?;
        }
        // A file system with no modes gives every file the same, and refuses to change it.
        if file.metadata()?.mode() != self.mode {
            file.set_permissions(Permissions::from_mode(self.mode))?;
        }
        Ok(())
    }

    /// Whoever had an entry now counts with the group or the others, so those keep only what every entry gave.
    fn drop_list(&mut self) {
        let least = self.rights().fold(7, |least, (_, rights)| least & rights);
        self.mode &= !(GROUP | OTHERS) | least << 3 | least;
        self.list.clear();
    }

    fn list_bytes(&self) -> Vec<u8> {
        const VERSION: u32 = 2;
        let [owner, mask, others] = [(OWNER_TAG, 6), (MASK_TAG, 3), (OTHERS_TAG, 0)]
            .map(|(tag, shift)| Entry { tag, rights: self.mode >> shift & 7, id: u32::MAX });
        let entries = [&[owner], &self.list[..], &[mask, others]].concat().into_iter();
        let words = entries.flat_map(|it| [u32::from(it.tag) | it.rights << 16, it.id]);
        [VERSION].into_iter().chain(words).flat_map(u32::to_le_bytes).collect()
    }
}

fn has(readers: &Readers, reader: Reader) -> bool {
    readers.0.as_ref().is_none_or(|all| all.contains(&reader))
}

#[cfg(not(target_os = "linux"))]
fn read_list(_: &Path) -> io::Result<Vec<u8>> {
    Ok(Vec::new())
}

#[cfg(not(target_os = "linux"))]
fn write_list(_: &File, _: Option<&[u8]>) -> io::Result<()> {
    Ok(())
}
