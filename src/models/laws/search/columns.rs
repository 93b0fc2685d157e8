//! The columns as the search sees them: without units, and in an order that their own values decide.

use num_integer::Integer;

use super::support::Support;
use crate::models::laws::sheet::Sheet;
use crate::models::noise::Rounding;
use crate::models::statistics::{mean, median, quantile};
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::numbers::sorting::{sort_by, sort_numbers};
use crate::points::NEAR;

/// The rows that the search draws its samples from.
const POOL: usize = 4096;

/// This stands for a zero, so that a derivative can be had by dividing a term by its variable.
const ZERO: f64 = 1e-20;

/// No miss below this share of the size of a law's terms is told from none.
pub(super) const RESOLUTION: f64 = 4e-14;

/// Fewer different values can be in equal steps, or share a divisor, by chance.
const FEWEST_LEVELS: usize = 4;

/// Nobody rounds a measurement of this size or less to a whole number, so such numbers are counts.
const SMALL: f64 = 20.0;

/// The share of a column's cells that must be positive for it to have a logarithm. A decay may be at zero in the others.
const LEAST_POSITIVE: f64 = 0.2;

/// The share of a column's cells that may be negative by more than noise, if it is to have a logarithm.
const MOST_NEGATIVE: f64 = 0.125;

/// A negative cell within this share of the largest cell may be noise around zero.
const NEAR_ZERO: f64 = 0.1;

/// The columns that vary, and then the logarithms of those that have one. Each different row is there once.
pub(in crate::models::laws) struct Pool {
    pub columns: Vec<Column>,
    /// The number of plain columns.
    pub width: usize,
    /// The row of the table that each row is.
    pub rows: Vec<usize>,
    /// Whether the roundings stand for tolerances that the user gave.
    pub has_tolerances: bool,
}

/// Where the values of a column seem to come from.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(in crate::models::laws) enum Source {
    /// They were measured or computed, and then rounded.
    Measured,
    /// They are small whole numbers, or multiples of a round number, as counts and settings are. Their last digit is no rounding.
    Round,
    /// They rise in equal steps, each as often as the others, as times or doses do. They are exact, and other columns
    /// follow from them.
    Stepped,
}

impl Source {
    fn of(values: &[f64], rounding: Rounding) -> Self {
        let mut sorted = values.to_vec();
        sort_numbers(&mut sorted);
        let levels: Vec<&[f64]> = sorted.chunk_by(|a, b| a == b).collect();
        let has_levels = levels.len() >= FEWEST_LEVELS;
        let step = levels[1][0] - levels[0][0];
        let is_even = |pair: &[&[f64]]| {
            pair[0].len() == pair[1].len() && ((pair[1][0] - pair[0][0]) / step - 1.0).abs() < 1e-9
        };
        if has_levels && levels.windows(2).all(is_even) {
            return Self::Stepped;
        }
        let mut divisor = 0;
        for value in levels.iter().map(|level| level[0]) {
            if value.fract() != 0.0 || rounding.unit(value) > 1.0 {
                return Self::Measured;
            }
            divisor = (value as i64).gcd(&divisor);
        }
        let are_small = median(values.iter().map(|value| value.abs())) <= SMALL;
        if (has_levels && divisor > 1) || are_small {
            Self::Round
        } else {
            Self::Measured
        }
    }
}

/// A column on some rows, divided by its typical size, or the logarithm of a column.
#[derive(Clone)]
pub(in crate::models::laws) struct Column {
    /// The index of its column in the table.
    pub in_table: usize,
    /// The typical size of a cell.
    pub scale: f64,
    pub rounding: Rounding,
    pub source: Source,
    pub is_signed: bool,
    /// Whether nearly all values are close to the median, for its size, as years are.
    pub is_far_from_zero: bool,
    /// The share of the known cells that it has. That is less than 1 only for a logarithm.
    pub coverage: f64,
    /// Whether it has two values, so that its powers say nothing new.
    pub is_binary: bool,
    /// The column of the pool that is its logarithm, and the one that it is the logarithm of.
    pub logarithm: Option<usize>,
    pub logarithm_of: Option<usize>,
    /// A gap holds the median, and is not `present`.
    pub values: Vec<f64>,
    pub present: Vec<bool>,
    /// The unit of the last digit of each.
    pub units: Vec<f64>,
}

/// What the column alone says of one cell, which a prediction has to beat.
#[derive(Clone, Copy)]
pub(in crate::models::laws) struct Baseline {
    /// The reciprocal of the column's density at the value.
    pub range: f64,
    /// The reciprocal of the chance of the very value. No prediction beats the column by more.
    pub odds: f64,
}

