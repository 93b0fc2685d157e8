//! A [`Variety`]: format 2.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Checked, Format, decimals, doubles, numbers, require, stored_as};

use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::equations::quadrics::quadric::{KINDS, Quadric};
use crate::models::equations::variety::report::{DegreeTrial, Known, Stop};
use crate::models::equations::variety::result::Variety;
use crate::models::equations::variety::surface::{Projections, Surface};
use crate::models::equations::variety::uncertainty::ErrorBars;
use crate::models::frame::Frame;
use crate::numbers::scalar::{Magnitude, Scalar, check_precision};

const STOPS: [(Stop, &str); 6] = [
    (Stop::Span, "span"),
    (Stop::Dimension, "dimension"),
    (Stop::MaxDegree, "max_degree"),
    (Stop::TooFewPoints, "too_few_points"),
    (Stop::Work, "work"),
    (Stop::Cancelled, "cancelled"),
];

/// Words that may follow the reason for the stop, each after a blank.
const DEVIATIONS: &str = "deviations";
const UNCONVERGED: &str = "unconverged";
const UNSHORTENED: &str = "unshortened";

/// No scale of a column in any scalar needs a larger power of two.
const MAX_EXPONENT: u32 = 1 << 30;

#[derive(Serialize, Deserialize)]
pub(super) struct StoredPolynomial {
    pub terms: Vec<Vec<u32>>,
    coefficients: Vec<String>,
}

impl StoredPolynomial {
    pub fn new<T: Scalar>(f: &Polynomial<T>) -> Self {
        Self {
            terms: f
                .terms()
                .map(|(term, _)| term.exponents().to_vec())
                .collect(),
            coefficients: f.terms().map(|(_, c)| c.to_decimal()).collect(),
        }
    }

    pub fn polynomial<T: Scalar>(&self, variables: usize, bits: u32) -> Checked<Polynomial<T>> {
        require(self.terms.len() == self.coefficients.len(), "coefficients")?;
        Ok(Polynomial::new(
            variables,
            self.terms
                .iter()
                .cloned()
                .zip(numbers(&self.coefficients, bits)?),
        )?)
    }

