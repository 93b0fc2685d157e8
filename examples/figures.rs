//! Prints the last benchmark run in units of G, and draws `docs/time.svg` from it.

use std::error::Error;
use std::fs;
use std::path::Path;

use plotters::prelude::*;
use serde_json::Value;

type Outcome<T> = Result<T, Box<dyn Error>>;

fn main() -> Outcome<()> {
    let times = times(Path::new("target/criterion"))
        .map_err(|error| format!("run `cargo bench --features mpfr` first: {error}"))?;
    let seconds = |id: &str| {
        times
            .iter()
            .find(|(name, _)| name == id)
            .map(|&(_, time)| time)
    };
    let unit = seconds("G/faer").ok_or("the run has no G")?;
    for (name, time) in &times {
        println!("{name:32} {:12.3} ms {:10.4} G", time * 1e3, time / unit);
    }

    let area = SVGBackend::new("docs/time.svg", (640, 420)).into_drawing_area();
    area.fill(&WHITE)?;
    let mut chart = ChartBuilder::on(&area)
        .margin(16)
        .x_label_area_size(40)
        .y_label_area_size(60)
        .build_cartesian_2d((8.0..1024.0).log_scale().base(2.0), (1e-5..1e2).log_scale())?;
    chart
        .configure_mesh()
        .max_light_lines(0)
        .x_desc("points on the circle")
        .y_desc("seconds")
        .x_label_formatter(&|count| format!("{count:.0}"))
        .y_label_formatter(&|time| format!("{time:.0e}"))
        .draw()?;
    for (name, colour) in [
        ("dense 1024 bits", BLACK),
        ("1024 bits, MPFR", MAGENTA),
        ("1024 bits", RED),
        ("f64", BLUE),
    ] {
        let counts = (3..=10).map(|power| 1 << power);
        let line = counts.filter_map(|count| {
            Some((
                f64::from(count),
                seconds(&format!("circle-{count}/{name}"))?,
            ))
        });
        chart
            .draw_series(LineSeries::new(line, colour.filled()).point_size(3))?
            .label(name)
            .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], colour));
    }
    chart
        .configure_series_labels()
        .position(SeriesLabelPosition::LowerRight)
        .background_style(WHITE)
        .draw()?;
    Ok(area.present()?)
}

/// Each benchmark's name and median time in seconds.
fn times(folder: &Path) -> Outcome<Vec<(String, f64)>> {
    let mut times = Vec::new();
    for group in fs::read_dir(folder)? {
        for benchmark in fs::read_dir(group?.path())? {
            let run = benchmark?.path().join("new");
            let read = |file| serde_json::from_slice::<Value>(&fs::read(run.join(file)).ok()?).ok();
            if let (Some(about), Some(estimates)) = (read("benchmark.json"), read("estimates.json"))
            {
                let name = about["full_id"].as_str().ok_or("a benchmark has no name")?;
                let nanoseconds = estimates["median"]["point_estimate"]
                    .as_f64()
                    .ok_or("a benchmark has no median")?;
                times.push((name.to_owned(), nanoseconds * 1e-9));
            }
        }
    }
    times.sort_by(|a, b| a.0.cmp(&b.0));
    Ok(times)
}
