//! The score and each move, on scenes whose pieces are set by hand.

use std::f64::consts::TAU;
use std::ops::Range;

use fastrand::Rng;

use super::WORTHWHILE;
use super::field::Field;
use super::growth::Growth;
use super::moves::Move;
use super::resolution::Resolution;
use super::scene::Scene;
use super::seeds::seeds_around;
use super::trial::Trial;
use crate::models::cloud::Cloud;
use crate::models::noise::Noise;
use crate::models::pieces::catalogue::{Catalogue, Kind};
use crate::models::shapes::ShapeKind::{Circle, Ellipse};

const NOISE: f64 = 0.002;
const LINE: Kind = Kind::Flat(1);

/// Points in the plane, and the catalogue for them.
struct Setting {
    points: Vec<[f64; 2]>,
    field: Field,
    catalogue: Catalogue,
}

impl Setting {
    /// So many noisy points at random on each of the `curves`, one curve after the other.
    fn new(each: usize, curves: &[&dyn Fn(f64) -> [f64; 2]]) -> Self {
        let rng = &mut Rng::with_seed(1);
        let mut points = Vec::new();
        for curve in curves {
            for _ in 0..each {
                let point = curve(rng.f64());
                points.push(
                    point.map(|x| x + 2.0 * NOISE * (rng.f64() + rng.f64() + rng.f64() - 1.5)),
                );
            }
        }
        let cloud = Cloud {
            variables: 2,
            coordinates: points.concat().into(),
            noise: Noise::of_columns(vec![1.0; 2]),
            resolution: 1e-13,
        };
        Self {
            field: Field::new(&cloud, Resolution::new(&cloud, None).unwrap(), 20),
            catalogue: Catalogue::new(2, None, Vec::new(), None),
            points,
        }
    }

    /// A scene with a piece of each kind on each range of the points.
    fn scene(&self, pieces: &[(Kind, Range<usize>)]) -> Scene<'_> {
        let mut scene = Scene::new(&self.field, &self.catalogue);
        for (kind, range) in pieces {
            let is_member = |&point: &usize| {
                let coordinates = self.field.cloud.point(point);
                self.points[range.clone()]
                    .iter()
                    .any(|given| given == coordinates)
            };
            let members: Vec<usize> = (0..self.field.count()).filter(is_member).collect();
            let model = self
                .catalogue
                .fit(*kind, &self.field.cloud.subset(&members))
                .unwrap();
            let mut trial = Trial::new(&scene);
            trial.add(Growth::start(&trial, model, &members).finished().unwrap());
            scene.apply(trial.into_change());
        }
        scene
    }
}

/// The score by its definition, over all points.
fn score(scene: &Scene<'_>) -> f64 {
    let likelihood: f64 = (0..scene.field.count())
        .map(|point| scene.density(point).value().ln())
        .sum();
    likelihood - scene.pieces().map(|(_, piece)| piece.cost).sum::<f64>()
}

/// The kinds of the pieces after a move, which must gain what it says.
fn kinds_after(mut scene: Scene<'_>, tried: &Move) -> Vec<Kind> {
    let before = score(&scene);
    let change = tried.propose(&scene).unwrap();
    let gain = change.gain;
    scene.apply(change);
    assert!(
        gain > WORTHWHILE && (score(&scene) - before - gain).abs() < 1e-6,
        "{gain}"
    );
    scene.pieces().map(|(_, piece)| piece.model.kind).collect()
}

fn is_refused(scene: &Scene<'_>, tried: &Move) -> bool {
    tried
        .propose(scene)
        .is_none_or(|change| change.gain <= WORTHWHILE)
}

fn arc(turns: f64) -> [f64; 2] {
    (TAU * turns).sin_cos().into()
}

fn cross() -> Setting {
    Setting::new(150, &[&|t| [t, 0.4 * t], &|t| [t, 0.5 - 0.6 * t]])
}

#[test]
fn two_lines_score_higher_than_their_conic() {
    let setting = cross();
    let lines = setting.scene(&[(LINE, 0..150), (LINE, 150..300)]);
    assert!(score(&lines) > score(&setting.scene(&[(Kind::Degree(2), 0..300)])));
    assert!(is_refused(&lines, &Move::Merge(vec![0, 1])));
}

