//! Gathers passages for the picture, which cannot be laid out until the source's length is known.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use crossdoc::{DocId, Hit, PassageFrom, Shards};

use crate::plot::{self, Axis, DotPlot, Track};
use crate::sources::Label;

#[derive(Default)]
pub struct Picture(BTreeMap<DocId, Vec<(Range<u64>, Hit)>>);

impl Picture {
    pub fn add(&mut self, label: &Label<'_>, passage: &PassageFrom) {
        self.0
            .entry(passage.target)
            .or_default()
            .push((label.on_axis(passage.source.clone()), passage.hit));
    }

    /// Each of `targets` has a track even if it holds nothing.
    pub fn save(
        mut self,
        path: &Path,
        index: &Shards,
        source: Axis,
        targets: &[DocId],
    ) -> Result<()> {
        if let &[target] = targets {
            let axis =
                Axis { name: index.name(target)?.into(), range: 0..index.document_len(target)? };
            let mut plot = DotPlot::new(source, axis);
            self.0.into_values().flatten().for_each(|(range, hit)| plot.add(range, hit));
            return plot.save(path, index.has_both_strands());
        }
        targets.iter().for_each(|&target| _ = self.0.entry(target).or_default());
        let tracks =
            self.0.into_iter().map(|(id, passages)| Ok(Track { name: index.name(id)?, passages }));
        plot::tracks(path, &source, tracks.collect::<Result<_>>()?, index.has_both_strands())
    }
}
