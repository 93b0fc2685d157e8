//! Defining identities and invariances, with one body for f64 and for 256 bits.

use crate::common::{Sample, Wide, decisions};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use stable_border_basis::first_order::LeastSquares;
use stable_border_basis::{
    Decision, EmpiricalPoints, Norm, OrderIdeal, PowerProduct, Scalar, StableOrderIdeal, TermOrder,
};

/// Coordinates in hundredths.
#[derive(Clone, Debug)]
struct Input {
    rows: Vec<Vec<i64>>,
    tolerance: i64,
    order: TermOrder,
}

impl Input {
    fn points<T: Scalar>(&self, exponent: i32) -> EmpiricalPoints<T> {
        let rows = self.rows.iter().map(|row| {
            row.iter()
                .map(|x| format!("{x}e{}", exponent - 2))
                .collect()
        });
        let tolerance = vec![format!("{}e{}", self.tolerance, exponent - 4); self.rows[0].len()];
        Sample {
            rows: rows.collect(),
            tolerance,
        }
        .points(256.min(*T::PRECISIONS.end()))
    }

    fn run<T: Scalar>(&self, exponent: i32) -> StableOrderIdeal<T> {
        StableOrderIdeal::builder()
            .term_order(self.order)
            .compute(&self.points(exponent))
            .unwrap()
    }
}

fn input() -> impl Strategy<Value = Input> {
    let rows = (1..4usize)
        .prop_flat_map(|n| prop::collection::vec(prop::collection::vec(-200..200i64, n), 2..9));
    let order = prop::sample::select(vec![
        TermOrder::DegLex,
        TermOrder::DegRevLex,
        TermOrder::Lex,
    ]);
    (rows, 1..900i64, order).prop_map(|(rows, tolerance, order)| Input {
        rows,
        tolerance,
        order,
    })
}

fn agrees_with_the_reference<T: Scalar>(input: &Input) {
    let reference =
        crate::common::dense::soi(&input.points::<Wide>(0), input.order, Norm::Euclidean);
    let expected: Vec<_> = reference
        .into_iter()
        .map(|step| (step.term, step.ratio > 1.0))
        .collect();
    assert_eq!(decisions(&input.run::<T>(0)), expected);
}

fn is_factor_closed<T: Scalar>(input: &Input) {
    let ideal = input.run::<T>(0);
    let closure = OrderIdeal::factor_closure(ideal.order_ideal().terms().to_vec()).unwrap();
    assert_eq!(&closure, ideal.order_ideal());
    let mut corners = ideal.corners().to_vec();
    corners.sort_by(|a, b| TermOrder::DegLex.compare(a, b));
    assert_eq!(corners, closure.corners());
}

fn border_polynomials_vanish<T: Scalar>(input: &Input) {
    let ideal = input.run::<T>(0);
    let points = input.points::<T>(0);
    let basis = ideal.border_basis();
    assert_eq!(
        basis.is_ok(),
        ideal.is_quotient_basis() && points.overlap().is_none()
    );
    for polynomial in basis.iter().flat_map(|basis| basis.polynomials()) {
        let size: f64 = polynomial
            .terms()
            .map(|(term, c)| c.to_f64().abs() * 2f64.powi(term.degree() as i32))
            .sum();
        for point in points.iter() {
            let value = polynomial.evaluate(point).unwrap().to_f64().abs();
            assert!(
                value < size * 0.5f64.powi(points.precision() as i32 - 16),
                "{polynomial}: {value}"
            );
        }
    }
}

fn ignores_order_origin_and_scale<T: Scalar>(input: &Input) {
    let expected = decisions(&input.run::<T>(0));
    let mut changed = input.clone();
    changed.rows.rotate_left(1);
    changed.rows.swap(0, 1);
    assert_eq!(decisions(&changed.run::<T>(0)), expected);
    for x in changed.rows.iter_mut().flatten() {
        *x += 1_234_567;
    }
    assert_eq!(decisions(&changed.run::<T>(0)), expected);
    for exponent in [-60, 1, 60] {
        assert_eq!(decisions(&input.run::<T>(exponent)), expected);
    }
}

/// The first-order parts against finite differences, and ê against the fast path.
fn first_order_parts_are_derivatives<T: Scalar>(input: &Input) {
    const STEP: f64 = 1e-6;
    let points = input.points::<T>(0);
    let builder = StableOrderIdeal::builder()
        .max_degree(2)
        .measure_perturbations(true);
    let ideal = builder.compute(&points).unwrap();
    let s = points.count();
    let n = points.variables();
    let bits = points.precision();
    let mut terms = vec![PowerProduct::one(n)];
    for step in ideal.steps().iter().take(4) {
        let so_far = OrderIdeal::new(terms.clone()).unwrap();
        let fit = LeastSquares::new(&so_far, &step.term, &points).unwrap();
        let threshold = ((s * n) as f64).sqrt() * points.tolerance()[0].to_f64();
        let length = fit.minimal_perturbation().map(|e| e.to_f64()).norm();
        approx::assert_relative_eq!(
            length / threshold,
            step.perturbation.unwrap(),
            max_relative = 1e-5,
            epsilon = 1e-7
        );
        let e = (s * n + terms.len()) / 2 % (s * n);
        let [ahead, behind] = [STEP, -STEP].map(|by| {
            let mut rows: Vec<Vec<T>> = points.iter().map(<[T]>::to_vec).collect();
            rows[e % s][e / s] += &T::from_f64(by, bits);
            LeastSquares::new(
                &so_far,
                &step.term,
                &EmpiricalPoints::new(rows, points.tolerance()).unwrap(),
            )
            .unwrap()
        });
        for part in [LeastSquares::residual, LeastSquares::solution] {
            let values = |fit: &LeastSquares<T>| part(fit).degree_zero.map(|value| value.to_f64());
            let slope = part(&fit).degree_one.column(e).map(|value| value.to_f64());
            approx::assert_relative_eq!(
                (values(&ahead) - values(&behind)) / (2.0 * STEP),
                slope,
                max_relative = 1e-4,
                epsilon = 1e-5
            );
        }
        if step.decision == Decision::Accepted {
            terms.push(step.term.clone());
        }
    }
}

macro_rules! on_both_scalars {
    ($($property:ident),*) => {
        mod both_scalars {
            use super::*;
            proptest! {
                #![proptest_config(ProptestConfig { cases: 32, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..ProptestConfig::default() })]
                $(#[test]
                fn $property(input in input()) {
                    super::$property::<f64>(&input);
                    super::$property::<Wide>(&input);
                })*
            }
        }
    };
}

on_both_scalars!(
    agrees_with_the_reference,
    is_factor_closed,
    border_polynomials_vanish,
    ignores_order_origin_and_scale,
    first_order_parts_are_derivatives
);
