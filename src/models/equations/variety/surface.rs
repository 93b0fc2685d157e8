//! A fitted zero set, as far as it is needed to move points onto it.

use std::collections::HashSet;
use std::slice::ChunksExact;

use faer::Mat;

use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::convexity::Convexity;
use crate::models::equations::polynomials::linear::Linear;
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::equations::polynomials::system::System;
use crate::models::equations::polynomials::{Model, Workspace, for_stretches};
use crate::models::frame::Frame;
use crate::models::noise::Noise;
use crate::numbers::linalg::{Dense, dot, in_pieces, length};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::EmpiricalPoints;

/// Points moved onto a [`Variety`](crate::Variety), each by the shortest move.
///
/// Near the zero set, and for every conic and quadric, that move is proven to be the shortest. Otherwise it
/// is the shortest that a search from some thirty starts finds.
///
/// ```
/// use stable_border_basis::Variety;
///
/// let line = Variety::fit([[0.0, 0.0], [1.0, 1.0], [2.0, 2.0], [3.0, 3.0]])?;
/// let projections = line.project([[5.0, 7.0]])?;
/// assert!((projections.distances()[0] - 2f64.sqrt()).abs() < 1e-9);
/// assert!((projections.feet().next().unwrap()[0] - 6.0).abs() < 1e-9);
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Projections<T = f64> {
    pub(crate) variables: usize,
    pub(crate) distances: Vec<f64>,
    pub(crate) feet: Vec<T>,
}

impl<T> Projections<T> {
    /// The length of each move, with each coordinate divided by its tolerance. Where the noise was
    /// estimated as equal in all columns, that is the plain distance. It is infinite for a point
    /// [without a foot](Self::without_foot).
    #[must_use]
    pub fn distances(&self) -> &[f64] {
        &self.distances
    }

    /// The points, counted from 0, that no allowed move takes onto the zero set, such as one outside a
    /// circle whose x is exact. They stay where they are.
    #[must_use]
    pub fn without_foot(&self) -> Vec<usize> {
        (0..self.distances.len())
            .filter(|&p| self.distances[p].is_infinite())
            .collect()
    }

    /// Where each point ends up.
    pub fn feet(&self) -> ChunksExact<'_, T> {
        self.feet.chunks_exact(self.variables)
    }
}

/// Equations in the coordinates of a [`Frame`], scaled as in the model that they come from.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Surface<T> {
    pub monomials: Monomials,
    pub coefficients: Vec<Vec<T>>,
    pub floor: f64,
}

impl<T: Scalar> Surface<T> {
    pub fn new(model: &Model, bits: u32) -> Self {
        let widen = |i: usize| {
            let column = model.coefficients.col(i);
            column.iter().map(|&c| T::from_f64(c, bits)).collect()
        };
        Self {
            monomials: model.monomials.clone(),
            coefficients: (0..model.count()).map(widen).collect(),
            floor: model.foot_floor(),
        }
    }

    /// The values at `point`, in the full precision of `T`.
    pub fn values(&self, point: &[T]) -> Vec<T> {
        let mut terms = vec![T::from_f64(1.0, point[0].precision()); self.monomials.len()];
        self.monomials.write(point, &mut terms);
        self.coefficients
            .iter()
            .map(|equation| dot(equation, &terms))
            .collect()
    }

    /// All equations of the `parts`, with the floor of the last.
    pub fn joined(parts: &[Self]) -> Self {
        let last = &parts[parts.len() - 1];
        let terms: HashSet<_> = parts
            .iter()
            .flat_map(|part| &part.monomials.terms)
            .collect();
        let monomials = Monomials::new(terms.into_iter().cloned());
        let mut coefficients = Vec::new();
        for part in parts {
            for equation in &part.coefficients {
                let zero = T::from_f64(0.0, equation[0].precision());
                let of = |term| {
                    part.monomials
                        .index_of(term)
                        .map_or(&zero, |t| &equation[t])
                        .clone()
                };
                coefficients.push(monomials.terms.iter().map(of).collect());
            }
        }
        Self {
            monomials,
            coefficients,
            floor: last.floor,
        }
    }

