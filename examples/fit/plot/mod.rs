//! The pictures.

mod equations;
mod ideal;
mod plane;

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::Outcome;
pub use equations::draw as equations;
pub use ideal::draw as ideal;

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

const TITLE: (&str, u32) = ("sans-serif", 18);

/// Writes a page with the two halves that `draw` fills.
fn page(path: &Path, draw: impl FnOnce(&Area<'_>, &Area<'_>) -> Outcome<()>) -> Outcome<()> {
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, (960, 500)).into_drawing_area();
        page.fill(&WHITE)?;
        let (left, right) = page.split_horizontally(540);
        draw(&left, &right)?;
        page.present()?;
    }
    Ok(std::fs::write(path, svg).map_err(|error| format!("{}: {error}", path.display()))?)
}

/// A header without the characters that XML forbids. The backend escapes the rest.
fn label(name: &str) -> String {
    name.replace(
        |c: char| c.is_control() || matches!(c, '\u{FFFE}' | '\u{FFFF}'),
        " ",
    )
}
