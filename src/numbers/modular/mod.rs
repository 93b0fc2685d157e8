//! Exact linear algebra, by way of primes that are small enough for `f64`.
//!
//! A residue modulo p < 2²³ is held as a whole `f64` of size p/2 at most. A sum of 256 products of those stays below
//! 2⁵³, so the tuned matrix products compute it without rounding.
//!
//! Read `prime` first. `echelon` finds the rank, `elimination` solves, and `remainders` and `reconstruction` lead
//! from the residues modulo many primes back to fractions.

mod division;
mod echelon;
mod elimination;
mod lehmer;
mod prime;
mod reconstruction;
mod remainders;

pub(crate) use echelon::Echelon;
pub(crate) use elimination::{eliminate, eliminate_further};
pub(crate) use prime::Prime;
pub(crate) use reconstruction::{Fractions, reconstruct};
pub(crate) use remainders::{MOST_PRIMES, Moduli};
