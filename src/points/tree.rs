//! Nearest neighbours, by a k-d tree in any number of variables.

/// A stretch of so few points is searched in full.
const LEAF: usize = 12;

/// A balanced tree that is held in the order of its points: the middle one of a stretch splits it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tree {
    variables: usize,
    coordinates: Vec<f64>,
    /// Which of the given points each is, and the variable along which it splits.
    points: Vec<usize>,
    axes: Vec<usize>,
}

pub(crate) fn square_between(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b) * (a - b)).sum()
}

fn split(coordinates: &[f64], n: usize, points: &mut [usize], axes: &mut [usize]) {
    if points.len() <= LEAF {
        return;
    }
    let mut axis = 0;
    let mut longest = 0.0;
    for j in 0..n {
        let values = || points.iter().map(|p| coordinates[p * n + j]);
        let length = values().fold(f64::MIN, f64::max) - values().fold(f64::MAX, f64::min);
        if length > longest {
            axis = j;
            longest = length;
        }
    }
    let middle = points.len() / 2;
    points.select_nth_unstable_by(middle, |a, b| {
        coordinates[a * n + axis]
            .total_cmp(&coordinates[b * n + axis])
            .then(a.cmp(b))
    });
    axes[middle] = axis;
    split(coordinates, n, &mut points[..middle], &mut axes[..middle]);
    split(
        coordinates,
        n,
        &mut points[middle + 1..],
        &mut axes[middle + 1..],
    );
}

impl Tree {
    /// `coordinates` holds point after point.
    pub fn new(coordinates: &[f64], variables: usize) -> Self {
        let mut points: Vec<usize> = (0..coordinates.len() / variables).collect();
        let mut axes = vec![0; points.len()];
        split(coordinates, variables, &mut points, &mut axes);
        Self {
            coordinates: points
                .iter()
                .flat_map(|p| &coordinates[p * variables..][..variables])
                .copied()
                .collect(),
            variables,
            points,
            axes,
        }
    }

    /// The points in an order in which near ones mostly follow each other.
    pub fn order(&self) -> &[usize] {
        &self.points
    }

    /// Offers `visit` every point of a `stretch` whose squared distance is below `bound`, which that returns anew.
    fn search(
        &self,
        query: &[f64],
        stretch: std::ops::Range<usize>,
        bound: &mut f64,
        visit: &mut impl FnMut(f64, usize) -> f64,
    ) {
        let n = self.variables;
        let mut offer = |i: usize, bound: &mut f64| {
            let square = square_between(query, &self.coordinates[i * n..][..n]);
            if square < *bound {
                *bound = visit(square, self.points[i]);
            }
        };
        if stretch.len() <= LEAF {
            return stretch.for_each(|i| offer(i, bound));
        }
        let middle = stretch.start + stretch.len() / 2;
        offer(middle, bound);
        let gap = query[self.axes[middle]] - self.coordinates[middle * n + self.axes[middle]];
        let below = stretch.start..middle;
        let above = middle + 1..stretch.end;
        let (near, far) = if gap < 0.0 {
            (below, above)
        } else {
            (above, below)
        };
        self.search(query, near, bound, visit);
        if gap * gap < *bound {
            self.search(query, far, bound, visit);
        }
    }

    /// The squared distance of the nearest point, and which it is.
    pub fn nearest(&self, query: &[f64]) -> (f64, usize) {
        let mut best = (f64::INFINITY, 0);
        self.search(
            query,
            0..self.points.len(),
            &mut best.0.clone(),
            &mut |square, point| {
                best = (square, point);
                square
            },
        );
        best
    }

    /// The squared distances and the indices of the `count` nearest, in rising order.
    pub fn several(&self, query: &[f64], count: usize) -> Vec<(f64, usize)> {
        let mut found = Vec::<(f64, usize)>::with_capacity(count + 1);
        let mut bound = f64::INFINITY;
        self.search(
            query,
            0..self.points.len(),
            &mut bound,
            &mut |square, point| {
                found.insert(
                    found.partition_point(|other| other.0 <= square),
                    (square, point),
                );
                found.truncate(count);
                found.get(count - 1).map_or(f64::INFINITY, |last| last.0)
            },
        );
        found
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_a_full_search() {
        let rng = &mut fastrand::Rng::with_seed(1);
        for (count, n) in [(5, 2), (13, 1), (300, 3), (200, 7)] {
            let coordinates: Vec<f64> = (0..count * n).map(|_| f64::from(rng.u8(..20))).collect();
            let tree = Tree::new(&coordinates, n);
            for _ in 0..50 {
                let query: Vec<f64> = (0..n).map(|_| 30.0 * rng.f64()).collect();
                let mut all: Vec<f64> = coordinates
                    .chunks(n)
                    .map(|point| square_between(point, &query))
                    .collect();
                all.sort_by(f64::total_cmp);
                let (squares, points): (Vec<_>, Vec<_>) =
                    tree.several(&query, 5).into_iter().unzip();
                assert_eq!((&squares[..], tree.nearest(&query).0), (&all[..5], all[0]));
                assert_eq!(
                    square_between(&coordinates[points[4] * n..][..n], &query),
                    all[4]
                );
            }
        }
    }
}
