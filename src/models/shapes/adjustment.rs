//! The pose that is nearest to the points, by the method of Levenberg and Marquardt.

use faer::Mat;

use super::forms::{Form, Offset};
use super::pose::{CHANGES, FIRST_SIZE, FIRST_TURN, Pose, Vector, vector};
use crate::algebra::zero_set::{Local, Projector};
use crate::models::cloud::Cloud;
use crate::models::least_squares::{Effort, LeastSquares, STIFF, damped_factor};
use crate::numbers::linalg::{in_pieces, short};

/// The points that one thread takes at a time.
const PIECE: usize = 4096;

/// The damping of the first step, which is nearly that of Gauss and Newton.
const FIRST_DAMPING: f64 = 1e-6;

/// At this damping a step is too short to matter, so none is left to try.
const MOST_DAMPING: f64 = 1e8;

/// The slope across a shape that is too small to tell from none.
const FLAT: f64 = 1e-7;

/// What the rows of a point hold as their values.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Values {
    Residuals,
    /// What noise of variance 1 adds to the residuals on average, which gives the bias.
    MeanOfNoise,
}

/// A linearised residual over its standard deviation.
#[derive(Clone, Copy, Default)]
struct Row {
    value: f64,
    slopes: [f64; CHANGES],
}

/// The sums of a least-squares problem, in all changes.
#[derive(Clone, Default)]
pub(crate) struct Sums {
    normal: [[f64; CHANGES]; CHANGES],
    right: [f64; CHANGES],
    stiff: Vec<Row>,
    pub squares: f64,
}

/// The fit of one kind of shape to some points.
pub(crate) struct Adjustment<'a> {
    pub form: &'static dyn Form,
    pub cloud: &'a Cloud,
    /// The changes that may be made.
    pub free: &'a [usize],
    /// The number of residuals of a point.
    pub codimension: usize,
    /// The slope below which second-order noise prevails.
    floor: f64,
    /// The most weight that a point may have.
    most_weight: f64,
    /// Whether the noise is alike at all points and in all directions, so that the forms give the distances at once.
    is_round: bool,
}

pub(crate) struct Adjusted {
    pub pose: Pose,
    pub sums: Sums,
    pub converged: bool,
}

impl Sums {
    fn add(&mut self, other: Self) {
        short::add_scaled(
            self.normal.as_flattened_mut(),
            1.0,
            other.normal.as_flattened(),
        );
        short::add_scaled(&mut self.right, 1.0, &other.right);
        self.stiff.extend(other.stiff);
        self.squares += other.squares;
    }

    /// The problem in the `free` changes, with so much `damping`.
    pub fn problem(&self, free: &[usize], damping: f64) -> Option<LeastSquares> {
        let entry = |i: usize, j: usize| {
            self.normal[free[i]][free[j]] * if i == j { 1.0 + damping } else { 1.0 }
        };
        // A change that moves no point at all, such as a turn of a round ellipse, stays put.
        let least = 1e-20 * free.iter().map(|&i| self.normal[i][i]).sum::<f64>();
        let normal = Mat::from_fn(free.len(), free.len(), |i, j| {
            entry(i, j) + f64::from(i == j) * least
        });
        let mut problem = LeastSquares::new(
            damped_factor(normal)?,
            free.iter().map(|&i| self.right[i]).collect(),
        );
        for row in &self.stiff {
            problem.add_stiff(
                &mut free.iter().map(|&i| row.slopes[i]).collect::<Vec<_>>(),
                -row.value,
            );
        }
        Some(problem)
    }
}

impl Row {
    #[inline]
    fn new(offset: &Offset, point: &Vector) -> Self {
        let mut slopes = [0.0; CHANGES];
        slopes[..FIRST_TURN].copy_from_slice((-offset.normal).as_slice());
        slopes[FIRST_TURN..FIRST_SIZE].copy_from_slice(offset.normal.cross(point).as_slice());
        slopes[FIRST_SIZE..].copy_from_slice(&offset.by_size);
        Self {
            value: offset.value,
            slopes,
        }
    }

    fn mixed(&self, share: f64, other: &Self, other_share: f64) -> Self {
        Self {
            value: share * self.value + other_share * other.value,
            slopes: std::array::from_fn(|i| share * self.slopes[i] + other_share * other.slopes[i]),
        }
    }
}

