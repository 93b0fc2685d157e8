//! The basis on the points, grown a block of terms at a time.

use super::cholesky_qr::Pass;
use super::lineage::{Lineage, Start};
use super::newton;
use super::panel::Panel;
use super::probe::{Probe, Trial, sample_size};
use super::recipe::{PANEL_HEIGHT, Recipe, Stage};
use super::space::Sites;
use crate::algebra::power_product::PowerProduct;
use crate::error::{Error, Result};
use crate::ideals::exact::are_independent;
use crate::ideals::target::Target;
use crate::numbers::linalg::{
    Columns, add_combinations, among_threads, column, dot, for_each, length, zeros,
};
use crate::numbers::rounding::{is_resolved, of_summation};
use crate::numbers::scalar::{Magnitude, Scalar, is_zero};
use crate::points::precision::in_doubt;
use crate::points::{AnyPoints, EmpiricalPoints};

/// The most terms that are orthogonalised together.
pub(crate) const BLOCK: usize = 48;

/// A pass that keeps this share of the squared length of each column leaves the block orthonormal to working accuracy.
const SETTLED: f64 = 0.5;

/// Each pass recovers a quarter of the digits. A column that this many passes do not settle lies in the span.
const MOST_PASSES: usize = 6;

/// The most numbers that a process holds for `count` points and this number of `terms`.
pub(crate) fn numbers_in_process(count: usize, variables: usize, terms: usize) -> f64 {
    let probe = sample_size(count, variables) * (1 + variables);
    let panels = count.div_ceil(PANEL_HEIGHT);
    let block = BLOCK.min(terms);
    // A panel's room grows by quarters, and a block is held twice while it is combined.
    let columns = 1.25 * terms as f64 + 2.0 * block as f64;
    let inner_products = (panels * block) as f64 * (terms + block) as f64;
    let inputs = count as f64 * (2 * variables + 4) as f64;
    (count + probe) as f64 * columns + inner_products + (terms as f64).powi(2) + inputs
}

/// A stretch of the points, with the block that is being orthogonalised.
struct Stretch<W> {
    panel: Panel<W>,
    block: Columns<W>,
    /// Its part of the block's inner products.
    gram: Columns<W>,
}

pub(crate) struct Process<W> {
    points: EmpiricalPoints<W>,
    recipe: Recipe<W>,
    lineage: Lineage,
    stretches: Vec<Stretch<W>>,
    probe: Probe<W>,
    /// The polynomials that were proposed last, with their errors.
    proposed: Option<(Stage<W>, Vec<Trial>)>,
    /// The error of each polynomial of the basis.
    errors: Vec<Magnitude>,
}

impl<W: Scalar> Process<W> {
    /// An empty basis in which all points have the weight 1.
    pub fn new(points: &EmpiricalPoints<W>) -> Self {
        let ones = vec![W::from_f64(1.0, points.precision()); points.count()];
        Self::weighted(points, &ones, &|_, _| 0.0)
    }

    /// `factors` has the square root of each point's weight. `least_tolerance` takes a variable and a coordinate, and
    /// can raise the tolerance of that coordinate above that of its column.
    pub fn weighted(
        points: &EmpiricalPoints<W>,
        factors: &[W],
        least_tolerance: &dyn Fn(usize, f64) -> f64,
    ) -> Self {
        let mut recipe = Recipe {
            axes: Vec::new(),
            stages: Vec::new(),
        };
        for variable in 0..points.variables() {
            recipe.axes.push(newton::centred_axis(points, variable));
        }
        let mut stretches = Vec::new();
        for first in (0..points.count()).step_by(PANEL_HEIGHT) {
            let rows = first..points.count().min(first + PANEL_HEIGHT);
            let sites = Sites::new(
                recipe.nodes_of(points, rows.clone()),
                factors[rows].to_vec(),
            );
            stretches.push(Stretch {
                panel: Panel::new(Box::new(sites), 0),
                block: Columns::with_capacity(0, 0),
                gram: Columns::with_capacity(0, 0),
            });
        }
        Self {
            probe: Probe::new(&recipe, points, factors, least_tolerance),
            lineage: Lineage::new(points.variables()),
            points: points.clone(),
            recipe,
            stretches,
            proposed: None,
            errors: Vec::new(),
        }
    }

    pub fn recipe(&self) -> &Recipe<W> {
        &self.recipe
    }

    pub fn points(&self) -> &EmpiricalPoints<W> {
        &self.points
    }

    pub fn terms(&self) -> &[PowerProduct] {
        self.lineage.terms()
    }

    pub fn len(&self) -> usize {
        self.errors.len()
    }

    /// The basis at each stretch of the points, in order.
    pub fn panels(&self) -> Vec<&Panel<W>> {
        self.stretches
            .iter()
            .map(|stretch| &stretch.panel)
            .collect()
    }

    /// Makes the Newton polynomials of `term` available.
    fn prepare_product(&mut self, term: &PowerProduct) {
        for (variable, exponent) in term.factors() {
            let axis = &mut self.recipe.axes[variable];
            newton::extend(axis, &self.points, variable, exponent as usize);
        }
    }

