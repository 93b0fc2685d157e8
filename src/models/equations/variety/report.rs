//! What a search for equations tells about itself.

use std::fmt;

use crate::models::noise::PointNoise;
use crate::points::TOLERANCE;

/// How well one degree fitted.
///
/// ```
/// use stable_border_basis::Variety;
///
/// let parabola = (0..30).map(|i| f64::from(i) / 10.0).map(|x| [x, x * x]);
/// let variety = Variety::fit(parabola)?;
/// let [line, conic] = variety.trials() else { panic!("two degrees are tried") };
/// assert!(line.distance() > 0.1 && conic.distance() < 1e-12);
/// assert_eq!((conic.degree(), conic.found()), (2, 1));
/// # Ok::<(), stable_border_basis::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct DegreeTrial {
    pub(crate) degree: u32,
    pub(crate) known: usize,
    pub(crate) distance: f64,
    pub(crate) found: usize,
}

impl DegreeTrial {
    pub(crate) fn new(degree: u32, known: usize, distance: f64) -> Self {
        Self {
            degree,
            known,
            distance,
            found: 0,
        }
    }

    /// The degree.
    #[must_use]
    pub fn degree(&self) -> u32 {
        self.degree
    }

    /// The number of equations that were known. The trial was made on their zero set.
    #[must_use]
    pub fn known(&self) -> usize {
        self.known
    }

    /// The root mean square distance from the best single polynomial, to first order and without
    /// outliers. It is raised by what the free coefficients take away, so that degrees compare.
    #[must_use]
    pub fn distance(&self) -> f64 {
        self.distance
    }

    /// The number of equations that this trial added.
    #[must_use]
    pub fn found(&self) -> usize {
        self.found
    }
}

/// What the user has said of the noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Known {
    /// Only its ratios between columns and points.
    Ratios,
    Tolerance,
    Deviations,
}

impl Known {
    /// From the `noise` of each point, if they have any, and whether the size of the noise `is_unknown`.
    pub fn of(noise: Option<&PointNoise>, is_unknown: bool) -> Self {
        match noise {
            Some(noise) if noise.are_deviations() => Self::Deviations,
            _ if is_unknown => Self::Ratios,
            _ => Self::Tolerance,
        }
    }

    /// A tolerance as a multiple of what was stated, unless that is only ratios.
    pub fn tolerances(self) -> Option<f64> {
        match self {
            Self::Ratios => None,
            Self::Tolerance => Some(1.0),
            Self::Deviations => Some(TOLERANCE),
        }
    }
}

/// Why a search for equations went no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stop {
    /// The zero set is a curve or less. More equations would only pick out points.
    Dimension,
    /// It reached the builder's maximum degree.
    MaxDegree,
    /// The next degree has so many terms that any points would satisfy one of its polynomials.
    TooFewPoints,
    /// The next degree is more work than a search does unasked. A maximum degree overrides this.
    Work,
    /// A span was given, so there was no search.
    Span,
    /// The observer cancelled it.
    Cancelled,
}

impl fmt::Display for Stop {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Dimension => "more equations would only pick out points",
            Self::MaxDegree => "that is the maximum degree",
            Self::TooFewPoints => "there are too few points for the next degree",
            Self::Work => "it goes higher only if a maximum degree is set",
            Self::Span => "a span was given",
            Self::Cancelled => "it was cancelled",
        })
    }
}

/// The state of a search for equations.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct VarietyProgress {
    degree: u32,
    equations: usize,
}

impl VarietyProgress {
    pub(crate) fn new(degree: u32, equations: usize) -> Self {
        Self { degree, equations }
    }

    /// The degree that is about to be tried.
    #[must_use]
    pub fn degree(&self) -> u32 {
        self.degree
    }

    /// The number of equations so far.
    #[must_use]
    pub fn equations(&self) -> usize {
        self.equations
    }
}
