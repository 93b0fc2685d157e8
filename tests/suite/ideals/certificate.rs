//! Certificates, with every witness checked in rational arithmetic that the search does not share.

use crate::common::{Sample, Wide, generate, list};
use num_bigint::BigInt;
use num_rational::BigRational;
use stable_border_basis::nalgebra::DMatrix;
use stable_border_basis::{
    Certificate, Criterion, EmpiricalPoints, Error, OrderIdeal, Scalar, StableOrderIdeal, Verdict,
    Witness, certify, evaluation, simplest_surface,
};

/// A decimal as an unreduced fraction, which spares the greatest common divisors.
fn rational(text: &str) -> BigRational {
    let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let exponent = exponent.parse::<i32>().unwrap() - fraction.len() as i32;
    let power = |exponent: i32| BigInt::from(10).pow(exponent.max(0) as u32);
    BigRational::new_raw(
        format!("{whole}{fraction}").parse::<BigInt>().unwrap() * power(exponent),
        power(-exponent),
    )
}

fn check_witness(witness: &Witness, sample: &Sample, ideal: Option<&OrderIdeal>) {
    let zero = rational("0");
    let terms: Vec<_> = witness
        .polynomial()
        .terms()
        .map(|(term, c)| (term, rational(&c.to_decimal())))
        .collect();
    assert!(terms.iter().any(|(_, c)| *c != zero));
    assert!(
        terms
            .iter()
            .all(|(term, _)| ideal.is_none_or(|ideal| ideal.contains(term)))
    );
    // Denominators are powers of ten, so the largest is a common one.
    let sign = |place: &[String]| {
        let parts: Vec<_> = terms
            .iter()
            .map(|(term, c)| {
                let powers = place.iter().map(|x| rational(x)).zip(term.exponents());
                powers.fold(
                    (c.numer().clone(), c.denom().clone()),
                    |(top, bottom), (x, &a)| (top * x.numer().pow(a), bottom * x.denom().pow(a)),
                )
            })
            .collect();
        let common = parts.iter().map(|(_, bottom)| bottom).max().unwrap();
        parts
            .iter()
            .map(|(top, bottom)| top * (common / bottom))
            .sum::<BigInt>()
            .sign()
    };
    assert_eq!(witness.brackets().len(), sample.rows.len());
    for ([below, above], point) in witness.brackets().iter().zip(&sample.rows) {
        assert!(sign(below) != num_bigint::Sign::Plus && sign(above) != num_bigint::Sign::Minus);
        for place in [below, above] {
            let gaps = place
                .iter()
                .zip(point)
                .map(|(a, b)| rational(a) - rational(b))
                .zip(&sample.tolerance);
            let square: BigRational = gaps
                .filter(|(gap, _)| *gap != zero)
                .map(|(gap, tolerance)| (gap / rational(tolerance)).pow(2))
                .sum();
            assert!(square <= rational("1"));
        }
    }
}

fn checked(ideal: &OrderIdeal, sample: &Sample) -> Certificate {
    let certificate = certify(ideal, &sample.doubles()).unwrap();
    assert!(
        certificate
            .radius_upper
            .is_none_or(|upper| certificate.radius_lower < upper),
        "{sample:?}"
    );
    if let Verdict::Unstable(witness) = &certificate.verdict {
        check_witness(witness, sample, Some(ideal));
    }
    certificate
}

fn soi(sample: &Sample) -> OrderIdeal {
    StableOrderIdeal::builder()
        .compute(&sample.doubles())
        .unwrap()
        .order_ideal()
        .clone()
}

const STABLE: [(&str, &str); 4] = [
    ("line", "0.15"),
    ("ellipse", "0.1"),
    ("circle-8", "0.01"),
    ("circle-16", "0.01"),
];

#[test]
fn the_stable_examples_are_proven_and_the_certified_criterion_finds_them() {
    for (name, tolerance) in STABLE {
        let sample = Sample::named(name, tolerance);
        assert_eq!(
            checked(&soi(&sample), &sample).verdict,
            Verdict::Stable,
            "{name}"
        );
        let builder = StableOrderIdeal::builder().criterion(Criterion::Certified);
        assert_eq!(
            builder.compute(&sample.doubles()).unwrap().order_ideal(),
            &soi(&sample),
            "{name}"
        );
        let wide = builder
            .compute(&sample.points::<crate::common::Wide>(128))
            .unwrap();
        assert_eq!(
            (wide.order_ideal(), wide.certify().unwrap().verdict),
            (&soi(&sample), Verdict::Stable),
            "{name}"
        );
    }
}

