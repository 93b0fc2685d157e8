//! Certificates, with every witness checked in rational arithmetic that the search does not share.

use crate::common::{Sample, generate, list};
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
fn nine_in_ten_of_the_expected_answers_are_decided() {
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
    println!("undecided of {}: {undecided:?}", entries.len());
    assert!(undecided.len() * 10 <= entries.len());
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

/// Walks downhill on the determinant within the proven radius: it must never change sign.
fn attack(ideal: &OrderIdeal, points: &EmpiricalPoints, radius: f64, rng: &mut fastrand::Rng) {
    let n = points.variables();
    let determinant = |rows: &[Vec<f64>]| -> f64 {
        let matrix: DMatrix<f64> = evaluation::term_matrix(
            ideal.terms(),
            &EmpiricalPoints::new(rows, points.tolerance()).unwrap(),
        )
        .unwrap();
        matrix.determinant()
    };
    let centres: Vec<Vec<f64>> = points.iter().map(<[f64]>::to_vec).collect();
    let (mut rows, start) = (centres.clone(), determinant(&centres));
    let mut least = 1.0;
    for _ in 0..300 {
        let (p, direction) = (
            rng.usize(..rows.len()),
            generate::scatter(rng, 1, n).remove(0),
        );
        let scale = radius / direction.iter().map(|x| x * x).sum::<f64>().sqrt();
        let mut trial = rows.clone();
        trial[p] = (0..n)
            .map(|j| centres[p][j] + scale * direction[j] * points.tolerance()[j])
            .collect();
        let relative = determinant(&trial) / start;
        assert!(relative > 0.0, "singular within {radius} on {centres:?}");
        if relative < least {
            (least, rows) = (relative, trial);
        }
    }
}

#[test]
fn no_search_breaks_a_proof_and_every_witness_checks() {
    let (mut attacked, mut witnesses) = (0, 0);
    for seed in 0..90 {
        let case = generate::case(seed, 7);
        let builder = StableOrderIdeal::builder().term_order(case.order);
        let (points, rng) = (case.sample.doubles(), &mut fastrand::Rng::with_seed(seed));
        let ideal = builder.compute(&points).unwrap();
        let certificate = checked(ideal.order_ideal(), &case.sample);
        witnesses += usize::from(matches!(certificate.verdict, Verdict::Unstable(_)));
        // The attack's own determinant is too rough for the other families.
        if ideal.is_quotient_basis()
            && ["scatter", "curve"].contains(&generate::FAMILIES[case.family])
        {
            attack(ideal.order_ideal(), &points, certificate.radius_lower, rng);
            attacked += 1;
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
    assert!(
        attacked >= 10 && witnesses >= 3,
        "{attacked} attacked, {witnesses} witnesses"
    );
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
    let (builder, points) = (
        StableOrderIdeal::builder(),
        Sample::named("hyperbola", "0.2").doubles(),
    );
    let intervals = builder.sweep(&points, 1.0..=1.25).unwrap();
    let ideals: Vec<_> = intervals
        .iter()
        .map(|interval| list(interval.order_ideal.terms()))
        .collect();
    assert_eq!(ideals, ["1, y, x, y², y³", "1, y, x, y²"]);
    println!("change at {}", 0.2 * intervals[0].multiples.end);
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
