//! Files, text and stored results.

mod forms;
mod reader;
mod scans;
mod stored;
mod text;
