//! What `fit` does with no flag: it prints the best of equations, laws and pieces, or that there is none.

use std::io::Write;
use std::ops::ControlFlow;

use indicatif::ProgressBar;
use serde_json::{Value, json};
use stable_border_basis::{
    Best, EmpiricalPoints, Error, Explanation, ExplanationProgress, Law, ShapeKind, Table, Variety,
};

use crate::equations_report::Report;
use crate::options::{Format, Options};
use crate::{Outcome, equations, laws, notes, pieces, read, shape};

/// The keys of equations that the JSON has beside laws are from at most so many rows.
const MOST_ROWS_FOR_KEYS: usize = 20_000;

/// A table and what explains it.
struct Explained {
    table: Table,
    /// Unless it has gaps.
    points: Option<EmpiricalPoints>,
    /// Unless its rows are too few for any search.
    found: Option<Explanation>,
}

fn alike(table: &Table) -> Result<EmpiricalPoints, Error> {
    table.points(vec!["1"; table.names().len()], f64::MANTISSA_DIGITS)
}

pub fn print(options: &Options, out: &mut dyn Write, remarks: &mut dyn Write) -> Outcome<()> {
    let table = read(options, options.reader().keep_gaps(true))?;
    let mut explained = explain(options, table)?;
    if explained.points.is_none() {
        // Laws can use the rest of a row that has a gap. Geometry cannot, and gets the whole rows.
        match explain_whole_rows(options, &explained)? {
            Some(of_whole_rows) => explained = of_whole_rows,
            None => writeln!(
                remarks,
                "note: the table has gaps, and each law uses the rows that have all its columns"
            )?,
        }
    }
    if let Some(of_axes) = explain_axes(options, &explained)? {
        writeln!(
            remarks,
            "note: no law holds with the other columns, so {} were taken as coordinates",
            of_axes.table.names().join(", ")
        )?;
        explained = of_axes;
    }
    notes::tell_omissions(&explained.table, remarks)?;
    match &explained.found {
        Some(found) if !found.is_empty() => write(options, &explained, found, out),
        _ => write_nothing(options, &explained, out),
    }
}

fn explain(options: &Options, table: Table) -> Outcome<Explained> {
    let builder = options.explanation_builder(&table);
    let spinner = ProgressBar::new_spinner();
    let show = |progress: ExplanationProgress| {
        spinner.set_message(format!("looking for {}", progress.search()));
        ControlFlow::Continue(())
    };
    let points = (!table.has_gaps()).then(|| alike(&table)).transpose()?;
    let outcome = match &points {
        Some(points) => builder.compute_for_points(points, show),
        None => builder.compute_with_progress(table.rows(), show),
    };
    spinner.finish_and_clear();
    let found = match outcome {
        Err(Error::TooFewPoints { .. }) => None,
        outcome => Some(outcome?),
    };
    Ok(Explained {
        table,
        points,
        found,
    })
}

/// The geometry of the rows without a gap, if they are most of a `gappy` table and have any.
fn explain_whole_rows(options: &Options, gappy: &Explained) -> Outcome<Option<Explained>> {
    let whole_rows = gappy
        .table
        .rows()
        .filter(|row| !row.iter().any(|cell| cell.is_nan()))
        .count();
    let has_laws = gappy.found.as_ref().is_some_and(|found| !found.is_empty());
    if 2 * whole_rows <= gappy.table.lines().len() || (has_laws && gappy.table.names().len() > 3) {
        return Ok(None);
    }
    let explained = explain(
        options,
        read(options, options.reader().skip_bad_rows(true))?,
    )?;
    let is_geometry = explained
        .found
        .as_ref()
        .is_some_and(|found| found.best() != Best::Laws);
    Ok(is_geometry.then_some(explained))
}

