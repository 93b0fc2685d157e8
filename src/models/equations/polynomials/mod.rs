//! The equations found so far, as a matrix C of coefficients: F(u) = Cᵀ m(u), where m lists the monomials.
//!
//! Start with [`Model`] below. `monomials` is m, and `system` evaluates F and its Jacobian. `projected` moves the points
//! onto the zero set, and `support` lists the terms that a further equation may have.

pub(crate) mod convexity;
pub(crate) mod linear;
pub(crate) mod monomials;
pub(crate) mod projected;
pub(crate) mod support;
pub(crate) mod system;

use std::ops::Range;

use faer::{Mat, MatRef};

use crate::models::cloud::Cloud;

use crate::algebra::zero_set::{Projector, orthonormalizer};
use crate::numbers::linalg::{Dense, in_pieces};
use linear::{Linear, has_one_jacobian};
use monomials::Monomials;
use system::System;

/// Any rough scale serves the equations, so it is taken from this many points.
const SAMPLE: usize = 256;

/// A floor that only averts a division by zero.
const NO_FLOOR: f64 = 1e-7;

/// With more equations than the codimension, a lower floor than this makes the fit ill-conditioned,
/// and what it leaves of their disagreement, a share of μ², is already negligible.
const OVERDETERMINED_FLOOR: f64 = 0.02;

/// Equations that may be mixed with each other, and that a fit may change in the same ways.
#[derive(Clone)]
pub(crate) struct Family {
    pub equations: Range<usize>,
    /// A term for each equation. No fit changes their coefficients, which rules out mere rescaling.
    pub leads: Vec<usize>,
    /// The polynomials that a fit may add, one in each column.
    pub directions: Mat<f64>,
}

/// Equations in the coordinates of the search.
#[derive(Clone)]
pub(crate) struct Model {
    pub monomials: Monomials,
    /// A column for each equation. Within a family, the gradients are orthonormal on average.
    pub coefficients: Mat<f64>,
    pub families: Vec<Family>,
    /// The variables that no linear equation has eliminated.
    pub free: Vec<usize>,
    pub codimension: usize,
    /// The part of the codimension that holds to rounding error, and so says nothing on the noise.
    pub exact: usize,
    /// The noise over the distance in which a gradient changes by its own size.
    pub blur: f64,
}

/// `matrix` with rows of zeros added.
fn padded(matrix: MatRef<'_, f64>, rows: usize) -> Mat<f64> {
    let mut padded = matrix.to_owned();
    padded.resize_with(rows, matrix.ncols(), |_, _| 0.0);
    padded
}

/// The polynomials that are just the terms at these indices.
pub(crate) fn selection(terms: usize, indices: &[usize]) -> Mat<f64> {
    Mat::from_fn(terms, indices.len(), |t, i| f64::from(t == indices[i]))
}

/// The floor that tells true singular values of J, of order 1, from those of the order of the `blur`,
/// which errors give to dependent equations. It lies between the two, on a logarithmic scale.
pub(crate) fn rank_floor(blur: f64) -> f64 {
    (0.3 * blur.sqrt()).clamp(1e-4, 0.15)
}

impl Model {
    /// No equations, and a search in the `free` ones of so many variables.
    pub fn empty(variables: usize, free: Vec<usize>) -> Self {
        Self {
            monomials: Monomials::up_to(variables, &[], 1),
            coefficients: Mat::zeros(variables + 1, 0),
            families: Vec::new(),
            free,
            codimension: 0,
            exact: 0,
            blur: 0.0,
        }
    }

    /// A model whose only equations say that those of the `constant` columns which are `free` are constant.
    pub fn constants(cloud: &Cloud, free: Vec<usize>, constant: &[usize]) -> Self {
        let n = cloud.variables;
        let noise = &cloud.noise;
        let columns: Vec<usize> = constant
            .iter()
            .copied()
            .filter(|j| free.contains(j))
            .collect();
        let empty = Self::empty(n, free);
        if columns.is_empty() {
            return empty;
        }
        // The first variable is the last of the terms.
        let leads: Vec<usize> = columns.iter().map(|j| n - j).collect();
        let mut equations = selection(n + 1, &leads);
        for (i, &j) in columns.iter().enumerate() {
            equations[(n - j, i)] /= noise.typical()[j];
        }
        Self {
            codimension: columns.len(),
            exact: columns.len(),
            ..empty.with(
                &empty.monomials,
                equations.as_ref(),
                leads,
                Mat::zeros(n + 1, 0),
            )
        }
    }

    pub fn count(&self) -> usize {
        self.coefficients.ncols()
    }

    pub fn dimension(&self) -> usize {
        self.monomials.variables() - self.codimension
    }

    pub fn is_linear(&self) -> bool {
        self.monomials.degree() == 1
    }

    /// The number of coefficients that a fit may change.
    pub fn unknowns(&self) -> usize {
        let of_family = |family: &Family| family.equations.len() * family.directions.ncols();
        self.families.iter().map(of_family).sum()
    }

    /// The number of equations that a fit may change at all.
    pub fn changing_equations(&self) -> usize {
        let changing = self
            .families
            .iter()
            .filter(|family| family.directions.ncols() > 0);
        changing.map(|family| family.equations.len()).sum()
    }

