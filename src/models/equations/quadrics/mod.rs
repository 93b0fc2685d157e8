//! Conics and quadrics by name, with their centres and axes.

pub(crate) mod classification;
pub(crate) mod form;
pub(crate) mod quadric;
