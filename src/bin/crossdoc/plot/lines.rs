//! Curves of measurements.

use std::path::Path;

use anyhow::Result;
use plotters::prelude::*;

use super::{COLOURS, FONT, save};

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
