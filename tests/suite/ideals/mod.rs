//! Order ideals, border bases and their proofs.

mod border_basis;
mod certificate;
mod exact;
mod first_order;
mod most_stable;
mod soi;
mod structured;
