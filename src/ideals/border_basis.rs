//! Border bases of the ideal of a set of points.

use std::collections::HashMap;
use std::fmt;

use nalgebra::DMatrix;

use crate::algebra::order_ideal::{OrderIdeal, in_deglex};
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::relations::{Accuracy, Evaluations, Factorizations, Problem, Source};
use crate::ideals::target::Target;
use crate::numbers::scalar::Scalar;
use crate::points::precision::Limits;
use crate::points::{AnyPoints, EmpiricalPoints};

/// For each term on the border of an order ideal, the one polynomial that has that term, otherwise
/// only terms of the order ideal, and vanishes at the points.
///
/// [`StableOrderIdeal::border_basis`](crate::StableOrderIdeal::border_basis) gives one that is
/// stable to first order.
///
/// ```
/// use stable_border_basis::{BorderBasis, EmpiricalPoints, OrderIdeal};
///
/// let points = EmpiricalPoints::new([[1.0], [2.0]], [0.1])?;
/// let basis = BorderBasis::new(&OrderIdeal::new([[0], [1]])?, &points)?;
/// assert_eq!(format!("{basis:.1}"), "x² − 3.0x + 2.0");
/// assert!(basis.accuracy().is_reliable());
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct BorderBasis<T = f64> {
    pub(crate) order_ideal: OrderIdeal,
    pub(crate) polynomials: Vec<Polynomial<T>>,
    pub(crate) accuracy: Accuracy,
    pub(crate) points: EmpiricalPoints<T>,
    pub(crate) limits: Limits,
    pub(crate) factorizations: Factorizations,
}

impl<T: Scalar> BorderBasis<T> {
    /// The border basis on any order ideal, with automatic precision. The tolerance plays no
    /// part, and nothing is claimed about stability.
    ///
    /// # Errors
    ///
    /// If the order ideal has other variables than the points, does not have one term for each
    /// point, or has terms that are dependent at the points; if a coefficient is beyond the range
    /// of `T`; or if 4096 bits or 4 GiB are not enough.
    pub fn new(order_ideal: &OrderIdeal, points: &EmpiricalPoints<T>) -> Result<Self> {
        Self::within(order_ideal, points, Limits::default())
    }

    pub(crate) fn within(
        order_ideal: &OrderIdeal,
        points: &EmpiricalPoints<T>,
        limits: Limits,
    ) -> Result<Self> {
        let (polynomials, accuracy) =
            border_problem(order_ideal, points.as_any(), limits)?.polynomials()?;
        Ok(Self {
            points: points.clone(),
            limits,
            order_ideal: order_ideal.clone(),
            polynomials,
            accuracy,
            factorizations: Factorizations::default(),
        })
    }

    /// The order ideal that the basis is founded on.
    #[must_use]
    pub fn order_ideal(&self) -> &OrderIdeal {
        &self.order_ideal
    }

    /// The points that it vanishes at.
    #[must_use]
    pub fn points(&self) -> &EmpiricalPoints<T> {
        &self.points
    }

    /// One polynomial for each term of [`OrderIdeal::border`], with that term first.
    #[must_use]
    pub fn polynomials(&self) -> &[Polynomial<T>] {
        &self.polynomials
    }

    /// The one polynomial on the order ideal that takes these values at the points, in monomials.
    ///
    /// Monomials cancel at high degrees and far from the origin, so evaluating this form can miss the values by far. To
    /// evaluate the polynomial, use [`Self::interpolant`]. For noisy values, use [`PolynomialFit`](crate::PolynomialFit).
    ///
    /// ```
    /// # use stable_border_basis::{BorderBasis, EmpiricalPoints, OrderIdeal, Polynomial};
    /// let points = EmpiricalPoints::new([[1.0], [2.0]], [0.1])?;
    /// let basis = BorderBasis::new(&OrderIdeal::new([[0], [1]])?, &points)?;
    /// assert_eq!(format!("{:.1}", basis.interpolate([5.0, 8.0])?), "3.0x + 2.0");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If there is not one finite value for each point, a coefficient is beyond the range of `T`, or
    /// the widest precision allowed cannot vouch for the coefficients.
    pub fn interpolate(&self, values: impl AsRef<[T]>) -> Result<Polynomial<T>> {
        self.factorizations.interpolate(
            &self.points,
            &self.order_ideal,
            &|| self.problem(),
            Source::Values(values.as_ref()),
        )
    }

    /// The one polynomial on the order ideal that equals `polynomial` at the points.
    ///
    /// ```
    /// # use stable_border_basis::{BorderBasis, EmpiricalPoints, OrderIdeal, Polynomial};
    /// let points = EmpiricalPoints::new([[1.0], [2.0]], [0.1])?;
    /// let basis = BorderBasis::new(&OrderIdeal::new([[0], [1]])?, &points)?;
    /// let cube = Polynomial::new(1, [([3], 1.0)])?;
    /// assert_eq!(format!("{:.1}", basis.normal_form(&cube)?), "7.0x − 6.0");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the polynomial has other variables, and as for [`Self::interpolate`].
    pub fn normal_form(&self, polynomial: &Polynomial<T>) -> Result<Polynomial<T>> {
        self.factorizations.interpolate(
            &self.points,
            &self.order_ideal,
            &|| self.problem(),
            Source::Polynomial(polynomial),
        )
    }

