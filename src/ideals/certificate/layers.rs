//! Enclosures of a basis of the span and of its gradients, which the proof starts from.

use nalgebra::DMatrix;

use super::enclosure::{Ball, Enclosure, UP, roundoff, size};
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::ideals::orthogonal::{Recurrence, Span, products};
use crate::numbers::linalg::{Columns, add_combinations};
use crate::numbers::scalar::Scalar;
use crate::points::EmpiricalPoints;
use crate::points::precision::{Limits, Task, in_doubt};

/// Encloses the values of a basis of the span at the true points, then its derivatives along
/// each axis times that tolerance.
pub(super) struct Enclose<'a> {
    pub terms: &'a [PowerProduct],
    pub limits: Limits,
}

impl Task for Enclose<'_> {
    type Output = Vec<Enclosure>;

    fn run<W: Scalar>(
        &mut self,
        points: &EmpiricalPoints<W>,
        last: bool,
    ) -> Result<Vec<Enclosure>> {
        let s = points.count();
        let k = self.terms.len();
        let bits = points.precision();
        self.limits.check_memory::<W>(
            6.0 * (points.variables() + 2) as f64 * s as f64 * k as f64,
            bits,
        )?;
        let doubt = || in_doubt(&self.terms[k - 1], bits);
        let span = Span::new(points, self.terms);
        if span.vanishing.is_some() {
            return Err(doubt());
        }
        let enclose_point = |point: &[W]| -> Vec<Ball<W>> {
            let coordinate = |(x, axis): (&W, &Recurrence<W>)| {
                let z = x.clone().shifted(-axis.size);
                let radius = roundoff(bits) * z.to_f64().abs() * 2f64.powi(-axis.width);
                let middle = (z - &axis.centre).shifted(-axis.width);
                // Reading the decimal, then the subtraction.
                Ball {
                    radius: (radius + roundoff(bits) * middle.to_f64().abs()) * UP,
                    middle,
                }
            };
            point.iter().zip(&span.axes).map(coordinate).collect()
        };
        let enclosed_points: Vec<_> = points.iter().map(enclose_point).collect();
        let doubles = |matrix: &Columns<W>| {
            let view = matrix.view();
            DMatrix::from_fn(view.nrows(), view.ncols(), |i, j| view[(i, j)].to_f64())
        };
        let spread = size(&doubles(&span.coefficients));
        let factors = std::iter::once(1.0).chain(span.tolerance(points));
        let enclose = |(layer, factor): (Vec<Ball<W>>, f64)| {
            let radii = size(&DMatrix::from_iterator(
                s,
                k,
                layer.iter().map(|ball| ball.radius),
            ));
            let products =
                Columns::from_entries(s, layer.into_iter().map(|ball| ball.middle).collect());
            let mut combined = Columns::zeros(s, k, bits);
            add_combinations(
                combined.view_mut(),
                products.view(),
                span.coefficients.view(),
            );
            let error =
                (radii + (k + 2) as f64 * roundoff(bits) * size(&doubles(&products))) * spread;
            let middle = doubles(&combined) * factor;
            // Reading the tolerance, two conversions to f64 and their product.
            Enclosure {
                radius: (error * factor + 4.0 * f64::EPSILON * size(&middle)) * UP,
                middle,
            }
        };
        let layers: Vec<Enclosure> = products::<W, _>(&span.axes, &span.terms, &enclosed_points)
            .into_iter()
            .zip(factors)
            .map(enclose)
            .collect();
        let sharp = layers[0].radius < 1e-8 || (last && layers[0].radius < 0.5);
        if sharp && layers.iter().all(|layer| layer.rough_norm().is_finite()) {
            Ok(layers)
        } else {
            Err(doubt())
        }
    }
}
