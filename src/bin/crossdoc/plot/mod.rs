//! SVG pictures.

mod clusters;
mod depth;
mod dots;
mod heat;
mod lines;
mod tracks;

use std::ops::Range;
use std::path::Path;

use anyhow::Result;
pub use depth::DepthPlot;
pub use dots::DotPlot;
pub use heat::HeatMap;
pub use lines::{Series, lines};
use plotters::coord::Shift;
use plotters::prelude::*;
pub use tracks::{Track, tracks};

use crate::saving;

/// Okabe and Ito's colours and a grey, which stay distinct to colour-blind readers. A sweep draws up to eight lines.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(128, 128, 128),
];
const FONT: &str = "sans-serif";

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
    crate::open::check()?;
    saving::write(path, svg.as_bytes())
}

/// Refuses a path that cannot be written, or a file there that is no picture.
pub fn check_replaceable(path: &Path) -> Result<()> {
    saving::check(path, "an SVG picture", |head| {
        matches!(root_element(&String::from_utf8_lossy(head)), Some("svg" | "svg:svg"))
    })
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

/// Shortens `name` for a label, and spells out its control characters. The backend escapes markup, but XML has no
/// way to write a control character at all.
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
    fn bounds(&self) -> Range<u64> {
        self.range.start..self.range.end.max(self.range.start + 1)
    }
}
