//! Border bases of the ideal of a set of points.

use std::fmt;

use crate::error::{Error, Result};
use crate::order_ideal::{OrderIdeal, in_deglex};
use crate::points::EmpiricalPoints;
use crate::polynomial::Polynomial;
use crate::precision::Limits;
use crate::relations::{Accuracy, least_squares};
use crate::scalar::Scalar;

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
    order_ideal: OrderIdeal,
    polynomials: Vec<Polynomial<T>>,
    accuracy: Accuracy,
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
        let terms = in_deglex(order_ideal.terms().iter().cloned());
        terms[0].check_variables(points.variables())?;
        if terms.len() != points.count() {
            return Err(Error::NotQuotientBasis {
                terms: terms.len(),
                points: points.count(),
            });
        }
        let targets: Vec<_> = order_ideal
            .border()
            .into_iter()
            .map(|term| (term, terms.len()))
            .collect();
        let (polynomials, accuracy) = least_squares(points, &terms, &targets, limits)?;
        Ok(Self {
            order_ideal: order_ideal.clone(),
            polynomials,
            accuracy,
        })
    }

    /// The order ideal that the basis is founded on.
    #[must_use]
    pub fn order_ideal(&self) -> &OrderIdeal {
        &self.order_ideal
    }

    /// One polynomial for each term of [`OrderIdeal::border`], with that term first.
    #[must_use]
    pub fn polynomials(&self) -> &[Polynomial<T>] {
        &self.polynomials
    }

    /// How far the coefficients can be trusted.
    #[must_use]
    pub fn accuracy(&self) -> Accuracy {
        self.accuracy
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
