//! Walks through the examples in *Stable Border Bases for Ideals of Points*.

use stable_border_basis::{EmpiricalPoints, Result, StableOrderIdeal};

fn solve(csv: &str, tolerance: &str) -> Result<StableOrderIdeal> {
    let rows = csv
        .lines()
        .skip(1)
        .map(|line| line.split(',').collect::<Vec<_>>());
    let points = EmpiricalPoints::from_decimals(rows, [tolerance; 2], 53)?;
    StableOrderIdeal::builder()
        .measure_perturbations(true)
        .compute(&points)
}

fn main() -> Result<()> {
    let hyperbola = include_str!("../tests/data/hyperbola.csv");
    for (title, csv, tolerance) in [
        (
            "Almost aligned points",
            include_str!("../tests/data/line.csv"),
            "0.15",
        ),
        (
            "Points near an ellipse",
            include_str!("../tests/data/ellipse.csv"),
            "0.1",
        ),
        ("Points near a hyperbola", hyperbola, "0.25"),
        ("The same points", hyperbola, "0.2"),
    ] {
        let ideal = solve(csv, tolerance)?;
        println!("{title}, tolerance {tolerance}");
        for step in ideal.steps() {
            let ratio = step.perturbation.unwrap_or(step.bound);
            println!(
                "  {:<4} ‖ê‖/threshold = {ratio:7.3}  {:?}",
                step.term, step.decision
            );
        }
        println!("order ideal {}", ideal.order_ideal());
        match ideal.border_basis() {
            Ok(basis) => println!("{basis:.4}\n"),
            Err(reason) => println!("{reason}\n"),
        }
    }

    println!("Table 1: points near the unit circle, tolerance 0.01");
    for csv in [
        include_str!("../tests/data/circle-8.csv"),
        include_str!("../tests/data/circle-16.csv"),
        include_str!("../tests/data/circle-32.csv"),
        include_str!("../tests/data/circle-64.csv"),
    ] {
        let ideal = solve(csv, "0.01")?;
        let corners: Vec<_> = ideal.corners().iter().map(ToString::to_string).collect();
        println!(
            "{:4} terms, corners {}",
            ideal.order_ideal().terms().len(),
            corners.join(", ")
        );
    }
    Ok(())
}