    /// The equations that some move changes, and those in exact columns alone.
    fn split(&self, noise: &Noise) -> [Self; 2] {
        let is_movable = |equation: &Vec<T>| {
            let used = self
                .monomials
                .terms
                .iter()
                .zip(equation)
                .filter(|(_, c)| Magnitude::of(*c) > Magnitude::ZERO);
            used.flat_map(|(term, _)| term.factors())
                .any(|(j, _)| !noise.is_exact(j))
        };
        let (movable, ties) = self.coefficients.iter().cloned().partition(is_movable);
        [movable, ties].map(|coefficients| Self {
            monomials: self.monomials.clone(),
            floor: self.floor,
            coefficients,
        })
    }

    fn rounded(&self) -> Mat<f64> {
        let entry = |t: usize, i: usize| self.coefficients[i][t].to_f64();
        Mat::from_fn(self.monomials.len(), self.coefficients.len(), entry)
    }

    /// `cloud` holds the `points` in `frame`.
    pub fn project(
        &self,
        frame: &Frame<T>,
        points: &EmpiricalPoints<T>,
        cloud: &Cloud,
    ) -> Projections<T> {
        let [movable, ties] = self.split(&cloud.noise);
        let n = cloud.variables;
        let mut all = movable.move_onto(frame, points, cloud);
        for p in ties.broken_at(cloud) {
            all.distances[p] = f64::INFINITY;
            all.feet[p * n..][..n].clone_from_slice(points.point(p));
        }
        all
    }

    /// The points at which some equation is further from zero than rounding explains.
    fn broken_at(&self, cloud: &Cloud) -> Vec<usize> {
        if self.coefficients.is_empty() {
            return Vec::new();
        }
        let rounded = self.rounded();
        let degree = self.monomials.degree() as i32;
        let pieces = in_pieces(cloud.count(), 4096, |points| {
            let coordinates = points.clone().map(|p| cloud.point(p));
            let values = self.monomials.matrix(coordinates).times(&rounded);
            let holds = |p: usize| {
                let reach = cloud
                    .point(p)
                    .iter()
                    .fold(0.0, |most: f64, x| most.max(x.abs()));
                values.row(p - points.start).norm_max()
                    <= cloud.resolution * (2.0 + reach).powi(degree)
            };
            points.clone().filter(|&p| !holds(p)).collect::<Vec<_>>()
        });
        pieces.concat()
    }

