//! Which equations there are.

pub(crate) mod adoption;
pub(crate) mod consensus;
pub(crate) mod degrees;
pub(crate) mod evidence;
pub(crate) mod spectrum;
pub(crate) mod survey;
pub(crate) mod ties;
pub(crate) mod trimming;
