//! The command line. `builders` turns it into the settings of the library.

mod builders;

use std::path::PathBuf;

use clap::{ArgGroup, Parser, ValueEnum};
use stable_border_basis::{Scalar, ShapeKind, WideFloat};

pub use builders::chosen_column;

/// The default memory budget, in MiB.
const BUDGET: u32 = 4096;

// The headings of `--help`.
const SEARCH: &str = "What to find (with none of these, the best of equations, laws and pieces)";
const NOISE: &str = "How exact the points are";
const KNOWN: &str = "What is known of the answer";
const IDEAL: &str = "Which order ideal and border basis (with --tolerance)";
const INPUT: &str = "How to read the file";
const OUTPUT: &str = "What to write";
const LIMITS: &str = "How much to spend";

/// The flags that name a search, or are a setting of one.
const OTHER_SEARCHES: [&str; 15] = [
    "tolerance",
    "equations",
    "exact",
    "laws",
    "shape",
    "pieces",
    "predict",
    "span",
    "outliers",
    "noise_ratios",
    "tolerance_columns",
    "sigma_columns",
    "simplify",
    "max_degree",
    "precision",
];

/// Finds what measured points hold: equations, laws or pieces, whichever explains them best. With a tolerance, it
/// finds their equations, their stable order ideal and its border basis.
#[derive(Parser)]
#[command(name = "fit", group = ArgGroup::new("geometry").args(["shape", "pieces"]).multiple(true))]
pub struct Options {
    /// A table with one point on each line, or a scan
    pub file: PathBuf,

    /// Find the equations alone
    #[arg(long, help_heading = SEARCH, conflicts_with_all = ["certify", "thin"])]
    equations: bool,
    /// Find short laws among the columns of a table
    #[arg(long, help_heading = SEARCH, conflicts_with_all = ["equations", "span", "outliers", "noise_ratios", "tolerance_columns", "sigma_columns", "simplify", "certify", "thin", "most_stable", "max_degree"])]
    pub laws: bool,
    /// Fit one line, plane, circle, ellipse, sphere, ellipsoid, cylinder, cone or torus; with --pieces, the kinds allowed
    #[arg(long, help_heading = SEARCH, value_delimiter = ',', value_name = "KIND[,KIND…]", conflicts_with_all = ["equations", "laws", "span", "simplify", "certify", "thin", "most_stable", "max_degree"])]
    pub shape: Vec<ShapeKind>,
    /// Split the points into several shapes and strays; with --shape or --span, every piece is of that form
    #[arg(long, help_heading = SEARCH, conflicts_with_all = ["equations", "laws", "outliers", "noise_ratios", "tolerance_columns", "sigma_columns", "simplify", "certify", "thin", "most_stable", "max_degree"])]
    pub pieces: bool,
    /// Compute the ideal of the points as typed, with rational coefficients; takes --order and --max-degree
    #[arg(long, help_heading = SEARCH, conflicts_with_all = ["tolerance", "equations", "laws", "shape", "pieces", "span", "outliers", "noise_ratios", "tolerance_columns", "sigma_columns", "simplify", "points", "plot", "precision", "criterion", "norm"])]
    pub exact: bool,
    /// Fit this column, by name or by position from 1, as a polynomial in the others; takes --max-degree and --tolerance
    #[arg(long, help_heading = SEARCH, value_name = "COLUMN", conflicts_with_all = ["equations", "laws", "shape", "pieces", "exact", "span", "outliers", "noise_ratios", "tolerance_columns", "sigma_columns", "simplify", "certify", "thin", "most_stable", "order", "norm", "criterion", "no_basis", "full_advice"])]
    pub predict: Option<String>,
    /// With --predict: the new points, in a file with the same names of columns
    #[arg(long, help_heading = SEARCH, value_name = "FILE", requires = "predict")]
    pub at: Option<PathBuf>,
    /// With no other search: the columns are coordinates in one unit, whatever their names
    #[arg(long, help_heading = SEARCH, conflicts_with = "table", conflicts_with_all = OTHER_SEARCHES)]
    coordinates: bool,
    /// With no other search: the columns are no coordinates, so look for laws alone
    #[arg(long, help_heading = SEARCH, conflicts_with_all = OTHER_SEARCHES)]
    pub table: bool,

