//! The covariance of the coefficients: the noise variance times the inverse of the normal matrix,
//! and the square of the bias.

use faer::{ColRef, Mat, MatRef};
use nalgebra::DMatrix;

use super::equations::{Equation, size_exponent};
use crate::models::cloud::indices;
use crate::models::equations::gauss_newton::bias::bias;
use crate::models::equations::gauss_newton::part::Part;
use crate::models::equations::polynomials::Model;
use crate::models::equations::polynomials::monomials::Quotient;
use crate::models::frame::Frame;
use crate::numbers::linalg::{Dense, in_pieces, join, lower_factor, lower_inverse};
use crate::numbers::scalar::{Magnitude, Scalar};
use crate::points::sample;

/// A quadric is open if its terms of degree 2 are uncertain by more than this share of them.
const OPEN_QUADRIC: f64 = 0.04;

/// The share for higher degrees, whose leading terms even a whole shape pins down less.
const OPEN_BEYOND_QUADRICS: f64 = 0.15;

/// The points on which the slope of an equation is held.
const SLOPE_POINTS: usize = 32;

/// How far the coefficients of one equation can be trusted, in the order of its terms.
///
/// ```
/// use stable_border_basis::Variety;
///
/// let line = Variety::fit([[0.0, 0.01], [1.0, 0.49], [2.0, 1.0], [3.0, 1.51], [4.0, 1.99]])?;
/// assert!(format!("{:.3}", line.equations()[0]).starts_with("x − 2.008y"));
/// let errors = line.error_bars()[0].standard_errors();
/// assert!(errors[0] == 0.0 && (0.01..0.02).contains(&errors[1]));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct ErrorBars<T = f64> {
    pub(crate) standard_errors: Vec<T>,
    pub(crate) correlation: DMatrix<f64>,
    pub(crate) is_open: bool,
}

impl<T: Scalar> ErrorBars<T> {
    /// The standard error of each coefficient, for the estimated noise. One that is fixed has 0.
    /// It includes the bias that curvature gives the fit.
    #[must_use]
    pub fn standard_errors(&self) -> &[T] {
        &self.standard_errors
    }

    /// The covariance of the coefficients.
    #[must_use]
    pub fn covariance(&self) -> DMatrix<T> {
        let errors = &self.standard_errors;
        self.correlation.map_with_location(|i, j, r| {
            T::from_f64(r, errors[i].precision()) * &errors[i] * &errors[j]
        })
    }

    /// Whether the points leave the shape open, as a short arc does: quite different equations fit
    /// them as well, and differ only away from them.
    #[must_use]
    pub fn leaves_shape_open(&self) -> bool {
        self.is_open
    }

    /// `root` is from [`roots`], and `noise` is the length of a typical move in the cloud.
    pub(crate) fn new(
        equation: &Equation<T>,
        root: MatRef<'_, f64>,
        noise: Magnitude,
        is_open: bool,
        bits: u32,
    ) -> Self {
        let mut spread = equation.sensitivity.times(root);
        let mut standard_errors = Vec::new();
        for (mut row, &scale) in spread.row_iter_mut().zip(&equation.scales) {
            let length = Some(row.norm_l2()).filter(|length| length.is_normal());
            standard_errors.push((scale * noise * length.unwrap_or(0.0)).to_number(bits));
            match length {
                Some(length) => row *= length.recip(),
                None => row.fill(0.0),
            }
        }
        let correlation = spread.transpose().gram();
        Self {
            correlation: DMatrix::from_fn(spread.nrows(), spread.nrows(), |i, j| {
                correlation[(i.max(j), i.min(j))]
            }),
            standard_errors,
            is_open,
        }
    }
}

impl ErrorBars {
    pub(crate) fn from_covariance(covariance: &DMatrix<f64>, is_open: bool) -> Self {
        let standard_errors: Vec<f64> = covariance
            .diagonal()
            .iter()
            .map(|variance| variance.max(0.0).sqrt())
            .collect();
        let correlation = covariance.map_with_location(|i, j, entry| {
            let correlation = entry / standard_errors[i] / standard_errors[j];
            if correlation.is_finite() {
                correlation
            } else {
                0.0
            }
        });
        Self {
            standard_errors,
            correlation,
            is_open,
        }
    }

    /// The standard error that each coefficient would have if all others were known. They are zero where the
    /// correlations are too near 1 to tell, as far from the origin.
    pub(crate) fn conditional_errors(&self) -> Vec<f64> {
        const DAMPING: f64 = 1e-12;
        let k = self.standard_errors.len();
        let mut damped = self.correlation.clone();
        damped.fill_diagonal(1.0 + DAMPING);
        let inverse = damped.cholesky().map(|factor| factor.inverse());
        match inverse.filter(|inverse| inverse.diagonal().amax() * DAMPING < 0.01) {
            Some(inverse) => (0..k)
                .map(|i| self.standard_errors[i] / inverse[(i, i)].sqrt())
                .collect(),
            None => vec![0.0; k],
        }
    }
}

