//! The picture of a named shape: the distances around its axis and along it.

use std::path::Path;

use plotters::prelude::*;
use stable_border_basis::nalgebra::Vector3;
use stable_border_basis::{Shape, ShapeKind, Table};

use super::{Area, TITLE, is_drawn, page};
use crate::Outcome;
use crate::numbers::tick_labels;

/// Where a point is, its distance, and whether it is an outlier.
type Mark = (f64, f64, bool);

fn vector(parts: &[f64]) -> Vector3<f64> {
    Vector3::new(parts[0], parts[1], parts.get(2).copied().unwrap_or(0.0))
}

/// The direction that the shape runs along, or turns about.
fn axis(shape: &Shape) -> Vector3<f64> {
    let directions: Vec<_> = shape.geometry().directions().map(vector).collect();
    match (shape.kind(), &directions[..]) {
        (ShapeKind::Ellipse, [first, second]) => first.cross(second),
        (_, [first, ..]) => *first,
        _ => Vector3::z(),
    }
}

pub fn draw(path: &Path, table: &Table, shape: &Shape) -> Outcome<()> {
    let centre = vector(shape.geometry().point());
    let axis = axis(shape);
    let across = Vector3::ith(axis.iamin(), 1.0);
    let across = (across - axis * axis.dot(&across)).normalize();
    let mut around = Vec::new();
    let mut along = Vec::new();
    let is_plane = shape.kind() == ShapeKind::Plane;
    let is_curve = shape.kind().dimension() == 1 && shape.kind() != ShapeKind::Line;
    for (row, cells) in table
        .rows()
        .enumerate()
        .filter(|(row, _)| is_drawn(*row, table.lines().len()))
    {
        let offset = vector(&cells) - centre;
        let distance = shape.distances()[row];
        let x = offset.dot(&across);
        let y = offset.dot(&axis.cross(&across));
        let is_outlier = shape.outliers().binary_search(&row).is_ok();
        around.push((
            if is_plane { x } else { y.atan2(x).to_degrees() },
            distance,
            is_outlier,
        ));
        let position = if is_plane {
            y
        } else if is_curve {
            (row + 1) as f64
        } else {
            offset.dot(&axis)
        };
        along.push((position, distance, is_outlier));
    }
    let titles = match (is_plane, is_curve) {
        (true, _) => ["along the plane", "along the plane, the other way"],
        (_, true) => ["degrees around the centre", "point"],
        _ => ["degrees around the axis", "along the axis"],
    };
    page(path, |left, right| {
        distances(left, shape, &around, titles[0])?;
        distances(right, shape, &along, titles[1])
    })
}

fn distances(area: &Area<'_>, shape: &Shape, marks: &[Mark], title: &str) -> Outcome<()> {
    let (low, high) = shape.distance_range();
    let margin = ((high - low)
        * if shape.outliers().is_empty() {
            0.1
        } else {
            0.6
        })
    .max(1e-150);
    let low = low.min(0.0) - margin;
    let high = high.max(0.0) + margin;
    let (first, last) = marks
        .iter()
        .fold((f64::MAX, f64::MIN), |(first, last), mark| {
            (first.min(mark.0), last.max(mark.0))
        });
    let margin = if last - first > 1e-9 * last.abs() {
        0.03 * (last - first)
    } else {
        1.0 + last.abs()
    };
    let mut chart = (ChartBuilder::on(area)
        .caption(format!("distances from the {}", shape.kind()), TITLE)
        .margin(14)
        .x_label_area_size(40)
        .y_label_area_size(70))
    .build_cartesian_2d(first - margin..last + margin, low..high)?;
    let x_labels = tick_labels(&chart.x_range());
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(6)
        .y_labels(6)
        .x_desc(title)
        .x_label_formatter(&x_labels)
        .y_label_formatter(&tick_labels(&(low..high)))
        .draw()?;
    chart.draw_series([PathElement::new(
        [(first - margin, 0.0), (last + margin, 0.0)],
        BLUE,
    )])?;
    chart.draw_series(
        marks
            .iter()
            .filter(|mark| !mark.2)
            .map(|mark| Circle::new((mark.0, mark.1), 2, BLACK.mix(0.6).filled())),
    )?;
    chart.draw_series(
        marks
            .iter()
            .filter(|mark| mark.2)
            .map(|mark| Cross::new((mark.0, mark.1.clamp(low, high)), 3, RED)),
    )?;
    Ok(())
}
