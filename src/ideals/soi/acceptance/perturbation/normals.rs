//! Each point's move, split into its parts along ∇g and across it.
//!
//! Where ∇g is too small to divide by, the point gets an extra coordinate in which g is steep.

use std::ops::Range;

use crate::ideals::soi::acceptance::system::System;
use crate::numbers::linalg::{add_entrywise, reciprocal, weigh, zeros};
use crate::numbers::rounding::{self, DWARFS};
use crate::numbers::scalar::{Magnitude, Scalar, order};

/// An extra row costs as much as a term, so among more points than this only those that must get one.
const MANY_POINTS: usize = 4096;

/// The slope of an extra coordinate is at least this share of the steepest polynomial's, so that its
/// row is not lost among the errors of the others.
const EXTRA_SLOPE: f64 = 1e-3;

/// The direction and length of ∇g at each point.
pub(super) struct Normals<T> {
    /// Variable after variable, with zero length left for the extra coordinates.
    directions: Vec<T>,
    /// The points that have an extra coordinate, with its part of the direction.
    flat: Vec<(usize, T)>,
    /// −1 / (1 + the first entry of the direction): the factor in Householder's reflection.
    reflection: Vec<T>,
    /// 1/d, with the sign that keeps that first entry from being negative.
    pub inverse_slopes: Vec<T>,
    /// The least and the largest d.
    pub flattest: Magnitude,
    pub steepest: Magnitude,
}

impl<T: Scalar> Normals<T> {
    /// `None` if the gradient is lost in its rounding error.
    pub fn new(system: &System<'_, T>) -> Option<Self> {
        let gradient = system.residual.gradient();
        let s = system.residual.values().len();
        let bits = system.basis.bits();
        let mut squares = zeros::<T>(s, bits);
        for slopes in gradient.chunks(s) {
            add_entrywise(&mut squares, slopes, slopes);
        }
        let mut slopes: Vec<_> = squares
            .iter()
            .map(|square| Magnitude::of(square).pow(0.5))
            .zip(0..)
            .collect();
        let lost = system.gradient_error();
        if !squares.iter().all(T::is_finite) || !Magnitude::INFINITY.gt(&lost) {
            return None;
        }
        sort_by_slope(&mut slopes);
        let steep = slopes[s - 1].0.max(system.steepness * EXTRA_SLOPE);

        let small =
            slopes.partition_point(|&(slope, _)| slope < steep * rounding::flat_share(bits));
        let unusable = slopes[..small].partition_point(|&(slope, _)| slope <= lost * DWARFS);
        let extra = if s <= MANY_POINTS { small } else { unusable };
        let flattest = slopes
            .get(extra)
            .map_or(steep, |&(slope, _)| slope.min(steep));

        let steepest = steep;
        let steep: T = steep.to_scalar(bits);
        for &(_, p) in slopes[..extra].iter() {
            squares[p].add_product(&steep, &steep);
        }
        let zero = T::from_f64(0.0, bits);
        let one = T::from_f64(1.0, bits);
        let inverse_slope = |(square, first): (T, &T)| {
            let inverse = reciprocal(&square.sqrt());
            if *first < zero { -inverse } else { inverse }
        };
        let inverse_slopes: Vec<T> = squares
            .into_iter()
            .zip(gradient)
            .map(inverse_slope)
            .collect();
        let flat = slopes[..extra]
            .iter()
            .map(|&(_, p)| (p, steep.clone() * &inverse_slopes[p]))
            .collect();
        let mut directions = gradient.to_vec();
        weigh(&mut directions, &inverse_slopes);
        let reflection = |first: &T| -reciprocal(&(one.clone() + first));
        Some(Self {
            reflection: directions[..s].iter().map(reflection).collect(),
            directions,
            flat,
            inverse_slopes,
            flattest,
            steepest,
        })
    }

    /// The indices of the extra coordinates, which end a vector of moves.
    pub fn extra(&self) -> Range<usize> {
        self.directions.len()..self.directions.len() + self.flat.len()
    }

    /// The part of each point's move along its normal.
    pub fn along(&self, moves: &[T]) -> Vec<T> {
        let s = self.inverse_slopes.len();
        let (ordinary, extra) = moves.split_at(self.directions.len());
        let mut along = zeros::<T>(s, moves[0].precision());
        for (part, direction) in ordinary.chunks(s).zip(self.directions.chunks(s)) {
            add_entrywise(&mut along, part, direction);
        }
        for ((p, direction), extra) in self.flat.iter().zip(extra) {
            along[*p].add_product(direction, extra);
        }
        along
    }

    /// The other parts, in orthonormal coordinates: those that remain when a reflection takes each
    /// normal to the first axis.
    pub fn across(&self, moves: &[T]) -> Vec<T> {
        let s = self.inverse_slopes.len();
        let mut shift = self.along(moves);
        for (shift, first) in shift.iter_mut().zip(moves) {
            *shift += first;
        }
        weigh(&mut shift, &self.reflection);
        let mut across = moves[s..].to_vec();
        let (ordinary, extra) = across.split_at_mut(self.directions.len() - s);
        for (part, direction) in ordinary.chunks_mut(s).zip(self.directions[s..].chunks(s)) {
            add_entrywise(part, &shift, direction);
        }
        for ((p, direction), extra) in self.flat.iter().zip(extra) {
            extra.add_product(direction, &shift[*p]);
        }
        across
    }
}

/// Apart from [`Normals::new`], so that the sort is not compiled for each scalar.
fn sort_by_slope(slopes: &mut [(Magnitude, usize)]) {
    slopes.sort_unstable_by(|a, b| order(&a.0, &b.0));
}
