//! The chosen pieces fitted together, each with its share of every point.

use super::candidate::Candidate;
use super::climbing::Climber;
use super::field::Field;
use crate::models::pieces::atlas::{Atlas, Landmark};
use crate::models::pieces::locus::{Miss, Model, Probe};
use crate::models::pieces::profile::Profile;
use crate::numbers::linalg::in_pieces;

/// The steps of expectation and maximisation.
const STEPS: usize = 8;

/// Before these steps, a piece looks at all strays again.
const LOOKS: [usize; 2] = [1, 3];

/// The degrees of freedom that noise may have: heavy tails, moderate ones, and nearly none.
const TAILS: [i32; 3] = [2, 5, 30];

/// Tails must gain this many nats over their degrees of freedom, or they would only gather strays.
const HEAVIER: f64 = 20.0;

struct Part {
    model: Model,
    profile: Profile,
    weights: Vec<f64>,
}

impl Part {
    /// Each point with its share of this part, and its miss.
    fn survey(&self, field: &Field) -> Vec<(usize, f64, Miss)> {
        let probe = &mut Probe::new(field.cloud.variables);
        let near = field.surroundings((0..field.count()).filter(|&p| self.weights[p] > 0.05));
        let at = |p: usize| {
            (
                p,
                field.share(field.neighbours(p).map(|q| self.weights[q]).sum()),
                self.model.locus.miss(field.cloud.place(p), probe),
            )
        };
        near.into_iter().map(at).collect()
    }

    /// With these `weights`, and the locus and the noise that suit them.
    fn improved(
        &self,
        climber: Climber<'_>,
        misses: &[(usize, f64, Miss)],
        weights: Vec<f64>,
    ) -> Self {
        let (field, weighed) = (climber.field, || {
            misses.iter().map(|&(p, _, miss)| (miss, weights[p]))
        });
        let with_tails = |tails: i32| {
            let start = Profile::new(
                &self.model.locus,
                self.profile.scale,
                self.profile.across,
                tails,
            );
            let profile = (0..3).fold(start, |profile, _| {
                profile.improved(weighed(), self.model.parameters, field.bounds)
            });
            (
                weighed()
                    .map(|(miss, weight)| weight * profile.log_density(miss))
                    .sum::<f64>()
                    - HEAVIER / f64::from(tails),
                profile,
            )
        };
        let profile = TAILS
            .map(with_tails)
            .into_iter()
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(self.profile, |best| best.1);
        let limit = 12.0 * self.model.locus.codimension() as f64;
        let core: Vec<usize> = misses
            .iter()
            .filter(|own| weights[own.0] > 0.5 && profile.standard(own.2) < limit)
            .map(|own| own.0)
            .collect();
        let model = climber
            .catalogue
            .refit(&self.model, &field.cloud.subset(&core))
            .unwrap_or_else(|| self.model.clone());
        Self {
            model,
            profile,
            weights,
        }
    }
}

fn backgrounds(field: &Field, parts: &[Part]) -> Vec<f64> {
    let explained: Vec<f64> = (0..field.count())
        .map(|p| parts.iter().map(|part| part.weights[p]).sum())
        .collect();
    (0..field.count())
        .map(|p| field.background(p, field.neighbours(p).map(|q| explained[q]).sum()))
        .collect()
}

/// Gives each part the strays that lie on it anywhere. A sparse stretch may show only now that the others have
/// taken their points. What has no company there is lost again in the next steps.
fn offer_strays(field: &Field, parts: &mut [Part]) {
    let probe = &mut Probe::new(field.cloud.variables);
    for p in 0..field.count() {
        let mut left = 1.0 - parts.iter().map(|part| part.weights[p]).sum::<f64>();
        for part in parts.iter_mut() {
            if left > 0.5
                && part.profile.sharpness(
                    part.model.locus.miss(field.cloud.place(p), probe),
                    field.widths[p],
                ) > 1.0
            {
                part.weights[p] += std::mem::take(&mut left);
            }
        }
    }
}

fn step(climber: Climber<'_>, parts: &[Part]) -> Vec<Part> {
    let field = climber.field;
    let (surveys, mut densities) = (
        in_pieces(parts.len(), 1, |i| parts[i.start].survey(field)),
        backgrounds(field, parts),
    );
    let intensity = |i: usize, &(p, share, miss): &(usize, f64, Miss)| {
        share * parts[i].profile.sharpness(miss, field.widths[p])
    };
    for (i, survey) in surveys.iter().enumerate() {
        survey
            .iter()
            .for_each(|own| densities[own.0] += intensity(i, own));
    }
    in_pieces(parts.len(), 1, |i| {
        let (i, mut weights) = (i.start, vec![0.0; field.count()]);
        surveys[i]
            .iter()
            .for_each(|own| weights[own.0] = intensity(i, own) / densities[own.0]);
        parts[i].improved(climber, &surveys[i], weights)
    })
}

/// The atlas of the `pieces`, and their final models. No member is further than `tolerance` from its piece.
pub(super) fn settle(
    climber: Climber<'_>,
    pieces: Vec<Candidate>,
    tolerance: f64,
) -> (Atlas, Vec<Model>) {
    let field = climber.field;
    let part = |piece: Candidate| {
        let mut weights = vec![0.0; field.count()];
        piece.members.iter().for_each(|&p| weights[p] = 1.0);
        Part {
            model: piece.growth.model,
            profile: piece.growth.profile,
            weights,
        }
    };
    let mut parts: Vec<Part> = pieces.into_iter().map(part).collect();
    for i in 0..STEPS {
        if LOOKS.contains(&i) {
            offer_strays(field, &mut parts);
        }
        parts = step(climber, &parts);
    }
    let landmark = |(p, background): (usize, f64)| Landmark {
        reach: field.reaches[p],
        width: field.widths[p],
        shares: Vec::new(),
        background,
    };
    let mut landmarks: Vec<Landmark> = backgrounds(field, &parts)
        .into_iter()
        .enumerate()
        .map(landmark)
        .collect();
    for (i, part) in parts.iter().enumerate() {
        for (p, share, _) in part.survey(field).into_iter().filter(|own| own.1 > 0.0) {
            landmarks[p].shares.push((i, share));
        }
    }
    let loci = parts
        .iter()
        .map(|part| (part.model.locus.clone(), part.profile))
        .collect();
    (
        Atlas::new(
            field.cloud.places.to_vec(),
            field.cloud.variables,
            landmarks,
            loci,
            tolerance,
        ),
        parts.into_iter().map(|part| part.model).collect(),
    )
}
