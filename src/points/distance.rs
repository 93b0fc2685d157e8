//! Distances, in tolerances.

use super::EmpiricalPoints;
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat, is_in_range, widened};

impl<T: Scalar> EmpiricalPoints<T> {
    /// Whether `moved` has, for each point in turn, a position within its ellipsoid. The boundary
    /// counts, up to rounding.
    #[must_use]
    pub fn is_admissible(&self, moved: impl IntoIterator<Item = impl AsRef<[T]>>) -> bool {
        let Some(wide) = self.faithful() else {
            return self.holds(moved.into_iter());
        };
        let whole = |position: &[T]| -> Option<Vec<WideFloat>> {
            let widen = |x: &T| is_in_range(x).then(|| widened(x, wide.precision()));
            position.iter().map(widen).collect()
        };
        wide.holds(
            moved
                .into_iter()
                .map(|position| whole(position.as_ref()).unwrap_or_default()),
        )
    }

    fn holds(&self, mut moved: impl Iterator<Item = impl AsRef<[T]>>) -> bool {
        let fits = |point: &[T], position: &[T]| {
            position.len() == point.len()
                && position.iter().all(T::is_finite)
                && self.within(point, position, 1.0)
        };
        self.iter().all(|point| {
            moved
                .next()
                .is_some_and(|position| fits(point, position.as_ref()))
        }) && moved.next().is_none()
    }

    /// Whether `a` and `b` are at most `radius` tolerances apart.
    pub(crate) fn within(&self, a: &[T], b: &[T], radius: f64) -> bool {
        let mut sum = 0.0;
        for (j, (a, b)) in a.iter().zip(b).enumerate() {
            sum += self.gap(j, a, b).powi(2);
            if sum > radius * radius {
                return false;
            }
        }
        true
    }

    /// `|a − b|` in tolerances of `variable`, less what rounding may have added to it, so that
    /// decimals that touch still do.
    pub(super) fn gap(&self, variable: usize, a: &T, b: &T) -> f64 {
        let tolerance = &self.tolerance[variable];
        if a == b {
            return 0.0;
        }
        if *tolerance == T::from_f64(0.0, self.precision()) {
            return f64::INFINITY;
        }
        let gap = match a.clone() - b {
            gap if gap.is_finite() => (gap / tolerance).to_f64().abs(),
            _ => (a.clone() / tolerance).to_f64().abs() + (b.clone() / tolerance).to_f64().abs(),
        };
        if gap > 2.5 {
            return gap;
        }
        let rounding = Magnitude::of(a) / Magnitude::of(tolerance)
            * Magnitude::roundoff(self.precision())
            * 2.0;
        (gap * (1.0 - 1e-15) - rounding.to_f64().min(0.1)).max(0.0)
    }
}
