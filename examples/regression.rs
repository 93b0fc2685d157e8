//! Fits noisy values on a ring, and predicts with error bars. Run it with `cargo run --release --example regression`.

use stable_border_basis::{PolynomialFit, Result};

fn main() -> Result<()> {
    let temperature = |[x, y]: [f64; 2]| 20.0 + (2.0 * x).sin() * y.exp();
    let mut rng = fastrand::Rng::with_seed(1);
    let mut sensors = Vec::new();
    let mut readings = Vec::new();
    for _ in 0..400 {
        let radius = 0.7 + 0.3 * rng.f64();
        let angle = std::f64::consts::TAU * rng.f64();
        let sensor = [radius * angle.cos(), radius * angle.sin()];
        sensors.push(sensor);
        readings.push(temperature(sensor) + 0.1 * (rng.f64() - 0.5));
    }

    let fit = PolynomialFit::new(&sensors, &readings)?;
    println!(
        "degree {}, with {} terms",
        fit.degree(),
        fit.order_ideal().len()
    );

    let new = [[0.6, 0.6], [-0.8, 0.1], [0.0, 0.0]];
    let values = fit.evaluate(new)?;
    let errors = fit.standard_errors(new)?;
    let unsupported = fit.unsupported(new)?;
    for (index, point) in new.into_iter().enumerate() {
        let warning = if unsupported.contains(&index) {
            ", outside the data"
        } else {
            ""
        };
        let truth = temperature(point);
        println!(
            "{point:?}: {:.3} ± {:.3} (true {truth:.3}){warning}",
            values[index], errors[index]
        );
    }
    Ok(())
}
