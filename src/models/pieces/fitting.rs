//! From what the search has found to the pieces that the user gets.
//!
//! All points are labelled, and each piece is fitted to its members as a shape or a variety. That fit then labels
//! the points again, until the members stay the same.

use std::cmp::Reverse;

use super::catalogue::{Catalogue, FITTED_POINTS, Kind, Model};
use super::classifier::Classifier;
use super::locus::{Implicit, Locus};
use super::patches::{Patch, connected_parts};
use super::result::{Fit, Piece};
use super::search::HIGHEST_WAVES;
use crate::algebra::polynomial::Polynomial;
use crate::error::{Error, Result};
use crate::models::equations::{Variety, VarietyBuilder};
use crate::models::shapes::{Shape, ShapeBuilder, ShapeKind};
use crate::models::space::Placed;
use crate::numbers::linalg::in_pieces;
use crate::points::{EmpiricalPoints, TOLERANCE};

/// After so many rounds of labelling and fitting, pieces only lose members, so that the rounds end.
const FREE_ROUNDS: usize = 5;

/// The share of a variety's members that may be strays after all.
const STRAYS: f64 = 0.05;

pub(super) struct Fitter<'a> {
    pub points: &'a EmpiricalPoints,
    pub placed: &'a Placed,
    pub catalogue: &'a Catalogue,
    /// It has the user's span and memory budget.
    pub variety: &'a VarietyBuilder,
    /// The settings of each shape whose radius or direction is known.
    pub held: &'a [(ShapeKind, ShapeBuilder)],
    pub least_size: usize,
}

/// A piece on its way to the result.
struct Draft {
    model: Model,
    members: Vec<usize>,
    /// The fit to those members, if it has been made.
    fit: Option<Fit>,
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
    /// The pieces, the largest first. The `classifier` is left with their classes, in that order.
    pub fn pieces(&self, classifier: &mut Classifier, models: Vec<Model>) -> Result<Vec<Piece>> {
        let cloud = &self.placed.cloud;
        let located = classifier.locate(cloud);
        let mut drafts = Vec::new();
        for model in models {
            drafts.push(Draft {
                model,
                members: Vec::new(),
                fit: None,
            });
        }
        for round in 0.. {
            let labels = classifier.labels(cloud, &located);
            if !assign(&mut drafts, &labels, round < FREE_ROUNDS) {
                break;
            }
            let refits = in_pieces(drafts.len(), 1, |i| self.refit(&drafts[i.start]));
            for (i, refit) in refits.into_iter().enumerate() {
                if let Some((model, fit)) = refit? {
                    classifier.classes[i].locus = model.locus.clone();
                    drafts[i].model = model;
                    drafts[i].fit = Some(fit);
                }
            }
            let mut kept: Vec<(usize, Draft)> = drafts.into_iter().enumerate().collect();
            kept.retain(|(_, draft)| draft.fit.is_some());
            kept.sort_by_key(|(_, draft)| Reverse(draft.members.len()));
            let order: Vec<usize>;
            (order, drafts) = kept.into_iter().unzip();
            classifier.keep(&order);
        }
        let pieces = in_pieces(drafts.len(), 1, |i| self.piece(&drafts[i.start]));
        pieces.into_iter().flatten().collect()
    }

    fn piece(&self, draft: &Draft) -> Option<Result<Piece>> {
        let fit = draft.fit.clone()?;
        let mut patches = Vec::new();
        for members in connected_parts(
            &self.placed.cloud,
            &draft.members,
            draft.model.locus.dimension(),
        ) {
            let extent = match &fit {
                Fit::Shape(shape) => Some(shape.extent_of(&self.placed.cloud.subset(&members))),
                Fit::Variety(_) => None,
            };
            patches.push(Patch { members, extent });
        }
        let origin = &self.placed.space.origin;
        Some(Piece::new(fit, draft.members.clone(), patches, origin))
    }

    /// The fit of a `draft` that has none, with its model. There is none for a piece that is not to be reported.
    fn refit(&self, draft: &Draft) -> Result<Option<(Model, Fit)>> {
        let is_large = draft.members.len() >= self.least_size.max(draft.model.fewest_members());
        if draft.fit.is_some() || !is_large || !self.catalogue.reports(draft.model.kind) {
            return Ok(None);
        }
        let fitted = self.fit(&draft.model, &draft.members)?;
        let is_named_in_vain = fitted
            .as_ref()
            .is_none_or(|(_, fit)| matches!(fit, Fit::Shape(shape) if shape.is_open()));
        let cloud = self
            .placed
            .cloud
            .subset(&draft.members)
            .sample(FITTED_POINTS);
        // An ellipse whose size is open may as well be a parabola, so it is given as its equation.
        if is_named_in_vain
            && matches!(
                draft.model.kind,
                Kind::Curved(ShapeKind::Ellipse | ShapeKind::Ellipsoid)
            )
            && draft.model.locus.codimension() == 1
            && self.catalogue.reports(Kind::Degree(2))
            && let Some(quadric) = self.catalogue.fit(Kind::Degree(2), &cloud)
            && let Some(fitted) = self.fit(&quadric, &draft.members)?
        {
            return Ok(Some(fitted));
        }
        if fitted.is_some() {
            return Ok(fitted);
        }
        // The members do not determine it, as with the radius of a wall that has a slight bow. They may still
        // determine a simpler kind that is about as close.
        let limit = HIGHEST_WAVES * draft.model.locus.scatter(&cloud).max(cloud.resolution);
        for kind in self.catalogue.kinds(draft.model.locus.dimension(), 1) {
            if !self.catalogue.reports(kind)
                || self.catalogue.parameters(kind) >= draft.model.parameters
            {
                continue;
            }
            let simpler = self.catalogue.fit(kind, &cloud);
            if let Some(simpler) = simpler.filter(|model| model.locus.scatter(&cloud) < limit)
                && let Some(fitted) = self.fit(&simpler, &draft.members)?
            {
                return Ok(Some(fitted));
            }
        }
        Ok(None)
    }

