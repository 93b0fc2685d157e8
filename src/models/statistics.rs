//! Quantiles of samples, and of the χ² distribution.

/// The value that `share` of the `values` do not exceed. NaN counts as largest.
pub(crate) fn quantile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    quantile_of(values.into_iter().collect(), share)
}

fn quantile_of(mut values: Vec<f64>, share: f64) -> f64 {
    for value in &mut values {
        if value.is_nan() {
            *value = f64::INFINITY;
        }
    }
    if values.is_empty() {
        return f64::INFINITY;
    }
    let rank = ((values.len() as f64 * share) as usize).min(values.len() - 1);
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    quantile(values, 0.5)
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut sum = 0.0;
    let mut count = 0.0;
    for value in values {
        sum += value;
        count += 1.0;
    }
    sum / count
}

/// The mean of the `share` of the `values` that are lowest.
pub(crate) fn mean_of_lowest(values: &[f64], share: f64) -> f64 {
    let edge = quantile(values.iter().copied(), share);
    mean(values.iter().copied().filter(|&value| value <= edge))
}

/// The mean of `freedom` squared standard normals is below this with at most the given `chance`.
///
/// By Chernoff's bound, either tail at x has a probability of at most (x e^(1−x))^(freedom/2).
pub(crate) fn unusually_low(freedom: f64, chance: f64) -> f64 {
    let level = chance.powf(2.0 / freedom);
    (0..200).fold(0.0, |x: f64, _| level * (x - 1.0).exp())
}

/// The mean of `freedom` squared standard normals is above this with at most the given `chance`.
pub(crate) fn unusually_high(freedom: f64, chance: f64) -> f64 {
    let level = 1.0 - 2.0 * chance.ln() / freedom;
    (0..200).fold(level, |x: f64, _| level + x.ln())
}

/// The quantile of Student's t that matches this one of the `normal` distribution, about.
pub(crate) fn student(normal: f64, freedom: f64) -> f64 {
    let exponent = normal * normal * (freedom - 1.5).max(0.25) / (freedom - 1.0).max(0.5).powi(2);
    (freedom * exponent.exp_m1()).sqrt()
}

/// ln Γ(`halves` / 2), for at least one half.
pub(crate) fn log_gamma(halves: usize) -> f64 {
    let mut sum = if halves % 2 == 1 {
        std::f64::consts::PI.ln() / 2.0
    } else {
        0.0
    };
    for factor in (1..halves - 1).rev().step_by(2) {
        sum += (factor as f64 / 2.0).ln();
    }
    sum
}

/// The median of χ², after Wilson and Hilferty.
pub(crate) fn chi_square_median(freedom: f64) -> f64 {
    freedom * (1.0 - 2.0 / (9.0 * freedom)).powi(3)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// With two degrees of freedom, the mean square is exponentially distributed.
    #[test]
    fn the_bounds_hold_and_are_close_for_two_degrees_of_freedom() {
        for chance in [0.1, 1e-3, 1e-6] {
            let low = 1.0 - (-unusually_low(2.0, chance)).exp();
            let high = (-unusually_high(2.0, chance)).exp();
            assert!((chance / 3.0..chance).contains(&low), "{low}");
            assert!((chance / 50.0..chance).contains(&high), "{high}");
        }
        // Tables have 4.03 and 2.75 for the normal 2.576.
        assert!(
            (student(2.576, 5.0) - 4.03).abs() < 0.05 && (student(2.576, 30.0) - 2.75).abs() < 0.01
        );
        assert!((chi_square_median(2.0) - 2.0 * 2f64.ln()).abs() < 0.02);
    }
}
