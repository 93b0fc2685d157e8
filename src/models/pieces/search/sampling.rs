//! The points that the search looks at: more and more, and mostly where little is explained yet.

use std::collections::HashSet;

use crate::models::cloud::Cloud;
use crate::models::statistics::median;
use crate::numbers::random::Random;
use crate::points::tree::Tree;

/// The most points that are looked at for each one that is taken.
const LOOKS: usize = 40;

/// A column comes in steps if it has at least so many levels, and they hold two points each on average.
const LEVELS: usize = 6;

/// Steps that are wider than so many times the distance between points are by design, and no rounding.
const COARSEST: f64 = 1.5;

pub(super) struct Sampler<'a> {
    cloud: &'a Cloud,
    /// The points that have not been taken.
    rest: Vec<usize>,
    taken: Vec<usize>,
    seen: HashSet<Vec<u64>>,
    /// The step that each column was rounded to, or zero.
    steps: Vec<f64>,
    random: Random,
}

/// The gap between the levels of some `values`, if they have levels and most gaps are alike.
fn step(mut values: Vec<f64>) -> Option<f64> {
    let count = values.len();
    values.sort_unstable_by(f64::total_cmp);
    values.dedup();
    let gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let typical = median(gaps.iter().copied());
    let alike = gaps
        .iter()
        .filter(|gap| (*gap / typical - 1.0).abs() < 0.1)
        .count();
    ((LEVELS..=count / 2).contains(&values.len()) && 2 * alike > gaps.len()).then_some(typical)
}

impl<'a> Sampler<'a> {
    /// With a first sample of at most `count` different points.
    pub fn new(cloud: &'a Cloud, count: usize) -> Self {
        let mut sampler = Self {
            rest: (0..cloud.count()).collect(),
            taken: Vec::new(),
            seen: HashSet::new(),
            steps: Vec::new(),
            random: Random::with_seed(0),
            cloud,
        };
        sampler.take(count, usize::MAX, |_| 1.0);
        let first = cloud.subset(&sampler.taken);
        let tree = Tree::new(&first.places, first.variables);
        let spacing = median(
            first
                .iter()
                .filter_map(|place| Some(tree.several(place, 2).get(1)?.0)),
        )
        .sqrt();
        let of_column = |j: usize| {
            step(first.iter().map(|place| place[j]).collect())
                .filter(|step| *step <= COARSEST * spacing)
        };
        sampler.steps = (0..cloud.variables)
            .map(|j| of_column(j).unwrap_or(0.0))
            .collect();
        sampler
    }

    fn take(&mut self, count: usize, looks: usize, chance: impl Fn(&[f64]) -> f64) {
        let (goal, mut left) = (self.taken.len() + count, self.rest.len());
        for _ in 0..looks.min(left) {
            if self.taken.len() == goal {
                break;
            }
            self.rest.swap(self.random.below(left), left - 1);
            left -= 1;
            let place = self.cloud.place(self.rest[left]);
            if self.random.fraction() < chance(place) {
                let point = self.rest.swap_remove(left);
                if self
                    .seen
                    .insert(place.iter().map(|x| (x + 0.0).to_bits()).collect())
                {
                    self.taken.push(point);
                }
            }
        }
    }

    /// Takes up to `count` more points, each with its `chance`, and says how many.
    pub fn add(&mut self, count: usize, chance: impl Fn(&[f64]) -> f64) -> usize {
        let before = self.taken.len();
        self.take(count, LOOKS * count, chance);
        self.taken.len() - before
    }

    /// The points so far, in the order taken. Each lies anywhere within its rounding, or else the levels
    /// of a column would be the sharpest pieces of all.
    pub fn sample(&self) -> Cloud {
        let mut places = Vec::new();
        for &p in &self.taken {
            let random = &mut Random::with_seed(Random::hash(p as u64));
            places.extend(
                self.cloud
                    .place(p)
                    .iter()
                    .zip(&self.steps)
                    .map(|(x, step)| x + step * (random.fraction() - 0.5)),
            );
        }
        Cloud {
            places: places.into(),
            ..self.cloud.clone()
        }
    }
}
