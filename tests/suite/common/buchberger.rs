//! The ideal of points by Buchberger's algorithm, with no linear algebra and no primes.
//!
//! The ideals of different points are coprime, so that of all the points is their product.

use num_traits::{One, Zero};
use stable_border_basis::{BigRational, PowerProduct, RationalPoints, TermOrder};

/// Terms in falling order, with coefficients that are not zero.
pub type Terms = Vec<(PowerProduct, BigRational)>;

fn combine(a: &PowerProduct, b: &PowerProduct, rule: fn(u32, u32) -> u32) -> PowerProduct {
    let pairs = a.exponents().iter().zip(b.exponents());
    pairs.map(|(&a, &b)| rule(a, b)).collect::<Vec<_>>().into()
}

/// `sum + factor · shift · other`.
fn add_multiple(
    mut sum: Terms,
    factor: &BigRational,
    shift: &PowerProduct,
    other: &Terms,
    order: TermOrder,
) -> Terms {
    for (term, coefficient) in other {
        let term = combine(term, shift, |a, b| a + b);
        match sum.binary_search_by(|(listed, _)| order.compare(&term, listed)) {
            Ok(place) => sum[place].1 += factor * coefficient,
            Err(place) => sum.insert(place, (term, factor * coefficient)),
        }
    }
    sum.retain(|(_, coefficient)| !coefficient.is_zero());
    sum
}

/// The remainder on division by the monic polynomials of the `basis`, made monic itself.
fn reduced(mut polynomial: Terms, basis: &[Terms], order: TermOrder) -> Terms {
    let mut place = 0;
    while let Some((term, coefficient)) = polynomial.get(place).cloned() {
        match basis.iter().find(|divisor| divisor[0].0.divides(&term)) {
            Some(divisor) => {
                let shift = combine(&term, &divisor[0].0, |a, b| a - b);
                polynomial = add_multiple(polynomial, &-coefficient, &shift, divisor, order);
            }
            None => place += 1,
        }
    }
    for place in (0..polynomial.len()).rev() {
        polynomial[place].1 = &polynomial[place].1 / &polynomial[0].1;
    }
    polynomial
}

fn groebner_basis(mut pending: Vec<Terms>, order: TermOrder) -> Vec<Terms> {
    let mut basis: Vec<Terms> = Vec::new();
    loop {
        pending.retain(|polynomial| !polynomial.is_empty());
        pending.sort_by(|a, b| order.compare(&b[0].0, &a[0].0));
        let Some(next) = pending.pop() else { break };
        let new = reduced(next, &basis, order);
        if new.is_empty() {
            continue;
        }
        for old in &basis {
            let multiple = combine(&new[0].0, &old[0].0, u32::max);
            let shift = |polynomial: &Terms| combine(&multiple, &polynomial[0].0, |a, b| a - b);
            let half = add_multiple(Vec::new(), &BigRational::one(), &shift(&new), &new, order);
            pending.push(add_multiple(
                half,
                &-BigRational::one(),
                &shift(old),
                old,
                order,
            ));
        }
        basis.push(new);
    }
    basis.sort_by(|a, b| order.compare(&a[0].0, &b[0].0));
    let mut minimal: Vec<Terms> = Vec::new();
    for polynomial in basis {
        if !minimal
            .iter()
            .any(|earlier| earlier[0].0.divides(&polynomial[0].0))
        {
            minimal.push(reduced(polynomial, &minimal, order));
        }
    }
    minimal
}

/// The reduced Gröbner basis, by rising leading term.
pub fn ideal_of_points(points: &RationalPoints, order: TermOrder) -> Vec<Terms> {
    let one = PowerProduct::one(points.variables());
    let mut basis = vec![vec![(one.clone(), BigRational::one())]];
    for point in points {
        let mut products = Vec::new();
        for polynomial in &basis {
            for (variable, coordinate) in point.iter().enumerate() {
                let mut exponents = vec![0; point.len()];
                exponents[variable] = 1;
                let raised = add_multiple(
                    Vec::new(),
                    &BigRational::one(),
                    &exponents.into(),
                    polynomial,
                    order,
                );
                products.push(add_multiple(raised, &-coordinate, &one, polynomial, order));
            }
        }
        basis = groebner_basis(products, order);
    }
    basis
}
