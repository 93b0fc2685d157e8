//! The equations as text, JSON or formulas.

use serde_json::{Value, json};
use stable_border_basis::{EmpiricalPoints, Error, Scalar, Stop, Table, Variables, Variety};

use crate::ideal_report::{SHOWN, polynomial};
use crate::options::Options;

pub struct Report<'a, T> {
    pub names: &'a [String],
    pub points: &'a EmpiricalPoints<T>,
    pub variety: &'a Variety<T>,
    /// What turns a distance into one in the units of the file, if all columns share one.
    scale: Option<f64>,
    has_tolerance: bool,
}

/// Three digits.
pub fn rough(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-4..1e6 => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.2e}"),
    }
}

impl<'a, T: Scalar> Report<'a, T> {
    pub fn new(
        options: &Options,
        table: &'a Table,
        points: &'a EmpiricalPoints<T>,
        variety: &'a Variety<T>,
    ) -> Self {
        let mut tolerances = points
            .tolerance()
            .iter()
            .map(T::to_f64)
            .filter(|t| *t > 0.0);
        let first = tolerances.next();
        Self {
            names: table.names(),
            scale: first.filter(|first| tolerances.all(|other| other == *first)),
            has_tolerance: options.has_tolerance(),
            points,
            variety,
        }
    }

    pub fn json(&self) -> Value {
        let variety = self.variety;
        let trials = variety.trials().iter().map(|trial| {
            json!({"degree": trial.degree(), "known": trial.known(), "found": trial.found(), "distance": trial.distance()})
        });
        json!({
            "points": self.points.count(),
            "variables": self.names,
            "origin": variety.origin().iter().map(T::to_decimal).collect::<Value>(),
            "equations": variety.equations().iter().map(polynomial).collect::<Value>(),
            "dimension": variety.dimension(),
            "noise": variety.noise().map(|noise| noise.iter().map(T::to_f64).collect::<Value>()),
            "outliers": variety.outliers(),
            "rms_distance": variety.noise().map(|_| variety.rms_distance()),
            "beyond_tolerance": variety.share_beyond_tolerance(),
            "trials": trials.collect::<Value>(),
            "searched_degree": variety.searched_degree(),
            "stopped_because": variety.stop().to_string(),
        })
    }

    pub fn plain(&self) -> Result<String, Error> {
        let variables = Variables::new(self.names);
        let lines = self.variety.equations().iter().map(|f| variables.plain(f));
        Ok(lines.collect::<Result<Vec<_>, _>>()?.join("\n"))
    }

    pub fn latex(&self) -> Result<String, Error> {
        let variables = Variables::new(self.names);
        let line = |f| Ok(format!(r"\[ {} \approx 0 \]", variables.latex(f)?));
        let lines = self.variety.equations().iter().map(line);
        Ok(lines.collect::<Result<Vec<_>, Error>>()?.join("\n"))
    }

    /// A distance in the units of the file, if the columns share one.
    pub fn distance(&self, distance: f64) -> f64 {
        distance * self.scale.unwrap_or(1.0)
    }

    pub fn distance_unit(&self) -> &'static str {
        match (self.scale, self.has_tolerance) {
            (Some(_), _) => "",
            (None, true) => " in tolerances",
            (None, false) => " in units of the noise ratios",
        }
    }

    pub fn text(&self) -> Result<String, Error> {
        let mut lines = vec![self.headline()];
        for equation in self.variety.equations().iter().take(SHOWN) {
            lines.push(format!("  {:.4} ≈ 0", equation.display(self.names)));
        }
        if let hidden @ 1.. = self.variety.equations().len().saturating_sub(SHOWN) {
            lines.push(format!(
                "  {hidden} not shown: `--format json` lists them all"
            ));
        }
        lines.extend(self.quality());
        lines.extend(self.outliers());
        lines.extend(self.trials());
        Ok(lines.join("\n"))
    }

    fn headline(&self) -> String {
        let (variety, count) = (self.variety, self.points.count());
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
        let shape = match variety.dimension() {
            0 => "isolated points".to_owned(),
            1 => "a curve".to_owned(),
            2 => "a surface".to_owned(),
            dimension => format!("a set of dimension {dimension}"),
        };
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

    fn outliers(&self) -> Option<String> {
        let outliers = Some(self.variety.outliers()).filter(|all| !all.is_empty())?;
        let rows: Vec<_> = (outliers.iter().take(SHOWN / 2).map(|p| (p + 1).to_string())).collect();
        let more = if outliers.len() > rows.len() {
            ", …"
        } else {
            ""
        };
        Some(format!(
            "Outliers ({}), counted from 1: {}{more}",
            outliers.len(),
            rows.join(", ")
        ))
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
        let (degree, stop) = (variety.searched_degree(), variety.stop());
        lines.push(match stop {
            Stop::Work => {
                format!("The search stopped at degree {degree}: --max-degree takes it further.")
            }
            _ => format!("The search stopped at degree {degree}: {stop}."),
        });
        lines
    }
}
