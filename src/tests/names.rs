//! Names that count up, and names that nearly do.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

use super::seeded;
use crate::{Builder, Index};

/// Stretches of names, each a stem and a counter of some width.
fn names() -> impl Strategy<Value = Vec<String>> {
    let stem = prop::sample::select(&["", "a", "a0", "a1", "log#", "é.", "9999999999999"][..]);
    let first = prop_oneof![0..12u64, 95..105u64, Just(999_999_999_999_990), Just(u64::MAX - 200)];
    let substring =
        (stem, first, prop_oneof![0..6u64, 0..150u64], prop_oneof![Just(0usize), 0..5usize]);
    vec(substring, 0..8).prop_map(|substrings| {
        let each = |(stem, first, len, width)| {
            (first..first + len).map(move |at: u64| format!("{stem}{at:0width$}"))
        };
        substrings.into_iter().flat_map(each).collect()
    })
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn every_name_comes_back_and_no_other_is_found(names in names(), others in names()) {
        let (mut builder, mut seen) = (Builder::new(), BTreeSet::new());
        let added: Vec<_> = names.iter().filter(|name| seen.insert(*name)).map(|name| (name, builder.add(name, "").unwrap())).collect();
        let index = Index::from_bytes(builder.build().unwrap().as_bytes().to_vec()).unwrap();
        prop_assert_eq!(index.document_count(), added.len() as u64);
        for (name, id) in added {
            prop_assert_eq!((index.name(id).unwrap(), index.find(name)), (name.as_str(), Some(id)));
        }
        for name in &others {
            prop_assert_eq!(index.find(name).is_some(), seen.contains(name));
        }
    }
}
