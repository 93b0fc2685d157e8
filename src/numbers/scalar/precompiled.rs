//! From a generic entry point to the library's copy of the work.
//!
//! Rust compiles a generic function in the crate that chooses its types, which is the user's. A function without
//! type parameters is compiled here, once, and so is all that it names. [`Scalar`](super::Scalar) is sealed, so
//! such a function can name a copy for every scalar that a user can choose.

/// `precompiled!(T, work::<T>, fn(&[T]) -> T)` is `work::<T>` as a pointer with that signature, to a copy that was
/// compiled with the library. `T` must be a public scalar, and the first two arguments cannot mention `Self`.
macro_rules! precompiled {
    ($scalar:ident, $function:expr, $signature:ty $(,)?) => {{
        #[inline(never)]
        fn copies() -> &'static [&'static dyn std::any::Any] {
            const {
                &[
                    precompiled!(@copy $scalar = f64, $function, $signature),
                    precompiled!(@copy $scalar = $crate::numbers::scalar::WideFloat, $function, $signature),
                    #[cfg(feature = "mpfr")]
                    precompiled!(@copy $scalar = rug::Float, $function, $signature),
                ]
            }
        }
        $crate::numbers::scalar::copy_with_type::<$signature>(copies())
    }};
    (@copy $scalar:ident = $concrete:ty, $function:expr, $signature:ty) => {{
        type $scalar = $concrete;
        const COPY: $signature = $function;
        &COPY
    }};
}

pub(crate) use precompiled;

/// The one of the `copies` that has the signature `F`.
pub(crate) fn copy_with_type<F: Copy + 'static>(copies: &[&dyn std::any::Any]) -> F {
    for copy in copies {
        if let Some(function) = copy.downcast_ref::<F>() {
            return *function;
        }
    }
    unreachable!("the entry points are called with public scalars only")
}