impl Column {
    /// `None` unless the `raw` values differ.
    fn new(in_table: usize, raw: &[f64], rounding: Option<Rounding>) -> Option<Self> {
        let known: Vec<f64> = raw
            .iter()
            .copied()
            .filter(|value| !value.is_nan())
            .collect();
        let other = *known.iter().find(|value| **value != known[0])?;
        let scale = median(
            known
                .iter()
                .map(|value| value.abs())
                .filter(|size| *size > 0.0),
        );
        let middle = median(known.iter().copied());
        let (rounding, source) = match rounding {
            Some(of_tolerance) => (of_tolerance, Source::Measured),
            None => {
                let typed = Rounding::of(&known);
                (typed, Source::of(&known, typed))
            }
        };
        let filled = || {
            raw.iter()
                .map(|&value| if value.is_nan() { middle } else { value })
        };
        let distances = known.iter().map(|value| (value - middle).abs());
        Some(Self {
            is_far_from_zero: NEAR * quantile(distances, 0.95) < middle.abs(),
            coverage: 1.0,
            is_signed: known.iter().any(|value| *value < 0.0)
                && known.iter().any(|value| *value > 0.0),
            logarithm: None,
            logarithm_of: None,
            is_binary: known.iter().all(|value| [known[0], other].contains(value)),
            values: filled()
                .map(|value| if value == 0.0 { ZERO } else { value / scale })
                .collect(),
            present: raw.iter().map(|value| !value.is_nan()).collect(),
            units: filled().map(|value| rounding.unit(value) / scale).collect(),
            in_table,
            scale,
            rounding,
            source,
        })
    }

    /// The logarithm of the column at this `index` of the pool, unless it is too far from being positive. The search takes
    /// a cell that has no logarithm as a gap, and the law is checked at that cell afterwards.
    fn logarithm(&self, index: usize) -> Option<Self> {
        let share_of = |holds: &dyn Fn(f64) -> bool| {
            mean(self.values.iter().map(|&value| f64::from(holds(value))))
        };
        let largest = self.values.iter().copied().fold(0.0, f64::max);
        let is_positive = share_of(&|value| value > ZERO) >= LEAST_POSITIVE
            && share_of(&|value| value < -NEAR_ZERO * largest) <= MOST_NEGATIVE;
        if self.is_binary || !is_positive {
            return None;
        }
        let mut logarithm = Self {
            logarithm_of: Some(index),
            ..self.clone()
        };
        for row in 0..self.values.len() {
            let value = if self.values[row] > ZERO {
                self.values[row]
            } else {
                1.0
            };
            logarithm.present[row] &= self.values[row] > ZERO;
            logarithm.values[row] = (value * self.scale).ln() + ZERO;
            logarithm.units[row] /= value;
        }
        let count =
            |column: &Self| column.present.iter().filter(|&&present| present).count() as f64;
        logarithm.coverage = count(&logarithm) / count(self);
        Some(logarithm)
    }

    pub fn on(&self, rows: &[usize]) -> Self {
        Self {
            values: rows.iter().map(|&row| self.values[row]).collect(),
            present: rows.iter().map(|&row| self.present[row]).collect(),
            units: rows.iter().map(|&row| self.units[row]).collect(),
            ..*self
        }
    }

    pub fn nonzero_share(&self) -> f64 {
        mean((0..self.values.len()).map(|row| f64::from(!self.is_zero(row))))
    }

    pub fn is_zero(&self, row: usize) -> bool {
        self.values[row] == ZERO
    }

    fn sorted(&self) -> Vec<f64> {
        let known = self
            .values
            .iter()
            .zip(&self.present)
            .filter(|(_, present)| **present);
        let mut sorted: Vec<f64> = known.map(|(value, _)| *value).collect();
        sort_numbers(&mut sorted);
        sorted
    }

    /// For each row, a number that depends only on the rank of its value.
    fn signatures(&self) -> Vec<u64> {
        let sorted = self.sorted();
        let rank = |row: usize| {
            if self.present[row] {
                1 + sorted.partition_point(|value| *value < self.values[row])
            } else {
                0
            }
        };
        (0..self.values.len())
            .map(|row| Random::hash(rank(row) as u64))
            .collect()
    }

    /// The baselines of the `rows`, none of which is a gap. The density comes from the values nearby.
    pub(super) fn baselines(&self, rows: &[usize]) -> Vec<Baseline> {
        let sorted = self.sorted();
        let count = sorted.len();
        let reach = (sorted.len().isqrt() / 2).max(2);
        let baseline = |&row: &usize| {
            let value = self.values[row];
            let unit = self.units[row];
            let first = sorted.partition_point(|other| *other < value);
            let end = sorted.partition_point(|other| *other <= value);
            let low = first.saturating_sub(reach);
            let high = (end - 1 + reach).min(count - 1);
            // Values that span decades are even on a logarithmic scale.
            let width = match sorted[high] / sorted[low] {
                ratio if ratio > 0.0 && sorted[low].abs().min(sorted[high].abs()) > ZERO => {
                    (value * ratio.ln()).abs()
                }
                _ => sorted[high] - sorted[low],
            };
            let range = (width * count as f64 / (high - low) as f64).max(unit);
            let mut odds = range / unit.max(RESOLUTION * value.abs());
            if end - first > 1 {
                odds = odds.min((count - 1) as f64 / (end - first - 1) as f64);
            }
            Baseline { range, odds }
        };
        rows.iter().map(baseline).collect()
    }
}

