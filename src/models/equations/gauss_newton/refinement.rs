//! The fit by orthogonal distance.

use faer::Mat;

use super::linearization::Linearization;
use super::normal_equations::{NormalEquations, Unknowns};
use crate::models::cloud::{Cloud, indices};
use crate::models::equations::polynomials::Model;
use crate::models::least_squares::Effort;
use crate::models::statistics::mean;
use crate::models::trimming::Trimming;
use crate::numbers::linalg::Dense;

/// While a step costs fewer multiply-adds than this, the fit goes on to all the digits that show.
const CHEAP: usize = 1 << 20;

/// The effort for cheap fits. It is counted for each unknown.
const THOROUGH: Effort = Effort::new(40, 1e-12);

/// The effort for the others, which ends at half an error bar.
const BRISK: Effort = Effort::new(8, 0.25);

/// The halvings of a step that does not bring the points closer.
const HALVINGS: i32 = 4;

/// Equations, with how they fit the points.
#[derive(Clone)]
pub(crate) struct Fit {
    pub model: Model,
    /// For each point, its squared distance, and whether it is no outlier.
    pub squares: Vec<f64>,
    pub kept: Vec<bool>,
    /// The unknowns, and Cholesky's factor of their normal matrix if that was formed.
    pub normal: Option<(Unknowns, Option<Mat<f64>>)>,
    /// Whether a further step would be shorter than the error bars, or within rounding error.
    pub converged: bool,
    /// The number of points among those kept that cannot move at all.
    exact_points: usize,
}

/// The `model` after this `share` of a `step`.
fn stepped(model: &Model, unknowns: &Unknowns, step: &[f64], share: f64) -> Model {
    let mut next = model.clone();
    for (f, family) in model.families.iter().enumerate() {
        let mut coefficients = next
            .coefficients
            .subcols_mut(family.equations.start, family.equations.len());
        coefficients += unknowns.polynomials[f].times(unknowns.of_family(model, f, step)) * share;
    }
    next
}

impl Fit {
    /// A model that every point satisfies as it is.
    pub fn exact(model: Model, points: usize) -> Self {
        Self {
            model,
            squares: vec![0.0; points],
            kept: vec![true; points],
            normal: None,
            converged: true,
            exact_points: 0,
        }
    }

    /// Improves `model`. The first step uses the points in `start`, if given, and the later ones
    /// those that `trimming` keeps.
    pub fn new(
        mut model: Model,
        cloud: &Cloud,
        start: Option<Vec<bool>>,
        trimming: Trimming,
    ) -> Option<Self> {
        let codimension = model.codimension - model.exact;
        let unknowns_each = model.unknowns() / model.count();
        let trim =
            |linear: &Linearization| trimming.kept(&linear.squares, codimension, unknowns_each);
        let mut linear = Linearization::new(&model, cloud);
        let mut flags = start.unwrap_or_else(|| trim(&linear));
        let unknowns = Unknowns::new(&model, cloud, &indices(&flags))?;
        let cheap = cloud.count() * unknowns.count.pow(2) <= CHEAP;
        let effort = if cheap { THOROUGH } else { BRISK };
        let mut factor = None;
        let mut converged = false;
        for _ in 0..effort.most_steps {
            let kept = indices(&flags);
            let total =
                |linear: &Linearization| kept.iter().map(|&p| linear.squares[p]).sum::<f64>();
            let normal = NormalEquations::new(&model, &linear, &unknowns, &kept);
            let solution = normal.step(&linear.offsets);
            let step = solution.change;
            let promise = solution.promise;
            factor = solution.factor;
            let before = total(&linear);
            let variance = before / (kept.len() * model.codimension) as f64;
            let error_bar = unknowns.count as f64 * variance;
            converged = promise <= error_bar || variance.sqrt() <= cloud.resolution;
            let is_last = promise <= effort.negligible * error_bar;
            let better = if is_last || variance.sqrt() < 1e-2 * cloud.resolution {
                model = stepped(&model, &unknowns, &step, 1.0);
                None
            } else {
                (0..HALVINGS).find_map(|halvings| {
                    let next = stepped(&model, &unknowns, &step, 0.5f64.powi(halvings));
                    let there = Linearization::new(&next, cloud);
                    (total(&there) < before).then_some((next, there))
                })
            };
            let moved = better.is_some();
            if let Some(next) = better {
                (model, linear) = next;
            }
            let earlier = std::mem::replace(&mut flags, trim(&linear));
            if !moved {
                if earlier == flags {
                    break;
                }
                linear = Linearization::new(&model, cloud);
            }
        }
        model.coefficients.is_all_finite().then_some(Self {
            model,
            squares: linear.squares,
            exact_points: (0..flags.len())
                .filter(|&p| flags[p] && cloud.noise.size(p) == 0.0)
                .count(),
            converged,
            kept: flags,
            normal: Some((unknowns, factor)),
        })
    }

    /// The mean squared distance of the points that are kept.
    pub fn mean_square(&self) -> f64 {
        mean(indices(&self.kept).into_iter().map(|p| self.squares[p]))
    }

    /// The number of distances, less the unknowns that were fitted to them.
    pub fn freedom(&self) -> f64 {
        let model = &self.model;
        let noisy = match model.codimension - model.exact {
            0 => model.codimension,
            noisy => noisy,
        };
        // Dependent equations are tied to each other, so only a codimension's worth of them counts.
        let unknowns_each = model.unknowns() as f64 / model.changing_equations().max(1) as f64;
        // An exact point has no distance, but it fixes an unknown in place of a noisy point.
        let spent = unknowns_each.max(self.exact_points as f64);
        noisy as f64 * (indices(&self.kept).len() as f64 - spent).max(1.0)
    }

    /// The standard deviation of the noise in each direction, as the distances tell it.
    pub fn noise(&self) -> f64 {
        (self.mean_square() * indices(&self.kept).len() as f64 / self.freedom()).sqrt()
    }
}
