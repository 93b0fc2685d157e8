//! From bounds on ‖ê‖ to a decision.

use crate::algebra::power_product::PowerProduct;
use crate::ideals::soi::report::{Decision, Step};
use crate::numbers::rounding::TIE;

/// The relative accuracy of a measured ‖ê‖.
const MEASURED: f64 = 1e-6;

/// An interval around ‖ê‖.
#[derive(Clone, Copy)]
pub(super) struct Bracket {
    pub lower: f64,
    pub upper: f64,
}

impl Bracket {
    /// The step that this settles, if any.
    pub fn settle(self, term: &PowerProduct, measure: bool) -> Option<Step> {
        let Self { lower, upper } = self;
        let tight = |width: f64| lower == upper || upper - lower <= width * lower.max(MEASURED);
        let (decision, bound) = if lower > 1.0 {
            (Decision::Accepted, lower)
        } else if upper <= 1.0 || tight(TIE) {
            (Decision::Corner, upper.min(1.0))
        } else {
            return None;
        };
        let perturbation = measure.then(|| lower.midpoint(upper));
        (!measure || tight(MEASURED)).then(|| Step {
            perturbation,
            ..Step::new(term, decision, bound)
        })
    }
}
