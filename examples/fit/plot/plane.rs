//! Points and curves in the plane, with equal scales.

use std::ops::Range;

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;
use stable_border_basis::{Polynomial, Scalar};

use super::{Area, TITLE, label};
use crate::Outcome;
use crate::numbers::tick_labels;

pub type Place = (f64, f64);
pub type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;

/// Points that are this many times longer than wide would be a bare line with equal scales.
const ELONGATED: f64 = 100.0;

/// The cells of the grid that curves are traced on, along each side.
const CELLS: usize = 160;

/// The segments of the curve on which `polynomial` is zero, in variables less `origin`.
pub struct Curve<'a, T> {
    pub polynomial: &'a Polynomial<T>,
    pub origin: Place,
}

#[derive(Clone)]
pub struct Window([Range<f64>; 2]);

impl Window {
    fn around(places: impl Iterator<Item = Place> + Clone) -> Self {
        let range = |coordinate: fn(Place) -> f64| {
            let values = places.clone().map(coordinate);
            values.clone().fold(f64::INFINITY, f64::min)..values.fold(f64::NEG_INFINITY, f64::max)
        };
        Self([range(|place| place.0), range(|place| place.1)])
    }

    fn sides(&self) -> [f64; 2] {
        self.0.clone().map(|range| range.end - range.start)
    }

    fn with_sides(&self, sides: [f64; 2]) -> Self {
        let range = |j: usize| {
            let middle = self.0[j].start.midpoint(self.0[j].end);
            middle - sides[j] / 2.0..middle + sides[j] / 2.0
        };
        Self([range(0), range(1)])
    }

    fn is_elongated(&self) -> bool {
        let [width, height] = self.sides();
        width.max(height) > ELONGATED * width.min(height) && width.min(height) > 0.0
    }

    /// It holds the `places` with this `margin`, and the whole of a closed `curve` that is not much larger.
    pub fn new<T: Scalar>(
        places: &[Place],
        margin: [f64; 2],
        curve: Option<&Curve<'_, T>>,
    ) -> Outcome<Self> {
        let mut window = Self::around(places.iter().copied());
        let [width, height] = window.sides();
        let wider = window.with_sides(if window.is_elongated() {
            [3.0 * width, 3.0 * height]
        } else {
            [3.0 * width.max(height); 2]
        });
        let whole = curve
            .map_or(Vec::new(), |curve| curve.segments(&wider))
            .concat();
        let both = Self::around(places.iter().chain(&whole).copied());
        let is_inside = |j: usize| {
            let cell = wider.sides()[j] / CELLS as f64;
            both.0[j].start > wider.0[j].start + cell && both.0[j].end < wider.0[j].end - cell
        };
        if is_inside(0) && is_inside(1) {
            window = both;
        }
        let longest = window.sides().into_iter().fold(0.0, f64::max);
        let side = |j: usize| match (1.1 * window.sides()[j] + 2.0 * margin[j])
            .max(1e-9 * window.0[j].end.abs())
        {
            _ if window.sides()[j] == 0.0 && longest > 0.0 => 0.1 * longest,
            0.0 => 1.0,
            side => side,
        };
        match [side(0), side(1)] {
            sides if sides.iter().all(|side| (1e-150..1e150).contains(side)) => {
                Ok(window.with_sides(sides))
            }
            _ => Err("--plot cannot draw at this scale: rescale the points".into()),
        }
    }

    pub fn holds(&self, (x, y): Place) -> bool {
        self.0[0].contains(&x) && self.0[1].contains(&y)
    }

    /// The nearest place that is shown.
    pub fn clamp(&self, (x, y): Place) -> Place {
        (
            x.clamp(self.0[0].start, self.0[0].end),
            y.clamp(self.0[1].start, self.0[1].end),
        )
    }

    /// Draws the axes, after widening the window so that both have one scale.
    pub fn chart<'a, 'b>(
        &mut self,
        area: &'a Area<'b>,
        title: &str,
        names: &[String],
    ) -> Outcome<Chart<'a, 'b>> {
        let title = format!(
            "{title}{}",
            if self.is_elongated() {
                " (unequal scales)"
            } else {
                ""
            }
        );
        let (heading, rest) = area.split_vertically(34);
        heading.margin(10, 0, 0, 0).titled(&title, TITLE)?;
        let build = |window: &Self| {
            let mut builder = ChartBuilder::on(area);
            builder
                .margin(14)
                .margin_top(area.dim_in_pixel().1 - rest.dim_in_pixel().1)
                .x_label_area_size(40)
                .y_label_area_size(84);
            builder.build_cartesian_2d(window.0[0].clone(), window.0[1].clone())
        };
        if !self.is_elongated() {
            let (across, up) = build(self)?.plotting_area().dim_in_pixel();
            let pixels = [across, up].map(f64::from);
            let sides = self.sides();
            *self = self.with_sides(
                pixels.map(|length| length * (sides[0] / pixels[0]).max(sides[1] / pixels[1])),
            );
        }
        let mut chart = build(self)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .x_labels(6)
            .y_labels(6)
            .x_desc(label(&names[0]))
            .y_desc(label(&names[1]))
            .x_label_formatter(&tick_labels(&self.0[0]))
            .y_label_formatter(&tick_labels(&self.0[1]))
            .draw()?;
        Ok(chart)
    }
}

impl<T: Scalar> Curve<'_, T> {
    /// Marching squares: in each cell of a grid, joins the places where the sign changes on its edges.
    fn segments(&self, Window([xs, ys]): &Window) -> Vec<Vec<Place>> {
        let bits = self
            .polynomial
            .terms()
            .next()
            .map_or(53, |(_, leading)| leading.precision());
        let at = |range: &Range<f64>, i: usize| {
            range.start + (range.end - range.start) * i as f64 / CELLS as f64
        };
        let node = |i: usize| {
            let x = at(xs, i % (CELLS + 1));
            let y = at(ys, i / (CELLS + 1));
            let place = Some([x - self.origin.0, y - self.origin.1])
                .filter(|place| place.iter().all(|x| x.is_finite()));
            let value = place.and_then(|place| {
                self.polynomial
                    .evaluate(&place.map(|x| T::from_f64(x, bits)))
                    .ok()
            });
            (x, y, value.map_or(f64::NAN, |value| value.to_f64()))
        };
        let nodes: Vec<_> = (0..(CELLS + 1).pow(2)).map(node).collect();
        let mut segments = Vec::new();
        for i in (0..CELLS * (CELLS + 1)).filter(|i| i % (CELLS + 1) < CELLS) {
            let ring = [i, i + 1, i + CELLS + 2, i + CELLS + 1, i].map(|i| nodes[i]);
            let crossings = ring.windows(2).filter_map(|edge| {
                let (x, y, f) = edge[0];
                let (u, v, g) = edge[1];
                let t = f / (f - g);
                ((f < 0.0) != (g < 0.0) && t.is_finite())
                    .then_some((x + t * (u - x), y + t * (v - y)))
            });
            segments.extend(
                crossings
                    .collect::<Vec<_>>()
                    .chunks_exact(2)
                    .map(<[_]>::to_vec),
            );
        }
        segments
    }

    pub fn draw(
        &self,
        chart: &mut Chart<'_, '_>,
        window: &Window,
        colour: RGBColor,
    ) -> Outcome<()> {
        chart.draw_series(
            self.segments(window)
                .into_iter()
                .map(|ends| PathElement::new(ends, colour)),
        )?;
        Ok(())
    }
}

pub fn place<T: Scalar>(point: &[T]) -> Place {
    (point[0].to_f64(), point[1].to_f64())
}
