//! Order ideals and the arithmetic of polynomials.

use stable_border_basis::{Error, OrderIdeal, Polynomial};

use crate::common::generate::scatter;

#[test]
fn a_huge_closure_is_refused_before_it_is_listed() {
    for exponents in [vec![u32::MAX; 50], vec![1; 1000]] {
        let outcome = OrderIdeal::factor_closure([exponents]);
        assert!(matches!(outcome, Err(Error::TooManyTerms { .. })));
    }
}

#[test]
fn arithmetic_agrees_with_that_of_the_values() {
    let rng = &mut fastrand::Rng::with_seed(1);
    for _ in 0..50 {
        let [f, g] = [(); 2].map(|()| {
            let terms = (0..6).map(|_| ([rng.u32(..4), rng.u32(..4)], rng.f64() - 0.5));
            Polynomial::new(2, terms).unwrap()
        });
        let places = scatter(rng, 2, 2);
        let x = &places[0];
        let origin = &places[1];
        let at = |f: Polynomial| f.evaluate(x).unwrap();
        let a = at(f.clone());
        let b = at(g.clone());
        for (found, expected) in [
            (at(&f + &g), a + b),
            (at(&f - &g), a - b),
            (at(&f * &g * 3.0), 3.0 * a * b),
            (at(f.derivative(1).unwrap()), f.gradient(x).unwrap()[1]),
            (
                at(f.shifted(origin).unwrap()),
                f.evaluate(&[x[0] + origin[0], x[1] + origin[1]]).unwrap(),
            ),
        ] {
            assert!((found - expected).abs() < 1e-12);
        }
        assert_eq!((&f - &f).to_string(), "0");
        assert!(matches!(
            f.derivative(2),
            Err(Error::UnknownVariable { .. })
        ));
        assert!(f.shifted(&[f64::NAN, 0.0]).is_err() && f.shifted(&[0.0]).is_err());
    }
}
