//! The picture of a fit: its values beside the rows, and its residuals.

use std::ops::Range;
use std::path::Path;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use stable_border_basis::Scalar;

use super::{Area, TITLE, is_drawn, label, page};
use crate::Outcome;
use crate::numbers::tick_labels;
use crate::predict::Fitted;

/// The segments of a curve.
const SEGMENTS: u32 = 400;

type Mark = (f64, f64);
type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// What is drawn. The abscissa is the input if there is only one, and otherwise the fitted value.
struct Picture {
    title: String,
    abscissa: String,
    subject: String,
    values: Vec<Mark>,
    residuals: Vec<Mark>,
    curve: Vec<Mark>,
    /// The outline of two standard errors around the curve.
    band: Vec<Mark>,
}

pub fn draw<T: Scalar>(path: &Path, fitted: &Fitted<'_, T>) -> Outcome<()> {
    let count = fitted.inputs.len();
    let shown: Vec<usize> = (0..count).filter(|&row| is_drawn(row, count)).collect();
    let predictions = fitted
        .fit
        .evaluate(shown.iter().map(|&row| &fitted.inputs[row]))?;
    let subject = label(fitted.subject_name());
    let mut picture = Picture {
        title: format!("the fit of degree {}", fitted.fit.degree()),
        abscissa: match &fitted.names[..] {
            [input] => label(input),
            _ => format!("fitted {subject}"),
        },
        subject,
        values: Vec::new(),
        residuals: Vec::new(),
        curve: Vec::new(),
        band: Vec::new(),
    };
    for (&row, predicted) in shown.iter().zip(predictions) {
        let value = &fitted.values[row];
        let abscissa = match &fitted.inputs[row][..] {
            [input] => input.to_f64(),
            _ => predicted.to_f64(),
        };
        picture.values.push((abscissa, value.to_f64()));
        picture
            .residuals
            .push((abscissa, (value.clone() - predicted).to_f64()));
    }
    let (low, high) = extremes(picture.values.iter().map(|mark| mark.0));
    if fitted.names.len() == 1 {
        picture.add_curve(fitted, low..high)?;
    } else {
        picture.curve = vec![(low, low), (high, high)];
    }
    page(path, |left, right| {
        picture.draw_fit(left)?;
        picture.draw_residuals(right)
    })
}

impl Picture {
    fn add_curve<T: Scalar>(&mut self, fitted: &Fitted<'_, T>, range: Range<f64>) -> Outcome<()> {
        let bits = fitted.values[0].precision();
        let place = |step: u32| {
            range.start + (range.end - range.start) * f64::from(step) / f64::from(SEGMENTS)
        };
        let inputs: Vec<[T; 1]> = (0..=SEGMENTS)
            .map(|step| [T::from_f64(place(step), bits)])
            .collect();
        for (step, value) in (0..).zip(fitted.fit.evaluate(&inputs)?) {
            self.curve.push((place(step), value.to_f64()));
        }
        if fitted.fit.noise().is_some() {
            let errors = fitted.fit.standard_errors(&inputs)?;
            let edge = |multiple: f64| {
                let marks = self.curve.iter().zip(&errors);
                marks.map(move |(&(x, y), error)| (x, y + multiple * error.to_f64()))
            };
            self.band = edge(2.0).chain(edge(-2.0).rev()).collect();
            self.title.push_str(", within two standard errors");
        }
        Ok(())
    }

    fn draw_fit(&self, area: &Area<'_>) -> Outcome<()> {
        let mut chart = self.axes(area, &self.title, &self.subject, &self.values)?;
        let range = chart.y_range();
        let within = |marks: &[Mark]| -> Vec<Mark> {
            let clamped = |&(x, y): &Mark| (x, y.clamp(range.start, range.end));
            marks.iter().map(clamped).collect()
        };
        if !self.band.is_empty() {
            chart.draw_series([Polygon::new(within(&self.band), BLUE.mix(0.15))])?;
        }
        draw_marks(&mut chart, &self.values)?;
        chart.draw_series([PathElement::new(within(&self.curve), BLUE.stroke_width(2))])?;
        Ok(())
    }

    fn draw_residuals(&self, area: &Area<'_>) -> Outcome<()> {
        let mut chart = self.axes(area, "residuals", "value less fit", &self.residuals)?;
        let range = chart.x_range();
        chart.draw_series([PathElement::new(
            [(range.start, 0.0), (range.end, 0.0)],
            BLUE,
        )])?;
        draw_marks(&mut chart, &self.residuals)
    }

    /// An empty chart that has room for the `marks`.
    fn axes<'a, 'b>(
        &self,
        area: &'a Area<'b>,
        title: &str,
        ordinate: &str,
        marks: &[Mark],
    ) -> Outcome<Chart<'a, 'b>> {
        let across = with_margin(extremes(marks.iter().map(|mark| mark.0)))?;
        let up = with_margin(extremes(marks.iter().map(|mark| mark.1)))?;
        let mut chart = ChartBuilder::on(area)
            .caption(title, TITLE)
            .margin(14)
            .x_label_area_size(40)
            .y_label_area_size(70)
            .build_cartesian_2d(across.clone(), up.clone())?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(6)
            .y_labels(6)
            .x_desc(&self.abscissa)
            .y_desc(ordinate)
            .x_label_formatter(&tick_labels(&across))
            .y_label_formatter(&tick_labels(&up))
            .draw()?;
        Ok(chart)
    }
}

fn draw_marks(chart: &mut Chart<'_, '_>, marks: &[Mark]) -> Outcome<()> {
    chart.draw_series(
        marks
            .iter()
            .map(|&mark| Circle::new(mark, 2, BLACK.mix(0.6).filled())),
    )?;
    Ok(())
}

fn extremes(values: impl Iterator<Item = f64>) -> (f64, f64) {
    values.fold((f64::MAX, f64::MIN), |(low, high), value| {
        (low.min(value), high.max(value))
    })
}

/// The range of an axis for these extremes. It is never empty, nor too narrow for its ticks to differ.
fn with_margin((low, high): (f64, f64)) -> Outcome<Range<f64>> {
    let least = 1e-9 * low.abs().max(high.abs());
    let margin = Some((0.05 * (high - low)).max(least)).filter(|&margin| margin > 1e-300);
    let range = low - margin.unwrap_or(1.0)..high + margin.unwrap_or(1.0);
    if !(range.end - range.start).is_finite() {
        return Err("--plot cannot draw numbers this large: rescale the columns".into());
    }
    Ok(range)
}
