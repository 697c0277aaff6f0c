//! What a match is in the index that a builder makes: its kind, its strands and its folding.

use super::Builder;
use crate::types::matching::{Fold, Kind};

impl Builder {
    /// Says what the documents are. By default they are text, or with [both strands](Self::both_strands) nucleotides.
    /// This folds nothing by itself, but an [`IndexWriter`](crate::IndexWriter) gives each kind its defaults.
    /// See [`Kind`] for an example.
    #[must_use]
    pub fn kind(mut self, kind: Kind) -> Self {
        (self.request.kind, self.is_kind_chosen) = (Some(kind), true);
        self
    }

    /// Makes every query find reverse complements too, which takes up to twice the size. Off by default.
    ///
    /// The documents must be IUPAC nucleotide codes in either case, X, line ends or any of `- . * ? ~`. If they have a
    /// U, it is [folded](Fold::Uracil) to T, so that A has one complement.
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new().both_strands(true);
    /// let gene = builder.add("gene", "TTGAC")?;
    /// let hit = builder.build()?.locate("GTC", gene)?.next().unwrap();
    /// assert_eq!((hit.start, hit.strand), (2, crossdoc::Strand::Reverse));
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn both_strands(mut self, both: bool) -> Self {
        (self.both_strands, self.request.strands_are_chosen) = (both, true);
        self
    }

    /// Sets whether every query ignores this difference, while the documents keep it. By default none is folded.
    /// A text that does not have the difference pays nothing for it. See [`Fold`] for an example.
    #[must_use]
    pub fn fold(mut self, fold: Fold, is_on: bool) -> Self {
        self.request.folds = self.request.folds.with(fold, is_on);
        self.chosen_folds = self.chosen_folds.with(fold, true);
        self.request.ascii_case_only &= fold != Fold::Case;
        self.request.ascii_space_only &= fold != Fold::Space;
        self
    }

    /// Sets whether to [`fold`](Self::fold) [`Fold::Case`]. [`fold_space`](Self::fold_space) has an example.
    #[must_use]
    pub fn fold_case(self, is_on: bool) -> Self {
        self.fold(Fold::Case, is_on)
    }

    /// Sets whether to [`fold`](Self::fold) [`Fold::Space`].
    ///
    /// ```
    /// let mut builder = crossdoc::Builder::new().fold_case(true).fold_space(true);
    /// let manual = builder.add("manual", "The Page\n   cache")?;
    /// let index = builder.build()?;
    /// let hit = index.locate("page CACHE", manual)?.next().unwrap();
    /// assert_eq!(index.extract(crossdoc::Span::new(manual, hit.start..hit.end))?, b"Page\n   cache");
    /// # Ok::<(), crossdoc::Error>(())
    /// ```
    #[must_use]
    pub fn fold_space(self, is_on: bool) -> Self {
        self.fold(Fold::Space, is_on)
    }

    /// The kind and the strands, where the user chose them.
    #[cfg(feature = "input")]
    pub(crate) fn choices(&self) -> (Option<Kind>, Option<bool>) {
        let Self { request, both_strands, is_kind_chosen, .. } = self;
        (
            request.kind.filter(|_| *is_kind_chosen),
            request.strands_are_chosen.then_some(*both_strands),
        )
    }

    /// Gives whatever the user did not choose its default for files of `kind`. In a raw file, a CR is just a byte.
    #[cfg(feature = "input")]
    pub(crate) fn give_defaults(&mut self, kind: Kind, is_raw: bool) {
        self.request.kind = Some(kind);
        if !self.request.strands_are_chosen {
            self.both_strands = kind == Kind::Nucleotides;
        }
        for &fold in Fold::ALL.iter().filter(|&&fold| !self.chosen_folds.has(fold)) {
            let is_on = match fold {
                Fold::Case | Fold::Gaps => kind != Kind::Text,
                Fold::Uracil => kind == Kind::Nucleotides,
                Fold::Crlf => !is_raw,
                Fold::Space => false,
            };
            self.request.folds = self.request.folds.with(fold, is_on);
        }
    }

    /// Has the documents folded as those of `shards` are, whatever version of Unicode this program has.
    #[cfg(feature = "input")]
    pub(crate) fn beside(mut self, shards: crate::search::group::Group<'_>) -> Self {
        self.case_maps = shards.case_maps().cloned();
        let folds_uracil = shards.folds(Fold::Uracil);
        self.fold_uracil_if(folds_uracil || shards.indexes.iter().any(|it| it.has_letter(b'U')));
        self
    }

    /// With both strands, a collection that has a U must fold it.
    pub(super) fn fold_uracil_if(&mut self, has_uracil: bool) {
        if self.both_strands && has_uracil {
            self.request.folds = self.request.folds.with(Fold::Uracil, true);
        }
    }
}
