//! The pose to start the final fit from, found without any starting values.

use super::adjustment::{Adjusted, Adjustment};
use super::forms::Form;
use super::pose::{FIRST_SIZE, FIRST_TURN, Pose, Vector, vector};
use super::view::View;
use crate::models::cloud::Cloud;
use crate::models::least_squares::Effort;
use crate::models::statistics::mean_of_lowest;
use crate::models::trimming::{Trimming, lowest};
use crate::numbers::linalg::in_pieces;
use crate::numbers::random::Random;
use crate::numbers::sorting::sort_by;

/// The points that starts are tried on.
const TRIAL_POINTS: usize = 96;

/// The points among which strays are sought.
const POINTS_WITH_STRAYS: usize = 400;

/// The first starts of a form are followed however they score. On a short bend of a pipe, those that score best
/// lead to a local minimum.
const LIKELY: usize = 9;

/// Each start gets a few steps, which show where it is heading.
const TRIAL: Effort = Effort::new(15, 0.01);

/// The best few starts are followed to their minimum.
const FINAL: Effort = Effort::new(150, 1e-3);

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
            starts: (1200 / count.min(TRIAL_POINTS)).min(80),
        }
    }
}

/// A kind of shape, with what is known of it.
pub(crate) struct ShapeProblem {
    pub form: &'static dyn Form,
    pub free: Vec<usize>,
    direction: Option<Vector>,
    size: Option<f64>,
}

impl ShapeProblem {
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
        if direction.is_some() {
            // Only a turn about the direction leaves it as it is.
            free.retain(|change| {
                !turns.contains(change) || Some(change - FIRST_TURN) == traits.axis
            });
        }
        if size.is_some() {
            free.retain(|&change| change != FIRST_SIZE);
        }
        Self {
            form,
            free,
            direction,
            size,
        }
    }

    pub fn view(&self, cloud: &Cloud, directions: usize) -> View {
        View::new(cloud, self.direction, directions)
    }

    /// The best pose on a sample of a `cloud` with round noise.
    pub fn guess(&self, cloud: &Cloud, breadth: Breadth) -> Option<Adjusted> {
        let cloud = &cloud.subset(&cloud.varied_sample(TRIAL_POINTS));
        let adjustment = Adjustment::new(self.form, cloud, &self.free);
        let mut starts = self.form.starts(&self.view(cloud, breadth.directions));
        starts.retain(Pose::is_finite);
        if let Some(size) = self.size {
            for pose in &mut starts {
                pose.sizes[0] = size;
            }
        }
        let likely = if breadth.starts > LIKELY {
            LIKELY.min(starts.len())
        } else {
            0
        };
        let score = |pose: &Pose| {
            let distance = |point: &[f64]| {
                self.form
                    .offset(&pose.local(&vector(point)), &pose.sizes)
                    .value
            };
            cloud
                .iter()
                .map(|point| distance(point).powi(2))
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
            .filter_map(|attempt| adjustment.improve(attempt.pose, FINAL));
        finished.min_by(|a, b| a.sums.squares.total_cmp(&b.sums.squares))
    }

    /// The pose that is nearest to the share of the points that `trimming` must keep.
    pub fn guess_among_strays(&self, cloud: &Cloud, trimming: Trimming) -> Option<Pose> {
        let cloud = &cloud.subset(&cloud.varied_sample(POINTS_WITH_STRAYS));
        let count = cloud.count();
        let isolation = cloud.isolation();
        let share = trimming.least_share(count);
        // Strays are more isolated than the points of a shape, so most subsets are drawn from the others.
        let crowded = cloud.only(&lowest(&isolation, share));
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
                let nearest = cloud.only(&lowest(&all.squares(&pose), share));
                pose = Adjustment::new(self.form, &nearest, &self.free)
                    .improve(pose, Effort::new(3, 0.1))?
                    .pose;
            }
            Some((mean_of_lowest(&all.squares(&pose), share).abs(), pose))
        };
        let attempts = in_pieces(SUBSETS, 1, |i| attempt(i.start));
        attempts
            .into_iter()
            .flatten()
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, pose)| pose)
    }
}
