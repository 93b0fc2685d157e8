//! What each method of thinning promises.

use stable_border_basis::{EmpiricalPoints, StableOrderIdeal, Thinning, thin};

#[test]
fn groups_are_means_that_keep_their_promise() {
    for (n, tolerance) in [(1, 0.01), (2, 0.08), (3, 0.2)] {
        let mut rows = crate::common::generate::scatter(&mut fastrand::Rng::with_seed(9), 600, n);
        rows.extend(vec![rows[0].clone(); 100]);
        let points = EmpiricalPoints::new(&rows, vec![tolerance; n]).unwrap();
        let [grid, aggregate, distinct] = [Thinning::Grid, Thinning::Aggregate, Thinning::Distinct]
            .map(|method| thin(&points, method).unwrap());
        for (thinned, faithful) in [(&grid, true), (&aggregate, true), (&distinct, false)] {
            let means: Vec<_> = thinned.points.iter().collect();
            assert!(
                !faithful
                    || points.is_admissible(thinned.membership.iter().map(|&group| means[group]))
            );
            for (group, mean) in means.iter().enumerate() {
                let members: Vec<_> = rows
                    .iter()
                    .zip(&thinned.membership)
                    .filter(|(_, g)| **g == group)
                    .map(|(row, _)| row[0])
                    .collect();
                assert_eq!(members.len(), thinned.weights[group]);
                approx::assert_abs_diff_eq!(
                    members.iter().sum::<f64>() / members.len() as f64,
                    mean[0],
                    epsilon = 1e-12
                );
            }
        }
        assert!(aggregate.weights.len() < grid.weights.len() && !grid.is_distinct);
        assert!(distinct.is_distinct && distinct.points.overlap().is_none());
    }
}

#[test]
fn exact_coordinates_are_never_merged() {
    let points = EmpiricalPoints::new(
        [[0.1, 0.0], [0.1, 0.01], [0.1, 0.02], [0.2, 0.0]],
        [0.0, 1.0],
    )
    .unwrap();
    for method in [Thinning::Grid, Thinning::Aggregate, Thinning::Distinct] {
        let thinned = thin(&points, method).unwrap();
        assert_eq!(
            (thinned.points.iter().next().unwrap()[0], thinned.weights),
            (0.1, vec![3, 1])
        );
    }
}

#[test]
fn repeated_points_have_a_basis_at_no_tolerance() {
    let points = EmpiricalPoints::new([[0.0], [0.0], [1.0]], [0.1]).unwrap();
    assert_eq!(
        StableOrderIdeal::builder().multiple_with_basis(&points),
        Ok(None)
    );
}

#[test]
fn long_digits_decide_and_are_kept() {
    use crate::common::Sample;

    let apart = Sample::typed(
        "1700000000000000001 1700000000000000050 1700000000000000100",
        "1",
    )
    .doubles();
    assert_eq!(apart.overlap(), None);
    assert!(!apart.is_admissible([[1.7e18]; 3]));
    let near = Sample::typed(
        "1700000000000000001 1700000000000000002 1700000000000000100",
        "1",
    )
    .doubles();
    assert_eq!(near.overlap(), Some((0, 1)));
    let merged = Sample::typed("1700000000000000001.5 1700000000000000100", "1");
    assert_eq!(
        thin(&near, Thinning::Distinct)
            .unwrap()
            .points
            .with_precision(1024),
        Ok(merged.wide())
    );
    let ordinary = Sample::typed("0.12345678901234567890123 5", "1").doubles();
    for method in [Thinning::Grid, Thinning::Aggregate, Thinning::Distinct] {
        assert_eq!(thin(&apart, method).unwrap().points, apart);
        assert_eq!(thin(&ordinary, method).unwrap().points, ordinary);
    }
}

#[test]
fn the_largest_numbers_overlap_as_they_should() {
    let at = |tolerance| EmpiricalPoints::new([[-1e308], [1e308]], [tolerance]).unwrap();
    assert_eq!(
        (at(1.5e308).overlap(), at(0.9e308).overlap()),
        (Some((0, 1)), None)
    );
}
