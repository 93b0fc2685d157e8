//! The fit of a named shape, and its report.

use std::io::Write;

use serde_json::{Map, Value, json};
use stable_border_basis::{
    EmpiricalPoints, Error, Extent, Geometry, Scalar, Shape, ShapeKind, Table,
};

use crate::equations_report::listed;
use crate::ideal_report::polynomial;
use crate::numbers::{EXACT, fixed, rough, with_error, with_errors};
use crate::options::{Format, Options};
use crate::rows::{self, Verdict, numbered};
use crate::{Outcome, formulas, plot};

pub fn print<T: Scalar>(
    options: &Options,
    kind: ShapeKind,
    table: &Table,
    points: &EmpiricalPoints<T>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let shape = options.shape_builder(kind, table).compute(points)?;
    if let Some(path) = &options.plot {
        plot::shape(path, table, &shape)?;
    }
    if let Some(path) = &options.points {
        let projections = shape.project(table.rows())?;
        let verdict = |(row, (&distance, foot)): (usize, (&f64, &[f64]))| {
            let is_stray = shape.outliers().binary_search(&row).is_ok();
            Verdict {
                piece: (!is_stray).then_some(0),
                foot: foot.to_vec(),
                distance,
                is_stray,
            }
        };
        rows::write(
            path,
            table,
            shape
                .distances()
                .iter()
                .zip(projections.feet())
                .enumerate()
                .map(verdict),
        )?;
    }
    let inliers = table
        .rows()
        .enumerate()
        .filter(|(row, _)| shape.outliers().binary_search(row).is_err())
        .map(|(_, point)| point);
    let extent = shape.extent(inliers)?;
    match options.format {
        Format::Text => writeln!(out, "{}", text(table, &shape, &extent)?)?,
        Format::Json => {
            let report = json!({
                "points": points.count(),
                "variables": table.names(),
                "shape": json(&shape),
                "extent": extent_json(&extent),
                "equations": shape.equations().iter().map(polynomial).collect::<Value>(),
                "origin": shape.origin().iter().map(f64::to_decimal).collect::<Value>(),
                "dimension": kind.dimension(),
                "noise": shape.noise(),
                "outliers": numbered(table, shape.outliers()),
                "rms_distance": shape.rms_distance(),
                "degrees_of_freedom": shape.degrees_of_freedom(),
                "reduced_chi_square": shape.reduced_chi_square(),
                "shape_is_open": shape.is_open(),
                "converged": shape.converged(),
            });
            writeln!(out, "{report}")?;
        }
        format => formulas::write(format, table, shape.origin(), &shape.equations(), out)?,
    }
    Ok(())
}

fn numbers(geometry: &Geometry) -> Map<String, Value> {
    let mut all = Map::new();
    all.insert("point".to_owned(), json!(geometry.point()));
    all.insert("direction".to_owned(), json!(geometry.direction()));
    let sizes = [
        ("radius", geometry.radius()),
        ("tube_radius", geometry.tube_radius()),
        ("half_angle", geometry.half_angle().map(f64::to_degrees)),
    ];
    all.extend(
        sizes
            .into_iter()
            .filter_map(|(key, size)| Some((key.to_owned(), json!(size?)))),
    );
    if !geometry.semi_axes().is_empty() {
        all.insert("semi_axes".to_owned(), json!(geometry.semi_axes()));
        all.insert(
            "directions".to_owned(),
            geometry.directions().collect::<Vec<_>>().into(),
        );
    }
    all
}

pub fn json(shape: &Shape) -> Value {
    let mut all = Value::Object(numbers(shape.geometry()));
    let covariance = shape
        .covariance()
        .row_iter()
        .map(|row| row.iter().copied().collect::<Value>())
        .collect();
    all["kind"] = json!(shape.kind().to_string());
    all["errors"] = numbers(&shape.errors()).into();
    all["covariance"] = covariance;
    all["rms_distance"] = json!(shape.rms_distance());
    all["distance_range"] = json!(shape.distance_range());
    all["is_open"] = json!(shape.is_open());
    all
}

/// Only the keys that the kind of shape has.
pub fn extent_json(extent: &Extent) -> Map<String, Value> {
    let keys = [
        ("length", json!(extent.length())),
        ("width", json!(extent.width())),
        ("angle", json!(extent.angle().map(f64::to_degrees))),
        ("ends", json!(extent.ends())),
        ("corners", json!(extent.corners())),
    ];
    let known = keys.into_iter().filter(|(_, value)| !value.is_null());
    known.map(|(key, value)| (key.to_owned(), value)).collect()
}

