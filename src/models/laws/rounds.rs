//! One round of searches after another.
//!
//! A round finds the best law for each free column, and takes those that are independent. Each law determines a column,
//! which is then no longer free, so that the next round finds other laws.

use std::cmp::Ordering;
use std::ops::ControlFlow;

use super::builder::LawsBuilder;
use super::independence::{INDEPENDENT, Taken};
use super::law::Law;
use super::residual::Evaluator;
use super::result::Laws;
use super::search::Shortlist;
use super::search::columns::Pool;
use super::search::exact::{Proposal, proposals};
use super::search::finding::Finding;
use super::search::judging::{Judged, judge};
use super::settling::{Context, settle};
use super::sheet::Sheet;
use super::verdict::{Evidence, Novelty, Rejected, Rejection, Verdict, verdict};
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

/// The laws of a `sheet`, and the candidates that were rejected on the way.
pub(super) fn find_laws(
    sheet: &Sheet,
    settings: &LawsBuilder,
    observer: Observer<'_>,
) -> Result<(Laws, Vec<Rejected>)> {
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
        laws: Vec::new(),
        approximations: Vec::new(),
        rejected: Vec::new(),
        taken: Taken::default(),
        ties: Vec::new(),
    };
    let mut is_complete = true;
    while rounds.free.len() > 1 && (!rounds.open.is_empty() || rounds.is_waiting()) {
        if rounds.search(observer).is_break() {
            is_complete = false;
            break;
        }
        rounds.take()?;
        if settings.subject.is_some() && !rounds.is_waiting() {
            break;
        }
    }
    let unconfirmed = rounds.unconfirmed();
    let mut laws = rounds.taken.laws;
    sort_by(&mut laws, |a, b| {
        let by_terms = a.polynomial.terms().len().cmp(&b.polynomial.terms().len());
        by_terms.then(a.polynomial.degree().cmp(&b.polynomial.degree()))
    });
    sort_by(&mut rounds.ties, |a, b| {
        a.len().cmp(&b.len()).then(a.cmp(b))
    });
    Ok((
        Laws::new(laws, rounds.ties, unconfirmed, is_complete),
        rounds.rejected,
    ))
}

/// The state between two rounds. Columns are counted as in the pool.
struct Rounds<'a> {
    context: Context<'a>,
    proposals: Vec<Proposal>,
    free: Vec<usize>,
    /// The free columns that have yet to be searched, or searched again.
    open: Vec<usize>,
    /// What has been found, and neither taken nor outdated.
    laws: Vec<Finding>,
    approximations: Vec<Finding>,
    rejected: Vec<Rejected>,
    taken: Taken,
    ties: Vec<Vec<usize>>,
}

