//! Points from tables and scans, as people and programs save them. `docs/formats.md` lists the rules.
//!
//! Read `reading` first. A table goes through `decode`, `delimiter`, `formatted`, `body`, `preamble` and `header`, which
//! gives its `layout`. A `scan` declares its layout. From there, `selection` chooses the columns and `filling` reads them.

mod body;
mod decode;
mod delimiter;
mod fault;
mod filling;
mod formatted;
mod fractions;
mod header;
mod layout;
mod number;
mod preamble;
mod reading;
mod records;
mod scan;
mod selection;
mod settings;
mod table;
mod units;

pub use settings::Reader;
pub use table::Table;
