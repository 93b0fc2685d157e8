//! The bias of the fit by orthogonal distance.
//!
//! Noise along a curved zero set takes points to its outer side, by σ²/2 times the sum of its curvatures
//! on average. The fit follows them, and more points shrink its scatter but not that.

use super::linearization::Linearization;
use super::normal_equations::NormalEquations;
use super::refinement::Fit;
use crate::models::cloud::{Cloud, indices};
use crate::models::equations::polynomials::Model;
use crate::numbers::linalg::{scale, solve_lower, solve_transposed};
use crate::points::sample;

/// The bias is a smooth function, so this many points, or as many for every 100 terms, tell it well.
const SAMPLE: usize = 1000;

/// A small bias takes fewer points, but never fewer than this.
const FEWEST_POINTS: usize = 50;

/// The share of a standard error to which the bias is estimated.
const ACCURACY: f64 = 0.03;

/// A bias of this share of the standard error would widen it by half a percent.
const NEGLIGIBLE: f64 = 0.1;

/// The expected error of each unknown of `fit`, over the variance of the noise, unless it is negligible.
pub(crate) fn bias(fit: &Fit, cloud: &Cloud) -> Option<Vec<f64>> {
    let (unknowns, factor) = fit.normal.as_ref()?;
    let model = &fit.model;
    let kept = indices(&fit.kept);
    // Over all unknowns together, the bias is about this many standard errors.
    let size = 0.5 * model.blur * ((kept.len() * model.dimension()) as f64).sqrt();
    if size < NEGLIGIBLE || model.is_linear() {
        return None;
    }
    let mut most = SAMPLE * model.monomials.len().div_ceil(100);
    // Where the noise is shared, a sample has the normal matrix of all the points, in proportion.
    let shared_factor = factor.as_ref().filter(|_| cloud.noise.is_shared());
    if shared_factor.is_some() {
        // A sample then only has to give a mean, so it misses by the size over the root of its count.
        most = most.min(FEWEST_POINTS.max((size / ACCURACY).powi(2) as usize));
    }
    let mut chosen: Vec<usize> = sample(kept.len(), most)
        .into_iter()
        .map(|i| kept[i])
        .collect();
    chosen.extend(
        kept.iter()
            .filter(|&&p| cloud.noise.size(p) == 0.0)
            .take(most),
    );
    let cloud = &cloud.subset(&chosen);
    let linear = Linearization::new(model, cloud);
    let offsets = mean_values(model, cloud);
    let change = match shared_factor {
        Some(factor) => {
            let mut change = NormalEquations::right_side(model, &linear, unknowns, &offsets);
            solve_lower(factor.as_ref(), &mut change);
            solve_transposed(factor.as_ref(), &mut change);
            scale(&mut change, &(kept.len() as f64 / chosen.len() as f64));
            change
        }
        None => {
            NormalEquations::new(model, &linear, unknowns, &Vec::from_iter(0..chosen.len()))
                .step(&offsets)
                .change
        }
    };
    change.iter().all(|part| part.is_finite()).then_some(change)
}

/// For each point and equation, the value that noise of variance 1 gives it on average.
fn mean_values(model: &Model, cloud: &Cloud) -> Vec<f64> {
    let pieces = model.for_stretches(cloud, model.fit_floor(1.0), |workplace, points| {
        let mut values = vec![0.0; points.len() * model.count()];
        for (p, of_point) in points.zip(values.chunks_exact_mut(model.count())) {
            let local = &mut workplace.evaluator.around(cloud, p);
            workplace
                .projector
                .add_mean_values(local, cloud.noise.size(p).powi(2), of_point);
        }
        values
    });
    pieces.concat()
}