#[test]
fn the_unstable_examples_get_witnesses() {
    for (name, tolerance) in [
        ("hyperbola", "0.2"),
        ("hyperbola", "0.25"),
        ("circle-32", "0.01"),
        ("circle-64", "0.01"),
    ] {
        let sample = Sample::named(name, tolerance);
        assert!(
            matches!(
                checked(&soi(&sample), &sample).verdict,
                Verdict::Unstable(_)
            ),
            "{name}"
        );
    }
}

#[test]
fn the_perturbed_points_make_the_matrix_singular() {
    let sample = Sample::named("hyperbola", "0.2");
    let ideal = soi(&sample);
    let Verdict::Unstable(witness) = checked(&ideal, &sample).verdict else {
        panic!("no witness")
    };
    assert!(sample.doubles().is_admissible(witness.perturbed_points()));
    let moved = EmpiricalPoints::new(witness.perturbed_points(), [0.2, 0.2]).unwrap();
    let singular = evaluation::term_matrix(ideal.terms(), &moved)
        .unwrap()
        .singular_values();
    assert!(singular.min() < 1e-14 * singular.max());
}

#[test]
fn the_brackets_are_within_a_factor_of_three() {
    let with_x = OrderIdeal::factor_closure([[1, 0], [0, 2]]).unwrap();
    for (name, tolerance, ideal) in [
        ("line", "0.15", None),
        ("ellipse", "0.1", None),
        ("circle-8", "0.01", None),
        ("hyperbola", "0.2", None),
        ("line", "0.15", Some(with_x)),
    ] {
        let sample = Sample::named(name, tolerance);
        let Certificate {
            radius_lower,
            radius_upper,
            ..
        } = checked(&ideal.unwrap_or_else(|| soi(&sample)), &sample);
        println!("{name}: {radius_lower} to {radius_upper:?}");
        assert!(radius_upper.unwrap() <= 3.0 * radius_lower, "{name}");
    }
}

#[test]
fn all_of_the_expected_answers_are_decided() {
    let entries = crate::common::expected::entries();
    let mut undecided = Vec::new();
    for entry in &entries {
        let certificate = checked(
            &OrderIdeal::new(entry.terms("order_ideal")).unwrap(),
            &entry.sample,
        );
        if certificate.verdict == Verdict::Undecided {
            undecided.push((
                entry.json["file"].to_string(),
                certificate.radius_lower,
                certificate.radius_upper,
            ));
        }
    }
    assert!(entries.len() == 46 && undecided.is_empty(), "{undecided:?}");
}

#[test]
fn powers_of_one_variable_get_their_exact_radius() {
    // Four of these values are at least 3 apart, and no four are further.
    let sample = Sample::typed("0,7 1,7 3,7 4,8 7,7 8,9 11,7", "0.5");
    let cubics = checked(&OrderIdeal::factor_closure([[3, 0]]).unwrap(), &sample);
    assert!((2.99999..3.0).contains(&cubics.radius_lower) && cubics.radius_upper < Some(3.001));
}

#[test]
fn splitting_and_more_starts_narrow_the_hardest_case() {
    let sample = Sample::named("lattice-08", "0.011");
    let ideal = soi(&sample);
    let rng = &mut fastrand::Rng::with_seed(1);
    let Certificate {
        radius_lower: radius,
        radius_upper,
        ..
    } = checked(&ideal, &sample);
    // The theorem alone gives 0.81, and the usual starts 1.09.
    assert!(radius_upper.unwrap() < 1.02);
    assert!(radius > 0.86 && !breaks(&ideal, &sample.doubles(), radius, rng));
}

#[test]
fn dependent_and_oversized_order_ideals_are_unstable() {
    let sample = Sample::named("ellipse-exact", "0.1");
    for corners in [vec![[2, 0], [0, 2], [1, 1]], vec![[3, 3]]] {
        let certificate = checked(&OrderIdeal::factor_closure(corners).unwrap(), &sample);
        assert!(
            matches!(certificate.verdict, Verdict::Unstable(_)) && certificate.radius_lower == 0.0
        );
    }
}

