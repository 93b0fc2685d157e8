//! The loop: steps S1 to S6.

use std::ops::ControlFlow;

use super::candidates::Candidates;
use super::perturbation::PerturbationTest;
use super::{Builder, Criterion, Decision, Progress, Step, certified};
use crate::basis::Basis;
use crate::error::Result;
use crate::points::EmpiricalPoints;
use crate::power_product::PowerProduct;
use crate::precision::Task;
use crate::scalar::Scalar;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Run {
    pub steps: Vec<Step>,
    pub complete: bool,
    pub bits: u32,
}

pub(super) struct Search<'a> {
    pub settings: &'a Builder,
    pub observer: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
}

impl Task for Search<'_> {
    type Output = Run;

    fn run<W: Scalar>(&mut self, points: &EmpiricalPoints<W>, last: bool) -> Result<Run> {
        let (settings, bits) = (self.settings, points.precision());
        let (at_most, different) = plan(settings, points)?;
        let test = PerturbationTest::new(settings, points, last);
        let mut basis = Basis::new(points, at_most).with_gradients(test.thresholds());
        let mut candidates = Candidates::new(settings.term_order, settings.max_degree);
        let mut steps = Vec::new();

        // S1: start from the term 1.
        let one = PowerProduct::one(points.variables());
        let mut constant = basis.fit(&one);
        constant.normalize();
        basis.push(constant);
        candidates.accept(&one);

        // S2: take the smallest terms, several of one degree at a time.
        while let Some(terms) = candidates.take_smallest(basis.block_limit()) {
            let block = (basis.len() < different).then(|| basis.block(&terms, basis.len()));
            for (index, term) in terms.into_iter().enumerate() {
                if (self.observer)(Progress {
                    accepted: basis.len(),
                    at_most,
                    precision: bits,
                })
                .is_break()
                {
                    return Ok(Run {
                        steps,
                        complete: false,
                        bits,
                    });
                }
                // S6: once the order ideal interpolates, every residual is zero.
                let Some(block) = block.as_ref().filter(|_| basis.len() < different) else {
                    steps.push(test.vanishing(term));
                    continue;
                };
                // S3 and S4: fit the term, and see how far the points must move to make it exact.
                let mut residual = basis.residual(block, index, basis.len());
                let step = match settings.criterion {
                    Criterion::Soi | Criterion::Nbm => test.decide(term, &mut residual, &basis)?,
                    Criterion::Certified => {
                        certified::decide(settings, points, term, &mut residual, &basis)?
                    }
                };
                // S5: too far, so the term joins. Otherwise S6: it is a corner.
                if step.decision == Decision::Accepted {
                    basis.push(residual);
                    candidates.accept(&step.term);
                }
                steps.push(step);
            }
        }
        Ok(Run {
            steps,
            complete: true,
            bits,
        })
    }
}

/// The most terms that can be accepted and the number of different points, if the budget allows.
pub(super) fn plan<W: Scalar>(
    settings: &Builder,
    points: &EmpiricalPoints<W>,
) -> Result<(usize, usize)> {
    let (count, n, bits) = (points.count(), points.variables(), points.precision());
    let different = points.count_different();
    // There are (d + n choose n) terms up to degree d.
    let terms = settings.max_degree.map_or(f64::INFINITY, |degree| {
        (1..=n)
            .map(|j| 1.0 + f64::from(degree) / j as f64)
            .product()
    });
    let at_most = different.min(terms.round() as usize);
    // The direct solve holds as much again as the stacks. Each accepted term lists up to n more,
    // of n exponents each, which the result holds twice.
    let direct = (n + 1) as f64 * count as f64 * at_most as f64;
    let listed = terms.min((at_most * n) as f64) * (8 * n + 128) as f64 / W::bytes(bits) as f64;
    settings.limits.check_memory::<W>(
        Basis::<W>::numbers(count, n, n + 1, at_most) + direct + listed,
        bits,
    )?;
    Ok((at_most, different))
}
