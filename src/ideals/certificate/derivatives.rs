//! The span of an order ideal on the points, with enclosures of its derivatives. Both proofs start from these.

use nalgebra::DMatrix;

use super::enclosure::{Enclosure, UP};
use super::reweighting::orthonormalizer;

/// A lower bound on the least singular value of a nearly orthonormal matrix.
pub(super) fn independence(values: &Enclosure) -> f64 {
    let k = values.middle.ncols();
    let defect = values
        .transposed()
        .times(values)
        .plus(-1.0, &Enclosure::exact(DMatrix::identity(k, k)));
    (1.0 - defect.rough_norm()).max(0.0).sqrt() / UP
}

/// A basis of the span that is nearly orthonormal with weights on the points, and how to differentiate it.
pub(super) struct Derivatives {
    pub values: Enclosure,
    /// A lower bound on their least singular value.
    pub least: f64,
    /// The span is closed under differentiation, so on each axis gradient = values · N for one of these N.
    pub matrices: Vec<Enclosure>,
}

impl Derivatives {
    pub fn new(layers: &[Enclosure], weights: &[f64]) -> Option<Self> {
        let change = Enclosure::exact(orthonormalizer(layers[0].with_rows_scaled(weights).middle)?);
        let mut layers = layers
            .iter()
            .map(|layer| layer.with_rows_scaled(weights).times(&change));
        let values = layers.next()?;
        let least = independence(&values);
        if least == 0.0 {
            return None;
        }
        let derivative = |gradient: Enclosure| {
            let guess = Enclosure::exact(values.middle.transpose() * &gradient.middle);
            Enclosure {
                radius: gradient.plus(-1.0, &values.times(&guess)).rough_norm() / least * UP,
                ..guess
            }
        };
        Some(Self {
            matrices: layers.map(derivative).collect(),
            values,
            least,
        })
    }
}
