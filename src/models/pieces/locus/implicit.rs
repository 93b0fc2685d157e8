//! The zero set of some polynomials, with distances to first order, or to second for one polynomial.

use super::Probe;
use crate::models::cloud::Cloud;
use crate::models::equations::Variety;
use crate::models::equations::polynomials::Model;
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::equations::polynomials::projected::Projected;
use crate::models::equations::polynomials::support::Support;
use crate::models::equations::taubin::spectrum::Spectrum;
use crate::models::space::Space;
use crate::models::statistics::median;
use crate::numbers::linalg::short::{add_scaled, dot, length};
use crate::points::tree::square_between;

/// This share of the typical squared slope is added at each point of a fit, so that a node does not decide.
const NODE: f64 = 0.005;

/// Where the slope is below this share of the typical one, the errors of the coefficients decide where the curve runs.
const LEAST_SLOPE: f64 = 0.004;

/// Polynomials in (x − `centre`) / `scales`.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Implicit {
    pub monomials: Monomials,
    pub centre: Vec<f64>,
    pub scales: Vec<f64>,
    pub equations: Vec<Vec<f64>>,
    pub codimension: usize,
    /// For each equation and variable, the derivative on the monomials of lower degree.
    slopes: Vec<f64>,
    /// A single equation counts as at least this steep, so that a search does not lose the points around a node.
    least_slope: f64,
}

impl Implicit {
    pub fn new(
        monomials: Monomials,
        centre: Vec<f64>,
        scales: Vec<f64>,
        equations: Vec<Vec<f64>>,
        codimension: usize,
    ) -> Self {
        let variables = centre.len();
        let lower = monomials.lower();
        let mut slopes = vec![0.0; equations.len() * variables * lower];
        for (i, equation) in equations.iter().enumerate() {
            for (quotients, coefficient) in monomials.quotients.iter().zip(equation) {
                for quotient in quotients {
                    let slope = coefficient * f64::from(quotient.exponent);
                    slopes[(i * variables + quotient.variable) * lower + quotient.index] +=
                        slope / scales[quotient.variable];
                }
            }
        }
        Self {
            monomials,
            centre,
            scales,
            equations,
            codimension,
            slopes,
            least_slope: 0.0,
        }
    }

    /// In the coordinates that the `variety` was fitted in.
    pub fn of_variety(variety: &Variety) -> Self {
        let frame = &variety.frame;
        Self::new(
            variety.surface.monomials.clone(),
            frame.centre.clone(),
            frame.exponents.iter().map(|&e| 2f64.powi(e)).collect(),
            variety.surface.coefficients.clone(),
            frame.centre.len() - variety.dimension,
        )
    }

    /// The same zero set, from the user's coordinates to those of a `space`.
    pub fn placed_in(mut self, space: &Space) -> Self {
        for j in 0..space.variables() {
            self.centre[j] = (self.centre[j] - space.centre[j]) / space.scale;
            self.scales[j] /= space.scale;
        }
        Self::new(
            self.monomials,
            self.centre,
            self.scales,
            self.equations,
            self.codimension,
        )
    }

    /// Taubin's fit in the `support`. The weights of the points undo the slopes of an `earlier` fit.
    pub fn fit(support: &Support, cloud: &Cloud, earlier: Option<&Self>) -> Option<Self> {
        let variables = cloud.variables;
        let weights = match earlier {
            Some(earlier) => {
                let squares = earlier.square_slopes(cloud);
                let floor = NODE * median(squares.iter().copied());
                squares
                    .iter()
                    .map(|square| 1.0 / (square + floor))
                    .collect()
            }
            None => vec![1.0; cloud.count()],
        };
        // A span that the user gives does not survive a shift.
        let mut centre = vec![0.0; variables];
        let mut scale = 1.0;
        if support.basis.is_none() {
            centre = cloud.centroid();
            let squares = cloud.iter().map(|point| square_between(point, &centre));
            scale = squares.fold(0.0, f64::max).sqrt();
        }
        let mut coordinates = Vec::with_capacity(cloud.coordinates.len());
        for point in cloud.iter() {
            coordinates.extend((0..variables).map(|j| (point[j] - centre[j]) / scale));
        }
        let scaled = Cloud {
            coordinates: coordinates.into(),
            ..cloud.clone()
        };
        let projected = Projected::new(&Model::empty(variables, Vec::new()), scaled);
        let steepest = Spectrum::new(&projected, support).steepest(&weights);
        let column = support.spread([&steepest.first()?.coefficients[..]].into_iter());
        Some(
            Self::new(
                support.monomials.clone(),
                centre,
                vec![scale; variables],
                vec![column.col_as_slice(0).to_vec()],
                1,
            )
            .blunted_at_nodes(cloud),
        )
    }

    /// The same zero set with a least slope that suits the points of a `cloud`.
    pub fn blunted_at_nodes(mut self, cloud: &Cloud) -> Self {
        self.least_slope = LEAST_SLOPE * median(self.square_slopes(cloud)).sqrt();
        self
    }

