//! The polynomial on a quotient basis that takes given values at the points.

use super::{Expansion, fit};
use crate::error::Result;
use crate::linalg::{Columns, inner_products, zeros};
use crate::points::EmpiricalPoints;
use crate::polynomial::Polynomial;
use crate::power_product::PowerProduct;
use crate::precision::{Limits, Task, recast};
use crate::scalar::Scalar;

pub(crate) struct Interpolation<'a, T> {
    pub terms: &'a [PowerProduct],
    /// Finite, one for each point.
    pub values: &'a [T],
    pub output_bits: u32,
    pub limits: Limits,
}

impl<T: Scalar> Task for Interpolation<'_, T> {
    type Output = Polynomial<T>;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Polynomial<T>> {
        let bits = points.precision();
        let (basis, _) = fit(points, self.terms, &[], self.limits, last)?;
        let values = Columns::single(
            self.values
                .iter()
                .map(|value| recast(value, bits))
                .collect(),
        );
        let shares = inner_products(basis.values(), values.view(), bits).into_entries();
        let (axes, mut products) = (basis.recurrences(), zeros(self.terms.len(), bits));
        basis
            .into_coefficients()
            .add_combination(&mut products, &shares);
        Expansion::new(&axes, self.terms, std::iter::empty(), bits)
            .combination(products, self.output_bits)
    }
}
