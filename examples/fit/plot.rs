//! The picture: the points with their curves, and the staircase of the order ideal.

use std::ops::Range;
use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;
use stable_border_basis::{EmpiricalPoints, Polynomial, PowerProduct, Scalar, Verdict};

use crate::Outcome;
use crate::ideal_report::Report;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub fn draw<T: Scalar>(path: &Path, report: &Report<'_, T>) -> Outcome<()> {
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (900, 500)).into_drawing_area();
        page.fill(&WHITE)?;
        let (left, right) = page.split_horizontally(540);
        curves(&left, report)?;
        staircase(&right, report)?;
        page.present()?;
    }
    Ok(std::fs::write(path, svg).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// A header without the characters that XML forbids. The backend escapes the rest.
fn label(name: &str) -> String {
    name.replace(char::is_control, " ")
}

fn extent<T: Scalar>(points: &EmpiricalPoints<T>, j: usize) -> Outcome<Range<f64>> {
    let values = || points.iter().map(|point| point[j].to_f64());
    let (low, high) = (
        values().fold(f64::INFINITY, f64::min),
        values().fold(f64::NEG_INFINITY, f64::max),
    );
    let margin = (0.1 * (high - low) + 1.5 * points.tolerance()[j].to_f64()).max(1e-9 * high.abs());
    let margin = if margin > 0.0 { margin } else { 1.0 };
    if (1e-150..1e150).contains(&margin) {
        Ok(low - margin..high + margin)
    } else {
        Err("--plot cannot draw at this scale: rescale the points".into())
    }
}

fn curves<T: Scalar>(area: &Area<'_>, report: &Report<'_, T>) -> Outcome<()> {
    let (xs, ys) = (
        extent(report.ideal.points(), 0)?,
        extent(report.ideal.points(), 1)?,
    );
    let mut chart = ChartBuilder::on(area)
        .caption("points and lowest curve", ("sans-serif", 18))
        .margin(14)
        .x_label_area_size(40)
        .y_label_area_size(56)
        .build_cartesian_2d(xs.clone(), ys.clone())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_desc(label(&report.names[0]))
        .y_desc(label(&report.names[1]))
        .draw()?;
    let [a, b] = [0, 1].map(|j| report.ideal.points().tolerance()[j].to_f64());
    let centres = || {
        report
            .ideal
            .points()
            .iter()
            .map(|point| (point[0].to_f64(), point[1].to_f64()))
    };
    let ellipse = |(x, y): (f64, f64)| {
        (0..32)
            .map(|i| f64::from(i) * std::f64::consts::TAU / 32.0)
            .map(|t| (x + a * t.cos(), y + b * t.sin()))
            .collect::<Vec<_>>()
    };
    chart.draw_series(centres().map(|centre| Polygon::new(ellipse(centre), BLACK.mix(0.2))))?;
    let mut segments = Vec::new();
    let relations = match &report.polynomials {
        Some(found) => &found.almost_vanishing,
        None => &report.ideal.almost_vanishing()?,
    };
    if let Some(lowest) = report.lowest(relations) {
        segments.extend(
            zero_set(lowest, &xs, &ys)
                .into_iter()
                .map(|ends| PathElement::new(ends, BLUE)),
        );
    }
    if let Some(Verdict::Unstable(witness)) = report
        .certificate
        .as_ref()
        .map(|certificate| &certificate.verdict)
    {
        segments.extend(
            zero_set(witness.polynomial(), &xs, &ys)
                .into_iter()
                .map(|ends| PathElement::new(ends, RED)),
        );
    }
    chart.draw_series(segments)?;
    chart.draw_series(centres().map(|centre| Circle::new(centre, 2, BLACK.filled())))?;
    Ok(())
}

/// Marching squares: in each cell of a grid, joins the places where the sign changes on its edges.
fn zero_set<T: Scalar>(
    polynomial: &Polynomial<T>,
    xs: &Range<f64>,
    ys: &Range<f64>,
) -> Vec<Vec<(f64, f64)>> {
    const CELLS: usize = 120;
    let bits = polynomial
        .terms()
        .next()
        .map_or(53, |(_, leading)| leading.precision());
    let at = |range: &Range<f64>, i: usize| {
        range.start + (range.end - range.start) * i as f64 / CELLS as f64
    };
    let node = |i: usize| {
        let (x, y) = (at(xs, i % (CELLS + 1)), at(ys, i / (CELLS + 1)));
        (
            x,
            y,
            polynomial
                .evaluate(&[T::from_f64(x, bits), T::from_f64(y, bits)])
                .map_or(f64::NAN, |value| value.to_f64()),
        )
    };
    let nodes: Vec<_> = (0..(CELLS + 1).pow(2)).map(node).collect();
    let mut segments = Vec::new();
    for i in (0..CELLS * (CELLS + 1)).filter(|i| i % (CELLS + 1) < CELLS) {
        let ring = [i, i + 1, i + CELLS + 2, i + CELLS + 1, i].map(|i| nodes[i]);
        let crossings = ring.windows(2).filter_map(|edge| {
            let ((x, y, f), (u, v, g)) = (edge[0], edge[1]);
            let t = f / (f - g);
            ((f < 0.0) != (g < 0.0) && t.is_finite()).then_some((x + t * (u - x), y + t * (v - y)))
        });
        segments.extend(
            crossings
                .collect::<Vec<_>>()
                .chunks_exact(2)
                .map(<[_]>::to_vec),
        );
    }
    segments
}

fn staircase<T: Scalar>(area: &Area<'_>, report: &Report<'_, T>) -> Outcome<()> {
    let (terms, corners) = (report.ideal.order_ideal().terms(), report.ideal.corners());
    let place = |term: &PowerProduct| {
        (
            f64::from(term.exponents()[0]),
            f64::from(term.exponents()[1]),
        )
    };
    let [xs, ys] = [0, 1].map(|j| {
        -0.6..f64::from(
            terms
                .iter()
                .map(|term| term.exponents()[j])
                .max()
                .unwrap_or(0),
        ) + 1.6
    });
    let mut chart = ChartBuilder::on(area)
        .caption("order ideal and corners", ("sans-serif", 18))
        .margin(14)
        .x_label_area_size(40)
        .y_label_area_size(46)
        .build_cartesian_2d(xs, ys)?;
    let whole = |value: &f64| {
        if value.fract() == 0.0 {
            format!("{:.0}", value.abs())
        } else {
            String::new()
        }
    };
    let power = |j: usize| format!("power of {}", label(&report.names[j]));
    chart
        .configure_mesh()
        .disable_mesh()
        .x_desc(power(0))
        .y_desc(power(1))
        .x_label_formatter(&whole)
        .y_label_formatter(&whole)
        .draw()?;
    chart.draw_series(terms.iter().map(place).map(|(x, y)| {
        Rectangle::new(
            [(x - 0.46, y - 0.46), (x + 0.46, y + 0.46)],
            BLUE.mix(0.35).filled(),
        )
    }))?;
    chart.draw_series(
        corners
            .iter()
            .map(|corner| Circle::new(place(corner), 6, BLACK.filled())),
    )?;
    Ok(())
}
