//! The traits that callers rely on.

mod common;

use stable_border_basis::approx::{
    assert_abs_diff_eq, assert_abs_diff_ne, assert_relative_eq, assert_relative_ne,
};
use stable_border_basis::{
    BorderBasis, Builder, Certificate, Error, Polynomial, StableOrderIdeal, Thinned,
};

const _: () = {
    const fn shareable<T: Send + Sync + Clone + PartialEq + std::fmt::Debug>() {}
    shareable::<(
        Builder,
        StableOrderIdeal<common::Wide>,
        BorderBasis,
        Certificate,
        Thinned,
        Error,
    )>();
};

#[test]
fn polynomials_and_bases_compare_by_coefficients() {
    let short = Polynomial::new(1, [([1], 1000.0)]).unwrap();
    let long = Polynomial::new(1, [([0], 1e-9), ([1], 1000.001)]).unwrap();
    assert_relative_eq!(short, long, epsilon = 1e-8, max_relative = 1e-5);
    assert_relative_ne!(short, long, max_relative = 1e-5);

    let basis = StableOrderIdeal::builder()
        .compute(&common::Sample::named("line", "0.15").doubles())
        .unwrap()
        .border_basis()
        .unwrap();
    let moved = basis
        .perturbed([[-1.0, -5.0], [0.0, -2.0], [1.0, 1.0], [2.0, 4.100_001]])
        .unwrap();
    assert_abs_diff_eq!(basis, moved, epsilon = 1e-3);
    assert_abs_diff_ne!(basis, moved, epsilon = 1e-9);
}
