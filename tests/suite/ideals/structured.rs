//! Lattices, sparse rows, designs and grids, where many coefficients are zero. The exact ideal is the reference.

use stable_border_basis::{
    BorderBasis, Criterion, EmpiricalPoints, ExactIdeal, OrderIdeal, Polynomial, RationalPoints,
    RationalPolynomial, Scalar, Selection, StableOrderIdeal, TermOrder, Variables, Verdict,
    WideFloat,
};

use crate::common::generate::scatter;
use crate::common::{Sample, Wide};

const ORDERS: [TermOrder; 3] = [TermOrder::DegLex, TermOrder::DegRevLex, TermOrder::Lex];

/// All rows of whole numbers from 0 to `top`.
fn grid(variables: u32, top: i64) -> Vec<Vec<i64>> {
    let row = |index: i64| {
        (0..variables)
            .map(|j| index / (top + 1).pow(j) % (top + 1))
            .collect()
    };
    (0..(top + 1).pow(variables)).map(row).collect()
}

fn simplex_lattice(variables: u32, degree: i64) -> Vec<Vec<i64>> {
    let mut rows = grid(variables, degree);
    rows.retain(|row| row.iter().sum::<i64>() == degree);
    rows
}

/// Rows in which one or two coordinates are not zero.
fn sparse_rows(rng: &mut fastrand::Rng, variables: usize, count: usize, top: i64) -> Vec<Vec<i64>> {
    let mut rows = vec![vec![0; variables]; count];
    for row in &mut rows {
        for _ in 0..rng.usize(1..=2) {
            row[rng.usize(..variables)] = rng.i64(1..=top);
        }
    }
    rows.sort();
    rows.dedup();
    rows
}

/// The corners of a cube, two points on each axis, and the centre.
fn central_composite(variables: u32) -> Vec<Vec<i64>> {
    let corner = |row: Vec<i64>| row.iter().map(|level| 2000 * level - 1000).collect();
    let mut rows: Vec<Vec<i64>> = grid(variables, 1).into_iter().map(corner).collect();
    rows.push(vec![0; variables as usize]);
    for variable in 0..variables as usize {
        for level in [-1682, 1682] {
            let mut row = vec![0; variables as usize];
            row[variable] = level;
            rows.push(row);
        }
    }
    rows
}

/// The `rows` times 10^`exponent`, with a small tolerance.
fn sample(rows: &[Vec<i64>], exponent: i32) -> Sample {
    let typed = |row: &Vec<i64>| row.iter().map(|x| format!("{x}e{exponent}")).collect();
    Sample {
        rows: rows.iter().map(typed).collect(),
        tolerance: vec!["1e-9".to_owned(); rows[0].len()],
    }
}

fn random_sample(seed: u64) -> Sample {
    let rng = &mut fastrand::Rng::with_seed(seed);
    let mut rows = match seed % 5 {
        0 => {
            let mut corners = grid(5, 1);
            rng.shuffle(&mut corners);
            corners[..rng.usize(3..20)].to_vec()
        }
        1 => simplex_lattice(rng.u32(3..=4), rng.i64(2..=3)),
        2 => sparse_rows(rng, 4, 10, 9),
        3 => central_composite(rng.u32(2..=3)),
        _ => grid(2, rng.i64(1..=4)),
    };
    rng.shuffle(&mut rows);
    // A factor with many digits makes the exact coefficients long, so that they are computed in floats.
    if rng.bool() {
        for x in rows.iter_mut().flatten() {
            *x *= 12_345_678_901;
        }
        return sample(&rows, -10);
    }
    sample(&rows, rng.i32(-1..=0))
}

/// The same terms have a coefficient, and the coefficients agree to the relative `accuracy`.
fn assert_rounded<T: Scalar>(
    found: &[Polynomial<T>],
    exact: &[RationalPolynomial],
    bits: u32,
    accuracy: f64,
) {
    assert_eq!(found.len(), exact.len());
    for (found, exact) in found.iter().zip(exact) {
        let expected = exact.rounded::<T>(bits).unwrap();
        assert_eq!(
            found.nonzero_terms().count(),
            expected.terms().len(),
            "{found} is not {exact}"
        );
        assert!(
            approx::relative_eq!(*found, expected, epsilon = 0.0, max_relative = accuracy),
            "{found} is not {exact}"
        );
    }
}

