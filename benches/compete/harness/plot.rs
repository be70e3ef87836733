//! Line plots as SVG files.

use std::path::Path;

use plotters::prelude::*;

use super::{Result, at};

pub struct Line {
    pub name: String,
    pub points: Vec<(f64, f64)>,
}

/// Lines over axes that start at zero.
pub struct Plot {
    pub x: &'static str,
    pub y: &'static str,
    pub lines: Vec<Line>,
}

impl Plot {
    pub fn draw(&self, path: &Path) -> Result<()> {
        let points = self.lines.iter().flat_map(|line| &line.points);
        let (right, top) =
            points.fold((1.0, 0.001), |(right, top), &(x, y)| (x.max(right), y.max(top)));
        let area = SVGBackend::new(path, (640, 400)).into_drawing_area();
        area.fill(&WHITE)?;
        let mut chart = ChartBuilder::on(&area)
            .margin(15)
            .x_label_area_size(40)
            .y_label_area_size(60)
            .build_cartesian_2d(0.0..right, 0.0..1.05 * top)?;
        chart.configure_mesh().max_light_lines(0).x_desc(self.x).y_desc(self.y).draw()?;
        for (index, line) in self.lines.iter().enumerate() {
            let style = Palette99::pick(index).stroke_width(2);
            chart
                .draw_series(LineSeries::new(line.points.iter().copied(), style))?
                .label(&line.name)
                .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
        }
        let mut legend = chart.configure_series_labels();
        legend.position(SeriesLabelPosition::UpperLeft).background_style(WHITE.mix(0.8)).draw()?;
        Ok(area.present().map_err(at(path))?)
    }
}
