//! The fit of one column as a polynomial in the others, and its values at new points.

use std::io::Write;
use std::ops::ControlFlow;
use std::path::Path;

use indicatif::ProgressBar;
use stable_border_basis::nalgebra::DMatrix;
use stable_border_basis::{EmpiricalPoints, FitProgress, PolynomialFit, Scalar, Table, Variables};

use crate::options::{Format, Options, chosen_column};
use crate::rows::{self, Verdict};
use crate::{Outcome, notes, plot, predict_report, read_file};

/// A fit with the rows that it was made from.
pub struct Fitted<'a, T> {
    pub table: &'a Table,
    /// The column that is predicted.
    pub subject: usize,
    /// The names of the other columns.
    pub names: Vec<String>,
    pub inputs: Vec<Vec<T>>,
    pub values: Vec<T>,
    pub fit: PolynomialFit<T>,
}

/// What a fit says at the points of `--at`.
pub struct Predictions<T> {
    pub table: Table,
    pub points: Vec<Vec<T>>,
    pub values: Vec<T>,
    pub gradients: DMatrix<T>,
    /// Unless the fit passes through all its rows.
    pub standard_errors: Option<Vec<T>>,
    pub unsupported: Vec<usize>,
}

pub fn print<T: Scalar>(
    options: &Options,
    table: &Table,
    column: &str,
    bits: u32,
    out: &mut dyn Write,
    remarks: &mut dyn Write,
) -> Outcome<()> {
    let fitted = Fitted::<T>::new(options, table, column, bits)?;
    let predictions = match &options.at {
        Some(path) => Some(fitted.predict(fitted.read_new_points(options, path, remarks)?, bits)?),
        None => None,
    };
    if let Some(path) = &options.plot {
        plot::prediction(path, &fitted)?;
    }
    if let Some(path) = &options.points {
        rows::write(path, table, fitted.verdicts()?)?;
    }
    let variables = Variables::new(&fitted.names);
    let report = match options.format {
        Format::Text => predict_report::text(options, &fitted, predictions.as_ref()),
        Format::Json => predict_report::json(&fitted, predictions.as_ref()).to_string(),
        Format::Plain => variables.plain(&fitted.fit.polynomial()?.0)?,
        Format::Latex => format!(r"\[ {} \]", variables.latex(&fitted.fit.polynomial()?.0)?),
    };
    Ok(writeln!(out, "{report}")?)
}

/// The rows of a `table` in the scalar `T`.
fn rows_of<T: Scalar>(table: &Table, bits: u32) -> Outcome<Vec<Vec<T>>> {
    let points = table.points::<T>(vec!["0"; table.names().len()], bits)?;
    Ok(points.iter().map(<[T]>::to_vec).collect())
}

impl<'a, T: Scalar> Fitted<'a, T> {
    fn new(options: &Options, table: &'a Table, column: &str, bits: u32) -> Outcome<Self> {
        let subject = chosen_column(table, "--predict", column)?;
        let mut names = table.names().to_vec();
        names.remove(subject);
        if names.is_empty() {
            return Err(format!(
                "--predict: `{column}` is the only column of numbers, so nothing can predict it"
            )
            .into());
        }
        let mut inputs = rows_of::<T>(table, bits)?;
        let values: Vec<T> = inputs.iter_mut().map(|row| row.remove(subject)).collect();

        let builder = options.fit_builder();
        let spinner = ProgressBar::new_spinner();
        let show = |progress: FitProgress| {
            spinner.set_message(format!(
                "degree {}, {} terms",
                progress.degree, progress.terms
            ));
            ControlFlow::Continue(())
        };
        let outcome = if options.has_tolerance() {
            let points =
                EmpiricalPoints::new(&inputs, tolerance(options, names.len(), subject, bits)?)?;
            builder.compute_with_progress(points, &values, show)
        } else {
            builder.compute_with_progress(&inputs, &values, show)
        };
        spinner.finish_and_clear();
        Ok(Self {
            fit: outcome?,
            table,
            subject,
            names,
            inputs,
            values,
        })
    }

    pub fn subject_name(&self) -> &str {
        &self.table.names()[self.subject]
    }

    /// The columns of the inputs in another file: by their names, or in their order if the first file has no header.
    fn read_new_points(
        &self,
        options: &Options,
        path: &Path,
        remarks: &mut dyn Write,
    ) -> Outcome<Table> {
        let has_header = self.table.header().iter().any(|name| !name.is_empty());
        let names: &[String] = if has_header { &self.names } else { &[] };
        let table = read_file(path, &options.reader().skip(0).columns(names))?;
        if table.names().len() != self.names.len() {
            let path = path.display();
            let expected = self.names.len();
            let found = table.names().len();
            return Err(format!(
                "{path}: expected {expected} columns, one for each input, but found {found}"
            )
            .into());
        }
        let mut omissions = Vec::new();
        notes::tell_omissions(&table, &mut omissions)?;
        for note in String::from_utf8_lossy(&omissions).lines() {
            writeln!(remarks, "{note} (in {})", path.display())?;
        }
        Ok(table)
    }

    fn predict(&self, table: Table, bits: u32) -> Outcome<Predictions<T>> {
        let points = rows_of::<T>(&table, bits)?;
        let standard_errors = self.fit.noise().map(|_| self.fit.standard_errors(&points));
        Ok(Predictions {
            values: self.fit.evaluate(&points)?,
            gradients: self.fit.gradients(&points)?,
            standard_errors: standard_errors.transpose()?,
            unsupported: self.fit.unsupported(&points)?,
            table,
            points,
        })
    }

    /// Each row's residual in units of the noise. Its foot has the fitted value in place of the row's own.
    fn verdicts(&self) -> Outcome<impl Iterator<Item = Verdict>> {
        let noise = self.fit.noise().map_or(f64::NAN, |noise| noise.to_f64());
        let fitted = self.fit.evaluate(&self.inputs)?;
        Ok(self
            .table
            .rows()
            .zip(fitted)
            .map(move |(mut foot, fitted)| {
                let residual = foot[self.subject] - fitted.to_f64();
                foot[self.subject] = fitted.to_f64();
                Verdict {
                    piece: Some(0),
                    distance: residual.abs() / noise,
                    foot,
                    is_stray: false,
                }
            }))
    }
}

/// The tolerance of each of the `inputs`. If one is given for the `subject` too, it plays no part.
fn tolerance<T: Scalar>(
    options: &Options,
    inputs: usize,
    subject: usize,
    bits: u32,
) -> Outcome<Vec<T>> {
    let mut texts = options.tolerances(inputs);
    if texts.len() == inputs + 1 {
        texts.remove(subject);
    }
    let parse = |text: &str| {
        T::from_decimal(text.trim(), bits)
            .ok_or_else(|| format!("the tolerance `{text}` is not a number").into())
    };
    texts.into_iter().map(parse).collect()
}