fn check_against_exact<T: Scalar>(sample: &Sample, order: TermOrder, bits: u32, accuracy: f64) {
    let rational = RationalPoints::parse(&sample.rows).unwrap();
    let exact = ExactIdeal::builder()
        .term_order(order)
        .compute(&rational)
        .unwrap();
    let ideal = StableOrderIdeal::builder()
        .term_order(order)
        .compute(&sample.points::<T>(bits))
        .unwrap();
    assert_eq!(ideal.order_ideal(), exact.order_ideal(), "{sample:?}");
    let basis = ideal.border_basis().unwrap();
    assert!(
        basis.accuracy().is_reliable(),
        "{:?} for {sample:?}",
        basis.accuracy()
    );
    assert_rounded(
        basis.polynomials(),
        &exact.border_basis().unwrap(),
        bits,
        accuracy,
    );
    assert_rounded(
        &ideal.almost_vanishing().unwrap(),
        exact.groebner_basis(),
        bits,
        accuracy,
    );

    let variables = Variables::new((0..rational.variables()).map(|j| format!("x{j}")));
    let cubic = variables.parse_rational("x0^3 - 2*x0*x1 + x1/4").unwrap();
    let reduced = basis.normal_form(&cubic.rounded(bits).unwrap()).unwrap();
    assert_rounded(
        &[reduced],
        &[exact.normal_form(&cubic).unwrap()],
        bits,
        accuracy,
    );
}

#[test]
fn the_basis_in_floats_is_the_exact_one_rounded() {
    for seed in 0..60 {
        let sample = random_sample(seed);
        for order in ORDERS {
            check_against_exact::<f64>(&sample, order, 53, 1e-8);
        }
        let order = ORDERS[seed as usize % 3];
        match seed % 4 {
            0 => check_against_exact::<WideFloat>(&sample, order, 53, 1e-8),
            1 => check_against_exact::<WideFloat>(&sample, order, 256, 1e-60),
            _ => check_against_exact::<Wide>(&sample, order, 128, 1e-25),
        }
    }
}

#[test]
fn sets_beyond_the_size_of_the_exact_shortcut_keep_their_zeros() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for rows in [
        grid(2, 9),
        grid(2, 11),
        grid(3, 5),
        simplex_lattice(4, 7),
        sparse_rows(rng, 12, 130, 3),
    ] {
        check_against_exact::<f64>(&sample(&rows, 0), TermOrder::DegLex, 53, 1e-6);
    }
}

#[test]
fn short_coefficients_have_no_rounding_error() {
    let points = EmpiricalPoints::new([[1.0, 0.0], [0.0, 3.0], [0.0, 4.0]], [1e-3; 2]).unwrap();
    let ideal = StableOrderIdeal::builder().compute(&points).unwrap();
    assert_eq!(
        ideal.to_string(),
        "order ideal {1, y, x} with corners {y², xy, x²}"
    );
    assert_eq!(
        ideal.border_basis().unwrap().to_string(),
        "y² − 12x − 7y + 12\nxy\nx² − x"
    );
}

#[test]
fn a_least_squares_relation_keeps_the_zeros_of_its_symmetry() {
    // The points are near a circle and symmetric in both axes, and one of them is repeated in each quadrant.
    let mut rows = Vec::new();
    for [x, y] in [
        [0.6, 0.801],
        [0.28, 0.959],
        [0.961, 0.28],
        [0.8, 0.6],
        [0.8, 0.6],
    ] {
        rows.extend([[x, y], [-x, y], [x, -y], [-x, -y]]);
    }
    let points = EmpiricalPoints::new(rows, [0.01; 2]).unwrap();
    let ideal = StableOrderIdeal::builder()
        .max_degree(2)
        .compute(&points)
        .unwrap();
    assert_eq!(
        format!("{:.2}", ideal.almost_vanishing().unwrap()[0]),
        "x² + 1.00y² − 1.00"
    );
}

