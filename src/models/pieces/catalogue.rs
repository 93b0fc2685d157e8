//! The kinds of piece that a search may try, and their quick fits.

use super::locus::{Implicit, Locus};
use crate::algebra::power_product::term_count;
use crate::models::cloud::Cloud;
use crate::models::equations::Variety;
use crate::models::equations::polynomials::Model as Equations;
use crate::models::equations::polynomials::support::Support;
use crate::models::least_squares::Effort;
use crate::models::pieces::locus::Flat;
use crate::models::principal::Axes;
use crate::models::shapes::ShapeKind;
use crate::models::shapes::adjustment::Adjustment;
use crate::models::shapes::guessing::{Breadth, ShapeProblem};
use crate::models::shapes::pose::Pose;
use crate::models::trimming::far_limit;
use crate::points::EmpiricalPoints;

/// A single equation is tried up to this degree. Higher ones are reached by the search for equations.
const HIGHEST_DEGREE: u32 = 6;

/// A single equation is tried with at most so many terms, which allows a quartic in space.
const MOST_TERMS: f64 = 36.0;

/// A fit that follows a growing piece needs few steps.
const FOLLOWING: Effort = Effort::new(3, 0.5);

/// A torus that is so many times larger than the scene loses the digits of its distances, and then seems to fit anything.
const FURTHEST: f64 = 1e6;

/// The members that a piece needs beyond those that determine it.
const SPARE_MEMBERS: usize = 5;

/// The points that a simple kind is first fitted to.
pub(super) const FITTED_POINTS: usize = 200;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// A line, a plane or their like, of this dimension.
    Flat(usize),
    Curved(ShapeKind),
    /// With the radius or the direction that the user has given.
    Held(ShapeKind),
    /// One equation of this degree.
    Degree(u32),
    /// One equation in the user's span.
    Span,
    /// Whatever the search for equations finds.
    Variety,
}

/// A fitted locus.
#[derive(Clone)]
pub(super) struct Model {
    pub kind: Kind,
    pub locus: Locus,
    pub parameters: usize,
}

pub(super) struct Catalogue {
    variables: usize,
    /// The only shapes that may be pieces, if the user has named any.
    wanted: Option<Vec<ShapeKind>>,
    /// The shapes whose radius or direction is known.
    held: Vec<(ShapeKind, ShapeProblem)>,
    span: Option<Support>,
    /// All terms up to degree 2, 3 and so on.
    degrees: Vec<Support>,
}

impl Kind {
    /// Its name as a shape in so many `variables`.
    pub fn shape(self, variables: usize) -> Option<ShapeKind> {
        let shape = match self {
            Self::Flat(1) => ShapeKind::Line,
            Self::Flat(2) => ShapeKind::Plane,
            Self::Curved(shape) | Self::Held(shape) => shape,
            _ => return None,
        };
        shape.exists_in(variables).then_some(shape)
    }
}

impl Model {
    pub fn flat(axes: &Axes, dimension: usize) -> Self {
        Self {
            kind: Kind::Flat(dimension),
            locus: Locus::Flat(Flat::nearest(axes, dimension)),
            parameters: (dimension + 1) * (axes.variables() - dimension),
        }
    }

    /// The linear fit of a circle or a sphere.
    pub fn round(shape: ShapeKind, cloud: &Cloud) -> Option<Self> {
        let problem = ShapeProblem::new(shape.form(), cloud.variables, None, None);
        let pose = *problem.form.starts(&problem.view(cloud, 0)).first()?;
        Some(Self {
            kind: Kind::Curved(shape),
            locus: Locus::of_shape(shape, pose, cloud.variables),
            parameters: problem.free.len(),
        })
    }