#[test]
fn a_circle_scores_higher_than_its_ellipse_and_than_its_halves() {
    let setting = Setting::new(150, &[&|t| arc(t / 2.0), &|t| arc(0.5 + t / 2.0)]);
    let circle = Kind::Curved(Circle);
    let whole = score(&setting.scene(&[(circle, 0..300)]));
    assert!(whole > score(&setting.scene(&[(Kind::Curved(Ellipse), 0..300)])));
    assert!(whole > score(&setting.scene(&[(circle, 0..150), (circle, 150..300)])));
}

#[test]
fn a_bow_is_a_line_until_it_is_higher_than_waves() {
    for (sag, is_a_line) in [(4.0 * NOISE, true), (20.0 * NOISE, false)] {
        let setting = Setting::new(400, &[&|t| [t, 4.0 * sag * t * (1.0 - t)]]);
        let [line, circle] =
            [LINE, Kind::Curved(Circle)].map(|kind| score(&setting.scene(&[(kind, 0..400)])));
        assert_eq!(line > circle, is_a_line, "{sag}");
    }
}

#[test]
fn a_line_through_a_filled_square_lowers_the_score() {
    let setting = Setting::new(400, &[&|t| [(997.0 * t).fract(), t]]);
    assert!(score(&setting.scene(&[(LINE, 0..400)])) < score(&setting.scene(&[])));
}

#[test]
fn a_seed_grows_into_its_whole_piece() {
    let setting = Setting::new(300, &[&arc]);
    let scene = setting.scene(&[]);
    let added = Move::Add(seeds_around(&scene, 0, |_| true).remove(0).into());
    assert_eq!(added.propose(&scene).unwrap().added[0].1.members.len(), 300);
    assert_eq!(kinds_after(scene, &added), [Kind::Curved(Circle)]);
}

#[test]
fn a_clump_is_covered_by_its_shape() {
    let setting = Setting::new(24, &[&arc]);
    let covered = Move::Cover((0..24).collect());
    assert_eq!(
        kinds_after(setting.scene(&[]), &covered),
        [Kind::Curved(Circle)]
    );
}

#[test]
fn a_copy_is_dropped_and_a_needed_piece_is_not() {
    let setting = cross();
    let scene = setting.scene(&[(LINE, 0..150), (LINE, 150..300), (LINE, 0..150)]);
    assert!(is_refused(&scene, &Move::Drop(1)));
    assert_eq!(kinds_after(scene, &Move::Drop(2)), [LINE; 2]);
}

#[test]
fn a_piece_is_recast_as_a_simpler_kind_or_a_closer_one() {
    let round = Setting::new(300, &[&arc]);
    let scene = round.scene(&[(Kind::Degree(2), 0..300)]);
    assert_eq!(kinds_after(scene, &Move::Recast(0)), [Kind::Curved(Circle)]);

    let oval = Setting::new(300, &[&|t| [1.05 * arc(t)[0], arc(t)[1]]]);
    let scene = oval.scene(&[(Kind::Curved(Circle), 0..300)]);
    assert_eq!(
        kinds_after(scene, &Move::Recast(0)),
        [Kind::Curved(Ellipse)]
    );
}

#[test]
fn a_union_is_split_into_its_parts() {
    let setting = cross();
    let scene = setting.scene(&[(Kind::Degree(2), 0..300)]);
    assert_eq!(kinds_after(scene, &Move::Split(0)), [LINE; 2]);
}

#[test]
fn two_layers_are_split_by_side_and_one_is_not() {
    let layers = Setting::new(150, &[&|t| [3.0 * t, 0.0], &|t| [3.0 * t, 15.0 * NOISE]]);
    assert!(is_refused(
        &layers.scene(&[(LINE, 0..150), (LINE, 150..300)]),
        &Move::SplitBySide(0)
    ));
    assert_eq!(
        kinds_after(layers.scene(&[(LINE, 0..300)]), &Move::SplitBySide(0)),
        [LINE; 2]
    );
}

#[test]
fn chords_are_merged_into_their_arc() {
    let setting = Setting::new(80, &[&|t| arc(t / 20.0), &|t| arc((1.0 + t) / 20.0)]);
    let scene = setting.scene(&[(LINE, 0..80), (LINE, 80..160)]);
    assert_eq!(
        kinds_after(scene, &Move::Merge(vec![0, 1])),
        [Kind::Curved(Circle)]
    );
}
