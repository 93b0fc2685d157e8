//! Linear equations where all points have the same noise. One Jacobian then serves them all, and their moves
//! are a matrix product.

use faer::{Mat, MatRef};

use super::monomials::Monomials;
use super::system::System;
use crate::algebra::zero_set::Projector;
use crate::models::cloud::Cloud;
use crate::numbers::linalg::Dense;

/// With fewer equations than this, working on each point by itself is as quick.
const SEVERAL: usize = 6;

pub(crate) struct Linear {
    /// J, and W = (J Jᵀ + μ²)⁻¹.
    pub jacobian: Mat<f64>,
    pub weights: Mat<f64>,
    /// A column for each point: the values of the equations, and the move that cancels them.
    pub values: Mat<f64>,
    pub moves: Mat<f64>,
}

/// Whether polynomials in these `monomials` have the same gradient at all the points, as their noise measures it.
pub(crate) fn has_one_jacobian(monomials: &Monomials, cloud: &Cloud) -> bool {
    monomials.degree() == 1 && cloud.noise.is_shared()
}

impl Linear {
    /// For equations with these `coefficients` and this `floor`, if they are linear and several.
    pub fn new(
        monomials: &Monomials,
        coefficients: MatRef<'_, f64>,
        cloud: &Cloud,
        floor: f64,
    ) -> Option<Self> {
        let r = coefficients.ncols();
        let n = cloud.variables;
        if !(has_one_jacobian(monomials, cloud) && (SEVERAL..=n).contains(&r) && cloud.count() > 0)
        {
            return None;
        }
        let system = System::new(monomials, coefficients);
        let mut projector = Projector::new(r, n, floor, 0.0);
        let mut weights = vec![0.0; r * r];
        projector.linearize(&mut system.evaluator().around(cloud, 0), &vec![0.0; n]);
        projector.write_weights(&mut weights);
        let jacobian = MatRef::from_column_major_slice(projector.jacobian(), r, n).to_owned();
        let weights = MatRef::from_column_major_slice(&weights, r, r).to_owned();
        let values = coefficients
            .transpose()
            .times(monomials.matrix(cloud.iter()).transpose());
        let moves = (-jacobian.transpose().times(&weights)).times(&values);
        Some(Self {
            jacobian,
            weights,
            values,
            moves,
        })
    }

    pub fn shift(&self, p: usize) -> &[f64] {
        self.moves.col_as_slice(p)
    }

    /// Whether every move ends on the zero set, up to this `resolution`.
    pub fn lands(&self, resolution: f64) -> bool {
        (self.jacobian.times(&self.moves) + &self.values).norm_max()
            <= resolution + 1e-9 * self.values.norm_max()
    }
}