    /// The squared slope of the first equation, at each point.
    fn square_slopes(&self, cloud: &Cloud) -> Vec<f64> {
        let scratch = &mut Vec::new();
        let mut squares = Vec::with_capacity(cloud.count());
        for point in cloud.iter() {
            let gradient = &self.linearized(point, scratch)[1..=cloud.variables];
            squares.push(dot(gradient, gradient));
        }
        squares
    }

    /// The monomials at `point`, which are written into `scratch`.
    fn terms<'a>(&self, point: impl Iterator<Item = f64>, scratch: &'a mut [f64]) -> &'a [f64] {
        let (scaled, terms) = scratch.split_at_mut(self.centre.len());
        for (j, x) in point.enumerate() {
            scaled[j] = (x - self.centre[j]) / self.scales[j];
        }
        terms[0] = 1.0;
        self.monomials.write(scaled, terms);
        &terms[..self.monomials.len()]
    }

    /// For each equation, a row with its value and its gradient. Room for [`Self::terms`] follows.
    fn linearized<'a>(&self, point: &[f64], scratch: &'a mut Vec<f64>) -> &'a mut [f64] {
        let variables = point.len();
        let entries = self.equations.len() * (variables + 1);
        scratch.resize(entries + variables + self.monomials.len(), 0.0);
        let (rows, rest) = scratch.split_at_mut(entries);
        let terms = self.terms(point.iter().copied(), rest);
        let mut slopes = self.slopes.chunks_exact(self.monomials.lower());
        for (row, equation) in rows.chunks_exact_mut(variables + 1).zip(&self.equations) {
            row[0] = dot(equation, terms);
            for (entry, slope) in row[1..].iter_mut().zip(&mut slopes) {
                *entry = dot(slope, terms);
            }
        }
        scratch
    }

    /// The unit tangent at a `point` near a curve: the axis that its normals leave most of, less its parts along those.
    pub fn tangent(&self, point: &[f64]) -> Vec<f64> {
        let variables = point.len();
        let row_length = variables + 1;
        let scratch = &mut Vec::new();
        let rows = &mut self.linearized(point, scratch)[..self.equations.len() * row_length];
        let mut normals = Vec::new();
        for i in 0..self.codimension {
            normals.push(eliminate_steepest(&mut rows[i * row_length..], row_length)[1..].to_vec());
        }
        let across = |axis: &usize| {
            normals
                .iter()
                .map(|normal| normal[*axis].powi(2))
                .sum::<f64>()
        };
        let axis = (0..variables)
            .min_by(|a, b| across(a).total_cmp(&across(b)))
            .unwrap_or(0);
        let mut tangent = vec![0.0; variables];
        tangent[axis] = 1.0;
        for normal in &normals {
            add_scaled(&mut tangent, -normal[axis], normal);
        }
        let size = length(&tangent);
        tangent.iter().map(|part| part / size).collect()
    }

    pub(super) fn square_distance(&self, point: &[f64], probe: &mut Probe) -> f64 {
        let row_length = point.len() + 1;
        let all = self.linearized(point, &mut probe.scratch);
        let (rows, rest) = all.split_at_mut(self.equations.len() * row_length);
        let value = rows[0];
        let mut square = 0.0;
        probe.slope = dot(&rows[1..row_length], &rows[1..row_length]).sqrt();
        probe.residual.fill(0.0);
        for i in 0..self.codimension {
            let row = eliminate_steepest(&mut rows[i * row_length..], row_length);
            add_scaled(&mut probe.residual, row[0], &row[1..]);
            square += row[0] * row[0];
        }
        if self.equations.len() > 1 {
            probe.normal.fill(0.0);
            return square;
        }
        probe.normal.copy_from_slice(&rows[1..]);
        if value == 0.0 {
            return square;
        }
        // To first order, a repeated factor would halve every distance. What is left of the value at the
        // foot gives the parabola along the normal, and its root if it has one.
        let foot = point.iter().zip(&probe.residual).map(|(x, step)| x - step);
        let left = (dot(&self.equations[0], self.terms(foot, rest)) / value).max(-0.5);
        let stretch = if left < 0.25 {
            2.0 / (1.0 + (1.0 - 4.0 * left).sqrt())
        } else {
            8.0 * left
        };
        (square * stretch * stretch).min((value / self.least_slope).powi(2))
    }
}

/// One step of Gram-Schmidt on `rows` of a value and a gradient: the steepest comes first, gets a gradient of
/// length 1, and is taken out of the others. Returns that row.
fn eliminate_steepest(rows: &mut [f64], row_length: usize) -> &[f64] {
    let mut pivot = 0;
    let mut steepest = 0.0;
    for (i, row) in rows.chunks_exact(row_length).enumerate() {
        let steepness = dot(&row[1..], &row[1..]);
        if steepness > steepest {
            pivot = i;
            steepest = steepness;
        }
    }
    let length = steepest.sqrt();
    for j in 0..row_length {
        rows.swap(j, pivot * row_length + j);
        rows[j] /= length;
    }
    let (first, later) = rows.split_at_mut(row_length);
    for row in later.chunks_exact_mut(row_length) {
        add_scaled(row, -dot(&row[1..], &first[1..]), first);
    }
    first
}