/// Such as "length 2.00 from (0.00, 1.00) to (2.00, 1.00)", with the digits that the noise of the `shape` leaves.
pub fn extent_text(shape: &Shape, extent: &Extent) -> Option<String> {
    let size = extent
        .length()
        .or(shape.geometry().semi_axes().first().copied())?;
    let precision = shape.rms_distance().max(1e-5 * size);
    let decimals = (-precision.log10().floor()).clamp(0.0, 15.0) as usize;
    let number = |value: &f64| fixed(*value, decimals);
    let point = |parts: &[f64]| parts.iter().map(number).collect::<Vec<_>>().join(", ");
    let mut parts = Vec::new();
    match (extent.length(), extent.width()) {
        (Some(length), Some(width)) => {
            parts.push(format!("{} by {}", number(&length), number(&width)))
        }
        (Some(length), None) => parts.push(format!("length {}", number(&length))),
        (None, _) => {}
    }
    if let Some(angle) = extent.angle() {
        parts.push(format!("over {:.0} degrees", angle.to_degrees()));
    }
    if let Some([start, end]) = extent.ends() {
        parts.push(format!("from ({}) to ({})", point(start), point(end)));
    }
    (!parts.is_empty()).then(|| parts.join(", "))
}

/// A unit vector, or a point that could slide along its shape, with its errors. Parts that only convention pins down
/// get the digits of the others, and no error.
fn loose_list(values: &[f64], errors: &[f64]) -> String {
    let largest = errors.iter().copied().fold(0.0, f64::max);
    let decimals = (1.0 - largest.log10().floor()).clamp(0.0, 9.0) as usize;
    let part = |(&value, &error): (&f64, &f64)| {
        if error < largest / 100.0 && value.abs() > largest && largest >= EXACT {
            format!("{value:.decimals$}")
        } else {
            with_error(value, error)
        }
    };
    let parts: Vec<_> = values.iter().zip(errors).map(part).collect();
    parts.join(", ")
}

/// An indented line for each part of its geometry.
pub fn lines(shape: &Shape) -> Vec<String> {
    use ShapeKind::{Circle, Cone, Cylinder, Line, Plane, Torus};
    let values = shape.geometry();
    let errors = shape.errors();

    let (point, direction) = match shape.kind() {
        Line => ("through", "direction"),
        Plane => ("through", "normal"),
        Circle => ("centre", "normal"),
        Cylinder => ("axis through", "axis"),
        Cone => ("apex", "axis"),
        Torus => ("centre", "axis"),
        _ => ("centre", "longest axis"),
    };
    let mut lines = Vec::new();
    for (name, size) in [
        ("radius", Geometry::radius as fn(&Geometry) -> _),
        ("tube radius", Geometry::tube_radius),
    ] {
        lines.extend(
            size(values)
                .zip(size(&errors))
                .map(|(value, error)| format!("{name} {}", with_error(value, error))),
        );
    }
    let angle = values.half_angle().zip(errors.half_angle());
    lines.extend(angle.map(|(value, error)| {
        format!(
            "half-angle {} degrees",
            with_error(value.to_degrees(), error.to_degrees())
        )
    }));
    if !values.semi_axes().is_empty() {
        lines.push(format!(
            "semi-axes {}",
            with_errors(values.semi_axes(), errors.semi_axes()).join(", ")
        ));
    }
    let coordinates = match shape.kind() {
        Line | Plane | Cylinder => loose_list(values.point(), errors.point()),
        _ => with_errors(values.point(), errors.point()).join(", "),
    };
    lines.push(format!("{point} ({coordinates})"));
    lines.extend(
        values
            .direction()
            .zip(errors.direction())
            .map(|(values, errors)| format!("{direction} ({})", loose_list(values, errors))),
    );
    lines.iter().map(|line| format!("  {line}")).collect()
}

fn text(table: &Table, shape: &Shape, extent: &Extent) -> Result<String, Error> {
    let count = table.lines().len() - shape.outliers().len();
    let mut all = vec![format!(
        "The {} that is closest to {count} points:",
        shape.kind()
    )];
    all.extend(lines(shape));
    all.extend(extent_text(shape, extent).map(|text| format!("  extent: {text}")));
    all.extend(formulas::lines(table, &shape.readable(table.rows())?));
    if shape.is_open() {
        all.push(
            "Warning: the points leave its size open. Quite different ones fit them as well."
                .to_owned(),
        );
    } else if !shape.converged() {
        all.push(
            "Warning: the fit did not converge, so it may be further off than its error bars say."
                .to_owned(),
        );
    }
    if shape.degrees_of_freedom() == 0 {
        all.push(
            "Note: the points only just determine it, so they tell nothing of their noise."
                .to_owned(),
        );
    }
    let (low, high) = shape.distance_range();
    all.push(format!(
        "Rms distance: {}. Distances run from {} to {}, a range of {}.",
        rough(shape.rms_distance()),
        rough(low),
        rough(high),
        rough(high - low)
    ));
    all.extend(shape.reduced_chi_square().map(|value| {
        format!(
            "Reduced χ²: {}, with {} degrees of freedom.",
            rough(value),
            shape.degrees_of_freedom()
        )
    }));
    all.extend(listed("Outliers", table, shape.outliers()));
    Ok(all.join("\n"))
}
