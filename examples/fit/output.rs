//! The result as text or JSON.

use serde_json::{Value, json};
use stable_border_basis::{
    BorderBasis, Certificate, Error, Polynomial, PowerProduct, Scalar, StableOrderIdeal, Verdict,
};

/// Text output lists no more terms or polynomials than this at a time.
const SHOWN: usize = 40;

pub struct Polynomials<T> {
    pub almost_vanishing: Vec<Polynomial<T>>,
    pub border_basis: Result<BorderBasis<T>, Error>,
}

pub struct Report<'a, T> {
    pub names: &'a [String],
    pub points: usize,
    /// Whether the criterion itself proved stability.
    pub proven: bool,
    pub certificate: Option<Certificate>,
    pub ideal: &'a StableOrderIdeal<T>,
    pub polynomials: Option<Polynomials<T>>,
}

impl<T: Scalar> Report<'_, T> {
    pub fn json(&self) -> Value {
        let terms = |terms: &[PowerProduct]| -> Value {
            terms.iter().map(PowerProduct::exponents).collect()
        };
        let list = |polynomials: &[Polynomial<T>]| -> Value {
            polynomials.iter().map(polynomial).collect()
        };
        let found = self.polynomials.as_ref();
        let basis = found.and_then(|found| found.border_basis.as_ref().ok());
        let mut report = json!({
        "points": self.points,
            "variables": self.names,
            "precision_bits": self.ideal.precision(),
            "order_ideal": terms(self.ideal.order_ideal().terms()),
            "corners": terms(self.ideal.corners()),
            "almost_vanishing": found.map(|found| list(&found.almost_vanishing)),
            "border_basis": basis.map(|basis| list(basis.polynomials())),
            "no_border_basis": found.and_then(|found| found.border_basis.as_ref().err()).map(Error::to_string),
            "accuracy": basis.map(BorderBasis::accuracy).map(|accuracy| json!({
                "coefficients": accuracy.coefficients,
                "evaluation": accuracy.evaluation,
                "reliable": accuracy.is_reliable(),
            })),
        });
        if let Some(certificate) = &self.certificate {
            let (verdict, witness) = match &certificate.verdict {
                Verdict::Stable => ("stable", None),
                Verdict::Unstable(witness) => ("unstable", Some(witness)),
                _ => ("undecided", None),
            };
            report["certificate"] = json!({
                "verdict": verdict,
                // JSON has no infinity.
                "radius_lower": certificate.radius_lower.min(f64::MAX),
                "radius_upper": certificate.radius_upper,
                "witness": witness.map(|witness| json!({"polynomial": polynomial(witness.polynomial()), "brackets": witness.brackets()})),
            });
        }
        report
    }

    fn verdict(&self, certificate: &Certificate) -> String {
        let upper = certificate
            .radius_upper
            .map_or("no upper bound found".to_owned(), |upper| {
                format!("at most {upper:.3e}")
            });
        let bracket = format!(
            "The radius of stability, in tolerances: at least {:.3e}, {upper}.",
            certificate.radius_lower
        );
        match &certificate.verdict {
            Verdict::Stable => format!("Certificate: proven stable. {bracket}"),
            Verdict::Unstable(witness) => format!(
                "Certificate: UNSTABLE. {bracket}\nThis vanishes within the tolerance of every point (`--format json` has all digits):\n  {:.4}",
                witness.polynomial().display(self.names)
            ),
            _ => format!("Certificate: undecided. {bracket}"),
        }
    }

    pub fn text(&self) -> String {
        let mut lines = Vec::new();
        if let Some(found) = &self.polynomials {
            let by_degree = found.almost_vanishing.iter().zip(self.ideal.corners());
            lines.push(match by_degree.min_by_key(|(_, corner)| corner.degree()) {
                // A certified corner is only a term without a proof, so its fit may be loose.
                Some((lowest, _)) if self.proven => format!(
                    "Best fit for the lowest corner: {:.4}\n",
                    lowest.display(self.names)
                ),
                Some((lowest, _)) => {
                    format!("Lowest relation: {:.4} ≈ 0\n", lowest.display(self.names))
                }
                None => "No relation was found up to the maximum degree.\n".to_owned(),
            });
        }
        let terms = self.ideal.order_ideal().terms();
        lines.push(format!(
            "{} points, decided at {} bits.",
            self.points,
            self.ideal.precision()
        ));
        lines.push(format!(
            "Order ideal, {} ({} terms): {}",
            if self.proven {
                "proven stable"
            } else {
                "stable to first order"
            },
            terms.len(),
            self.terms(terms)
        ));
        lines.push(format!("Corners: {}", self.terms(self.ideal.corners())));
        lines.extend(
            self.certificate
                .as_ref()
                .map(|certificate| self.verdict(certificate)),
        );
        if let Some(found) = &self.polynomials {
            lines.extend(self.section("Almost-vanishing polynomials", &found.almost_vanishing));
            match &found.border_basis {
                Ok(basis) => {
                    lines.extend(self.section("Border basis", basis.polynomials()));
                    let accuracy = basis.accuracy();
                    if !accuracy.is_reliable() {
                        lines.push(format!(
                            "\nWarning: the coefficients may be off by {:.0e} and their values by {:.0e}, relatively. Centre the points or use more bits.",
                            accuracy.coefficients, accuracy.evaluation
                        ));
                    }
                }
                Err(reason) => lines.push(format!("\nNote: {reason}.")),
            }
        }
        lines.join("\n")
    }

    fn terms(&self, terms: &[PowerProduct]) -> String {
        let shown: Vec<_> = terms
            .iter()
            .take(SHOWN)
            .map(|term| term.display(self.names).to_string())
            .collect();
        match terms.len() {
            0 => "none".to_owned(),
            1..=SHOWN => shown.join(", "),
            all => format!("{} and {} more", shown.join(", "), all - SHOWN),
        }
    }

    fn section(&self, title: &str, polynomials: &[Polynomial<T>]) -> Vec<String> {
        let short = polynomials
            .iter()
            .filter(|polynomial| polynomial.terms().len() <= SHOWN)
            .take(SHOWN);
        let mut lines = vec![format!("\n{title} ({}):", polynomials.len())];
        lines.extend(short.map(|polynomial| format!("  {:.4}", polynomial.display(self.names))));
        let hidden = polynomials.len() + 1 - lines.len();
        if hidden > 0 {
            lines.push(format!(
                "  {hidden} not shown: `--format json` lists them all"
            ));
        }
        lines
    }
}

fn polynomial<T: Scalar>(polynomial: &Polynomial<T>) -> Value {
    polynomial
        .terms()
        .map(|(term, coefficient)| json!([term.exponents(), coefficient.to_decimal()]))
        .collect()
}
