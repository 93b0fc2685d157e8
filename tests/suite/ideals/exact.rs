//! The exact ideal, against Buchberger's algorithm on small sets and by its defining identities on large ones.

use std::ops::ControlFlow;

use fastrand::Rng;
use num_traits::{One, Zero};
use stable_border_basis::{
    BigInt, BigRational, EmpiricalPoints, Error, ExactIdeal, PowerProduct, RationalPoints,
    RationalPolynomial, Scalar, StableOrderIdeal, TermOrder, Variables,
};

use crate::common::buchberger::ideal_of_points;
use crate::common::{Sample, Wide};

const ORDERS: [TermOrder; 3] = [TermOrder::DegLex, TermOrder::DegRevLex, TermOrder::Lex];

/// The first primes that the library works with.
const FIRST_PRIMES: [i64; 6] = [
    8_388_593, 8_388_587, 8_388_581, 8_388_571, 8_388_547, 8_388_539,
];

fn fraction(numerator: i64, denominator: i64) -> BigRational {
    BigRational::new(numerator.into(), denominator.into())
}

fn random_points(
    rng: &mut Rng,
    count: usize,
    variables: usize,
    largest: i64,
    denominators: i64,
) -> RationalPoints {
    let cells: Vec<_> = (0..count * variables)
        .map(|_| fraction(rng.i64(-largest..=largest), rng.i64(1..=denominators)))
        .collect();
    RationalPoints::new(cells.chunks(variables)).unwrap()
}

fn ideal(points: &RationalPoints, order: TermOrder) -> ExactIdeal {
    ExactIdeal::builder()
        .term_order(order)
        .compute(points)
        .unwrap()
}

fn whole_relations(ideal: &ExactIdeal, names: &[&str]) -> Vec<String> {
    let text = |f: &RationalPolynomial| f.without_denominator().display(names).to_string();
    ideal.groebner_basis().iter().map(text).collect()
}

fn assert_is_buchbergers(points: &RationalPoints, order: TermOrder) {
    let found = ideal(points, order);
    let listed = |f: &RationalPolynomial| {
        f.terms()
            .map(|(term, c)| (term.clone(), c))
            .collect::<Vec<_>>()
    };
    let basis: Vec<_> = found.groebner_basis().iter().map(listed).collect();
    assert_eq!(
        basis,
        ideal_of_points(points, order),
        "{points:?} in {order:?}"
    );
}

#[test]
fn small_sets_get_the_basis_of_buchbergers_algorithm() {
    for seed in 0..90 {
        let rng = &mut Rng::with_seed(seed);
        let count = rng.usize(1..8);
        let variables = rng.usize(1..4);
        let points = random_points(rng, count, variables, 2, 1 + seed as i64 % 2);
        assert_is_buchbergers(&points, ORDERS[seed as usize % 3]);
    }
}

#[test]
fn unlucky_primes_change_nothing() {
    let all: BigInt = FIRST_PRIMES
        .iter()
        .map(|&prime| BigInt::from(prime))
        .product();
    let huge = BigRational::from(all);
    let whole = |number: i64| fraction(number, 1);
    let sets = [
        // Two points meet.
        vec![
            [whole(0), whole(0)],
            [huge.clone(), whole(0)],
            [whole(1), whole(1)],
        ],
        // Three points fall on a line.
        vec![
            [whole(0), whole(0)],
            [whole(1), whole(1)],
            [whole(2) + &huge, whole(2)],
        ],
        // Two values of y meet, which changes the order ideal but not its size.
        vec![[whole(0), whole(0)], [whole(1), huge.clone()]],
        // A denominator is zero.
        vec![[huge.recip(), whole(0)], [whole(1), whole(3)]],
        // A later prime divides a minor.
        vec![[whole(1), whole(0)], [whole(2), whole(FIRST_PRIMES[1])]],
    ];
    for rows in sets {
        for order in ORDERS {
            assert_is_buchbergers(&RationalPoints::new(&rows).unwrap(), order);
        }
    }
}

/// On both sides of 256 terms, and of 256 points beyond them, where sums and checks are cut into pieces.
#[test]
fn large_bases_are_reduced_and_vanish() {
    let rng = &mut Rng::with_seed(1);
    for (count, variables, largest, order) in [
        (40, 2, 1000, TermOrder::Lex),
        (60, 3, 100, TermOrder::DegLex),
        (330, 4, 3, TermOrder::DegRevLex),
    ] {
        let points = random_points(rng, count, variables, largest, 1);
        let found = ideal(&points, order);
        assert!(found.is_quotient_basis());
        assert_eq!(found.corners().len(), found.order_ideal().corners().len());
        for (polynomial, corner) in found.groebner_basis().iter().zip(found.corners()) {
            assert!(polynomial.coefficient(corner).is_one());
            for (term, _) in polynomial.numerators().skip(1) {
                assert!(found.order_ideal().contains(term) && order.compare(term, corner).is_lt());
            }
            for point in points.iter().skip(rng.usize(..9)).step_by(9) {
                assert!(polynomial.evaluate(point).unwrap().is_zero());
            }
        }
    }
}

