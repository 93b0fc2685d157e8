//! Numbers as text, with the digits that mean something.

use std::ops::Range;

/// A standard error below this is not shown.
pub const EXACT: f64 = 1e-9;

/// Three digits.
pub fn rough(value: f64) -> String {
    match value.abs() {
        0.0 => "0".to_owned(),
        size @ 1e-4..1e6 => format!("{value:.*}", (2.0 - size.log10().floor()).max(0.0) as usize),
        _ => format!("{value:.2e}"),
    }
}

/// With so many `decimals`, and no sign on what rounds to zero.
pub fn fixed(value: f64, decimals: usize) -> String {
    let is_zero = value.abs() < 0.5 / 10f64.powi(decimals as i32);
    format!("{:.decimals$}", if is_zero { 0.0 } else { value })
}

/// A value to the second digit of its standard error.
pub fn with_error(value: f64, error: f64) -> String {
    match 1.0 - error.log10().floor() {
        _ if !error.is_finite() => format!("{value:.9}").parse().unwrap_or(value).to_string(),
        decimals @ -5.0..=10.0 => {
            let decimals = decimals.max(0.0) as usize;
            format!("{} ± {error:.decimals$}", fixed(value, decimals))
        }
        _ if error < EXACT && (value.abs() > 1e-4 || value.abs() <= 10.0 * error) => {
            ((value * 1e9).round() / 1e9 + 0.0).to_string()
        }
        _ => format!("{value:.6e} ± {error:.1e}"),
    }
}

/// Each of the `values` with its standard error.
pub fn with_errors(values: &[f64], errors: &[f64]) -> Vec<String> {
    let pairs = values.iter().zip(errors);
    pairs
        .map(|(&value, &error)| with_error(value, error))
        .collect()
}

/// Labels the ticks of an axis over this `range`. They are sums of steps, so their last digits are rounding error.
pub fn tick_labels(range: &Range<f64>) -> impl Fn(&f64) -> String + use<> {
    let width = range.end - range.start;
    let reach = range.start.abs().max(range.end.abs());
    // The power of ten of the last digit that can tell two ticks apart.
    let last_digit = width.log10().floor() - 2.0;
    move |&value| {
        if value.abs() < 10f64.powf(last_digit) {
            return "0".to_owned();
        }
        let digits = (value.abs().log10().floor() - last_digit).clamp(0.0, 15.0) as usize;
        let rounded: f64 = format!("{value:.digits$e}").parse().unwrap_or(value);
        if (1e-4..1e8).contains(&reach) {
            rounded.to_string()
        } else {
            format!("{rounded:e}")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_show_no_rounding_error() {
        for (range, tick, expected) in [
            (-0.4..0.6, -5.55e-17, "0"),
            (-0.4..0.6, 0.1 + 0.2, "0.3"),
            (7e6..7e6 + 1.0, 7e6 + 0.2, "7000000.2"),
            (0.0..1e-9, 3.0000000000000004e-10, "3e-10"),
            (0.0..5e12, 2e12, "2e12"),
        ] {
            assert_eq!(tick_labels(&range)(&tick), expected);
        }
        assert_eq!(with_error(-1e-5, 0.012), "0.000 ± 0.012");
    }
}
