//! A polynomial with as many digits as its zero set needs at the points, and no more.

use std::fmt;

use dashu_float::DBig;

use super::Polynomial;
use super::display::write_sum;
use crate::algebra::power_product::PowerProduct;
use crate::error::Result;
use crate::numbers::scalar::{Magnitude, Scalar, WideFloat, exact, meant, widened};
use crate::points::{EmpiricalPoints, Extent, sample};

/// Rounding moves the zero set by at most this share of the noise.
const SHARE: f64 = 0.05;

/// Near a node no digits would do, so a slope counts as at least this share of the typical one.
const NODE: f64 = 0.02;

/// The points that the digits are chosen for, beside the outermost ones on each axis.
const SAMPLE: usize = 256;

/// Shifted variables must save this share of the digits, to make up for their brackets.
const SAVING: f64 = 0.25;

/// A tolerance is taken to be this many standard deviations.
const DEVIATIONS: f64 = 3.0;

/// A distance below this many roundoffs of the extent of the points is no noise.
const ROUNDING: f64 = 16384.0;

/// The number of zeros or nines that make a run, and of the digits after it that may be dropped.
const RUN: u8 = 4;

/// A polynomial as text that can be typed back in. At the points, its zero set is within a twentieth
/// of the noise of the true one. Far from the origin it is in shifted variables, if that is shorter.
///
/// ```
/// use stable_border_basis::Variety;
///
/// let circle = (0..20).map(f64::from).map(|t| [548031.0 + 2.0 * t.cos(), 2.0 * t.sin()]);
/// let text = Variety::fit(circle)?.readable()[0].display(&["east", "y"]).to_string();
/// assert_eq!(text, "(east − 548031)² + y² − 4");
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq)]
pub struct Readable {
    /// What each variable is measured from, with its sign.
    origin: Vec<Option<String>>,
    /// Each term, whether it is subtracted, and its factor.
    summands: Vec<(PowerProduct, bool, String)>,
}

/// The points that a polynomial is written for.
pub(crate) struct Setting {
    centre: Vec<WideFloat>,
    origin: Vec<WideFloat>,
    spreads: Vec<Magnitude>,
    /// Less the centre, in spreads.
    places: Vec<Vec<f64>>,
    /// The least distance, in spreads, that the scalar of the points resolves on each axis.
    resolutions: Vec<Magnitude>,
}

/// The bits that outlast the cancellation when numbers of so many `bits` are shifted by `remoteness` spreads.
pub(crate) fn shifting_bits(bits: u32, remoteness: Magnitude, degree: u64) -> u32 {
    let lost = degree.saturating_mul(remoteness.exponent().max(0) as u64 + 2);
    lost.saturating_add(u64::from(bits) + 64)
        .min((*WideFloat::PRECISIONS.end()).into()) as u32
}

impl Setting {
    pub fn new<T: Scalar>(points: &EmpiricalPoints<T>, degree: u64) -> Self {
        let (extents, mut chosen) = (points.extents(), sample(points.count(), SAMPLE));
        for j in 0..points.variables() {
            let coordinate = |p: usize| &points.point(p)[j];
            let extreme = |wins: fn(&T, &T) -> bool| {
                (0..points.count()).fold(0, |a, b| {
                    if wins(coordinate(b), coordinate(a)) {
                        b
                    } else {
                        a
                    }
                })
            };
            chosen.extend([extreme(T::lt), extreme(T::gt)]);
        }
        let spread = |extent: &Extent<T>| match extent.spread > Magnitude::ZERO {
            true => Magnitude::ONE.shifted(extent.spread.exponent()),
            false => Magnitude::ONE.shifted(Magnitude::of(&extent.centre).exponent()),
        };
        let spreads: Vec<_> = extents.iter().map(spread).collect();
        let place = |p: usize| {
            let parts = points.point(p).iter().zip(&extents).zip(&spreads);
            let scaled = |x: &T, spread: &Magnitude| x.clone().shifted(-spread.exponent());
            parts
                .map(|((x, extent), spread)| {
                    (scaled(x, spread) - &scaled(&extent.centre, spread)).to_f64()
                })
                .collect()
        };
        let resolution = |(extent, &spread): (&Extent<T>, &Magnitude)| {
            let own = Magnitude::of(&extent.centre) / spread * (1.0 / SHARE);
            (Magnitude::ONE * ROUNDING + own) * Magnitude::roundoff(points.precision())
        };
        let remoteness = extents
            .iter()
            .zip(&spreads)
            .map(|(extent, &spread)| Magnitude::of(&extent.centre) / spread);
        let bits = shifting_bits(
            points.precision(),
            remoteness.fold(Magnitude::ZERO, Magnitude::max),
            degree,
        );
        Self {
            centre: extents
                .iter()
                .map(|extent| widened(&extent.centre, bits))
                .collect(),
            origin: extents
                .iter()
                .map(|extent| widened(&extent.origin(), bits))
                .collect(),
            places: chosen.into_iter().map(place).collect(),
            resolutions: extents.iter().zip(&spreads).map(resolution).collect(),
            spreads,
        }
    }

