//! Operations on short slices of f64, such as the coordinates of one point.
//!
//! These are plain loops that are inlined. The kernels of `vectors` pay only on long slices, and round differently.

/// `Σ aᵢ bᵢ`.
#[inline(always)]
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

/// The Euclidean norm, for parts whose squares neither overflow nor vanish.
#[inline(always)]
pub(crate) fn length(parts: &[f64]) -> f64 {
    dot(parts, parts).sqrt()
}

/// `y += factor · x`.
#[inline(always)]
pub(crate) fn add_scaled(y: &mut [f64], factor: f64, x: &[f64]) {
    for (y, x) in y.iter_mut().zip(x) {
        *y += factor * x;
    }
}

/// `aᵢ *= bᵢ`.
#[inline(always)]
pub(crate) fn multiply(a: &mut [f64], b: &[f64]) {
    for (a, b) in a.iter_mut().zip(b) {
        *a *= b;
    }
}

/// The list of `aᵢ bᵢ`.
#[inline(always)]
pub(crate) fn products(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a * b).collect()
}
