//! Between an [`Index`] and a [`DynamicIndex`].

use crate::{Builder, DynamicIndex, Error, Index, Result, Span};

impl DynamicIndex {
    /// Copies the documents of `index`, in order, at the cost of [adding](Self::add) each. Names
    /// carry over; ids do not, and nor does folding: the copy has the original text, and matches it exactly.
    ///
    /// # Errors
    ///
    /// [`Error::HasRecordsOrStrands`], or as [`add`](Self::add).
    ///
    /// ```
    #[doc = words!()]
    /// let live = crossdoc::DynamicIndex::from_index(&index)?;
    /// assert_eq!(live.count("abra", live.find("b").unwrap())?, 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn from_index(index: &Index) -> Result<Self> {
        if index.has_both_strands() || index.catalog.has_records() {
            return Err(Error::HasRecordsOrStrands);
        }
        let mut live = Self::new();
        for id in index.document_ids() {
            live.add(index.name(id)?, index.extract(Span::new(id, 0..index.document_len(id)?))?)?;
        }
        Ok(live)
    }

    /// Adds the documents to `builder`, in order, and builds it. Names carry over; ids do not.
    ///
    /// # Errors
    ///
    /// As [`Builder::add`] and [`Builder::build`].
    ///
    /// ```
    /// use crossdoc::{Builder, DynamicIndex, Profile};
    ///
    /// let mut live = DynamicIndex::new();
    /// live.add("a", "abracadabra")?;
    /// let index = live.to_index(Builder::new().profile(Profile::Small))?;
    /// assert_eq!(index.count("abra", index.find("a").unwrap())?, 2);
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    pub fn to_index(&self, mut builder: Builder) -> Result<Index> {
        for id in self.document_ids() {
            builder.add(self.name(id)?, self.text(id)?)?;
        }
        builder.build()
    }
}
