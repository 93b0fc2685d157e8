//! How close a locus is to some points.

use super::{Model, Probe};
use crate::models::cloud::Cloud;
use crate::models::statistics::{mean, median};

/// A point is far from a fit at so many times the median squared distance.
pub(crate) const FAR: f64 = 20.0;

pub(crate) fn squares(model: &Model, cloud: &Cloud) -> Vec<f64> {
    let probe = &mut Probe::new(cloud.variables);
    cloud
        .iter()
        .map(|place| model.locus.miss(place, probe).square)
        .collect()
}

/// The root mean square distance in each normal direction, in which no point counts as further than [`FAR`].
pub(crate) fn scatter(model: &Model, cloud: &Cloud) -> f64 {
    let squares = squares(model, cloud);
    let most = FAR * median(squares.iter().copied());
    (mean(squares.iter().map(|square| square.min(most))) / model.locus.codimension() as f64).sqrt()
}
