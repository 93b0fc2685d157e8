//! The ideal of rational points, with a proof. `docs/exact.md` has the method.
//!
//! The Buchberger-Möller algorithm modulo one prime guesses the order ideal 𝒪 and its corners (`staircase`, the file
//! to read first). With M the values of 𝒪 at the points and B those of the corners, the coefficients solve M X = −B,
//! which `solver` does modulo as many primes as the answer needs. `search` tries another first prime if that fails.
//!
//! `services`, `support` and `rank` answer the questions of the algorithms in floats that no precision can settle.

mod builder;
mod effort;
mod ideal;
mod rank;
mod residues;
mod search;
mod services;
mod solver;
mod staircase;
mod support;

pub use builder::{ExactBuilder, ExactProgress};
pub(crate) use effort::Effort;
pub use ideal::ExactIdeal;
pub(crate) use rank::exact_rank;
#[cfg(feature = "serde")]
pub(crate) use residues::Residues;
pub(crate) use search::proven_staircase;
pub(crate) use services::{
    AFFORDABLE, are_independent, count_independent, exact_relations, first_relation,
};
pub(crate) use staircase::Question;
#[cfg(feature = "serde")]
pub(crate) use staircase::Staircase;
pub(crate) use support::{InterpolantSupports, Support, Values, relation_supports};
