//! SVG pictures.

use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, ensure};
use crossdoc::Strand;
use indicatif::HumanCount;
use plotters::coord::Shift;
use plotters::prelude::*;

use crate::update;

/// Okabe and Ito's colours, which stay distinct to colour-blind readers.
const COLOURS: [RGBColor; 7] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
];
const FONT: &str = "sans-serif";
/// About the pixels along each side of a dot plot.
const GRID: u64 = 700;
/// The most marks drawn, which keeps a picture to two megabytes.
const MAX_MARKS: usize = 16_000;

fn save(
    path: &Path,
    size: (u32, u32),
    draw: impl FnOnce(&DrawingArea<SVGBackend, Shift>) -> Result<()>,
) -> Result<()> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    // Flattened, so that a pipe closed here is not taken for a closed standard output.
    std::fs::write(path, svg).map_err(|cause| anyhow!("{}: {cause}", path.display()))
}

/// Refuses a path that cannot be written, or a file there that is no picture.
pub fn check_replaceable(path: &Path) -> Result<()> {
    /// Room for a licence in a comment before the first element.
    const HEAD_BYTES: u64 = 1 << 16;
    let name = path.display();
    if !path.exists() || path.is_dir() {
        return update::check_writable(path);
    }
    if path.is_file() {
        let mut head = Vec::new();
        let file = File::options().read(true).write(true).open(path);
        file.and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut head))
            .with_context(|| format!("cannot write {name}"))?;
        let text = String::from_utf8_lossy(&head);
        let is_picture = head.is_empty() || matches!(root_element(&text), Some("svg" | "svg:svg"));
        ensure!(is_picture, "{name} exists and is not an SVG picture; choose another name");
    }
    Ok(())
}

/// The name of the first element of an XML document, after its declarations and comments.
fn root_element(xml: &str) -> Option<&str> {
    let mut rest = xml.trim_start_matches('\u{feff}');
    loop {
        let tag = rest.trim_start().strip_prefix('<')?;
        let close = match tag.as_bytes() {
            [b'?', ..] => "?>",
            [b'!', b'-', b'-', ..] => "-->",
            // A document type may hold declarations of its own, in brackets.
            [b'!', ..] if tag.split_once('>')?.0.contains('[') => "]>",
            [b'!', ..] => ">",
            _ => return tag.split([' ', '\t', '\r', '\n', '/', '>']).next(),
        };
        rest = tag.split_once(close)?.1;
    }
}

/// The backend escapes markup, but XML has no way to write a control character at all.
fn printable(name: &str) -> String {
    const SHOWN: usize = 80;
    let hidden = name.chars().count().saturating_sub(SHOWN);
    let spell = |c: char| match c {
        _ if c.is_control() || c == '\u{fffe}' || c == '\u{ffff}' => c.escape_default().to_string(),
        _ => c.to_string(),
    };
    let shown: String = name.chars().skip(hidden).map(spell).collect();
    if hidden > 0 { format!("…{shown}") } else { shown }
}

pub struct Axis {
    pub name: String,
    pub range: Range<u64>,
}

impl Axis {
    fn cell(&self, offset: u64) -> u16 {
        ((offset - self.range.start) * GRID / (self.range.end - self.range.start).max(1)) as u16
    }

    fn bounds(&self) -> Range<u64> {
        self.range.start..self.range.end.max(self.range.start + 1)
    }
}

/// The passages that fall on the same pixels, drawn as the first of them.
struct Mark {
    ends: [(u64, u64); 2],
    /// A line within one pixel would not show.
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
        let (low, high) = (hit.start, hit.start + len);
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

/// A named line of points, all above zero.
pub type Series = (String, Vec<(f64, f64)>);

/// Draws lines on two logarithmic axes. `labels` are the title and the names of x and y.
pub fn lines(path: &Path, [title, x_name, y_name]: [&str; 3], series: &[Series]) -> Result<()> {
    let span = |pick: fn(&(f64, f64)) -> f64| {
        let values = || series.iter().flat_map(|(_, points)| points).map(pick);
        values().reduce(f64::min).unwrap_or(1.0) / 1.5
            ..values().reduce(f64::max).unwrap_or(1.0) * 1.5
    };
    save(path, (980, 560), |area| {
        let (left, right) = area.split_horizontally(760);
        let mut chart = ChartBuilder::on(&left)
            .caption(title, (FONT, 22))
            .margin(20)
            .x_label_area_size(55)
            .y_label_area_size(80)
            .build_cartesian_2d(
                span(|point| point.0).log_scale().base(2.0),
                span(|point| point.1).log_scale(),
            )?;
        let number = |value: &f64| ((value * 1000.0).round() / 1000.0).to_string();
        let mut mesh = chart.configure_mesh();
        mesh.x_desc(x_name).y_desc(y_name).x_label_formatter(&number).y_label_formatter(&number);
        mesh.light_line_style(TRANSPARENT)
            .label_style((FONT, 16))
            .axis_desc_style((FONT, 19))
            .draw()?;
        for (((name, points), colour), y) in
            series.iter().zip(COLOURS.iter().cycle()).zip((70..).step_by(26))
        {
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
            chart
                .draw_series(points.iter().map(|&point| Circle::new(point, 4, colour.filled())))?;
            right.draw(&PathElement::new([(0, y + 6), (22, y + 6)], colour.stroke_width(3)))?;
            right.draw(&Text::new(name.as_str(), (30, y), (FONT, 16)))?;
        }
        Ok(())
    })
}
