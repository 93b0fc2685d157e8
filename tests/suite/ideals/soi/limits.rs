//! Automatic precision, accuracy, budgets, threads and large inputs.

use crate::common::{Sample, Wide, decisions, generate, list};
use stable_border_basis::{EmpiricalPoints, Error, Precision, StableOrderIdeal, TermOrder};

#[test]
fn precision_rises_only_as_far_as_allowed() {
    let points = Sample::named("twisted-cubic-30", "0.003").doubles();
    let builder = StableOrderIdeal::builder().term_order(TermOrder::Lex);
    assert!(builder.compute(&points).unwrap().precision() > 53);
    let error = builder
        .clone()
        .max_precision(53)
        .compute(&points)
        .unwrap_err();
    assert!(error.to_string().contains("max_precision"), "{error}");
    assert!(matches!(
        builder.max_precision(u32::MAX).compute(&points),
        Err(Error::InvalidPrecision { .. })
    ));
}

#[test]
fn digits_beyond_f64_count() {
    let rows = [
        ["1.00000000000000000001"],
        ["1.00000000000000000002"],
        ["1.00000000000000000004"],
    ];
    let points = EmpiricalPoints::<f64>::from_decimals(rows, ["1e-23"], 53).unwrap();
    assert!(
        StableOrderIdeal::builder()
            .compute(&points)
            .unwrap()
            .is_quotient_basis()
    );
    let fixed = StableOrderIdeal::builder()
        .precision(Precision::Fixed)
        .compute(&points);
    assert!(matches!(fixed, Err(Error::InsufficientPrecision { .. })));
}

#[test]
fn the_accuracy_estimate_covers_the_error_of_the_coefficients() {
    let named = [
        ("ellipse", "0.1", TermOrder::DegLex),
        ("scatter-40x2", "0.001", TermOrder::DegLex),
        ("twisted-cubic", "0.005", TermOrder::DegLex),
        ("twisted-cubic-30", "0.003", TermOrder::Lex),
    ];
    let named = named.map(|(name, tolerance, order)| (Sample::named(name, tolerance), order));
    let rng = &mut fastrand::Rng::with_seed(1);
    // Coordinates that span many decades.
    let spread = (0..150).map(|i| {
        let mut coordinate = || format!("{:.3e}", 10f64.powf(9.0 * rng.f64() - 3.0));
        let rows: Vec<_> = (0..5 + i % 5)
            .map(|_| format!("{},{}", coordinate(), coordinate()))
            .collect();
        (Sample::typed(&rows.join(" "), "1e-9"), TermOrder::DegLex)
    });
    for (sample, order) in named.into_iter().chain(spread) {
        let name = format!("{:?}", sample.rows);
        let builder = StableOrderIdeal::builder().term_order(order);
        let points = sample.doubles();
        let basis = builder.compute(&points).unwrap().border_basis().unwrap();
        let exact = builder
            .compute(&sample.points::<crate::common::Wide>(320))
            .unwrap()
            .border_basis()
            .unwrap();
        for (found, exact) in basis.polynomials().iter().zip(exact.polynomials()) {
            let mut error = 0.0_f64;
            let mut size = 0.0_f64;
            for ((term, found), (_, exact)) in found.terms().zip(exact.terms()) {
                let at = |point: &[f64]| -> f64 {
                    point
                        .iter()
                        .zip(term.exponents())
                        .map(|(x, &a)| x.abs().powi(a as i32))
                        .product()
                };
                let weight = points.iter().map(at).fold(0.0, f64::max);
                error =
                    error.max((found - stable_border_basis::Scalar::to_f64(exact)).abs() * weight);
                size = size.max(stable_border_basis::Scalar::to_f64(exact).abs() * weight);
            }
            assert!(
                error <= size * basis.accuracy().coefficients,
                "{name}: {}",
                error / size
            );
        }
        assert!(basis.accuracy().coefficients < 1e-5, "{name}");
    }
}

#[test]
fn coefficients_beyond_f64_are_an_error_and_fit_a_wider_scalar() {
    for exponent in [60, -60] {
        let mut sample = Sample::named("ellipse", &format!("0.1e{exponent}"));
        for text in sample.rows.iter_mut().flatten() {
            *text = format!("{text}e{exponent}");
        }
        let ideal = StableOrderIdeal::builder()
            .compute(&sample.doubles())
            .unwrap();
        let constant = *ideal.almost_vanishing().unwrap()[0]
            .coefficient(&[0, 0].into())
            .unwrap();
        approx::assert_relative_eq!(
            constant / 10f64.powi(2 * exponent),
            -25.0,
            max_relative = 0.02
        );
        assert!(matches!(
            ideal.border_basis(),
            Err(Error::CoefficientRange { .. })
        ));
        let wide = StableOrderIdeal::builder()
            .compute(&sample.points::<stable_border_basis::WideFloat>(128))
            .unwrap();
        assert!(wide.border_basis().unwrap().accuracy().is_reliable());
    }
}

