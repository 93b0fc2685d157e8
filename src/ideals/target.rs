//! A term whose polynomial is wanted.

use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;

/// A term outside the order ideal. Its relation is the term less its best fit.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    pub term: PowerProduct,
    /// The fit is by the first so many terms, which form an order ideal.
    pub fitted_by: usize,
}

impl Target {
    /// Each border term, to be fitted by the whole order ideal.
    pub fn border(order_ideal: &OrderIdeal) -> Vec<Self> {
        let fitted_by = order_ideal.terms().len();
        let border = order_ideal.border().into_iter();
        border.map(|term| Self { term, fitted_by }).collect()
    }
}
