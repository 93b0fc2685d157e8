//! The command line.

use std::path::PathBuf;

use clap::{Parser, ValueEnum};
use stable_border_basis::{Builder, Criterion, Norm, Precision, StableOrderIdeal, TermOrder};

/// Finds the polynomial relations among measured points.
#[derive(Parser)]
#[command(name = "fit")]
pub struct Options {
    /// A CSV file with one point on each line, and a header or none
    pub file: PathBuf,
    /// One tolerance for all coordinates, or one for each
    #[arg(
        long,
        required = true,
        value_delimiter = ',',
        allow_hyphen_values = true,
        value_name = "E[,E…]"
    )]
    pub tolerance: Vec<String>,
    /// The term order; the first column is the largest variable
    #[arg(long, default_value = "deglex")]
    order: OrderName,
    /// How moves are measured; `weighted` suits columns in different units
    #[arg(long, default_value = "euclidean")]
    norm: NormName,
    /// `auto`, `f64`, or a number of bits (needs `--features mpfr`)
    #[arg(long, default_value = "auto", value_parser = width)]
    pub precision: Width,
    /// The test that accepts a term
    #[arg(long, default_value = "soi")]
    pub criterion: CriterionName,
    /// Prove the order ideal stable, or look for the move of the points that breaks it
    #[arg(long)]
    pub certify: bool,
    /// Consider no term of a higher total degree
    #[arg(long, value_name = "D")]
    max_degree: Option<u32>,
    /// The most bits that `--precision auto` goes to [default: 4096]
    #[arg(long, value_name = "BITS")]
    max_precision: Option<u32>,
    /// Refuse a run whose worst case needs more memory [default: 4096]
    #[arg(long, value_name = "MIB")]
    memory_budget: Option<u32>,
    /// Stop at the order ideal and print no polynomials
    #[arg(long)]
    pub no_basis: bool,
    /// The form of the output
    #[arg(long, default_value = "text")]
    pub format: Format,
}

#[derive(Clone, Copy, ValueEnum)]
enum OrderName {
    Deglex,
    Degrevlex,
    Lex,
}

#[derive(Clone, Copy, ValueEnum)]
enum NormName {
    Euclidean,
    Weighted,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum CriterionName {
    Soi,
    Certified,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Format {
    Text,
    Json,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Width {
    Auto,
    Double,
    Bits(u32),
}

fn width(text: &str) -> Result<Width, &'static str> {
    match text {
        "auto" => Ok(Width::Auto),
        "f64" => Ok(Width::Double),
        _ => text
            .parse()
            .map(Width::Bits)
            .map_err(|_| "expected `auto`, `f64` or a number of bits"),
    }
}

impl Options {
    pub fn builder(&self) -> Builder {
        let mut builder = StableOrderIdeal::builder()
            .term_order(match self.order {
                OrderName::Deglex => TermOrder::DegLex,
                OrderName::Degrevlex => TermOrder::DegRevLex,
                OrderName::Lex => TermOrder::Lex,
            })
            .criterion(match self.criterion {
                CriterionName::Soi => Criterion::Soi,
                CriterionName::Certified => Criterion::Certified,
            })
            .norm(match self.norm {
                NormName::Euclidean => Norm::Euclidean,
                NormName::Weighted => Norm::Weighted,
            })
            .precision(if self.precision == Width::Auto {
                Precision::Auto
            } else {
                Precision::Fixed
            });
        if let Some(degree) = self.max_degree {
            builder = builder.max_degree(degree);
        }
        if let Some(bits) = self.max_precision {
            builder = builder.max_precision(bits);
        }
        if let Some(mebibytes) = self.memory_budget {
            builder = builder.memory_budget(u64::from(mebibytes) << 20);
        }
        builder
    }
}
