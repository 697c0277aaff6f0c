//! The source as a line, over a track of passages for each document.

use std::cmp::Reverse;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use crossdoc::{Hit, Strand};
use indicatif::HumanCount;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{Axis, COLOURS, FONT, printable, save};
use crate::report::counted;

/// The most tracks that are drawn, which is as many as fit a screen.
const MAX_TRACKS: usize = 36;
/// In pixels: the length of the source, and the heights of the heading, of a track, and of the axis.
const LENGTH: u32 = 900;
const HEADING: u32 = 100;
const TRACK: u32 = 42;
const AXIS: u32 = 50;
const MARGIN: u32 = 40;

pub struct Track<'a> {
    pub name: &'a str,
    /// Each passage's range in the source, and its hit, in order of start.
    pub passages: Vec<(Range<u64>, Hit)>,
}

impl Track<'_> {
    /// The bytes of the source that lie in some passage.
    fn covered(&self) -> u64 {
        let ranges = self.passages.iter().map(|(range, _)| range);
        ranges
            .fold((0, 0), |(sum, end), it| {
                (sum + it.end.saturating_sub(it.start.max(end)), it.end.max(end))
            })
            .0
    }
}

pub fn tracks(
    path: &Path,
    source: &Axis,
    mut tracks: Vec<Track<'_>>,
    both_strands: bool,
) -> Result<()> {
    let passages = tracks.iter().map(|track| track.passages.len() as u64).sum();
    let mut title = format!(
        "{} shared with {}",
        counted(passages, "passage"),
        counted(tracks.len() as u64, "document")
    );
    tracks.sort_by_cached_key(|track| Reverse(track.covered()));
    if tracks.len() > MAX_TRACKS {
        title += &format!(" (the fullest {MAX_TRACKS} are drawn)");
        tracks.truncate(MAX_TRACKS);
    }
    let Range { start, end } = source.bounds();
    let x = |offset: u64| {
        (u64::from(MARGIN) + (offset - start) * u64::from(LENGTH) / (end - start)) as i32
    };
    let text = |size: u32, side| TextStyle::from((FONT, size)).pos(Pos::new(side, VPos::Bottom));

    save(path, (LENGTH + 2 * MARGIN, HEADING + TRACK * tracks.len() as u32 + AXIS), |area| {
        let bar = |from: i32, to: i32, y: i32, height: i32, colour: RGBColor| {
            area.draw(&Rectangle::new([(from, y), (to, y + height)], colour.filled()))
        };
        area.draw_text(&title, &text(22, HPos::Center), (x(start.midpoint(end)), 36))?;
        area.draw_text(&printable(&source.name), &text(17, HPos::Left), (x(start), 78))?;
        bar(x(start), x(end), 84, 5, BLACK)?;
        let strands =
            [(Strand::Forward, "forward"), (Strand::Reverse, "reverse")].into_iter().zip(COLOURS);
        for (((_, label), colour), left) in strands.clone().zip([190, 90]).filter(|_| both_strands)
        {
            bar(x(end) - left, x(end) - left + 16, 65, 10, colour)?;
            area.draw_text(label, &text(15, HPos::Left), (x(end) - left + 22, 76))?;
        }

        let mut y = HEADING as i32;
        for track in &tracks {
            let share = 100.0 * track.covered() as f64 / (end - start) as f64;
            area.draw_text(&printable(track.name), &text(15, HPos::Left), (x(start), y + 20))?;
            area.draw_text(&format!("{share:.1}%"), &text(15, HPos::Right), (x(end), y + 20))?;
            bar(x(start), x(end), y + 24, 14, RGBColor(235, 235, 235))?;
            for ((strand, _), colour) in strands.clone() {
                // Passages whose pixels touch make one bar, so a track has a bounded size.
                let mut bars: Vec<Range<i32>> = Vec::new();
                for (range, _) in track.passages.iter().filter(|(_, hit)| hit.strand == strand) {
                    let pixels = x(range.start)..x(range.end).max(x(range.start) + 1);
                    match bars.last_mut().filter(|last| last.end >= pixels.start) {
                        Some(last) => last.end = last.end.max(pixels.end),
                        None => bars.push(pixels),
                    }
                }
                // The reverse strand takes the lower half, so that it hides nothing.
                let top = if strand == Strand::Reverse { 7 } else { 0 };
                bars.into_iter()
                    .try_for_each(|it| bar(it.start, it.end, y + 24 + top, 14 - top, colour))?;
            }
            y += TRACK as i32;
        }

        bar(x(start), x(end), y + 10, 1, BLACK)?;
        let steps = (0..19).flat_map(|power| [1, 2, 5].map(|digit| digit * 10u64.pow(power)));
        let step = steps.into_iter().find(|step| (end - start) / step < 8).unwrap_or(u64::MAX);
        for offset in (start.next_multiple_of(step)..=end).step_by(step as usize) {
            bar(x(offset), x(offset) + 1, y + 10, 6, BLACK)?;
            area.draw_text(
                &HumanCount(offset).to_string(),
                &text(15, HPos::Center),
                (x(offset), y + 34),
            )?;
        }
        Ok(())
    })
}
