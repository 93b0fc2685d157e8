//! The three searches: for equations, for a stable order ideal, and for the most stable basis.

pub(crate) mod equations;
pub(crate) mod most_stable;
pub(crate) mod soi;
