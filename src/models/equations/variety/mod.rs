//! The zero set in the user's coordinates, with its equations, its error bars and the feet of points.

pub(crate) mod assembly;
pub(crate) mod equations;
pub(crate) mod report;
pub(crate) mod result;
pub(crate) mod surface;
pub(crate) mod uncertainty;
