//! The coverage of sources by documents, as a heat map.

use std::collections::{BTreeMap, HashMap};
use std::path::Path;

use anyhow::Result;
use crossdoc::{Coverage, DocId, Shards};
use indicatif::HumanCount;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::{FONT, clusters, printable, save};

/// The most rows or columns whose names can still be read.
const MAX_SIDE: usize = 120;
/// In pixels: the heading with its legend, the margin, and the least cell that shows its number.
const HEADING: i32 = 110;
const MARGIN: i32 = 24;
const NUMBERED_CELL: i32 = 44;
/// The shades from the least fraction to the greatest. Lightness falls steadily, so they read without colour too.
const SHADES: [[f32; 3]; 4] =
    [[247.0, 251.0, 255.0], [158.0, 202.0, 225.0], [49.0, 130.0, 189.0], [8.0, 48.0, 107.0]];

struct Row {
    title: String,
    /// The document that the source lies in.
    own: Option<DocId>,
    fractions: HashMap<DocId, f32>,
}

impl Row {
    /// The share of this source that the document `column` holds. The source's own document is usually not
    /// compared, and counts as holding all of it.
    fn fraction(&self, column: DocId) -> f32 {
        self.fractions.get(&column).copied().unwrap_or(if self.own == Some(column) {
            1.0
        } else {
            0.0
        })
    }
}

#[derive(Default)]
pub struct HeatMap {
    rows: Vec<Row>,
    sources: u64,
}

impl HeatMap {
    pub fn add(&mut self, title: &str, own: Option<DocId>, found: &[Coverage]) {
        self.sources += 1;
        if self.rows.len() < MAX_SIDE {
            let fractions =
                found.iter().filter_map(|it| Some((it.target?, it.fraction as f32))).collect();
            self.rows.push(Row { title: printable(title), own, fractions });
        }
    }

    pub fn save(mut self, path: &Path, index: &Shards, window_len: u64) -> Result<()> {
        let (columns, documents) = self.arrange();
        let names =
            columns.iter().map(|&id| Ok(printable(index.name(id)?))).collect::<Result<Vec<_>>>()?;
        let mut left_out = Vec::new();
        if self.sources > self.rows.len() as u64 {
            left_out.push(format!("the first {MAX_SIDE} of {} sources", HumanCount(self.sources)));
        }
        if documents > columns.len() {
            left_out.push(format!("{MAX_SIDE} of {} documents", HumanCount(documents as u64)));
        }
        let all =
            self.rows.iter().flat_map(|row| columns.iter().map(|&column| row.fraction(column)));
        // Near-copies differ only near 1, so the shades start at the least fraction.
        let least = (all.fold(0.99, f32::min) * 100.0).floor() / 100.0;
        let shade = |fraction: f32| shade((fraction - least) / (1.0 - least));

        let cell = (1000 / self.rows.len().max(columns.len()).max(1) as i32).clamp(11, 56);
        let size = (cell + 2).min(17);
        let room = |names: &mut dyn Iterator<Item = &String>| {
            names.map(|name| width(name, size)).max().unwrap_or(0) + 8
        };
        let (left, top) = (
            MARGIN + room(&mut self.rows.iter().map(|row| &row.title)),
            HEADING + room(&mut names.iter()),
        );
        let (right, bottom) =
            (left + cell * columns.len() as i32, top + cell * self.rows.len() as i32);
        let text =
            |size: i32, side| TextStyle::from((FONT, size)).pos(Pos::new(side, VPos::Center));
        save(path, ((right + MARGIN).max(760) as u32, (bottom + MARGIN) as u32), |area| {
            let title = format!(
                "The share of each source (row) that each document holds, in windows of {window_len}"
            );
            area.draw_text(&title, &text(21, HPos::Left), (MARGIN, 28))?;
            if !left_out.is_empty() {
                area.draw_text(
                    &format!("Drawn are {}", left_out.join(", and ")),
                    &text(16, HPos::Left),
                    (MARGIN, 54),
                )?;
            }
            area.draw_text(&format!("{least:.2}"), &text(16, HPos::Left), (MARGIN, 82))?;
            area.draw_text("1.00", &text(16, HPos::Left), (MARGIN + 246, 82))?;
            for step in 0..50 {
                let (x, colour) =
                    (MARGIN + 38 + 4 * step, shade(least + (1.0 - least) * step as f32 / 49.0));
                area.draw(&Rectangle::new([(x, 74), (x + 4, 90)], colour.filled()))?;
            }

            let upward =
                TextStyle::from((FONT, size).into_font().transform(FontTransform::Rotate270));
            for (x, name) in (left..).step_by(cell as usize).zip(&names) {
                area.draw_text(
                    name,
                    &upward.pos(Pos::new(HPos::Left, VPos::Center)),
                    (x + cell / 2, top - 6),
                )?;
            }
            for (y, row) in (top..).step_by(cell as usize).zip(&self.rows) {
                area.draw_text(&row.title, &text(size, HPos::Right), (left - 6, y + cell / 2))?;
                for (x, fraction) in
                    (left..).step_by(cell as usize).zip(columns.iter().map(|&id| row.fraction(id)))
                {
                    area.draw(&Rectangle::new(
                        [(x, y), (x + cell, y + cell)],
                        shade(fraction).filled(),
                    ))?;
                    if cell >= NUMBERED_CELL {
                        let ink = if fraction > least.midpoint(1.0) { &WHITE } else { &BLACK };
                        area.draw_text(
                            &format!("{fraction:.2}"),
                            &text(16, HPos::Center).color(ink),
                            (x + cell / 2, y + cell / 2),
                        )?;
                    }
                }
            }
            Ok(())
        })
    }

