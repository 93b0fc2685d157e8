//! The Newton polynomials of one coordinate: φₐ₊₁ = factor · (ξ − root) · φₐ, with roots in Leja's order.
//!
//! A product of these lies in the span of the divisors of its term, so it is a valid start for any order ideal.

use crate::algebra::power_product::PowerProduct;
use crate::ideals::orthogonal::Recurrence;
use crate::numbers::linalg::{dot, reciprocal, zeros};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

/// The scaling of one `variable`. It is centred on the mean, where most points of a skewed column lie, so that those
/// points keep their digits.
pub(super) fn centred_axis<W: Scalar>(
    points: &EmpiricalPoints<W>,
    variable: usize,
) -> Recurrence<W> {
    let bits = points.precision();
    let mut axis = Recurrence::new(points, variable, W::from_f64(1.0, bits));
    let nodes = nodes(&axis, points, variable);
    let shares = vec![reciprocal(&W::from_f64(nodes.len() as f64, bits)); nodes.len()];
    axis.centre += dot(&nodes, &shares).shifted(axis.width);
    axis
}

/// The ξ of each point.
fn nodes<W: Scalar>(axis: &Recurrence<W>, points: &EmpiricalPoints<W>, variable: usize) -> Vec<W> {
    let column = points.column(variable).into_iter();
    column.map(|x| axis.node(x)).collect()
}

/// The factor and the root of each step.
pub(crate) fn roots<W: Scalar>(axis: &Recurrence<W>) -> Vec<(W, W)> {
    let mut roots = Vec::with_capacity(axis.steps.len());
    for (degree, (factor, weights)) in axis.steps.iter().enumerate() {
        roots.push((factor.clone(), -weights[degree].clone()));
    }
    roots
}

pub(crate) fn push_root<W: Scalar>(axis: &mut Recurrence<W>, factor: W, root: W) {
    let mut weights = zeros(axis.steps.len(), root.precision());
    weights.push(-root);
    axis.steps.push((factor, weights));
}

/// Makes the polynomials up to `degree` available. The first root is the point nearest to the centre, and each further
/// root is the point at which the last polynomial is largest.
pub(super) fn extend<W: Scalar>(
    axis: &mut Recurrence<W>,
    points: &EmpiricalPoints<W>,
    variable: usize,
    degree: usize,
) {
    if axis.steps.len() >= degree {
        return;
    }
    let nodes = nodes(axis, points, variable);
    let mut sizes = vec![1.0; nodes.len()];
    let closeness: Vec<f64> = nodes.iter().map(|node| -node.to_f64().abs()).collect();
    let mut next = index_of_largest(&closeness);
    axis.steps.clear();
    for _ in 0..degree {
        let root = &nodes[next];
        for (size, node) in sizes.iter_mut().zip(&nodes) {
            *size *= (node.clone() - root).to_f64().abs();
        }
        next = index_of_largest(&sizes);
        let largest = Some(sizes[next]).filter(|size| size.is_normal());
        let factor = Magnitude::of(&largest.unwrap_or(1.0))
            .pow(-1.0)
            .to_scalar::<f64>(53);
        for size in &mut sizes {
            *size *= factor;
        }
        push_root(axis, W::from_f64(factor, root.precision()), root.clone());
    }
}

fn index_of_largest(values: &[f64]) -> usize {
    let indices = 0..values.len();
    indices
        .max_by(|&a, &b| values[a].total_cmp(&values[b]))
        .unwrap_or(0)
}

/// The coefficient of `term` in its product.
pub(super) fn leading_of_product<W: Scalar>(
    axes: &[Recurrence<W>],
    term: &PowerProduct,
) -> Magnitude {
    let mut leading = Magnitude::ONE;
    for (variable, exponent) in term.factors() {
        for (factor, _) in &axes[variable].steps[..exponent as usize] {
            leading = leading * Magnitude::of(factor);
        }
    }
    leading
}