impl<'a> Adjustment<'a> {
    pub fn new(form: &'static dyn Form, cloud: &'a Cloud, free: &'a [usize]) -> Self {
        Self {
            codimension: cloud.variables - form.traits().dimension,
            is_round: cloud.noise.is_shared()
                && cloud.noise.typical().iter().all(|unit| *unit == 1.0),
            floor: FLAT,
            most_weight: f64::INFINITY,
            form,
            cloud,
            free,
        }
    }

    /// The same fit, with other changes that may be made.
    pub fn with_free(&self, free: &'a [usize]) -> Self {
        Self { free, ..*self }
    }

    /// The same fit, for points that are about this `distance` from a curved shape.
    pub fn at_distance(self, distance: f64) -> Self {
        let is_curved = self.form.traits().sizes > 0;
        Self {
            floor: if is_curved {
                FLAT.max(0.5 * distance)
            } else {
                FLAT
            },
            ..self
        }
    }

    /// The residuals of a `point` in the axes of the shape, of which the first `codimension` count.
    #[inline]
    fn offsets(&self, pose: &Pose, point: &Vector) -> [Offset; 2] {
        [
            self.form.offset(point, &pose.sizes),
            Offset::along(2, point),
        ]
    }

    /// The residuals around point `p`, as functions of its move.
    fn around(&self, pose: &Pose, p: usize) -> impl Local {
        let r = self.codimension;
        let n = self.cloud.variables;
        move |shift: &[f64], out: &mut [f64]| {
            let offsets = self.offsets(pose, &self.moved(pose, p, shift));
            for (i, offset) in offsets[..r].iter().enumerate() {
                let normal = pose.axes * offset.normal;
                out[i] = offset.value;
                for j in 0..n {
                    out[(j + 1) * r + i] = normal[j];
                }
            }
            self.cloud.noise.root(p).pull_back(&mut out[r..], r);
        }
    }

    /// Point `p` after the move `shift`, in the axes of the shape.
    fn moved(&self, pose: &Pose, p: usize, shift: &[f64]) -> Vector {
        let mut point = Vector::zeros();
        for (x, moved) in point.iter_mut().zip(self.cloud.moved(p, shift)) {
            *x = moved;
        }
        pose.local(&point)
    }

    fn projector(&self) -> Projector {
        Projector::new(
            self.codimension,
            self.cloud.variables,
            self.floor,
            self.cloud.resolution / 32.0,
        )
    }

    /// The rows of point `p`, and their weight.
    fn rows(
        &self,
        pose: &Pose,
        p: usize,
        projector: &mut Projector,
        wanted: Values,
    ) -> ([Row; 2], f64) {
        let r = self.codimension;
        let shift = &mut [0.0; 3][..self.cloud.variables];
        let local = &mut self.around(pose, p);
        let size = self.cloud.noise.size(p);
        projector.floor = FLAT.max(self.floor * size.min(1.0));
        let mut values = [0.0; 2];
        if wanted == Values::MeanOfNoise {
            projector.add_mean_values(local, size * size, &mut values[..r]);
        } else {
            projector
                .settle(local, shift)
                .unwrap_or_else(|| projector.estimate(local, shift));
            values[..r].copy_from_slice(projector.offset());
        }
        let foot = self.moved(pose, p, shift);
        let offsets = self.offsets(pose, &foot);
        let [first, second] = [0, 1].map(|i| Row {
            value: values[i],
            ..Row::new(&offsets[i], &foot)
        });
        let mut weights = [0.0; 4];
        projector.write_weights(&mut weights[..r * r]);
        // Cholesky's factor of the weights takes the correlation out of two residuals.
        let top = weights[0].sqrt();
        let point_weight = self.cloud.noise.weight(p).min(self.most_weight);
        let mixed = weights[1] / top;
        let bottom = (weights[3] - weights[1].powi(2) / weights[0])
            .max(0.0)
            .sqrt();
        let rows = [
            first.mixed(
                top * point_weight.sqrt(),
                &second,
                mixed * point_weight.sqrt(),
            ),
            second.mixed(bottom * point_weight.sqrt(), &first, 0.0),
        ];
        (rows, point_weight * weights[0].max(weights[3]))
    }

