//! The final fit of each piece to all its members, as a shape or a variety.

use super::atlas::Atlas;
use super::locus::{Catalogue, Kind, Locus, Model, Probe, scatter};
use super::result::{Fit, Piece};
use super::search::FLAT_WAVES;
use crate::algebra::polynomial::Polynomial;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::equations::{Variety, VarietyBuilder};
use crate::models::shapes::guessing::Breadth;
use crate::models::shapes::pose::Pose;
use crate::models::shapes::{Shape, ShapeKind};
use crate::models::space::Placed;
use crate::models::statistics::mean;
use crate::points::{EmpiricalPoints, TOLERANCE};

/// The share of the members that may be strays after all.
const STRAYS: f64 = 0.05;

/// A shape that stands in for another is tried on so many members, and gives way to a more complex one that is
/// closer by this factor.
const TRIED: usize = 400;
const CLOSER: f64 = 1.2;

pub(super) struct Fitter<'a> {
    pub points: &'a EmpiricalPoints,
    pub placed: &'a Placed,
    pub catalogue: &'a Catalogue,
    /// It has the user's span and memory budget.
    pub builder: &'a VarietyBuilder,
}

/// `None` where the members turn out not to determine a fit.
fn determined<T>(outcome: Result<T>) -> Result<Option<T>> {
    match outcome {
        Err(
            Error::UndeterminedShape { .. }
            | Error::TooFewForShape { .. }
            | Error::UndeterminedSpan
            | Error::TooFewPoints { .. },
        ) => Ok(None),
        outcome => outcome.map(Some),
    }
}