#[test]
fn no_prime_is_unlucky_for_exact_points() {
    for far in [8_388_593.0, 8_388_593.0 * 8_388_587.0] {
        let points = EmpiricalPoints::new([[0.0], [1.0], [far]], [0.0]).unwrap();
        let basis = StableOrderIdeal::builder()
            .compute(&points)
            .unwrap()
            .border_basis()
            .unwrap();
        let [x] = Polynomial::indeterminates();
        assert_eq!(basis.polynomials(), [&x * (&x - 1.0) * (&x - far)]);
    }
}

fn random_basis(count: usize) -> BorderBasis {
    let rows = scatter(&mut fastrand::Rng::with_seed(1), count, 2);
    let terms = (0..).flat_map(|degree| (0..=degree).map(move |a| [a, degree - a]));
    let order_ideal = OrderIdeal::new(terms.take(count)).unwrap();
    BorderBasis::new(
        &order_ideal,
        &EmpiricalPoints::new(rows, [1e-9; 2]).unwrap(),
    )
    .unwrap()
}

#[test]
fn values_of_low_degree_give_an_interpolant_of_low_degree() {
    let [_, y] = Polynomial::indeterminates();
    for count in [12, 200] {
        let basis = random_basis(count);
        let reduced = basis.normal_form(&y).unwrap();
        assert_eq!((reduced.degree(), &reduced), (1, &y));
        let heights: Vec<f64> = basis.points().iter().map(|point| point[1]).collect();
        assert_eq!(basis.interpolate(heights).unwrap(), y);
        for constant in [1.0, 0.0, -0.3] {
            let found = basis.interpolate(vec![constant; count]).unwrap();
            assert_eq!(found, y.pow(0) * constant);
            assert_eq!(found.terms().len(), count);
        }
    }
}

#[test]
fn the_other_calls_take_structured_points() {
    for seed in 0..15 {
        let points = random_sample(seed).doubles();
        let builder = StableOrderIdeal::builder();
        for builder in [
            builder.clone().criterion(Criterion::Nbm),
            builder.clone().criterion(Criterion::Certified),
            builder.clone().selection(Selection::MostStable),
            builder.clone().measure_perturbations(true),
        ] {
            let ideal = builder.compute(&points).unwrap();
            assert_eq!(ideal.certify().unwrap().verdict, Verdict::Stable, "{seed}");
            assert!(
                ideal.evaluate(&points).unwrap().outliers(1e-2).is_empty(),
                "{seed}"
            );
            let basis = ideal.border_basis().unwrap();
            assert!(
                basis.evaluate(&points).unwrap().outliers(1e-2).is_empty(),
                "{seed}"
            );
            assert_eq!(
                basis.perturbed(&points).unwrap().order_ideal(),
                basis.order_ideal()
            );
            // Near a node, rounding the coefficients moves a zero set by the square root of the roundoff.
            let coarse = points.with_tolerance_times(1e4).unwrap();
            for polynomial in ideal.almost_vanishing().unwrap() {
                assert!(
                    polynomial
                        .distances(&coarse)
                        .unwrap()
                        .iter()
                        .all(|&d| d < 1.0),
                    "{seed}: {polynomial}"
                );
            }
            let matrices = basis.multiplication_matrices();
            let product = &matrices[0] * &matrices[1];
            assert!(
                (&product - &matrices[1] * &matrices[0]).norm() <= 1e-9 * (1.0 + product.norm())
            );
        }
    }
}

#[test]
fn points_on_a_line_need_no_more_bits_for_the_multiples_of_its_equation() {
    let rows: Vec<Vec<i64>> = (0..130).map(|i| vec![i, 2 * i + 1]).collect();
    let ideal = StableOrderIdeal::builder()
        .term_order(TermOrder::Lex)
        .compute(&sample(&rows, -2).doubles())
        .unwrap();
    let basis = ideal.border_basis().unwrap();
    assert!(basis.accuracy().precision <= 256);
    let rational = RationalPoints::parse(&sample(&rows, -2).rows).unwrap();
    let exact = ExactIdeal::builder().compute(&rational).unwrap();
    assert_rounded(
        basis.polynomials(),
        &exact.border_basis().unwrap(),
        53,
        1e-9,
    );
}
