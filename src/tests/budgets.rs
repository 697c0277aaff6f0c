//! However a build is cut up, and wherever its arrays lie, the index is the same.

use std::ops::ControlFlow;
use std::path::Path;

use proptest::prelude::*;

use super::queries::case;
use super::seeded;
use crate::build::builder::{FORCED_SCHEDULE, Schedule};
use crate::file::lock::Wait;
use crate::file::replace::Replacement;
use crate::parts::sort::Layout;
use crate::{Builder, Index, Result};

fn schedule() -> impl Strategy<Value = Schedule> {
    let layout = (prop_oneof![1..4u64, 4..40u64], [1..4usize, 1..4, 1..4], 0..7u32).prop_map(
        |(words, [sorters, placers, scanners], lcp_gap_bits)| Layout {
            block_len: 64 * words,
            sorters,
            placers,
            scanners,
            lcp_gap_bits,
        },
    );
    let bytes = || prop_oneof![Just(0), 0..20_000u64, Just(u64::MAX)];
    (layout, bytes(), bytes()).prop_map(|(layout, allowance, room)| Schedule {
        layout,
        allowance,
        room,
    })
}

fn build_to(builder: Builder, path: &Path) -> Result<Index> {
    let mut new = Replacement::create(path, &builder.audience)?;
    let index = builder.build_into(Some(&new), &mut |_| ControlFlow::Continue(()))?;
    new.commit(None, &mut || Wait::Block, || Ok(())).map(|()| index)
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn any_schedule_gives_the_same_bytes(
        case in case(),
        mut schedule in schedule(),
        max_size in prop::option::weighted(0.1, 2000..20_000u64),
        to_file: bool,
    ) {
        let builder = || max_size.into_iter().fold(case.builder().0, Builder::max_size);
        let whole = builder().build().map(|index| index.as_bytes().to_vec()).map_err(|error| error.to_string());

        // Each block keeps a few files open.
        schedule.layout.block_len = schedule.layout.block_len.max((case.len() / 50).next_multiple_of(64));
        let folder = tempfile::tempdir().unwrap();
        let (builder, path) = (builder().temp_dir(folder.path()), folder.path().join("index"));
        FORCED_SCHEDULE.set(Some(schedule));
        let cut_up = if to_file { build_to(builder, &path) } else { builder.build() };
        FORCED_SCHEDULE.set(None);
        let cut_up = cut_up.map(|index| index.as_bytes().to_vec()).map_err(|error| error.to_string());
        prop_assert!(cut_up == whole);
        prop_assert!(std::fs::read(path).ok() == whole.ok().filter(|_| to_file));
        prop_assert!(std::fs::read_dir(folder.path()).unwrap().count() <= 1);
    }
}