/// Whether a walk downhill on the determinant, on the rim of `radius` tolerances, changes its sign.
/// The determinant is taken at 512 bits, which every family of points leaves enough of.
pub fn breaks(
    ideal: &OrderIdeal,
    points: &EmpiricalPoints,
    radius: f64,
    rng: &mut fastrand::Rng,
) -> bool {
    let n = points.variables();
    let wide = points.with_precision::<Wide>(512).unwrap();
    let number = |value: f64| <Wide as Scalar>::from_f64(value, 512);
    let determinant = |rows: &[Vec<Wide>]| {
        let moved = EmpiricalPoints::new(rows, wide.tolerance()).unwrap();
        let mut matrix: DMatrix<Wide> = evaluation::term_matrix(ideal.terms(), &moved).unwrap();
        let mut product = number(1.0);
        for i in 0..rows.len() {
            let pivot = (i..rows.len())
                .find(|&p| matrix[(p, i)] != number(0.0))
                .unwrap();
            matrix.swap_rows(i, pivot);
            product = product * &matrix[(i, i)] * &number(if pivot == i { 1.0 } else { -1.0 });
            for p in i + 1..rows.len() {
                let share = matrix[(p, i)].clone() / &matrix[(i, i)];
                for j in i + 1..rows.len() {
                    let part = share.clone() * &matrix[(i, j)];
                    matrix[(p, j)] -= &part;
                }
            }
        }
        product
    };
    let centres: Vec<Vec<Wide>> = wide.iter().map(<[Wide]>::to_vec).collect();
    let mut rows = centres.clone();
    let start = determinant(&centres);
    let mut least = 1.0;
    for _ in 0..200 {
        let p = rng.usize(..rows.len());
        let direction = generate::scatter(rng, 1, n).remove(0);
        let scale = radius / direction.iter().map(|x| x * x).sum::<f64>().sqrt();
        let mut trial = rows.clone();
        trial[p] = (0..n)
            .map(|j| number(scale * direction[j]) * &wide.tolerance()[j] + &centres[p][j])
            .collect();
        let relative = Scalar::to_f64(&(determinant(&trial) / &start));
        if relative < least {
            (least, rows) = (relative, trial);
        }
    }
    least <= 0.0
}

#[test]
fn no_search_breaks_a_proof_and_every_witness_checks() {
    let mut attacked = [0; 6];
    let mut broken = 0;
    let mut witnesses = 0;
    for seed in 0..90 {
        let case = generate::case(seed, 7);
        let builder = StableOrderIdeal::builder().term_order(case.order);
        let points = case.sample.doubles();
        let rng = &mut fastrand::Rng::with_seed(seed);
        let ideal = builder.compute(&points).unwrap();
        let certificate = checked(ideal.order_ideal(), &case.sample);
        witnesses += usize::from(matches!(certificate.verdict, Verdict::Unstable(_)));
        if ideal.is_quotient_basis() && points.count() > 1 {
            let radius = certificate.radius_lower;
            assert!(
                radius > 0.0 && !breaks(ideal.order_ideal(), &points, radius, rng),
                "seed {seed}"
            );
            attacked[case.family] += 1;
            // The same attack must succeed on a claim that is too bold.
            broken += usize::from(breaks(ideal.order_ideal(), &points, 4.0 * radius, rng));
        }
        let certified = builder
            .criterion(Criterion::Certified)
            .compute(&points)
            .unwrap();
        assert_eq!(
            certified.certify().unwrap().verdict,
            Verdict::Stable,
            "seed {seed}"
        );
    }
    let all: usize = attacked.iter().sum();
    assert!(attacked.iter().all(|&count| count >= 3), "{attacked:?}");
    assert!(
        2 * broken > all && witnesses >= 3,
        "{broken} of {all} broken, {witnesses} witnesses"
    );
}

#[test]
fn exact_relations_are_found_where_signs_cannot_show_them() {
    let cross = "0,0 1,1 2,2 -1,-1 3,3 1,-1 -2,2 4,-4 -3,3";
    for (rows, tolerance, leading) in [
        (cross, "0.01", "x²"),
        (cross, "0", "x²"),
        ("0,0.1 1,0.1 5,0.1", "0", "y"),
        ("0,0.1 1,0.1 5,0.1", "0.01", "y"),
        ("0.1,0.4 0.2,0.7 0.7,2.2 1e3,3000.1", "0", "x"),
    ] {
        let sample = Sample::typed(rows, tolerance);
        let found = simplest_surface(&sample.doubles(), 3).unwrap().unwrap();
        check_witness(&found.witness, &sample, None);
        let first = found.witness.polynomial().terms().next().unwrap().0;
        assert_eq!(
            (first.to_string().as_str(), found.is_minimal),
            (leading, true),
            "{rows}"
        );
    }
    let conics = OrderIdeal::factor_closure([[2, 0], [1, 1], [0, 2]]).unwrap();
    let certificate = checked(&conics, &Sample::typed("0.1,0.3 0.7,0.2", "0"));
    assert!(matches!(certificate.verdict, Verdict::Unstable(_)));
}

