//! The picture of an order ideal: the points with their curves, and the staircase.

use std::path::Path;

use plotters::prelude::*;
use stable_border_basis::{PowerProduct, Scalar, Verdict};

use super::plane::{Curve, Window, place};
use super::{Area, TITLE, label, page};
use crate::Outcome;
use crate::ideal_report::Report;

pub fn draw<T: Scalar>(path: &Path, report: &Report<'_, T>) -> Outcome<()> {
    page(path, |left, right| {
        curves(left, report).and_then(|()| staircase(right, report))
    })
}

fn curves<T: Scalar>(area: &Area<'_>, report: &Report<'_, T>) -> Outcome<()> {
    let points = report.ideal.points();
    let origin = (0.0, 0.0);
    let (a, b) = place(points.tolerance());
    let centres = points.iter().map(place).collect::<Vec<_>>();
    let relations = match &report.polynomials {
        Some(found) => &found.almost_vanishing,
        None => &report.ideal.almost_vanishing()?,
    };
    let lowest = report
        .lowest(relations)
        .map(|polynomial| Curve { polynomial, origin });
    let mut window = Window::new(&centres, [1.5 * a, 1.5 * b], lowest.as_ref())?;
    let mut chart = window.chart(area, "points and lowest curve", report.names)?;
    let ellipse = |&(x, y): &(f64, f64)| {
        let angles = (0..32).map(|i| f64::from(i) * std::f64::consts::TAU / 32.0);
        angles
            .map(|t| (x + a * t.cos(), y + b * t.sin()))
            .collect::<Vec<_>>()
    };
    chart.draw_series(
        centres
            .iter()
            .map(|centre| Polygon::new(ellipse(centre), BLACK.mix(0.2))),
    )?;
    lowest
        .iter()
        .try_for_each(|curve| curve.draw(&mut chart, &window, BLUE))?;
    if let Some(Verdict::Unstable(witness)) =
        report.certificate.as_ref().map(|found| &found.verdict)
    {
        let polynomial = witness.polynomial();
        Curve { polynomial, origin }.draw(&mut chart, &window, RED)?;
    }
    chart.draw_series(
        centres
            .iter()
            .map(|&centre| Circle::new(centre, 2, BLACK.filled())),
    )?;
    Ok(())
}

fn staircase<T: Scalar>(area: &Area<'_>, report: &Report<'_, T>) -> Outcome<()> {
    let terms = report.ideal.order_ideal().terms();
    let corners = report.ideal.corners();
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
        .caption("order ideal and corners", TITLE)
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
