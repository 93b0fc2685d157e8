//! Points that come with or without a tolerance.

use super::EmpiricalPoints;
use crate::error::Result;
use crate::numbers::scalar::Scalar;

/// The points at which a function is known: [`EmpiricalPoints`], which have a tolerance, or plain rows in an array, a
/// slice or a vector. A reference to any of these serves too. The trait is sealed.
pub trait Nodes<T>: Sealed<T> {}

impl<T, N: Sealed<T> + ?Sized> Nodes<T> for N {}

/// The checked form of [`Nodes`].
#[derive(Debug)]
pub enum Given<T> {
    WithTolerance(EmpiricalPoints<T>),
    /// The tolerance of these points has no meaning.
    Plain(EmpiricalPoints<T>),
}

impl<T> Given<T> {
    pub(crate) fn into_points(self) -> EmpiricalPoints<T> {
        let (Self::WithTolerance(points) | Self::Plain(points)) = self;
        points
    }
}

pub trait Sealed<T> {
    fn checked(&self) -> Result<Given<T>>;
}

impl<T: Scalar> Sealed<T> for EmpiricalPoints<T> {
    fn checked(&self) -> Result<Given<T>> {
        Ok(Given::WithTolerance(self.clone()))
    }
}

impl<T: Scalar, R: AsRef<[T]>> Sealed<T> for [R] {
    fn checked(&self) -> Result<Given<T>> {
        EmpiricalPoints::alike(self).map(Given::Plain)
    }
}

impl<T: Scalar, R: AsRef<[T]>, const N: usize> Sealed<T> for [R; N] {
    fn checked(&self) -> Result<Given<T>> {
        self[..].checked()
    }
}

impl<T: Scalar, R: AsRef<[T]>> Sealed<T> for Vec<R> {
    fn checked(&self) -> Result<Given<T>> {
        self[..].checked()
    }
}

impl<T, N: Sealed<T> + ?Sized> Sealed<T> for &N {
    fn checked(&self) -> Result<Given<T>> {
        (**self).checked()
    }
}
