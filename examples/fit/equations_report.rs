//! The equations as text, JSON or formulas.

use serde_json::{Value, json};
use stable_border_basis::{
    EmpiricalPoints, Error, ErrorBars, Polynomial, Scalar, Shape, Stop, Table, Variables, Variety,
    WideFloat,
};

use stable_border_basis::QuadricKind::{Circle, Cone, Cylinder, Parabola, Sphere};

use crate::ideal_report::{SHOWN, polynomial};
use crate::numbers::{fixed, rough, with_errors};
use crate::options::Options;
use crate::rows::{Verdict, numbered};
use crate::shape;

/// The longest of several equations that text output shows, in bytes.
const LONG: usize = 600;

type Writer<T> = fn(&Variables, &Polynomial<T>) -> Result<String, Error>;

pub struct Report<'a, T> {
    table: &'a Table,
    pub names: &'a [String],
    pub points: &'a EmpiricalPoints<T>,
    pub variety: &'a Variety<T>,
    /// The named shape that fits as well.
    pub shape: Option<Shape>,
    /// What turns a distance into one in the units of the file, if all columns share one.
    scale: Option<f64>,
    has_tolerance: bool,
}

/// What a set of this `dimension` is called.
pub fn set_of(dimension: usize) -> String {
    match dimension {
        0 => "isolated points".to_owned(),
        1 => "a curve".to_owned(),
        2 => "a surface".to_owned(),
        _ => format!("a set of dimension {dimension}"),
    }
}

/// A line with the first of these `rows`, if there are any.
pub fn listed(title: &str, table: &Table, rows: &[usize]) -> Option<String> {
    let shown: Vec<_> = rows
        .iter()
        .take(SHOWN / 2)
        .map(|&row| (table.point_number(row) + 1).to_string())
        .collect();
    let more = if rows.len() > shown.len() {
        ", …"
    } else {
        ""
    };
    (!rows.is_empty()).then(|| {
        format!(
            "{title} ({}), counted from 1: {}{more}",
            rows.len(),
            shown.join(", ")
        )
    })
}

impl<'a, T: Scalar> Report<'a, T> {
    pub fn new(
        options: &Options,
        table: &'a Table,
        points: &'a EmpiricalPoints<T>,
        variety: &'a Variety<T>,
        shape: Option<Shape>,
    ) -> Self {
        let mut tolerances = points
            .tolerance()
            .iter()
            .map(T::to_f64)
            .filter(|t| *t > 0.0);
        let first = tolerances.next();
        Self {
            shape,
            table,
            names: table.names(),
            scale: first.filter(|first| {
                tolerances.all(|other| other == *first) && table.point_tolerances().is_none()
            }),
            has_tolerance: options.has_tolerance(),
            points,
            variety,
        }
    }

    pub fn verdicts(&self) -> impl Iterator<Item = Verdict> {
        let projections = self.variety.projections();
        let each = projections
            .distances()
            .iter()
            .zip(projections.feet())
            .enumerate();
        each.map(|(row, (&distance, foot))| {
            let is_stray = self.variety.outliers().binary_search(&row).is_ok();
            Verdict {
                piece: (!is_stray && !self.variety.equations().is_empty()).then_some(0),
                distance: self.distance(distance),
                foot: foot.iter().map(T::to_f64).collect(),
                is_stray,
            }
        })
    }

