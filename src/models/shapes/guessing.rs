//! The pose to start the final fit from, found without any starting values.

use super::adjustment::{Adjusted, Adjustment, Effort};
use super::forms::Form;
use super::pose::{FIRST_SIZE, FIRST_TURN, Pose, Vector, vector};
use super::view::View;
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::numbers::sorting::sort_by;

use crate::models::cloud::Cloud;
use crate::models::statistics::{mean, quantile};
use crate::models::trimming::Trimming;

/// The points that starts are tried on, and those among which strays are sought.
const POINTS: (usize, usize) = (96, 400);

/// The first starts of a form are followed however they score.
const LIKELY: usize = 9;

/// The steps that each start gets, and then the best few.
const TRIAL: Effort = Effort(15, 0.01);
const FINAL: Effort = Effort(150, 1e-3);

/// The subsets at random that a shape is sought on among strays.
const SUBSETS: usize = 48;

/// How hard to look: the directions that are tried for an axis, and the starts that are followed.
#[derive(Clone, Copy)]
pub(crate) struct Breadth {
    pub directions: usize,
    pub starts: usize,
}

impl Breadth {
    pub const NARROW: Self = Self {
        directions: 12,
        starts: 2,
    };

    /// Few points have many local minima, and cost little.
    pub fn for_points(count: usize) -> Self {
        Self {
            directions: 200,
            starts: (1200 / count.min(POINTS.0)).min(80),
        }
    }
}

/// A kind of shape, with what is known of it.
pub(crate) struct Quest {
    pub form: &'static dyn Form,
    pub free: Vec<usize>,
    direction: Option<Vector>,
    size: Option<f64>,
}

impl Quest {
    /// The `direction` and the first `size` are held, if they are given.
    pub fn new(
        form: &'static dyn Form,
        variables: usize,
        direction: Option<Vector>,
        size: Option<f64>,
    ) -> Self {
        let traits = form.traits();
        let turns = FIRST_TURN..FIRST_SIZE;
        let mut free = traits.free(variables);
        free.retain(|change| {
            direction.is_none()
                || !turns.contains(change)
                || Some(change - FIRST_TURN) == traits.axis
        });
        free.retain(|&change| size.is_none() || change != FIRST_SIZE);
        Self {
            form,
            free,
            direction,
            size,
        }
    }

    pub fn view(&self, cloud: &Cloud, directions: usize) -> View {
        View::new(
            cloud.iter().map(vector).collect(),
            cloud.variables,
            self.direction,
            directions,
        )
    }

    /// The best pose on a sample of a `cloud` with round noise.
    pub fn guess(&self, cloud: &Cloud, breadth: Breadth) -> Option<Adjusted> {
        let cloud = &cloud.subset(&cloud.varied_sample(POINTS.0));
        let adjustment = Adjustment::new(self.form, cloud, &self.free);
        let mut starts = self.form.starts(&self.view(cloud, breadth.directions));
        starts.retain(Pose::is_finite);
        starts
            .iter_mut()
            .for_each(|pose| pose.sizes[0] = self.size.unwrap_or(pose.sizes[0]));
        let likely = if breadth.starts > LIKELY {
            LIKELY.min(starts.len())
        } else {
            0
        };
        let score = |pose: &Pose| {
            cloud
                .iter()
                .map(|place| {
                    self.form
                        .offset(&pose.local(&vector(place)), &pose.sizes)
                        .value
                        .powi(2)
                })
                .sum::<f64>()
        };
        let mut scored: Vec<(f64, Pose)> = starts
            .split_off(likely)
            .into_iter()
            .map(|pose| (score(&pose).abs(), pose))
            .collect();
        sort_by(&mut scored, |a, b| a.0.total_cmp(&b.0));
        starts.extend(
            scored
                .into_iter()
                .take(breadth.starts)
                .map(|(_, pose)| pose),
        );

        let mut tried: Vec<Adjusted> = starts
            .into_iter()
            .filter_map(|pose| adjustment.improve(pose, TRIAL))
            .collect();
        sort_by(&mut tried, |a, b| a.sums.squares.total_cmp(&b.sums.squares));
        if likely == 0 {
            return tried.into_iter().next();
        }
        tried.dedup_by(|next, kept| next.sums.squares <= kept.sums.squares * 1.01);
        let finished = tried
            .into_iter()
            .take(breadth.starts / 4)
            .filter_map(|own| adjustment.improve(own.pose, FINAL));
        finished.min_by(|a, b| a.sums.squares.total_cmp(&b.sums.squares))
    }

    /// The pose that is nearest to the share of the points that `trimming` must keep.
    pub fn guess_among_strays(&self, cloud: &Cloud, trimming: Trimming) -> Option<Pose> {
        let cloud = &cloud.subset(&cloud.varied_sample(POINTS.1));
        let count = cloud.count();
        let lonely = cloud.loneliness();
        let share = (count - trimming.allowed(count)) as f64 / count as f64 - 1e-9;
        let lowest = |values: &[f64], share: f64| {
            let edge = quantile(values.iter().copied(), share);
            cloud.only(
                &values
                    .iter()
                    .map(|value| *value <= edge)
                    .collect::<Vec<_>>(),
            )
        };
        // Strays are lonelier than the points of a shape, so most subsets are drawn from the others.
        let crowded = lowest(&lonely, share);
        let attempt = |i: usize| {
            let mut random = Random::with_seed(i as u64);
            let from = if i % 3 == 1 { cloud } else { &crowded };
            let mut pose = match i {
                0 | 1 => self.guess(from, Breadth::for_points(count))?.pose,
                _ => {
                    let chosen: Vec<usize> = (0..self.free.len() * (2 + i % 2) / 2 + 2)
                        .map(|_| random.below(from.count()))
                        .collect();
                    self.guess(&from.subset(&chosen), Breadth::NARROW)?.pose
                }
            };
            let all = Adjustment::new(self.form, cloud, &self.free);
            for _ in 0..5 {
                pose = Adjustment::new(self.form, &lowest(&all.squares(&pose), share), &self.free)
                    .improve(pose, Effort(3, 0.1))?
                    .pose;
            }
            let squares = all.squares(&pose);
            let edge = quantile(squares.iter().copied(), share);
            Some((
                mean(squares.into_iter().filter(|square| *square <= edge)).abs(),
                pose,
            ))
        };
        let attempts = in_pieces(SUBSETS, 1, |i| attempt(i.start));
        attempts
            .into_iter()
            .flatten()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, pose)| pose)
    }
}
