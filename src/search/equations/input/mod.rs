//! The points and the settings, as the search sees them.

pub(crate) mod cloud;
pub(crate) mod frame;
pub(crate) mod given_span;
