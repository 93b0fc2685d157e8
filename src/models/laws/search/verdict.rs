//! Whether the best candidate for a column is a law, only an approximation, or nothing.

use super::Shortlist;
use super::columns::Pool;
use super::exact::Proposal;
use super::finals::Finals;
use super::finding::{CLOSE, Finding};
use super::prediction::Prediction;
use super::support::Support;
use super::validation::worst_extrapolation;

/// The nats by which a law must lead its rivals over all independent rows: with two terms, with three and with four.
const LEADS: [f64; 3] = [3.0, 6.0, 30.0];

/// With more terms it could imitate almost anything, and must lead by so much in each row.
const LONG_LEAD: f64 = 0.4;

/// A law misses the rows that it was not fitted to by no more than this many times its usual miss.
const MOST_EXTRAPOLATION: f64 = 2.5;

/// The law for the column of a `shortlist` or else its best approximation, and any other law that no row breaks.
pub(in crate::models::laws) fn judge(
    pool: &Pool,
    shortlist: &Shortlist,
    all: &[Shortlist],
    proposals: &[Proposal],
    must_be_solvable: bool,
) -> Vec<Finding> {
    let has_column = |proposal: &&Proposal| proposal.support.columns().contains(&shortlist.column);
    let proposals: Vec<_> = proposals.iter().filter(has_column).collect();
    if shortlist.entries.is_empty() && proposals.is_empty() {
        return Vec::new();
    }
    verdicts(Finals::new(
        pool,
        shortlist,
        all,
        proposals,
        must_be_solvable,
    ))
}

fn verdicts(finals: Finals) -> Vec<Finding> {
    let mut best = None;
    let mut laws = Vec::new();
    for (rank, finding) in finals.findings.iter().enumerate() {
        if !finding.is_close || is_multiple(finding, &finals.findings) {
            continue;
        }
        let is_in_turn = best.is_none() || (laws.is_empty() && is_clear(finding));
        let is_law = finding.is_unbroken || (is_in_turn && !is_approximation(finding, &finals));
        if is_law && (laws.is_empty() || !finals.must_be_solvable) {
            laws.push(rank);
        }
        best.get_or_insert(rank);
    }
    let mut found = Vec::new();
    for (rank, finding) in finals.findings.into_iter().enumerate() {
        let is_law = laws.contains(&rank);
        if is_law || (laws.is_empty() && Some(rank) == best) {
            found.push(Finding { is_law, ..finding });
        }
    }
    found
}

/// Whether a `finding` is another exact one times a factor, which vanishes at some rows. It then has all columns of
/// the other, and either a higher degree and no more saving, or a lower score.
fn is_multiple(finding: &Finding, all: &[Finding]) -> bool {
    let is_lower =
        |a: &Finding, b: &Finding| a.support.degree() < b.support.degree() && a.saving >= b.saving;
    let columns = finding.support.columns();
    let divides = |other: &Finding| {
        let mut its_columns = other.support.columns().iter();
        let is_within = its_columns.all(|column| columns.contains(column));
        let is_better = other.score > finding.score && !is_lower(finding, other);
        let is_simpler = other.is_close && is_lower(other, finding);
        other.is_exact && is_within && (is_better || is_simpler)
    };
    finding.is_exact && all.iter().any(divides)
}

/// Whether it is plain and very close. Such a law stands even if its last traces are smooth, and a longer approximation
/// fits them.
fn is_clear(finding: &Finding) -> bool {
    finding.support.is_plain() && finding.saving >= 2.0 * CLOSE
}

fn is_approximation(finding: &Finding, finals: &Finals) -> bool {
    let follows_a_curve = finding.is_smooth && !is_clear(finding);
    if follows_a_curve || !stands_out(finding, finals) {
        return true;
    }
    let candidate = finals.candidate(finding);
    let fit = Prediction::resumed(&candidate, finding.estimate.clone());
    worst_extrapolation(&fit) > MOST_EXTRAPOLATION
}

/// The terms of a law are no accident: no other set of as many does nearly as well. Among columns that merely go
/// together, and along a smooth curve, many do. Only a polynomial with all its powers has twins that say the same.
fn stands_out(finding: &Finding, finals: &Finals) -> bool {
    let support = &finding.support;
    if finding.is_exact || (finding.is_tight && support.len() <= 3) {
        return true;
    }
    let is_polynomial = !finals.has_logarithms(support) && support.is_polynomial_in_one_column();
    let lead = match LEADS.get(support.len() - 2) {
        _ if is_polynomial => LEADS[0] / finding.independent,
        Some(lead) => lead / finding.independent,
        None => LONG_LEAD,
    };
    let most_terms = support.len() - usize::from(is_polynomial);
    // A product of powers says the same as the sum of its logarithms.
    let is_twin = |other: &Support| {
        let has_product = [support, other]
            .iter()
            .any(|either| either.len() == 2 && !finals.has_logarithms(either));
        has_product && finals.has_logarithms(other) != finals.has_logarithms(support)
    };
    let is_rival = |other: &&Finding| {
        // Unusual powers can imitate any law, so they say nothing against one without them.
        let is_as_simple = other.support.len() <= most_terms
            && (support.is_elaborate() || !other.support.is_elaborate());
        is_as_simple && other.support != *support && !is_twin(&other.support)
    };
    let mut rivals = finals.findings.iter().filter(is_rival);
    rivals.all(|rival| rival.saving + lead < finding.saving)
}
