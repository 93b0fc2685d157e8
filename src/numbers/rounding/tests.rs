//! The estimates against true errors, which the same computation at 256 bits reveals.

use fastrand::Rng;

use super::SAFETY;
use crate::ideals::orthogonal::Basis;
use crate::numbers::scalar::{DoubleDouble, Fixed256, Magnitude, Scalar, narrowed};
use crate::points::EmpiricalPoints;
use crate::{OrderIdeal, PowerProduct};

/// The family on which the estimate is known to be gloomy.
const CLUSTERS: usize = 4;

fn families() -> Vec<EmpiricalPoints> {
    let mut rng = Rng::with_seed(1);
    let mut family = |point: fn(f64, f64) -> [f64; 2]| {
        let rows: Vec<_> = (0..60).map(|_| point(rng.f64(), rng.f64())).collect();
        EmpiricalPoints::new(rows, [1e-3; 2]).unwrap()
    };
    vec![
        family(|a, b| [a, b]),
        family(|a, b| [a + 1e5, b - 1e3]),
        family(|a, b| [(1.0 + 0.01 * b) * (6.0 * a).cos(), (6.0 * a).sin()]),
        family(|a, b| [a.ln(), b.ln()]),
        family(|a, b| [(3.0 * a).round() + 0.01 * a, (2.0 * b).round() + 0.01 * b]),
    ]
}

fn basis<T: Scalar>(points: &EmpiricalPoints, terms: &[PowerProduct], bits: u32) -> Basis<T> {
    let points = crate::points::in_scalar::<T>(points, bits).unwrap();
    let mut basis = Basis::new(&points, terms.len()).with_gradients(points.tolerance());
    basis.extend(terms, 1e-3);
    basis
}

fn distance<T: Scalar>(found: &[T], exact: &[Fixed256]) -> Magnitude {
    let errors = found.iter().zip(exact);
    Magnitude::norm(errors.map(|(a, b)| Magnitude::of(&(narrowed::<T, Fixed256>(a, 256, 0) - b))))
}

fn estimates_hold<T: Scalar>(bits: u32) {
    let terms = OrderIdeal::factor_closure((0..10).map(|a| [a, 9 - a])).unwrap();
    for (family, points) in families().iter().enumerate() {
        let exact = basis::<Fixed256>(points, terms.terms(), 256);
        for k in [6, 20, 40, 55] {
            let found = basis::<T>(points, &terms.terms()[..k], bits);
            let last = found.len() - 1;
            let values = (0..=last).map(|i| distance(found.values_of(i), exact.values_of(i)));
            let values = (values.fold(Magnitude::ZERO, Magnitude::max) / found.error()).to_f64();
            let slopes = distance(found.gradient_of(last), exact.gradient_of(last));
            let slopes = (slopes / (found.error() * found.steepness()[last])).to_f64();
            // An estimate that is far too large would hold too, and cost precision for nothing.
            let least = if family == CLUSTERS { 1e-6 } else { 1e-4 };
            assert!(
                (least..SAFETY / 4.0).contains(&values),
                "{family}, {k}: {values}"
            );
            assert!(slopes < SAFETY / 4.0, "{family}, {k}: {slopes}");
        }
    }
}

#[test]
fn the_errors_of_values_and_gradients_are_within_their_estimates() {
    estimates_hold::<f64>(53);
    estimates_hold::<DoubleDouble>(DoubleDouble::BITS);
}