    pub fn bits(&self) -> u32 {
        self.centre[0].precision()
    }

    /// At each point, the size of `f` and those of its derivatives by the variables in spreads.
    fn sizes(&self, f: &Polynomial<WideFloat>) -> Result<Vec<(Magnitude, Vec<Magnitude>)>> {
        let centred = f.shifted(&self.centre)?;
        let size = |term: &PowerProduct| {
            (term.factors()).fold(Magnitude::ONE, |size, (j, a)| {
                size * self.spreads[j].pow(a.into())
            })
        };
        let largest = (centred
            .terms()
            .map(|(term, c)| size(term) * Magnitude::of(c)))
        .fold(Magnitude::ZERO, Magnitude::max);
        let scaled = |(term, c): (&PowerProduct, &WideFloat)| {
            let coefficient = crate::numbers::scalar::narrowed::<_, f64>(
                c,
                53,
                size(term).exponent() - largest.exponent(),
            );
            (term.factors().collect::<Vec<_>>(), coefficient)
        };
        let terms: Vec<_> = centred.terms().map(scaled).collect();
        let at = |place: &Vec<f64>| {
            let (mut value, mut gradient) = (0.0, vec![0.0; place.len()]);
            for (factors, coefficient) in &terms {
                let product = |lowered: Option<usize>| -> f64 {
                    let power = |&(j, a): &(usize, u32)| {
                        place[j].powi(a as i32 - i32::from(Some(j) == lowered))
                    };
                    coefficient * factors.iter().map(power).product::<f64>()
                };
                value += product(None);
                factors
                    .iter()
                    .for_each(|&(j, a)| gradient[j] += f64::from(a) * product(Some(j)));
            }
            let size = |part: &f64| Magnitude::of(part).shifted(largest.exponent());
            (size(&value), gradient.iter().map(size).collect())
        };
        Ok(self.places.iter().map(at).collect())
    }

    /// `f` is in the plain variables, and `noise` is the standard deviation on each axis. If it
    /// `is_bound`, the noise is only known to be no larger, and the distances from `f` tell more.
    pub fn write(
        &self,
        f: &Polynomial<WideFloat>,
        noise: &[Magnitude],
        is_bound: bool,
    ) -> Result<Readable> {
        let sizes = self.sizes(f)?;
        let slopes = |noise: &[Magnitude]| -> Vec<Magnitude> {
            let slope = |gradient: &Vec<Magnitude>| {
                Magnitude::norm(gradient.iter().zip(noise).map(|(&g, &n)| g * n))
            };
            sizes.iter().map(|(_, gradient)| slope(gradient)).collect()
        };
        let mut noise: Vec<_> = noise
            .iter()
            .zip(&self.spreads)
            .map(|(&noise, &spread)| noise / spread)
            .collect();
        if is_bound {
            let values = Magnitude::norm(sizes.iter().map(|(value, _)| *value));
            let floor = Magnitude::norm(slopes(&self.resolutions)).max(Magnitude::norm(slopes(
                &vec![Magnitude::roundoff(53) * ROUNDING; noise.len()],
            )));
            let share = values / Magnitude::norm(slopes(&noise));
            if values > floor && share < Magnitude::ONE {
                noise.iter_mut().for_each(|noise| *noise = *noise * share);
            }
        }
        // The rounding of one far axis shows as noise on all of them.
        let is_exact =
            Magnitude::norm(slopes(&noise)) <= Magnitude::norm(slopes(&self.resolutions));
        (noise.iter_mut().zip(&self.resolutions))
            .for_each(|(noise, &least)| *noise = noise.max(least));
        let slopes = slopes(&noise);
        let mut sorted = slopes.clone();
        // Powers overflow at a point that is far from all the others.
        sorted.retain(|slope| *slope < Magnitude::INFINITY);
        sorted.sort_by(|a, b| a.partial_cmp(b).unwrap_or(std::cmp::Ordering::Equal));
        let typical = sorted.get(sorted.len() / 2).unwrap_or(&Magnitude::ZERO);
        let least = *typical * if is_exact { 1.0 } else { NODE };
        let allowed: Vec<_> = slopes
            .iter()
            .map(|slope| slope.max(least) * SHARE)
            .collect();

        let zero = vec![WideFloat::from_f64(0.0, self.bits()); self.origin.len()];
        let plain = self.rounded(f, &zero, &allowed, is_exact);
        if self.origin == zero {
            return Ok(plain);
        }
        let shifted = self.rounded(&f.shifted(&self.origin)?, &self.origin, &allowed, is_exact);
        let is_shorter = (shifted.digits() as f64) < (1.0 - SAVING) * plain.digits() as f64;
        Ok(if is_shorter { shifted } else { plain })
    }

