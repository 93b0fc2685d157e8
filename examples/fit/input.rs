//! Points from a plain, comma-separated UTF-8 file.

use std::path::Path;

use csv::{ReaderBuilder, StringRecord, Trim};
use stable_border_basis::{EmpiricalPoints, Error, PowerProduct, Scalar};

use crate::Outcome;

pub struct Table<T> {
    pub names: Vec<String>,
    pub points: EmpiricalPoints<T>,
}

impl<T: Scalar> Table<T> {
    pub fn read(path: &Path, tolerance: &[String], bits: u32) -> Outcome<Self> {
        let file = path.display();
        let reader = ReaderBuilder::new()
            .has_headers(false)
            .flexible(true)
            .trim(Trim::All)
            .from_path(path);
        let mut records = reader
            .map_err(|error| format!("{file}: {error}"))?
            .into_records();
        let first = records
            .next()
            .ok_or_else(|| format!("{file}: {}", Error::NoPoints))?;
        let first = first.map_err(|error| format!("{file}: {error}; save it as UTF-8"))?;

        // A first line with any number in it is data, so that a typo there drops no point.
        let is_header = !first
            .iter()
            .any(|cell| cell.replace('−', "-").parse::<f64>().is_ok() || is_mangled_number(cell));
        let name = |(j, cell): (usize, &str)| {
            if is_header && !cell.is_empty() {
                return cell.to_owned();
            }
            PowerProduct::from(
                (0..first.len())
                    .map(|i| u32::from(i == j))
                    .collect::<Vec<_>>(),
            )
            .to_string()
        };
        let tolerance = match tolerance {
            [one] => vec![one.clone(); first.len()],
            each => each.to_vec(),
        };

        let (mut line, mut unreadable) = (0, None);
        let data = (!is_header)
            .then(|| Ok(first.clone()))
            .into_iter()
            .chain(records);
        let blank = |record: &StringRecord| record.len() == 1 && record[0].is_empty();
        let data = data.filter(|record| !record.as_ref().is_ok_and(blank));
        let rows = data.map_while(|record| {
            let record: StringRecord = record.map_err(|error| unreadable = Some(error)).ok()?;
            line = record.position().map_or(0, csv::Position::line);
            if is_header && record.len() != first.len() {
                let message = format!(
                    "line {line} has {} cells, but the header has {}",
                    record.len(),
                    first.len()
                );
                unreadable = Some(std::io::Error::other(message).into());
                return None;
            }
            Some(record.iter().map(String::from).collect::<Vec<_>>())
        });
        let points = EmpiricalPoints::from_decimals(rows, tolerance, bits);
        match (unreadable, points) {
            (Some(error), _) => Err(format!("{file}: {error}; expected comma-separated UTF-8").into()),
            (_, Err(error @ (Error::InvalidCoordinate { .. } | Error::RaggedRow { .. }))) => {
                Err(format!("{file}, line {line}: data {error}; expected decimal numbers separated by commas").into())
            }
            (_, points) => Ok(Self { points: points?, names: first.iter().enumerate().map(name).collect() }),
        }
    }
}

fn is_mangled_number(cell: &str) -> bool {
    cell.trim_start_matches(['+', '-', '.'])
        .starts_with(|c: char| c.is_ascii_digit())
        && !cell.contains(char::is_alphabetic)
}
