//! The definition of the orthonormal polynomials, apart from their values on the points.

use std::ops::Range;

use super::lineage::Start;
use super::panel::Panel;
use super::space::{Coefficients, Family, Sites, Space};
use crate::algebra::power_product::PowerProduct;
use crate::ideals::orthogonal::Recurrence;
use crate::numbers::linalg::{Columns, in_pieces};
use crate::numbers::scalar::Scalar;
use crate::points::{AnyPoints, EmpiricalPoints, rows_in};

/// The numbers in a column of a panel. A few hundred such columns fit into a core's cache.
pub(super) const PANEL_HEIGHT: usize = 1024;

/// Polynomials that are formed together.
#[derive(Clone)]
pub(crate) struct Stage<W> {
    pub starts: Vec<Start>,
    /// A column for each polynomial, with the weights of the earlier polynomials and then those of the starts.
    pub weights: Columns<W>,
}

impl<W: Scalar> Stage<W> {
    /// The number of earlier polynomials.
    pub fn earlier(&self) -> usize {
        self.weights.height() - self.starts.len()
    }

    /// The first `count` polynomials alone, which have no part of the later starts.
    pub(super) fn first(&self, count: usize) -> Self {
        Self {
            starts: self.starts[..count].to_vec(),
            weights: self.weights.corner(self.earlier() + count, count),
        }
    }
}

/// Which derivatives follow the values in a panel.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Derivatives {
    None,
    /// Those by each ξ.
    First,
}

#[derive(Clone)]
pub(crate) struct Recipe<W> {
    /// The scaling of each coordinate, with its Newton polynomials.
    pub axes: Vec<Recurrence<W>>,
    pub stages: Vec<Stage<W>>,
}

impl<W: Scalar> Recipe<W> {
    pub fn bits(&self) -> u32 {
        self.axes[0].centre.precision()
    }

    pub fn len(&self) -> usize {
        let last = self.stages.last();
        last.map_or(0, |stage| stage.weights.height())
    }

    pub fn terms(&self) -> Vec<PowerProduct> {
        let starts = self.stages.iter().flat_map(|stage| &stage.starts);
        starts.map(|start| start.term.clone()).collect()
    }

    /// The polynomials in a `space`.
    #[inline(never)]
    pub fn follow(&self, space: Box<dyn Space<W>>) -> Panel<W> {
        let mut panel = Panel::new(space, self.len());
        for stage in &self.stages {
            let block = panel.results(&self.axes, stage);
            panel.append(&block, block.width());
        }
        panel
    }

    /// For each variable, the ξ of the points with these `coordinates`, which are listed point after point.
    pub fn nodes(&self, coordinates: &[W]) -> Vec<Vec<W>> {
        let count = coordinates.len() / self.axes.len();
        let mut nodes = Vec::with_capacity(self.axes.len());
        for (variable, axis) in self.axes.iter().enumerate() {
            let mut column = Vec::with_capacity(count);
            for x in coordinates[variable..].iter().step_by(self.axes.len()) {
                column.push(axis.node(x.clone()));
            }
            nodes.push(column);
        }
        nodes
    }

    /// As [`Self::nodes`], for some `rows` of the `points`.
    pub(super) fn nodes_of(&self, points: &EmpiricalPoints<W>, rows: Range<usize>) -> Vec<Vec<W>> {
        self.nodes(&rows_in(points, rows, self.bits()))
    }

    /// The polynomials at some `rows` of a `batch`.
    pub fn at(
        &self,
        batch: &dyn AnyPoints,
        rows: Range<usize>,
        derivatives: Derivatives,
    ) -> Panel<W> {
        let ones = vec![W::from_f64(1.0, self.bits()); rows.len()];
        let sites = Sites::new(self.nodes(&rows_in(batch, rows, self.bits())), ones);
        self.follow(Box::new(match derivatives {
            Derivatives::None => sites,
            Derivatives::First => sites.with_gradients(),
        }))
    }

    /// The layers of a panel that hold the values alone, or else the `derivatives` alone. Each comes with the power of
    /// two that turns a derivative by ξ into one by x.
    pub fn layers(&self, derivatives: Derivatives) -> Vec<(usize, i32)> {
        match derivatives {
            Derivatives::None => vec![(0, 0)],
            Derivatives::First => (1..)
                .zip(self.axes.iter().map(|axis| -axis.unit()))
                .collect(),
        }
    }

    /// What `read` finds in the polynomials at each stretch of a `batch`, in order.
    pub fn map_batch<R: Send>(
        &self,
        batch: &dyn AnyPoints,
        derivatives: Derivatives,
        read: &(dyn Fn(&Panel<W>, Range<usize>) -> R + Sync),
    ) -> Vec<R> {
        let layers = match derivatives {
            Derivatives::None => 1,
            Derivatives::First => 1 + self.axes.len(),
        };
        in_pieces(batch.count(), PANEL_HEIGHT.div_ceil(layers), |rows| {
            read(&self.at(batch, rows.clone(), derivatives), rows)
        })
    }

    /// A column for each polynomial, with its coefficients of the terms in z.
    pub fn monomials(&self) -> Panel<W> {
        let mut offsets = Vec::with_capacity(self.axes.len());
        let mut slopes = Vec::with_capacity(self.axes.len());
        for axis in &self.axes {
            offsets.push(-axis.centre.clone().shifted(-axis.width));
            slopes.push(W::from_f64(1.0, self.bits()).shifted(-axis.width));
        }
        let space = Coefficients::new(Family::Powers, &self.terms(), offsets, &slopes);
        self.follow(Box::new(space))
    }
}