impl Fitter<'_> {
    fn shape(
        &self,
        kind: ShapeKind,
        start: Option<Pose>,
        members: &[usize],
    ) -> Result<Option<Shape>> {
        let placed = Placed {
            space: self.placed.space.clone(),
            cloud: self.placed.cloud.subset(members),
            ..*self.placed
        };
        determined(Shape::builder(kind).compute_placed(&placed, start))
    }

    fn points(&self, members: &[usize], tolerance: f64) -> Result<EmpiricalPoints> {
        EmpiricalPoints::new(
            members.iter().map(|&p| self.points.point(p)),
            vec![tolerance; self.points.variables()],
        )
    }

    /// One equation with all the `terms`, of which the first has the coefficient 1.
    fn spanned(&self, terms: Vec<PowerProduct>, members: &[usize]) -> Result<Option<Variety>> {
        let span = terms
            .into_iter()
            .map(|term| Polynomial::from_distinct(term.variables(), vec![(term.into(), 1.0)]));
        determined(
            self.builder
                .clone()
                .simplify(false)
                .span(span)
                .compute(&self.points(members, 1.0)?),
        )
    }

    /// What the search for equations finds up to this `degree`, if that has the dimension of the `locus`.
    fn searched(&self, locus: &Locus, degree: u32, members: &[usize]) -> Result<Option<Variety>> {
        let (builder, is_right) = (
            self.builder.clone().max_degree(degree),
            |variety: &Variety| variety.dimension() == locus.dimension(),
        );
        // A few strays that lie on some of the equations would hide the others.
        let builder = builder.outliers(
            if degree > 1 && locus.codimension() > 1 && members.len() < self.points.count() {
                STRAYS
            } else {
                0.0
            },
        );
        if let Some(variety) =
            determined(builder.compute(&self.points(members, 1.0)?))?.filter(is_right)
        {
            return Ok(Some(variety));
        }
        let probe = &mut Probe::new(locus.variables());
        let square = mean(
            members
                .iter()
                .map(|&p| locus.miss(self.placed.cloud.place(p), probe).square),
        );
        let tolerance =
            TOLERANCE * (square / locus.codimension() as f64).sqrt() * self.placed.space.scale;
        Ok(determined(
            builder
                .estimate_noise(false)
                .compute(&self.points(members, tolerance)?),
        )?
        .filter(is_right))
    }

    fn fit(&self, model: &Model, members: &[usize]) -> Result<Option<Fit>> {
        let n = model.locus.variables();
        if let Some(kind) = model.kind.shape(n) {
            let start = if let Locus::Named { pose, .. } = model.locus {
                Some(pose)
            } else {
                None
            };
            return Ok(self
                .shape(kind, start, members)?
                .map(|shape| Fit::Shape(shape.into())));
        }
        let variety = match (&model.locus, model.kind) {
            (_, Kind::Span) => determined(self.builder.compute(&self.points(members, 1.0)?))?,
            (Locus::Implicit(own), _) if own.equations.len() == 1 => {
                match self.searched(&model.locus, own.highest_degree(), members)? {
                    Some(variety) if variety.degrees() == [model.locus.degree()] => Some(variety),
                    _ => {
                        self.spanned(led_by_largest(&own.monomials, &own.equations[0]), members)?
                    }
                }
            }
            (Locus::Implicit(own), _) => {
                self.searched(&model.locus, own.highest_degree(), members)?
            }
            (flat, _) => self.searched(flat, 1, members)?,
        };
        Ok(variety.map(|variety| Fit::Variety(variety.into())))
    }

    pub fn piece(&self, model: &Model, members: Vec<usize>) -> Result<Option<Piece>> {
        self.fit(model, &members)?
            .map(|fit| Piece::new(fit, members, &self.placed.space.origin))
            .transpose()
    }

    /// A few strays can cost the search some equations of a piece, and then pass for members. Where the final fit
    /// has named them, this gives the model and the `atlas` the equations of the others. Says whether it did.
    pub fn mend(&self, pieces: &[Option<Piece>], models: &mut [Model], atlas: &mut Atlas) -> bool {
        let mut has_mended = false;
        for (i, piece) in pieces.iter().enumerate() {
            let Some(mended) = piece.as_ref().and_then(|piece| self.without_strays(piece)) else {
                continue;
            };
            let directions = |locus: &Locus| (locus.codimension(), locus.flat_directions());
            if directions(&mended.locus) == directions(&models[i].locus) {
                atlas.loci[i].0 = mended.locus.clone();
                (models[i], has_mended) = (mended, true);
            }
        }
        has_mended
    }

    /// Gives a `model` that its `members` do not determine, such as the cylinder of a wall with a slight bow,
    /// a simpler kind. Says by what factor that widens its noise.
    pub fn simplify(&self, model: &mut Model, members: &[usize]) -> Option<f64> {
        let cloud = self.placed.cloud.subset(members).sample(TRIED);
        let distance = |model: &Model| scatter(model, &cloud).max(cloud.resolution);
        let noise = distance(model);
        let mut best: Option<(Model, f64)> = None;
        for kind in self.catalogue.ladder(model.locus.dimension(), false) {
            let is_simpler =
                self.catalogue.admits(kind) && self.catalogue.parameters(kind) < model.parameters;
            let Some(other) = is_simpler
                .then(|| self.catalogue.fit(kind, &cloud, Breadth::NARROW))
                .flatten()
            else {
                continue;
            };
            let widening = distance(&other) / noise;
            if widening < best.as_ref().map_or(FLAT_WAVES, |best| best.1 / CLOSER) {
                best = Some((other, widening));
            }
        }
        let (other, widening) = best?;
        *model = other;
        Some(widening)
    }

    fn without_strays(&self, piece: &Piece) -> Option<Model> {
        let strays = Some(piece.variety()?.outliers()).filter(|strays| !strays.is_empty())?;
        let mut members = piece.members().to_vec();
        for &stray in strays.iter().rev() {
            members.remove(stray);
        }
        Model::searched(&self.placed.cloud.subset(&members))
    }
}

/// The terms by falling degree, after the one of the highest degree that has the largest of these `coefficients`.
fn led_by_largest(monomials: &Monomials, coefficients: &[f64]) -> Vec<PowerProduct> {
    let lead = (monomials.lower()..monomials.len())
        .max_by(|&a, &b| coefficients[a].abs().total_cmp(&coefficients[b].abs()));
    let others = (0..monomials.len()).rev().filter(|&t| Some(t) != lead);
    lead.into_iter()
        .chain(others)
        .map(|t| monomials.terms[t].clone())
        .collect()
}
