//! The checked input of a fit.

use crate::error::{Error, Result};
use crate::models::noise::Rounding;
use crate::numbers::linalg::{extremes, peak};
use crate::numbers::scalar::{Magnitude, Scalar, exact, meant, widened};
use crate::numbers::sorting::rising_indices;
use crate::points::{EmpiricalPoints, Given, sample};

/// The cells of a column that its last digit is read from.
const SAMPLE: usize = 1000;

/// Inputs that were computed from each other keep their relation to this many roundoffs, whatever digits they print with.
const ARITHMETIC: f64 = 4000.0;

/// The allowance for arithmetic is at most this share of the range of its column.
const OF_RANGE: f64 = 1e-6;

/// A share of a cell below this is no rounding to significant digits, but the end of the digits of `f64`.
const FULL_WIDTH: f64 = 1e-13;

/// The rows that have a positive weight.
pub(super) struct Data<T> {
    pub points: EmpiricalPoints<T>,
    /// The values, as points with one coordinate.
    pub values: EmpiricalPoints<T>,
    /// The least and the greatest of each coordinate, as two points.
    pub bounds: EmpiricalPoints<T>,
    pub rows: Rows,
}

/// What is known of the rows without their scalar.
pub(super) struct Rows {
    pub weights: Vec<f64>,
    /// For each column, its significant digits, which give its large cells more than the tolerance of the column.
    pub roundings: Vec<Rounding>,
    /// Half the unit of the last digit of the values.
    pub rounding_of_values: Magnitude,
    /// The number of different points.
    pub sites: usize,
    /// The groups of rows that share a point, and have one value there.
    pub copies: Vec<Vec<usize>>,
}

impl<T: Scalar> Data<T> {
    pub fn new(given: Given<T>, values: &[T], weights: Option<&[f64]>) -> Result<Self> {
        let is_plain = matches!(given, Given::Plain(_));
        let mut points = given.into_points();
        let count = points.count();
        points.check_values(values)?;
        let mut values = EmpiricalPoints::alike(values.chunks(1))?;
        let mut weights = weights.map_or_else(|| vec![1.0; count], <[f64]>::to_vec);
        let kept = positive_rows(&weights, count)?;
        if kept.len() < count {
            points = points.subset(&kept);
            values = values.subset(&kept);
            weights.retain(|&weight| weight > 0.0);
        }

        let mut roundings = vec![Rounding::default(); points.variables()];
        let mut tolerance = points.tolerance().to_vec();
        let mut lows = Vec::new();
        let mut highs = Vec::new();
        for variable in 0..points.variables() {
            let column = points.column(variable);
            let (low, high) = extremes(&column);
            lows.push(low.clone());
            highs.push(high.clone());
            if is_plain {
                (tolerance[variable], roundings[variable]) = typed_tolerance(&points, variable);
            }
        }
        let (rounding_of_values, _) = typed_tolerance(&values, 0);
        let (sites, copies) = sites_and_copies(&points, &values);
        Ok(Self {
            bounds: EmpiricalPoints::new([lows, highs], &tolerance)?,
            points: points.with_tolerance(tolerance)?,
            values,
            rows: Rows {
                weights,
                roundings,
                rounding_of_values: Magnitude::of(&rounding_of_values),
                sites,
                copies,
            },
        })
    }
}

/// The rows whose weight is positive.
fn positive_rows(weights: &[f64], expected: usize) -> Result<Vec<usize>> {
    let found = weights.len();
    if found != expected {
        return Err(Error::WeightCount { expected, found });
    }
    let mut rows = Vec::with_capacity(found);
    for (point, &weight) in weights.iter().enumerate() {
        if !(0.0..f64::INFINITY).contains(&weight) {
            let value = weight.to_decimal();
            return Err(Error::InvalidWeight { point, value });
        }
        if weight > 0.0 {
            rows.push(point);
        }
    }
    if rows.is_empty() {
        return Err(Error::ZeroWeights);
    }
    Ok(rows)
}

/// Half the unit of the last decimal of one `variable`, and its rounding to significant digits. Whole numbers are exact.
fn typed_tolerance<T: Scalar>(points: &EmpiricalPoints<T>, variable: usize) -> (T, Rounding) {
    let bits = points.precision();
    if points.is_whole(variable) {
        return (T::from_f64(0.0, bits), Rounding::default());
    }
    let column = &points.column(variable);
    let cells: Vec<&T> = sample(column.len(), SAMPLE)
        .into_iter()
        .map(|row| &column[row])
        .collect();
    let doubles: Vec<f64> = cells.iter().map(|cell| cell.to_f64()).collect();
    let is_held = |(cell, double): (&&T, &f64)| {
        double.is_finite() && widened::<f64, T>(double, bits) == **cell
    };
    let counted = cells
        .iter()
        .zip(&doubles)
        .all(is_held)
        .then(|| Rounding::of(&doubles));

    let (half_step, rounding) = match counted.filter(|rounding| rounding.share > FULL_WIDTH) {
        // These are whole numbers, but for a few cells or for their size.
        Some(rounding) if rounding.step >= 1.0 => (None, Rounding::default()),
        Some(rounding) => (
            half_unit(rounding.step.log10().round() as isize, bits),
            rounding,
        ),
        None => {
            let decimals = cells.iter().filter_map(|cell| exact(&meant(*cell)));
            let last_digit = decimals.map(|decimal| decimal.repr().exponent()).min();
            let place = last_digit.filter(|&place| place < 0);
            (
                place.and_then(|place| half_unit(place, bits)),
                Rounding::default(),
            )
        }
    };

    let (low, high) = extremes(column);
    let half_range = Magnitude::of(&(high.clone().shifted(-1) - low.clone().shifted(-1)));
    let arithmetic = peak(column) * Magnitude::roundoff(bits) * ARITHMETIC;
    let least = arithmetic.min(half_range * (2.0 * OF_RANGE));
    let tolerance = half_step.filter(|half| Magnitude::of(half) > least);
    (tolerance.unwrap_or_else(|| least.to_number(bits)), rounding)
}

/// Half of 10^`place`, unless that is beyond the range of `T`.
fn half_unit<T: Scalar>(place: isize, bits: u32) -> Option<T> {
    T::from_decimal(&format!("0.5e{place}"), bits)
}

/// [`Rows::sites`] and [`Rows::copies`].
fn sites_and_copies<T: Scalar>(
    points: &EmpiricalPoints<T>,
    values: &EmpiricalPoints<T>,
) -> (usize, Vec<Vec<usize>>) {
    let order = rising_indices(points.coordinates(), points.variables());
    let mut sites = 0;
    let mut copies = Vec::new();
    for rows in order.chunk_by(|&a, &b| points.point(a) == points.point(b)) {
        sites += 1;
        let has_first_value = |&row: &usize| values.point(row) == values.point(rows[0]);
        if rows.len() > 1 && rows.iter().all(has_first_value) {
            copies.push(rows.to_vec());
        }
    }
    (sites, copies)
}
