//! Which piece a point belongs to, from the shares of the pieces around the nearest point of the sample.

use super::locus::{Locus, Probe};
use super::profile::Profile;
use crate::models::cloud::Cloud;
use crate::numbers::linalg::in_pieces;
use crate::points::tree::Tree;

/// What is known around one point of the sample.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Landmark {
    /// It says nothing of points that are further away than this.
    pub reach: f64,
    pub width: f64,
    /// The share of strays, and of each piece that has one.
    pub background: f64,
    pub shares: Vec<(usize, f64)>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Atlas {
    /// Those of the landmarks, point after point.
    pub places: Vec<f64>,
    pub landmarks: Vec<Landmark>,
    pub loci: Vec<(Locus, Profile)>,
    /// No member is further from its piece.
    pub tolerance: f64,
    tree: Tree,
}

impl Atlas {
    pub fn new(
        places: Vec<f64>,
        variables: usize,
        landmarks: Vec<Landmark>,
        loci: Vec<(Locus, Profile)>,
        tolerance: f64,
    ) -> Self {
        Self {
            tree: Tree::new(&places, variables),
            places,
            landmarks,
            loci,
            tolerance,
        }
    }

    pub fn empty(variables: usize) -> Self {
        Self::new(Vec::new(), variables, Vec::new(), Vec::new(), f64::INFINITY)
    }

    fn label(&self, place: &[f64], probe: &mut Probe) -> Option<usize> {
        let (square, nearest) = self.tree.nearest(place);
        let landmark = self
            .landmarks
            .get(nearest)
            .filter(|own| square <= own.reach * own.reach)?;
        let (mut best, mut most, mut all) = (None, 0.0, 0.0);
        for &(piece, share) in &landmark.shares {
            let (locus, profile) = &self.loci[piece];
            let miss = locus.miss(place, probe);
            let intensity = share
                * profile.sharpness(miss, landmark.width)
                * f64::from(miss.square <= self.tolerance * self.tolerance);
            all += intensity;
            if intensity > most {
                (best, most) = (Some(piece), intensity);
            }
        }
        best.filter(|_| all > landmark.background)
    }

    /// `None` for a stray.
    pub fn labels(&self, cloud: &Cloud) -> Vec<Option<usize>> {
        let labels = in_pieces(cloud.count(), 4096, |points| {
            let probe = &mut Probe::new(cloud.variables);
            points
                .map(|p| self.label(cloud.place(p), probe))
                .collect::<Vec<_>>()
        });
        labels.concat()
    }

    /// Gives a `piece` another `locus` of the same dimension, and noise that is so many times wider.
    pub fn replace(&mut self, piece: usize, locus: Locus, widening: f64) {
        let Profile { scale, tails, .. } = self.loci[piece].1;
        let profile = Profile::new(&locus, widening * scale, widening * scale, tails);
        self.loci[piece] = (locus, profile);
    }

    /// Keeps only these pieces, in this order. The points of the others count as strays.
    pub fn keep(&mut self, pieces: &[usize]) {
        for landmark in &mut self.landmarks {
            for (piece, share) in std::mem::take(&mut landmark.shares) {
                match pieces.iter().position(|&kept| kept == piece) {
                    Some(place) => landmark.shares.push((place, share)),
                    None => landmark.background += share,
                }
            }
        }
        self.loci = pieces
            .iter()
            .map(|&piece| self.loci[piece].clone())
            .collect();
    }
}