    pub fn json(&self) -> Value {
        let variety = self.variety;
        let trials = variety.trials().iter().map(|trial| {
            json!({"degree": trial.degree(), "known": trial.known(), "found": trial.found(), "distance": trial.distance()})
        });
        let doubles = |values: &[T]| values.iter().map(T::to_f64).collect::<Value>();
        let quadric = variety.quadric().map(|quadric| {
            json!({
                "kind": quadric.kind().to_string(),
                "centre": quadric.centre(),
                "centre_errors": quadric.centre().map(|_| quadric.centre_errors()),
                "semi_axes": quadric.semi_axes(),
                "semi_axis_errors": quadric.semi_axis_errors(),
                "real_axes": quadric.real_axes(),
                "directions": quadric.directions(),
            })
        });
        json!({
            "standard_errors": variety.error_bars().iter().map(|bars| doubles(bars.standard_errors())).collect::<Value>(),
            "degrees_of_freedom": variety.degrees_of_freedom(),
            "shape_is_open": self.is_open(),
            "converged": variety.converged(),
            "shortening_given_up": variety.shortening_given_up(),
            "reduced_chi_square": variety.reduced_chi_square(),
            "without_foot": numbered(self.table, &variety.projections().without_foot()),
            "quadric": quadric,
            "shape": self.shape.as_ref().map(shape::json),
            "points": self.points.count(),
            "variables": self.names,
            "origin": variety.origin().iter().map(T::to_decimal).collect::<Value>(),
            "equations": match self.plain_and_far() {
                Some(wide) => wide.iter().map(polynomial).collect::<Value>(),
                None => variety.equations().iter().map(polynomial).collect(),
            },
            "dimension": variety.dimension(),
            "noise": variety.noise().map(doubles),
            "outliers": numbered(self.table, variety.outliers()),
            "rms_distance": variety.noise().map(|_| variety.rms_distance()),
            "beyond_tolerance": variety.share_beyond_tolerance(),
            "trials": trials.collect::<Value>(),
            "searched_degree": variety.searched_degree(),
            "stopped_because": variety.stop().to_string(),
        })
    }

    /// The equations with more digits, if they are in plain variables that are far from zero.
    fn plain_and_far(&self) -> Option<Vec<Polynomial<WideFloat>>> {
        (self.variety.origin() != self.points.origin()).then(|| self.variety.expanded())
    }

    pub fn is_open(&self) -> bool {
        self.variety
            .error_bars()
            .iter()
            .any(ErrorBars::leaves_shape_open)
    }

    pub fn plain(&self) -> Result<String, Error> {
        Ok(self
            .formulas(Variables::plain, Variables::plain)?
            .join("\n"))
    }

    pub fn latex(&self) -> Result<String, Error> {
        let formulas = self.formulas(Variables::latex, Variables::latex)?;
        let lines = formulas
            .iter()
            .map(|formula| format!(r"\[ {formula} \approx 0 \]"));
        Ok(lines.collect::<Vec<_>>().join("\n"))
    }

    fn formulas(&self, narrow: Writer<T>, wide: Writer<WideFloat>) -> Result<Vec<String>, Error> {
        let variables = Variables::new(self.names).measured_from(self.variety.origin())?;
        match self.plain_and_far() {
            Some(all) => all.iter().map(|f| wide(&variables, f)).collect(),
            None => self
                .variety
                .equations()
                .iter()
                .map(|f| narrow(&variables, f))
                .collect(),
        }
    }

    /// A distance in the units of the file, if the columns share one.
    pub fn distance(&self, distance: f64) -> f64 {
        distance * self.scale.unwrap_or(1.0)
    }

