//! Which equations there are: the polynomials of each degree that are steepest for their size, by Taubin's fit.

pub(crate) mod adoption;
pub(crate) mod consensus;
pub(crate) mod degrees;
pub(crate) mod evidence;
pub(crate) mod spectrum;
pub(crate) mod survey;
pub(crate) mod ties;