    /// Orthonormalises the first of the `terms`, whose divisors are in the basis, and as many after it as can be handled
    /// together with it. Each trial assumes that the terms before it will be accepted.
    pub fn propose(&mut self, terms: &[PowerProduct]) -> Vec<Trial> {
        let terms = &terms[..terms.len().min(BLOCK)];
        let work = self.points.count() * (self.len() + terms.len()) * terms.len();
        let mut trials = Vec::new();
        among_threads::<W>(work, &mut || trials = self.orthonormalize(terms));
        trials
    }

    fn orthonormalize(&mut self, terms: &[PowerProduct]) -> Vec<Trial> {
        let bits = self.recipe.bits();
        let earlier = self.len();
        let mut starts = self.lineage.starts(terms);
        self.load(&starts);

        let mut weights = Columns::zeros(earlier + starts.len(), starts.len(), bits);
        for index in 0..starts.len() {
            weights.column_mut(index)[earlier + index] = W::from_f64(1.0, bits);
        }
        let mut skipped = self.lineage.first_neighbour(&starts);
        let mut is_settled = false;
        for _ in 0..MOST_PASSES {
            let pass = Pass::new(&self.gram(skipped));
            self.for_each_stretch(pass.weights.width(), &|stretch| {
                stretch.block = stretch
                    .panel
                    .combined(skipped, &stretch.block, &pass.weights);
            });
            weights = pass.after(&weights, skipped);
            is_settled = skipped == 0 && pass.least_kept > SETTLED;
            if is_settled || !is_resolved(Magnitude::ONE, least_error(weights.column(0), earlier)) {
                break;
            }
            skipped = 0;
        }

        starts.truncate(weights.width());
        let weights = weights.corner(earlier + starts.len(), starts.len());
        let stage = Stage { starts, weights };
        let blocks: Vec<_> = self
            .stretches
            .iter()
            .map(|stretch| &stretch.block)
            .collect();
        let mut trials = self.probe.measure(&self.recipe, &stage, &blocks);
        for (index, trial) in trials.iter_mut().enumerate() {
            trial.error = trial
                .error
                .max(least_error(stage.weights.column(index), earlier));
            if !is_settled {
                trial.error = Magnitude::INFINITY;
            }
        }
        self.proposed = Some((stage, trials.clone()));
        trials
    }

    /// Whether the product of a `term` is zero at every point, as that of two indicators of one category is.
    pub fn has_zero_product(&mut self, term: &PowerProduct) -> bool {
        self.prepare_product(term);
        let start = [Start::product(term)];
        self.stretches.iter().all(|stretch| {
            let product = stretch.panel.starts(&self.recipe.axes, &start);
            product.entries().iter().all(is_zero)
        })
    }

    /// Sets the block to the values of the `starts`.
    fn load(&mut self, starts: &[Start]) {
        for start in starts.iter().filter(|start| start.parents.is_empty()) {
            self.prepare_product(&start.term);
        }
        let axes = &self.recipe.axes;
        let work = self.stretches[0].panel.one().len() * starts.len() * axes.len();
        for_each::<W, _>(&mut self.stretches, work, &|stretch| {
            stretch.block = stretch.panel.starts(axes, starts);
        });
    }

    fn for_each_stretch(&mut self, width: usize, action: &(dyn Fn(&mut Stretch<W>) + Sync)) {
        let work = self.stretches[0].panel.one().len() * (self.len() + width) * width;
        for_each::<W, _>(&mut self.stretches, work, action);
    }

    /// The inner products of the block with the basis, less its `skipped` first columns, and then with itself.
    fn gram(&mut self, skipped: usize) -> Columns<W> {
        let bits = self.recipe.bits();
        let used = self.len() - skipped;
        let width = self.stretches[0].block.width();
        self.for_each_stretch(width, &|stretch| {
            let block = stretch.block.view();
            stretch.gram = Columns::zeros(used + width, width, bits);
            let (with_basis, with_block) = stretch.gram.view_mut().split_at_row_mut(used);
            add_combinations(
                with_basis,
                stretch.panel.columns_from(skipped).transpose(),
                block,
            );
            add_combinations(with_block, block.transpose(), block);
        });
        let one = W::from_f64(1.0, bits);
        let mut gram = Columns::zeros(used + width, width, bits);
        for stretch in &self.stretches {
            W::add_scaled(gram.entries_mut(), &one, stretch.gram.entries());
        }
        gram
    }

    /// Adjoins the first `count` polynomials that were proposed last.
    pub fn accept(&mut self, count: usize) {
        let Some((stage, trials)) = self.proposed.take().filter(|_| count > 0) else {
            return;
        };
        let stage = stage.first(count);
        for (index, start) in stage.starts.iter().enumerate() {
            let of_start = if start.parents.is_empty() {
                newton::leading_of_product(&self.recipe.axes, &start.term)
            } else {
                self.lineage.leading_of(&start.parents)
            };
            let factor = &stage.weights.column(index)[stage.earlier() + index];
            self.lineage
                .push(&start.term, of_start * Magnitude::of(factor));
            self.errors.push(trials[index].error);
        }
        self.for_each_stretch(1, &|stretch| stretch.panel.append(&stretch.block, count));
        self.probe.accept(count);
        self.recipe.stages.push(stage);
    }