    /// What the search for equations finds, unless that fails, or is everything or single points.
    fn variety(cloud: &Cloud) -> Option<Self> {
        let points = EmpiricalPoints::alike(cloud.iter()).ok()?;
        let builder = Variety::builder().estimate_noise(true).error_bars(false);
        let variety = builder.compute(&points).ok()?;
        if !(1..cloud.variables).contains(&variety.dimension()) {
            return None;
        }
        if variety.degrees().last() == Some(&1) {
            return Some(Self::flat(&Axes::new(cloud)?, variety.dimension()));
        }
        // The equations beyond the codimension are tied to the others.
        let codimension = cloud.variables - variety.dimension();
        let independent = variety.equations().iter().take(codimension);
        Some(Self {
            kind: Kind::Variety,
            parameters: independent.map(|f| f.terms().len() - 1).sum(),
            locus: Locus::Implicit(Implicit::of_variety(&variety).blunted_at_nodes(cloud)),
        })
    }

    /// The number of points that it can be made to pass through.
    pub fn determining_points(&self) -> usize {
        self.parameters.div_ceil(self.locus.codimension())
    }

    pub fn fewest_members(&self) -> usize {
        self.determining_points() + SPARE_MEMBERS
    }
}

impl Catalogue {
    pub fn new(
        variables: usize,
        wanted: Option<Vec<ShapeKind>>,
        held: Vec<(ShapeKind, ShapeProblem)>,
        span: Option<Support>,
    ) -> Self {
        let no_equations = Equations::empty(variables, (0..variables).collect());
        let degrees = (2..=HIGHEST_DEGREE)
            .take_while(|&degree| term_count(variables, degree) <= MOST_TERMS)
            .map(|degree| Support::new(&[&no_equations], degree))
            .collect();
        Self {
            variables,
            wanted,
            held,
            span,
            degrees,
        }
    }

    pub fn has_span(&self) -> bool {
        self.span.is_some()
    }

    fn held_problem(&self, shape: ShapeKind) -> Option<&ShapeProblem> {
        let (_, problem) = self.held.iter().find(|(held, _)| *held == shape)?;
        Some(problem)
    }

    /// Whether this is the free form of a shape whose radius or direction is known.
    pub fn ignores_what_is_known(&self, kind: Kind) -> bool {
        let shape = kind.shape(self.variables);
        !matches!(kind, Kind::Held(_))
            && shape.is_some_and(|shape| self.held_problem(shape).is_some())
    }

    /// Whether the user is told of a piece of this `kind`. Flats and free forms take part in every search, so
    /// that a floor is not covered with pipes of the known radius. Where they are not wanted, their points are strays.
    pub fn reports(&self, kind: Kind) -> bool {
        if self.has_span() {
            return kind == Kind::Span;
        }
        let is_wanted = match (&self.wanted, kind.shape(self.variables)) {
            (None, _) => true,
            (Some(wanted), Some(shape)) => wanted.contains(&shape),
            (Some(_), None) => false,
        };
        is_wanted && !self.ignores_what_is_known(kind)
    }

    fn support(&self, kind: Kind) -> Option<&Support> {
        match kind {
            Kind::Degree(degree) => self.degrees.get(degree as usize - 2),
            Kind::Span => self.span.as_ref(),
            _ => None,
        }
    }

    /// What `work` makes of the constraints of a named `kind`.
    fn with_problem<R>(
        &self,
        kind: Kind,
        work: impl FnOnce(&ShapeProblem) -> Option<R>,
    ) -> Option<R> {
        match kind {
            Kind::Curved(shape) => {
                work(&ShapeProblem::new(shape.form(), self.variables, None, None))
            }
            Kind::Held(shape) => work(self.held_problem(shape)?),
            _ => None,
        }
    }

    /// The parameters of a `kind`. Those of a variety are not known before it is fitted, and count as more than any other kind has.
    pub fn parameters(&self, kind: Kind) -> usize {
        let known = match kind {
            Kind::Flat(dimension) => Some((dimension + 1) * (self.variables - dimension)),
            Kind::Curved(_) | Kind::Held(_) => {
                self.with_problem(kind, |problem| Some(problem.free.len()))
            }
            _ => self.support(kind).map(|support| support.len() - 1),
        };
        known.unwrap_or(usize::MAX)
    }

