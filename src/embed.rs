//! An index as a field of an application's own ε-serde file.

// The derives below implement the unsafe traits that let mapped bytes be read in place.
#![allow(unsafe_code)]

use std::sync::Arc;

use epserde::Epserde;
use epserde::deser::{DeserInner, DeserType, MemCase};

use crate::{Index, Result};

/// One cache line of an index, so that ε-serde keeps the index aligned.
///
/// [`Index::from_epserde`] has an example.
#[derive(Clone, Copy, Debug, Epserde, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
#[epserde(zero_copy)]
pub struct Line([u8; 64]);

/// Keeps a file mapped for as long as an index reads a field of it.
struct Field<S: DeserInner> {
    case: Arc<MemCase<S>>,
    pick: for<'a> fn(&'a DeserType<'a, S>) -> &'a [Line],
}

impl<S: DeserInner> AsRef<[u8]> for Field<S> {
    fn as_ref(&self) -> &[u8] {
        bytemuck::cast_slice((self.pick)(self.case.uncase()))
    }
}

impl Index {
    /// A copy of the index, to store in a field of a struct that derives `Epserde` 0.13.
    ///
    /// [`from_epserde`](Self::from_epserde) has an example.
    pub fn to_epserde(&self) -> Vec<Line> {
        self.as_bytes().as_chunks().0.iter().copied().map(Line).collect()
    }

    /// Reads the index in the field that `pick` chooses, in place, and checks every checksum.
    ///
    /// Takes time linear in the size. The index keeps `case` alive.
    ///
    /// # Errors
    ///
    /// As [`from_bytes`](Self::from_bytes).
    ///
    /// ```
    #[doc = include_str!("../examples/epserde.rs")]
    /// ```
    pub fn from_epserde<S>(
        case: Arc<MemCase<S>>,
        pick: for<'a> fn(&'a DeserType<'a, S>) -> &'a [Line],
    ) -> Result<Self>
    where
        S: DeserInner + 'static,
        MemCase<S>: Send + Sync,
    {
        Self::from_bytes(Field { case, pick })
    }
}