    /// The first polynomial that was proposed last, with its largest size at a point.
    pub fn first_proposed(&self) -> Option<(Stage<W>, Magnitude)> {
        let (stage, _) = self.proposed.as_ref()?;
        let mut largest = 0.0_f64;
        for Stretch { panel, block, .. } in &self.stretches {
            for (value, factor) in block.column(0).iter().zip(panel.one()) {
                largest = largest.max((value.to_f64() / factor.to_f64()).abs());
            }
        }
        Some((stage.first(1), Magnitude::of(&largest)))
    }

    /// Adjoins all the `terms`, each of which comes after its divisors, unless the error of one exceeds `max_error`.
    /// The points as they were `given` decide whether a term is dependent.
    pub fn extend(
        &mut self,
        terms: &[PowerProduct],
        max_error: f64,
        given: &dyn AnyPoints,
    ) -> Result<()> {
        let mut rest = terms;
        while !rest.is_empty() {
            let trials = self.propose(rest);
            let is_sound =
                |trial: &&Trial| trial.is_resolved() && trial.error.to_f64() <= max_error;
            let sound = trials.iter().take_while(is_sound).count();
            self.accept(sound);
            if let Some(&trial) = trials.get(sound) {
                let terms = [self.lineage.terms(), &rest[sound..=sound]].concat();
                return Err(trial.failure(&terms, given, self.recipe.bits()));
            }
            rest = &rest[sound..];
        }
        Ok(())
    }

    /// The products of some `targets` less their least-squares fits, each with the estimated error of its values.
    pub fn residuals(&mut self, targets: &[Target]) -> (Stage<W>, Vec<Magnitude>) {
        let bits = self.recipe.bits();
        let earlier = self.len();
        let starts: Vec<Start> = targets
            .iter()
            .map(|target| Start::product(&target.term))
            .collect();
        self.load(&starts);
        let gram = self.gram(0);
        let mut weights = Columns::zeros(earlier + targets.len(), targets.len(), bits);
        let mut errors = Vec::with_capacity(targets.len());
        for (index, target) in targets.iter().enumerate() {
            let shares = &gram.column(index)[..target.fitted_by];
            let square = &gram.column(index)[earlier + index];
            let residual = Magnitude::of(&(square.clone() - dot(shares, shares))).pow(0.5);
            let size = Magnitude::of(square).pow(0.5) * (target.term.degree() + 1) as f64;
            let rounding = of_summation(size, self.points.count(), bits);
            errors.push(self.error_of(shares, residual) + rounding);
            let column = weights.column_mut(index);
            W::add_scaled(column, &W::from_f64(-1.0, bits), shares);
            column[earlier + index] = W::from_f64(1.0, bits);
        }
        (Stage { starts, weights }, errors)
    }

    /// The inner products of the basis with a function that has these `values` at the points.
    pub fn shares(&self, values: &[W]) -> Vec<W> {
        let mut shares = Columns::single(zeros(self.len(), self.recipe.bits()));
        for (stretch, values) in self.stretches.iter().zip(values.chunks(PANEL_HEIGHT)) {
            let basis = stretch.panel.columns().view();
            add_combinations(shares.view_mut(), basis.transpose(), column(values));
        }
        shares.into_entries()
    }

    /// The error in the values of a least-squares fit that has these `shares` of the first polynomials, and a `residual`
    /// of this norm. The error of the basis mixes each share into the others, and the residual into all of them.
    pub fn error_of(&self, shares: &[W], residual: Magnitude) -> Magnitude {
        let mut parts = Vec::with_capacity(shares.len());
        let mut largest = Magnitude::ZERO;
        for (share, &error) in shares.iter().zip(&self.errors) {
            parts.push(Magnitude::of(share) * error);
            largest = largest.max(error);
        }
        Magnitude::norm(parts) + largest * residual
    }

    /// The largest error of a polynomial.
    pub fn error(&self) -> Magnitude {
        let errors = self.errors.iter().copied();
        errors.fold(Magnitude::ZERO, Magnitude::max)
    }
}

/// The error that is always in a polynomial with these `weights`, from cancelling its parts along the `earlier` ones. The
/// probe can miss it, since two roundings can agree by chance, as they do on small whole numbers.
fn least_error<W: Scalar>(weights: &[W], earlier: usize) -> Magnitude {
    (length(&weights[..earlier]) + Magnitude::ONE) * Magnitude::roundoff(weights[0].precision())
}

impl Trial {
    /// The error to return if this trial, of the last of the `terms` at this number of `bits`, is not accurate enough.
    pub fn failure(self, terms: &[PowerProduct], given: &dyn AnyPoints, bits: u32) -> Error {
        let term = &terms[terms.len() - 1];
        if !self.is_resolved() && !are_independent(given, terms) {
            let term = term.to_string();
            return Error::DependentTerm { term, bits };
        }
        in_doubt(term, bits)
    }
}
