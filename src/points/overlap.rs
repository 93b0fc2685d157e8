//! Finds two overlapping points with a k-d tree.
//!
//! The tree is a permutation of the points: the middle of each stretch splits the rest of it.
//! It compares in the points' own scalar, which the k-d tree crates cannot do.

use std::cmp::Ordering;

use super::EmpiricalPoints;
use crate::scalar::Scalar;

/// Ellipsoids of one shape meet when their centres are two tolerances apart.
const REACH: f64 = 2.0;

#[derive(Clone, Copy)]
struct Node {
    point: usize,
    variable: usize,
}

pub(super) fn find<T: Scalar>(points: &EmpiricalPoints<T>) -> Option<(usize, usize)> {
    let mut tree: Vec<_> = (0..points.count())
        .map(|point| Node { point, variable: 0 })
        .collect();
    arrange(points, &mut tree);
    (0..points.count()).find_map(|point| {
        neighbour(points, &tree, point).map(|other| (point.min(other), point.max(other)))
    })
}

fn arrange<T: Scalar>(points: &EmpiricalPoints<T>, nodes: &mut [Node]) {
    if nodes.len() < 2 {
        return;
    }
    // Split where a sample spreads over the most tolerances.
    let spread = |j: usize| {
        let first = &points.point(nodes[0].point)[j];
        let sample = nodes.iter().rev().step_by(nodes.len().div_ceil(8));
        sample
            .map(|node| points.gap(j, first, &points.point(node.point)[j]))
            .sum::<f64>()
    };
    let spreads = (0..points.variables()).map(|j| (j, spread(j)));
    let variable = spreads
        .max_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(0, |(j, _)| j);
    let key = |node: &Node| &points.point(node.point)[variable];
    let (below, middle, above) = nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| {
        key(a).partial_cmp(key(b)).unwrap_or(Ordering::Equal)
    });
    middle.variable = variable;
    arrange(points, below);
    arrange(points, above);
}

fn neighbour<T: Scalar>(
    points: &EmpiricalPoints<T>,
    nodes: &[Node],
    index: usize,
) -> Option<usize> {
    let (below, rest) = nodes.split_at(nodes.len() / 2);
    let (
        &Node {
            point: middle,
            variable,
        },
        above,
    ) = rest.split_first()?;
    let (point, other) = (points.point(index), points.point(middle));
    if middle != index && points.within(point, other, REACH) {
        return Some(middle);
    }
    let (own, split) = (&point[variable], &other[variable]);
    let (near, far) = if own < split {
        (below, above)
    } else {
        (above, below)
    };
    neighbour(points, near, index).or_else(|| {
        (points.gap(variable, own, split) <= REACH).then(|| neighbour(points, far, index))?
    })
}