impl Rounds<'_> {
    fn is_waiting(&self) -> bool {
        !(self.laws.is_empty() && self.approximations.is_empty())
    }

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
        let verdicts = in_pieces(shortlists.len(), 1, |i| {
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
                Judged::default()
            }
        });
        for judged in verdicts {
            self.laws.extend(judged.laws);
            self.approximations.extend(judged.approximation);
            self.rejected.extend(judged.rejected);
        }
        for finding in std::mem::take(&mut self.laws) {
            let approximations = &self.approximations;
            match verdict(Evidence::Columns {
                finding: &finding,
                approximations,
            }) {
                Ok(()) => self.laws.push(finding),
                Err(reason) => {
                    self.reject(&finding, reason);
                    self.approximations.push(finding);
                }
            }
        }
        ControlFlow::Continue(())
    }

    /// The smallest sets of columns whose law lacked only rows, and that no law or tie has a column of.
    fn unconfirmed(&self) -> Vec<Vec<usize>> {
        let mut used: Vec<usize> = self.ties.concat();
        used.extend(self.taken.laws.iter().flat_map(Law::columns));
        let mut lacking: Vec<&Rejected> = self.rejected.iter().collect();
        lacking.retain(|rejected| rejected.reason == Rejection::TooFewRows);
        sort_by(&mut lacking, |a, b| {
            (a.columns.len(), &a.columns).cmp(&(b.columns.len(), &b.columns))
        });
        let mut sets = Vec::new();
        for Rejected { columns, .. } in lacking {
            if !columns.iter().any(|column| used.contains(column)) {
                used.extend(columns);
                sets.push(columns.clone());
            }
        }
        sets
    }

    fn reject(&mut self, finding: &Finding, reason: Rejection) {
        let rejected = Rejected::new(self.context.pool, &finding.support, reason);
        self.rejected.push(rejected);
    }

    /// Takes the laws, or if there are none the ties, since a tie may only follow from a law.
    fn take(&mut self) -> Result<()> {
        let pool = self.context.pool;
        let mut tried = std::mem::take(&mut self.laws);
        if tried.is_empty() {
            tried = std::mem::take(&mut self.approximations);
            self.take_ties(&mut tried);
        } else {
            sort_by(&mut tried, |a, b| precedence(a, b, pool));
            for finding in &tried {
                match self.settled(finding)? {
                    Ok((law, determined)) => self.take_law(law, determined),
                    Err(reason) => self.reject(finding, reason),
                }
            }
        }
        // A column whose best candidate has lost a column is searched again.
        let mut outdated = Vec::new();
        for finding in tried.iter().chain(&self.approximations) {
            if !self.is_free(finding) {
                outdated.push(pool.plain(finding.target));
            }
        }
        let free = &self.free;
        self.approximations
            .retain(|finding| pool.are_among(finding.support.columns(), free));
        self.open = free.clone();
        self.open.retain(|column| outdated.contains(column));
        Ok(())
    }

    /// The ties of the fewest columns come first.
    fn take_ties(&mut self, approximations: &mut [Finding]) {
        let pool = self.context.pool;
        sort_by(approximations, |a, b| {
            let by_size = a.support.columns().len().cmp(&b.support.columns().len());
            by_size.then(b.score.total_cmp(&a.score))
        });
        for finding in approximations {
            if self.is_free(finding) {
                self.ties.push(pool.in_table(finding.support.columns()));
                self.free
                    .retain(|&column| column != pool.plain(finding.target));
            }
        }
    }

    fn is_free(&self, finding: &Finding) -> bool {
        self.context
            .pool
            .are_among(finding.support.columns(), &self.free)
    }

    /// The law that a `finding` stands for and the column of the table that it determines, unless it is rejected.
    fn settled(&self, finding: &Finding) -> Result<Verdict<(Law, usize)>> {
        let context = &self.context;
        let width = context.sheet.width;
        let evaluator = &Evaluator::new(&finding.polynomial(context.pool, width)?, &[], width);
        let novelty = Novelty {
            finding,
            evaluator,
            taken: &self.taken,
            context,
            free: &self.free,
        };
        if let Err(reason) = verdict(Evidence::Novelty(&novelty)) {
            return Ok(Err(reason));
        }
        Ok(settle(context, finding)?.and_then(|law| {
            verdict(Evidence::Table { law: &law, context })?;
            let determined = self.determined_column(finding, evaluator, law.subject);
            Ok((law, determined))
        }))
    }

    /// The `subject` if the law says something new of it, and otherwise the free column of which it says most.
    fn determined_column(&self, finding: &Finding, evaluator: &Evaluator, subject: usize) -> usize {
        if self.is_free(finding) {
            return subject;
        }
        let remainders = self.taken.remainders(&self.context, evaluator);
        let free = self.context.pool.in_table(&self.free);
        if remainders[subject] >= INDEPENDENT && free.contains(&subject) {
            return subject;
        }
        // A column that is mostly zero stays, since each law without it would accuse the rows in which it is not.
        let pool = self.context.pool;
        let strength = |column: usize| {
            let column = &pool.columns[column];
            remainders[column.in_table] * column.nonzero_share()
        };
        let strongest = self
            .free
            .iter()
            .max_by(|&&a, &&b| strength(a).total_cmp(&strength(b)));
        strongest.map_or(subject, |&column| pool.columns[column].in_table)
    }

    fn take_law(&mut self, law: Law, determined: usize) {
        let pool = self.context.pool;
        self.free
            .retain(|&column| pool.columns[column].in_table != determined);
        self.taken.determined.push(determined);
        self.taken.laws.push(law);
    }
}

/// Exact laws are all true, so the simplest come first. Other laws go by their score.
fn precedence(a: &Finding, b: &Finding, pool: &Pool) -> Ordering {
    let by_score = b.score.total_cmp(&a.score);
    if a.is_exact() && b.is_exact() {
        let by_cost = a
            .support
            .cost(pool.width)
            .total_cmp(&b.support.cost(pool.width));
        let by_signs = a.minus_signs().cmp(&b.minus_signs());
        return b
            .holds
            .cmp(&a.holds)
            .then(by_cost)
            .then(by_signs)
            .then(by_score);
    }
    b.is_exact().cmp(&a.is_exact()).then(by_score)
}
