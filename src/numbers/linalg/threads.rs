//! Threads, with work in pieces whose size does not depend on their number.
//!
//! rayon only ever gets trait objects, because it compiles its whole scheduler for each type of closure.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

/// The result of `work` on each stretch of `size` indices below `count`, in order.
pub(crate) fn in_pieces<R: Send>(
    count: usize,
    size: usize,
    work: impl Fn(Range<usize>) -> R + Sync,
) -> Vec<R> {
    let pieces = count.div_ceil(size);
    let mut slots = Vec::new();
    slots.resize_with(pieces, || Mutex::new(None));
    for_each_index(pieces, &|piece| {
        let result = work(piece * size..count.min((piece + 1) * size));
        *slots[piece].lock().unwrap_or_else(PoisonError::into_inner) = Some(result);
    });
    let mut results = Vec::with_capacity(pieces);
    for slot in slots {
        if let Ok(Some(result)) = slot.into_inner() {
            results.push(result);
        }
    }
    results
}

fn for_each_index(count: usize, action: &(dyn Fn(usize) + Sync)) {
    #[cfg(feature = "parallel")]
    if count > 1 {
        use rayon::prelude::*;
        return (0..count).into_par_iter().for_each(action);
    }
    (0..count).for_each(action);
}

/// Runs both, side by side if there are threads.
pub(crate) fn join(left: &mut (dyn FnMut() + Send), right: &mut (dyn FnMut() + Send)) {
    #[cfg(feature = "parallel")]
    rayon::join(left, right);
    #[cfg(not(feature = "parallel"))]
    {
        left();
        right();
    }
}

/// Runs `task` on one of the threads. From there, handing out each piece costs far less than from outside.
pub(super) fn on_a_worker(task: &mut (dyn FnMut() + Send)) {
    #[cfg(feature = "parallel")]
    rayon::scope(|_| task());
    #[cfg(not(feature = "parallel"))]
    task();
}