    /// Chooses the columns, and puts like rows and like columns together. Also returns how many documents there
    /// were to choose from.
    fn arrange(&mut self) -> (Vec<DocId>, usize) {
        let mut totals = BTreeMap::<DocId, f32>::new();
        self.rows
            .iter()
            .flat_map(|row| &row.fractions)
            .for_each(|(&id, fraction)| *totals.entry(id).or_default() += fraction);
        // The sources' own documents come first, so that a comparison of all with all is square. Then the fullest.
        let is_own = |id: &DocId| self.rows.iter().any(|row| row.own == Some(*id));
        let mut ranked: Vec<_> =
            totals.into_iter().map(|(id, total)| (is_own(&id), total, id)).collect();
        ranked.sort_by(|a, b| b.0.cmp(&a.0).then(b.1.total_cmp(&a.1)));
        let mut columns: Vec<DocId> = ranked.iter().take(MAX_SIDE).map(|it| it.2).collect();
        columns.sort_unstable();

        let vectors: Vec<Vec<f32>> = columns
            .iter()
            .map(|&id| self.rows.iter().map(|row| row.fraction(id)).collect())
            .collect();
        let columns: Vec<DocId> =
            clusters::order(&vectors).into_iter().map(|number| columns[number]).collect();
        let vectors: Vec<Vec<f32>> = self
            .rows
            .iter()
            .map(|row| columns.iter().map(|&id| row.fraction(id)).collect())
            .collect();
        let mut rows: Vec<Option<Row>> = self.rows.drain(..).map(Some).collect();
        self.rows
            .extend(clusters::order(&vectors).into_iter().filter_map(|number| rows[number].take()));
        self.rows.sort_by_key(|row| columns.iter().position(|&id| row.own == Some(id)));
        (columns, ranked.len())
    }
}

/// The colour at `level`, from 0 to 1.
fn shade(level: f32) -> RGBColor {
    let place = level.clamp(0.0, 1.0) * (SHADES.len() - 1) as f32;
    let below = (place as usize).min(SHADES.len() - 2);
    let mixed = |part: usize| {
        SHADES[below][part]
            + (SHADES[below + 1][part] - SHADES[below][part]) * (place - below as f32)
    };
    RGBColor(mixed(0) as u8, mixed(1) as u8, mixed(2) as u8)
}

/// About the pixels that `name` takes in a font of this `size`. Letters outside ASCII may be twice as wide.
fn width(name: &str, size: i32) -> i32 {
    name.chars().map(|letter| if letter.is_ascii() { 11 } else { 20 }).sum::<i32>() * size / 20
}