    /// Its terms, which must be among the `monomials`, with these `coefficients`.
    fn load<T: Scalar>(
        &self,
        coefficients: &[String],
        monomials: &Monomials,
        bits: u32,
    ) -> Checked<Polynomial<T>> {
        let terms = self.terms.iter().cloned().map(PowerProduct::from);
        let are_known = terms
            .clone()
            .all(|term| monomials.index_of(&term).is_some());
        require(
            are_known && self.terms.len() == coefficients.len(),
            "coefficients",
        )?;
        Ok(Polynomial::new(
            monomials.variables(),
            terms.zip(numbers(coefficients, bits)?),
        )?)
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct StoredErrors {
    standard_errors: Vec<String>,
    correlation: Vec<String>,
    leaves_shape_open: bool,
}

impl StoredErrors {
    pub fn new<T: Scalar>(bars: &ErrorBars<T>) -> Self {
        Self {
            standard_errors: decimals(&bars.standard_errors),
            correlation: decimals(bars.correlation.as_slice()),
            leaves_shape_open: bars.is_open,
        }
    }

    pub fn load<T: Scalar>(&self, terms: usize, bits: u32) -> Checked<ErrorBars<T>> {
        require(
            self.standard_errors.len() == terms && self.correlation.len() == terms * terms,
            "error bars",
        )?;
        Ok(ErrorBars {
            standard_errors: numbers(&self.standard_errors, bits)?,
            correlation: nalgebra::DMatrix::from_vec(terms, terms, numbers(&self.correlation, 53)?),
            is_open: self.leaves_shape_open,
        })
    }
}

#[derive(Serialize, Deserialize)]
struct StoredQuadric {
    kind: String,
    centre: [Vec<String>; 2],
    semi_axes: [Vec<String>; 2],
    directions: Vec<Vec<String>>,
}

impl StoredQuadric {
    fn new(quadric: &Quadric) -> Self {
        Self {
            kind: quadric.kind.to_string(),
            centre: [decimals(&quadric.centre), decimals(&quadric.centre_errors)],
            semi_axes: [
                decimals(&quadric.semi_axes),
                decimals(&quadric.semi_axis_errors),
            ],
            directions: quadric
                .directions
                .iter()
                .map(|direction| decimals(direction))
                .collect(),
        }
    }

    fn load<T: Scalar>(self, frame: &Frame<T>, surface: &Surface<T>) -> Checked<Quadric> {
        let kind = KINDS.iter().find(|(_, name)| *name == self.kind);
        let mut quadric = Quadric {
            real_axes: Vec::new(),
            kind: kind.ok_or("the kind of the quadric is unknown")?.0,
            centre: doubles(&self.centre[0])?,
            centre_errors: doubles(&self.centre[1])?,
            semi_axes: doubles(&self.semi_axes[0])?,
            semi_axis_errors: doubles(&self.semi_axes[1])?,
            directions: self
                .directions
                .iter()
                .map(|direction| doubles(direction))
                .collect::<Checked<_>>()?,
        };
        let n = frame.centre.len();
        let axes = quadric.semi_axes.len();
        let is_whole = quadric.directions.len() == n
            && quadric
                .directions
                .iter()
                .all(|direction| direction.len() == n);
        require(
            is_whole
                && axes <= quadric.centre.len()
                && [0, n].contains(&quadric.centre.len())
                && surface.coefficients.len() == 1,
            "quadric",
        )?;
        require(
            quadric
                .centre
                .iter()
                .chain(&quadric.semi_axes)
                .chain(quadric.directions.iter().flatten())
                .all(|x| x.is_finite()),
            "quadric",
        )?;
        // The equation is zero at the end of a real axis, and twice its central value at that of another.
        let size = |length: f64, direction: &[f64]| {
            let number = |value: f64| T::from_f64(value, frame.bits());
            let parts = quadric.centre.iter().zip(direction);
            let end: Vec<T> = parts
                .map(|(&x, &d)| number(length) * &number(d) + &number(x))
                .collect();
            Magnitude::of(&surface.values(&frame.scaled_point(&end).collect::<Vec<_>>())[0])
        };
        let axes = quadric.semi_axes.iter().zip(&quadric.directions);
        quadric.real_axes = axes
            .map(|(&length, direction)| size(length, direction) < size(0.0, direction))
            .collect();
        Ok(quadric)
    }
}

#[derive(Serialize, Deserialize)]
struct StoredTrial {
    degree: u32,
    known: usize,
    found: usize,
    distance: String,
}

/// The equations in the coordinates of the search, for moving new points onto them.
#[derive(Serialize, Deserialize)]
struct StoredSurface {
    centre: Vec<String>,
    exponents: Vec<i32>,
    units: Vec<String>,
    resolution: String,
    log2_unit: String,
    floor: String,
    terms: Vec<Vec<u32>>,
    coefficients: Vec<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
struct StoredVariety {
    format: Format<2>,
    bits: u32,
    tolerance: Vec<String>,
    has_tolerance: bool,
    origin: Vec<String>,
    equations: Vec<StoredPolynomial>,
    /// The coefficients of the equations again, with more bits, if they come from spans.
    wide: Vec<Vec<String>>,
    error_bars: Vec<StoredErrors>,
    degrees_of_freedom: usize,
    quadric: Option<StoredQuadric>,
    dimension: usize,
    noise: Option<Vec<String>>,
    outliers: Vec<usize>,
    distances: Vec<String>,
    feet: Vec<String>,
    trials: Vec<StoredTrial>,
    stop: String,
    surface: StoredSurface,
}

impl StoredSurface {
    fn new<T: Scalar>(frame: &Frame<T>, surface: &Surface<T>) -> Self {
        let terms = surface.monomials.terms.iter();
        Self {
            centre: decimals(&frame.centre),
            exponents: frame.exponents.clone(),
            units: decimals(&frame.units),
            resolution: frame.resolution.to_decimal(),
            log2_unit: frame.unit.log2().to_decimal(),
            floor: surface.floor.to_decimal(),
            terms: terms.map(|term| term.exponents().to_vec()).collect(),
            coefficients: surface
                .coefficients
                .iter()
                .map(|coefficients| decimals(coefficients))
                .collect(),
        }
    }

    fn load<T: Scalar>(self, tolerance: Vec<T>, bits: u32) -> Checked<(Frame<T>, Surface<T>)> {
        let frame = Frame {
            centre: numbers(&self.centre, bits)?,
            exponents: self.exponents,
            units: doubles(&self.units)?,
            resolution: self.resolution.parse()?,
            unit: Magnitude::from_log2(self.log2_unit.parse()?),
            tolerance,
        };
        let n = frame.tolerance.len();
        let floor = self.floor.parse::<f64>()?;
        let lengths = [frame.centre.len(), frame.exponents.len(), frame.units.len()];
        let is_size = |size: &f64| size.is_finite() && *size > 0.0;
        let moving = frame.units.iter().filter(|unit| **unit != 0.0);
        let are_sizes = moving.chain([&frame.resolution, &floor]).all(is_size);
        require(
            lengths == [n; 3]
                && frame.unit.log2().is_finite()
                && frame
                    .exponents
                    .iter()
                    .all(|e| e.unsigned_abs() < MAX_EXPONENT)
                && are_sizes,
            "scales",
        )?;
        let terms = OrderIdeal::new(self.terms)?;
        let monomials = Monomials::new(terms.terms().iter().cloned());
        let is_whole = self
            .coefficients
            .iter()
            .all(|coefficients| coefficients.len() == monomials.len());
        let is_sorted = monomials.terms == terms.terms() && monomials.degree() > 0;
        require(terms.variables() == n && is_sorted && is_whole, "terms")?;
        let coefficients = self
            .coefficients
            .iter()
            .map(|coefficients| numbers(coefficients, bits));
        let surface = Surface {
            coefficients: coefficients.collect::<Checked<_>>()?,
            monomials,
            floor,
        };
        Ok((frame, surface))
    }
}

impl StoredVariety {
    fn new<T: Scalar>(variety: &Variety<T>) -> Self {
        let trial = |trial: &DegreeTrial| StoredTrial {
            degree: trial.degree,
            known: trial.known,
            found: trial.found,
            distance: trial.distance.to_decimal(),
        };
        let stop = STOPS
            .iter()
            .map(|&(stop, name)| (stop == variety.stop, name));
        let remarks = [
            (variety.known == Known::Deviations, DEVIATIONS),
            (!variety.converged, UNCONVERGED),
            (variety.shortening_given_up, UNSHORTENED),
        ];
        let words: Vec<_> = stop
            .chain(remarks)
            .filter_map(|(holds, word)| holds.then_some(word))
            .collect();
        Self {
            format: Format::new(),
            bits: variety.frame.bits(),
            tolerance: decimals(&variety.frame.tolerance),
            has_tolerance: variety.known == Known::Tolerance,
            origin: decimals(&variety.origin),
            equations: variety
                .equations
                .iter()
                .map(StoredPolynomial::new)
                .collect(),
            wide: (variety
                .wide
                .iter()
                .map(|f| f.terms().map(|(_, c)| c.to_decimal()).collect()))
            .collect(),
            error_bars: variety.error_bars.iter().map(StoredErrors::new).collect(),
            degrees_of_freedom: variety.freedom,
            quadric: variety.quadric.as_ref().map(StoredQuadric::new),
            dimension: variety.dimension,
            noise: variety.noise.as_deref().map(decimals),
            outliers: variety.outliers.clone(),
            distances: decimals(&variety.projections.distances),
            feet: decimals(&variety.projections.feet),
            trials: variety.trials.iter().map(trial).collect(),
            stop: words.join(" "),
            surface: StoredSurface::new(&variety.frame, &variety.surface),
        }
    }

    fn load<T: Scalar>(self) -> Checked<Variety<T>> {
        let bits = self.bits;
        let n = self.tolerance.len();
        let r = self.equations.len();
        check_precision::<T>(bits)?;
        let count = self.distances.len();
        require(n > 0 && self.origin.len() == n, "origin")?;
        require(self.surface.coefficients.len() == r, "number")?;
        let codimension = n.checked_sub(self.dimension);
        require(
            codimension.is_some_and(|c| (r.min(1)..=r).contains(&c)),
            "dimension",
        )?;
        require(
            self.noise.as_ref().map(Vec::len) == (r > 0).then_some(n),
            "noise",
        )?;
        require(count > 0 && self.feet.len() == count * n, "feet")?;
        let is_rising = self.outliers.is_sorted_by(|a, b| a < b);
        require(is_rising && self.outliers.last() < Some(&count), "outliers")?;
        let distances = doubles(&self.distances)?;
        require(
            distances.iter().all(|distance| *distance >= 0.0),
            "distances",
        )?;

        require(
            [self.wide.len(), self.error_bars.len()]
                .iter()
                .all(|count| [0, r].contains(count)),
            "number",
        )?;
        let trial = |stored: StoredTrial| -> Checked<DegreeTrial> {
            Ok(DegreeTrial {
                degree: stored.degree,
                known: stored.known,
                found: stored.found,
                distance: stored.distance.parse()?,
            })
        };
        let words: Vec<&str> = self.stop.split(' ').collect();
        let stop = STOPS.iter().find(|(_, name)| *name == words[0]);
        let is_remark = |word| [DEVIATIONS, UNCONVERGED, UNSHORTENED].contains(word);
        require(words[1..].iter().all(is_remark), "stop")?;
        let (frame, surface) = self.surface.load(numbers(&self.tolerance, bits)?, bits)?;
        let wide_bits = frame.shifting_bits(surface.monomials.degree());
        Ok(Variety {
            origin: numbers(&self.origin, bits)?,
            equations: (self
                .equations
                .iter()
                .map(|f| f.load(&f.coefficients, &surface.monomials, bits)))
            .collect::<Checked<_>>()?,
            wide: (self
                .equations
                .iter()
                .zip(&self.wide)
                .map(|(f, coefficients)| f.load(coefficients, &surface.monomials, wide_bits)))
            .collect::<Checked<_>>()?,
            error_bars: (self
                .equations
                .iter()
                .zip(&self.error_bars)
                .map(|(f, bars)| bars.load(f.terms.len(), bits)))
            .collect::<Checked<_>>()?,
            freedom: self.degrees_of_freedom,
            quadric: (self.quadric.map(|quadric| quadric.load(&frame, &surface))).transpose()?,
            dimension: self.dimension,
            noise: self.noise.map(|noise| numbers(&noise, bits)).transpose()?,
            projections: Projections {
                variables: n,
                feet: numbers(&self.feet, bits)?,
                distances,
            },
            outliers: self.outliers,
            known: if self.has_tolerance {
                Known::Tolerance
            } else if words.contains(&DEVIATIONS) {
                Known::Deviations
            } else {
                Known::Ratios
            },
            converged: !words.contains(&UNCONVERGED),
            shortening_given_up: words.contains(&UNSHORTENED),
            trials: self.trials.into_iter().map(trial).collect::<Checked<_>>()?,
            stop: stop.ok_or("the reason for the stop is unknown")?.0,
            frame,
            surface,
        })
    }
}

stored_as!(Variety: StoredVariety from StoredVariety);
