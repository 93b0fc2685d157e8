//! Looks for a polynomial on the order ideal whose zero set passes close to every point.
//!
//! Nothing here is trusted: a [`Guess`] becomes a witness only through an exact check.

use nalgebra::{DMatrix, DVector};

use super::proof::orthonormalizer;
use crate::basis::Span;
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;

pub(super) enum Shape {
    /// The coefficients of the span's products.
    Products(Vec<f64>),
    /// Hyperplanes on which `variable` has these values.
    Slices { variable: usize, roots: Vec<f64> },
}

/// Moves and normals are in tolerances, with one row for each point.
pub(super) struct Guess {
    pub shape: Shape,
    /// From each point to the zero set.
    pub moves: DMatrix<f64>,
    /// The unit normal there.
    pub normals: DMatrix<f64>,
}

impl Guess {
    pub fn radius(&self) -> f64 {
        self.moves
            .row_iter()
            .map(|row| row.norm())
            .fold(0.0, f64::max)
    }
}

/// Guesses, nearest first.
pub(super) fn guesses(
    points: &EmpiricalPoints,
    terms: &[PowerProduct],
    span: &Span<f64>,
) -> Vec<Guess> {
    let mut guesses: Vec<_> = (0..points.variables())
        .filter_map(|j| slices(points, terms, j))
        .collect();
    let surface = Surfaces::new(points, span);
    match &span.vanishing {
        Some(products) => {
            guesses.extend(surface.project(DVector::from_column_slice(products), surface.at_rest()))
        }
        None => {
            guesses.extend((0..STARTS.min(terms.len() - 1)).flat_map(|start| surface.refine(start)))
        }
    }
    guesses.sort_by(|a, b| a.radius().total_cmp(&b.radius()));
    guesses
}

const STARTS: usize = 4;

/// The best polynomial in one variable: its roots must meet every point's interval.
fn slices(points: &EmpiricalPoints, terms: &[PowerProduct], variable: usize) -> Option<Guess> {
    let degree = terms.iter().map(|term| term.exponents()[variable]).max()? as usize;
    let tolerance = points.tolerance()[variable];
    if degree == 0 || tolerance == 0.0 {
        return None;
    }
    let mut values: Vec<f64> = points.iter().map(|point| point[variable]).collect();
    values.sort_by(f64::total_cmp);
    // The middles of the fewest groups that are no wider than `width`.
    let groups = |width: f64| {
        let (mut roots, mut rest) = (Vec::new(), &values[..]);
        while let Some(&first) = rest.first() {
            let group;
            (group, rest) = rest.split_at(rest.partition_point(|value| value - first <= width));
            roots.push(first.midpoint(group[group.len() - 1]));
        }
        roots
    };
    let (mut narrow, mut wide) = (
        0.0,
        Some(values[values.len() - 1] - values[0]).filter(|range| range.is_finite())?,
    );
    for _ in 0..60 {
        let middle = f64::midpoint(narrow, wide);
        *(if groups(middle).len() <= degree {
            &mut wide
        } else {
            &mut narrow
        }) = middle;
    }
    let roots = groups(wide);
    let mut moves = DMatrix::zeros(points.count(), points.variables());
    for (p, point) in points.iter().enumerate() {
        let offsets = roots
            .iter()
            .map(|root| (root - point[variable]) / tolerance);
        moves[(p, variable)] = offsets.min_by(|a, b| a.abs().total_cmp(&b.abs()))?;
    }
    let normals = moves.map_with_location(|_, j, _| f64::from(j == variable));
    Some(Guess {
        shape: Shape::Slices { variable, roots },
        moves,
        normals,
    })
}

struct Surfaces<'a> {
    span: &'a Span<f64>,
    /// The points in ξ.
    nodes: DMatrix<f64>,
    tolerance: Vec<f64>,
}

impl<'a> Surfaces<'a> {
    fn new(points: &EmpiricalPoints, span: &'a Span<f64>) -> Self {
        let nodes = points
            .iter()
            .flat_map(|point| point.iter().zip(&span.axes).map(|(x, axis)| axis.node(*x)));
        Self {
            span,
            nodes: DMatrix::from_row_iterator(points.count(), points.variables(), nodes),
            tolerance: span.tolerance(points),
        }
    }

    fn at_rest(&self) -> DMatrix<f64> {
        DMatrix::zeros(self.nodes.nrows(), self.nodes.ncols())
    }

    /// The products at the moved points, then their derivatives by each move.
    fn layers(&self, moves: &DMatrix<f64>) -> Vec<DMatrix<f64>> {
        let (s, n) = moves.shape();
        let place = |p| {
            (0..n)
                .map(|j| self.nodes[(p, j)] + moves[(p, j)] * self.tolerance[j])
                .collect()
        };
        let layers = crate::basis::products::<f64, f64>(
            &self.span.axes,
            &self.span.terms,
            &(0..s).map(place).collect::<Vec<_>>(),
        );
        let factors = std::iter::once(&1.0).chain(&self.tolerance);
        layers
            .into_iter()
            .zip(factors)
            .map(|(layer, factor)| DMatrix::from_vec(s, self.span.terms.len(), layer) * *factor)
            .collect()
    }

