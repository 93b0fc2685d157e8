//! The picture of laws: each one's subject against its prediction.

use std::path::Path;

use plotters::prelude::*;
use stable_border_basis::{Law, Laws, Table};

use super::{Area, TITLE, is_drawn, label, picture};
use crate::Outcome;
use crate::numbers::{rough, tick_labels};

/// The most laws that are drawn.
const MOST_PANELS: usize = 12;

const PANELS_ACROSS: usize = 3;

/// Positive values that span this factor get logarithmic axes.
const DECADES: f64 = 300.0;

pub fn draw(path: &Path, table: &Table, laws: &Laws) -> Outcome<()> {
    let count = laws.iter().count().clamp(1, MOST_PANELS);
    let across = count.min(PANELS_ACROSS);
    let down = count.div_ceil(PANELS_ACROSS);
    picture(path, (480 * across as u32, 460 * down as u32), |area| {
        if laws.is_empty() {
            area.titled("no short law", TITLE)?;
        }
        for (law, panel) in laws.iter().zip(area.split_evenly((down, across))) {
            against_prediction(&panel, table, law)?;
        }
        Ok(())
    })
}

fn against_prediction(area: &Area<'_>, table: &Table, law: &Law) -> Outcome<()> {
    let is_outlier = |row: usize| law.outliers().binary_search(&row).is_ok();
    let counts = [table.lines().len(), law.outliers().len()];
    let shown = table
        .rows()
        .enumerate()
        .filter(|(row, _)| is_drawn(*row, counts[usize::from(is_outlier(*row))]));
    let (indices, rows): (Vec<usize>, Vec<Vec<f64>>) = shown.unzip();
    let mut marks: Vec<(usize, (f64, f64))> = Vec::new();
    for ((row, cells), predicted) in indices.into_iter().zip(&rows).zip(law.predict(&rows)?) {
        marks.extend(
            (predicted + cells[law.subject()])
                .is_finite()
                .then_some((row, (predicted, cells[law.subject()]))),
        );
    }
    let kept = || {
        marks
            .iter()
            .filter(|mark| !is_outlier(mark.0))
            .map(|mark| mark.1)
    };
    let (low, high) = kept().fold((f64::MAX, f64::MIN), |(low, high), (a, b)| {
        (low.min(a).min(b), high.max(a).max(b))
    });
    let is_logarithmic = low > 0.0 && high > DECADES * low;
    let scaled = |value: f64| {
        if is_logarithmic {
            value.max(f64::MIN_POSITIVE).log10()
        } else {
            value
        }
    };
    let margin = 0.05 * (scaled(high) - scaled(low));
    let low = scaled(low) - margin;
    let high = scaled(high) + margin;
    if low >= high {
        return Ok(());
    }
    let place = |(a, b): (f64, f64)| (scaled(a).clamp(low, high), scaled(b).clamp(low, high));
    let name = label(&table.names()[law.subject()]);
    let formula = label(&law.formula(table.names()));
    let title = if formula.chars().count() <= 48 {
        formula
    } else {
        format!("the law for {name}")
    };
    let mut chart = (ChartBuilder::on(area)
        .caption(title, TITLE)
        .margin(14)
        .x_label_area_size(40)
        .y_label_area_size(70))
    .build_cartesian_2d(low..high, low..high)?;
    let plain_labels = tick_labels(&(low..high));
    let tick = |value: &f64| {
        if is_logarithmic {
            rough(10f64.powf(*value))
        } else {
            plain_labels(value)
        }
    };
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(6)
        .y_labels(6)
        .x_desc(if law.outliers().is_empty() {
            "predicted"
        } else {
            "predicted (red: rows that break the law)"
        })
        .y_desc(name)
        .x_label_formatter(&tick)
        .y_label_formatter(&tick)
        .draw()?;
    chart.draw_series([PathElement::new([(low, low), (high, high)], BLUE)])?;
    chart.draw_series(kept().map(|at| Circle::new(place(at), 2, BLACK.mix(0.6).filled())))?;
    chart.draw_series(
        marks
            .iter()
            .filter(|mark| is_outlier(mark.0))
            .map(|mark| Cross::new(place(mark.1), 3, RED)),
    )?;
    Ok(())
}
