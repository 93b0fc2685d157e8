//! The search for pieces, and its report.

use std::io::Write;
use std::ops::ControlFlow;

use indicatif::ProgressBar;
use serde_json::{Value, json};
use stable_border_basis::{Error, Patch, Piece, Pieces, Scalar, Table};

use crate::equations_report::{listed, set_of};
use crate::ideal_report::polynomial;
use crate::numbers::rough;
use crate::options::{Format, Options};
use crate::rows::{self, Verdict, numbered};
use crate::{Outcome, formulas, plot, shape};

/// The patches of a piece that the text lists.
const LISTED_PATCHES: usize = 4;

pub fn print(options: &Options, table: &Table, out: &mut dyn Write) -> Outcome<()> {
    let spinner = ProgressBar::new_spinner();
    let scene = options
        .pieces_builder(table)?
        .compute_with_progress(table.rows(), |progress| {
            spinner.set_message(format!(
                "{} pieces among {} points",
                progress.pieces(),
                progress.searched()
            ));
            ControlFlow::Continue(())
        });
    spinner.finish_and_clear();
    let scene = scene?;
    write_files(options, table, &scene)?;
    match options.format {
        Format::Json => writeln!(out, "{}", json(table, &scene))?,
        format => write(format, table, &scene, out)?,
    }
    Ok(())
}

pub fn write_files(options: &Options, table: &Table, scene: &Pieces) -> Outcome<()> {
    if let Some(path) = &options.plot {
        plot::pieces(path, table, scene)?;
    }
    let Some(path) = &options.points else {
        return Ok(());
    };
    let labels = scene.labels();
    let mut projections = Vec::new();
    for i in 0..scene.pieces().len() {
        let members = table
            .rows()
            .zip(&labels)
            .filter(|(_, label)| **label == Some(i));
        projections.push(scene.pieces()[i].project(members.map(|(row, _)| row))?);
    }
    let mut each: Vec<_> = projections
        .iter()
        .map(|projection| projection.distances().iter().zip(projection.feet()))
        .collect();
    let verdict = |&piece: &Option<usize>| {
        let (distance, foot) = match piece.and_then(|piece| each[piece].next()) {
            Some((&distance, foot)) => (distance, foot.to_vec()),
            None => (f64::NAN, vec![f64::NAN; table.names().len()]),
        };
        Verdict {
            is_stray: piece.is_none(),
            piece,
            distance,
            foot,
        }
    };
    rows::write(path, table, labels.iter().map(verdict))
}

/// In any format but JSON.
pub fn write(format: Format, table: &Table, scene: &Pieces, out: &mut dyn Write) -> Outcome<()> {
    if format == Format::Text {
        return Ok(writeln!(out, "{}", text(table, scene)?)?);
    }
    for (i, piece) in scene.pieces().iter().enumerate() {
        if i > 0 {
            writeln!(out)?;
        }
        formulas::write(format, table, piece.origin(), piece.equations(), out)?;
    }
    Ok(())
}

fn patch_json(table: &Table, patch: &Patch) -> Value {
    let mut keys = patch.extent().map(shape::extent_json).unwrap_or_default();
    keys.insert(
        "members".to_owned(),
        json!(numbered(table, patch.members())),
    );
    keys.into()
}

pub fn json(table: &Table, scene: &Pieces) -> Value {
    let piece = |piece: &Piece| {
        json!({
            "members": numbered(table, piece.members()),
            "equations": piece.equations().iter().map(polynomial).collect::<Value>(),
            "origin": piece.origin().iter().map(f64::to_decimal).collect::<Value>(),
            "dimension": piece.dimension(),
            "noise": piece.noise(),
            "shape": piece.shape().map(shape::json),
            "patches": piece.patches().iter().map(|patch| patch_json(table, patch)).collect::<Value>(),
        })
    };
    json!({
        "points": table.lines().len(),
        "variables": table.names(),
        "pieces": scene.pieces().iter().map(piece).collect::<Value>(),
        "outliers": numbered(table, &scene.outliers()),
    })
}

/// Such as "cylinder" or "curve of degree 4".
pub fn name(piece: &Piece) -> String {
    let mut degrees: Vec<String> = piece
        .equations()
        .iter()
        .map(|equation| equation.degree().to_string())
        .collect();
    degrees.dedup();
    match (
        piece.shape(),
        piece.variety().and_then(|variety| variety.quadric()),
    ) {
        (Some(shape), _) => shape.kind().to_string(),
        (_, Some(quadric)) => quadric.kind().to_string(),
        _ if degrees == ["1"] => format!("flat of dimension {}", piece.dimension()),
        _ => format!(
            "{}, degree {}",
            set_of(piece.dimension()).trim_start_matches("a "),
            degrees.join(" and ")
        ),
    }
}

/// The extent of a piece that is connected, or else a line for each of its largest patches.
fn patch_lines(piece: &Piece) -> Vec<String> {
    let extent = |patch: &Patch| shape::extent_text(piece.shape()?, patch.extent()?);
    if let [whole] = piece.patches() {
        return Vec::from_iter(extent(whole).map(|text| format!("  extent: {text}")));
    }
    let mut lines = Vec::new();
    for patch in piece.patches().iter().take(LISTED_PATCHES) {
        let extent = extent(patch).map_or(String::new(), |text| format!(": {text}"));
        lines.push(format!(
            "  patch of {} points{extent}",
            patch.members().len()
        ));
    }
    if piece.patches().len() > LISTED_PATCHES {
        lines.push(format!(
            "  and {} more",
            piece.patches().len() - LISTED_PATCHES
        ));
    }
    lines
}

fn text(table: &Table, scene: &Pieces) -> Result<String, Error> {
    let count = table.lines().len();
    let strays = scene.outliers();
    let mut lines = vec![match scene.pieces().len() {
        0 => {
            return Ok(format!(
                "The {count} points have no piece: no curve or surface stands out among them."
            ));
        }
        1 => format!(
            "{} of the {count} points lie on 1 piece:",
            count - strays.len()
        ),
        several => format!(
            "{} of the {count} points lie on {several} pieces:",
            count - strays.len()
        ),
    }];
    let rows: Vec<_> = table.rows().collect();
    let size = rows.iter().flatten().map(|x| x.abs()).fold(0.0, f64::max);
    for (i, piece) in scene.pieces().iter().enumerate() {
        let noise = piece.noise().iter().copied().fold(0.0, f64::max);
        // On an exact face, what is left is the rounding error of the fit.
        let noise = if noise < f64::EPSILON.powi(2) * size {
            0.0
        } else {
            noise
        };
        lines.push(format!(
            "\nPiece {i}: {}, {} points, noise {}",
            name(piece),
            piece.members().len(),
            rough(noise)
        ));
        if let Some(shape) = piece.shape() {
            lines.extend(shape::lines(shape));
            let members = piece.members().iter().map(|&p| &rows[p]);
            lines.extend(formulas::lines(table, &shape.readable(members)?));
            lines.extend(
                shape
                    .is_open()
                    .then(|| "  Warning: its points leave its size open.".to_owned()),
            );
        }
        if let Some(variety) = piece.variety() {
            lines.extend(formulas::lines(table, &variety.readable()));
        }
        lines.extend(patch_lines(piece));
    }
    lines.extend(listed("\nStrays", table, &strays));
    Ok(lines.join("\n"))
}