    /// For each variable, the matrix whose column i is the normal form of that variable times term i,
    /// with the terms as in [`OrderIdeal::terms`]. Its eigenvalues are the points' coordinates.
    ///
    /// On many points those eigenvalues are ill conditioned. Compute them from
    /// [`OrthonormalBasis::multiplication_matrices`](crate::OrthonormalBasis::multiplication_matrices) instead.
    ///
    /// ```
    /// # use stable_border_basis::{BorderBasis, EmpiricalPoints, OrderIdeal, Polynomial};
    /// let points = EmpiricalPoints::new([[1.0], [2.0]], [0.1])?;
    /// let basis = BorderBasis::new(&OrderIdeal::new([[0], [1]])?, &points)?;
    /// assert!((basis.multiplication_matrices()[0].trace() - 3.0).abs() < 1e-12);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    #[must_use]
    pub fn multiplication_matrices(&self) -> Vec<DMatrix<T>> {
        let terms = self.order_ideal.terms();
        let bits = self.points.precision();
        let rows: HashMap<&PowerProduct, usize> = terms.iter().zip(0..).collect();
        let border: HashMap<_, _> = self
            .order_ideal
            .border()
            .into_iter()
            .zip(&self.polynomials)
            .collect();
        let mut matrices =
            vec![
                DMatrix::from_element(terms.len(), terms.len(), T::from_f64(0.0, bits));
                self.points.variables()
            ];
        for (column, term) in terms.iter().enumerate() {
            for (matrix, product) in matrices.iter_mut().zip(term.successors()) {
                let Some(polynomial) = border.get(&product) else {
                    matrix[(rows[&product], column)] = T::from_f64(1.0, bits);
                    continue;
                };
                for (term, coefficient) in polynomial.terms().skip(1) {
                    matrix[(rows[term], column)] = -coefficient.clone();
                }
            }
        }
        matrices
    }

    /// The basis with the same structure for moved points. If the order ideal is stable, it exists
    /// for every admissible move.
    ///
    /// ```
    /// # use stable_border_basis::{BorderBasis, EmpiricalPoints, OrderIdeal, Polynomial};
    /// let points = EmpiricalPoints::new([[1.0], [2.0]], [0.1])?;
    /// let basis = BorderBasis::new(&OrderIdeal::new([[0], [1]])?, &points)?;
    /// assert_eq!(format!("{:.2}", basis.perturbed([[1.1], [2.0]])?), "x² − 3.10x + 2.20");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// As for [`EmpiricalPoints::new`] and [`Self::new`].
    pub fn perturbed(&self, moved: impl IntoIterator<Item = impl AsRef<[T]>>) -> Result<Self> {
        Self::within(
            &self.order_ideal,
            &EmpiricalPoints::new(moved, self.points.tolerance())?,
            self.limits,
        )
    }

    /// The polynomials at a batch of new points, accurate also where their monomial form is not.
    /// The first call of this, [`Self::interpolate`] or [`Self::normal_form`] factors the order ideal,
    /// and later ones reuse that.
    ///
    /// ```
    /// # use stable_border_basis::{BorderBasis, EmpiricalPoints, OrderIdeal, Polynomial};
    /// let points = EmpiricalPoints::new([[1.0], [2.0]], [0.1])?;
    /// let basis = BorderBasis::new(&OrderIdeal::new([[0], [1]])?, &points)?;
    /// assert!((basis.evaluate([[4.0]])?.values[(0, 0)] - 6.0).abs() < 1e-12);
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the batch is empty, has other variables or a coordinate that is not finite, or exceeds the
    /// memory budget.
    pub fn evaluate(
        &self,
        batch: impl IntoIterator<Item = impl AsRef<[T]>>,
    ) -> Result<Evaluations<T>> {
        let batch = EmpiricalPoints::batch(batch, self.points.tolerance())?;
        self.factorizations
            .evaluate(&batch, self.polynomials.len(), self.limits, &|| {
                self.problem()
            })
    }

    /// How far the coefficients can be trusted.
    #[must_use]
    pub fn accuracy(&self) -> Accuracy {
        self.accuracy
    }

    fn problem(&self) -> Result<Problem<'_>> {
        border_problem(&self.order_ideal, self.points.as_any(), self.limits)
    }
}

/// One polynomial on each line.
impl<T: Scalar> fmt::Display for BorderBasis<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for (i, polynomial) in self.polynomials.iter().enumerate() {
            f.write_str(if i == 0 { "" } else { "\n" })?;
            polynomial.fmt(f)?;
        }
        Ok(())
    }
}

/// Each border term, to be fitted by all the terms in deglex.
pub(crate) fn border_problem<'a>(
    order_ideal: &OrderIdeal,
    points: &'a dyn AnyPoints,
    limits: Limits,
) -> Result<Problem<'a>> {
    let terms = in_deglex(order_ideal.terms().iter().cloned());
    terms[0].check_variables(points.variables())?;
    if terms.len() != points.count() {
        return Err(Error::NotQuotientBasis {
            terms: terms.len(),
            points: points.count(),
        });
    }
    let targets = Target::border(order_ideal);
    Ok(Problem {
        points,
        terms,
        targets,
        limits,
    })
}