impl Pool {
    /// Takes the first different rows of the `shuffled` ones. Then rows with fewer gaps come first. If all rows are
    /// taken, neither that order nor that of the columns depends on the table's own, or on its units.
    pub fn new(sheet: &Sheet, shuffled: &[usize], tolerances: Option<&[f64]>) -> Self {
        let equal_rows = shuffled.chunk_by(|&a, &b| sheet.compare_rows(a, b).is_eq());
        let rows: Vec<usize> = equal_rows.map(|equal| equal[0]).take(POOL).collect();
        let columns = in_pieces(sheet.width, 1, |stretch| {
            let raw: Vec<f64> = rows
                .iter()
                .map(|&row| sheet.row(row)[stretch.start])
                .collect();
            let rounding = tolerances.map(|all| Rounding::of_tolerance(all[stretch.start]));
            Column::new(stretch.start, &raw, rounding).map(|column| (column.signatures(), column))
        });
        let mut signed: Vec<(Vec<u64>, Column)> = columns.into_iter().flatten().collect();
        let mut keys = vec![(0, 0_u64); rows.len()];
        for (signatures, column) in &signed {
            for (row, (gaps, hash)) in keys.iter_mut().enumerate() {
                *gaps += usize::from(!column.present[row]);
                *hash = hash.wrapping_add(signatures[row]);
            }
        }
        let mut order: Vec<usize> = (0..rows.len()).collect();
        sort_by(&mut order, |&a, &b| keys[a].cmp(&keys[b]));
        for (signatures, column) in &mut signed {
            *signatures = order.iter().map(|&row| signatures[row]).collect();
            *column = column.on(&order);
        }
        // Columns that rise together have the same ranks, and differ in how skewed they are.
        let skew = |column: &Column| {
            column
                .values
                .iter()
                .fold(0.0, |most: f64, value| most.max(value.abs()))
        };
        sort_by(&mut signed, |a, b| {
            a.0.cmp(&b.0)
                .then_with(|| skew(&a.1).total_cmp(&skew(&b.1)))
        });

        let mut columns: Vec<Column> = signed.into_iter().map(|(_, column)| column).collect();
        let width = columns.len();
        for index in 0..width {
            if let Some(logarithm) = columns[index].logarithm(index) {
                columns[index].logarithm = Some(columns.len());
                columns.push(logarithm);
            }
        }
        Self {
            columns,
            width,
            rows: order.iter().map(|&row| rows[row]).collect(),
            has_tolerances: tolerances.is_some(),
        }
    }

    /// The `column` itself, or the one that it is the logarithm of.
    pub fn plain(&self, column: usize) -> usize {
        self.columns[column].logarithm_of.unwrap_or(column)
    }

    /// Whether a `column` can be the inexact result of the others in a `support`. A column in equal steps cannot,
    /// since it is an independent variable, unless every column of the support is in equal steps.
    pub fn can_follow(&self, column: usize, support: &Support) -> bool {
        let is_stepped = |column: &usize| self.columns[*column].source == Source::Stepped;
        !is_stepped(&column) || support.columns().iter().all(is_stepped)
    }

    /// Whether each of the `columns` is one of the `plain` columns, or the logarithm of one.
    pub fn are_among(&self, columns: &[usize], plain: &[usize]) -> bool {
        columns
            .iter()
            .all(|&column| plain.contains(&self.plain(column)))
    }

    /// The columns of the table that some `columns` of the pool come from, in rising order.
    pub fn in_table(&self, columns: &[usize]) -> Vec<usize> {
        let mut in_table: Vec<usize> = columns
            .iter()
            .map(|&column| self.columns[column].in_table)
            .collect();
        sort_by(&mut in_table, Ord::cmp);
        in_table
    }

    /// The rounding of each of the `count` columns of the table.
    pub fn roundings(&self, count: usize) -> Vec<Rounding> {
        let mut roundings = vec![Rounding::default(); count];
        for column in &self.columns {
            roundings[column.in_table] = column.rounding;
        }
        roundings
    }

    /// For each of the `count` columns of the table, the width of its bulk.
    pub fn spreads(&self, count: usize) -> Vec<f64> {
        let mut spreads = vec![0.0; count];
        for column in &self.columns[..self.width] {
            let mut values = column.sorted();
            values.dedup();
            let [low, high] = [0.2, 0.8].map(|share| quantile(values.iter().copied(), share));
            spreads[column.in_table] = (high - low) * column.scale;
        }
        spreads
    }
}
