//! What an explanation is worth: the nats that it saves on the rows, less those that it takes to state.
//!
//! Without it, the columns are taken as unrelated, which is what shuffling each by itself makes them. A row then
//! saves, in each direction that the explanation fixes, the logarithm of how much closer it is than a shuffled
//! row. No unit enters, so laws and shapes share the scale.

use crate::algebra::polynomial::Polynomial;
use crate::error::Result;
use crate::models::equations::{ErrorBars, Variety};
use crate::models::laws::{Closeness, Law, Laws};
use crate::models::pieces::Pieces;
use crate::models::pieces::locus::{Implicit, Locus, Probe};
use crate::models::pieces::result::Fit;
use crate::models::shapes::Shape;
use crate::models::statistics::{mean, median};
use crate::numbers::random::Random;
use crate::points::sample;

/// The real rows that an explanation is tried on.
const REAL_ROWS: usize = 1000;

/// The shuffled rows are fewer, since only their median miss counts and their feet are dear.
const SHUFFLED_ROWS: usize = 128;

/// The standard deviation of a normal distribution, over the median of its size.
const DEVIATION: f64 = 1.48;

/// A fit that is this much closer than chance is exact. The search for pieces tells no closer ones apart.
const MOST_CLOSENESS: f64 = 1e5;

/// A coefficient differs from zero at so many standard errors.
const SIGNIFICANT: f64 = 3.0;

/// Two explanations say about the same unless one saves so many nats more for each row.
const FAR_BETTER: f64 = 1.0;

/// The worth of an explanation.
#[derive(Clone, Copy, Default)]
pub(super) struct Worth {
    /// The nats that it saves on all rows.
    saved: f64,
    /// That saving less its costs.
    net: f64,
    /// The rows times the directions that it fixes in each.
    fixed: usize,
}

/// The rows of a table, in which NaN marks a gap.
pub(super) struct Judge<'a> {
    rows: Vec<&'a [f64]>,
    shuffled: Vec<Vec<f64>>,
    /// The number of columns that hold one value.
    constant: usize,
}

/// ln of the size of the `shuffled` misses over that of the `real` ones, unless there are none.
fn closer(real: impl Iterator<Item = f64>, shuffled: impl Iterator<Item = f64>) -> Option<f64> {
    let by_chance = DEVIATION * median(shuffled.filter(|miss| !miss.is_nan()).map(f64::abs));
    let real_miss = mean(real.filter(|miss| miss.is_finite()).map(|miss| miss * miss)).sqrt();
    Some((by_chance / real_miss).clamp(1.0, MOST_CLOSENESS).ln()).filter(|nats| !nats.is_nan())
}

/// The terms of an `equation`, less those that the rows show to be zero. Where the shape is open, they show nothing.
fn needed_terms(equation: &Polynomial, bars: &ErrorBars) -> usize {
    let mut needed = 0;
    for ((_, coefficient), error) in equation.terms().zip(bars.standard_errors()) {
        needed += usize::from(bars.leaves_shape_open() || coefficient.abs() > SIGNIFICANT * error);
    }
    needed.max(1)
}

/// A zero set, as far as the measure needs it.
#[derive(Clone, Copy)]
enum Set<'a> {
    Named(&'a Shape),
    Other(&'a Variety),
}

impl Set<'_> {
    fn codimension(self) -> usize {
        match self {
            Self::Named(shape) => shape.origin().len() - shape.kind().dimension(),
            Self::Other(variety) => variety.origin().len() - variety.dimension(),
        }
    }

    /// Dependent equations are tied to each other, so only a codimension's worth of them counts.
    fn parameters(self) -> usize {
        match self {
            Self::Named(shape) => shape
                .kind()
                .form()
                .traits()
                .free(shape.origin().len())
                .len(),
            Self::Other(variety) => {
                let equations = variety.equations().iter().zip(variety.error_bars());
                equations
                    .rev()
                    .take(self.codimension())
                    .map(|(equation, bars)| needed_terms(equation, bars) - 1)
                    .sum()
            }
        }
    }

    /// For each row, the way to it from the set. For equations that is to first order, as it is for laws.
    fn misses(self, rows: &[impl AsRef<[f64]>]) -> Result<Vec<Vec<f64>>> {
        let mut misses = Vec::new();
        match self {
            Self::Named(shape) => {
                for (row, foot) in rows.iter().zip(shape.project(rows)?.feet()) {
                    misses.push(
                        row.as_ref()
                            .iter()
                            .zip(foot)
                            .map(|(x, foot)| x - foot)
                            .collect(),
                    );
                }
            }
            Self::Other(variety) => {
                let locus = Locus::Implicit(Implicit::of_variety(variety));
                let probe = &mut Probe::new(variety.origin().len());
                for row in rows {
                    locus.square_distance(row.as_ref(), probe);
                    misses.push(probe.residual.clone());
                }
            }
        }
        Ok(misses)
    }
}

