//! What the tests and the benchmarks share.
#![allow(dead_code, reason = "the benchmarks use only a part")]

pub mod buchberger;
pub mod dense;
pub mod expected;
pub mod generate;
pub mod parts;
pub mod scenes;
pub mod shapes;
pub mod tables;

use std::path::{Path, PathBuf};

use stable_border_basis::{Decision, EmpiricalPoints, PowerProduct, Scalar, StableOrderIdeal};

/// The scalar of the 1024-bit runs.
#[cfg(feature = "mpfr")]
pub type Wide = stable_border_basis::rug::Float;
#[cfg(not(feature = "mpfr"))]
pub type Wide = stable_border_basis::WideFloat;

pub fn data_folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/data")
}

/// Points and tolerances as decimal text.
#[derive(Clone, Debug)]
pub struct Sample {
    pub rows: Vec<Vec<String>>,
    pub tolerance: Vec<String>,
}

impl Sample {
    pub fn read(path: &Path, tolerance: Vec<String>) -> Self {
        let text = std::fs::read_to_string(path).unwrap();
        let rows = text
            .lines()
            .skip(1)
            .map(|line| line.split(',').map(String::from).collect());
        Self {
            rows: rows.collect(),
            tolerance,
        }
    }

    /// A set from `tests/data`, with one tolerance for all its coordinates.
    pub fn named(name: &str, tolerance: &str) -> Self {
        let rows = Self::read(&data_folder().join(format!("{name}.csv")), Vec::new()).rows;
        Self {
            tolerance: vec![tolerance.to_owned(); rows[0].len()],
            rows,
        }
    }

    /// Points with blanks between them and commas within, and one tolerance for all coordinates.
    pub fn typed(rows: &str, tolerance: &str) -> Self {
        let row = |row: &str| row.split(',').map(String::from).collect();
        let rows: Vec<Vec<String>> = rows.split(' ').map(row).collect();
        Self {
            tolerance: vec![tolerance.to_owned(); rows[0].len()],
            rows,
        }
    }

    pub fn points<T: Scalar>(&self, bits: u32) -> EmpiricalPoints<T> {
        EmpiricalPoints::from_decimals(&self.rows, &self.tolerance, bits).unwrap()
    }

    pub fn doubles(&self) -> EmpiricalPoints {
        self.points(53)
    }

    pub fn wide(&self) -> EmpiricalPoints<Wide> {
        self.points(1024)
    }
}

/// Terms as `x², xy³`.
pub fn list(terms: &[PowerProduct]) -> String {
    terms
        .iter()
        .map(ToString::to_string)
        .collect::<Vec<_>>()
        .join(", ")
}

/// Each term that was tried, and whether it was accepted.
pub fn decisions<T: Scalar>(ideal: &StableOrderIdeal<T>) -> Vec<(PowerProduct, bool)> {
    ideal
        .steps()
        .iter()
        .map(|step| (step.term.clone(), step.decision == Decision::Accepted))
        .collect()
}
