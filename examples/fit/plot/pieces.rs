//! The picture of a scene: a colour for each piece, and three views where there are three variables or more.

use std::path::Path;

use plotters::prelude::*;
use stable_border_basis::{Pieces, Table};

use super::{Area, is_drawn, label, picture};
use crate::Outcome;
use crate::numbers::tick_labels;

use crate::pieces::name;

/// The side of a view, in pixels.
const VIEW: u32 = 430;
const LEGEND_WIDTH: u32 = 250;
const LINE_HEIGHT: i32 = 20;

const STRAY: RGBColor = RGBColor(190, 190, 190);

/// Successive hues are a golden angle apart.
fn colour(piece: usize) -> HSLColor {
    HSLColor(
        (0.6 + 0.382 * piece as f64).fract(),
        0.75,
        [0.42, 0.55, 0.32][piece / 5 % 3],
    )
}

pub fn draw(path: &Path, table: &Table, scene: &Pieces) -> Outcome<()> {
    let mut marks: Vec<_> = table
        .rows()
        .zip(scene.labels())
        .enumerate()
        .filter_map(|(i, mark)| is_drawn(i, table.lines().len()).then_some(mark))
        .collect();
    marks.sort_by_key(|mark| mark.1);
    let views: &[[usize; 2]] = match table.names().len() {
        1 => return Err("--plot needs two variables or more for pieces".into()),
        2 => &[[0, 1]],
        _ => &[[0, 1], [0, 2], [1, 2]],
    };
    picture(
        path,
        (VIEW * views.len() as u32 + LEGEND_WIDTH, VIEW),
        |area| {
            let (left, right) = area.split_horizontally(VIEW * views.len() as u32);
            for (area, &axes) in left.split_evenly((1, views.len())).iter().zip(views) {
                view(area, table, &marks, axes)?;
            }
            let pieces = scene.pieces().iter().enumerate().map(|(i, piece)| {
                (
                    colour(i).to_rgba(),
                    format!("{i}: {} ({})", name(piece), piece.members().len()),
                )
            });
            let strays = (
                STRAY.to_rgba(),
                format!("strays ({})", scene.outliers().len()),
            );
            for ((colour, text), line) in pieces
                .take((VIEW as i32 / LINE_HEIGHT - 3) as usize)
                .chain([strays])
                .zip(1..)
            {
                right.draw(&Circle::new(
                    (8, line * LINE_HEIGHT + 6),
                    5,
                    colour.filled(),
                ))?;
                right.draw(&Text::new(
                    text,
                    (20, line * LINE_HEIGHT),
                    ("sans-serif", 14),
                ))?;
            }
            Ok(())
        },
    )
}

/// Two of the variables, at equal scales.
fn view(
    area: &Area<'_>,
    table: &Table,
    marks: &[(Vec<f64>, Option<usize>)],
    axes: [usize; 2],
) -> Outcome<()> {
    let ends = axes.map(|j| {
        marks
            .iter()
            .fold((f64::MAX, f64::MIN), |(low, high), mark| {
                (low.min(mark.0[j]), high.max(mark.0[j]))
            })
    });
    let half = ends
        .iter()
        .map(|(low, high)| 0.53 * (high - low))
        .fold(0.0, f64::max);
    let half = if half > 0.0 { half } else { 1.0 };
    let [across, up] = ends.map(|(low, high)| low.midpoint(high) - half..low.midpoint(high) + half);
    let x_labels = tick_labels(&across);
    let y_labels = tick_labels(&up);
    let mut chart = ChartBuilder::on(area)
        .margin(10)
        .x_label_area_size(50)
        .y_label_area_size(50)
        .build_cartesian_2d(across, up)?;
    chart
        .configure_mesh()
        .disable_mesh()
        .x_labels(5)
        .y_labels(5)
        .x_desc(label(&table.names()[axes[0]]))
        .y_desc(label(&table.names()[axes[1]]))
        .x_label_formatter(&x_labels)
        .y_label_formatter(&y_labels)
        .draw()?;
    let size = if marks.len() > 1500 { 1 } else { 2 };
    chart.draw_series(marks.iter().map(|(row, piece)| {
        Circle::new(
            (row[axes[0]], row[axes[1]]),
            size,
            piece
                .map_or(STRAY.to_rgba(), |piece| colour(piece).to_rgba())
                .filled(),
        )
    }))?;
    Ok(())
}
