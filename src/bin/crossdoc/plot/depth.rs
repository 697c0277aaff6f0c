//! The depth along the sources, in a bounded number of bins.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::Path;

use anyhow::Result;
use indicatif::HumanCount;
use plotters::prelude::*;

use super::{Axis, COLOURS, FONT, printable, save};

/// The most bins, which is about the number of pixels along the axis.
const MAX_BINS: u64 = 1000;
/// If the highest depth is this many times the typical one, the scale is logarithmic.
const WIDEST_LINEAR: f64 = 40.0;

#[derive(Clone, Copy, Default)]
struct Bin {
    windows: u64,
    total: f64,
    highest: u64,
}

impl Bin {
    fn add(&mut self, other: Self) {
        self.windows += other.windows;
        self.total += other.total;
        self.highest = self.highest.max(other.highest);
    }

    fn mean(self) -> f64 {
        self.total / self.windows as f64
    }
}

/// The length of the sources is not known until they end, so the bins are widened as they go.
#[derive(Default)]
pub struct DepthPlot {
    /// Each bin by its number, which is its start shifted right by `width_bits`.
    bins: BTreeMap<u64, Bin>,
    width_bits: u32,
}

impl DepthPlot {
    /// Adds windows that start after all the earlier ones.
    pub fn add(&mut self, starts: Range<u64>, depth: u64) {
        let first =
            self.bins.keys().next().map_or(starts.start, |number| number << self.width_bits);
        while (starts.end - first) >> self.width_bits > MAX_BINS {
            self.width_bits += 1;
            for (number, bin) in std::mem::take(&mut self.bins) {
                self.bins.entry(number / 2).or_default().add(bin);
            }
        }
        for number in starts.start >> self.width_bits..=(starts.end - 1) >> self.width_bits {
            let bounds = self.bounds(number);
            let windows = starts.end.min(bounds.end) - starts.start.max(bounds.start);
            self.bins.entry(number).or_default().add(Bin {
                windows,
                total: windows as f64 * depth as f64,
                highest: depth,
            });
        }
    }

    /// `noun` says what was counted of each window of `window_len` bytes.
    pub fn save(&self, path: &Path, axis: &Axis, noun: &str, window_len: u64) -> Result<()> {
        let highest = self.bins.values().map(|bin| bin.highest).max().unwrap_or(0).max(1) as f64;
        let mut means: Vec<f64> = self.bins.values().map(|bin| bin.mean()).collect();
        means.sort_by(f64::total_cmp);
        let is_log = highest
            > WIDEST_LINEAR * means.get(means.len() / 2).map_or(1.0, |median| median.max(1.0));
        // On the logarithmic scale a depth of 1 is one step up, so that it differs from none.
        let height = |depth: f64| if is_log && depth > 1.0 { 1.0 + depth.log10() } else { depth };
        let depth_at =
            |height: &f64| if is_log && *height > 1.0 { 10f64.powf(height - 1.0) } else { *height };
        let label = |height: &f64| match height.fract() {
            0.0 => HumanCount(depth_at(height).round() as u64).to_string(),
            _ => String::new(),
        };

        save(path, (1160, 480), |area| {
            let mut chart = ChartBuilder::on(area)
                .caption(
                    format!("{noun} of the window of {window_len} that starts at each position"),
                    (FONT, 22),
                )
                .margin(20)
                .margin_right(45)
                .x_label_area_size(55)
                .y_label_area_size(90)
                .build_cartesian_2d(axis.bounds(), 0.0..1.2 * height(highest))?;
            let offset = |offset: &u64| HumanCount(*offset).to_string();
            let mut mesh = chart.configure_mesh();
            mesh.x_desc(printable(&axis.name)).y_desc(if is_log {
                format!("{noun}, log scale")
            } else {
                noun.into()
            });
            mesh.x_labels(8).x_label_formatter(&offset).y_label_formatter(&label);
            mesh.light_line_style(TRANSPARENT)
                .label_style((FONT, 16))
                .axis_desc_style((FONT, 19))
                .draw()?;

            let highest: fn(Bin) -> f64 = |bin| bin.highest as f64;
            let layers =
                [("highest", RGBColor(176, 211, 234), highest), ("mean", COLOURS[0], Bin::mean)];
            for (name, colour, value) in layers.into_iter().skip(usize::from(self.width_bits == 0))
            {
                let bars = self.bins.iter().map(|(&number, &bin)| {
                    let Range { start, end } = self.bounds(number);
                    let corners = [
                        (start.max(axis.range.start), 0.0),
                        (end.min(axis.range.end), height(value(bin))),
                    ];
                    Rectangle::new(corners, colour.filled())
                });
                let swatch =
                    move |(x, y)| Rectangle::new([(x, y - 5), (x + 16, y + 5)], colour.filled());
                chart
                    .draw_series(bars)?
                    .label(format!("{name} in {} positions", HumanCount(1 << self.width_bits)))
                    .legend(swatch);
            }
            if self.width_bits > 0 {
                let mut legend = chart.configure_series_labels();
                legend.position(SeriesLabelPosition::UpperRight).label_font((FONT, 16));
                legend.background_style(WHITE.mix(0.85)).border_style(BLACK.mix(0.3)).draw()?;
            }
            Ok(())
        })
    }

    fn bounds(&self, number: u64) -> Range<u64> {
        number << self.width_bits..(number + 1) << self.width_bits
    }
}
