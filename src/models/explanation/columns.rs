//! Whether the columns are coordinates.

use crate::models::statistics::mean;
use crate::points::{EmpiricalPoints, sample};

/// Up to so many columns can be the coordinates of a shape, whatever their spreads.
pub(super) const SPACE: usize = 3;

/// Noise below this share of the spread is none.
const NO_NOISE: f64 = 1e-6;

/// Columns are alike if their spreads are within this factor of each other.
const ALIKE: f64 = 10.0;

/// A column holds codes or counts if it has at most so many values, or so many rows for each.
const LEVELS: usize = 16;

/// The rows that are looked at.
const LOOKED_AT: usize = 1000;

/// The names of axes, set by set. A table must take all its names from one set.
const AXES: [&[&str]; 3] = [
    &["x", "y", "z"],
    &["u", "v", "w"],
    &[
        "east",
        "north",
        "easting",
        "northing",
        "e",
        "n",
        "up",
        "height",
        "elevation",
        "h",
        "z",
    ],
];

/// What the user or the names say of the columns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Nature {
    /// The user has said that they are coordinates.
    Coordinates,
    /// They have the names of axes.
    Axes,
    /// They have other names, so they may well have different units.
    Named,
    /// The user has said that they are no coordinates.
    Table,
    Unknown,
}

impl Nature {
    pub fn has_coordinates(self) -> bool {
        matches!(self, Self::Coordinates | Self::Axes)
    }

    pub fn of_names(names: &[String]) -> Self {
        let names: Vec<String> = names
            .iter()
            .map(|name| name.trim().to_lowercase())
            .collect();
        let mut stems = names
            .iter()
            .map(|name| name.trim_end_matches(|c: char| c.is_ascii_digit()));
        let first_stem = stems.next();
        let are_numbered = names
            .iter()
            .all(|name| name.chars().last().is_none_or(|last| last.is_ascii_digit()));
        if are_numbered && stems.all(|stem| Some(stem) == first_stem) {
            // As in x1, x2 or V1, V2, they only count the columns.
            Self::Unknown
        } else if are_axes(&names) {
            Self::Axes
        } else {
            Self::Named
        }
    }
}

/// Whether the `names` are those of axes once what they all start or end with is taken off, as in `mag_x (µT)`.
/// Units that differ stay on.
fn are_axes(names: &[String]) -> bool {
    let letters: Vec<Vec<char>> = names.iter().map(|name| name.chars().collect()).collect();
    let shortest = letters.iter().map(Vec::len).min().unwrap_or(0);
    let is_shared = |letter_of: &dyn Fn(&[char]) -> char| {
        letters
            .iter()
            .all(|name| letter_of(name) == letter_of(&letters[0]))
    };
    let prefix = (0..shortest)
        .take_while(|&i| is_shared(&|name| name[i]))
        .count();
    let suffix = (0..shortest - prefix)
        .take_while(|&i| is_shared(&|name| name[name.len() - 1 - i]))
        .count();
    let cores: Vec<String> = letters
        .iter()
        .map(|name| name[prefix..name.len() - suffix].iter().collect())
        .collect();
    let are_from =
        |axes: &[&str], names: &[String]| names.iter().all(|name| axes.contains(&name.as_str()));
    // Of the last set, n and h alone are more often a count and a height.
    let has_a_bearing = |names: &[String]| {
        names
            .iter()
            .any(|name| name.starts_with('e') && name != "elevation")
    };
    [names, &cores].into_iter().any(|names| {
        are_from(AXES[0], names)
            || are_from(AXES[1], names)
            || (are_from(AXES[2], names) && has_a_bearing(names))
    })
}

/// What the values show. Constant columns play no part.
pub(super) struct Columns {
    /// The standard deviations, in falling order.
    spreads: Vec<f64>,
    pub have_levels: bool,
}

impl Columns {
    pub fn of(points: &EmpiricalPoints) -> Self {
        let rows = sample(points.count(), LOOKED_AT);
        let most_levels = LEVELS.min(rows.len() / 2).max(rows.len() / LEVELS);
        let mut columns = Self {
            spreads: Vec::new(),
            have_levels: false,
        };
        for j in 0..points.variables() {
            let mut values: Vec<f64> = rows.iter().map(|&row| points.point(row)[j]).collect();
            let centre = mean(values.iter().copied());
            let spread = mean(values.iter().map(|value| (value - centre).powi(2))).sqrt();
            values.sort_unstable_by(f64::total_cmp);
            values.dedup();
            if values.len() > 1 {
                columns.spreads.push(spread);
                columns.have_levels |= values.len() <= most_levels;
            }
        }
        columns.spreads.sort_unstable_by(|a, b| b.total_cmp(a));
        columns
    }

    fn least_spread(&self) -> f64 {
        self.spreads.last().copied().unwrap_or(0.0)
    }

    pub fn is_exact(&self, noise: &[f64]) -> bool {
        noise[0] < NO_NOISE * self.least_spread()
    }

    /// Whether they look like coordinates in one unit.
    pub fn are_alike(&self) -> bool {
        !self.have_levels
            && self
                .spreads
                .first()
                .is_none_or(|widest| *widest <= ALIKE * self.least_spread())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_tell_coordinates_from_tables() {
        let nature = |header: &str| {
            Nature::of_names(&header.split(',').map(String::from).collect::<Vec<_>>())
        };
        for header in [
            "x,y",
            "X,Y,Z",
            "mag_x,mag_y,mag_z",
            "x (mm),y (mm)",
            "east,north,height",
            "Easting,Northing",
            "Bx,By",
        ] {
            assert_eq!(nature(header), Nature::Axes, "{header}");
        }
        for header in [
            "x (s),y (m)",
            "t,x,y",
            "height,weight",
            "n,h",
            "day,p",
            "x,y,z,a",
            "value,value01",
        ] {
            assert_eq!(nature(header), Nature::Named, "{header}");
        }
        for header in ["x1,x2,x3", "V1,V2", "0,1", ","] {
            assert_eq!(nature(header), Nature::Unknown, "{header}");
        }
    }
}
