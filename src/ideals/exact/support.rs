//! Which coefficients of a least-squares fit are not zero, for the points as typed.
//!
//! Rounding leaves a zero coefficient as noise, and no precision tells that from a small coefficient. So the fit is repeated
//! modulo randomly drawn primes. A coefficient with a residue other than zero is surely not zero. One that is zero
//! modulo three primes is taken as zero, which is wrong with a chance of about 10⁻²⁰.

use std::sync::OnceLock;

use faer::Mat;

use super::residues::{Recipe, Residues};
use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::power_product::PowerProduct;
use crate::ideals::target::Target;
use crate::numbers::linalg::{Columns, column, column_mut};
use crate::numbers::modular::{Prime, eliminate, eliminate_further};
use crate::points::AnyPoints;

/// The primes that must agree on a zero.
const WITNESSES: usize = 3;

/// The primes that are tried at most. One is of no use if it divides a minor, as every prime does for dependent terms.
const ATTEMPTS: usize = 2 * WITNESSES;

/// The points whose values are held at a time.
const POINTS_AT_A_TIME: usize = 1024;

/// For each term of a fit, whether its coefficient may be other than zero.
pub(crate) type Support = Vec<bool>;

/// The supports of fits with these `lengths`, from the `images` of their coefficients modulo one prime after another.
fn supports(lengths: &[usize], mut images: impl Iterator<Item = Vec<Vec<f64>>>) -> Vec<Support> {
    let filled = |value: bool| lengths.iter().map(|&length| vec![value; length]).collect();
    let mut supports: Vec<Support> = filled(false);
    for _ in 0..WITNESSES {
        if supports.iter().flatten().all(|&is_used| is_used) {
            break;
        }
        let Some(image) = images.next() else {
            return filled(true);
        };
        for (is_used, residue) in supports.iter_mut().flatten().zip(image.iter().flatten()) {
            *is_used |= *residue != 0.0;
        }
    }
    supports
}

/// The support of each target's least-squares fit by the `terms`. The `targets` come by rising length of their fits.
pub(crate) fn relation_supports(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
    targets: &[Target],
) -> Vec<Support> {
    let mut all_terms: Vec<&PowerProduct> = terms.iter().collect();
    all_terms.extend(targets.iter().map(|target| &target.term));
    let recipe = Recipe::new(&all_terms);
    let lengths: Vec<usize> = targets.iter().map(|target| target.fitted_by).collect();
    let interpolates = lengths.iter().all(|&length| length == points.count());
    let image = |residues: Residues| {
        let every_point: Vec<usize> = (0..points.count()).collect();
        // Interpolation needs no normal equations, unless the order of the points gives it a zero pivot.
        if interpolates
            && let Some(fits) = solve(
                residues.table(&recipe, &every_point),
                &lengths,
                residues.prime,
            )
        {
            return Some(fits);
        }
        let mut equations = Columns::zeros(all_terms.len(), terms.len(), f64::MANTISSA_DIGITS);
        for some_points in every_point.chunks(POINTS_AT_A_TIME) {
            let values = residues.table(&recipe, some_points);
            let of_terms = values.view().subrows(0, terms.len());
            residues
                .prime
                .add_product(equations.view_mut(), values.view(), of_terms.transpose());
        }
        solve(equations, &lengths, residues.prime)
    };
    supports(
        &lengths,
        Residues::as_typed(points).take(ATTEMPTS).filter_map(image),
    )
}

/// The `equations` have a row for each term and then for each target. Gives each target's solution of as many equations
/// as its fit has terms, by the rising `lengths`.
fn solve(mut equations: Columns<f64>, lengths: &[usize], prime: Prime) -> Option<Vec<Vec<f64>>> {
    let terms = equations.width();
    let mut fits = Vec::with_capacity(lengths.len());
    let mut solved = 0;
    for (target, &length) in lengths.iter().enumerate() {
        if length > solved {
            eliminate_further(equations.view_mut().subcols_mut(0, length), solved, prime)?;
            solved = length;
        }
        fits.push(
            (0..length)
                .map(|term| equations.column(term)[terms + target])
                .collect(),
        );
    }
    Some(fits)
}

/// The values to interpolate, as decimals.
pub(crate) enum Values<'a> {
    /// One for each point.
    Listed(Vec<String>),
    /// The values of a polynomial with these terms and coefficients.
    OfPolynomial(Vec<(&'a PowerProduct, String)>),
}

impl Values<'_> {
    fn modulo(&self, residues: &Residues) -> Vec<f64> {
        let prime = residues.prime;
        match self {
            Self::Listed(values) => values
                .iter()
                .map(|text| prime.decimal_residue(text))
                .collect(),
            Self::OfPolynomial(terms) => {
                let mut sums = vec![0.0; residues.count()];
                for (term, coefficient) in terms {
                    let coefficient = prime.decimal_residue(coefficient);
                    for (sum, value) in sums.iter_mut().zip(residues.values(term)) {
                        *sum = prime.reduce(*sum + coefficient * value);
                    }
                }
                sums
            }
        }
    }
}

/// The supports of interpolants on one quotient basis. Each prime's work on the basis is done once.
#[derive(Default)]
pub(crate) struct InterpolantSupports {
    inverses: [OnceLock<Option<Inverse>>; ATTEMPTS],
}

impl InterpolantSupports {
    /// The support, in deglex, of the polynomial on the `order_ideal` that takes the `values`. Every call has the same
    /// points and order ideal.
    pub fn of(
        &self,
        points: &dyn AnyPoints,
        order_ideal: &OrderIdeal,
        values: &Values<'_>,
    ) -> Support {
        let image = |attempt: usize| {
            let slot = &self.inverses[attempt];
            // The work waits for other threads, so it is done outside the lock.
            if slot.get().is_none() {
                let terms = in_deglex(order_ideal.iter().cloned());
                let inverse = Inverse::new(Residues::as_typed(points).nth(attempt)?, &terms);
                slot.get_or_init(|| inverse);
            }
            Some(vec![slot.get()?.as_ref()?.coefficients(values)])
        };
        supports(&[order_ideal.len()], (0..ATTEMPTS).filter_map(image)).swap_remove(0)
    }
}

/// The map from values at the points to coefficients, modulo one prime and up to sign.
struct Inverse {
    residues: Residues,
    /// A row for each point, and a column for each term.
    matrix: Mat<f64>,
}

impl Inverse {
    /// Solves the normal equations for the indicator of each point. Their pivots do not depend on the order of the points.
    fn new(residues: Residues, terms: &[PowerProduct]) -> Option<Self> {
        let count = terms.len();
        let every_point: Vec<usize> = (0..count).collect();
        let values = residues.table(
            &Recipe::new(&terms.iter().collect::<Vec<_>>()),
            &every_point,
        );
        let mut equations = Columns::zeros(2 * count, count, f64::MANTISSA_DIGITS);
        let (gram, mut indicators) = equations.view_mut().split_at_row_mut(count);
        residues
            .prime
            .add_product(gram, values.view(), values.view().transpose());
        indicators.copy_from(values.view().transpose());
        eliminate(equations.view_mut(), residues.prime)?;
        Some(Self {
            matrix: equations.view().subrows(count, count).to_owned(),
            residues,
        })
    }

    fn coefficients(&self, values: &Values<'_>) -> Vec<f64> {
        let values = values.modulo(&self.residues);
        let mut coefficients = vec![0.0; values.len()];
        self.residues.prime.add_product(
            column_mut(&mut coefficients),
            self.matrix.transpose(),
            column(&values),
        );
        coefficients
    }
}
