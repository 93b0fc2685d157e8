//! What the user gets.

pub(crate) mod assembly;
pub(crate) mod classification;
pub(crate) mod equations;
mod form;
pub(crate) mod quadric;
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod surface;
pub(crate) mod uncertainty;
