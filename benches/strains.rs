//! The size of an index as near-copies are added, beside how much is new in them.
//!
//! Prints a row for each size and profile, and draws them in the file that `CROSSDOC_PLOT` names.

mod common;

use common::{build, random_dna};
use crossdoc::{Builder, Profile};
use fastrand::Rng;
use plotters::prelude::*;

const GENOME: usize = 200_000;
const COUNTS: [usize; 7] = [1, 3, 10, 30, 100, 300, 1000];

/// Each strain is an earlier one with `changes` substitutions and a fifteenth as many short indels.
fn strains(changes: usize) -> Vec<Vec<u8>> {
    let rng = &mut Rng::with_seed(1);
    let mut family = vec![random_dna(GENOME, rng)];
    while family.len() < COUNTS[COUNTS.len() - 1] {
        let mut strain = family[rng.usize(..family.len())].clone();
        for change in 0..changes + changes / 15 {
            let [out, new] =
                if change < changes { [1, 1] } else { [(); 2].map(|()| rng.usize(..10)) };
            let at = rng.usize(..strain.len() - out);
            strain.splice(at..at + out, random_dna(new, rng));
        }
        family.push(strain);
    }
    family
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    println!("#profile\tchanges_a_strain\tstrains\tbytes\tbits_a_symbol");
    let mut curves = Vec::new();
    for (profile, changes) in
        [(Profile::Small, 60), (Profile::Tiny, 600), (Profile::Tiny, 60), (Profile::Tiny, 6)]
    {
        let family = strains(changes);
        let points = COUNTS.map(|count| {
            let index = build(Builder::new().profile(profile), &family[..count]).0;
            let bytes = index.as_bytes().len() as f64;
            println!(
                "{profile}\t{changes}\t{count}\t{bytes}\t{:.3}",
                8.0 * bytes / index.symbols() as f64
            );
            (count as f64, bytes / 1e6)
        });
        curves.push((format!("{profile}, {changes} changes a strain"), points));
    }

    let Some(path) = std::env::var_os("CROSSDOC_PLOT") else { return Ok(()) };
    let area = SVGBackend::new(&path, (720, 440)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .caption("Size of the index, for strains of 200 kb", ("sans-serif", 20))
        .margin(16)
        .x_label_area_size(44)
        .y_label_area_size(56)
        .build_cartesian_2d((1.0..1000.0).log_scale(), (0.03..200.0).log_scale())?;
    let plain = |value: &f64| format!("{}", *value as f32);
    let mut mesh = chart.configure_mesh();
    mesh.x_desc("strains").y_desc("megabytes").x_label_formatter(&plain).y_label_formatter(&plain);
    mesh.label_style(("sans-serif", 14)).light_line_style(TRANSPARENT).draw()?;
    // Okabe and Ito's colours, which most people can tell apart.
    let colours = [(213, 94, 0), (0, 114, 178), (0, 158, 115), (204, 121, 167)];
    for ((name, points), (red, green, blue)) in curves.into_iter().zip(colours) {
        let style = RGBColor(red, green, blue).stroke_width(2);
        let key = move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style);
        chart.draw_series(LineSeries::new(points, style).point_size(3))?.label(name).legend(key);
    }
    let mut legend = chart.configure_series_labels();
    legend
        .position(SeriesLabelPosition::UpperLeft)
        .label_font(("sans-serif", 14))
        .background_style(WHITE)
        .draw()?;
    Ok(area.present()?)
}
