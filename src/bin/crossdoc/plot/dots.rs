//! The dot plot of a source against one document.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use crossdoc::Strand;
use indicatif::HumanCount;
use plotters::prelude::*;

use super::{Axis, COLOURS, FONT, printable, save};

/// About the pixels along each side of a dot plot.
const GRID: u64 = 700;
/// The most marks drawn, which keeps a picture to two megabytes.
const MAX_MARKS: usize = 16_000;

impl Axis {
    fn cell(&self, offset: u64) -> u16 {
        ((offset - self.range.start) * GRID / (self.range.end - self.range.start).max(1)) as u16
    }
}

/// The passages that fall on the same pixels, drawn as the first of them.
struct Mark {
    ends: [(u64, u64); 2],
    /// Whether to draw a dot, because a line that stays within one pixel would not show.
    is_dot: bool,
    bytes: u64,
}

pub struct DotPlot {
    source: Axis,
    target: Axis,
    passages: u64,
    marks: HashMap<(Strand, [(u16, u16); 2]), Mark>,
}

impl DotPlot {
    pub fn new(source: Axis, target: Axis) -> Self {
        Self { source, target, passages: 0, marks: HashMap::new() }
    }

    pub fn add(&mut self, source: Range<u64>, hit: crossdoc::Hit) {
        let len = source.end - source.start;
        let (low, high) = (hit.start, hit.end);
        let (from, to) = if hit.strand == Strand::Reverse { (high, low) } else { (low, high) };
        let ends = [(source.start, from), (source.end, to)];
        let cells = ends.map(|(x, y)| (self.source.cell(x), self.target.cell(y)));
        let is_dot = cells[0].0.abs_diff(cells[1].0) + cells[0].1.abs_diff(cells[1].1) < 3;
        self.marks.entry((hit.strand, cells)).or_insert(Mark { ends, is_dot, bytes: 0 }).bytes +=
            len;
        self.passages += 1;
    }

    pub fn save(self, path: &Path, both_strands: bool) -> Result<()> {
        let mut marks: Vec<_> = self.marks.into_iter().collect();
        marks.sort_unstable_by_key(|&(key, ref mark)| (std::cmp::Reverse(mark.bytes), key));
        let mut title = crate::report::counted(self.passages, "shared passage");
        if marks.len() > MAX_MARKS {
            title += &format!(" (the densest {} places are drawn)", HumanCount(MAX_MARKS as u64));
            marks.truncate(MAX_MARKS);
        }
        save(path, (860, 840), |area| {
            let mut chart = ChartBuilder::on(area)
                .caption(title, (FONT, 22))
                .margin(20)
                .margin_right(45)
                .x_label_area_size(55)
                .y_label_area_size(100)
                .build_cartesian_2d(self.source.bounds(), self.target.bounds())?;
            let number = |offset: &u64| HumanCount(*offset).to_string();
            let mut mesh = chart.configure_mesh();
            mesh.x_desc(printable(&self.source.name)).y_desc(printable(&self.target.name));
            mesh.x_labels(7).y_labels(7).x_label_formatter(&number).y_label_formatter(&number);
            mesh.light_line_style(TRANSPARENT)
                .label_style((FONT, 16))
                .axis_desc_style((FONT, 19))
                .draw()?;

            let strands = [(Strand::Forward, "forward"), (Strand::Reverse, "reverse")];
            for ((strand, label), colour) in
                strands.into_iter().zip(COLOURS).take(1 + usize::from(both_strands))
            {
                let own = || marks.iter().filter(move |((of, _), _)| *of == strand);
                let stroke = colour.stroke_width(2);
                chart.draw_series(
                    own()
                        .filter(|(_, mark)| mark.is_dot)
                        .map(|(_, mark)| Circle::new(mark.ends[0], 1, colour.filled())),
                )?;
                chart
                    .draw_series(
                        own()
                            .filter(|(_, mark)| !mark.is_dot)
                            .map(|(_, mark)| PathElement::new(mark.ends, stroke)),
                    )?
                    .label(label)
                    .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], stroke));
            }
            if both_strands {
                let mut legend = chart.configure_series_labels();
                legend.position(SeriesLabelPosition::UpperMiddle).label_font((FONT, 16));
                legend.background_style(WHITE.mix(0.85)).border_style(BLACK.mix(0.3)).draw()?;
            }
            Ok(())
        })
    }
}
