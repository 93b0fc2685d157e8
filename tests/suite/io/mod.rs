//! Files, text and stored results.

mod reader;
mod stored;
mod text;
