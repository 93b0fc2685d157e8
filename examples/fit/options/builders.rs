//! The reader and the builders that the options ask for.

use stable_border_basis::{
    Builder, Criterion, ExactBuilder, ExactIdeal, Explanation, ExplanationBuilder, FitBuilder,
    Laws, LawsBuilder, Norm, Pieces, PiecesBuilder, Polynomial, PolynomialFit, Precision, Reader,
    Selection, Shape, ShapeBuilder, ShapeKind, StableOrderIdeal, Table, TermOrder, Thinning,
    Variables, Variety, VarietyBuilder, WideFloat,
};

use super::{CriterionName, NormName, Options, OrderName, ThinningName, Width};
use crate::Outcome;

/// Enough to multiply out the brackets of a span without losing a digit that was typed.
const SPAN_BITS: u32 = 512;

/// The column that a `flag` gives by its `name`, or by its position from 1.
pub fn chosen_column(table: &Table, flag: &str, name: &str) -> Outcome<usize> {
    let names = table.names();
    let by_position = || {
        let column = name.parse::<usize>().ok()?.checked_sub(1)?;
        (column < names.len()).then_some(column)
    };
    let by_name = names.iter().position(|known| known == name);
    let unknown = || {
        let known = names.join(", ");
        format!("{flag}: there is no column `{name}` of numbers; choose one of {known}")
    };
    Ok(by_name.or_else(by_position).ok_or_else(unknown)?)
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
            .skip_bad_rows(self.skip_bad_rows || self.predict.is_some());
        let reader = match self.sigma_columns[..] {
            [] => reader.tolerance_columns(&self.tolerance_columns),
            _ => reader.sigma_columns(&self.sigma_columns),
        };
        match self.delimiter {
            Some(name) => reader.delimiter(name as u8),
            None => reader,
        }
    }

    fn budget(&self) -> u64 {
        u64::from(self.memory_budget) << 20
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
        let Some(span) = &self.span else {
            return Ok(None);
        };
        let variables = Variables::new(table.names());
        let mut polynomials = Vec::new();
        for text in span
            .split(',')
            .map(str::trim)
            .filter(|_| !span.trim().is_empty())
        {
            let number = polynomials.len() + 1;
            let names = variables.names().join(", ");
            let explain = |error| {
                format!(
                    "--span, polynomial {number} (`{text}`): {error}; the variables are {names}"
                )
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
            builder = builder.solve_for(chosen_column(table, "--solve-for", name)?);
        }
        Ok(builder)
    }

    pub fn fit_builder(&self) -> FitBuilder {
        let mut builder = PolynomialFit::builder()
            .memory_budget(self.budget())
            .precision(self.precision_policy());
        if let Some(degree) = self.max_degree {
            builder = builder.max_degree(degree);
        }
        if let Some(degree) = self.degree {
            builder = builder.degree(degree);
        }
        if let Some(bits) = self.max_precision {
            builder = builder.max_precision(bits);
        }
        builder
    }

    fn precision_policy(&self) -> Precision {
        match self.precision {
            Width::Auto => Precision::Auto,
            Width::Double | Width::Bits(_) => Precision::Fixed,
        }
    }

    pub fn pieces_builder(&self, table: &Table) -> Outcome<PiecesBuilder> {
        let mut builder = Pieces::builder()
            .memory_budget(self.budget())
            .least_size(self.least_size.unwrap_or(0));
        if !self.tolerance.is_empty() {
            let each = self.tolerance_numbers(table)?;
            if each.iter().any(|other| other.total_cmp(&each[0]).is_ne()) {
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
            .precision(self.precision_policy());
        if let Some(degree) = self.max_degree {
            builder = builder.max_degree(degree);
        }
        if let Some(bits) = self.max_precision {
            builder = builder.max_precision(bits);
        }
        builder
    }
}