#[test]
fn the_accuracy_warns_where_monomials_cancel() {
    let reliable = |name, tolerance| {
        let ideal = StableOrderIdeal::builder()
            .compute(&Sample::named(name, tolerance).doubles())
            .unwrap();
        ideal.border_basis().unwrap().accuracy().is_reliable()
    };
    assert!(reliable("ellipse", "0.1"));
    assert!(!reliable("ellipse-far", "0.1"));
    assert!(!reliable("circle-256", "0.001"));
}

#[test]
fn many_points_need_a_maximum_degree() {
    let mut rows = generate::scatter(&mut fastrand::Rng::with_seed(5), 50_000, 3);
    for p in rows.iter_mut() {
        p[0] = p[1] * p[2] + 1e-8 * p[0];
    }
    let points = EmpiricalPoints::new(rows, [1e-6; 3]).unwrap();
    let builder = StableOrderIdeal::builder();
    assert!(matches!(
        builder.compute(&points),
        Err(Error::MemoryBudget {
            budget: 4_294_967_296,
            ..
        })
    ));
    let builder = builder.max_degree(2);
    let ideal = builder.compute(&points).unwrap();
    assert_eq!(
        (list(ideal.corners()).as_str(), ideal.precision()),
        ("yz", 53)
    );
    assert!(matches!(
        builder.memory_budget(1 << 20).compute(&points),
        Err(Error::MemoryBudget { .. })
    ));
}

#[test]
fn twenty_variables_at_degree_two() {
    let mut rows = generate::scatter(&mut fastrand::Rng::with_seed(6), 400, 20);
    for p in rows.iter_mut() {
        p[19] = p[0] * p[1] + 1e-5 * p[19];
    }
    let ideal = StableOrderIdeal::builder()
        .max_degree(2)
        .compute(&EmpiricalPoints::new(rows, [1e-4; 20]).unwrap())
        .unwrap();
    assert_eq!(
        (
            ideal.order_ideal().terms().len(),
            list(ideal.corners()).as_str()
        ),
        (230, "x1·x2")
    );
}

#[cfg(feature = "parallel")]
#[test]
fn every_thread_count_gives_the_same_bits() {
    let points = EmpiricalPoints::new(
        generate::scatter(&mut fastrand::Rng::with_seed(4), 500, 3),
        [1e-6; 3],
    )
    .unwrap();
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        pool.install(|| StableOrderIdeal::builder().compute(&points).unwrap())
    });
    assert_eq!(one, three);
}

#[test]
fn sharpened_and_resumed_runs_decide_as_a_run_at_256_bits_does() {
    let mut sample = generate::ordinary("normal", 140, 1e-4, 1);
    let automatic = StableOrderIdeal::builder()
        .compute(&sample.doubles())
        .unwrap();
    // A twin of a coordinate that differs only in its fortieth decimal makes the run start at 256 bits.
    let shared = sample.rows[0][0].clone();
    sample.rows[1][0].clone_from(&shared);
    let resumed = StableOrderIdeal::builder()
        .compute(&sample.doubles())
        .unwrap();
    sample.rows[0][0] = format!("{shared}{}1", "0".repeat(33));
    sample.rows[1][0] = format!("{shared}{}2", "0".repeat(33));
    let wide = StableOrderIdeal::builder()
        .compute(&sample.doubles())
        .unwrap();
    assert_eq!((automatic.precision(), wide.precision()), (104, 256));
    assert_eq!(
        crate::common::decisions(&resumed),
        crate::common::decisions(&wide)
    );
}

