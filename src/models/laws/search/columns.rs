//! The columns as the search sees them: without units, and in an order that their own values decide.

use crate::models::laws::sheet::Sheet;
use crate::models::noise::Rounding;
use crate::models::statistics::median;
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::points::sample;

/// The rows that the search draws its samples from.
const POOL: usize = 4096;

/// Equal rows are dropped if so many remain.
const FEWEST_DIFFERENT: usize = 8;

/// This stands for a zero, so that a derivative can be had by dividing a term by its variable.
const ZERO: f64 = 1e-20;

/// No miss below this share of a value is told from none.
const RESOLUTION: f64 = 1e-9;

/// A last digit that is this many times coarser makes a miss of none a coincidence.
const COARSE: f64 = 100.0;

/// The most that such a coincidence is worth.
const MOST_BONUS: f64 = 5.0;

/// A column on some rows. Its values are divided by their typical size.
#[derive(Clone)]
pub(in crate::models::laws) struct Column {
    /// Its place in the table.
    pub place: usize,
    pub scale: f64,
    pub rounding: Rounding,
    pub is_signed: bool,
    /// Whether it has two values, so that its powers say nothing new.
    pub is_binary: bool,
    /// The column that it is the logarithm of. Polynomials in both would only imitate that.
    pub logarithm_of: Option<usize>,
    /// A gap holds the median, and is not `present`.
    pub values: Vec<f64>,
    pub present: Vec<bool>,
    /// The unit of the last digit of each.
    pub units: Vec<f64>,
}

/// What there is to gain by predicting one cell.
#[derive(Clone, Copy)]
pub(super) struct Stake {
    /// The reciprocal of the column's density at the value.
    pub range: f64,
    /// The reciprocal of the chance of the very value. No prediction beats the column by more.
    pub odds: f64,
    /// The least miss that is told from none, and the gain for having none in a rounded column.
    pub resolution: f64,
    pub bonus: f64,
}

impl Column {
    /// `None` unless the `raw` values differ.
    fn new(place: usize, raw: &[f64], rounding: Option<Rounding>) -> Option<Self> {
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
        let (middle, rounding) = (
            median(known.iter().copied()),
            rounding.unwrap_or_else(|| Rounding::of(&known)),
        );
        let filled = || {
            raw.iter()
                .map(|&value| if value.is_nan() { middle } else { value })
        };
        Some(Self {
            is_signed: known.iter().any(|value| *value < 0.0)
                && known.iter().any(|value| *value > 0.0),
            logarithm_of: None,
            is_binary: known.iter().all(|value| [known[0], other].contains(value)),
            values: filled()
                .map(|value| if value == 0.0 { ZERO } else { value / scale })
                .collect(),
            present: raw.iter().map(|value| !value.is_nan()).collect(),
            units: filled().map(|value| rounding.unit(value) / scale).collect(),
            place,
            scale,
            rounding,
        })
    }

    pub fn on(&self, rows: &[usize]) -> Self {
        Self {
            values: rows.iter().map(|&row| self.values[row]).collect(),
            present: rows.iter().map(|&row| self.present[row]).collect(),
            units: rows.iter().map(|&row| self.units[row]).collect(),
            ..*self
        }
    }

    fn sorted(&self) -> Vec<f64> {
        let known = self
            .values
            .iter()
            .zip(&self.present)
            .filter(|(_, present)| **present);
        let mut sorted: Vec<f64> = known.map(|(value, _)| *value).collect();
        sorted.sort_unstable_by(f64::total_cmp);
        sorted
    }

    /// For each row, a number that depends only on the rank of its value.
    fn signatures(&self) -> Vec<u64> {
        let sorted = self.sorted();
        let rank = |row: usize| match self.present[row] {
            true => 1 + sorted.partition_point(|value| *value < self.values[row]),
            false => 0,
        };
        (0..self.values.len())
            .map(|row| Random::hash(rank(row) as u64))
            .collect()
    }

    /// The stakes of the `rows`, none of which is a gap. The density comes from the values nearby.
    pub(super) fn stakes(&self, rows: &[usize]) -> Vec<Stake> {
        let sorted = self.sorted();
        let (count, reach) = (sorted.len(), (sorted.len().isqrt() / 2).max(2));
        let stake = |&row: &usize| {
            let (value, unit) = (self.values[row], self.units[row]);
            let first = sorted.partition_point(|other| *other < value);
            let end = sorted.partition_point(|other| *other <= value);
            let (low, high) = (
                first.saturating_sub(reach),
                (end - 1 + reach).min(count - 1),
            );
            // Values that span decades are even on a logarithmic scale.
            let width = match sorted[high] / sorted[low] {
                ratio if ratio > 0.0 && sorted[low].abs().min(sorted[high].abs()) > ZERO => {
                    (value * ratio.ln()).abs()
                }
                _ => sorted[high] - sorted[low],
            };
            let range = (width * count as f64 / (high - low) as f64).max(unit);
            let resolution = RESOLUTION * (value.abs() + 1e-3);
            let mut odds = range / unit.max(resolution);
            if end - first > 1 {
                odds = odds.min((count - 1) as f64 / (end - first - 1) as f64);
            }
            let bonus = if unit > COARSE * resolution {
                odds.ln().clamp(0.0, MOST_BONUS)
            } else {
                0.0
            };
            Stake {
                range,
                odds,
                resolution,
                bonus,
            }
        };
        rows.iter().map(stake).collect()
    }
}

/// The columns that vary, with each row once. Rows with fewer gaps come first, and are otherwise shuffled. Neither order
/// depends on that of the table, or on its units.
pub(in crate::models::laws) fn columns(sheet: &Sheet, tolerances: Option<&[f64]>) -> Vec<Column> {
    let rows = sample(sheet.count(), POOL);
    let each = in_pieces(sheet.width, 1, |place| {
        let raw: Vec<f64> = rows
            .iter()
            .map(|&row| sheet.row(row)[place.start])
            .collect();
        let rounding = tolerances.map(|all| Rounding::of_tolerance(all[place.start]));
        Column::new(place.start, &raw, rounding).map(|column| (column.signatures(), column))
    });
    let mut columns: Vec<(Vec<u64>, Column)> = each.into_iter().flatten().collect();
    let key = |row: &usize| {
        let gaps = columns
            .iter()
            .filter(|(_, column)| !column.present[*row])
            .count();
        (
            gaps,
            columns
                .iter()
                .fold(0, |sum: u64, (own, _)| sum.wrapping_add(own[*row])),
        )
    };
    let mut order: Vec<usize> = (0..rows.len()).collect();
    order.sort_by_cached_key(key);
    // Equal rows are now side by side, and would fill a sample.
    let mut different = order.clone();
    different.dedup_by_key(|row| key(row));
    if different.len() >= FEWEST_DIFFERENT {
        order = different;
    }
    for (signatures, column) in &mut columns {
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
    columns.sort_by(|a, b| {
        a.0.cmp(&b.0)
            .then_with(|| skew(&a.1).total_cmp(&skew(&b.1)))
    });
    columns.into_iter().map(|(_, column)| column).collect()
}
