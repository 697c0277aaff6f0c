//! The paper's own index, over the same collection as the others.
//!
//! The paper's index knows nothing of records, strands or folding. So each document is given to it as one string: its
//! folded records in order, each followed by its reverse complement if there are both strands, with a zero byte between
//! any two. Only sequences have records or strands, and they hold no such byte.

use anyhow::{Context, Result};
use crossdoc::{DocId, Index, Span, paper};

use super::workload::folded_in_place;

pub struct Paper {
    pub index: paper::Index,
    /// For each document, its parts in order.
    parts: Vec<Vec<Part>>,
}

/// One strand of one record.
struct Part {
    /// Where it starts in the paper's document.
    start: u64,
    record: Span,
    is_reverse: bool,
}

impl Paper {
    /// Builds the paper's index of the documents of `source`. Also returns the build time, not counting extraction.
    pub fn build(source: &Index, sample_rate: u64) -> Result<(Self, std::time::Duration)> {
        let (mut texts, mut parts) = (Vec::new(), Vec::new());
        for id in source.document_ids() {
            let (mut text, mut own) = (Vec::new(), Vec::new());
            for record in source.records(id)?.map(|record| record.span) {
                for is_reverse in
                    [false].into_iter().chain(source.has_both_strands().then_some(true))
                {
                    text.extend((!own.is_empty()).then_some(0));
                    own.push(Part { start: text.len() as u64, record, is_reverse });
                    let bytes = match is_reverse {
                        false => source.extract(record)?,
                        true => source.extract_reverse_complement(record)?,
                    };
                    let folded = folded_in_place(source, &bytes)?;
                    text.extend(folded.context("the paper's index cannot leave out gaps, CRs or white space; give --fold none, or leave out that profile")?);
                }
            }
            texts.push(text);
            parts.push(own);
        }
        let began = std::time::Instant::now();
        Ok((Self { index: paper::Index::new(&texts, sample_rate)?, parts }, began.elapsed()))
    }

    /// Where `span` of the collection lies in the paper's document.
    pub fn place(&self, span: Span) -> Span {
        let parts = self.parts_of(span.document());
        let part = &parts[parts.partition_point(|part| part.record.range().end < span.range().end)];
        let start = part.start + span.range().start - part.record.range().start;
        Span::new(span.document(), start..start + span.len())
    }

    /// Maps an occurrence of `len` symbols at `start` in the paper's index to its start on the forward strand of
    /// `document`.
    pub fn hit_start(&self, document: DocId, start: u64, len: u64) -> u64 {
        let parts = self.parts_of(document);
        let part = &parts[parts.partition_point(|part| part.start <= start) - 1];
        let (record, within) = (part.record.range(), start - part.start);
        if part.is_reverse { record.end - within - len } else { record.start + within }
    }

    fn parts_of(&self, document: DocId) -> &[Part] {
        &self.parts[u64::from(document) as usize]
    }
}
