//! What the order keeps for a suffix, and for all the suffixes under a node.

/// A document's index in `DynamicIndex::documents`. It is reused after the document is removed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Slot(pub u32);

impl Slot {
    #[inline(always)]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// A suffix of one document. The empty suffix at the document's end counts too.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Suffix {
    pub slot: Slot,
    pub offset: u32,
}

impl Suffix {
    /// The suffix that is one byte longer.
    #[inline(always)]
    pub fn extended(self) -> Self {
        Self { offset: self.offset - 1, ..self }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub suffix: Suffix,
    /// The LCP with the suffix above.
    pub lcp: u32,
    /// The LCP with the nearest suffix above that is from the same document.
    pub own_lcp: u32,
    pub before: Option<u8>,
}

#[derive(Clone, Copy, PartialEq)]
pub(super) struct Summary {
    pub min_lcp: u32,
    pub min_own_lcp: u32,
    /// A bit for each byte that stands before some suffix.
    befores: [u32; 8],
}

impl Summary {
    pub const EMPTY: Self = Self { min_lcp: u32::MAX, min_own_lcp: u32::MAX, befores: [0; 8] };

    #[inline(always)]
    pub fn has_before(&self, byte: u8) -> bool {
        self.befores[usize::from(byte / 32)] >> (byte % 32) & 1 == 1
    }

    #[inline(always)]
    pub fn with_entry(mut self, entry: &Entry) -> Self {
        self.min_lcp = self.min_lcp.min(entry.lcp);
        self.min_own_lcp = self.min_own_lcp.min(entry.own_lcp);
        if let Some(byte) = entry.before {
            self.befores[usize::from(byte / 32)] |= 1 << (byte % 32);
        }
        self
    }

    #[inline(always)]
    pub fn with(self, other: &Self) -> Self {
        Self {
            min_lcp: self.min_lcp.min(other.min_lcp),
            min_own_lcp: self.min_own_lcp.min(other.min_own_lcp),
            befores: std::array::from_fn(|word| self.befores[word] | other.befores[word]),
        }
    }
}
