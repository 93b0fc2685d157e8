//! One round of searches after another.
//!
//! A round finds the best law for each free column, and takes those that are independent. Each law determines a column,
//! which is then no longer free, so that the next round finds other laws.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use super::builder::LawsBuilder;
use super::independence::{EXACTLY_INDEPENDENT, INDEPENDENT, Taken};
use super::law::Closeness;
use super::residual::Evaluator;
use super::result::Laws;
use super::search::Shortlist;
use super::search::columns::Pool;
use super::search::exact::{Proposal, proposals};
use super::search::finding::Finding;
use super::search::verdict::judge;
use super::settling::{Context, settle};
use super::sheet::Sheet;
use crate::error::Result;
use crate::numbers::linalg::in_pieces;
use crate::numbers::sorting::sort_by;

/// The columns that the threads share between two calls of the observer.
const COLUMNS_AT_A_TIME: usize = 16;

/// The state of a search for laws.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LawsProgress {
    laws: usize,
    columns_left: usize,
}

impl LawsProgress {
    /// The number of laws so far.
    #[must_use]
    pub fn laws(&self) -> usize {
        self.laws
    }

    /// The columns for which a law is yet to be sought. Each law can make it rise again.
    #[must_use]
    pub fn columns_left(&self) -> usize {
        self.columns_left
    }
}

pub(super) type Observer<'a> = &'a mut dyn FnMut(LawsProgress) -> ControlFlow<()>;

pub(super) fn find_laws(
    sheet: &Sheet,
    settings: &LawsBuilder,
    observer: Observer<'_>,
) -> Result<Laws> {
    let shuffled = sheet.shuffled_rows();
    let pool = Pool::new(sheet, &shuffled, settings.tolerances.as_deref());
    let mut rounds = Rounds {
        context: Context {
            sheet,
            shuffled: &shuffled,
            pool: &pool,
            subject: settings.subject,
            spreads: pool.spreads(sheet.width),
        },
        proposals: proposals(sheet, &pool),
        free: (0..pool.width).collect(),
        open: (0..pool.width).collect(),
        waiting: Vec::new(),
        taken: Taken::default(),
        ties: Vec::new(),
    };
    let mut is_complete = true;
    while rounds.free.len() > 1 && !(rounds.open.is_empty() && rounds.waiting.is_empty()) {
        if rounds.search(observer).is_break() {
            is_complete = false;
            break;
        }
        rounds.take()?;
        if settings.subject.is_some() && rounds.waiting.is_empty() {
            break;
        }
    }
    let mut laws = rounds.taken.laws;
    sort_by(&mut laws, |a, b| {
        let by_terms = a.polynomial.terms().len().cmp(&b.polynomial.terms().len());
        by_terms.then(a.polynomial.degree().cmp(&b.polynomial.degree()))
    });
    sort_by(&mut rounds.ties, |a, b| {
        a.len().cmp(&b.len()).then(a.cmp(b))
    });
    Ok(Laws::new(laws, rounds.ties, is_complete))
}

/// The state between two rounds. Columns are counted as in the pool.
struct Rounds<'a> {
    context: Context<'a>,
    proposals: Vec<Proposal>,
    free: Vec<usize>,
    /// The free columns that have yet to be searched, or searched again.
    open: Vec<usize>,
    /// What has been found, and neither taken nor outdated.
    waiting: Vec<Finding>,
    taken: Taken,
    ties: Vec<Vec<usize>>,
}