/// The geometry of the columns x, y and perhaps z of a wider table, if no law has any other column. In two of them, only
/// a shape counts, since x and y are as often the names of any two quantities. Only a curved shape replaces a law.
fn explain_axes(options: &Options, whole: &Explained) -> Outcome<Option<Explained>> {
    let names = whole.table.names();
    let named = |axis: &str| names.iter().find(|name| name.eq_ignore_ascii_case(axis));
    let axes: Vec<&String> = ["x", "y", "z"].into_iter().map_while(named).collect();
    let Some(of_table) = whole
        .found
        .as_ref()
        .filter(|found| found.best() == Best::Laws)
    else {
        return Ok(None);
    };
    let is_in_axes = |law: &Law| law.columns().iter().all(|&j| axes.contains(&&names[j]));
    let are_apart = of_table
        .laws()
        .is_none_or(|laws| laws.iter().all(is_in_axes));
    if !are_apart || options.table || axes.len() < 2 || axes.len() == names.len() {
        return Ok(None);
    }
    // If no row has all of them, there is nothing more to try.
    let Ok(table) = read(
        options,
        options
            .reader()
            .columns(axes.iter().copied())
            .skip_bad_rows(true),
    ) else {
        return Ok(None);
    };
    let explained = explain(options, table)?;
    let is_telling = |kind: ShapeKind| match kind {
        ShapeKind::Line => false,
        ShapeKind::Plane => of_table.is_empty(),
        _ => true,
    };
    let is_geometry = |found: &Explanation| match found.best() {
        Best::Equations => found
            .shape()
            .is_some_and(|shape| is_telling(shape.kind()) && !shape.is_open()),
        Best::Pieces => axes.len() == 3 && of_table.is_empty(),
        _ => false,
    };
    Ok(explained
        .found
        .as_ref()
        .is_some_and(is_geometry)
        .then_some(explained))
}

fn write(
    options: &Options,
    explained: &Explained,
    found: &Explanation,
    out: &mut dyn Write,
) -> Outcome<()> {
    let table = &explained.table;
    let is_json = options.format == Format::Json;
    let mut keys = json!({});
    match (
        found.best(),
        found.laws(),
        found.pieces(),
        found.variety().zip(explained.points.as_ref()),
    ) {
        (Best::Laws, Some(laws), ..) => {
            laws::write_files(options, table, laws)?;
            if is_json {
                keys = laws::json(table, laws);
            } else {
                laws::write(options, table, laws, out)?;
            }
        }
        (Best::Pieces, _, Some(scene), _) => {
            pieces::write_files(options, table, scene)?;
            if is_json {
                keys = pieces::json(table, scene);
            } else {
                pieces::write(options.format, table, scene, out)?;
            }
        }
        (.., Some((variety, points))) => {
            let report =
                |variety| Report::new(options, table, points, variety, found.shape().cloned());
            equations::write_files(options, table, &report(variety))?;
            match options.format {
                Format::Json => keys["points"] = json!(points.count()),
                Format::Text => {
                    let short = found.short_variety().unwrap_or(variety);
                    let brief = report(short).brief();
                    writeln!(out, "{brief}")?;
                    if let Some(law) = in_whole_numbers(found, short) {
                        let equation = format!("{} ≈ 0", law.readable().display(table.names()));
                        if !brief.contains(&equation) {
                            writeln!(out, "Whole numbers fit as well: {equation}")?;
                        }
                    }
                }
                format => equations::write(format, &report(variety), out)?,
            }
        }
        _ => return Err("this kind of explanation is too new to be printed".into()),
    }
    if is_json {
        writeln!(out, "{}", all_keys(options, explained, found, keys)?)?;
    }
    if options.format == Format::Text {
        if found.depends_on_units() {
            writeln!(
                out,
                "Note: this takes the columns as coordinates in one unit. If they are not, say so with --table."
            )?;
        }
        writeln!(out, "\n{}", others(found))?;
    }
    Ok(())
}

/// The law that repeats the one equation of a `variety` with whole coefficients, for every row.
fn in_whole_numbers<'a>(found: &'a Explanation, variety: &Variety) -> Option<&'a Law> {
    let ([equation], [law]) = (variety.equations(), found.laws()?.laws()) else {
        return None;
    };
    let terms = equation.terms().map(|(term, _)| term);
    let has_same_terms = law.polynomial().terms().map(|(term, _)| term).eq(terms);
    let is_whole = law
        .polynomial()
        .terms()
        .all(|(_, coefficient)| coefficient.fract() == 0.0);
    (has_same_terms && is_whole && law.outliers().is_empty()).then_some(law)
}

