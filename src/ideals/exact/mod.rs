//! The ideal of rational points, with a proof. `docs/exact.md` has the method.
//!
//! The Buchberger-Möller algorithm modulo one prime guesses the order ideal 𝒪 and its corners (`staircase`, the file
//! to read first). With M the values of 𝒪 at the points and B those of the corners, the coefficients solve M X = −B,
//! which `solver` does modulo as many primes as the answer needs. `search` tries another first prime if that fails.

mod builder;
mod ideal;
mod residues;
mod search;
mod services;
mod solver;
mod staircase;

pub use builder::{ExactBuilder, ExactProgress};
pub use ideal::ExactIdeal;
pub(crate) use residues::Residues;
pub(crate) use search::proven_staircase;
pub(crate) use services::{affordable_relations, are_independent, first_relation};
pub(crate) use staircase::Question;
#[cfg(feature = "serde")]
pub(crate) use staircase::Staircase;
