//! Points from delimited text, as people and spreadsheets save it.

mod decode;
mod fault;
mod header;
mod layout;
mod number;
mod preamble;
mod records;
mod settings;
mod table;

pub use settings::Reader;
pub use table::Table;