/// For each equation, a matrix R such that R Rᵀ is the covariance of its shares of its family's
/// directions, over the variance of the noise. Its last column is the bias, if that matters.
pub(crate) fn roots<T>(part: &Part, equations: &[Equation<T>]) -> Vec<Mat<f64>> {
    let fit = &part.fit;
    let Some((unknowns, factor)) = &fit.normal else {
        return vec![Mat::new(); equations.len()];
    };
    let mut inverse = None;
    let mut shift = None;
    let noise = fit.noise();
    join(
        &mut || inverse = factor.as_ref().map(|factor| lower_inverse(factor.as_ref())),
        &mut || shift = bias(fit, &part.fitted()),
    );
    let root = |&(family, mix): &(usize, &[f64])| {
        let change = &unknowns.changes[family];
        let first_equation = fit.model.families[family].equations.start;
        let width = change.ncols();
        let first = unknowns.starts[first_equation].1;
        let exact = inverse.as_ref().and_then(|inverse| {
            let rows = inverse.nrows() - first;
            let mut mixed = Mat::<f64>::zeros(rows, width);
            for (i, &share) in mix.iter().enumerate() {
                // Above its diagonal block, the inverse is zero.
                let above = i * width;
                let below = rows - i * width;
                let block = inverse.submatrix(first + above, first + above, below, width);
                faer::zip!(mixed.subrows_mut(above, below), block)
                    .for_each(|faer::unzip!(sum, entry)| *sum += share * *entry);
            }
            if mixed.nrows() == width {
                Some(change.times(mixed.transpose()))
            } else {
                Some(change.times(lower_factor(mixed.gram())?))
            }
        });
        // Without the normal matrix, each equation counts as an unweighted fit of its own.
        let scatter = exact.unwrap_or_else(|| {
            let square: f64 = mix.iter().map(|share| share * share).sum();
            change * (square / indices(&fit.kept).len() as f64).sqrt()
        });
        let Some(bias) = &shift else { return scatter };
        let mixed_bias = unknowns
            .of_family(&fit.model, family, bias)
            .times(ColRef::from_slice(mix).as_mat());
        faer::concat![[scatter, change.times(mixed_bias) * noise]]
    };
    let mixes: Vec<_> = equations
        .iter()
        .map(|equation| (equation.family, &equation.mix[..]))
        .collect();
    in_pieces(mixes.len(), 1, |piece| root(&mixes[piece.start]))
}

/// An equation in the coordinates of the search, with independent errors of one standard deviation.
///
/// They keep its slope on the points, so they do not depend on which coefficient was held fixed.
pub(crate) struct Uncertain {
    pub coefficients: Vec<f64>,
    pub errors: Mat<f64>,
}

impl Uncertain {
    pub fn new<T>(part: &Part, equation: &Equation<T>, root: MatRef<'_, f64>) -> Self {
        let model = &part.fit.model;
        let family = &model.families[equation.family];
        let members = model
            .coefficients
            .subcols(family.equations.start, family.equations.len());
        let coefficients = members.times(ColRef::from_slice(&equation.mix).as_mat());
        let mut errors = family.directions.times(root) * part.cautious_noise();
        if !model.is_linear() {
            let products = slope_products(part, coefficients.col_as_slice(0));
            let products = ColRef::from_slice(&products).as_mat().transpose();
            let shares = products.times(&errors) / products.times(&coefficients)[(0, 0)];
            errors -= coefficients.times(shares);
        }
        Self {
            coefficients: coefficients.col_as_slice(0).to_vec(),
            errors,
        }
    }

    /// Whether the terms of the highest degree are too uncertain. Their share of error depends on the units, so it must be
    /// large both in those of the file and in tolerances.
    pub fn is_open<T: Scalar>(&self, model: &Model, frame: &Frame<T>) -> bool {
        let terms = &model.monomials.terms;
        let used = (0..terms.len()).filter(|&t| self.coefficients[t] != 0.0);
        let degree = used.map(|t| terms[t].degree()).max();
        let share = |weight: &dyn Fn(&crate::PowerProduct) -> Magnitude| {
            let top = || (0..terms.len()).filter(|&t| Some(terms[t].degree()) == degree);
            let errors =
                Magnitude::norm(top().map(|t| weight(&terms[t]) * self.errors.row(t).norm_l2()));
            (errors / Magnitude::norm(top().map(|t| weight(&terms[t]) * self.coefficients[t])))
                .to_f64()
        };
        let in_file = share(&|term| Magnitude::ONE.shifted(-size_exponent(term, frame)));
        let in_tolerances = share(&|term| {
            term.factors().fold(Magnitude::ONE, |all, (j, a)| {
                all * Magnitude::of(&frame.gauge(j)).pow(a.into())
            })
        });
        let most = match degree {
            None | Some(0 | 1) => f64::INFINITY,
            Some(2) => OPEN_QUADRIC,
            Some(_) => OPEN_BEYOND_QUADRICS,
        };
        in_file.min(in_tolerances) > most
    }
}

/// For each term, the inner product of its gradient with that of the polynomial with these
/// `coefficients`, summed over some of the points.
fn slope_products(part: &Part, coefficients: &[f64]) -> Vec<f64> {
    let monomials = &part.fit.model.monomials;
    let kept = indices(&part.fit.kept);
    let mut products = vec![0.0; monomials.len()];
    let mut values = vec![1.0; monomials.len()];
    for i in sample(kept.len(), SLOPE_POINTS) {
        monomials.write(part.cloud.point(part.rows[kept[i]]), &mut values);
        let slope = |q: &Quotient| {
            f64::from(q.exponent) * values[q.index] * part.cloud.noise.typical()[q.variable]
        };
        let mut gradient = vec![0.0; monomials.variables()];
        for (quotients, coefficient) in monomials.quotients.iter().zip(coefficients) {
            for quotient in quotients {
                gradient[quotient.variable] += coefficient * slope(quotient);
            }
        }
        for (quotients, product) in monomials.quotients.iter().zip(&mut products) {
            for quotient in quotients {
                *product += gradient[quotient.variable] * slope(quotient);
            }
        }
    }
    products
}