#[test]
fn a_trace_gives_its_invariants_and_one_row_off_by_one_breaks_them() {
    let mut catalan = BigInt::one();
    let mut rows = Vec::new();
    for n in 1..=600 {
        let next: BigInt = &catalan * (4 * n - 2) / (n + 1);
        rows.push([BigInt::from(n), next.clone(), catalan]);
        catalan = next;
    }
    let builder = ExactIdeal::builder()
        .term_order(TermOrder::DegRevLex)
        .max_degree(2);
    for count in [60, 265, 266, 600] {
        let mut rows = rows[..count].to_vec();
        let found = builder
            .compute(&RationalPoints::from_integers(&rows).unwrap())
            .unwrap();
        assert_eq!(
            whole_relations(&found, &["n", "a", "b"]),
            ["na − 4nb + a + 2b"]
        );
        assert_eq!(found.hilbert_function().unwrap(), [1, 4, 9]);
        assert!(matches!(
            found.border_basis(),
            Err(Error::NotQuotientBasis { terms: 9, .. })
        ));
        rows[count - 1][1] += FIRST_PRIMES[0];
        let broken = builder
            .compute(&RationalPoints::from_integers(&rows).unwrap())
            .unwrap();
        assert_eq!(broken.groebner_basis(), []);
    }
}

#[test]
fn border_basis_interpolation_and_normal_forms_agree_with_the_points() {
    let rng = &mut Rng::with_seed(2);
    let points = random_points(rng, 14, 3, 3, 3);
    let by_degree = ideal(&points, TermOrder::DegLex)
        .hilbert_function()
        .unwrap();
    for order in ORDERS {
        let found = ideal(&points, order);
        assert_eq!(found.hilbert_function().unwrap(), by_degree);
        let is_on_order_ideal = |f: &RationalPolynomial, skipped| {
            f.numerators()
                .skip(skipped)
                .all(|(term, _)| found.order_ideal().contains(term))
        };
        let at_points = |f: &RationalPolynomial| {
            points
                .iter()
                .map(|x| f.evaluate(x).unwrap())
                .collect::<Vec<_>>()
        };
        let border = found.order_ideal().border();
        let basis = found.border_basis().unwrap();
        assert_eq!(basis.len(), border.len());
        for (polynomial, term) in basis.iter().zip(&border) {
            assert!(polynomial.coefficient(term).is_one() && is_on_order_ideal(polynomial, 1));
            assert!(at_points(polynomial).iter().all(Zero::is_zero));
            assert_eq!(found.normal_form(polynomial).unwrap().to_string(), "0");
        }
        let given = RationalPolynomial::new(
            3,
            [([9, 2, 0], fraction(2, 7)), ([0, 1, 5], fraction(-1, 3))],
        )
        .unwrap();
        let reduced = found.normal_form(&given).unwrap();
        assert!(is_on_order_ideal(&reduced, 0));
        assert_eq!(at_points(&reduced), at_points(&given));
        assert_eq!(found.interpolate(at_points(&given)).unwrap(), reduced);
    }
}

#[test]
fn soi_at_tolerance_zero_has_the_exact_terms_and_the_rounded_coefficients() {
    fn check<T: Scalar>(sample: &Sample, order: TermOrder, bits: u32) {
        let exact = ideal(&RationalPoints::parse(&sample.rows).unwrap(), order);
        let soi = StableOrderIdeal::builder()
            .term_order(order)
            .compute(&sample.points::<T>(bits))
            .unwrap();
        assert_eq!(soi.order_ideal().terms(), exact.order_ideal().terms());
        assert!(soi.corners() == exact.corners() && soi.is_quotient_basis());
        let floats = [
            soi.almost_vanishing().unwrap(),
            soi.border_basis().unwrap().polynomials().to_vec(),
        ];
        let fractions = [
            exact.groebner_basis().to_vec(),
            exact.border_basis().unwrap(),
        ];
        for (floats, fractions) in floats.concat().iter().zip(fractions.concat()) {
            for (term, coefficient) in floats.terms() {
                let truth = fractions.coefficient(term);
                let [above, below] = [truth.numer(), truth.denom()]
                    .map(|whole| Wide::from_decimal(&whole.to_string(), 4096).unwrap());
                assert_eq!(
                    Some(coefficient),
                    T::from_decimal(&(above / &below).to_decimal(), bits).as_ref()
                );
            }
        }
    }
    for rows in [
        "-1,-1,1 -1,1,-1 1,-1,-1 1,1,1 0,0,0 0,0,0",
        "1000000000000000000001,0.1 1000000000000000000002,0.2 1000000000000000000003,0.30000000000000000001",
        "548031.001,7 548031.002,7 548031.004,7.5 548030,-2",
    ] {
        for order in ORDERS {
            check::<f64>(&Sample::typed(rows, "0"), order, 53);
            check::<Wide>(&Sample::typed(rows, "0"), order, 256);
        }
    }
}

