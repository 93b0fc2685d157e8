//! The order ideal and its polynomials as text, JSON or formulas.

use std::cmp::Ordering;

use serde_json::{Value, json};
use stable_border_basis::{
    BorderBasis, Certificate, Error, Polynomial, PowerProduct, Scalar, StableOrderIdeal, Variables,
    Verdict,
};

/// Text output lists no more terms or polynomials than this at a time.
pub const SHOWN: usize = 40;

pub struct Polynomials<T> {
    pub almost_vanishing: Vec<Polynomial<T>>,
    pub border_basis: Result<BorderBasis<T>, Error>,
}

pub struct Report<'a, T> {
    pub names: &'a [String],
    /// The number of points before thinning.
    pub read: usize,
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
        "points": self.ideal.points().count(),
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
        if let Some(radius) = self.ideal.proven_radius() {
            report["selection"] = "most_stable".into();
            report["proven_radius"] = radius.min(f64::MAX).into();
        }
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

    fn verdict(&self, certificate: &Certificate) -> Result<String, Error> {
        let upper = certificate
            .radius_upper
            .map_or("no upper bound found".to_owned(), |upper| {
                format!("at most {}", outward(upper, Ordering::Greater))
            });
        let bracket = if certificate.radius_lower.is_finite() {
            let lower = outward(certificate.radius_lower, Ordering::Less);
            format!("The radius of stability, in tolerances: at least {lower}, {upper}.")
        } else {
            "It is stable at any multiple of the tolerance.".to_owned()
        };
        Ok(match &certificate.verdict {
            Verdict::Stable => format!("Certificate: proven stable. {bracket}"),
            Verdict::Unstable(witness) => format!(
                "Certificate: UNSTABLE. {bracket}\nThis vanishes within the tolerance of every point (`--format json` has all digits):\n  {}",
                self.equation(witness.polynomial(), "≈")?
            ),
            _ => format!("Certificate: undecided. {bracket}"),
        })
    }

    fn equation<W: Scalar>(&self, polynomial: &Polynomial<W>, sign: &str) -> Result<String, Error> {
        // Exact points leave no digit that could be dropped.
        let is_zero = |tolerance: &T| *tolerance == T::from_f64(0.0, tolerance.precision());
        if self.ideal.points().tolerance().iter().all(is_zero)
            && let Ok(rounded) = polynomial.to_f64()
        {
            return Ok(format!("{} {sign} 0", rounded.display(self.names)));
        }
        Ok(format!(
            "{} {sign} 0",
            polynomial
                .readable(self.ideal.points())?
                .display(self.names)
        ))
    }

    pub fn lowest<'a>(&self, relations: &'a [Polynomial<T>]) -> Option<&'a Polynomial<T>> {
        relations
            .iter()
            .zip(self.ideal.corners())
            .min_by_key(|(_, corner)| corner.degree())
            .map(|(lowest, _)| lowest)
    }

    /// The almost-vanishing polynomials, then the border basis.
    fn lists(&self) -> [&[Polynomial<T>]; 2] {
        self.polynomials.as_ref().map_or([&[], &[]], |found| {
            [
                &found.almost_vanishing,
                found
                    .border_basis
                    .as_ref()
                    .map_or(&[], BorderBasis::polynomials),
            ]
        })
    }

    /// One polynomial on each line: the border basis, or the relations where there is none. If
    /// neither was asked for, the terms of the order ideal.
    pub fn plain(&self) -> Result<String, Error> {
        if self.polynomials.is_none() {
            return Ok(self.written(Variables::plain)?.join("\n"));
        }
        let variables = Variables::new(self.names);
        let [relations, basis] = self.lists();
        let lines = if basis.is_empty() { relations } else { basis }
            .iter()
            .map(|polynomial| variables.plain(polynomial));
        Ok(lines.collect::<Result<Vec<_>, _>>()?.join("\n"))
    }

    fn written(
        &self,
        write: fn(&Variables, &Polynomial) -> Result<String, Error>,
    ) -> Result<Vec<String>, Error> {
        let variables = Variables::new(self.names);
        let term = |term: &PowerProduct| {
            write(
                &variables,
                &Polynomial::new(self.names.len(), [(term, 1.0)])?,
            )
        };
        self.ideal.order_ideal().terms().iter().map(term).collect()
    }

    pub fn latex(&self) -> Result<String, Error> {
        let variables = Variables::new(self.names);
        let terms = self.written(Variables::latex)?;
        let mut lines = vec![format!(
            r"\[ \mathcal{{O}} = \{{ {} \}} \]",
            terms.join(", ")
        )];
        for (polynomials, relation) in self.lists().into_iter().zip([r"\approx", "="]) {
            for polynomial in polynomials {
                lines.push(format!(
                    r"\[ {} {relation} 0 \]",
                    variables.latex(polynomial)?
                ));
            }
        }
        Ok(lines.join("\n"))
    }

    pub fn text(&self) -> Result<String, Error> {
        let mut lines = Vec::new();
        let radius = self.ideal.proven_radius();
        // The corners of a most stable basis have no relations but those in the border basis.
        if let Some(found) = self.polynomials.as_ref().filter(|_| radius.is_none()) {
            lines.push(match self.lowest(&found.almost_vanishing) {
                Some(lowest) if lowest.nonzero_terms().count() > SHOWN => {
                    format!(
                        "The lowest relation has {} terms.\n",
                        lowest.nonzero_terms().count()
                    )
                }
                // A certified corner is only a term without a proof, so its fit may be loose.
                Some(lowest) if self.proven => format!(
                    "Best fit for the lowest corner: {}\n",
                    self.equation(lowest, "≈")?
                ),
                Some(lowest) => format!("Lowest relation: {}\n", self.equation(lowest, "≈")?),
                None => "No relation was found up to the maximum degree.\n".to_owned(),
            });
        }
        if self.read > self.ideal.points().count() {
            lines.push(format!("Thinned from {} points.", self.read));
        }
        let terms = self.ideal.order_ideal().terms();
        lines.push(format!(
            "{} points, decided at {} bits.",
            self.ideal.points().count(),
            self.ideal.precision()
        ));
        lines.push(format!(
            "Order ideal, {} ({} terms): {}",
            if radius.is_some() {
                "the most stable found"
            } else if self.proven {
                "proven stable"
            } else {
                "stable to first order"
            },
            terms.len(),
            listed(terms, self.names)
        ));
        lines.push(format!(
            "Corners: {}",
            listed(self.ideal.corners(), self.names)
        ));
        lines.extend(radius.map(|radius| match (radius, outward(radius, Ordering::Less)) {
            (f64::INFINITY, _) => "It is proven stable at any multiple of the tolerance.".to_owned(),
            (1.0.., shown) => format!("It is proven stable up to {shown} times the tolerance."),
            (_, shown) => format!("It is proven stable only up to {shown} times the tolerance, so not at the tolerance itself."),
        }));
        lines.extend(
            self.certificate
                .as_ref()
                .map(|certificate| self.verdict(certificate))
                .transpose()?,
        );
        if let Some(found) = &self.polynomials {
            if radius.is_none() {
                lines.extend(self.section(
                    "Almost-vanishing polynomials",
                    &found.almost_vanishing,
                    "≈",
                )?);
            }
            match &found.border_basis {
                Ok(basis) => {
                    lines.extend(self.section("Border basis", basis.polynomials(), "=")?);
                    let accuracy = basis.accuracy();
                    if !accuracy.is_reliable() {
                        lines.push(format!(
                            "\nWarning: the coefficients may be off by {:.0e} and their values by {:.0e}, relatively. Centre the points or use more bits.",
                            accuracy.coefficients, accuracy.evaluation
                        ));
                    }
                }
                Err(reason @ (Error::NotQuotientBasis { .. } | Error::OverlappingPoints { .. })) => lines.push(format!(
                    "\nNote: {reason}.\n--most-stable gives a border basis for any points that differ, and proves how stable it is."
                )),
                Err(reason) => lines.push(format!("\nNote: {reason}.")),
            }
        }
        Ok(lines.join("\n"))
    }

    fn section(
        &self,
        title: &str,
        polynomials: &[Polynomial<T>],
        sign: &str,
    ) -> Result<Vec<String>, Error> {
        let short = polynomials
            .iter()
            .filter(|polynomial| polynomial.nonzero_terms().count() <= SHOWN)
            .take(SHOWN);
        let mut lines = vec![format!("\n{title} ({}):", polynomials.len())];
        for polynomial in short {
            lines.push(format!("  {}", self.equation(polynomial, sign)?));
        }
        let hidden = polynomials.len() + 1 - lines.len();
        if hidden > 0 {
            lines.push(format!(
                "  {hidden} not shown: `--format json` lists them all"
            ));
        }
        Ok(lines)
    }
}

/// The first few `terms`.
pub fn listed(terms: &[PowerProduct], names: &[String]) -> String {
    let shown: Vec<_> = terms
        .iter()
        .take(SHOWN)
        .map(|term| term.display(names).to_string())
        .collect();
    match terms.len() {
        0 => "none".to_owned(),
        1..=SHOWN => shown.join(", "),
        all => format!("{} and {} more", shown.join(", "), all - SHOWN),
    }
}

pub fn polynomial<T: Scalar>(polynomial: &Polynomial<T>) -> Value {
    polynomial
        .terms()
        .map(|(term, coefficient)| json!([term.exponents(), coefficient.to_decimal()]))
        .collect()
}

/// A bound to four digits, rounded to the `side` on which it still holds.
pub fn outward(bound: f64, side: Ordering) -> String {
    let nearest = format!("{bound:.3e}");
    let (Ok(shown), Some((_, exponent))) = (nearest.parse::<f64>(), nearest.split_once('e')) else {
        return nearest;
    };
    if shown.total_cmp(&bound) != side.reverse() {
        return nearest;
    }
    let step: f64 = format!("0.001e{exponent}").parse().unwrap_or(0.0);
    format!("{:.3e}", shown + step * f64::from(side as i8))
}
