//! The kinds of locus that a search may try, and their quick fits.

use super::{Axes, Implicit, Locus};
use crate::algebra::power_product::term_count;
use crate::models::cloud::Cloud;
use crate::models::equations::Variety;
use crate::models::equations::polynomials::Model as Equations;
use crate::models::equations::polynomials::support::Support;
use crate::models::shapes::ShapeKind;
use crate::models::shapes::adjustment::{Adjustment, Effort};
use crate::models::shapes::guessing::{Breadth, Quest};
use crate::points::EmpiricalPoints;

/// A single equation is tried up to this degree, and with at most so many terms.
const HIGHEST: (u32, f64) = (6, 36.0);

/// A fit that follows a growing piece needs few steps.
const FOLLOWING: Effort = Effort(2, 0.5);

/// The members that a piece needs beyond those that determine it.
const SPARE: usize = 5;

/// The points on which the search for equations is run.
const SEARCHED: usize = 600;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// Of this dimension.
    Flat(usize),
    Named(ShapeKind),
    /// One equation of this degree.
    Degree(u32),
    /// One equation in the user's span.
    Span,
    /// Whatever the search for equations finds.
    Searched,
}

#[derive(Clone)]
pub(crate) struct Model {
    pub kind: Kind,
    pub locus: Locus,
    pub parameters: usize,
}

pub(crate) struct Catalogue {
    variables: usize,
    /// The only shapes that may be pieces, if the user has named any.
    shapes: Option<Vec<ShapeKind>>,
    span: Option<Support>,
    /// From degree 2 on.
    degrees: Vec<Support>,
}

impl Kind {
    /// That of its equation, where the kind settles it.
    pub fn degree(self) -> Option<u64> {
        match self {
            Self::Flat(_) => Some(1),
            Self::Named(shape) => Some(shape.form().traits().degree),
            Self::Degree(degree) => Some(degree.into()),
            Self::Span | Self::Searched => None,
        }
    }

    /// Its name as a shape in so many `variables`.
    pub fn shape(self, variables: usize) -> Option<ShapeKind> {
        let shape = match self {
            Self::Flat(1) => ShapeKind::Line,
            Self::Flat(2) => ShapeKind::Plane,
            Self::Named(shape) => shape,
            _ => return None,
        };
        shape.exists_in(variables).then_some(shape)
    }
}

impl Model {
    pub fn fewest_members(&self) -> usize {
        self.parameters.div_ceil(self.locus.codimension()) + SPARE
    }

    pub fn flat(axes: &Axes, dimension: usize) -> Self {
        Self {
            kind: Kind::Flat(dimension),
            locus: Locus::Flat(axes.flat(dimension)),
            parameters: (dimension + 1) * (axes.extents.len() - dimension),
        }
    }

    /// A linear fit of a circle or a sphere.
    pub fn round(kind: ShapeKind, cloud: &Cloud) -> Option<Self> {
        let quest = Quest::new(kind.form(), cloud.variables, None, None);
        let pose = *quest.form.starts(&quest.view(cloud, 0)).first()?;
        Some(Self {
            kind: Kind::Named(kind),
            locus: Locus::Named {
                kind,
                pose,
                variables: cloud.variables,
            },
            parameters: quest.free.len(),
        })
    }

    /// What the search for equations finds, if that is neither everything nor single points.
    pub fn searched(cloud: &Cloud) -> Option<Self> {
        let cloud = cloud.sample(SEARCHED);
        let builder = Variety::builder().estimate_noise(true).error_bars(false);

        let variety = builder
            .compute(&EmpiricalPoints::alike(cloud.iter()).ok()?)
            .ok()?;
        let (codimension, dimension) = (cloud.variables - variety.dimension(), variety.dimension());
        if variety.degrees().last() == Some(&1) {
            return Some(Self::flat(
                &Axes::new(cloud.places.chunks_exact(cloud.variables))?,
                dimension,
            ))
            .filter(|_| dimension > 0);
        }
        // The degrees of freedom leave out exact equations, but those have coefficients too.
        let terms: usize = variety
            .equations()
            .iter()
            .map(|own| own.terms().len() - 1)
            .sum();
        (codimension > 0 && dimension > 0).then(|| Self {
            kind: Kind::Searched,
            parameters: terms,
            locus: Locus::Implicit(Implicit::of_variety(&variety)),
        })
    }
}