#[test]
fn the_advice_is_the_first_halving_with_a_basis_and_keeps_its_budget() {
    use stable_border_basis::Criterion;

    for seed in 0..30 {
        let points = generate::case(seed, 12)
            .sample
            .doubles()
            .with_tolerance_times(30.0)
            .unwrap();
        let builder = StableOrderIdeal::builder()
            .criterion([Criterion::Soi, Criterion::Nbm][seed as usize / 25]);
        let has_basis = |multiple: &f64| {
            let tighter = points.with_tolerance_times(*multiple).unwrap();
            tighter.overlap().is_none() && builder.compute(&tighter).unwrap().is_quotient_basis()
        };
        let first = (0..=40)
            .map(|halvings| 0.5f64.powi(halvings))
            .find(has_basis);
        assert_eq!(
            builder.multiple_with_basis(&points),
            Ok(first),
            "seed {seed}"
        );
    }
    let points = generate::ordinary("ellipse", 300, 1.5, 1).doubles();
    let outcome = StableOrderIdeal::builder().multiple_with_basis_within(&points, 1 << 20);
    assert_eq!(outcome, Err(Error::WorkBudget { budget: 1 << 20 }));
}

#[test]
fn a_long_decimal_is_not_taken_for_a_short_one() {
    for long in [
        "3.00000000000000000001",
        "2.9999999999999999999999999999999999999999",
    ] {
        let sample = Sample::typed(&format!("2,3 2,4 1,2 4,{long}"), "0.001");
        let builder = StableOrderIdeal::builder().term_order(TermOrder::Lex);
        let found = builder.compute(&sample.doubles()).unwrap();
        assert_eq!(list(found.order_ideal().terms()), "1, y, y², y³");
    }
}

#[test]
fn bounds_stay_below_the_move_at_tiny_tolerances() {
    for exponent in [-100, -135, -160, -170, -300] {
        let sample = Sample::typed("0 1 3", &format!("1e{exponent}"));
        let measured = StableOrderIdeal::builder().measure_perturbations(true);
        let truth = measured.compute(&sample.wide()).unwrap();
        for builder in [StableOrderIdeal::builder(), measured] {
            let found = builder.compute(&sample.doubles()).unwrap();
            for (step, truth) in found.steps()[..2].iter().zip(truth.steps()) {
                let share = step.bound / truth.perturbation.unwrap();
                assert!((0.01..1.000001).contains(&share), "1e{exponent}: {share}");
            }
        }
    }
}

#[test]
fn many_points_in_one_variable_get_a_true_bound_without_more_bits() {
    let rng = &mut fastrand::Rng::with_seed(11);
    let mut rows: Vec<[f64; 1]> = (0..40)
        .map(|i| [f64::from(i) + f64::from(rng.u8(..7)) / 10.0])
        .collect();
    rows.push(rows[7]);
    // The bound is above 1 at the first tolerance, and not at the second.
    for (tolerance, is_quick) in [(0.002, true), (0.02, false)] {
        let points = EmpiricalPoints::new(&rows, [tolerance]).unwrap();
        let quick = StableOrderIdeal::builder().compute(&points).unwrap();
        let wide = points.with_precision::<Wide>(1024).unwrap();
        let measured = StableOrderIdeal::builder()
            .measure_perturbations(true)
            .compute(&wide)
            .unwrap();
        assert_eq!(decisions(&quick), decisions(&measured));
        assert_eq!(quick.steps()[0].bound == quick.steps()[1].bound, is_quick);
        for (step, truth) in quick.steps().iter().zip(measured.steps()).take(39) {
            assert!(step.bound <= truth.perturbation.unwrap() * 1.00001);
        }
    }
    let points = EmpiricalPoints::new((0..250).map(|i| [f64::from(i)]), [0.001]).unwrap();
    let ideal = StableOrderIdeal::builder().compute(&points).unwrap();
    assert!(ideal.is_quotient_basis() && ideal.precision() == 53);
}

#[test]
fn after_a_rise_in_precision_the_budget_counts_what_is_held() {
    // A coordinate that spans many decades needs 256 bits, at which the worst case is beyond the budget.
    let mut sample = generate::ordinary("normal", 120, 1e-9, 1);
    for row in sample.rows.iter_mut() {
        row[0] = format!("{:.9}", row[0].parse::<f64>().unwrap().powi(9));
    }
    let points = sample.doubles();
    let builder = StableOrderIdeal::builder();
    let whole = builder.compute(&points).unwrap();
    assert!(whole.precision() > 104);
    let tight = builder.memory_budget(2 << 20);
    let Err(Error::MemoryBudgetReached { degree, .. }) = tight.compute(&points) else {
        panic!("the budget is reached")
    };
    let part = tight.max_degree(degree).compute(&points).unwrap();
    assert!(degree > 3 && decisions(&whole).starts_with(&decisions(&part)));
}
