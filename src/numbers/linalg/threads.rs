//! Work on many points, in pieces whose size does not depend on the number of threads.

use std::ops::Range;

/// The result of `work` on each stretch of `size` indices below `count`, in order.
pub(crate) fn in_pieces<R: Send>(
    count: usize,
    size: usize,
    work: impl Fn(Range<usize>) -> R + Sync,
) -> Vec<R> {
    let piece = |i: usize| work(i * size..count.min((i + 1) * size));
    let pieces = 0..count.div_ceil(size);
    #[cfg(feature = "parallel")]
    if pieces.len() > 1 {
        use rayon::prelude::*;
        return pieces.into_par_iter().map(piece).collect();
    }
    pieces.map(piece).collect()
}
