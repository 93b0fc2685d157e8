//! The verdicts on the best candidates for one column.

use super::Shortlist;
use super::columns::Pool;
use super::exact::Proposal;
use super::finals::Finals;
use super::finding::Finding;
use crate::models::laws::verdict::{Evidence, Lead, Rejected, verdict};

#[derive(Default)]
pub(in crate::models::laws) struct Judged {
    /// The law for the column, and any other law that no row breaks.
    pub laws: Vec<Finding>,
    /// Its best approximation, if it has no law.
    pub approximation: Option<Finding>,
    pub rejected: Vec<Rejected>,
}

/// Judges the best of the `proposals` and of a `shortlist`. If the law `must_be_solvable` for the column, there is only one.
pub(in crate::models::laws) fn judge(
    pool: &Pool,
    shortlist: &Shortlist,
    all: &[Shortlist],
    proposals: &[Proposal],
    must_be_solvable: bool,
) -> Judged {
    let mut judged = Judged::default();
    let has_column = |proposal: &&Proposal| proposal.support.columns().contains(&shortlist.column);
    let proposals: Vec<_> = proposals.iter().filter(has_column).collect();
    if shortlist.entries.is_empty() && proposals.is_empty() {
        return judged;
    }
    let finals = &Finals::new(pool, shortlist, all, proposals, must_be_solvable);
    for (support, reason) in &finals.dropped {
        judged.rejected.push(Rejected::new(pool, support, *reason));
    }
    let mut lead = Lead::Open;
    for finding in &finals.findings {
        match verdict(Evidence::Finalist {
            finding,
            finals,
            lead,
        }) {
            Ok(()) if must_be_solvable && matches!(lead, Lead::Law) => {}
            Ok(()) => {
                lead = Lead::Law;
                judged.laws.push(finding.clone());
                judged.approximation = None;
            }
            Err(reason) => {
                if reason.is_approximation() && matches!(lead, Lead::Open) {
                    lead = Lead::Approximation(finding);
                    judged.approximation = Some(finding.clone());
                }
                judged
                    .rejected
                    .push(Rejected::new(pool, &finding.support, reason));
            }
        }
    }
    judged
}
