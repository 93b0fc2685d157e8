//! How much likelier a piece makes a point.
//!
//! Around any point, take the ball that holds its neighbours. With no structure, the points fill that ball. If all
//! of them belong to a piece, the density at a distance h from the piece is S(h) times as high. This *sharpness* is
//! the density of h under the piece's noise, over that after a blur of the ball's size. So the density along a
//! piece never has to be estimated, and pieces of all dimensions share one scale.

use crate::models::statistics::log_gamma;

/// A sharpness is cut off here, since a higher one would overflow in a sum.
const SHARPEST: f64 = 1e250;

/// Student's t in the normal directions of a piece.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Profile {
    /// Its degrees of freedom. The fewer they are, the heavier are its tails.
    pub tails: u8,
    pub codimension: usize,
    /// The scale of the t that is as high at zero as a ball of radius 1 is, seen along the piece.
    unit_blur: f64,
}

impl Profile {
    pub fn new(dimension: usize, codimension: usize, tails: u8) -> Self {
        let freedom = usize::from(tails);
        let log_height = log_gamma(freedom + codimension) - log_gamma(freedom)
            + log_gamma(dimension + 2)
            - log_gamma(dimension + codimension + 2);
        Self {
            tails,
            codimension,
            unit_blur: (log_height / codimension as f64).exp() / f64::from(tails).sqrt(),
        }
    }

    /// The scale of a ball of this `width`, as a blur.
    pub fn blur(&self, width: f64) -> f64 {
        self.unit_blur * width
    }

    /// S at the squared distance `square`, for noise of this `scale` in a ball of this `width`.
    #[inline]
    pub fn sharpness(&self, square: f64, scale: f64, width: f64) -> f64 {
        let tails = f64::from(self.tails);
        let sharp = scale * scale;
        let blurred = sharp + self.blur(width).powi(2);
        let fall = ((tails + square / blurred) / (tails + square / sharp)).sqrt();
        let in_each_direction = fall * blurred.sqrt() / scale;
        (in_each_direction.powi(self.codimension as i32) * fall.powi(self.tails.into()))
            .min(SHARPEST)
    }

    /// The weight of a squared distance in the most likely scale, given the `scale` so far.
    #[inline]
    pub fn influence(&self, square: f64, scale: f64) -> f64 {
        let tails = f64::from(self.tails);
        (tails + self.codimension as f64) / (tails + square / (scale * scale))
    }
}

/// The piece of a point, from each piece's term π·S and the share of `strays` around it. `None` is a stray.
pub(crate) fn likeliest(
    terms: impl IntoIterator<Item = (usize, f64)>,
    strays: f64,
) -> Option<usize> {
    let mut best = None;
    let mut largest = 0.0;
    let mut sum = 0.0;
    for (piece, term) in terms {
        sum += term;
        if term > largest {
            best = Some(piece);
            largest = term;
        }
    }
    best.filter(|_| sum > strays)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// A piece only moves probability about: over the blurred density, S has the mean 1.
    #[test]
    fn the_sharpness_is_a_ratio_of_two_densities() {
        for (codimension, tails) in [(1, 1), (1, 5), (2, 5), (3, 30)] {
            let profile = Profile::new(2, codimension, tails);
            let blurred = 0.1_f64.hypot(profile.blur(1.0));
            let mut mass = 0.0;
            let mut weighted = 0.0;
            for step in -4000..4000 {
                let distance = (f64::from(step) / 200.0).exp();
                let exponent = -(f64::from(tails) + codimension as f64) / 2.0;
                let density = (f64::from(tails) + (distance / blurred).powi(2)).powf(exponent);
                let shell = density * distance.powi(codimension as i32);
                mass += shell;
                weighted += shell * profile.sharpness(distance * distance, 0.1, 1.0);
            }
            assert!(
                (weighted / mass - 1.0).abs() < 1e-4,
                "{codimension} {tails}"
            );
        }
    }

    #[test]
    fn a_point_between_two_pieces_is_no_stray() {
        assert_eq!(likeliest([(3, 0.3), (7, 0.4)], 0.5), Some(7));
        assert_eq!(likeliest([(7, 0.4)], 0.5), None);
    }
}
