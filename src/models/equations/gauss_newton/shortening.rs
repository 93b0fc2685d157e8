//! The equations again, without the terms that the data cannot tell from zero.

use faer::Mat;

use super::part::Part;
use super::refinement::Fit;
use super::span::{Span, SpanProblem};
use super::sparsity::{Sparse, shorten};
use crate::algebra::polynomial::Polynomial;
use crate::error::Result;
use crate::models::cloud::Cloud;
use crate::models::equations::polynomials::rank_floor;
use crate::models::equations::taubin::adoption::AtFeet;
use crate::models::equations::variety::equations::Equation;
use crate::models::equations::variety::surface::Surface;
use crate::models::equations::variety::uncertainty::{Uncertain, roots};
use crate::models::frame::Frame;
use crate::models::statistics::unusually_high;
use crate::numbers::linalg::{Dense, eigen};
use crate::numbers::scalar::{Scalar, WideFloat};
use crate::points::precision::Limits;

/// Short equations are given up if noise would make them fit so much worse with this chance at most.
const WORSE_BY_CHANCE: f64 = 1e-6;

/// What became of the equations of one part.
pub(crate) struct Shortening {
    /// The short equations, unless they fit worse or no term could go from a span.
    pub short: Option<(Fit, Vec<Span>)>,
    /// Whether the shape was open before terms were dropped, which only hides that.
    pub was_open: bool,
}

impl Shortening {
    /// `span` is that of the one equation, if it has one.
    pub fn new<T: Scalar>(
        part: &Part,
        frame: &Frame<T>,
        span: Option<Vec<Polynomial<WideFloat>>>,
        limits: Limits,
    ) -> Result<Self> {
        let fit = &part.fit;
        let cloud = &part.fitted();
        let noise = part.cautious_noise();
        let problem = SpanProblem {
            earlier: Some(fit),
            trimming: part.trimming,
            limits,
            frame,
            cloud,
        };
        let zero = vec![T::from_f64(0.0, frame.bits()); frame.centre.len()];
        let equations = part.equations(&Surface::new(&fit.model, frame.bits()), frame, &zero)?;
        let mut was_open = false;
        let mut sparse = Vec::new();
        for (equation, root) in equations.iter().zip(roots(part, &equations)) {
            was_open |= Uncertain::new(part, equation, root.as_ref()).is_open(&fit.model, frame);
            if span.is_none() {
                sparse.push(Sparse::new(
                    equation,
                    (root * noise).as_ref(),
                    frame,
                    fit.freedom(),
                ));
            }
        }
        let short = match span {
            Some(span) => without_idle(&problem, fit, span),
            None => sparsest(&problem, fit, &equations, sparse)?,
        };
        Ok(Self { short, was_open })
    }
}

/// The fit of the sparsest basis that still describes the zero set of `full`.
fn sparsest<T: Scalar>(
    problem: &SpanProblem<'_, T>,
    full: &Fit,
    equations: &[Equation<T>],
    sparse: Vec<Sparse>,
) -> Result<Option<(Fit, Vec<Span>)>> {
    let mut combined = sparse.clone();
    shorten(&mut combined);
    let mut bases = vec![
        supports(equations, &combined, problem.frame)?,
        supports(equations, &sparse, problem.frame)?,
    ];
    bases.dedup();
    // Supports that leave their coefficients open are no short form either.
    let mut fits = bases.iter().filter_map(|basis| problem.fit(basis).ok());
    Ok(fits.find(|(short, _)| {
        fits_as_well(short, full, problem.cloud) && cuts_as_much(short, full, problem.cloud)
    }))
}

/// Whether the `short` equations are independent and have the same dimension. Each is fitted in its
/// own span, so several can end up as the same one.
fn cuts_as_much(short: &Fit, full: &Fit, cloud: &Cloud) -> bool {
    let model = &short.model;
    let cloud = cloud.only(&full.kept);
    let mut slopes: Mat<f64> = model.slopes(&cloud);
    for mut column in slopes.col_iter_mut() {
        column *= column.as_ref().norm_l2().recip();
    }
    let are_independent = eigen(slopes.gram().as_ref())
        .is_some_and(|(squares, _)| squares[0] > rank_floor(model.blur).powi(2));
    are_independent
        && AtFeet::new(model, &cloud).codimension >= AtFeet::new(&full.model, &cloud).codimension
}

/// Whether the `short` equations miss by no more than dropping their terms explains, and keep nearly the same inliers.
fn fits_as_well(short: &Fit, full: &Fit, cloud: &Cloud) -> bool {
    let dropped = full
        .model
        .unknowns()
        .saturating_sub(short.model.unknowns())
        .max(1) as f64;
    let by_chance = dropped * unusually_high(dropped, WORSE_BY_CHANCE) / full.freedom();
    let most = full.mean_square() * (1.0 + by_chance);
    let flags = short.kept.iter().zip(&full.kept);
    let changed_inliers = flags.filter(|(a, b)| a != b).count();
    short.mean_square() <= most + cloud.resolution.powi(2)
        && changed_inliers <= 1 + full.kept.len() / 50
}

/// Drops the polynomial of a span that is missed least, for as long as the rest fit as well.
fn without_idle<T: Scalar>(
    problem: &SpanProblem<'_, T>,
    full: &Fit,
    mut span: Vec<Polynomial<WideFloat>>,
) -> Option<(Fit, Vec<Span>)> {
    let mut best: Option<(Fit, Vec<Span>)> = None;
    loop {
        let without = |i: usize| [&span[..i], &span[i + 1..]].concat();
        // A span that cannot be fitted is no candidate.
        let fits = (1..span.len()).filter_map(|i| Some((i, problem.fit(&[without(i)]).ok()?)));
        let closest =
            fits.min_by(|(_, (a, _)), (_, (b, _))| a.mean_square().total_cmp(&b.mean_square()));
        let last = best.as_ref().map_or(full, |best| &best.0);
        let Some((i, short)) =
            closest.filter(|(_, short)| fits_as_well(&short.0, last, problem.cloud))
        else {
            return best;
        };
        span.remove(i);
        best = Some(short);
    }
}

/// For each equation, the terms that it needs in the plain variables.
fn supports<T: Scalar>(
    equations: &[Equation<T>],
    sparse: &[Sparse],
    frame: &Frame<T>,
) -> Result<Vec<Vec<Polynomial<WideFloat>>>> {
    let monomial =
        |term| Polynomial::new(frame.centre.len(), [(term, WideFloat::from_f64(1.0, 53))]);
    let support = |(equation, sparse): (&Equation<T>, &Sparse)| match equation.sensitivity.ncols() {
        // That a column is constant needs no fit.
        0 => Ok(vec![
            equation.polynomial.with_decimals(frame.shifting_bits(1)),
        ]),
        _ => sparse.terms().into_iter().map(monomial).collect(),
    };
    equations.iter().zip(sparse).map(support).collect()
}
