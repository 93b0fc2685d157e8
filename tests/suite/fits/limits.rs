//! Bad input, progress, and the limits on memory and precision.

use std::ops::ControlFlow::{Break, Continue};

use fastrand::Rng;
use stable_border_basis::{
    EmpiricalPoints, Error, FitLimit, FitProgress, PolynomialFit, Precision,
};

use super::{largest_difference, noisy_waves};
use crate::common::generate::scatter;

#[test]
fn bad_input_names_its_cause_and_place() {
    let points = [[0.0], [1.0], [2.0]];
    let weighted = |weights: &[f64]| {
        PolynomialFit::builder()
            .weights(weights)
            .compute(points, [1.0; 3])
            .unwrap_err()
    };
    assert_eq!(
        weighted(&[1.0; 2]),
        Error::WeightCount {
            expected: 3,
            found: 2
        }
    );
    assert_eq!(weighted(&[0.0; 3]), Error::ZeroWeights);
    for bad in [-1.0, f64::NAN, f64::INFINITY] {
        assert!(matches!(
            weighted(&[1.0, bad, 1.0]),
            Error::InvalidWeight { point: 1, .. }
        ));
    }
    assert_eq!(
        PolynomialFit::new(points, [1.0]),
        Err(Error::ValueCount {
            expected: 3,
            found: 1
        })
    );
    assert_eq!(
        PolynomialFit::new(points, [1.0, 2.0, f64::NAN]),
        Err(Error::InvalidValue { point: 2 })
    );
    assert_eq!(
        PolynomialFit::new(Vec::<[f64; 1]>::new(), []),
        Err(Error::NoPoints)
    );
    assert!(matches!(
        PolynomialFit::new([vec![0.0], vec![]], [1.0; 2]),
        Err(Error::RaggedRow { row: 1, .. })
    ));

    let line = PolynomialFit::new(points, [0.0, 1e10, 2e10]).unwrap();
    assert_eq!(
        line.evaluate([[0.0], [1e300]]),
        Err(Error::InvalidValue { point: 1 })
    );
    assert!(matches!(
        line.gradients([[0.0, 1.0]]),
        Err(Error::VariableCount { .. })
    ));
    assert!(matches!(
        line.standard_errors([[f64::NAN]]),
        Err(Error::InvalidCoordinate { .. })
    ));
}

#[test]
fn a_cancelled_fit_is_the_best_of_the_complete_degrees() {
    let mut rng = Rng::with_seed(1);
    let points = scatter(&mut rng, 300, 2);
    let values = noisy_waves(&mut rng, &points, 0.0);
    let until_five = |progress: FitProgress| {
        if progress.degree < 5 {
            Continue(())
        } else {
            Break(())
        }
    };
    let builder = PolynomialFit::builder();
    let cancelled = builder
        .compute_with_progress(&points, &values, until_five)
        .unwrap();
    assert_eq!(
        (cancelled.degree(), cancelled.limit()),
        (4, Some(FitLimit::Cancelled))
    );
    let at_once = builder
        .compute_with_progress(&points, &values, |_| Break(()))
        .unwrap();
    assert_eq!(at_once.degree(), 0);
    assert_eq!(
        builder
            .degree(6)
            .compute_with_progress(&points, &values, until_five),
        Err(Error::Cancelled)
    );
}

#[test]
fn the_memory_budget_limits_the_degree() {
    let mut rng = Rng::with_seed(2);
    let points = scatter(&mut rng, 5000, 2);
    let values = noisy_waves(&mut rng, &points, 0.0);
    let within = |bytes| PolynomialFit::builder().memory_budget(bytes);
    let fit = within(12 << 20).compute(&points, &values).unwrap();
    assert_eq!(fit.limit(), Some(FitLimit::Memory));
    assert!((4..12).contains(&fit.degree()));
    for builder in [within(1000), within(12 << 20).degree(20)] {
        assert!(matches!(
            builder.compute(&points, &values),
            Err(Error::MemoryBudget { .. })
        ));
    }
}

#[test]
fn a_wide_table_stops_before_its_terms_explode() {
    let mut rng = Rng::with_seed(3);
    let points = scatter(&mut rng, 2100, 70);
    let values: Vec<f64> = points
        .iter()
        .map(|point| point.iter().sum::<f64>() + point[0] * point[1])
        .collect();
    let fit = PolynomialFit::new(&points, &values).unwrap();
    assert_eq!((fit.degree(), fit.limit()), (1, Some(FitLimit::Terms)));
    let few_rows = PolynomialFit::new(&points[..20], &values[..20]).unwrap();
    assert_eq!((few_rows.degree(), few_rows.limit()), (0, None));
}

/// Exact inputs that span twelve decades, on which the recurrence loses all the digits of f64.
pub fn over_many_decades() -> (EmpiricalPoints, Vec<f64>) {
    let inputs = (0..40).map(f64::from).chain([1e6, 1e12]);
    let rows: Vec<[f64; 1]> = inputs.map(|x| [x]).collect();
    let values = rows.iter().map(|[x]| (x / 9.0).sin()).collect();
    (EmpiricalPoints::new(rows, [0.0]).unwrap(), values)
}

#[test]
fn precision_rises_where_the_recurrence_needs_it() {
    let (points, values) = over_many_decades();
    let builder = PolynomialFit::builder().degree(12);
    let fit = builder.compute(&points, &values).unwrap();
    assert!(fit.polynomial().unwrap().1.precision > 104 && fit.order_ideal().len() == 13);
    assert!(largest_difference(&fit.evaluate(&points).unwrap(), &values) < 1e-5);
    let fixed = builder
        .precision(Precision::Fixed)
        .compute(&points, &values);
    assert!(
        matches!(fixed, Err(Error::InsufficientPrecision { bits: 53, .. })),
        "{fixed:?}"
    );
}

#[cfg(feature = "parallel")]
#[test]
fn the_number_of_threads_changes_no_bit() {
    let mut rng = Rng::with_seed(4);
    let points = scatter(&mut rng, 5000, 3);
    let values = noisy_waves(&mut rng, &points, 0.01);
    let on_threads = |threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| PolynomialFit::new(&points, &values).unwrap())
    };
    assert_eq!(on_threads(1), on_threads(3));
}
