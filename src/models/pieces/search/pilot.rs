//! A quick search on few points, which tells the real one two things.
//!
//! One is the noise of the scanner. Its patterns are far sharper than that: the circles of equal range around a
//! lidar, and the planes through the rows of a camera's pixels. They are no pieces of the scene.
//!
//! The other is where the large, plain faces are. Their insides need few points.

use std::ops::ControlFlow;

use super::agenda::Scope;
use super::field::Field;
use super::improve;
use super::sample::Sample;
use super::scene::Scene;
use crate::models::cloud::Cloud;
use crate::models::pieces::catalogue::Catalogue;
use crate::models::statistics::{median, quantile};
use crate::numbers::linalg::in_pieces;
use crate::points::tree::Tree;

/// The points that the pilot search sees.
const PILOT_POINTS: usize = 2000;

/// A piece is large if it has so many neighbourhoods of members.
const LARGE: usize = 3;

/// The noise of the scanner is that of the sharpest large pieces, which hold this share of the members of all.
const SHARPEST: f64 = 0.1;

/// A piece is plain if its noise is below this share of the neighbourhoods of the whole sample. A thicker one may
/// hide small faces.
const THIN: f64 = 0.2;

/// A point is inside the large, plain pieces if they hold it and this share of its neighbours.
const INSIDE: f64 = 0.85;

/// The field for the real search.
pub(super) fn field(sample: Sample, catalogue: &Catalogue) -> Field {
    if sample.is_faint {
        return Field::new(&sample.cloud, sample.resolution, sample.neighbours);
    }
    let few = sample.cloud.first(PILOT_POINTS);
    let pilot_field = Field::new(&few, sample.resolution.clone(), sample.neighbours);
    let mut scene = Scene::new(&pilot_field, catalogue);
    let _ = improve(&mut scene, Scope::Pilot, &mut |_| ControlFlow::Continue(()));
    let resolution = sample.resolution.with_scanner_noise(scanner_noise(&scene));
    if few.count() == sample.cloud.count() {
        return Field::new(&few, resolution, sample.neighbours);
    }
    let needed = needed_points(&scene, &sample.cloud);
    Field::new(&sample.cloud.only(&needed), resolution, sample.neighbours)
}

/// The noise of the sharpest large pieces, or zero if no piece is large.
fn scanner_noise(scene: &Scene<'_>) -> f64 {
    let mut scales = Vec::new();
    for (_, piece) in scene.pieces() {
        if piece.members.len() >= LARGE * scene.field.size {
            scales.extend(piece.members.iter().map(|_| piece.scale));
        }
    }
    if scales.is_empty() {
        return 0.0;
    }
    quantile(scales, SHARPEST)
}

/// For each point of the whole sample, whether it was in the pilot's, or is not inside a large, plain piece.
fn needed_points(scene: &Scene<'_>, cloud: &Cloud) -> Vec<bool> {
    let field = scene.field;
    let density = cloud.count() as f64 / field.count() as f64;
    let mut is_plain = Vec::new();
    for (_, piece) in scene.pieces() {
        let width = median(piece.members.iter().map(|&point| field.widths[point]));
        let narrower = width / density.powf(1.0 / piece.dimension() as f64);
        is_plain.push(piece.members.len() >= LARGE * field.size && piece.scale < THIN * narrower);
    }
    if !is_plain.contains(&true) {
        return vec![true; cloud.count()];
    }
    let classifier = scene.classifier();
    let labels = classifier.labels(cloud, &classifier.locate(cloud));
    let tree = Tree::new(&cloud.coordinates, cloud.variables);
    let is_inside = |point: usize| {
        let is_held = |point: usize| labels[point].is_some_and(|piece| is_plain[piece]);
        if !is_held(point) {
            return false;
        }
        let near = tree.several(cloud.point(point), field.size);
        near.iter().filter(|(_, other)| is_held(*other)).count() as f64
            >= INSIDE * field.size as f64
    };
    let stretches = in_pieces(cloud.count(), 1024, |points| {
        let needed = points.map(|point| point < PILOT_POINTS || !is_inside(point));
        needed.collect::<Vec<_>>()
    });
    stretches.concat()
}
