//! Relations that the decimals of the points satisfy exactly, in integer arithmetic.
//!
//! No precision tells a zero from something merely small. And where no move is allowed, a witness must
//! itself be zero at the points, which no rounded coefficient achieves.

use dashu_int::IBig;
use dashu_int::ops::{BitTest, Gcd};

use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::numbers::scalar::{Scalar, WideFloat, exact};
use crate::points::AnyPoints;

/// The largest prime below 2³². Dependence modulo this is rare unless it is real.
const PRIME: u64 = 4_294_967_291;

/// The most bits in a minor, and the most products of words in the whole elimination.
const LIMITS: (f64, f64) = (30_000.0, 2e10);

/// Each coordinate as an integer times a power of ten.
type Decimal = (IBig, isize);

fn power(base: u64, exponent: u64) -> u64 {
    let bits = (0..u64::BITS - exponent.leading_zeros()).rev();
    bits.fold(1, |product, bit| {
        product * product % PRIME * if exponent >> bit & 1 == 1 { base } else { 1 } % PRIME
    })
}

/// If some term depends on those before it, modulo the prime: points on which those are independent.
fn independent_points(points: &[Vec<Decimal>], terms: &[PowerProduct]) -> Option<Vec<usize>> {
    let residue = |(digits, exponent): &Decimal| {
        let digits = i64::try_from(digits % IBig::from(PRIME)).unwrap_or(0);
        let scale = power(10, (*exponent as i64).rem_euclid(PRIME as i64 - 1) as u64);
        digits.rem_euclid(PRIME as i64) as u64 * scale % PRIME
    };
    let points: Vec<Vec<u64>> = (points.iter().map(|x| x.iter().map(residue).collect())).collect();
    let mut reduced: Vec<(usize, Vec<u64>)> = Vec::new();
    for term in terms {
        let value =
            |x: &Vec<u64>| (term.factors()).fold(1, |v, (j, a)| v * power(x[j], a.into()) % PRIME);
        let mut column: Vec<u64> = points.iter().map(value).collect();
        for (pivot, earlier) in &reduced {
            let share = PRIME - column[*pivot];
            (column.iter_mut().zip(earlier))
                .for_each(|(own, other)| *own = (*own + share * other) % PRIME);
        }
        let Some(pivot) = column.iter().position(|&value| value != 0) else {
            return Some(reduced.into_iter().map(|(pivot, _)| pivot).collect());
        };
        let inverse = power(column[pivot], PRIME - 2);
        reduced.push((
            pivot,
            column.iter().map(|value| value * inverse % PRIME).collect(),
        ));
    }
    None
}

/// The vector that k rows of k + 1 integers send to zero, if their leading minors are not zero.
/// This is Bareiss's elimination, whose divisions leave no remainder.
fn null_vector(mut rows: Vec<Vec<IBig>>) -> Vec<IBig> {
    let (k, mut last) = (rows.len(), IBig::ONE);
    for i in 0..k {
        let pivot = rows[i].clone();
        for (_, row) in rows.iter_mut().enumerate().filter(|(other, _)| *other != i) {
            for j in i + 1..=k {
                row[j] = (&row[j] * &pivot[i] - &row[i] * &pivot[j]) / &last;
            }
        }
        last = pivot[i].clone();
    }
    rows.iter().map(|row| -&row[k]).chain([last]).collect()
}

fn decimals(points: &dyn AnyPoints) -> Option<Vec<Vec<Decimal>>> {
    let decimal = |text: &String| Some(exact(text)?.into_repr().into_parts());
    let point = |p: usize| points.decimals(p).iter().map(decimal).collect();
    (0..points.count()).map(point).collect()
}

/// Whether the `terms` are surely independent at the points. If not, they are almost surely dependent.
pub(crate) fn are_independent(points: &dyn AnyPoints, terms: &[PowerProduct]) -> bool {
    decimals(points).is_some_and(|decimals| independent_points(&decimals, terms).is_none())
}

/// The relation with the earliest leading term among `terms`, with whole coefficients.
pub(crate) fn relation(
    points: &dyn AnyPoints,
    terms: &[PowerProduct],
) -> Option<Polynomial<WideFloat>> {
    let decimals = decimals(points)?;
    let chosen = independent_points(&decimals, terms)?;
    let (terms, k) = (&terms[..=chosen.len()], chosen.len() as f64);

    // A row times a power of ten is whole, and has the same null vector.
    let tens = |x: &[Decimal], term: &PowerProduct| -> isize {
        term.factors().map(|(j, a)| x[j].1 * a as isize).sum()
    };
    let least = |x: &[Decimal]| terms.iter().map(|term| tens(x, term)).min().unwrap_or(0);
    let size = |x: &Vec<Decimal>| {
        let bits = |term: &PowerProduct| {
            let digits: usize = term
                .factors()
                .map(|(j, a)| x[j].0.bit_len() * a as usize)
                .sum();
            digits as f64 + (tens(x, term) - least(x)) as f64 * std::f64::consts::LOG2_10
        };
        terms.iter().map(bits).fold(1.0, f64::max)
    };
    let bits = decimals.iter().map(size).fold(1.0, f64::max) * k;
    if bits > LIMITS.0 || k.powi(3) * (bits / 64.0).powi(2) > LIMITS.1 {
        return None;
    }
    let row = |x: &Vec<Decimal>| -> Vec<IBig> {
        let least = least(x);
        let value = |term: &PowerProduct| {
            let scale = IBig::from(10).pow((tens(x, term) - least) as usize);
            (term.factors()).fold(scale, |product, (j, a)| product * x[j].0.pow(a as usize))
        };
        terms.iter().map(value).collect()
    };
    let vector = null_vector(chosen.iter().map(|&p| row(&decimals[p])).collect());
    let value = |x: &Vec<Decimal>| row(x).iter().zip(&vector).map(|(a, b)| a * b).sum::<IBig>();
    if !decimals.iter().all(|x| value(x).is_zero()) {
        return None;
    }
    let leading = vector.last()?;
    let divisor =
        (vector.iter()).fold(leading.clone(), |all, c| all.gcd(c).into()) * leading.signum();
    let bits = vector.iter().map(IBig::bit_len).max()? as u32 + 128;
    let coefficient = |c: &IBig| WideFloat::from_decimal(&(c / &divisor).to_string(), bits);
    let coefficients: Vec<_> = vector.iter().map(coefficient).collect::<Option<_>>()?;
    Polynomial::new(points.variables(), terms.iter().zip(coefficients).rev()).ok()
}
