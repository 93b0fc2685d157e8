//! The fit by orthogonal distance.

use faer::Mat;

use super::linearization::{Linearization, Normal, Step, Unknowns};
use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::Model;
use crate::models::statistics::mean;
use crate::models::trimming::Trimming;
use crate::numbers::linalg::Dense;

/// While a step costs fewer multiply-adds than this, the fit goes on to all the digits that show.
const CHEAP: usize = 1 << 20;

/// The most steps, and the promised decrease in noise variances per unknown that ends them, for cheap
/// fits and for others. A decrease of 1 per unknown is a step as long as the error bars.
const THOROUGH: (usize, f64) = (40, 1e-12);
const BRISK: (usize, f64) = (8, 0.25);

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

pub(crate) fn indices(flags: &[bool]) -> Vec<usize> {
    (0..flags.len()).filter(|&p| flags[p]).collect()
}

fn stepped(model: &Model, unknowns: &Unknowns, step: &[f64], share: f64) -> Model {
    let mut next = model.clone();
    for (f, family) in model.families.iter().enumerate() {
        let mut own =
            (next.coefficients).subcols_mut(family.equations.start, family.equations.len());
        own += unknowns.polynomials[f].times(unknowns.of_family(model, f, step)) * share;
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
        let each = model.unknowns() / model.count();
        let trim = |linear: &Linearization| trimming.kept(&linear.squares, codimension, each);
        let mut linear = Linearization::new(&model, cloud);
        let mut flags = start.unwrap_or_else(|| trim(&linear));
        let unknowns = Unknowns::new(&model, cloud, &indices(&flags))?;
        let cheap = cloud.count() * unknowns.count.pow(2) <= CHEAP;
        let (steps, negligible) = if cheap { THOROUGH } else { BRISK };
        let mut factor = None;
        let mut converged = false;
        for _ in 0..steps {
            let kept = indices(&flags);
            let total =
                |linear: &Linearization| kept.iter().map(|&p| linear.squares[p]).sum::<f64>();
            let normal = Normal::new(&model, &linear, &unknowns, &kept);
            let Step {
                change: step,
                promise,
                factor: own,
            } = normal.step(&linear.offsets);
            factor = own;
            let before = total(&linear);
            let variance = before / (kept.len() * model.codimension) as f64;
            let error_bar = unknowns.count as f64 * variance;
            converged = promise <= error_bar || variance.sqrt() <= cloud.resolution;
            let is_last = promise <= negligible * error_bar;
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
            let moved = better.map(|next| (model, linear) = next).is_some();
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
        let changing = (model.families.iter()).filter(|family| family.directions.ncols() > 0);
        let equations: usize = changing.map(|family| family.equations.len()).sum();
        let each = model.unknowns() as f64 / equations.max(1) as f64;
        // An exact point fixes an unknown and has no distance. Further ones have no distance either.
        let spent = each.max(self.exact_points as f64);
        noisy as f64 * (indices(&self.kept).len() as f64 - spent).max(1.0)
    }

    /// The standard deviation of the noise in each direction, as the distances tell it.
    pub fn noise(&self) -> f64 {
        (self.mean_square() * indices(&self.kept).len() as f64 / self.freedom()).sqrt()
    }
}
