//! The paper's dense matrices where monomials cancel.

use stable_border_basis::first_order::LeastSquares;
use stable_border_basis::{
    Decision, EmpiricalPoints, Error, OrderIdeal, PowerProduct, StableOrderIdeal,
};

/// Holds ‖ê‖ of each step against SOI, which measures it in an orthonormal basis.
fn check_every_step(points: &EmpiricalPoints) {
    let ideal = StableOrderIdeal::builder()
        .measure_perturbations(true)
        .compute(points)
        .unwrap();
    let threshold = points.tolerance()[0] * ((points.count() * points.variables()) as f64).sqrt();
    let mut accepted = vec![PowerProduct::one(points.variables())];
    for step in ideal.steps() {
        let fit =
            LeastSquares::new(&OrderIdeal::new(&accepted).unwrap(), &step.term, points).unwrap();
        let found = fit.minimal_perturbation().norm() / threshold;
        approx::assert_relative_eq!(found, step.perturbation.unwrap(), max_relative = 1e-4);
        if step.decision == Decision::Accepted {
            accepted.push(step.term.clone());
        }
    }
}

#[test]
fn the_shortest_move_is_right_far_from_the_origin() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for offset in [0.0, 10.0, 1e6] {
        let rows = (0..20).map(|_| [offset + rng.f64(), offset + rng.f64()]);
        check_every_step(&EmpiricalPoints::new(rows, [1e-5; 2]).unwrap());
    }
}

#[test]
fn the_shortest_move_is_right_where_the_rank_is_low() {
    let grid = (0..9).map(|i| [f64::from(i % 3), f64::from(i / 3)]);
    check_every_step(&EmpiricalPoints::new(grid, [1e-3; 2]).unwrap());
    let sparse = [[1.0, 0.0], [0.0, 3.0], [0.0, 4.0], [0.0, 4.0]];
    check_every_step(&EmpiricalPoints::new(sparse, [1e-3; 2]).unwrap());
}

#[test]
fn dependent_terms_and_overflow_are_refused() {
    let order_ideal = OrderIdeal::factor_closure([[2]]).unwrap();
    let fit = |rows: [[f64; 1]; 4]| {
        LeastSquares::new(
            &order_ideal,
            &[3].into(),
            &EmpiricalPoints::new(rows, [0.1]).unwrap(),
        )
    };
    assert!(
        matches!(fit([[1.0], [2.0], [1.0], [2.0]]), Err(Error::DependentTerm { term, .. }) if term == "x²")
    );
    assert!(matches!(
        fit([[1e200], [2e200], [3e200], [5e200]]),
        Err(Error::CoefficientRange { .. })
    ));
}