#[test]
fn plain_text_reads_back_and_latex_has_fractions() {
    let found = ideal(
        &RationalPoints::parse([["1/2", "2"], ["3/4", "4"]]).unwrap(),
        TermOrder::Lex,
    );
    let variables = Variables::new(["x", "mass (kg)"]);
    let line = &found.groebner_basis()[1];
    assert_eq!(
        variables.plain_rational(line).unwrap(),
        "x - 1/8*mass_kg_ - 1/4"
    );
    assert_eq!(
        variables.latex_rational(line).unwrap(),
        r"x - \frac{1}{8} \mathit{mass\_kg} - \frac{1}{4}"
    );
    let whole = line.without_denominator();
    let text = variables.plain_rational(&whole).unwrap();
    assert_eq!(variables.parse::<f64>(&text, 53), whole.rounded(53));
}

#[test]
fn threads_budget_and_cancelling_are_kept() {
    let points = random_points(&mut Rng::with_seed(3), 50, 2, 1000, 1);
    let builder = ExactIdeal::builder();
    #[cfg(feature = "parallel")]
    for threads in [1, 3] {
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap();
        assert_eq!(
            pool.install(|| builder.compute(&points)),
            builder.compute(&points)
        );
    }
    for (terms, digits) in [(10, 0), (50, 100)] {
        let outcome = builder.compute_with_progress(&points, |progress| {
            if progress.accepted >= terms && progress.digits >= digits {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        assert_eq!(outcome, Err(Error::Cancelled));
    }
    for budget in [10_000, 300_000] {
        let outcome = builder.clone().memory_budget(budget).compute(&points);
        assert!(
            matches!(outcome, Err(Error::MemoryBudget { .. })),
            "{budget}"
        );
    }
    let line =
        EmpiricalPoints::new([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0], [3.0, 3.0]], [0.0; 2]).unwrap();
    let cancelled = StableOrderIdeal::builder().compute_with_progress(&line, |progress| {
        match progress.accepted {
            ..3 => ControlFlow::Continue(()),
            _ => ControlFlow::Break(()),
        }
    });
    let cancelled = cancelled.unwrap();
    assert!(!cancelled.is_complete() && cancelled.corners().is_empty());
}

#[test]
fn bad_input_is_named() {
    assert!(matches!(
        RationalPoints::parse([["1", "2"], ["3", "4/0"]]),
        Err(Error::InvalidCoordinate {
            row: 1,
            column: 1,
            ..
        })
    ));
    assert!(matches!(
        RationalPoints::parse([vec!["1"], vec![]]),
        Err(Error::RaggedRow { row: 1, .. })
    ));
    assert_eq!(
        RationalPoints::from_integers([[0; 2]; 0]),
        Err(Error::NoPoints)
    );
    let broken = BigRational::new_raw(1.into(), 0.into());
    assert!(matches!(
        RationalPoints::new([[broken.clone()]]),
        Err(Error::InvalidCoordinate { .. })
    ));
    assert!(matches!(
        RationalPolynomial::new(1, [([1], broken.clone())]),
        Err(Error::ZeroDenominator { .. })
    ));
    let found = ideal(
        &RationalPoints::from_integers([[2], [3], [2]]).unwrap(),
        TermOrder::Lex,
    );
    assert_eq!(
        found.interpolate([fraction(1, 1)]),
        Err(Error::ValueCount {
            expected: 2,
            found: 1
        })
    );
    assert_eq!(
        found.interpolate([fraction(1, 1), broken]),
        Err(Error::InvalidValue { point: 1 })
    );
    let power = |term: PowerProduct| {
        RationalPolynomial::new(term.variables(), [(term, fraction(1, 1))]).unwrap()
    };
    assert!(matches!(
        found.normal_form(&power([u32::MAX].into())),
        Err(Error::TooManyDigits { .. })
    ));
    assert!(matches!(
        found.normal_form(&power([1, 1].into())),
        Err(Error::VariableCount { .. })
    ));
}

#[cfg(feature = "csv")]
#[test]
fn fractions_are_read_on_request() {
    use stable_border_basis::Reader;

    let file = "t 1/2,day,y\n1/2,3/7/21,2\n−3/4,4/7/21,0.25\n5,5/7/21,6/11\n";
    let table = Reader::new().fractions(true).read(file.as_bytes()).unwrap();
    assert_eq!(table.names(), ["t 1/2", "y"]);
    assert_eq!(
        table.rational_points(),
        RationalPoints::parse([["0.5", "2"], ["-0.75", "1/4"], ["5", "6/11"]])
    );
    assert_eq!(table.rows().nth(1).unwrap(), [-0.75, 0.25]);
    assert!(matches!(
        table.with_tolerance([0.0; 2]),
        Err(Error::InvalidCell {
            line: 1,
            column: 0,
            ..
        })
    ));
    let scores = Reader::new()
        .read("score,y\n1/2,2\n3/4,3\n".as_bytes())
        .unwrap();
    assert_eq!(scores.names(), ["y"]);
    let by_zero = Reader::new()
        .fractions(true)
        .read("x\n1/2\n1/0\n".as_bytes());
    assert!(matches!(by_zero, Err(Error::InvalidCell { line: 2, .. })));
}

#[cfg(feature = "serde")]
#[test]
fn an_ideal_survives_saving_and_damage_is_refused() {
    let points = RationalPoints::parse([["1/2", "2"], ["0.5", "2"], ["3/4", "4"]]).unwrap();
    let found = ideal(&points, TermOrder::Lex);
    let sample =
        std::fs::read_to_string(crate::common::data_folder().join("stored-format-8.json")).unwrap();
    assert_eq!(serde_json::to_string(&found).unwrap(), sample.trim());
    assert_eq!(serde_json::from_str::<ExactIdeal>(&sample).unwrap(), found);
    for (good, bad) in [
        ("\"-6\"", "\"-7\""),
        ("3/4", "3/5"),
        ("8388593", "8388595"),
        ("[0,2]", "[2,0]"),
        ("\"lex\"", "\"other\""),
        ("\"format\":8", "\"format\":3"),
    ] {
        assert!(sample.contains(good));
        assert!(
            serde_json::from_str::<ExactIdeal>(&sample.replace(good, bad)).is_err(),
            "{bad}"
        );
    }
    let large = ideal(
        &random_points(&mut Rng::with_seed(4), 30, 3, 50, 4),
        TermOrder::DegRevLex,
    );
    assert_eq!(
        serde_json::from_str::<ExactIdeal>(&serde_json::to_string(&large).unwrap()).unwrap(),
        large
    );
}

#[test]
fn huge_exponents_get_an_answer_or_a_refusal() {
    let multiples = (1..=3000).map(|i| [i.to_string(), format!("{i}e99999")]);
    let points = RationalPoints::parse(multiples).unwrap();
    let within_budget = ExactIdeal::builder()
        .memory_budget(16 << 20)
        .compute(&points);
    assert!(matches!(within_budget, Err(Error::MemoryBudget { .. })));

    // No corner in y can be proven, which is known after a few terms.
    let mut most_terms = 0;
    let refused = ExactIdeal::builder().compute_with_progress(&points, |progress| {
        most_terms = progress.accepted;
        ControlFlow::Continue(())
    });
    assert!(matches!(refused, Err(Error::TooManyDigits { .. })) && most_terms < 5);

    let three = RationalPoints::parse([["1", "2"], ["1e100000", "3"], ["4", "7"]]).unwrap();
    let cancelled = ExactIdeal::builder().compute_with_progress(&three, |progress| {
        if progress.digits > 1000 {
            ControlFlow::Break(())
        } else {
            ControlFlow::Continue(())
        }
    });
    assert_eq!(cancelled, Err(Error::Cancelled));

    let three = RationalPoints::parse([["1", "2"], ["1e3000", "3"], ["4", "7e-500"]]).unwrap();
    for polynomial in ExactIdeal::builder()
        .compute(&three)
        .unwrap()
        .groebner_basis()
    {
        for point in &three {
            assert_eq!(polynomial.evaluate(point).unwrap(), BigRational::default());
        }
    }
}

#[test]
fn a_point_counts_once_however_its_exponent_is_written() {
    let in_full = format!("5{}", "0".repeat(400));
    let rows = [
        "5e400", "0.5e401", &in_full, "1e402/20", "5e401", "0", "0e999",
    ];
    let points = RationalPoints::parse(rows.map(|text| [text])).unwrap();
    assert_eq!(points.rows(), [0, 4, 5]);
    assert_eq!(points.iter().nth(1).unwrap()[0].to_string(), in_full + "0");
}
