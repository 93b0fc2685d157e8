//! The picture of equations: the curve or the best distance by degree, and each point's distance.

use std::path::Path;

use plotters::prelude::*;
use stable_border_basis::Scalar;

use super::plane::{Curve, Window, place};
use super::{Area, TITLE, is_drawn, page};
use crate::Outcome;
use crate::equations_report::Report;
use crate::numbers::tick_labels;

/// The axis of distances ends at this multiple of the largest that is no outlier's.
const HEADROOM: f64 = 2.0;

pub fn draw<T: Scalar>(path: &Path, report: &Report<'_, T>) -> Outcome<()> {
    page(path, |left, right| {
        let has_trials = !report.variety.trials().is_empty();
        match (report.names.len(), report.variety.equations()) {
            (2, []) => curve(left, report).and_then(|()| degrees(right, report)),
            (2, _) => curve(left, report).and_then(|()| distances(right, report)),
            (_, []) => degrees(left, report),
            _ if has_trials => distances(left, report).and_then(|()| degrees(right, report)),
            _ => distances(left, report),
        }
    })
}

/// The points to mark, as those that were kept and the outliers.
fn marked<T: Scalar>(report: &Report<'_, T>) -> [Vec<usize>; 2] {
    let outliers = report.variety.outliers();
    let kept: Vec<_> = (0..report.points.count())
        .filter(|p| outliers.binary_search(p).is_err())
        .collect();
    [&kept[..], outliers].map(|all| {
        (0..all.len())
            .filter(|&i| is_drawn(i, all.len()))
            .map(|i| all[i])
            .collect()
    })
}

fn curve<T: Scalar>(area: &Area<'_>, report: &Report<'_, T>) -> Outcome<()> {
    let variety = report.variety;
    let all = report.points.iter().map(place).collect::<Vec<_>>();
    let [kept, outliers] =
        marked(report).map(|chosen| chosen.iter().map(|&p| all[p]).collect::<Vec<_>>());
    // The equations of a span are in plain variables, which only more bits can evaluate far from zero.
    let origin = report.points.origin();
    let shift = origin
        .iter()
        .map(|x| Scalar::from_decimal(&x.to_decimal(), 256))
        .collect::<Option<Vec<_>>>()
        .unwrap_or_default();
    let centred = variety
        .expanded()
        .iter()
        .map(|f| f.shifted(&shift)?.to_f64())
        .collect::<Result<Vec<_>, _>>()?;
    let curves: Vec<_> = centred
        .iter()
        .map(|polynomial| Curve {
            polynomial,
            origin: place(&origin),
        })
        .collect();
    let mut window = Window::new(&kept, [0.0; 2], curves.first())?;
    let mut title = match variety.quadric() {
        _ if curves.is_empty() => "the points".to_owned(),
        // Where the shape is open, the curve that is drawn may be of another kind than the one named.
        Some(quadric) if !report.is_open() => format!("the {}", quadric.kind()),
        _ => "the curve".to_owned(),
    };
    if !curves.is_empty() && !outliers.is_empty() {
        title += ", and outliers in red";
    }
    let mut chart = window.chart(area, &title, report.names)?;
    chart.draw_series(
        kept.iter()
            .map(|&at| Circle::new(at, 2, BLACK.mix(0.6).filled())),
    )?;
    curves
        .iter()
        .try_for_each(|curve| curve.draw(&mut chart, &window, BLUE))?;
    let (near, far): (Vec<_>, Vec<_>) = outliers.into_iter().partition(|&at| window.holds(at));
    chart.draw_series(near.into_iter().map(|at| Cross::new(at, 3, RED)))?;
    chart.draw_series(
        far.into_iter()
            .map(|at| TriangleMarker::new(window.clamp(at), 4, RED)),
    )?;
    Ok(())
}

