//! Log-log plots as SVG.

use std::path::Path;

use anyhow::{Context, Result};
use plotters::prelude::*;

use crate::markdown::{figure, whole};

/// Colours that stay distinct under the common kinds of colour blindness.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(140, 140, 140),
];

/// Some quantity against a size.
pub struct Plot {
    /// The caption, which also names the file.
    pub title: String,
    /// The label of the sizes.
    pub against: &'static str,
    /// The label of the values.
    pub quantity: String,
    /// Each line's name and its (size, value) points.
    pub lines: Vec<(String, Vec<(f64, f64)>)>,
    /// The exponent of a dashed line to compare the slopes with.
    pub guide: Option<f64>,
}

impl Plot {
    /// Writes the plot into `folder`, under a name made from its title.
    pub fn save(mut self, folder: &Path) -> Result<()> {
        self.lines.iter_mut().for_each(|(_, points)| points.retain(|&(_, value)| value > 0.0));
        self.lines.retain(|(_, points)| !points.is_empty());
        if self.lines.is_empty() {
            return Ok(());
        }
        let words = self.title.split(|c: char| !c.is_ascii_alphanumeric());
        let name = words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("-");
        let path = folder.join(name.to_lowercase() + ".svg");
        let svg = self.draw()?;
        std::fs::create_dir_all(folder)
            .and_then(|()| std::fs::write(&path, svg))
            .with_context(|| format!("cannot write {}", path.display()))
    }

    fn draw(&self) -> Result<String> {
        let points = || self.lines.iter().flat_map(|(_, points)| points);
        let span = |pick: fn(&(f64, f64)) -> f64| {
            points().map(pick).fold((f64::MAX, 0.0_f64), |(low, high), v| (low.min(v), high.max(v)))
        };
        let ((left, right), (bottom, top)) = (span(|p| p.0), span(|p| p.1));

        let mut svg = String::new();
        let canvas = SVGBackend::with_string(&mut svg, (860, 440)).into_drawing_area();
        canvas.fill(&WHITE)?;
        let (main, legend) = canvas.split_horizontally(640);
        let mut chart = ChartBuilder::on(&main)
            .caption(&self.title, ("sans-serif", 20))
            .margin(16)
            .x_label_area_size(44)
            .y_label_area_size(80)
            .build_cartesian_2d(
                (left / 1.3..right * 1.3).log_scale(),
                (bottom / 3.5..top * 3.5).log_scale(),
            )?;
        chart
            .configure_mesh()
            .light_line_style(TRANSPARENT)
            .label_style(("sans-serif", 15))
            .x_desc(self.against)
            .y_desc(&self.quantity)
            .x_label_formatter(&|&n| tick_label(n))
            .y_label_formatter(&|&value| figure(value))
            .draw()?;

        let label = |row: usize, text: &str, colour: &RGBColor| {
            let style = ("sans-serif", 16).into_text_style(&legend).color(colour);
            legend.draw_text(text, &style, (0, 56 + 22 * row as i32))
        };
        for (row, ((name, points), colour)) in
            self.lines.iter().zip(COLOURS.iter().cycle()).enumerate()
        {
            let style = colour.filled().stroke_width(2);
            chart.draw_series(LineSeries::new(points.iter().copied(), style).point_size(3))?;
            label(row, name, colour)?;
        }
        if let Some(exponent) = self.guide {
            let (n, value) = self.lines[0].1[0];
            let ends = [left, right].map(|x| (x, 0.7 * value * (x / n).powf(exponent)));
            chart.draw_series(DashedLineSeries::new(ends, 6, 5, BLACK.into()))?;
            label(self.lines.len(), &format!("dashed: n^{exponent:.2}"), &BLACK)?;
        }
        drop(chart);
        drop((main, legend, canvas));
        Ok(svg)
    }
}

/// Only ticks at 1 or 3 times a power of ten are labelled, since the others crowd together.
fn tick_label(value: f64) -> String {
    let label = whole(value.round() as usize);
    if matches!(label.trim_end_matches(['0', ',']), "1" | "3") { label } else { String::new() }
}
