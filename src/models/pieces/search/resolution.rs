//! The least noise that a piece can show: what is finer than the digits of the points earns nothing.
//!
//! A floor that was measured to the centimetre lies exactly on a few level planes, and the rows of a raster lie
//! exactly on lines. Those must not pass for sharp pieces. The points stay as they are: a tilted plane over a raster
//! is as sharp as its heights are.

use crate::models::cloud::Cloud;
use crate::models::principal::Axes;

/// A point gains at most the logarithm of this from a curve or a surface. Otherwise the edges of an exact part,
/// which are exact in two directions, would be worth twice what its faces are.
pub(super) const MOST_SHARPNESS: f64 = 1e5;

/// Noise of this share of a step is as dense at zero as a cell of that step.
const SCALE_OF_A_STEP: f64 = 0.4;

/// A column's step at a value is the least gap among so many of its values on each side.
const LEVELS: usize = 8;

/// A gap that is wider than both a neighbourhood and this share of the scene lies between things, and is no rounding.
const COARSEST: f64 = 0.05;

/// Noise that is taken for granted is at most this share of a neighbourhood's width, so that pieces still show.
const MOST_GRANTED: f64 = 0.2;

/// The different values of a column in rising order, and the step at each.
#[derive(Clone)]
struct Levels {
    values: Vec<f64>,
    steps: Vec<f64>,
}

#[derive(Clone)]
pub(super) struct Resolution {
    columns: Vec<Levels>,
    /// The standard deviation of the scene along its longest axis.
    size: f64,
    /// The dimension of the smallest flat that holds the scene exactly. Points in the plane z = 0 gain nothing from it.
    pub dimensions: usize,
    pub tolerance: Option<f64>,
    /// The noise that is taken for granted: half of the tolerance, or what the scanner has anyway.
    pub granted: f64,
    /// The rounding error of a distance.
    arithmetic: f64,
}

/// What the least noise at a point depends on.
#[derive(Clone, Copy)]
pub(super) struct Site<'a> {
    /// The width of the ball of its neighbours.
    pub width: f64,
    /// The step of each column.
    pub steps: &'a [f64],
}

impl Levels {
    fn new(mut values: Vec<f64>) -> Self {
        values.sort_unstable_by(f64::total_cmp);
        values.dedup();
        let gaps: Vec<f64> = values.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let mut steps = Vec::with_capacity(values.len());
        for i in 0..values.len() {
            let near = &gaps[i.saturating_sub(LEVELS)..gaps.len().min(i + LEVELS)];
            steps.push(near.iter().copied().reduce(f64::min).unwrap_or(0.0));
        }
        Self { values, steps }
    }

    fn step_at(&self, value: f64) -> f64 {
        let level = self.values.partition_point(|level| *level < value);
        self.steps[level.min(self.steps.len() - 1)]
    }
}

impl Resolution {
    pub fn new(cloud: &Cloud, tolerance: Option<f64>) -> Option<Self> {
        let axes = Axes::new(cloud)?;
        let size = axes.spread(1);
        let thinnest = (size / MOST_SHARPNESS / 10.0).max(cloud.resolution);
        let columns = (0..cloud.variables)
            .map(|j| Levels::new(cloud.iter().map(|point| point[j]).collect()))
            .collect();
        Some(Self {
            columns,
            size,
            dimensions: axes.count_wider_than(thinnest),
            tolerance,
            granted: tolerance.unwrap_or(0.0) / 2.0,
            arithmetic: cloud.resolution,
        })
    }

    /// No piece counts as sharper than half the `noise` of the scanner.
    pub fn with_scanner_noise(self, noise: f64) -> Self {
        Self {
            granted: self.granted.max(noise / 2.0),
            ..self
        }
    }

    /// The step of each column at a `point` whose neighbourhood has this `width`.
    pub fn steps(&self, point: &[f64], width: f64) -> impl Iterator<Item = f64> {
        let widest = width.max(COARSEST * self.size);
        let steps = self
            .columns
            .iter()
            .zip(point)
            .map(|(levels, &x)| levels.step_at(x));
        steps.map(move |step| if step < widest { step } else { 0.0 })
    }

    /// The number of directions in which the scene can miss a piece of this `dimension`.
    pub fn codimension(&self, dimension: usize) -> usize {
        self.dimensions.saturating_sub(dimension).max(1)
    }

    /// The distance within which the user's tolerance makes all points alike, in a neighbourhood of this `width`.
    #[inline]
    pub fn tolerated(&self, width: f64) -> f64 {
        (self.tolerance.unwrap_or(0.0) / 2.0).min(MOST_GRANTED * width)
    }

    /// The least scale of the noise of a piece of this `dimension`. A hypersurface has this `normal` at the `site`.
    #[inline]
    pub fn least_scale(&self, site: Site<'_>, dimension: usize, normal: &[f64]) -> f64 {
        let exact = if self.codimension(dimension) == 1 {
            site.width / MOST_SHARPNESS
        } else {
            site.width / MOST_SHARPNESS.sqrt()
        };
        let step = match site.steps.len() - dimension {
            1 => step_across(site, normal),
            directions => step_among(site.steps, directions),
        };
        exact
            .max(SCALE_OF_A_STEP * step)
            .max(self.granted.min(MOST_GRANTED * site.width))
            .max(self.arithmetic)
    }
}

/// The step in which distances along a `normal` come: the widest that a column makes and no finer column fills.
#[inline]
fn step_across(site: Site<'_>, normal: &[f64]) -> f64 {
    let mut widest = 0.0_f64;
    for (&step, part) in site.steps.iter().zip(normal) {
        let mut gap = step * part.abs();
        for (&other_step, other_part) in site.steps.iter().zip(normal) {
            if other_step < step / 2.0 {
                gap -= site.width * other_part.abs();
            }
        }
        widest = widest.max(gap);
    }
    widest
}

/// So many normal `directions` involve at least as many columns. This is the coarsest step among the finest of those.
fn step_among(steps: &[f64], directions: usize) -> f64 {
    let mut least = f64::INFINITY;
    for &step in steps {
        if step < least && steps.iter().filter(|other| **other <= step).count() >= directions {
            least = step;
        }
    }
    least
}