    /// One tolerance for all coordinates, or one for each; without it, the noise is estimated
    #[arg(long, help_heading = NOISE,
        value_delimiter = ',',
        allow_hyphen_values = true,
        value_name = "E[,E…]"
    )]
    tolerance: Vec<String>,
    /// The columns that hold each point's own tolerance, one for each coordinate or one for all
    #[arg(long, help_heading = NOISE, value_delimiter = ',', value_name = "A,B…", conflicts_with_all = ["tolerance", "noise_ratios"])]
    tolerance_columns: Vec<String>,
    /// The columns that hold each point's own standard deviations, one for each coordinate or one for all
    #[arg(long, help_heading = NOISE, value_delimiter = ',', value_name = "A,B…", conflicts_with_all = ["tolerance", "noise_ratios", "tolerance_columns"])]
    pub sigma_columns: Vec<String>,
    /// The columns that hold the correlations of each point's errors, for the pairs (1,2), (1,3) … (2,3) …
    #[arg(long, help_heading = NOISE,
        value_delimiter = ',',
        value_name = "C…",
        requires = "sigma_columns"
    )]
    correlation_columns: Vec<String>,
    /// The unknown noise of the columns is in these ratios; 0 marks an exact column
    #[arg(long, help_heading = NOISE,
        value_delimiter = ',',
        value_name = "R,R…",
        conflicts_with = "tolerance"
    )]
    noise_ratios: Vec<String>,
    /// Up to this fraction of the points, from 0 to 0.5, may be strays
    #[arg(long, help_heading = NOISE, value_name = "F", allow_hyphen_values = true)]
    pub outliers: Option<f64>,

    /// Consider no term of a higher total degree
    #[arg(long, help_heading = KNOWN, value_name = "D")]
    pub max_degree: Option<u32>,
    /// With --predict: use this total degree, in place of choosing one
    #[arg(long, help_heading = KNOWN, value_name = "D", requires = "predict", conflicts_with = "max_degree")]
    degree: Option<u32>,
    /// Fit one equation, a combination of these polynomials with coefficient 1 on the first
    #[arg(long, help_heading = KNOWN, value_name = "P,P…", allow_hyphen_values = true, conflicts_with_all = ["certify", "thin"])]
    span: Option<String>,
    /// Write the equations with as few terms as the data allow
    #[arg(long, help_heading = KNOWN)]
    simplify: bool,
    /// With --laws: look only for a law of this column, by name or by position from 1, and solve it for that
    #[arg(long, help_heading = KNOWN, value_name = "COLUMN", requires = "laws")]
    pub solve_for: Option<String>,
    /// With --shape or --pieces: hold the radius fixed
    #[arg(long, help_heading = KNOWN,
        value_name = "R",
        requires = "geometry",
        allow_hyphen_values = true
    )]
    radius: Option<f64>,
    /// With --shape or --pieces: hold the direction fixed
    #[arg(long, help_heading = KNOWN,
        value_delimiter = ',',
        value_name = "X,Y,Z",
        requires = "geometry",
        allow_hyphen_values = true
    )]
    direction: Vec<f64>,
    /// With --pieces: the fewest points of a piece
    #[arg(long, help_heading = KNOWN, value_name = "N", requires = "pieces")]
    least_size: Option<usize>,

    /// The term order; the first column is the largest variable
    #[arg(long, help_heading = IDEAL, default_value = "deglex")]
    order: OrderName,
    /// How moves are measured; `weighted` suits columns in different units
    #[arg(long, help_heading = IDEAL, default_value = "euclidean")]
    norm: NormName,
    /// The test that accepts a term
    #[arg(long, help_heading = IDEAL, default_value = "soi")]
    pub criterion: CriterionName,
    /// Choose a term for each point by stability, not by term order, and prove how stable they are
    #[arg(long, help_heading = IDEAL, requires = "tolerance", conflicts_with_all = ["equations", "span", "criterion"])]
    most_stable: bool,
    /// Prove the order ideal stable, or look for the move of the points that breaks it
    #[arg(long, help_heading = IDEAL, requires = "tolerance")]
    pub certify: bool,
    /// Merge overlapping points first
    #[arg(long, help_heading = IDEAL, num_args = 0..=1, require_equals = true, default_missing_value = "distinct", requires = "tolerance")]
    thin: Option<ThinningName>,
    /// Stop at the order ideal and print no polynomials
    #[arg(long, help_heading = IDEAL)]
    pub no_basis: bool,
    /// Where there is no border basis, look for a tolerance that has one however long it takes
    #[arg(long, help_heading = IDEAL)]
    pub full_advice: bool,

    /// The columns to use, by name or by position from 1
    #[arg(long, help_heading = INPUT, value_delimiter = ',')]
    columns: Vec<String>,
    /// The delimiter, where the file leaves it open
    #[arg(long, help_heading = INPUT)]
    delimiter: Option<DelimiterName>,
    /// A comma in a number is its decimal mark
    #[arg(long, help_heading = INPUT)]
    decimal_comma: bool,
    /// Pass over the first N lines of the file
    #[arg(long, help_heading = INPUT, value_name = "N", default_value_t = 0)]
    skip: usize,
    /// Leave out the rows that cannot be read, and say which
    #[arg(long, help_heading = INPUT)]
    skip_bad_rows: bool,

    /// The form of the output
    #[arg(long, help_heading = OUTPUT, default_value = "text")]
    pub format: Format,
    /// Write each row with its piece, its distance, its foot and whether it is a stray
    #[arg(long, help_heading = OUTPUT, value_name = "FILE.csv")]
    pub points: Option<PathBuf>,
    /// Draw the equations and the distances, or with an order ideal its lowest curve and its terms
    #[arg(long, help_heading = OUTPUT, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,

    /// `auto`, `f64`, or a number of bits (needs `--features mpfr`)
    #[arg(long, help_heading = LIMITS, default_value = "auto", value_parser = width)]
    pub precision: Width,
    /// The most bits that `--precision auto` goes to [default: 4096]
    #[arg(long, help_heading = LIMITS, value_name = "BITS")]
    max_precision: Option<u32>,
    /// Refuse a run that needs more memory
    #[arg(long, help_heading = LIMITS, value_name = "MIB", default_value_t = BUDGET)]
    memory_budget: u32,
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
    Nbm,
    Certified,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Format {
    Text,
    Json,
    Latex,
    Plain,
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

#[derive(Clone, Copy, ValueEnum)]
#[repr(u8)]
enum DelimiterName {
    Comma = b',',
    Semicolon = b';',
    Tab = b'\t',
    Space = b' ',
}

#[derive(Clone, Copy, ValueEnum)]
enum ThinningName {
    Grid,
    Aggregate,
    Distinct,
}

impl Options {
    pub fn has_tolerance(&self) -> bool {
        !(self.tolerance.is_empty() && self.tolerance_columns.is_empty())
    }

    /// Whether SOI is to run with every tolerance zero.
    pub fn has_exact_points(&self) -> bool {
        let is_zero = |text: &String| {
            WideFloat::from_decimal(text.trim(), 53) == Some(WideFloat::from_f64(0.0, 53))
        };
        let is_other_search = self.wants_only_equations()
            || self.laws
            || self.pieces
            || self.predict.is_some()
            || !self.shape.is_empty();
        !is_other_search && self.tolerance.iter().all(is_zero)
    }

    /// Whether no flag names a search, or is a setting of one.
    pub fn wants_the_best(&self) -> bool {
        let names_one = self.equations
            || self.exact
            || self.laws
            || self.pieces
            || self.predict.is_some()
            || !self.shape.is_empty()
            || self.span.is_some();
        let tells_noise = self.has_tolerance()
            || !(self.noise_ratios.is_empty() && self.sigma_columns.is_empty())
            || self.outliers.is_some();
        let limits = self.max_degree.is_some()
            || self.precision != Width::Auto
            || self.memory_budget != BUDGET;
        self.coordinates || self.table || !(names_one || tells_noise || limits || self.simplify)
    }

    pub fn wants_only_equations(&self) -> bool {
        self.equations || self.tolerance.is_empty() || self.span.is_some()
    }

    /// The tolerance of so many `columns`, or else the ratios of their noise.
    pub fn tolerances(&self, columns: usize) -> Vec<&str> {
        let given = self.tolerance.iter().chain(&self.noise_ratios);
        match given.map(String::as_str).collect::<Vec<_>>()[..] {
            [] => vec!["1"; columns],
            [one] => vec![one; columns],
            ref each => each.to_vec(),
        }
    }
}
