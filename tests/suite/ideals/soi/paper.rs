//! The results printed in the paper.

use crate::common::{Sample, list};
use approx::assert_abs_diff_eq;
use stable_border_basis::{BorderBasis, Error, OrderIdeal, Polynomial, Scalar, StableOrderIdeal};

fn run(name: &str, tolerance: &str) -> StableOrderIdeal {
    StableOrderIdeal::builder()
        .compute(&Sample::named(name, tolerance).doubles())
        .unwrap()
}

/// Compares with printed coefficients, allowing two in the last digit.
fn assert_printed<T: Scalar>(polynomial: &Polynomial<T>, terms: &[[u32; 2]], printed: &str) {
    assert_eq!(printed.split(' ').count(), terms.len());
    for (term, text) in terms.iter().zip(printed.split(' ')) {
        let decimals = text.split_once('.').map_or(4, |(_, digits)| digits.len());
        let found = polynomial.coefficient(&(*term).into()).unwrap().to_f64();
        assert_abs_diff_eq!(
            found,
            text.parse().unwrap(),
            epsilon = 2.0 * 0.1f64.powi(decimals as i32)
        );
    }
}

fn assert_basis(name: &str, tolerance: &str, terms: &[[u32; 2]], printed: &[([u32; 2], &str)]) {
    fn check<T: Scalar>(
        ideal: &StableOrderIdeal<T>,
        terms: &[[u32; 2]],
        printed: &[([u32; 2], &str)],
    ) {
        let basis = ideal.border_basis().unwrap();
        assert_eq!(basis.polynomials().len(), printed.len());
        for (border, text) in printed {
            let leads = |polynomial: &&Polynomial<T>| {
                polynomial.terms().next().unwrap().0.exponents() == border
            };
            assert_printed(basis.polynomials().iter().find(leads).unwrap(), terms, text);
        }
    }
    check(&run(name, tolerance), terms, printed);
    check(
        &StableOrderIdeal::builder()
            .compute(&Sample::named(name, tolerance).wide())
            .unwrap(),
        terms,
        printed,
    );
}

#[test]
fn almost_aligned_points() {
    assert_eq!(
        list(run("line", "0.15").order_ideal().terms()),
        "1, y, y², y³"
    );
    assert_basis(
        "line",
        "0.15",
        &[[0, 3], [0, 2], [0, 1], [0, 0]],
        &[
            ([1, 0], "0.0002 0.0012 -0.3328 -0.6686"),
            ([1, 1], "0.0008 -0.3286 -0.6643 -0.0079"),
            ([1, 2], "-0.3301 -0.6471 0.0098 -0.0326"),
            ([1, 3], "-0.0199 -7.1199 -7.3933 13.533"),
            ([0, 4], "1.9 -21.6 -22.3 41"),
        ],
    );
}

#[test]
fn the_groebner_basis_of_the_line_is_in_the_border_basis_of_its_order_ideal() {
    let ideal = OrderIdeal::new([[0, 0], [0, 1], [1, 0], [0, 2]]).unwrap();
    let basis = BorderBasis::new(&ideal, &Sample::named("line", "0.15").doubles()).unwrap();
    let terms = [[0, 2], [1, 0], [0, 1], [0, 0]];
    assert_printed(
        &basis.polynomials()[0],
        &terms,
        "-0.333333333 -4.100000000 0.700000000 2.733333333",
    );
    assert_printed(
        &basis.polynomials()[1],
        &terms,
        "-0.111111111 -4.033333333 0.900000000 2.244444444",
    );
}

#[test]
fn the_ellipse_takes_eleven_iterations() {
    let ideal = run("ellipse", "0.1");
    assert_eq!(ideal.steps().len(), 11);
    assert_eq!(
        list(ideal.order_ideal().terms()),
        "1, y, x, y², xy, y³, xy², y⁴, xy³, xy⁴"
    );
    // The paper's small terms do not fit its printed points, so only these are compared.
    let basis = ideal.border_basis().unwrap();
    assert_printed(
        &basis.polynomials()[0],
        &[[2, 0], [0, 2], [0, 0]],
        "1 0.273 -25.250",
    );
    for point in Sample::named("ellipse", "0.1").doubles().iter() {
        assert_abs_diff_eq!(
            basis.polynomials()[0].evaluate(point).unwrap(),
            0.0,
            epsilon = 1e-11
        );
    }
}

#[test]
fn table_one() {
    for (count, corners) in [
        (8, "x², xy³, y⁵"),
        (16, "x², xy⁷, y⁹"),
        (32, "x², xy¹⁵, y¹⁷"),
        (64, "x², xy³¹, y³³"),
    ] {
        assert_eq!(
            list(run(&format!("circle-{count}"), "0.01").corners()),
            corners
        );
    }
}

#[test]
fn the_hyperbola_has_a_basis_only_at_the_smaller_tolerance() {
    let loose = run("hyperbola", "0.25");
    assert_eq!(list(loose.order_ideal().terms()), "1, y, x, y²");
    assert_eq!(
        loose.border_basis(),
        Err(Error::NotQuotientBasis {
            terms: 4,
            points: 5
        })
    );
    assert_basis(
        "hyperbola",
        "0.2",
        &[[0, 3], [0, 2], [1, 0], [0, 1], [0, 0]],
        &[
            ([1, 1], "0.0047 -0.0560 0.0280 0.2194 -6.336"),
            ([2, 0], "-0.4265 6.118 -14.559 -32.047 77.711"),
            ([1, 2], "0.0114 -0.1372 0.0686 -5.463 -0.8231"),
            ([0, 4], "-14.477 76.724 -14.862 -188.419 214.345"),
            ([1, 3], "0.0280 -6.336 0.1680 1.316 -2.016"),
        ],
    );
}