#[test]
fn a_surface_is_not_called_minimal_past_an_undecided_term() {
    // The line misses by a hair, which neither the proof nor a witness can show.
    let sample = Sample::typed("0,0 1,0.2001 2,0 3,0.2001 4,0", "0.1");
    let found = simplest_surface(&sample.doubles(), 3).unwrap().unwrap();
    check_witness(&found.witness, &sample, None);
    assert!(!found.is_minimal);
}

fn keeps_to_the_decimals<T: Scalar>() {
    let linear = OrderIdeal::factor_closure([[1, 0], [0, 1]]).unwrap();
    let sample = Sample::typed("0.1,0.3 0.2,0.6 0.7,2.1", "0");
    for bits in [53, 64] {
        let typed = sample.points::<T>(bits);
        for points in [
            EmpiricalPoints::new(&typed, typed.tolerance()).unwrap(),
            typed,
        ] {
            let Verdict::Unstable(witness) = certify(&linear, &points).unwrap().verdict else {
                panic!("the points are collinear")
            };
            check_witness(&witness, &sample, Some(&linear));
        }
    }
    let close = Sample::typed("1 1.00000000000000000001", "1e-25").points::<T>(64);
    let ideal = StableOrderIdeal::builder().compute(&close).unwrap();
    assert!(ideal.is_quotient_basis() && close.overlap().is_none());
    assert_eq!(ideal.certify().unwrap().verdict, Verdict::Stable);
}

#[test]
fn wide_points_are_the_decimals_that_were_typed() {
    keeps_to_the_decimals::<stable_border_basis::WideFloat>();
    keeps_to_the_decimals::<Wide>();
}

#[test]
fn subnormal_points_that_touch_are_not_stable() {
    let points = EmpiricalPoints::new([[0.0], [4e-322]], [2e-322]).unwrap();
    let certificate = certify(&OrderIdeal::new([[0], [1]]).unwrap(), &points).unwrap();
    assert!((0.9..1.0).contains(&certificate.radius_lower) && points.overlap().is_some());
    let ideal = StableOrderIdeal::builder().compute(&points).unwrap();
    assert_eq!(list(ideal.corners()), "x");
    #[cfg(feature = "serde")]
    assert_eq!(
        ideal,
        serde_json::from_str(&serde_json::to_string(&ideal).unwrap()).unwrap()
    );
}

#[test]
fn a_sweep_reaches_across_the_range_of_f64() {
    for (gap, tolerance, end) in [
        (2.0, 0.1, 100.0),
        (2e-30, 1e-31, 100.0),
        (2e10, 1e9, f64::MAX),
    ] {
        let points = EmpiricalPoints::new([[0.0], [gap]], [tolerance]).unwrap();
        let intervals = StableOrderIdeal::builder()
            .sweep(&points, f64::MIN_POSITIVE..=end)
            .unwrap();
        assert_eq!(intervals.len(), 2, "{gap}");
        assert!((intervals[1].multiples.start - 10.0).abs() < 1e-3, "{gap}");
    }
}

#[test]
fn the_simplest_curves_are_a_line_and_a_conic() {
    for (name, tolerance, leading) in [("line", "0.15", "x"), ("ellipse", "0.1", "x²")] {
        let sample = Sample::named(name, tolerance);
        let found = simplest_surface(&sample.doubles(), 9).unwrap().unwrap();
        check_witness(&found.witness, &sample, None);
        assert_eq!(
            found
                .witness
                .polynomial()
                .terms()
                .next()
                .unwrap()
                .0
                .to_string(),
            leading
        );
        assert!(found.is_minimal);
    }
    assert_eq!(
        simplest_surface(&Sample::named("ellipse", "0.1").doubles(), 1),
        Ok(None)
    );
}

#[test]
fn the_sweep_finds_the_change_on_the_hyperbola() {
    let builder = StableOrderIdeal::builder();
    let points = Sample::named("hyperbola", "0.2").doubles();
    let intervals = builder.sweep(&points, 1.0..=1.25).unwrap();
    let ideals: Vec<_> = intervals
        .iter()
        .map(|interval| list(interval.order_ideal.terms()))
        .collect();
    assert_eq!(ideals, ["1, y, x, y², y³", "1, y, x, y²"]);
    assert!((0.2 * intervals[0].multiples.end - 0.2223).abs() < 5e-5);
    for interval in builder.sweep(&points, 0.001..=30.0).unwrap() {
        for multiple in [
            interval.multiples.start * 1.0001,
            interval.multiples.end * 0.9999,
        ] {
            assert_eq!(
                soi(&Sample::named("hyperbola", &(0.2 * multiple).to_string())),
                interval.order_ideal
            );
        }
    }
    assert!(matches!(
        builder.sweep(&points, 0.0..=1.0),
        Err(Error::InvalidRange { .. })
    ));
}
