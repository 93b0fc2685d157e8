//! The most stable quotient basis.

use std::collections::HashSet;
use std::ops::ControlFlow;

use fastrand::Rng;
use stable_border_basis::{
    Builder, EmpiricalPoints, Error, OrderIdeal, PowerProduct, Selection, StableOrderIdeal, certify,
};

use super::certificate::breaks;
use crate::common::{Sample, Wide, generate};

fn builder() -> Builder {
    StableOrderIdeal::builder().selection(Selection::MostStable)
}

/// Exact enough, and so fine that no witness is looked for at length.
fn scatter(rng: &mut Rng, count: usize, variables: usize) -> EmpiricalPoints {
    EmpiricalPoints::new(
        generate::scatter(rng, count, variables),
        vec![1e-7; variables],
    )
    .unwrap()
}

fn radius(ideal: &OrderIdeal, points: &EmpiricalPoints) -> f64 {
    certify(ideal, points).unwrap().radius_lower
}

#[test]
fn it_is_several_times_as_stable_as_deglex_and_never_behind_soi() {
    let rng = &mut Rng::with_seed(1);
    for (variables, typical) in [(2, 1.5), (3, 3.0)] {
        let ratio = |count: usize| {
            let points = scatter(rng, count, variables);
            let proven = builder().compute(&points).unwrap().proven_radius().unwrap();
            // At this tolerance, SOI takes the first terms in deglex.
            let paper = StableOrderIdeal::builder().compute(&points).unwrap();
            assert!(paper.is_quotient_basis() && paper.proven_radius().is_none());
            proven / radius(paper.order_ideal(), &points)
        };
        let mut ratios: Vec<f64> = (8..=40).step_by(3).map(ratio).collect();
        ratios.sort_by(f64::total_cmp);
        assert!(
            ratios[0] >= 1.0 && ratios[ratios.len() / 2] >= typical,
            "{ratios:?}"
        );
    }
}

fn all_order_ideals(variables: usize, size: usize) -> HashSet<OrderIdeal> {
    let grow = |ideal: OrderIdeal| {
        let larger = |corner| OrderIdeal::new([ideal.terms(), &[corner]].concat()).unwrap();
        ideal.corners().into_iter().map(larger).collect::<Vec<_>>()
    };
    let first = HashSet::from([OrderIdeal::new([PowerProduct::one(variables)]).unwrap()]);
    (1..size).fold(first, |all, _| all.into_iter().flat_map(grow).collect())
}

#[test]
fn it_comes_close_to_trying_every_order_ideal() {
    let rng = &mut Rng::with_seed(2);
    assert_eq!(all_order_ideals(2, 10).len(), 42);
    for (count, variables) in [(6, 2), (8, 2), (10, 2), (5, 3)] {
        let points = scatter(rng, count, variables);
        let best = all_order_ideals(variables, count)
            .iter()
            .map(|ideal| radius(ideal, &points))
            .fold(0.0, f64::max);
        let proven = builder().compute(&points).unwrap().proven_radius().unwrap();
        assert!(
            (0.95 * best..=best).contains(&proven),
            "{count}: {proven} of {best}"
        );
    }
}

#[test]
fn any_points_that_differ_get_a_basis_whose_proof_withstands_attack() {
    let mut attacked = 0;
    for seed in 0..36 {
        let sample = generate::case(seed, 8).sample;
        let rng = &mut Rng::with_seed(seed);
        let points = sample.doubles();
        let ideal = match builder().compute(&points) {
            Err(Error::RepeatedPoints { first, second }) => {
                assert!(points.iter().nth(first) == points.iter().nth(second) && first < second);
                continue;
            }
            outcome => outcome.unwrap(),
        };
        let basis = ideal.border_basis().unwrap();
        let proven = ideal.proven_radius().unwrap();
        assert_eq!(basis.order_ideal().terms().len(), points.count());
        assert!(
            proven > 0.0 && !breaks(ideal.order_ideal(), &points, proven, rng),
            "seed {seed}"
        );
        attacked += 1;
    }
    assert!(attacked >= 30);
}

#[test]
fn exact_wide_limited_and_cancelled_runs() {
    let grid = Sample::typed("0,0 1,0 2,0 0,1 1,1 2,1", "0");
    let exact = builder().compute(&grid.doubles()).unwrap();
    assert_eq!(
        exact.order_ideal(),
        &OrderIdeal::factor_closure([[2, 1]]).unwrap()
    );
    assert_eq!(exact.proven_radius(), Some(f64::INFINITY));
    let low = builder().max_degree(2).compute(&grid.doubles());
    assert_eq!(
        low,
        Err(Error::NotQuotientBasis {
            terms: 5,
            points: 6
        })
    );

    let sample = Sample::named("ellipse", "0.1");
    let quick = builder().compute(&sample.doubles()).unwrap();
    let wide = builder().compute(&sample.points::<Wide>(1024)).unwrap();
    assert!((quick.proven_radius().unwrap() / wide.proven_radius().unwrap() - 1.0).abs() < 0.02);
    assert!(wide.border_basis().unwrap().accuracy().coefficients < 1e-290);
    let stop = |progress: stable_border_basis::Progress| {
        if progress.accepted < 4 {
            ControlFlow::Continue(())
        } else {
            ControlFlow::Break(())
        }
    };
    let cancelled = builder()
        .compute_with_progress(&sample.doubles(), stop)
        .unwrap();
    assert_eq!(
        (
            cancelled.order_ideal().terms().len(),
            cancelled.is_complete(),
            cancelled.proven_radius()
        ),
        (4, false, None)
    );
    #[cfg(feature = "serde")]
    for ideal in [exact, quick, cancelled] {
        let text = serde_json::to_string(&ideal).unwrap();
        assert_eq!(
            serde_json::from_str::<StableOrderIdeal>(&text).unwrap(),
            ideal
        );
        assert!(text.contains("\"selection\":\"most_stable\""));
    }
}