    /// The fit to the `members` that starts from a `model`, and the model with the locus of that fit.
    fn fit(&self, model: &Model, members: &[usize]) -> Result<Option<(Model, Fit)>> {
        let space = &self.placed.space;
        let (locus, fit) = if let Some(kind) = model.kind.shape(space.variables()) {
            let Some(shape) = self.shape(kind, model, members)? else {
                return Ok(None);
            };
            let locus = Locus::of_shape(kind, shape.pose, space.variables());
            (locus, Fit::Shape(shape.into()))
        } else {
            let Some(variety) = self.variety(model, members)? else {
                return Ok(None);
            };
            let locus = Locus::Implicit(Implicit::of_variety(&variety).placed_in(space));
            (locus, Fit::Variety(variety.into()))
        };
        Ok(Some((Model { locus, ..*model }, fit)))
    }

    fn shape(&self, kind: ShapeKind, model: &Model, members: &[usize]) -> Result<Option<Shape>> {
        let placed = Placed {
            space: self.placed.space.clone(),
            cloud: self.placed.cloud.subset(members),
            ..*self.placed
        };
        let builder = match self.held.iter().find(|(held, _)| *held == kind) {
            Some((_, builder)) => builder.clone(),
            None => Shape::builder(kind),
        };
        let start = match model.locus {
            Locus::Named { pose, .. } if !matches!(model.kind, Kind::Held(_)) => Some(pose),
            _ => None,
        };
        determined(builder.compute_placed(&placed, start))
    }

    fn points(&self, members: &[usize], tolerance: f64) -> Result<EmpiricalPoints> {
        EmpiricalPoints::new(
            members.iter().map(|&point| self.points.point(point)),
            vec![tolerance; self.points.variables()],
        )
    }

    fn variety(&self, model: &Model, members: &[usize]) -> Result<Option<Variety>> {
        if model.kind == Kind::Span {
            return determined(self.variety.compute(&self.points(members, 1.0)?));
        }
        let searched = self.searched(model, members)?;
        match (&model.locus, model.kind) {
            (Locus::Implicit(equation), Kind::Degree(degree)) => {
                match searched.filter(|variety| variety.degrees() == [u64::from(degree)]) {
                    Some(variety) => Ok(Some(variety)),
                    None => self.with_all_terms(equation, members),
                }
            }
            _ => Ok(searched),
        }
    }

    /// What the search for equations finds, if that has the dimension of the `model`.
    fn searched(&self, model: &Model, members: &[usize]) -> Result<Option<Variety>> {
        let locus = &model.locus;
        // A few strays that lie on some of the equations would hide the others.
        let may_have_strays =
            locus.degree() > 1 && locus.codimension() > 1 && members.len() < self.points.count();
        let builder = self
            .variety
            .clone()
            .max_degree(locus.degree())
            .outliers(if may_have_strays { STRAYS } else { 0.0 });
        let has_its_dimension = |variety: &Variety| variety.dimension() == locus.dimension();
        let estimated = determined(builder.compute(&self.points(members, 1.0)?))?;
        if let Some(variety) = estimated.filter(has_its_dimension) {
            return Ok(Some(variety));
        }
        let noise = locus.scatter(&self.placed.cloud.subset(members)) * self.placed.space.scale;
        let points = self.points(members, TOLERANCE * noise)?;
        let within_noise = determined(builder.estimate_noise(false).compute(&points))?;
        Ok(within_noise.filter(has_its_dimension))
    }

    /// One equation with all the terms of this one. Its largest of the highest degree gets the coefficient 1.
    fn with_all_terms(&self, equation: &Implicit, members: &[usize]) -> Result<Option<Variety>> {
        let monomials = &equation.monomials;
        let size = |term: &usize| equation.equations[0][*term].abs();
        let lead = (monomials.lower()..monomials.len()).max_by(|a, b| size(a).total_cmp(&size(b)));
        let others = (0..monomials.len())
            .rev()
            .filter(|&term| Some(term) != lead);
        let mut span = Vec::new();
        for term in lead.into_iter().chain(others) {
            let term = monomials.terms[term].clone();
            span.push(Polynomial::from_distinct(
                term.variables(),
                vec![(term.into(), 1.0)],
            ));
        }
        let builder = self.variety.clone().simplify(false).span(span);
        determined(builder.compute(&self.points(members, 1.0)?))
    }
}

/// Gives the `drafts` the members that the `labels` name. Unless they `may_grow`, they get only those that they had.
/// One whose members change loses its fit. Says whether any is left without.
fn assign(drafts: &mut [Draft], labels: &[Option<usize>], may_grow: bool) -> bool {
    let mut labelled = vec![Vec::new(); drafts.len()];
    for (point, label) in labels.iter().enumerate() {
        if let Some(piece) = *label {
            labelled[piece].push(point);
        }
    }
    for (draft, mut members) in drafts.iter_mut().zip(labelled) {
        if !may_grow {
            members.retain(|point| draft.members.binary_search(point).is_ok());
        }
        if members != draft.members {
            draft.members = members;
            draft.fit = None;
        }
    }
    drafts.iter().any(|draft| draft.fit.is_none())
}
