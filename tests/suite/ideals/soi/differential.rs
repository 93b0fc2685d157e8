//! The fast path against the dense reference at 1024 bits. `SETS` sets the length of the run.

use std::collections::BTreeMap;

use crate::common::Sample;
use crate::common::generate::{Case, FAMILIES, HARD, case, ordinary, uneven_case};
use stable_border_basis::{
    Decision, Error, Norm, Precision, StableOrderIdeal, Step, TermOrder, WideFloat,
};

/// Whether the steps are the reference's, up to its first tie, with bounds that hold.
fn agrees(steps: &[Step], reference: &[crate::common::dense::DenseStep]) -> bool {
    let same = |(step, dense): (&Step, &crate::common::dense::DenseStep)| {
        step.term == dense.term
            && match step.decision {
                Decision::Accepted => dense.ratio > 1.0 && step.bound <= dense.ratio * (1.0 + 1e-9),
                _ => {
                    dense.ratio <= 1.0
                        && (step.bound == 0.0 || step.bound >= dense.ratio * (1.0 - 1e-9))
                }
            }
    };
    match reference
        .iter()
        .position(|dense| (dense.ratio - 1.0).abs() < 1e-9)
    {
        Some(tie) => steps.len() > tie && steps[..tie].iter().zip(reference).all(same),
        None => steps.len() == reference.len() && steps.iter().zip(reference).all(same),
    }
}

#[test]
fn no_precision_gives_a_wrong_answer() {
    // The quick slice has small sets, and three of tight clusters that hide rows of C_t in the noise.
    let mut cases: Vec<(u64, Case)> = Vec::new();
    if let Ok(sets) = std::env::var("SETS") {
        let sets: u64 = sets.parse().unwrap();
        let most = |seed: u64| if seed.is_multiple_of(7) { 18 } else { 13 };
        cases.extend((0..sets).map(|seed| (seed, case(seed, most(seed)))));
        cases.extend((0..sets / 2).map(|seed| (seed, uneven_case(seed, most(seed)))));
    } else {
        cases.extend((0..90).map(|seed| (seed, case(seed, 10))));
        cases.extend([50, 536, 980].map(|seed| (seed, case(seed, 18))));
        cases.extend((0..30).map(|seed| (seed, uneven_case(seed, 12))));
    }
    let mut needed: BTreeMap<&str, BTreeMap<u32, usize>> = BTreeMap::new();
    let mut wrong = Vec::new();
    for (seed, case) in cases {
        let doubles = case.sample.doubles();
        let wide = case.sample.wide();
        let reference = crate::common::dense::soi(&wide, case.order, case.norm);
        let builder = StableOrderIdeal::builder()
            .term_order(case.order)
            .norm(case.norm);

        let automatic = builder
            .compute(&doubles)
            .unwrap_or_else(|error| panic!("seed {seed}: {error}"));
        *needed
            .entry(FAMILIES[case.family])
            .or_default()
            .entry(automatic.precision())
            .or_default() += 1;
        let fixed = match builder
            .clone()
            .precision(Precision::Fixed)
            .compute(&doubles)
        {
            Ok(ideal) => agrees(ideal.steps(), &reference),
            Err(error) => {
                matches!(error, Error::InsufficientPrecision { .. }) && automatic.precision() > 53
            }
        };
        let widest = agrees(builder.compute(&wide).unwrap().steps(), &reference);
        if !(agrees(automatic.steps(), &reference) && fixed && widest) {
            wrong.push((seed, FAMILIES[case.family], automatic.precision(), widest));
        }
    }
    println!("sets by the bits that they needed: {needed:?}");
    assert!(
        wrong.is_empty(),
        "wrong answers (seed, family, bits, right at 1024 bits): {wrong:?}"
    );
}

/// Where clusters share moments, a row of C_t is a high power of their width, and yet decides the term.
#[test]
fn tight_clusters_get_the_decisions_of_the_dense_reference() {
    let shapes: [[&[i32]; 2]; 4] = [
        [&[1, -2, 0], &[-1, 1, 2]],
        [&[1, -2, 0], &[-1, 2, 0]],
        [&[0, 4, 5], &[1, 2, 6]],
        [&[0, 4, 7, 11], &[1, 2, 9, 10]],
    ];
    let mut wrong = Vec::new();
    for decimals in 2..=12 {
        for (shape, offsets) in shapes.iter().enumerate() {
            for variables in [1, 2] {
                let mut rows = Vec::new();
                for (centre, offsets) in offsets.iter().enumerate() {
                    for &offset in *offsets {
                        let x = centre as f64 + f64::from(offset) * 0.1_f64.powi(decimals);
                        let row = [x, 3.0 - x].map(|x| format!("{x:.*}", decimals as usize));
                        rows.push(row[..variables].to_vec());
                    }
                }
                let tolerance = vec!["0.1".to_owned(); variables];
                let sample = Sample { rows, tolerance };
                let reference =
                    crate::common::dense::soi(&sample.wide(), TermOrder::DegLex, Norm::Euclidean);
                let builder = StableOrderIdeal::builder();
                let automatic = builder.compute(&sample.doubles()).unwrap();
                let fixed = [53, 128, 256].into_iter().all(|bits| {
                    match builder
                        .clone()
                        .precision(Precision::Fixed)
                        .compute(&sample.points::<WideFloat>(bits))
                    {
                        Ok(ideal) => agrees(ideal.steps(), &reference),
                        Err(error) => matches!(error, Error::InsufficientPrecision { .. }),
                    }
                });
                if !(agrees(automatic.steps(), &reference) && fixed) {
                    wrong.push((decimals, shape, variables, fixed));
                }
            }
        }
    }
    assert!(
        wrong.is_empty(),
        "wrong answers (decimals, shape, variables, right if fixed): {wrong:?}"
    );
}

