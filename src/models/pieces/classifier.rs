//! Which piece a point belongs to, from what the search has learnt around the nearest point of its sample.

use super::likelihood::{Profile, likeliest};
use super::locus::{Locus, Probe};
use crate::models::cloud::Cloud;
use crate::numbers::linalg::in_pieces;
use crate::points::tree::Tree;

/// A point of the sample, with what is known around it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Landmark {
    /// It says nothing of points that are further away than this.
    pub reach: f64,
    /// The width of the ball of its neighbours.
    pub width: f64,
    /// The share of strays among them.
    pub strays: f64,
    pub pieces: Vec<Presence>,
}

/// One piece near a landmark.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Presence {
    pub piece: usize,
    /// What its sharpness is multiplied by.
    pub share: f64,
    /// The scale of its noise here.
    pub scale: f64,
}

/// A piece, as far as labels need it.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Class {
    pub locus: Locus,
    pub profile: Profile,
    /// The typical scale of its noise.
    pub scale: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Classifier {
    /// The coordinates of the landmarks, point after point.
    pub coordinates: Vec<f64>,
    pub landmarks: Vec<Landmark>,
    pub classes: Vec<Class>,
    /// No member is further from its piece.
    pub tolerance: f64,
    tree: Tree,
}

impl Classifier {
    pub fn new(
        coordinates: Vec<f64>,
        variables: usize,
        landmarks: Vec<Landmark>,
        classes: Vec<Class>,
        tolerance: f64,
    ) -> Self {
        Self {
            tree: Tree::new(&coordinates, variables),
            coordinates,
            landmarks,
            classes,
            tolerance,
        }
    }

    /// A classifier that calls every point a stray.
    pub fn empty(variables: usize) -> Self {
        Self::new(Vec::new(), variables, Vec::new(), Vec::new(), f64::INFINITY)
    }

    /// For each point, the landmark that speaks for it, if any is near enough.
    pub fn locate(&self, cloud: &Cloud) -> Vec<Option<usize>> {
        let stretches = in_pieces(cloud.count(), 4096, |points| {
            let mut found = Vec::new();
            for point in points {
                let (square, nearest) = self.tree.nearest(cloud.point(point));
                let landmark = self.landmarks.get(nearest);
                let is_near = landmark.is_some_and(|landmark| square <= landmark.reach.powi(2));
                found.push(is_near.then_some(nearest));
            }
            found
        });
        stretches.concat()
    }

    /// For each point with the landmark that it was `located` at, its piece. `None` is a stray.
    pub fn labels(&self, cloud: &Cloud, located: &[Option<usize>]) -> Vec<Option<usize>> {
        let stretches = in_pieces(cloud.count(), 4096, |points| {
            let probe = &mut Probe::new(cloud.variables);
            let mut labels = Vec::new();
            for point in points {
                let landmark = located[point].map(|landmark| &self.landmarks[landmark]);
                labels.push(landmark.and_then(|near| self.label(cloud.point(point), near, probe)));
            }
            labels
        });
        stretches.concat()
    }

    fn label(&self, point: &[f64], landmark: &Landmark, probe: &mut Probe) -> Option<usize> {
        let terms = landmark.pieces.iter().filter_map(|presence| {
            let class = &self.classes[presence.piece];
            let square = class.locus.square_distance(point, probe);
            let sharpness = class
                .profile
                .sharpness(square, presence.scale, landmark.width);
            let is_tolerated = square <= self.tolerance * self.tolerance;
            is_tolerated.then_some((presence.piece, presence.share * sharpness))
        });
        likeliest(terms, landmark.strays)
    }

    /// Keeps only these `pieces`, in this order. The points of the others count as strays.
    pub fn keep(&mut self, pieces: &[usize]) {
        let mut new_indices = vec![None; self.classes.len()];
        for (index, &piece) in pieces.iter().enumerate() {
            new_indices[piece] = Some(index);
        }
        for landmark in &mut self.landmarks {
            for presence in std::mem::take(&mut landmark.pieces) {
                match new_indices[presence.piece] {
                    Some(piece) => landmark.pieces.push(Presence { piece, ..presence }),
                    None => landmark.strays += presence.share,
                }
            }
        }
        self.classes = pieces
            .iter()
            .map(|&piece| self.classes[piece].clone())
            .collect();
    }
}
