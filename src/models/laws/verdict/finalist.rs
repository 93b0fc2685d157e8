//! The checks on the judged rows: whether a finalist is close at all, and whether it is a law or an approximation.

use std::f64::consts::LN_10;

use super::{Lead, Rejection, Verdict, has_enough_rows, reject_if};
use crate::models::laws::residual::F64_SLACK;
use crate::models::laws::search::finals::Finals;
use crate::models::laws::search::finding::{Finding, Holds, Sharpness};
use crate::models::laws::search::prediction::Prediction;
use crate::models::laws::search::support::Support;
use crate::models::laws::search::validation::worst_extrapolation;

/// A law predicts its column ten times more closely than the column's own distribution does.
const CLOSE: f64 = LN_10;

/// A column with few values has less to save. There a sharp law must save this share of what there is.
const SHARE_TO_SAVE: f64 = 0.6;

/// Outliers lie together if being one correlates by this much between neighbours.
const CLUSTERED: f64 = 0.15;

/// Residuals follow a curve if those of neighbours correlate by this much.
const SMOOTH: f64 = 0.7;

/// The nats by which a law must lead its rivals over all independent rows: with two terms, with three and with four.
const LEADS: [f64; 3] = [3.0, 6.0, 30.0];

/// With more terms it could imitate almost anything, and must lead by this much in each row.
const LONG_LEAD: f64 = 0.4;

/// A law misses the rows that it was not fitted to by no more than this many times its usual residual.
const MOST_EXTRAPOLATION: f64 = 2.5;

pub(super) fn check(finding: &Finding, finals: &Finals<'_>, lead: Lead<'_>) -> Verdict {
    check_form(finding, finals)?;
    reject_if(finals.predicts_setting(finding), Rejection::PredictsSetting)?;
    check_closeness(finding)?;
    reject_if(is_multiple(finding, finals), Rejection::Multiple)?;
    if finding.holds == Holds::InEveryRow {
        return Ok(());
    }
    let is_in_turn = match lead {
        Lead::Open => true,
        Lead::Approximation(better) => is_clear(finding) && !explains_outliers(better, finding),
        Lead::Law => false,
    };
    reject_if(!is_in_turn, Rejection::Outranked)?;
    reject_if(
        finding.smoothness > SMOOTH && !is_clear(finding),
        Rejection::SmoothResiduals,
    )?;
    reject_if(has_rival(finding, finals), Rejection::Rival)?;
    let candidate = finals.candidate(finding);
    let fit = Prediction::resumed(&candidate, finding.estimate.clone());
    reject_if(
        worst_extrapolation(&fit) > MOST_EXTRAPOLATION,
        Rejection::PoorExtrapolation,
    )
}

/// A finalist that fails here says nothing new, so it neither rivals another nor is given in its place.
fn check_form(finding: &Finding, finals: &Finals<'_>) -> Verdict {
    reject_if(is_restatement(finding, finals), Rejection::Restatement)?;
    reject_if(
        has_arbitrary_origin(finding, finals),
        Rejection::ArbitraryOrigin,
    )
}

/// The origin of a column such as a year is arbitrary. Its 700th power, or a pole beyond its last value, is therefore no
/// simpler than a law that is linear in it, and must be clearly better than that.
fn has_arbitrary_origin(finding: &Finding, finals: &Finals<'_>) -> bool {
    let does_as_well = |other: &Finding| {
        let is_as_good = other.saving + LEADS[1] / finding.independent >= finding.saving;
        is_as_good
            && (other.is_exact() || !finding.is_exact())
            && finals.is_linear_form(&other.support, finding)
    };
    finals.findings.iter().any(does_as_well)
}

/// Whether it predicts closely enough to be a law, or an approximation of one.
pub(in crate::models::laws) fn is_close(finding: &Finding) -> bool {
    check_closeness(finding).is_ok()
}

fn check_closeness(finding: &Finding) -> Verdict {
    let saves_most = finding.saving >= SHARE_TO_SAVE * finding.most_saving;
    let is_precise =
        finding.closeness >= CLOSE || (finding.sharpness == Sharpness::Sharp && saves_most);
    reject_if(finding.support.columns().len() == 1, Rejection::OneColumn)?;
    reject_if(!is_precise, Rejection::Imprecise)?;
    let has_rows = has_enough_rows(finding.rows, finding.support.len(), finding.is_exact());
    // With a row to spare, some long formula fits any table. Only a usual one makes more rows worth asking for.
    let is_usual = finding.support.degree() == 1
        || (finding.is_exact() && finding.support.is_polynomial_in_one_column());
    let is_promising = finding.net_saving > 0.0
        || (is_usual
            && finding.rows >= finding.support.len()
            && finding.support.columns().len() <= 3);
    // An exact law that saves nothing has too few digits to speak for it, and more rows would bring those.
    let lacks_digits = finding.is_exact() && finding.net_saving <= 0.0;
    reject_if(
        (!has_rows || lacks_digits) && is_promising,
        Rejection::TooFewRows,
    )?;
    reject_if(finding.net_saving <= 0.0, Rejection::NoSaving)?;
    reject_if(finding.clustering > CLUSTERED, Rejection::FailsInARegion)
}

/// Whether it is plain and very close. Such a law stands even if its last traces are smooth, and a longer approximation
/// fits them.
fn is_clear(finding: &Finding) -> bool {
    finding.support.is_plain() && finding.saving >= 2.0 * CLOSE
}