    pub fn distance_unit(&self) -> &'static str {
        match (self.scale, self.has_tolerance) {
            (Some(_), _) => "",
            (None, true) => " in tolerances",
            (None, false) if self.variety.reduced_chi_square().is_some() => {
                " in standard deviations"
            }
            (None, false) => " in units of the noise ratios",
        }
    }

    /// The headline and the equations.
    fn opening(&self) -> Vec<String> {
        let mut lines = vec![self.headline()];
        let readable = self.variety.readable();
        let mut hidden = 0;
        for (i, (equation, text)) in self.variety.equations().iter().zip(&readable).enumerate() {
            let text = text.display(self.names).to_string();
            if i < SHOWN && (text.len() <= LONG || readable.len() == 1) {
                lines.push(format!("  {text} ≈ 0"));
                lines.extend(
                    self.standard_errors(i, equation, &text)
                        .filter(|_| readable.len() == 1),
                );
            } else {
                hidden += 1;
            }
        }
        if hidden > 0 {
            lines.push(format!(
                "  and {hidden} more, too long or too many to show: `--format plain` lists them all"
            ));
        }
        lines
    }

    /// What the equations are, and the name of their shape if it has one.
    pub fn brief(&self) -> String {
        let mut lines = self.opening();
        lines.retain(|line| self.shape.is_none() || !line.starts_with("Standard errors"));
        match &self.shape {
            Some(shape) => {
                lines.extend(Self::named(shape));
                lines.push(format!("Rms distance: {}.", rough(shape.rms_distance())));
            }
            None => lines.extend(
                self.geometry()
                    .into_iter()
                    .chain(self.warnings())
                    .chain(self.quality()),
            ),
        }
        lines.join("\n")
    }

    fn named(shape: &Shape) -> Vec<String> {
        let mut lines = vec![format!("Shape: {}", shape.kind())];
        lines.extend(shape::lines(shape));
        lines
    }

    /// Whether the equation is itself of the kind of this `shape`, so that one description serves both.
    fn is_of_kind(&self, shape: &Shape) -> bool {
        let quadric = self.variety.quadric();
        quadric.is_some_and(|quadric| quadric.kind().to_string() == shape.kind().to_string())
    }

    pub fn text(&self) -> String {
        let mut lines = self.opening();
        match &self.shape {
            Some(shape) if self.is_of_kind(shape) => lines.extend(Self::named(shape)),
            _ => lines.extend(self.geometry()),
        }
        lines.extend(self.warnings());
        if let Some(shape) = self.shape.as_ref().filter(|shape| !self.is_of_kind(shape)) {
            lines.push(
                format!(
                    "A {} fits as well, with an rms distance of {}:",
                    shape.kind(),
                    rough(shape.rms_distance())
                )
                .replace("A e", "An e"),
            );
            lines.extend(shape::lines(shape));
        }
        lines.extend(self.quality());
        lines.extend(self.chi_square());
        lines.extend(listed("Outliers", self.table, self.variety.outliers()));
        lines.extend(listed(
            "Points that no allowed move takes onto it",
            self.table,
            &self.variety.projections().without_foot(),
        ));
        lines.extend(self.trials());
        lines.join("\n")
    }

    /// The standard errors of a short equation, if its terms are written as they are listed.
    fn standard_errors(&self, i: usize, equation: &Polynomial<T>, text: &str) -> Option<String> {
        let is_listed =
            self.variety.origin().iter().all(|x| x.to_f64() == 0.0) && !text.contains('(');
        let errors = self
            .variety
            .error_bars()
            .get(i)?
            .standard_errors()
            .iter()
            .map(T::to_f64);
        let each = equation
            .terms()
            .zip(errors)
            .filter(|(_, error)| *error > 0.0);
        let each: Vec<_> = each
            .map(|((term, _), error)| format!("{} ± {}", term.display(self.names), rough(error)))
            .collect();
        (is_listed && (1..=12).contains(&each.len()))
            .then(|| format!("Standard errors of the coefficients: {}", each.join(", ")))
    }

    fn geometry(&self) -> Option<String> {
        let quadric = self.variety.quadric()?;
        let mut parts = vec![format!("Shape: {}", quadric.kind())];
        parts.extend(quadric.centre().map(|centre| {
            format!(
                "centre ({})",
                with_errors(centre, quadric.centre_errors()).join(", ")
            )
        }));
        let mut axes = with_errors(quadric.semi_axes(), quadric.semi_axis_errors());
        for (axis, _) in axes
            .iter_mut()
            .zip(quadric.real_axes())
            .filter(|(_, is_real)| !**is_real)
        {
            *axis += " (imaginary)";
        }
        let is_round = matches!(quadric.kind(), Circle | Sphere | Cylinder);
        match &axes[..] {
            [] => {}
            [radius, ..] if is_round => parts.push(format!("radius {radius}")),
            _ => parts.push(format!("semi-axes {}", axes.join(", "))),
        }
        let direction = |parts: &Vec<f64>| {
            let parts: Vec<String> = parts.iter().map(|&part| fixed(part, 3)).collect();
            format!("({})", parts.join(", "))
        };
        let directions: Vec<_> = quadric.directions().iter().map(direction).collect();
        let directions = match quadric.kind() {
            Circle | Sphere => String::new(),
            Cylinder | Cone | Parabola => format!("\n  Axis: {}", directions.last()?),
            _ => format!("\n  Directions: {}", directions.join(", ")),
        };
        Some(parts.join(", ") + &directions)
    }

    fn headline(&self) -> String {
        let variety = self.variety;
        let count = self.points.count();
        let mut degrees = variety.degrees();
        let equations = match degrees.len() {
            0 => {
                let within = if self.has_tolerance {
                    " within the tolerance"
                } else {
                    ""
                };
                let degree = variety.searched_degree();
                return format!(
                    "No equation up to degree {degree} describes the {count} points{within}."
                );
            }
            1 => "1 equation".to_owned(),
            several => format!("{several} equations"),
        };
        degrees.dedup();
        let degrees: Vec<_> = degrees.iter().map(u64::to_string).collect();
        if variety.stop() == Stop::Span {
            return format!(
                "The equation in the span that is closest to {} points:",
                count - variety.outliers().len()
            );
        }
        let shape = set_of(variety.dimension());
        format!(
            "{} points lie on {shape}, with {equations} of degree {}:",
            count - variety.outliers().len(),
            degrees.join(" and ")
        )
    }

    fn quality(&self) -> Option<String> {
        let variety = self.variety;
        let mut noise: Vec<_> = (variety.noise()?.iter().map(|d| rough(d.to_f64()))).collect();
        if noise.iter().all(|deviation| *deviation == noise[0]) {
            noise = vec![format!("{} in each coordinate", noise[0])];
        }
        let beyond = variety.share_beyond_tolerance().map(|share| {
            let count = (share * self.points.count() as f64).round();
            format!(" Beyond the tolerance: {count} of the points.")
        });
        Some(format!(
            "Rms distance{}: {}. Estimated noise: {}.{}",
            self.distance_unit(),
            rough(self.distance(variety.rms_distance())),
            noise.join(", "),
            beyond.unwrap_or_default()
        ))
    }

    fn chi_square(&self) -> Option<String> {
        let value = self.variety.reduced_chi_square()?;
        let freedom = self.variety.degrees_of_freedom();
        Some(format!(
            "Reduced χ²: {}, with {freedom} degrees of freedom. The error bars are scaled by its root.",
            rough(value)
        ))
    }

    fn warnings(&self) -> impl Iterator<Item = String> {
        let all = [
            (
                self.is_open(),
                "Warning: the points leave the shape open. Quite different equations fit them as well, so do not trust this one away from them.",
            ),
            (
                !self.variety.converged(),
                "Warning: the fit did not converge, so the equations may be further off than their error bars say.",
            ),
            (
                self.variety.shortening_given_up(),
                "Note: no shorter equations describe the points as well, so these are the full ones.",
            ),
        ];
        all.into_iter()
            .filter(|(holds, _)| *holds)
            .map(|(_, text)| text.to_owned())
    }

    fn trials(&self) -> Vec<String> {
        let variety = self.variety;
        let stages = variety.trials().chunk_by(|a, b| a.known() == b.known());
        let stage = |(i, trials): (usize, &[stable_border_basis::DegreeTrial])| {
            let each = trials.iter().map(|trial| {
                format!(
                    "{}: {}",
                    trial.degree(),
                    rough(self.distance(trial.distance()))
                )
            });
            let title = match i {
                0 => format!("Best distance by degree{}", self.distance_unit()),
                _ => format!(
                    "  and along the zero set of the first {}",
                    trials[0].known()
                ),
            };
            format!("{title}: {}", each.collect::<Vec<_>>().join(", "))
        };
        let mut lines: Vec<_> = stages.enumerate().map(stage).collect();
        let degree = variety.searched_degree();
        let stop = variety.stop();
        lines.push(match stop {
            Stop::Span => return lines,
            Stop::Work => {
                format!("The search stopped at degree {degree}: --max-degree takes it further.")
            }
            _ => format!("The search stopped at degree {degree}: {stop}."),
        });
        lines
    }
}
