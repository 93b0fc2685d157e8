//! The sample that is searched, with the neighbours of each point.

use super::resolution::{Resolution, Site};
use crate::models::cloud::Cloud;
use crate::models::statistics::{mean, quantile};
use crate::numbers::linalg::in_pieces;
use crate::points::tree::{Tree, square_between};

pub(super) struct Field {
    pub cloud: Cloud,
    pub resolution: Resolution,
    /// The number of neighbours of each point.
    pub size: usize,
    neighbours: Vec<u32>,
    /// The distance of each point's furthest neighbour.
    pub reaches: Vec<f64>,
    /// The [`width`] of each point's neighbours.
    pub widths: Vec<f64>,
    /// The squared distance of each point from the centre of its neighbours, over their squared width.
    pub eccentricities: Vec<f64>,
    /// For each point, the step of each column.
    steps: Vec<f64>,
}

struct Neighbourhood {
    points: Vec<usize>,
    reach: f64,
    width: f64,
    off_centre: f64,
}

/// The radius of the ball in so many `dimensions` that these points would fill, for their scatter. At the edge of
/// a scene it is less than their reach.
pub(super) fn width(ball: &Cloud, dimensions: usize) -> f64 {
    let centre = ball.centroid();
    let scatter = mean(ball.iter().map(|point| square_between(point, &centre)));
    (scatter * (dimensions as f64 + 2.0) / dimensions as f64).sqrt()
}

impl Field {
    /// The points must differ from each other. Each gets `size` neighbours, if there are as many.
    pub fn new(cloud: &Cloud, resolution: Resolution, size: usize) -> Self {
        let size = size.min(cloud.count() - 1);
        // With near points near in memory, a piece touches little of it.
        let cloud = cloud.subset(Tree::new(&cloud.coordinates, cloud.variables).order());
        let tree = Tree::new(&cloud.coordinates, cloud.variables);
        let stretches = in_pieces(cloud.count(), 256, |points| {
            let mut balls = Vec::new();
            for point in points {
                let nearest = tree.several(cloud.point(point), size + 1);
                let others: Vec<usize> = nearest[1..].iter().map(|&(_, other)| other).collect();
                let ball = cloud.subset(&others);
                balls.push(Neighbourhood {
                    points: others,
                    reach: nearest[size].0.sqrt(),
                    width: width(&ball, resolution.dimensions),
                    off_centre: square_between(cloud.point(point), &ball.centroid()),
                });
            }
            balls
        });
        let mut field = Self {
            cloud,
            resolution,
            size,
            neighbours: Vec::new(),
            reaches: Vec::new(),
            widths: Vec::new(),
            eccentricities: Vec::new(),
            steps: Vec::new(),
        };
        for (point, ball) in stretches.into_iter().flatten().enumerate() {
            field
                .neighbours
                .extend(ball.points.iter().map(|&other| other as u32));
            field.reaches.push(ball.reach);
            field.widths.push(ball.width);
            field
                .eccentricities
                .push(ball.off_centre / ball.width.powi(2));
            field
                .steps
                .extend(field.resolution.steps(field.cloud.point(point), ball.width));
        }
        field
    }

    pub fn count(&self) -> usize {
        self.reaches.len()
    }

    /// The neighbours of a `point`, the nearest first.
    #[inline]
    pub fn neighbours(&self, point: usize) -> impl Iterator<Item = usize> + use<'_> {
        let list = &self.neighbours[point * self.size..][..self.size];
        list.iter().map(|&other| other as usize)
    }

    #[inline]
    pub fn site(&self, point: usize) -> Site<'_> {
        let variables = self.cloud.variables;
        Site {
            width: self.widths[point],
            steps: &self.steps[point * variables..][..variables],
        }
    }

    /// The `share` of the `points` whose neighbours are nearest. Strays are more isolated than the points of a piece.
    pub fn crowded(&self, points: &[usize], share: f64) -> Vec<usize> {
        let limit = quantile(points.iter().map(|&point| self.reaches[point]), share);
        let is_crowded = |point: &usize| self.reaches[*point] <= limit;
        points.iter().copied().filter(is_crowded).collect()
    }
}
