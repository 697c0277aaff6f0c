//! Curves of measurements.

use std::path::Path;

use anyhow::Result;
use plotters::coord::Shift;
use plotters::prelude::*;

use super::{COLOURS, FONT, printable, save};

/// A named line of points, all above zero.
pub type Series = (String, Vec<(f64, f64)>);

/// Draws lines on two logarithmic axes. `labels` are the title and the names of x and y.
pub fn lines(path: &Path, [title, x_name, y_name]: [&str; 3], series: &[Series]) -> Result<()> {
    let span = |pick: fn(&(f64, f64)) -> f64| {
        let values = || series.iter().flat_map(|(_, points)| points).map(pick);
        values().reduce(f64::min).unwrap_or(1.0) / 1.5
            ..values().reduce(f64::max).unwrap_or(1.0) * 1.5
    };
    let names: Vec<String> = series.iter().map(|(name, _)| printable(name)).collect();
    // Letters outside ASCII may be twice as wide.
    let width = |name: &String| name.chars().map(|it| if it.is_ascii() { 10 } else { 17 }).sum();
    let legend = 40 + names.iter().map(width).fold(180, u32::max);
    save(path, (760 + legend, 560.max(90 + 26 * names.len() as u32)), |area| {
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
        let (legend_x, _) = right.get_base_pixel();
        for (number, ((_, points), name)) in series.iter().zip(&names).enumerate() {
            let (colour, y) = (COLOURS[number % COLOURS.len()], 70 + 26 * number as i32);
            chart.draw_series(LineSeries::new(points.iter().copied(), colour.stroke_width(2)))?;
            right.draw(&PathElement::new([(0, y + 6), (22, y + 6)], colour.stroke_width(3)))?;
            right.draw(&Text::new(name.as_str(), (30, y), (FONT, 16)))?;
            let places = points.iter().map(|point| chart.backend_coord(point));
            for place in places.chain([(legend_x + 11, y + 6)]) {
                mark(area, place, number / COLOURS.len(), colour)?;
            }
        }
        Ok(())
    })
}

/// Draws a point. Each `round` through the colours has a shape of its own.
fn mark(
    area: &DrawingArea<SVGBackend, Shift>,
    (x, y): (i32, i32),
    round: usize,
    colour: RGBColor,
) -> Result<()> {
    let (filled, square) = (colour.filled(), [(x - 5, y - 5), (x + 5, y + 5)]);
    Ok(match round % 5 {
        0 => area.draw(&Circle::new((x, y), 4, filled)),
        1 => area.draw(&TriangleMarker::new((x, y), 7, filled)),
        2 => area.draw(&Rectangle::new(square, filled)),
        3 => area.draw(&Cross::new((x, y), 6, colour.stroke_width(2))),
        _ => area.draw(&Circle::new((x, y), 7, colour.stroke_width(2))),
    }?)
}