    fn move_onto(
        &self,
        frame: &Frame<T>,
        points: &EmpiricalPoints<T>,
        cloud: &Cloud,
    ) -> Projections<T> {
        let r = self.coefficients.len();
        let n = cloud.variables;
        let mut all = Projections {
            variables: n,
            distances: Vec::with_capacity(points.count()),
            feet: Vec::with_capacity(points.count() * n),
        };
        if r == 0 {
            all.distances.resize(points.count(), 0.0);
            all.feet.extend(points.iter().flatten().cloned());
            return all;
        }
        let rounded = self.rounded();
        let system = System::new(&self.monomials, rounded.as_ref());
        let convexity = Convexity::new(&self.monomials, rounded.as_ref());
        let unit = frame.unit.to_f64();
        let bits = frame.bits();
        let linear = (bits == f64::MANTISSA_DIGITS)
            .then(|| Linear::new(&self.monomials, rounded.as_ref(), cloud, self.floor))
            .flatten();
        let linear = linear.filter(|linear| linear.lands(cloud.resolution));
        let pieces = for_stretches(&system, r, cloud, self.floor, |workspace, stretch| {
            let mut distances = Vec::new();
            let mut feet = Vec::with_capacity(stretch.len() * n);
            let mut displacement = Vec::with_capacity(n);
            for p in stretch {
                let point = points.point(p);
                let size = cloud.noise.size(p);
                let found = match &linear {
                    Some(linear) => {
                        workspace.shift.copy_from_slice(linear.shift(p));
                        length(linear.shift(p)).to_f64()
                    }
                    None => nearest(workspace, &convexity, cloud, p),
                };
                let root = cloud.noise.root(p);
                let shift = &workspace.shift;
                displacement.clear();
                displacement.extend((0..n).map(|j| T::from_f64(root.displacement(j, shift), bits)));
                distances.push(if size == 0.0 {
                    displacement.fill(T::from_f64(0.0, bits));
                    if found <= cloud.resolution {
                        0.0
                    } else {
                        f64::INFINITY
                    }
                } else if bits == f64::MANTISSA_DIGITS || !found.is_finite() {
                    let is_rounding = found <= cloud.resolution;
                    found * unit / if is_rounding { size.max(1.0) } else { size }
                } else {
                    let start: Vec<T> = frame.scaled_point(point).collect();
                    frame.distance(self.land(&start, cloud, p, found, workspace, &mut displacement))
                        / size
                });
                for (j, part) in displacement.drain(..).enumerate() {
                    feet.push(part.shifted(frame.exponents[j]) + &point[j]);
                }
            }
            (distances, feet)
        });
        for (distances, feet) in pieces {
            all.distances.extend(distances);
            all.feet.extend(feet);
        }
        all
    }

    /// Goes on from the foot that f64 `found`, with values in `T` and slopes in f64, for as long as
    /// the values fall. Returns the length of the move, with what is left of them.
    fn land(
        &self,
        start: &[T],
        cloud: &Cloud,
        p: usize,
        found: f64,
        workspace: &mut Workspace<'_>,
        displacement: &mut [T],
    ) -> Magnitude {
        let bits = start[0].precision();
        let root = cloud.noise.root(p);
        let number = |value: f64| T::from_f64(value, bits);
        let mut moves: Vec<T> = workspace.shift.iter().map(|&e| number(e)).collect();
        if found <= cloud.resolution {
            // Such a move is all rounding error, and would hide a shorter one.
            moves.fill(number(0.0));
            displacement.fill(number(0.0));
        }
        let mut left = Magnitude::INFINITY;
        // Each round gains two bits at least.
        for _ in 0..bits {
            let moved: Vec<T> = start
                .iter()
                .zip(&*displacement)
                .map(|(u, d)| d.clone() + u)
                .collect();
            let values = self.values(&moved);
            let last = std::mem::replace(&mut left, length(&values));
            if left < Magnitude::roundoff(bits + 16) || left > last * 0.25 {
                break;
            }
            let scaled = |value: T| value.shifted(-left.exponent()).to_f64();
            let values: Vec<f64> = values.into_iter().map(scaled).collect();
            let step = workspace.projector.step_against(&values);
            if !step.iter().all(|part| part.is_finite()) {
                break;
            }
            for j in 0..step.len() {
                moves[j] += &number(step[j]).shifted(left.exponent());
                displacement[j] += &number(root.displacement(j, step)).shifted(left.exponent());
            }
        }
        Magnitude::norm([length(&moves), left])
    }
}

/// The length of the shortest move of point `p`, which is left in the `workspace`.
fn nearest(
    workspace: &mut Workspace<'_>,
    convexity: &Convexity<'_>,
    cloud: &Cloud,
    p: usize,
) -> f64 {
    let point = cloud.point(p);
    let root = cloud.noise.root(p);
    let reach = |j: usize| match root.deviation(j) {
        0.0 => 0.0,
        deviation => (point[j].abs() + 1.0) / deviation,
    };
    workspace.projector.nearest(
        &mut workspace.evaluator.around(cloud, p),
        &mut workspace.shift,
        |multipliers, length| convexity.holds(point, root, multipliers, length),
        reach,
    )
}