    /// `f`, which is in the variables less `origin`, changed by at most `allowed` at each point.
    fn rounded(
        &self,
        f: &Polynomial<WideFloat>,
        origin: &[WideFloat],
        allowed: &[Magnitude],
        is_exact: bool,
    ) -> Readable {
        let offset = |j: usize| {
            (
                Magnitude::of(&(self.centre[j].clone() - &origin[j])) / self.spreads[j],
                self.centre[j] < origin[j],
            )
        };
        let offsets: Vec<_> = (0..origin.len()).map(offset).collect();
        let coordinate = |(j, u): (usize, &f64)| {
            let (size, is_negative) = offsets[j];
            let sum = u + size.to_f64() * if is_negative { -1.0 } else { 1.0 };
            self.spreads[j]
                * if sum.is_finite() {
                    Magnitude::of(&sum)
                } else {
                    size
                }
        };
        let places: Vec<Vec<_>> = (self.places.iter())
            .map(|place| place.iter().enumerate().map(coordinate).collect())
            .collect();
        let summand = |(i, (term, coefficient)): (usize, (&PowerProduct, &WideFloat))| {
            let factors: Vec<_> = term.factors().collect();
            let room = |(place, &allowed): (&Vec<Magnitude>, &Magnitude)| {
                (factors.iter()).fold(allowed, |room, &(j, a)| room / place[j].pow(a.into()))
            };
            let rooms = places
                .iter()
                .zip(allowed)
                .map(room)
                .filter(|room| *room < Magnitude::INFINITY);
            // Each coefficient is off by half a step at most, and the terms share what is allowed.
            let size = Magnitude::of(coefficient);
            let step = rooms
                .reduce(Magnitude::min)
                .map_or(size * 1e-6, |room| room * (2.0 / f.terms().len() as f64));
            let step = step.max(size * Magnitude::roundoff(self.bits() - 32));
            let value = exact(&coefficient.to_decimal()).filter(|_| size > Magnitude::ZERO)?;
            let to = |step: Magnitude| {
                let digits = (size.decade() - step.decade() + 1).max(1) as usize;
                (i == 0 || size > step * 0.5)
                    .then(|| (value.clone().with_precision(digits).value(), digits))
            };
            // In exact data, a short decimal that ends in a run of zeros and then rounding error is meant.
            let snapped = match is_exact.then(|| to(step * 10f64.powi(RUN.into()))) {
                Some(None) => return None,
                Some(Some((coarse, digits))) => Some(coarse)
                    .filter(|coarse| coarse.repr().digits() + usize::from(RUN) <= digits),
                None => None,
            };
            let text = short(&snapped.or_else(|| Some(to(step)?.0))?);
            Some((
                term.clone(),
                text.starts_with('-'),
                text.trim_start_matches('-').to_owned(),
            ))
        };
        let shift = |origin: &WideFloat| {
            exact(&meant(origin))
                .filter(|origin| *origin != DBig::ZERO)
                .map(|origin| short(&origin))
        };
        Readable {
            origin: origin.iter().map(shift).collect(),
            summands: f.terms().enumerate().filter_map(summand).collect(),
        }
    }
}