    /// The values of a polynomial at the moved points, and its gradients there.
    fn evaluate(layers: &[DMatrix<f64>], products: &DVector<f64>) -> (DVector<f64>, DMatrix<f64>) {
        let slopes: Vec<_> = layers[1..].iter().map(|layer| layer * products).collect();
        (&layers[0] * products, DMatrix::from_columns(&slopes))
    }

    /// Takes every point to the zero set by Newton's method, starting from `moves`.
    fn project(&self, products: DVector<f64>, mut moves: DMatrix<f64>) -> Option<Guess> {
        for _ in 0..12 {
            let (values, mut normals) = Self::evaluate(&self.layers(&moves), &products);
            let mut longest = 0.0_f64;
            for (p, mut normal) in normals.row_iter_mut().enumerate() {
                let step =
                    Some(values[p] / normal.normalize_mut()).filter(|step| step.is_finite())?;
                moves.set_row(p, &(moves.row(p) - normal * step));
                longest = longest.max(step.abs());
            }
            if longest <= 1e-6 * moves.amax().max(1e-3) {
                return Some(Guess {
                    shape: Shape::Products(products.as_slice().to_vec()),
                    moves,
                    normals,
                });
            }
        }
        None
    }

    /// Starts from the polynomial that is the `start`-th steepest for its size. Each round
    /// minimises the weighted distances, linearised at the last feet of the points, and shifts
    /// weight to the farthest points (Lawson's method).
    fn refine(&self, start: usize) -> Vec<Guess> {
        let (s, k) = (self.nodes.nrows(), self.span.terms.len());
        let view = self.span.coefficients.view();
        let basis = DMatrix::from_fn(k, k, |i, j| view[(i, j)]);
        let (mut moves, mut emphasis, mut slopes) = (
            self.at_rest(),
            DVector::repeat(s, 1.0),
            DVector::repeat(s, 1.0),
        );
        let mut trials = Vec::new();
        let mut previous: Option<DVector<f64>> = None;
        for round in 0..super::rounds((s, k)) {
            let layers = self.layers(&moves);
            let weights: DVector<f64> = emphasis.map(f64::sqrt).component_div(&slopes);
            let weighted = |layer: DMatrix<f64>| {
                (layer * &basis).map_with_location(|p, _, entry| entry * weights[p])
            };
            let back = layers[1..]
                .iter()
                .enumerate()
                .map(|(j, layer)| layer.map_with_location(|p, _, entry| entry * moves[(p, j)]));
            let Some(change) = orthonormalizer(weighted(
                back.fold(layers[0].clone(), |sum, part| sum - part),
            )) else {
                break;
            };
            let gradients = layers[1..]
                .iter()
                .map(|layer| weighted(layer.clone()) * &change);
            let gram = gradients
                .map(|gradient| gradient.transpose() * gradient)
                .sum::<DMatrix<f64>>()
                .normalize();
            let Some(eigen) = gram
                .iter()
                .all(|entry| entry.is_finite())
                .then(|| gram.try_symmetric_eigen(1e-12, 100 * k))
                .flatten()
            else {
                break;
            };
            let mut ranked: Vec<usize> = (0..k).collect();
            ranked.sort_by(|&a, &b| eigen.eigenvalues[b].total_cmp(&eigen.eigenvalues[a]));
            // Stay with the polynomial most like the last, or every start would end alike.
            let candidates = ranked
                .iter()
                .take(STARTS + 2)
                .map(|&i| (&change * eigen.eigenvectors.column(i)).normalize());
            let chosen = match &previous {
                Some(last) if start > 0 => {
                    candidates.max_by(|a, b| a.dot(last).abs().total_cmp(&b.dot(last).abs()))
                }
                _ => candidates.into_iter().nth(start),
            };
            let Some(chosen) = chosen else { break };
            let products = &basis * &chosen;
            previous = Some(chosen);

            let (values, gradients) = Self::evaluate(&layers, &products);
            slopes = DVector::from_fn(s, |p, _| gradients.row(p).norm());
            let floor = slopes.max() * 1e-8;
            slopes.apply(|slope| *slope = slope.max(floor));
            let along = DVector::from_fn(s, |p, _| {
                (gradients.row(p).dot(&moves.row(p)) - values[p]) / slopes[p]
            });
            let feet = gradients.map_with_location(|p, _, slope| slope / slopes[p] * along[p]);
            let farthest = along.amax();
            if !farthest.is_finite() {
                break;
            }
            trials.push((farthest + (&feet - &moves).amax(), products, feet.clone()));
            // Early feet are wild, so they are taken only in part.
            moves = &moves * 0.5 + feet * if round < 3 { 0.0 } else { 0.5 };
            emphasis.zip_apply(&along, |weight, along| {
                *weight *= (along.abs() / farthest).max(0.05).sqrt()
            });
            let largest = emphasis.max();
            emphasis.apply(|weight| *weight = (*weight / largest).max(1e-8));
        }
        trials.sort_by(|a, b| a.0.total_cmp(&b.0));
        trials
            .into_iter()
            .take(4)
            .filter_map(|(_, products, feet)| self.project(products, feet))
            .take(2)
            .collect()
    }
}
