//! The bias of the fit by orthogonal distance.
//!
//! Noise along a curved zero set takes points to its outer side, by σ²/2 times the sum of its curvatures
//! on average. The fit follows them, and more points shrink its scatter but not that.

use super::linearization::{Linearization, Normal};
use super::refinement::{Fit, indices};
use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::Model;
use crate::points::sample;

/// The bias is a smooth function, so this many points, or as many for every 100 terms, tell it well.
const SAMPLE: usize = 1000;

/// A bias of this share of the standard error would widen it by half a percent.
const NEGLIGIBLE: f64 = 0.1;

/// The expected error of each unknown of `fit`, over the variance of the noise, unless it is negligible.
pub(crate) fn bias(fit: &Fit, cloud: &Cloud) -> Option<Vec<f64>> {
    let ((unknowns, factor), model, kept) = (fit.normal.as_ref()?, &fit.model, indices(&fit.kept));
    // Over all unknowns together, the bias is about this many standard errors.
    let size = 0.5 * model.blur * ((kept.len() * model.dimension()) as f64).sqrt();
    if size < NEGLIGIBLE || model.is_linear() {
        return None;
    }
    let most = SAMPLE * model.monomials.len().div_ceil(100);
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
    let (linear, all) = (
        Linearization::new(model, cloud),
        Vec::from_iter(0..chosen.len()),
    );
    let normal = match factor {
        // A sample has the normal matrix of all the points, in proportion.
        Some(factor) if cloud.noise.is_shared() => Normal::with_factor(
            model,
            &linear,
            unknowns,
            factor * (all.len() as f64 / kept.len() as f64).sqrt(),
        ),
        _ => Normal::new(model, &linear, unknowns, &all),
    };
    let change = normal.step(&mean_values(model, cloud)).change;
    change.iter().all(|part| part.is_finite()).then_some(change)
}

/// For each point and equation, the value that noise of variance 1 gives it on average.
fn mean_values(model: &Model, cloud: &Cloud) -> Vec<f64> {
    let pieces = model.each(cloud, model.fit_floor(1.0), |workplace, points| {
        let mut values = vec![0.0; points.len() * model.count()];
        for (p, own) in points.zip(values.chunks_exact_mut(model.count())) {
            let local = &mut workplace.evaluator.around(cloud, p);
            workplace
                .projector
                .add_mean_values(local, cloud.noise.size(p).powi(2), own);
        }
        values
    });
    pieces.concat()
}
