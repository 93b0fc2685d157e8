//! Finds close points with a k-d tree.
//!
//! The tree is a permutation of the points: the middle of each stretch splits the rest of it.
//! It compares in the points' own scalar, which the k-d tree crates cannot do.

use super::EmpiricalPoints;
use crate::numbers::scalar::{Scalar, order, precompiled};

impl<T: Scalar> EmpiricalPoints<T> {
    /// Two points whose ellipsoids meet or touch, or `None` if the points are distinct in the
    /// paper's sense.
    #[must_use]
    pub fn overlap(&self) -> Option<(usize, usize)> {
        precompiled!(
            T,
            EmpiricalPoints::first_overlap,
            fn(&EmpiricalPoints<T>) -> Option<(usize, usize)>
        )(self)
    }

    fn first_overlap(&self) -> Option<(usize, usize)> {
        // Ellipsoids of one shape meet when their centres are two tolerances apart.
        match self.faithful() {
            Some(wide) => pairs(&wide, 2.0, 1).next(),
            None => pairs(self, 2.0, 1).next(),
        }
    }

    /// Pairs at most `reach` tolerances apart, closest first: a few for each point that has any.
    pub(crate) fn close_pairs(&self, reach: f64) -> Vec<(usize, usize)> {
        let square = |(a, b): (usize, usize)| {
            (0..self.variables())
                .map(|j| self.gap(j, &self.point(a)[j], &self.point(b)[j]).powi(2))
                .sum::<f64>()
        };
        let mut pairs: Vec<_> = pairs(self, reach, 8)
            .map(|pair| (square(pair), pair))
            .collect();
        pairs.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        pairs.dedup();
        pairs.into_iter().map(|(_, pair)| pair).collect()
    }
}

#[derive(Clone, Copy)]
struct Node {
    point: usize,
    variable: usize,
}

/// For each point in turn, its pairs with up to `most` others within `reach` tolerances.
fn pairs<T: Scalar>(
    points: &EmpiricalPoints<T>,
    reach: f64,
    most: usize,
) -> impl Iterator<Item = (usize, usize)> {
    let mut tree: Vec<_> = (0..points.count())
        .map(|point| Node { point, variable: 0 })
        .collect();
    arrange(points, &mut tree);
    (0..points.count()).flat_map(move |index| {
        let mut query = Query {
            points,
            index,
            reach,
            most,
            found: Vec::new(),
        };
        query.search(&tree);
        query.found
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
    let key = |node: &Node| (&points.point(node.point)[variable], node.point);
    let (below, middle, above) =
        nodes.select_nth_unstable_by(nodes.len() / 2, |a, b| order(&key(a), &key(b)));
    middle.variable = variable;
    arrange(points, below);
    arrange(points, above);
}

struct Query<'a, T> {
    points: &'a EmpiricalPoints<T>,
    index: usize,
    reach: f64,
    most: usize,
    found: Vec<(usize, usize)>,
}

impl<T: Scalar> Query<'_, T> {
    /// Goes to the point's own side first, so that a crowd does not all pick the same few.
    fn search(&mut self, nodes: &[Node]) {
        let (below, rest) = nodes.split_at(nodes.len() / 2);
        let Some((
            &Node {
                point: middle,
                variable,
            },
            above,
        )) = rest.split_first()
        else {
            return;
        };
        let point = self.points.point(self.index);
        let other = self.points.point(middle);
        let coordinate = &point[variable];
        let split = &other[variable];
        let (near, far) = if (coordinate, self.index) < (split, middle) {
            (below, above)
        } else {
            (above, below)
        };
        self.search(near);
        if self.found.len() < self.most
            && middle != self.index
            && self.points.within(point, other, self.reach)
        {
            self.found
                .push((self.index.min(middle), self.index.max(middle)));
        }
        if self.found.len() < self.most
            && self.points.gap(variable, coordinate, split) <= self.reach
        {
            self.search(far);
        }
    }
}