fn distances<T: Scalar>(area: &Area<'_>, report: &Report<'_, T>) -> Outcome<()> {
    let all = report.variety.projections().distances();
    let mark = |&p: &usize| ((p + 1) as f64, report.distance(all[p]));
    let [kept, outliers] = marked(report).map(|chosen| chosen.iter().map(mark).collect::<Vec<_>>());
    let tolerance = report
        .variety
        .share_beyond_tolerance()
        .map(|_| report.distance(1.0));
    let largest = kept
        .iter()
        .map(|mark| mark.1)
        .filter(|d| d.is_finite())
        .fold(1e-150, f64::max);
    let tolerance = tolerance.filter(|&tolerance| tolerance < 10.0 * largest);
    let top =
        largest.max(tolerance.unwrap_or(0.0)) * if outliers.is_empty() { 1.1 } else { HEADROOM };
    let end = all.len() as f64 + 1.0;
    let title = if tolerance.is_some() {
        "distances, and the tolerance in blue"
    } else {
        "distances"
    };
    let mut chart = (ChartBuilder::on(area)
        .caption(title, TITLE)
        .margin(14)
        .x_label_area_size(40)
        .y_label_area_size(70))
    .build_cartesian_2d(0.0..end, 0.0..top.min(1e150))?;
    let distance_labels = tick_labels(&chart.y_range());
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(6)
        .y_labels(6)
        .x_desc("point")
        .y_desc(format!("distance{}", report.distance_unit()))
        .x_label_formatter(&|p| {
            if p.fract() == 0.0 {
                format!("{p:.0}")
            } else {
                String::new()
            }
        })
        .y_label_formatter(&distance_labels)
        .draw()?;
    chart
        .draw_series(tolerance.map(|level| PathElement::new([(0.0, level), (end, level)], BLUE)))?;
    chart.draw_series(
        kept.iter()
            .map(|&(p, d)| Circle::new((p, d.min(top)), 2, BLACK.mix(0.6).filled())),
    )?;
    chart.draw_series(
        outliers
            .iter()
            .filter(|mark| mark.1 < top)
            .map(|&at| Cross::new(at, 3, RED)),
    )?;
    chart.draw_series(
        outliers
            .iter()
            .filter(|mark| mark.1 >= top)
            .map(|mark| TriangleMarker::new((mark.0, top), 4, RED)),
    )?;
    Ok(())
}

fn degrees<T: Scalar>(area: &Area<'_>, report: &Report<'_, T>) -> Outcome<()> {
    let trials: Vec<_> = report
        .variety
        .trials()
        .iter()
        .filter(|trial| trial.distance().is_finite())
        .collect();
    let mark = |trial: &stable_border_basis::DegreeTrial| {
        (
            f64::from(trial.degree()),
            report
                .distance(trial.distance())
                .clamp(1e-150, 1e150)
                .log10(),
        )
    };
    let levels = || trials.iter().map(|trial| mark(trial).1);
    let [low, high] =
        [levels().reduce(f64::min), levels().reduce(f64::max)].map(Option::unwrap_or_default);
    let degrees = 0.5..f64::from(report.variety.searched_degree().max(1)) + 0.5;
    let mut chart = (ChartBuilder::on(area)
        .caption("best distance by degree", TITLE)
        .margin(14)
        .x_label_area_size(40)
        .y_label_area_size(70))
    .build_cartesian_2d(degrees, low.floor() - 0.1..high.ceil() + 0.1)?;
    let whole = |value: &f64, text: String| {
        if (value - value.round()).abs() < 1e-9 {
            text
        } else {
            String::new()
        }
    };
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_labels(8)
        .y_labels(6)
        .x_desc("degree (blue: equations found; grey: on their zero set)")
        .y_desc(format!("distance{}", report.distance_unit()))
        .x_label_formatter(&|degree| whole(degree, format!("{degree:.0}")))
        .y_label_formatter(&|level| whole(level, format!("1e{:.0}", level.round() + 0.0)))
        .draw()?;
    for (stage, steps) in trials.chunk_by(|a, b| a.known() == b.known()).enumerate() {
        let colour = BLACK.mix(if stage == 0 { 1.0 } else { 0.35 });
        chart.draw_series(
            LineSeries::new(steps.iter().map(|trial| mark(trial)), colour.filled()).point_size(3),
        )?;
    }
    chart.draw_series(
        trials
            .iter()
            .filter(|trial| trial.found() > 0)
            .map(|trial| Circle::new(mark(trial), 6, BLUE.filled())),
    )?;
    Ok(())
}