/// The keys of equations, and over them those of the `best`.
fn all_keys(
    options: &Options,
    explained: &Explained,
    found: &Explanation,
    best: Value,
) -> Outcome<Value> {
    let table = &explained.table;
    // The equations of a scan are those of all its properties.
    let whole = table
        .position()
        .is_some()
        .then(|| {
            read(
                options,
                options.reader().position_only(false).skip_bad_rows(true),
            )
            .ok()
        })
        .flatten()
        .filter(|whole| whole.names() != table.names());
    let mut all = match (&whole, &explained.points, found.variety()) {
        (Some(whole), ..) => keys_of_equations(options, whole, &alike(whole)?)?,
        (None, Some(points), Some(variety)) => {
            Report::new(options, table, points, variety, None).json()
        }
        (None, Some(points), None) => keys_of_equations(options, table, points)?,
        (None, None, _) => json!({}),
    };
    for (key, value) in best.as_object().into_iter().flatten() {
        if whole.is_none() || key != "variables" {
            all[key] = value.clone();
        }
    }
    if whole.is_some() {
        all["position"] = json!(table.names());
    }
    all["shape"] = found
        .shape()
        .filter(|_| found.best() != Best::Pieces)
        .map(shape::json)
        .into();
    all["best"] = json!(found.best().to_string());
    Ok(all)
}

/// As far as the search for equations applies to these `points` of a `table`.
fn keys_of_equations(options: &Options, table: &Table, points: &EmpiricalPoints) -> Outcome<Value> {
    let stride = points.count().div_ceil(MOST_ROWS_FOR_KEYS);
    let some = (stride > 1 && table.position().is_none())
        .then(|| EmpiricalPoints::new(points.iter().step_by(stride), points.tolerance()))
        .transpose()?;
    let points = some.as_ref().unwrap_or(points);
    match Variety::builder().estimate_noise(true).compute(points) {
        Err(
            Error::TooFewPoints { .. }
            | Error::TooManyVariables { .. }
            | Error::MemoryBudget { .. },
        ) => Ok(json!({})),
        variety => Ok(Report::new(options, table, points, &variety?, None).json()),
    }
}

fn write_nothing(options: &Options, explained: &Explained, out: &mut dyn Write) -> Outcome<()> {
    let table = &explained.table;
    let found = explained.found.as_ref();
    let laws = found.and_then(Explanation::laws);
    if let Some(laws) = laws {
        laws::write_files(options, table, laws)?;
    }
    if options.format == Format::Json {
        let all = json!({
            "best": Best::Laws.to_string(),
            "points": table.lines().len(),
            "variables": table.names(),
            "laws": [],
            "log_laws": [],
            "ties": laws.map_or(&[][..], |laws| laws.ties()),
            "unconfirmed": laws.map_or(&[][..], |laws| laws.unconfirmed()),
            "equations": [],
            "dimension": table.names().len(),
            "pieces": [],
            "outliers": [],
            "noise": null,
            "shape": null,
        });
        writeln!(out, "{all}")?;
    }
    if options.format != Format::Text {
        return Ok(());
    }
    match laws {
        Some(laws) => writeln!(out, "{}", laws::text(table, laws, false))?,
        None => writeln!(
            out,
            "No law was sought, as the rows are too few or the columns too many."
        )?,
    }
    let advice = if found.and_then(Explanation::pieces).is_some() {
        "Nor does a curve or a surface stand out, among equations or pieces. --equations, --pieces or --shape KIND force one of those searches."
    } else {
        "The columns were taken as a table, in which distance means nothing. If they share a unit, --coordinates looks for shapes too; --equations or --pieces force one search."
    };
    writeln!(out, "Nothing found. {advice}")?;
    Ok(())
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
    let mut others = Vec::new();
    for (search, count) in counts
        .into_iter()
        .filter(|(search, _)| *search != found.best())
    {
        others.push(match count {
            None => format!("--{search}"),
            Some(0) => format!("--{search} (none)"),
            Some(count) => format!("--{search} ({count})"),
        });
    }
    let in_full = if found.short_variety().is_some() {
        " --equations shows these in full."
    } else {
        ""
    };
    format!("Other searches: {}.{in_full}", others.join(", "))
}
