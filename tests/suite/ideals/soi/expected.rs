//! The stored answers, at every precision.

use crate::common::Sample;
use crate::common::expected::{Entry, array, entries};
use approx::assert_relative_eq;
use stable_border_basis::{Builder, EmpiricalPoints, Error, Precision, Scalar, StableOrderIdeal};

impl Entry {
    fn builder(&self) -> Builder {
        StableOrderIdeal::builder()
            .term_order(self.order)
            .norm(self.norm)
    }

    fn check<T: Scalar>(
        &self,
        builder: &Builder,
        points: &EmpiricalPoints<T>,
    ) -> StableOrderIdeal<T> {
        let file = &self.json["file"];
        let ideal = builder
            .compute(points)
            .unwrap_or_else(|error| panic!("{file}: {error}"));
        assert_eq!(
            ideal.order_ideal().terms(),
            self.terms("order_ideal"),
            "{file}"
        );
        assert_eq!(ideal.corners(), self.terms("corners"), "{file}");
        assert_eq!(points.overlap().is_none(), self.json["distinct"], "{file}");
        ideal
    }

    fn check_ratios(&self, ratios: Vec<f64>) {
        let expected: Vec<f64> = array(&self.json["steps"])
            .map(|step| step[1].as_f64().unwrap())
            .collect();
        assert_relative_eq!(
            &ratios[..],
            &expected[..],
            max_relative = 1e-6,
            epsilon = 1e-9
        );
    }
}

#[test]
fn automatic_precision_gives_every_answer() {
    for entry in entries() {
        entry.check(&entry.builder(), &entry.sample.doubles());
    }
}

#[test]
fn f64_gives_every_answer_but_may_refuse_one() {
    for entry in entries() {
        let builder = entry.builder().precision(Precision::Fixed);
        let points = entry.sample.doubles();
        let refused = matches!(
            builder.compute(&points),
            Err(Error::InsufficientPrecision { bits: 53, .. })
        );
        if !(refused && entry.json["file"] == "twisted-cubic-30.csv") {
            assert_eq!(entry.check(&builder, &points).precision(), 53);
        }
    }
}

#[test]
fn a_thousand_bits_give_every_answer() {
    for entry in entries() {
        assert_eq!(
            entry
                .check(&entry.builder(), &entry.sample.wide())
                .precision(),
            1024
        );
    }
}

#[test]
fn measured_perturbations_match() {
    for entry in entries() {
        let ideal = entry.check(
            &entry.builder().measure_perturbations(true),
            &entry.sample.doubles(),
        );
        entry.check_ratios(
            ideal
                .steps()
                .iter()
                .map(|step| step.perturbation.unwrap())
                .collect(),
        );
    }
}

#[test]
fn the_dense_reference_matches() {
    for entry in entries()
        .iter()
        .filter(|entry| entry.sample.rows.len() <= 16)
    {
        let steps = crate::common::dense::soi(&entry.sample.wide(), entry.order, entry.norm);
        entry.check_ratios(steps.iter().map(|step| step.ratio).collect());
    }
}

#[test]
fn the_large_sets_need_only_f64() {
    for (name, tolerance, corners) in [
        ("circle-256", "0.001", Some("x², xy¹²⁷, y¹²⁹")),
        ("circle-1024", "0.0001", Some("x², xy⁵¹¹, y⁵¹³")),
        ("scatter-1000x3", "0.000001", None),
    ] {
        let points = Sample::named(name, tolerance).doubles();
        let ideal = StableOrderIdeal::builder()
            .precision(Precision::Fixed)
            .compute(&points)
            .unwrap();
        assert!(ideal.is_quotient_basis(), "{name}");
        assert!(
            corners.is_none_or(|corners| crate::common::list(ideal.corners()) == corners),
            "{name}"
        );
    }
}

#[test]
fn nbm_gives_the_order_ideals_of_cocoalib() {
    for entry in crate::common::expected::entries_in("expected-nbm.json") {
        let builder = entry
            .builder()
            .criterion(stable_border_basis::Criterion::Nbm);
        let file = &entry.json["file"];
        let expected = entry.terms("order_ideal");
        assert_eq!(
            builder
                .compute(&entry.sample.doubles())
                .unwrap()
                .order_ideal()
                .terms(),
            expected,
            "{file}"
        );
        assert_eq!(
            builder
                .compute(&entry.sample.points::<crate::common::Wide>(200))
                .unwrap()
                .order_ideal()
                .terms(),
            expected,
            "{file}"
        );
    }
}
