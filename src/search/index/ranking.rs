//! The documents of one index that hold a pattern most often.

use alloc::vec::Vec;
use core::cmp::Reverse;
use core::ops::Range;

use super::Index;
use crate::engines::engine::{Needle, gather, searches_are_cheaper};
use crate::engines::listing::DocumentCounts;
use crate::search::join;
use crate::system::platform::sort_by_key;
use crate::types::ids::{DocId, Interval, Row};

impl Index {
    /// Some documents with their counts, among them the `k` that hold `needle` most often.
    #[inline]
    pub(crate) fn contenders(&self, needle: Needle<'_>, k: usize) -> Vec<(DocId, u64)> {
        let mut visited = DocumentCounts::new(&self.catalog, None);
        match gather(&*self.engine, needle, &mut visited) {
            rows if rows.is_empty() => visited.finish(),
            rows => self
                .top_by_fullest(needle, &rows, k)
                .unwrap_or_else(|| self.counts_in_rows(needle, rows, None)),
        }
    }

    /// The top `k`, from a summary that has only the fullest documents of its node. Any other document can join them
    /// only by its rows in the fringe, and is then counted on its own. Returns `None` if there is no such summary, or
    /// if those counts would cost more than looking up the node.
    fn top_by_fullest(
        &self,
        needle: Needle<'_>,
        rows: &Range<Row>,
        k: usize,
    ) -> Option<Vec<(DocId, u64)>> {
        let summary = self.listing.summary(rows).filter(|it| !it.is_whole)?;
        let mut top: Vec<_> = summary.clone().collect();
        let last = k.checked_sub(1).filter(|&last| last < top.len())?;
        // Ties go to the earlier document. So one that was left out, and is before the last to get in, had fewer.
        let &(cut, _) = top.iter().rfind(|&&(_, count)| count == summary.rest)?;
        let most = |(id, outside): (DocId, u64)| (id, outside + summary.rest - u64::from(id < cut));
        let rank = |(id, count): (DocId, u64)| (Reverse(count), id);

        let mut fringe = self.visit(summary.fringe(rows), DocumentCounts::new(&self.catalog, None));
        // The numbers of documents tell how many of the fringe's are in the node too. Among near-copies it is none.
        let documents = self.listing.count(rows).zip(self.listing.count(&summary.rows));
        let added = documents.map_or(0, |(all, inside)| all.saturating_sub(inside));
        let mut in_both = (fringe.len() as u64).saturating_sub(added);
        for (id, count) in &mut top {
            if let Ok(at) = fringe.binary_search_by_key(id, |it| it.0) {
                *count += core::mem::take(&mut fringe[at].1);
                in_both = in_both.saturating_sub(1);
            }
        }
        join::top(&mut top, k);
        let may_join = |&other: &(DocId, u64)| other.1 > 0 && rank(most(other)) < rank(top[last]);
        let mut others: Vec<_> = fringe.iter().copied().filter(may_join).collect();
        sort_by_key(&mut others, |&other| rank(most(other)));

        let (mut searches, mut scans) = (0, 0);
        for (id, mut count) in others {
            let bound = most((id, count));
            if rank(bound) > rank(top[last]) {
                break;
            }
            if in_both > 0 && bound.1 > count {
                let target = self.catalog.bounds_of(id);
                (searches, scans) = (searches + 1, scans + self.engine.scan_cost(&target));
                if !searches_are_cheaper(&*self.engine, summary.rows.size(), searches, scans) {
                    return None;
                }
                let outside = core::mem::replace(&mut count, self.engine.count(&(needle, target)));
                in_both -= u64::from(count > outside);
            }
            if rank((id, count)) < rank(top[last]) {
                top[last] = (id, count);
                join::top(&mut top, k);
            }
        }
        Some(top)
    }
}