    /// The model with one more family, in `monomials` that extend the present ones. The codimension is
    /// left for the caller to find.
    pub fn with(
        &self,
        monomials: &Monomials,
        equations: MatRef<'_, f64>,
        leads: Vec<usize>,
        directions: Mat<f64>,
    ) -> Self {
        let k = monomials.len();
        let mut model = self.clone();
        model.coefficients = faer::concat![[padded(self.coefficients.as_ref(), k), equations]];
        for family in &mut model.families {
            family.directions = padded(family.directions.as_ref(), k);
        }
        if monomials.degree() == 1 {
            let variable = |&lead: &usize| Some(monomials.quotients[lead].first()?.variable);
            model
                .free
                .retain(|&j| !leads.iter().filter_map(variable).any(|lead| lead == j));
        }
        model.families.push(Family {
            equations: self.count()..model.count(),
            leads,
            directions,
        });
        model.monomials = monomials.clone();
        model
    }

    /// Keeps a fit from changing the coefficients of the terms at these `indices`.
    pub fn hold(&mut self, indices: &[usize]) {
        for family in &mut self.families {
            let directions = &family.directions;
            let is_free = |i: &usize| indices.iter().all(|&t| directions[(t, *i)] == 0.0);
            let free: Vec<usize> = (0..directions.ncols()).filter(is_free).collect();
            family.directions = Mat::from_fn(directions.nrows(), free.len(), |t, i| {
                directions[(t, free[i])]
            });
        }
    }

    pub fn linear(&self, cloud: &Cloud, floor: f64) -> Option<Linear> {
        Linear::new(&self.monomials, self.coefficients.as_ref(), cloud, floor)
    }

    /// The numbers that a fit to the `cloud` holds, with the error bars of its equations.
    pub fn numbers(&self, cloud: &Cloud) -> f64 {
        let r = self.count() as f64;
        let k = self.monomials.len() as f64;
        let widths = self
            .families
            .iter()
            .map(|family| family.equations.len() * (family.directions.ncols() + 1).pow(2));
        cloud.count() as f64 * self.numbers_for_each_point(cloud) as f64
            + 3.0 * widths.sum::<usize>() as f64
            + 6.0 * r * k
    }

    /// The numbers that a fit holds for one point. It keeps two linearisations, and a third while one is put together.
    pub fn numbers_for_each_point(&self, cloud: &Cloud) -> usize {
        let weights = if has_one_jacobian(&self.monomials, cloud) {
            0
        } else {
            self.count().pow(2)
        };
        3 * (weights + self.count() + cloud.variables) + self.monomials.len()
    }

    pub fn system(&self) -> System<'_> {
        System::new(&self.monomials, self.coefficients.as_ref())
    }

    /// The gradients at a sample of the points, one below the other, with a column for each equation.
    /// The squared length of a column is its mean squared slope.
    pub fn slopes(&self, cloud: &Cloud) -> Mat<f64> {
        let cloud = cloud.sample(if has_one_jacobian(&self.monomials, cloud) {
            1
        } else {
            SAMPLE
        });
        let r = self.count();
        let s = cloud.count();
        let n = cloud.variables;
        let system = self.system();
        let mut evaluator = system.evaluator();
        let mut local = vec![0.0; r * (n + 1)];
        let mut slopes = Vec::with_capacity(s * n * r);
        let rest = vec![0.0; n];
        for p in 0..s {
            evaluator.around(&cloud, p)(&rest, &mut local);
            slopes.extend_from_slice(&local[r..]);
        }
        MatRef::from_row_major_slice(&slopes, s * n, r) / (s as f64).sqrt()
    }

    /// Mixes each family so that its gradients are orthonormal on average over the points.
    pub fn normalize(&mut self, cloud: &Cloud) -> Option<()> {
        let slopes = self.slopes(cloud);
        for Family { equations, .. } in &self.families {
            let first = equations.start;
            let count = equations.len();
            let change = orthonormalizer(slopes.subcols(first, count))?;
            let mixed = self.coefficients.subcols(first, count).times(change);
            self.coefficients.subcols_mut(first, count).copy_from(mixed);
        }
        Some(())
    }

    /// The floor for feet that lie on the zero set.
    pub fn foot_floor(&self) -> f64 {
        if self.count() > self.codimension {
            rank_floor(self.blur)
        } else {
            NO_FLOOR
        }
    }

    /// The floor for a fit, at a point whose noise has this `size`. Where the gradient is below about half
    /// the blur, second-order noise outweighs it.
    pub fn fit_floor(&self, size: f64) -> f64 {
        if self.count() > self.codimension {
            rank_floor(self.blur).max(OVERDETERMINED_FLOOR)
        } else {
            (0.5 * self.blur * size.min(1.0)).max(NO_FLOOR)
        }
    }

    /// The results of `work` on stretches of the points, in order, given a projector with this `floor`.
    pub fn for_stretches<R: Send>(
        &self,
        cloud: &Cloud,
        floor: f64,
        work: impl Fn(&mut Workspace<'_>, Range<usize>) -> R + Sync,
    ) -> Vec<R> {
        for_stretches(&self.system(), self.count(), cloud, floor, work)
    }
}

/// What the work on one point after another needs.
pub(crate) struct Workspace<'a> {
    pub evaluator: system::Evaluator<'a>,
    pub projector: Projector,
    pub shift: Vec<f64>,
}

/// The results of `work` on stretches of the points, in order.
pub(crate) fn for_stretches<R: Send>(
    system: &System<'_>,
    equations: usize,
    cloud: &Cloud,
    floor: f64,
    work: impl Fn(&mut Workspace<'_>, Range<usize>) -> R + Sync,
) -> Vec<R> {
    let n = cloud.variables;
    // The resolution of a cloud is generous, and iterations can go well below it.
    let resolution = cloud.resolution / 32.0;
    let size = (8192 / (equations * n)).max(16);
    in_pieces(cloud.count(), size, |points| {
        let mut workspace = Workspace {
            evaluator: system.evaluator(),
            projector: Projector::new(equations, n, floor, resolution),
            shift: vec![0.0; n],
        };
        work(&mut workspace, points)
    })
}