    /// What `work` makes of the rows of each point and their weight, starting from a default for each piece.
    fn for_points<R: Default + Send>(
        &self,
        pose: &Pose,
        wanted: Values,
        work: impl Fn(&mut R, usize, &[Row], f64) + Sync,
    ) -> Vec<R> {
        in_pieces(self.cloud.count(), PIECE, |points| {
            let mut result = R::default();
            let r = self.codimension;
            if self.is_round && wanted == Values::Residuals {
                for p in points {
                    let point = pose.local(&vector(self.cloud.point(p)));
                    let rows = self
                        .offsets(pose, &point)
                        .map(|offset| Row::new(&offset, &point));
                    work(&mut result, p, &rows[..r], 1.0);
                }
            } else {
                let projector = &mut self.projector();
                for p in points {
                    let (rows, weight) = self.rows(pose, p, projector, wanted);
                    work(&mut result, p, &rows[..r], weight);
                }
            }
            result
        })
    }

    /// The squared distance of a point with these `rows`. Rounding error is not magnified by its `weight`.
    #[inline]
    fn square(&self, rows: &[Row], weight: f64) -> f64 {
        let square: f64 = rows.iter().map(|row| row.value * row.value).sum();
        if weight > STIFF && square <= weight * self.cloud.resolution.powi(2) {
            square / weight
        } else {
            square
        }
    }

    /// Each point's squared distance, in its own noise.
    pub fn squares(&self, pose: &Pose) -> Vec<f64> {
        self.for_points(
            pose,
            Values::Residuals,
            |all: &mut Vec<f64>, _, rows, weight| all.push(self.square(rows, weight)),
        )
        .concat()
    }

    fn summed(&self, pose: &Pose, wanted: Values) -> Sums {
        let pieces = self.for_points(pose, wanted, |sums: &mut Sums, _, rows, weight| {
            sums.squares += self.square(rows, weight);
            if weight > STIFF {
                return sums.stiff.extend_from_slice(rows);
            }
            for row in rows {
                for &i in self.free {
                    short::add_scaled(&mut sums.normal[i], row.slopes[i], &row.slopes);
                    sums.right[i] -= row.slopes[i] * row.value;
                }
            }
        });
        let mut all = Sums::default();
        for piece in pieces {
            all.add(piece);
        }
        all
    }

    /// The expected error of each free change, over the variance of the noise.
    pub fn bias(&self, pose: &Pose) -> Option<Vec<f64>> {
        Some(
            self.summed(pose, Values::MeanOfNoise)
                .problem(self.free, 0.0)?
                .solve()
                .0,
        )
    }

    /// The nearest pose that steps from this one lead to, or `None` if the shape has no distance there.
    pub fn improve(&self, pose: Pose, effort: Effort) -> Option<Adjusted> {
        let mut best = Adjusted {
            sums: self.summed(&pose, Values::Residuals),
            converged: false,
            pose,
        };
        let mut damping = FIRST_DAMPING;
        let count = (self.cloud.count() * self.codimension) as f64;
        if !best.sums.squares.is_finite() {
            return None;
        }
        for _ in 0..effort.most_steps {
            let variance = best.sums.squares / count;
            let (whole, promise) = best.sums.problem(self.free, 0.0)?.solve();
            best.converged = promise <= variance || variance.sqrt() <= self.cloud.resolution;
            // The sum of squares cannot confirm so small a step, but the step is all the surer.
            if promise <= effort.negligible * variance
                || variance.sqrt() <= 1e-3 * self.cloud.resolution
            {
                let last = best.pose.changed(self.free, &whole);
                let is_short = whole.iter().all(|change| change.abs() < 1e-3);
                return Some(Adjusted {
                    pose: if is_short { last } else { best.pose },
                    ..best
                });
            }
            let pose = best
                .pose
                .changed(self.free, &best.sums.problem(self.free, damping)?.solve().0);
            let sums = self.summed(&pose, Values::Residuals);
            if sums.squares < best.sums.squares {
                best.pose = pose;
                best.sums = sums;
                damping /= 10.0;
            } else if damping < MOST_DAMPING {
                damping = (damping * 7.0).max(1e-13);
            } else {
                break;
            }
        }
        Some(best)
    }

    /// [Improves](Self::improve) a pose where some points may weigh far more than others. Their weight rises in stages, since at
    /// its full size no step along the shape would be accepted.
    pub fn improve_in_stages(&mut self, mut pose: Pose, effort: Effort) -> Option<Adjusted> {
        let heaviest = (0..self.cloud.count())
            .map(|p| self.cloud.noise.weight(p))
            .fold(1.0, f64::max);
        for stage in [1e2, 1e4, 1e7, 1e11]
            .into_iter()
            .filter(|stage| *stage < heaviest)
        {
            self.most_weight = stage;
            pose = self.improve(pose, effort)?.pose;
        }
        self.most_weight = f64::INFINITY;
        self.improve(pose, effort)
    }
}
