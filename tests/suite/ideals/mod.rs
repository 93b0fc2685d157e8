//! Order ideals, border bases and their proofs.

mod border_basis;
mod certificate;
mod exact;
mod most_stable;
mod soi;
