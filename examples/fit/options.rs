//! The command line.

use std::path::PathBuf;

use clap::{ArgGroup, Parser, ValueEnum};
use stable_border_basis::{
    Builder, Criterion, ExactBuilder, ExactIdeal, Explanation, ExplanationBuilder, Laws,
    LawsBuilder, Norm, Pieces, PiecesBuilder, Polynomial, Precision, Reader, Scalar, Selection,
    Shape, ShapeBuilder, ShapeKind, StableOrderIdeal, Table, TermOrder, Thinning, Variables,
    Variety, VarietyBuilder, WideFloat,
};

use crate::Outcome;

/// Enough to multiply out the brackets of a span without losing a digit that was typed.
const SPAN_BITS: u32 = 512;

/// The default memory budget, in MiB.
const BUDGET: u32 = 4096;

/// The flags that name a search, or are a setting of one.
const OTHER_SEARCHES: [&str; 14] = [
    "tolerance",
    "equations",
    "exact",
    "laws",
    "shape",
    "pieces",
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
    /// One tolerance for all coordinates, or one for each; without it, the noise is estimated
    #[arg(
        long,
        value_delimiter = ',',
        allow_hyphen_values = true,
        value_name = "E[,E…]"
    )]
    tolerance: Vec<String>,
    /// With no other search: the columns are coordinates in one unit, whatever their names
    #[arg(long, conflicts_with = "table", conflicts_with_all = OTHER_SEARCHES)]
    coordinates: bool,
    /// With no other search: the columns are no coordinates, so look for laws alone
    #[arg(long, conflicts_with_all = OTHER_SEARCHES)]
    pub table: bool,
    /// Find the equations alone
    #[arg(long, conflicts_with_all = ["certify", "thin"])]
    equations: bool,
    /// Compute the ideal of the points as typed, with rational coefficients; takes --order and --max-degree
    #[arg(long, conflicts_with_all = ["tolerance", "equations", "laws", "shape", "pieces", "span", "outliers", "noise_ratios", "tolerance_columns", "sigma_columns", "simplify", "points", "plot", "precision", "criterion", "norm"])]
    pub exact: bool,
    /// Find short laws among the columns of a table
    #[arg(long, conflicts_with_all = ["equations", "span", "outliers", "noise_ratios", "tolerance_columns", "sigma_columns", "simplify", "certify", "thin", "most_stable", "max_degree"])]
    pub laws: bool,
    /// With --laws: look only for a law of this column, by name or by position from 1, and solve it for that
    #[arg(long, value_name = "COLUMN", requires = "laws")]
    pub solve_for: Option<String>,
    /// Fit one line, plane, circle, ellipse, sphere, ellipsoid, cylinder, cone or torus; with --pieces, the kinds allowed
    #[arg(long, value_delimiter = ',', value_name = "KIND[,KIND…]", conflicts_with_all = ["equations", "laws", "span", "simplify", "certify", "thin", "most_stable", "max_degree"])]
    pub shape: Vec<ShapeKind>,
    /// Split the points into several shapes and strays; with --shape or --span, every piece is of that form
    #[arg(long, conflicts_with_all = ["equations", "laws", "outliers", "noise_ratios", "tolerance_columns", "sigma_columns", "simplify", "certify", "thin", "most_stable", "max_degree"])]
    pub pieces: bool,
    /// With --pieces: the fewest points of a piece
    #[arg(long, value_name = "N", requires = "pieces")]
    least_size: Option<usize>,
    /// With --shape or --pieces: hold the radius fixed
    #[arg(
        long,
        value_name = "R",
        requires = "geometry",
        allow_hyphen_values = true
    )]
    radius: Option<f64>,
    /// With --shape or --pieces: hold the direction fixed
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "X,Y,Z",
        requires = "geometry",
        allow_hyphen_values = true
    )]
    direction: Vec<f64>,
    /// Write each row with its piece, its distance, its foot and whether it is a stray
    #[arg(long, value_name = "FILE.csv")]
    pub points: Option<PathBuf>,
    /// Up to this fraction of the points, from 0 to 0.5, may be strays
    #[arg(long, value_name = "F", allow_hyphen_values = true)]
    pub outliers: Option<f64>,
    /// The unknown noise of the columns is in these ratios; 0 marks an exact column
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "R,R…",
        conflicts_with = "tolerance"
    )]
    noise_ratios: Vec<String>,
    /// Fit one equation, a combination of these polynomials with coefficient 1 on the first
    #[arg(long, value_name = "P,P…", allow_hyphen_values = true, conflicts_with_all = ["certify", "thin"])]
    span: Option<String>,
    /// The columns that hold each point's own tolerance, one for each coordinate or one for all
    #[arg(long, value_delimiter = ',', value_name = "A,B…", conflicts_with_all = ["tolerance", "noise_ratios"])]
    tolerance_columns: Vec<String>,
    /// The columns that hold each point's own standard deviations, one for each coordinate or one for all
    #[arg(long, value_delimiter = ',', value_name = "A,B…", conflicts_with_all = ["tolerance", "noise_ratios", "tolerance_columns"])]
    pub sigma_columns: Vec<String>,
    /// The columns that hold the correlations of each point's errors, for the pairs (1,2), (1,3) … (2,3) …
    #[arg(
        long,
        value_delimiter = ',',
        value_name = "C…",
        requires = "sigma_columns"
    )]
    correlation_columns: Vec<String>,
    /// Write the equations with as few terms as the data allow
    #[arg(long)]
    simplify: bool,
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
    /// Choose a term for each point by stability, not by term order, and prove how stable they are
    #[arg(long, requires = "tolerance", conflicts_with_all = ["equations", "span", "criterion"])]
    most_stable: bool,
    /// Prove the order ideal stable, or look for the move of the points that breaks it
    #[arg(long, requires = "tolerance")]
    pub certify: bool,
    /// Consider no term of a higher total degree
    #[arg(long, value_name = "D")]
    pub max_degree: Option<u32>,
    /// The most bits that `--precision auto` goes to [default: 4096]
    #[arg(long, value_name = "BITS")]
    max_precision: Option<u32>,
    /// Refuse a run that needs more memory
    #[arg(long, value_name = "MIB", default_value_t = BUDGET)]
    memory_budget: u32,
    /// The columns to use, by name or by position from 1
    #[arg(long, value_delimiter = ',')]
    columns: Vec<String>,
    /// The delimiter, where the file leaves it open
    #[arg(long)]
    delimiter: Option<DelimiterName>,
    /// A comma in a number is its decimal mark
    #[arg(long)]
    decimal_comma: bool,
    /// Pass over the first N lines of the file
    #[arg(long, value_name = "N", default_value_t = 0)]
    skip: usize,
    /// Leave out the rows that cannot be read, and say which
    #[arg(long)]
    skip_bad_rows: bool,
    /// Merge overlapping points first
    #[arg(long, num_args = 0..=1, require_equals = true, default_missing_value = "distinct", requires = "tolerance")]
    thin: Option<ThinningName>,
    /// Draw the equations and the distances, or with an order ideal its lowest curve and its terms
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Stop at the order ideal and print no polynomials
    #[arg(long)]
    pub no_basis: bool,
    /// Where there is no border basis, look for a tolerance that has one however long it takes
    #[arg(long)]
    pub full_advice: bool,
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
    pub fn reader(&self) -> Reader {
        let reader = Reader::new()
            .columns(&self.columns)
            .correlation_columns(&self.correlation_columns)
            .decimal_comma(self.decimal_comma)
            .fractions(self.exact || self.has_exact_points())
            .skip(self.skip)
            .position_only(!self.shape.is_empty() || self.pieces || self.wants_the_best())
            .keep_gaps(self.laws)
            .bad_cells_as_gaps(true)
            .skip_bad_rows(self.skip_bad_rows);
        let reader = match self.sigma_columns[..] {
            [] => reader.tolerance_columns(&self.tolerance_columns),
            _ => reader.sigma_columns(&self.sigma_columns),
        };
        self.delimiter
            .into_iter()
            .fold(reader, |reader, name| reader.delimiter(name as u8))
    }

    fn budget(&self) -> u64 {
        u64::from(self.memory_budget) << 20
    }

    pub fn has_tolerance(&self) -> bool {
        !(self.tolerance.is_empty() && self.tolerance_columns.is_empty())
    }

    /// Whether SOI is to run with every tolerance zero.
    pub fn has_exact_points(&self) -> bool {
        let is_zero = |text: &String| {
            WideFloat::from_decimal(text.trim(), 53) == Some(WideFloat::from_f64(0.0, 53))
        };
        let is_other_search =
            self.wants_only_equations() || self.laws || self.pieces || !self.shape.is_empty();
        !is_other_search && self.tolerance.iter().all(is_zero)
    }

    /// Whether no flag names a search, or is a setting of one.
    pub fn wants_the_best(&self) -> bool {
        let names_one = self.equations
            || self.exact
            || self.laws
            || self.pieces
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

    fn tolerance_numbers(&self, table: &Table) -> Outcome<Vec<f64>> {
        let parse = |text: &str| {
            text.trim()
                .parse()
                .map_err(|_| format!("the tolerance `{text}` is not a number").into())
        };
        self.tolerances(table.names().len())
            .into_iter()
            .map(parse)
            .collect()
    }

    fn span(&self, table: &Table) -> Outcome<Option<Vec<Polynomial<WideFloat>>>> {
        let (Some(span), variables) = (&self.span, Variables::new(table.names())) else {
            return Ok(None);
        };
        let mut polynomials = Vec::new();
        for text in span
            .split(',')
            .map(str::trim)
            .filter(|_| !span.trim().is_empty())
        {
            let place = polynomials.len() + 1;
            let names = variables.names().join(", ");
            let explain = |error| {
                format!("--span, polynomial {place} (`{text}`): {error}; the variables are {names}")
            };
            polynomials.push(variables.parse(text, SPAN_BITS).map_err(explain)?);
        }
        Ok(Some(polynomials))
    }

    pub fn explanation_builder(&self, table: &Table) -> ExplanationBuilder {
        let builder = Explanation::builder().memory_budget(self.budget());
        let is_position = table
            .position()
            .is_some_and(|position| position.len() == table.names().len());
        if self.coordinates || self.table {
            builder.coordinates(self.coordinates)
        } else if is_position {
            builder.coordinates(true)
        } else if table.header().iter().all(String::is_empty) {
            builder
        } else {
            builder.names(table.names())
        }
    }

    pub fn laws_builder(&self, table: &Table) -> Outcome<LawsBuilder> {
        let mut builder = Laws::builder().memory_budget(self.budget());
        if !self.tolerance.is_empty() {
            builder = builder.tolerances(self.tolerance_numbers(table)?);
        }
        if let Some(name) = &self.solve_for {
            let names = table.names();
            let by_position = || {
                name.parse::<usize>()
                    .ok()?
                    .checked_sub(1)
                    .filter(|&place| place < names.len())
            };
            let column = names
                .iter()
                .position(|known| known == name)
                .or_else(by_position);
            let unknown = || {
                format!(
                    "--solve-for: there is no column `{name}` of numbers; choose one of {}",
                    names.join(", ")
                )
            };
            builder = builder.solve_for(column.ok_or_else(unknown)?);
        }
        Ok(builder)
    }

    pub fn pieces_builder(&self, table: &Table) -> Outcome<PiecesBuilder> {
        let mut builder = Pieces::builder()
            .memory_budget(self.budget())
            .least_size(self.least_size.unwrap_or(0));
        if !self.tolerance.is_empty() {
            let each = self.tolerance_numbers(table)?;
            if each.iter().any(|own| own.total_cmp(&each[0]).is_ne()) {
                return Err("--pieces takes one tolerance for all columns: scale the columns so that their noise is alike".into());
            }
            builder = builder.tolerance(each[0]);
        }
        if !self.shape.is_empty() {
            builder = builder.kinds(self.shape.iter().copied());
        }
        if let Some(radius) = self.radius {
            builder = builder.radius(radius);
        }
        if !self.direction.is_empty() {
            builder = builder.direction(&self.direction);
        }
        if let Some(span) = self.span(table)? {
            builder = builder.span(span);
        }
        Ok(builder)
    }

    pub fn shape_builder(&self, kind: ShapeKind, table: &Table) -> ShapeBuilder {
        let mut builder = Shape::builder(kind)
            .memory_budget(self.budget())
            .estimate_noise(!self.has_tolerance())
            .outliers(self.outliers.unwrap_or(0.0));
        if let Some(noise) = table.point_noise() {
            builder = builder.point_noise(noise);
        }
        if let Some(radius) = self.radius {
            builder = builder.radius(radius);
        }
        if !self.direction.is_empty() {
            builder = builder.direction(&self.direction);
        }
        builder
    }

    pub fn variety(&self, table: &Table) -> Outcome<VarietyBuilder> {
        let mut builder = Variety::builder()
            .memory_budget(self.budget())
            .estimate_noise(!self.has_tolerance())
            .simplify(self.simplify)
            .outliers(self.outliers.unwrap_or(0.0));
        if let Some(noise) = table.point_noise() {
            builder = builder.point_noise(noise);
        }
        if let Some(span) = self.span(table)? {
            builder = builder.span(span);
        }
        if let Some(degree) = self.max_degree {
            builder = builder.max_degree(degree);
        }
        Ok(builder)
    }

    pub fn thinning(&self) -> Option<Thinning> {
        self.thin.map(|name| match name {
            ThinningName::Grid => Thinning::Grid,
            ThinningName::Aggregate => Thinning::Aggregate,
            ThinningName::Distinct => Thinning::Distinct,
        })
    }

    fn term_order(&self) -> TermOrder {
        match self.order {
            OrderName::Deglex => TermOrder::DegLex,
            OrderName::Degrevlex => TermOrder::DegRevLex,
            OrderName::Lex => TermOrder::Lex,
        }
    }

    pub fn exact_builder(&self) -> ExactBuilder {
        let builder = ExactIdeal::builder()
            .memory_budget(self.budget())
            .term_order(self.term_order());
        match self.max_degree {
            Some(degree) => builder.max_degree(degree),
            None => builder,
        }
    }

    pub fn builder(&self) -> Builder {
        let mut builder = StableOrderIdeal::builder()
            .memory_budget(self.budget())
            .selection(if self.most_stable {
                Selection::MostStable
            } else {
                Selection::TermOrder
            })
            .term_order(self.term_order())
            .criterion(match self.criterion {
                CriterionName::Soi => Criterion::Soi,
                CriterionName::Nbm => Criterion::Nbm,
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
        builder
    }
}