    /// Whether a piece may be of this `kind`, or stand in the way of those that may.
    pub fn allows(&self, kind: Kind) -> bool {
        self.reports(kind)
            || self.ignores_what_is_known(kind)
            || (matches!(kind, Kind::Flat(_)) && !self.has_span())
    }

    /// The kinds of this `dimension` that it allows, the simplest first. Single equations go up to `degree`.
    pub fn kinds(&self, dimension: usize, degree: u32) -> Vec<Kind> {
        let mut kinds = vec![Kind::Flat(dimension)];
        for &shape in ShapeKind::ALL {
            if shape.dimension() != dimension || !shape.exists_in(self.variables) {
                continue;
            }
            if shape.form().traits().sizes > 0 {
                kinds.push(Kind::Curved(shape));
            }
            if self.held_problem(shape).is_some() {
                kinds.push(Kind::Held(shape));
            }
        }
        if dimension + 1 == self.variables {
            kinds.extend((2..=degree).map(Kind::Degree).take(self.degrees.len()));
            kinds.extend(self.has_span().then_some(Kind::Span));
        }
        kinds.retain(|&kind| self.allows(kind));
        kinds
    }

    /// The locus of a shape, or `None` if the fit has run off.
    fn locus(&self, kind: ShapeKind, pose: Pose) -> Option<Locus> {
        let is_in_range =
            pose.origin.amax() < FURTHEST && pose.sizes.iter().all(|size| size.abs() < FURTHEST);
        is_in_range.then_some(Locus::Named {
            kind,
            pose,
            variables: self.variables,
        })
    }

    /// A model of this `kind` near all the points, if they give one.
    pub fn fit(&self, kind: Kind, cloud: &Cloud) -> Option<Model> {
        let parameters = self.parameters(kind);
        let locus = match kind {
            Kind::Flat(dimension) => return Some(Model::flat(&Axes::new(cloud)?, dimension)),
            Kind::Variety => return Model::variety(cloud),
            Kind::Curved(shape) | Kind::Held(shape) => {
                if cloud.count() * (self.variables - shape.dimension()) <= parameters {
                    return None;
                }
                let guess =
                    self.with_problem(kind, |problem| problem.guess(cloud, Breadth::NARROW))?;
                self.locus(shape, guess.pose)?
            }
            Kind::Degree(_) | Kind::Span => {
                if cloud.count() < parameters {
                    return None;
                }
                Locus::Implicit(Implicit::fit(self.support(kind)?, cloud, None)?)
            }
        };
        Some(Model {
            kind,
            locus,
            parameters,
        })
    }

    /// A `model` moved nearer to the points, if they determine it and its kind can move.
    pub fn refit(&self, model: &Model, cloud: &Cloud) -> Option<Model> {
        if cloud.count() < model.determining_points() {
            return None;
        }
        let locus = match &model.locus {
            Locus::Flat(_) => return self.fit(model.kind, cloud),
            Locus::Implicit(earlier) => {
                let support = self.support(model.kind)?;
                Locus::Implicit(Implicit::fit(support, cloud, Some(earlier))?)
            }
            Locus::Named { kind, pose, .. } => {
                let adjusted = self.with_problem(model.kind, |problem| {
                    Adjustment::new(problem.form, cloud, &problem.free).improve(*pose, FOLLOWING)
                })?;
                self.locus(*kind, adjusted.pose)?
            }
        };
        Some(Model { locus, ..*model })
    }

    /// A `model` fitted again without the points that are far from it, until those stay as many.
    pub fn trimmed(&self, mut model: Model, cloud: &Cloud) -> Model {
        let mut fitted = usize::MAX;
        loop {
            let squares = model.locus.square_distances(cloud);
            let limit = far_limit(&squares);
            let is_near: Vec<bool> = squares.iter().map(|square| *square <= limit).collect();
            let near = cloud.only(&is_near);
            if near.count() >= fitted || 2 * near.count() < cloud.count() {
                return model;
            }
            fitted = near.count();
            model = self.refit(&model, &near).unwrap_or(model);
        }
    }
}
