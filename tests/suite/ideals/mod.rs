//! Order ideals, border bases and their proofs.

mod border_basis;
mod certificate;
mod most_stable;
mod soi;