/// Whether a `longer` finding fits more of the outliers of a `shorter` one than its further terms could by chance.
fn explains_outliers(longer: &Finding, shorter: &Finding) -> bool {
    longer.rows + shorter.support.len() > shorter.rows + longer.support.len() + 1
        && longer.closeness > shorter.closeness - LN_10
}

/// A column that hardly varies, such as a year, can be a factor in any term and change nothing. Such a finding is the
/// same law again.
fn is_restatement(finding: &Finding, finals: &Finals<'_>) -> bool {
    let sample = finals.sample(finding);
    finals.findings.iter().any(|law| {
        let columns = law.support.columns();
        let has_more_columns = finding.support.columns().len() > columns.len();
        let gains = finding.score > law.score && finding.saving > law.saving;
        if gains || !has_more_columns || finding.target != law.target {
            return false;
        }
        let stripped = sample.support(finding.support.within(columns));
        let is_idle =
            |column: &usize| columns.contains(column) || sample.columns[*column].is_far_from_zero;
        stripped.as_ref() == Some(&law.support) && finding.support.columns().iter().all(is_idle)
    })
}

/// Whether a `finding` is another exact one times a factor, which vanishes at some rows. It then has all columns of
/// the other, and either a higher degree and no more saving, or a lower score.
fn is_multiple(finding: &Finding, finals: &Finals<'_>) -> bool {
    let is_lower =
        |a: &Finding, b: &Finding| a.support.degree() < b.support.degree() && a.saving >= b.saving;
    let columns = finding.support.columns();
    let divides = |other: &Finding| {
        let mut its_columns = other.support.columns().iter();
        let is_within = its_columns.all(|column| columns.contains(column));
        let is_better = other.score > finding.score && !is_lower(finding, other);
        let is_simpler = is_close(other) && is_lower(other, finding);
        other.is_exact()
            && is_within
            && (is_better || is_simpler)
            && check_form(other, finals).is_ok()
    };
    finding.is_exact() && finals.findings.iter().any(divides)
}

/// The terms of a law are no accident: no other set of as many does nearly as well. Among columns that merely go
/// together, and along a smooth curve, many do. Only a polynomial with all its powers has twins that say the same.
fn has_rival(finding: &Finding, finals: &Finals<'_>) -> bool {
    let support = &finding.support;
    let is_short_or_a_sum =
        support.len() <= 3 || (support.degree() == 1 && !finals.has_logarithms(support));
    if finding.is_exact() || (finding.holds == Holds::ToRounding && is_short_or_a_sum) {
        return false;
    }
    let is_polynomial = !finals.has_logarithms(support) && support.is_polynomial_in_one_column();
    let is_free_product = support.len() > 3 && finals.is_sum_of_logarithms(support);
    let lead = match LEADS.get(support.len() - 2) {
        _ if is_polynomial || is_free_product => LEADS[0] / finding.independent,
        Some(lead) => lead / finding.independent,
        None => LONG_LEAD,
    };
    let most_terms = support.len() - usize::from(is_polynomial);
    // A product of powers says the same as the sum of its logarithms.
    let is_twin = |other: &Support| {
        let has_product = [support, other]
            .iter()
            .any(|either| either.len() == 2 && !finals.has_logarithms(either));
        // A column that hardly varies is a linear function of its logarithm.
        let is_narrow = finals.sample(finding).columns[finding.target].is_far_from_zero;
        let are_lines =
            support.is_line() && other.is_line() && finals.have_same_inputs(support, other);
        (has_product || (is_narrow && are_lines))
            && finals.has_logarithms(other) != finals.has_logarithms(support)
    };
    finals.findings.iter().any(|other| {
        // Unusual powers can imitate any law, so they say nothing against one without them.
        let is_usual = support.is_elaborate() || !other.support.is_elaborate();
        // Over a short range, an odd root follows a line, and the line is what anyone would try first.
        let is_line = other.support.is_line()
            && other.support.columns() == support.columns()
            && support.degree() > 2;
        let is_as_simple = is_line || (other.support.len() <= most_terms && is_usual);
        // Whole powers can imitate free ones, but only at the cost of stating them.
        let is_near = if is_free_product && other.support.len() == support.len() {
            other.score + lead >= finding.score
        } else {
            other.saving + lead >= finding.saving
        };
        let is_other = other.support != *support && !is_twin(&other.support);
        is_as_simple && is_other && is_near && check_form(other, finals).is_ok()
    })
}

/// The best account of some columns decides, whichever of them it predicts.
pub(super) fn has_better_approximation(finding: &Finding, approximations: &[Finding]) -> bool {
    let is_better = |other: &Finding| {
        other.score > finding.score && other.support.columns() == finding.support.columns()
    };
    !finding.support.is_plain() && !finding.is_exact() && approximations.iter().any(is_better)
}

/// Whether f64 loses a term beside the others in every row. Those then hold by themselves.
pub(super) fn has_lost_term(fit: &Prediction<'_>) -> bool {
    let candidate = fit.candidate;
    let mut terms = Vec::new();
    let mut totals = vec![0.0; candidate.sample.count()];
    for (term, coefficient) in candidate
        .support
        .terms()
        .iter()
        .zip(&fit.estimate.coefficients)
    {
        let mut sizes = candidate.sample.values(term);
        for (size, total) in sizes.iter_mut().zip(&mut totals) {
            *size = (*size * coefficient).abs();
            *total += *size;
        }
        terms.push(sizes);
    }
    let is_seen = |sizes: &Vec<f64>| {
        (0..sizes.len())
            .any(|row| fit.inlier_chances[row] > 0.5 && sizes[row] > F64_SLACK * totals[row])
    };
    !terms.iter().all(is_seen)
}