/// Without trailing zeros, and with an exponent only where that saves many.
fn short(value: &DBig) -> String {
    let (exponent, digits) = (value.repr().exponent(), value.repr().digits() as isize);
    let value = value.clone().with_precision(0).value();
    if exponent > 6 || exponent + digits < -4 {
        format!("{value:e}")
    } else {
        value.to_string()
    }
}

impl Readable {
    fn digits(&self) -> usize {
        let origins = self.origin.iter().flatten().map(|origin| origin.len() / 2);
        self.summands
            .iter()
            .map(|(_, _, factor)| factor.len())
            .chain(origins)
            .sum()
    }

    /// Shows it with these variable names; see [`PowerProduct::display`].
    #[must_use]
    pub fn display<S: AsRef<str>>(&self, names: &[S]) -> impl fmt::Display + use<S> {
        let name = |(j, origin): (usize, &Option<String>)| {
            let default = || PowerProduct::default_name(j, self.origin.len());
            let name = names
                .get(j)
                .map_or_else(default, |name| name.as_ref().to_owned());
            match origin
                .as_deref()
                .map(|origin| origin.strip_prefix('-').ok_or(origin))
            {
                Some(Ok(size)) => format!("({name} + {size})"),
                Some(Err(size)) => format!("({name} − {size})"),
                None => name,
            }
        };
        let names: Vec<String> = self.origin.iter().enumerate().map(name).collect();
        let summands = self.summands.iter().map(|(term, negative, factor)| {
            (
                term,
                *negative,
                (factor != "1" || term.degree() == 0).then(|| factor.clone()),
            )
        });
        write_sum(summands, &names)
    }
}

impl fmt::Display for Readable {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.display::<&str>(&[]).fmt(f)
    }
}

impl<T: Scalar> Polynomial<T> {
    /// This polynomial with the digits that its zero set needs at the `points`. The noise is taken
    /// from their distances, and as a third of their tolerance at most.
    ///
    /// ```
    /// use stable_border_basis::{EmpiricalPoints, Polynomial};
    ///
    /// let line = Polynomial::new(2, [([1, 0], 1.0), ([0, 1], -0.333333), ([0, 0], 1e-9)])?;
    /// let points = EmpiricalPoints::new([[0.1, 0.0], [1.0, 3.3], [2.1, 6.0]], [0.3, 0.3])?;
    /// assert_eq!(line.readable(&points)?.to_string(), "x − 0.3333y");
    /// # Ok::<(), stable_border_basis::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// If the points have other variables, or a coefficient is not finite.
    pub fn readable<W: Scalar>(&self, points: &EmpiricalPoints<W>) -> Result<Readable> {
        PowerProduct::one(points.variables()).check_variables(self.variables)?;
        self.check_finite(&T::from_f64(0.0, 53))?;
        let setting = Setting::new(points, self.degree());
        let noise = points
            .tolerance()
            .iter()
            .map(|tolerance| Magnitude::of(tolerance) * DEVIATIONS.recip());
        setting.write(
            &self.widened(setting.bits()),
            &noise.collect::<Vec<_>>(),
            true,
        )
    }

    /// The very same coefficients, with at least so many `bits`.
    pub(crate) fn widened(&self, bits: u32) -> Polynomial<WideFloat> {
        let widen = |(term, c): &(std::sync::Arc<PowerProduct>, T)| {
            (
                term.clone(),
                crate::numbers::scalar::narrowed(c, bits.max(c.precision()), 0),
            )
        };
        Polynomial::from_distinct(self.variables, self.terms.iter().map(widen).collect())
    }

    /// The decimals that the coefficients stand for, at so many `bits`.
    pub(crate) fn with_decimals(&self, bits: u32) -> Polynomial<WideFloat> {
        let widen =
            |(term, c): &(std::sync::Arc<PowerProduct>, T)| (term.clone(), widened(c, bits));
        Polynomial::from_distinct(self.variables, self.terms.iter().map(widen).collect())
    }
}
