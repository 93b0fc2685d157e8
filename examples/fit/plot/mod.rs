//! The pictures: a module for each kind of result. `plane` draws points and curves at equal scales.

mod equations;
mod ideal;
mod laws;
mod pieces;
mod plane;
mod prediction;
mod shape;

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::Outcome;
pub use equations::draw as equations;
pub use ideal::draw as ideal;
pub use laws::draw as laws;
pub use pieces::draw as pieces;
pub use prediction::draw as prediction;
pub use shape::draw as shape;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const TITLE: (&str, u32) = ("sans-serif", 18);

/// More marks than this only make the file large.
const MARKS: usize = 5000;

/// Whether the `i`th of `count` marks is drawn. A regular stride would show only a few columns of a scan.
fn is_drawn(i: usize, count: usize) -> bool {
    fastrand::Rng::with_seed(i as u64).usize(..count) < MARKS
}

/// Writes a picture of this `size`.
fn picture(
    path: &Path,
    size: (u32, u32),
    draw: impl FnOnce(&Area<'_>) -> Outcome<()>,
) -> Outcome<()> {
    let mut svg = String::new();
    {
        let area = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        area.fill(&WHITE)?;
        draw(&area)?;
        area.present()?;
    }
    Ok(std::fs::write(path, svg).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// Writes a page with the two halves that `draw` fills.
fn page(path: &Path, draw: impl FnOnce(&Area<'_>, &Area<'_>) -> Outcome<()>) -> Outcome<()> {
    picture(path, (960, 500), |area| {
        let (left, right) = area.split_horizontally(540);
        draw(&left, &right)
    })
}

/// A header without the characters that XML forbids. The backend escapes the rest.
fn label(name: &str) -> String {
    name.replace(
        |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'),
        " ",
    )
}
