//! What `fit` does with no flag: it prints the best of equations, laws and pieces.

use std::io::Write;

use serde_json::{Value, json};
use stable_border_basis::{Best, EmpiricalPoints, Error, Explanation, Table, Variety};

use crate::equations_report::Report;
use crate::options::{Format, Options};
use crate::{Outcome, equations, laws, pieces, shape};

fn alike(table: &Table) -> Outcome<EmpiricalPoints> {
    Ok(table.points(vec!["1"; table.names().len()], f64::MANTISSA_DIGITS)?)
}

/// `whole` is the same file with all its columns, if the `table` has only the position of a scan.
pub fn print(
    options: &Options,
    table: &Table,
    whole: Option<&Table>,
    out: &mut dyn Write,
) -> Outcome<()> {
    let points = alike(table)?;
    let found = Explanation::of_points(&points)?;
    let report = |variety| Report::new(options, table, &points, variety, found.shape().cloned());
    let (laws, scene, variety) = (
        found.laws().filter(|_| found.best() == Best::Laws),
        found.pieces().filter(|_| found.best() == Best::Pieces),
        found.variety().filter(|_| found.best() == Best::Equations),
    );
    laws.map(|laws| laws::write_files(options, table, laws))
        .transpose()?;
    scene
        .map(|scene| pieces::write_files(options, table, scene))
        .transpose()?;
    variety
        .map(|variety| equations::write_files(options, table, &report(variety)))
        .transpose()?;

    if options.format == Format::Json {
        let mut all = match (whole, found.variety()) {
            (None, Some(variety)) => report(variety).json(),
            _ => of_equations(options, whole.unwrap_or(table))?,
        };
        if whole.is_some() {
            all["position"] = json!(table.names());
        }
        let own = laws
            .map(|laws| laws::json(table, laws))
            .or(scene.map(|scene| pieces::json(table, scene)));
        for (key, value) in own
            .iter()
            .flat_map(Value::as_object)
            .flatten()
            .filter(|(key, _)| whole.is_none() || *key != "variables")
        {
            all[key] = value.clone();
        }
        all["shape"] = found.shape().map(shape::json).into();
        all["best"] = json!(found.best().to_string());
        return Ok(writeln!(out, "{all}")?);
    }
    laws.map(|laws| laws::write(options, table, laws, out))
        .transpose()?;
    scene
        .map(|scene| pieces::write(options.format, table, scene, out))
        .transpose()?;
    match (variety, options.format) {
        (Some(variety), Format::Text) => writeln!(
            out,
            "{}",
            report(found.short_variety().unwrap_or(variety)).brief()
        )?,
        (Some(variety), format) => equations::write(format, &report(variety), out)?,
        _ => {}
    }
    if options.format == Format::Text {
        if found.depends_on_units() {
            writeln!(
                out,
                "Note: this takes the noise as alike in all columns, so trust it only if they share a unit."
            )?;
        }
        writeln!(out, "\n{}", others(&found))?;
    }
    Ok(())
}

/// The keys of equations, as far as the `table` has the rows for any.
fn of_equations(options: &Options, table: &Table) -> Outcome<Value> {
    let points = alike(table)?;
    match Variety::builder().estimate_noise(true).compute(&points) {
        Err(Error::TooFewPoints { .. }) => Ok(json!({})),
        variety => Ok(Report::new(options, table, &points, &variety?, None).json()),
    }
}

/// The flags for the other searches, with what each would show.
fn others(found: &Explanation) -> String {
    let counts = [
        (
            Best::Equations,
            found.variety().map(|variety| variety.equations().len()),
        ),
        (Best::Laws, found.laws().map(|laws| laws.iter().count())),
        (
            Best::Pieces,
            found.pieces().map(|scene| scene.pieces().len()),
        ),
    ];
    let describe = |&(search, count): &(Best, Option<usize>)| match count {
        None => format!("--{search}"),
        Some(0) => format!("--{search} (none)"),
        Some(count) => format!("--{search} ({count})"),
    };
    let others: Vec<String> = counts
        .iter()
        .filter(|own| own.0 != found.best())
        .map(describe)
        .collect();
    let in_full = if found.short_variety().is_some() {
        " --equations shows these in full."
    } else {
        ""
    };
    format!("Other searches: {}.{in_full}", others.join(", "))
}