impl Worth {
    /// How many times closer a row is than a shuffled one, in a typical direction.
    pub fn closeness(self) -> f64 {
        (self.saved / self.fixed.max(1) as f64).exp()
    }

    /// Adds so many `rows` that save so many `nats` in each of so many `directions`. A parameter costs what a row
    /// saves in one, and the digits that more rows give it.
    fn add(&mut self, rows: usize, nats: f64, directions: usize, parameters: usize) {
        let saved = (rows * directions) as f64 * nats;
        self.saved += saved;
        self.fixed += rows * directions;
        self.net += saved - parameters as f64 * (nats + (rows.max(1) as f64).ln() / 2.0);
    }

    /// Pays for saying which `part` of the `whole` each row belongs to.
    fn pay_for(&mut self, part: usize, whole: usize) {
        self.net -= part as f64 * (whole as f64 / part.max(1) as f64).ln();
    }
}

impl<'a> Judge<'a> {
    pub fn new(rows: Vec<&'a [f64]>) -> Self {
        let random = &mut Random::with_seed(0);
        let width = rows[0].len();
        let shuffled = (0..SHUFFLED_ROWS)
            .map(|_| {
                (0..width)
                    .map(|j| rows[random.below(rows.len())][j])
                    .collect()
            })
            .collect();
        Self {
            constant: (0..width)
                .filter(|&j| rows.iter().all(|row| row[j] == rows[0][j]))
                .count(),
            shuffled,
            rows,
        }
    }

    fn some_of(&self, members: &[usize]) -> Vec<&'a [f64]> {
        sample(members.len(), REAL_ROWS)
            .into_iter()
            .map(|i| self.rows[members[i]])
            .collect()
    }

    fn all_but(&self, outliers: &[usize]) -> Vec<usize> {
        (0..self.rows.len())
            .filter(|row| outliers.binary_search(row).is_err())
            .collect()
    }

    /// Adds a zero set. Its misses are compared column by column, as one column
    /// in a large unit would otherwise speak for all directions.
    fn add_set(&self, worth: &mut Worth, members: &[usize], set: Set<'_>) -> Result<()> {
        let real = set.misses(&self.some_of(members))?;
        let shuffled = set.misses(&self.shuffled)?;
        let along = |j: usize| {
            closer(
                real.iter().map(|miss| miss[j]),
                shuffled.iter().map(|miss| miss[j]),
            )
        };
        let nats: Vec<f64> = (0..self.rows[0].len()).filter_map(along).collect();
        let directions = set.codimension().saturating_sub(self.constant);
        worth.add(
            members.len(),
            if nats.is_empty() { 0.0 } else { mean(nats) },
            directions,
            set.parameters(),
        );
        worth.pay_for(members.len(), self.rows.len());
        Ok(())
    }

    pub fn variables(&self) -> usize {
        self.rows[0].len()
    }

    pub fn some_rows(&self) -> Vec<&'a [f64]> {
        self.some_of(&self.all_but(&[]))
    }

    pub fn is_far_better(&self, worth: Worth, other: Worth) -> bool {
        worth.net > other.net + FAR_BETTER * self.rows.len() as f64
    }

    /// The worth of the `shape`, if the `variety` has one.
    pub fn of_equations(&self, variety: &Variety, shape: Option<&Shape>) -> Result<Worth> {
        let mut worth = Worth::default();
        let members = self.all_but(variety.outliers());
        self.add_set(
            &mut worth,
            &members,
            shape.map_or(Set::Other(variety), Set::Named),
        )?;
        Ok(worth)
    }

    pub fn of_pieces(&self, scene: &Pieces) -> Result<Worth> {
        let mut worth = Worth::default();
        for piece in scene.pieces() {
            let set = match &piece.fit {
                Fit::Shape(shape) => Set::Named(shape),
                Fit::Variety(variety) => Set::Other(variety),
            };
            self.add_set(&mut worth, piece.members(), set)?;
        }
        worth.pay_for(scene.outliers().len(), self.rows.len());
        Ok(worth)
    }

    fn add_law(&self, worth: &mut Worth, law: &Law) -> Result<()> {
        let real = self.some_of(&self.all_but(law.outliers()));
        let kept = law.rows() - law.outliers().len();
        let nats = match law.closeness() {
            Closeness::Exact => Some(MOST_CLOSENESS.ln()),
            _ => closer(
                law.distances(real)?.into_iter(),
                law.distances(&self.shuffled)?.into_iter(),
            ),
        };
        worth.add(
            kept,
            nats.unwrap_or(0.0),
            1,
            law.polynomial().terms().len() - 1,
        );
        worth.pay_for(kept, law.rows());
        worth.pay_for(law.outliers().len(), law.rows());
        Ok(())
    }

    pub fn of_laws(&self, laws: &Laws) -> Result<Worth> {
        let mut worth = Worth::default();
        for law in laws.iter() {
            self.add_law(&mut worth, law)?;
        }
        Ok(worth)
    }
}