impl Rounds<'_> {
    fn search(&mut self, observer: Observer<'_>) -> ControlFlow<()> {
        let pool = self.context.pool;
        let mut shortlists = Vec::new();
        for targets in self.open.chunks(COLUMNS_AT_A_TIME) {
            observer(LawsProgress {
                laws: self.taken.laws.len(),
                columns_left: self.open.len() - shortlists.len(),
            })?;
            shortlists.extend(in_pieces(targets.len(), 1, |i| {
                Shortlist::new(pool, &self.free, targets[i.start])
            }));
        }
        self.open.clear();
        self.proposals.retain(|proposal| {
            proposal
                .support
                .columns()
                .iter()
                .all(|column| self.free.contains(column))
        });
        let subject = self.context.subject;
        let findings = in_pieces(shortlists.len(), 1, |i| {
            let shortlist = &shortlists[i.start];
            let is_wanted =
                subject.is_none_or(|subject| subject == pool.columns[shortlist.column].in_table);
            if is_wanted {
                judge(
                    pool,
                    shortlist,
                    &shortlists,
                    &self.proposals,
                    subject.is_some(),
                )
            } else {
                Vec::new()
            }
        });
        self.waiting.extend(findings.into_iter().flatten());
        // The best account of some columns decides, whichever of them it predicts.
        for index in 0..self.waiting.len() {
            let finding = &self.waiting[index];
            let is_better_approximation = |other: &Finding| {
                !other.is_law
                    && other.score > finding.score
                    && other.support.columns() == finding.support.columns()
            };
            if !finding.support.is_plain()
                && !finding.is_exact
                && self.waiting.iter().any(is_better_approximation)
            {
                self.waiting[index].is_law = false;
            }
        }
        ControlFlow::Continue(())
    }

    /// Takes the laws, or if there are none the ties, since a tie may only follow from a law.
    fn take(&mut self) -> Result<()> {
        let pool = self.context.pool;
        let has_laws = self.waiting.iter().any(|finding| finding.is_law);
        let (mut findings, mut rest): (Vec<_>, Vec<_>) = std::mem::take(&mut self.waiting)
            .into_iter()
            .partition(|finding| finding.is_law == has_laws);
        sort_by(&mut findings, |a, b| precedence(a, b, pool));
        for finding in findings {
            if finding.is_law {
                self.take_law(&finding)?;
            } else if self.is_free(&finding) {
                let mut tied: Vec<_> = finding
                    .support
                    .columns()
                    .iter()
                    .map(|&j| pool.columns[j].in_table)
                    .collect();
                sort_by(&mut tied, Ord::cmp);
                self.ties.push(tied);
                self.free
                    .retain(|&column| column != pool.plain(finding.target));
            }
            rest.push(finding);
        }
        for finding in rest {
            if !self.is_free(&finding) {
                self.open.push(pool.plain(finding.target));
            } else if finding.is_law != has_laws {
                self.waiting.push(finding);
            }
        }
        self.open = self
            .free
            .iter()
            .copied()
            .filter(|column| self.open.contains(column))
            .collect();
        Ok(())
    }

    fn is_free(&self, finding: &Finding) -> bool {
        let mut columns = finding.support.columns().iter();
        columns.all(|&column| self.free.contains(&self.context.pool.plain(column)))
    }

    /// Takes a law unless it follows from those already taken. One in free columns alone is independent. Of the others,
    /// only one that holds to rounding has a gradient that can tell.
    fn take_law(&mut self, finding: &Finding) -> Result<()> {
        let Context { sheet, pool, .. } = self.context;
        let is_free = self.is_free(finding);
        if !is_free && !finding.is_tight {
            return Ok(());
        }
        let evaluator = Evaluator::new(&finding.polynomial(pool, sheet.width)?, &[], sheet.width);
        let is_reducible = || self.taken.has_law_within(&evaluator);
        if !finding.is_exact
            && (is_reducible() || self.taken.has_parallel_law(&self.context, &evaluator))
        {
            return Ok(());
        }
        let remainders = self.taken.remainders(&self.context, &evaluator);
        let free_in_table = self
            .free
            .iter()
            .map(|&column| pool.columns[column].in_table);
        let Some(strongest) = free_in_table
            .clone()
            .max_by(|&a, &b| remainders[a].total_cmp(&remainders[b]))
        else {
            return Ok(());
        };
        let least = if finding.is_exact {
            EXACTLY_INDEPENDENT
        } else {
            INDEPENDENT
        };
        if !is_free && remainders[strongest] < least {
            return Ok(());
        }
        let Some(law) = settle(&self.context, finding)? else {
            return Ok(());
        };
        if pool.has_tolerances && matches!(law.closeness, Closeness::Noisy { .. }) {
            return Ok(());
        }
        let determines_subject = is_free
            || (remainders[law.subject] >= INDEPENDENT
                && free_in_table.clone().any(|column| column == law.subject));
        let determined = if determines_subject {
            law.subject
        } else {
            strongest
        };
        self.free
            .retain(|&column| pool.columns[column].in_table != determined);
        self.taken.determined.push(determined);
        self.taken.laws.push(law);
        Ok(())
    }
}

/// Exact laws are all true, so the simplest come first. Other laws go by their score, and ties by their size.
fn precedence(a: &Finding, b: &Finding, pool: &Pool) -> Ordering {
    let by_score = b.score.total_cmp(&a.score);
    if !a.is_law {
        return a
            .support
            .columns()
            .len()
            .cmp(&b.support.columns().len())
            .then(by_score);
    }
    if a.is_exact && b.is_exact {
        let by_cost = a
            .support
            .cost(pool.width)
            .total_cmp(&b.support.cost(pool.width));
        return b
            .is_unbroken
            .cmp(&a.is_unbroken)
            .then(by_cost)
            .then(a.minus_signs().cmp(&b.minus_signs()))
            .then(by_score);
    }
    b.is_exact.cmp(&a.is_exact).then(by_score)
}
