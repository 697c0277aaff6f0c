//! The measures of a collection, against their definitions.

use std::collections::{HashMap, HashSet};

use proptest::prelude::*;

use super::model::Model;
use super::queries::case;
use super::seeded;
use crate::Stats;

fn entropy_bits(records: &[&Vec<u8>], order: usize) -> f64 {
    let (mut contexts, mut grams) = (HashMap::<_, f64>::new(), HashMap::<_, f64>::new());
    for gram in records.iter().flat_map(|record| record.windows(order + 1)) {
        *contexts.entry(&gram[..order]).or_default() += 1.0;
        *grams.entry(gram).or_default() += 1.0;
    }
    grams.iter().map(|(gram, count)| count * (contexts[&gram[..order]] / count).log2()).sum()
}

fn lcp(a: &[Option<u8>], b: &[Option<u8>]) -> usize {
    a.iter().zip(b).take_while(|(a, b)| a == b && a.is_some()).count()
}

fn phrases(text: &[Option<u8>]) -> u64 {
    let (mut at, mut phrases) = (0, 0);
    while at < text.len() {
        phrases += u64::from(text[at].is_some());
        at += (0..at).map(|earlier| lcp(&text[earlier..], &text[at..])).fold(1, usize::max);
    }
    phrases
}

proptest! {
    #![proptest_config(seeded(150))]

    #[test]
    fn stats_match_their_definitions(case in case()) {
        let stats = Stats::of(case.build().0).unwrap();
        let text = Model { both_strands: false, ..case.model.clone() }.text();
        let records: Vec<_> = case.model.documents.iter().flatten().collect();
        let symbols = text.iter().flatten().count();
        prop_assert_eq!(stats.symbols, symbols as u64);
        prop_assert_eq!(stats.documents, case.model.documents.len() as u64);
        prop_assert_eq!(stats.alphabet, text.iter().flatten().collect::<HashSet<_>>().len() as u64);
        for (order, entropy) in stats.entropy.into_iter().enumerate() {
            let bits = entropy_bits(&records, order);
            prop_assert!(entropy >= 0.0 && (entropy * symbols as f64 - bits).abs() < 1e-6);
        }
        prop_assert_eq!(stats.lz77_phrases, phrases(&text));

        let mut rows: Vec<usize> = (0..text.len()).collect();
        rows.sort_unstable_by_key(|&start| &text[start..]);
        let bwt: Vec<_> = rows.iter().map(|&start| text[..start].last().copied().flatten()).collect();
        prop_assert_eq!(stats.bwt_runs, bwt.chunk_by(|a, b| a == b).count() as u64);
        let lcps: Vec<_> = rows.windows(2).map(|pair| lcp(&text[pair[0]..], &text[pair[1]..])).collect();
        prop_assert_eq!(stats.max_lcp, lcps.iter().copied().max().unwrap_or(0) as u64);
        prop_assert_eq!(stats.mean_lcp, lcps.iter().sum::<usize>() as f64 / symbols.max(1) as f64);
    }
}
