//! Lines, planes and their like in any number of variables.

use faer::Mat;

use super::{Miss, Probe, add_multiple, dot};
use crate::numbers::linalg::eigen;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Flat {
    pub centre: Vec<f64>,
    /// Orthonormal, one after the other. The points are thinnest along the first.
    pub normals: Vec<f64>,
}

/// The principal axes of some points.
pub(crate) struct Axes {
    centre: Vec<f64>,
    /// The standard deviations along them, in rising order.
    pub extents: Vec<f64>,
    directions: Mat<f64>,
}

impl Axes {
    pub fn new<'a>(places: impl Iterator<Item = &'a [f64]> + Clone) -> Option<Self> {
        let (count, n) = (places.clone().count() as f64, places.clone().next()?.len());
        let (mut centre, mut offset, mut scatter) = (vec![0.0; n], vec![0.0; n], vec![0.0; n * n]);
        places
            .clone()
            .for_each(|place| add_multiple(&mut centre, count.recip(), place));
        for place in places {
            (0..n).for_each(|j| offset[j] = place[j] - centre[j]);
            for (row, part) in scatter.chunks_exact_mut(n).zip(&offset) {
                add_multiple(row, *part, &offset);
            }
        }
        let (squares, directions) = eigen(faer::MatRef::from_column_major_slice(&scatter, n, n))?;
        let extents = squares
            .iter()
            .map(|square| (square.max(0.0) / count).sqrt())
            .collect();
        Some(Self {
            centre,
            extents,
            directions,
        })
    }

    /// The `i`th longest extent, counted from 1.
    pub fn longest(&self, i: usize) -> f64 {
        self.extents[self.extents.len() - i]
    }

    pub fn direction(&self, i: usize) -> &[f64] {
        self.directions.col_as_slice(i)
    }

    /// The nearest flat of this `dimension`.
    pub fn flat(&self, dimension: usize) -> Flat {
        let normals = (0..self.extents.len() - dimension).flat_map(|i| self.direction(i));
        Flat {
            centre: self.centre.clone(),
            normals: normals.copied().collect(),
        }
    }
}

impl Flat {
    #[inline]
    pub(super) fn miss(&self, place: &[f64], probe: &mut Probe) -> Miss {
        let (n, mut miss) = (place.len(), Miss::default());
        probe.away.fill(0.0);
        for (i, normal) in self.normals.chunks_exact(n).enumerate() {
            let height = dot(normal, place) - dot(normal, &self.centre);
            add_multiple(&mut probe.away, height, normal);
            miss.square += height * height;
            if i == 0 && self.normals.len() > n {
                miss.across = miss.square;
            }
        }
        miss
    }
}