impl Catalogue {
    pub fn new(variables: usize, shapes: Option<Vec<ShapeKind>>, span: Option<Support>) -> Self {
        let free = Equations::empty(variables, (0..variables).collect());
        let degrees =
            (2..=HIGHEST.0).take_while(|&degree| term_count(variables, degree) <= HIGHEST.1);
        Self {
            degrees: degrees
                .map(|degree| Support::new(&[&free], degree))
                .collect(),
            variables,
            shapes,
            span,
        }
    }

    /// Whether a piece may be of this `kind`. Others still serve as steps on the way to one.
    pub fn admits(&self, kind: Kind) -> bool {
        match (&self.span, &self.shapes) {
            (Some(_), _) => kind == Kind::Span,
            (_, Some(shapes)) => kind
                .shape(self.variables)
                .is_some_and(|shape| shapes.contains(&shape)),
            _ => true,
        }
    }

    pub fn has_span(&self) -> bool {
        self.span.is_some()
    }

    fn support(&self, kind: Kind) -> Option<&Support> {
        match kind {
            Kind::Degree(degree) => self.degrees.get(degree as usize - 2),
            _ => self.span.as_ref(),
        }
    }

    pub fn parameters(&self, kind: Kind) -> usize {
        match kind {
            Kind::Flat(dimension) => (dimension + 1) * (self.variables - dimension),
            Kind::Named(shape) => shape.form().traits().free(self.variables).len(),
            _ => self.support(kind).map_or(0, |support| support.len() - 1),
        }
    }

    /// The kinds of this `dimension`, the simplest first. Equations of a degree above 2 are `general`.
    pub fn ladder(&self, dimension: usize, general: bool) -> Vec<Kind> {
        if self.has_span() {
            return vec![Kind::Span];
        }
        let is_curved = |shape: &&ShapeKind| shape.form().traits().sizes > 0;
        let shapes = ShapeKind::ALL
            .iter()
            .filter(is_curved)
            .filter(|shape| shape.dimension() == dimension && shape.exists_in(self.variables));
        let mut kinds = vec![Kind::Flat(dimension)];
        kinds.extend(shapes.map(|&shape| Kind::Named(shape)));
        if dimension + 1 == self.variables && self.shapes.is_none() {
            kinds.extend(
                (2..)
                    .map(Kind::Degree)
                    .take(self.degrees.len().min(if general { usize::MAX } else { 1 })),
            );
        }
        kinds
    }

    /// A locus of this `kind` near all the points, if they give one.
    pub fn fit(&self, kind: Kind, cloud: &Cloud, breadth: Breadth) -> Option<Model> {
        let parameters = self.parameters(kind);
        let locus = match kind {
            Kind::Flat(dimension) => {
                return Some(Model::flat(
                    &Axes::new(cloud.places.chunks_exact(cloud.variables))?,
                    dimension,
                ));
            }
            Kind::Searched => return Model::searched(cloud),
            Kind::Named(shape)
                if cloud.count() * (self.variables - shape.dimension()) > parameters =>
            {
                let pose = Quest::new(shape.form(), self.variables, None, None)
                    .guess(cloud, breadth)?
                    .pose;
                Locus::Named {
                    kind: shape,
                    pose,
                    variables: self.variables,
                }
            }
            _ if cloud.count() >= parameters && !matches!(kind, Kind::Named(_)) => {
                Locus::Implicit(Implicit::fit(self.support(kind)?, cloud, None)?)
            }
            _ => return None,
        };
        Some(Model {
            kind,
            locus,
            parameters,
        })
    }

    /// A `model` moved nearer to the points.
    pub fn refit(&self, model: &Model, cloud: &Cloud) -> Option<Model> {
        if cloud.count() * model.locus.codimension() < model.parameters {
            return None;
        }
        let locus = match &model.locus {
            Locus::Flat(_) => return self.fit(model.kind, cloud, Breadth::NARROW),
            Locus::Implicit(_) if model.kind == Kind::Searched => return None,
            Locus::Implicit(earlier) => Locus::Implicit(Implicit::fit(
                self.support(model.kind)?,
                cloud,
                Some(earlier),
            )?),
            &Locus::Named {
                kind,
                pose,
                variables,
            } => {
                let free = kind.form().traits().free(variables);
                let pose = Adjustment::new(kind.form(), cloud, &free)
                    .improve(pose, FOLLOWING)?
                    .pose;
                Locus::Named {
                    kind,
                    pose,
                    variables,
                }
            }
        };
        Some(Model { locus, ..*model })
    }
}