/// Sets that are past the dense reference's reach, and large enough for the blocked products.
#[cfg(feature = "mpfr")]
#[test]
fn larger_sets_get_the_decisions_of_1024_bits() {
    let sets = std::env::var("SETS").map_or(12, |sets| sets.parse::<u64>().unwrap() / 10);
    let mut needed = BTreeMap::<u32, usize>::new();
    let mut refused = 0;
    for seed in 0..sets {
        let case = case(seed, 64);
        let builder = StableOrderIdeal::builder()
            .term_order(case.order)
            .norm(case.norm)
            .max_precision(256);
        let automatic = match builder.compute(&case.sample.doubles()) {
            Err(Error::InsufficientPrecision { .. }) => {
                refused += 1;
                continue;
            }
            outcome => outcome.unwrap(),
        };
        let wide = builder.compute(&case.sample.wide()).unwrap();
        assert_eq!(
            crate::common::decisions(&automatic),
            crate::common::decisions(&wide),
            "seed {seed}"
        );
        *needed.entry(automatic.precision()).or_default() += 1;
    }
    println!("larger sets by the bits that they needed: {needed:?}, and {refused} past 256");
    assert!(
        needed.contains_key(&104) && refused <= sets / 25,
        "{refused} of {sets} refused"
    );
}

/// Sets that reach the inverse, the resumed runs and the sharpened residuals.
#[cfg(feature = "mpfr")]
#[test]
fn ordinary_sets_get_the_decisions_of_1024_bits() {
    use crate::common::generate::ORDINARY;

    let long = std::env::var("SETS")
        .ok()
        .map(|sets| sets.parse::<u64>().unwrap() / 70);
    let mut needed = BTreeMap::<u32, usize>::new();
    for seed in 0..long.unwrap_or(7) {
        let (kind, _, tolerance) = ORDINARY[seed as usize % ORDINARY.len()];
        let count = 40 + long.map_or(0, |_| fastrand::Rng::with_seed(seed).usize(..=110));
        let sample = ordinary(kind, count, tolerance, seed);
        let builder = StableOrderIdeal::builder();
        let automatic = builder.compute(&sample.doubles()).unwrap();
        let wide = builder.compute(&sample.wide()).unwrap();
        assert_eq!(
            crate::common::decisions(&automatic),
            crate::common::decisions(&wide),
            "{kind}, seed {seed}"
        );
        *needed.entry(automatic.precision()).or_default() += 1;
    }
    println!("ordinary sets by the bits that they needed: {needed:?}");
}

/// A run that measures every ‖ê‖ by the direct solve, at this number of `bits`.
fn by_direct_solve(sample: &Sample, bits: u32) -> StableOrderIdeal<WideFloat> {
    let builder = StableOrderIdeal::builder().measure_perturbations(true);
    builder.compute(&sample.points(bits)).unwrap()
}

/// Sets on which the solver in f64 needs a conditioned basis. The reference measures ‖ê‖ by the direct solve in wide
/// arithmetic, which shares nothing with that solver.
#[test]
fn hard_sets_get_the_decisions_and_bounds_of_the_direct_solve() {
    let long = std::env::var("SETS")
        .ok()
        .map(|sets| sets.parse::<u64>().unwrap() / 200);
    for seed in 0..long.unwrap_or(4) {
        let (kind, _, _) = HARD[seed as usize % HARD.len()];
        // The long run has sets on both sides of 128 points, where the handling of doubt changes.
        let count = 70 + long.map_or(0, |_| fastrand::Rng::with_seed(seed).usize(..=70));
        let sample = ordinary(kind, count, 0.02, seed);
        let automatic = StableOrderIdeal::builder()
            .compute(&sample.doubles())
            .unwrap();
        let measured = by_direct_solve(&sample, 512);
        let as_dense = |step: &Step| crate::common::dense::DenseStep {
            term: step.term.clone(),
            ratio: step.perturbation.unwrap(),
        };
        let reference: Vec<_> = measured.steps().iter().map(as_dense).collect();
        assert!(agrees(automatic.steps(), &reference), "{kind}, seed {seed}");
    }
}

/// On a lattice the system is singular, so conditioning it only magnifies rounding error. That must not cost precision.
#[test]
fn a_large_lattice_with_a_wide_tolerance_needs_no_wide_floats() {
    let row = |i: u32| {
        [i % 6, i / 6 % 6, i / 36]
            .map(|level| level.to_string())
            .to_vec()
    };
    let sample = Sample {
        rows: (0..144).map(row).collect(),
        tolerance: vec!["0.2".to_owned(); 3],
    };
    let automatic = StableOrderIdeal::builder()
        .compute(&sample.doubles())
        .unwrap();
    let measured = by_direct_solve(&sample, 256);
    assert_eq!(
        crate::common::decisions(&automatic),
        crate::common::decisions(&measured)
    );
    assert!(!automatic.is_quotient_basis() && automatic.precision() <= 104);
}
