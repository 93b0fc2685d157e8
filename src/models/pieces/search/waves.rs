//! Real faces are wavy, and the likelihood would cover each with patches of spheres and cones.
//!
//! Such patches give themselves away, as none of them has plain noise either. So wavy pieces that touch become one
//! simple shape, if that stays within a few times their noise. With a tolerance, any pieces do if it stays within that.

use super::candidate::Candidate;
use super::climbing::Climber;
use super::growth::Growth;
use crate::models::pieces::locus::{Axes, Kind, Model, scatter};
use crate::models::shapes::guessing::Breadth;

/// The height of the waves on a flat and on a curved shape, in the noise of the closest patches. Far more faces
/// are meant to be flat than to be slightly bent.
pub(crate) const FLAT_WAVES: f64 = 3.5;
const CURVED_WAVES: f64 = 1.5;

/// A face is at least so many times as wide as its waves are high.
const WIDE: f64 = 3.0;

struct Face {
    piece: Candidate,
    /// The height that its waves may have, on a flat and on a curved shape. It is zero if it has none.
    limits: [f64; 2],
}

/// A shape in place of one or two faces.
struct Smoothing {
    faces: Vec<usize>,
    model: Model,
    members: Vec<usize>,
    limits: [f64; 2],
    /// Its distance as a share of its limit.
    height: f64,
}

fn smoothing(
    climber: Climber<'_>,
    all: &[Face],
    faces: Vec<usize>,
    kind: Kind,
) -> Option<Smoothing> {
    let members: Vec<usize> = faces
        .iter()
        .flat_map(|&face| &all[face].piece.members)
        .copied()
        .collect();
    let limits = [0, 1].map(|i| {
        faces
            .iter()
            .map(|&face| all[face].limits[i] * all[face].piece.members.len() as f64)
            .sum::<f64>()
            / members.len() as f64
    });
    let limit = limits[usize::from(!matches!(kind, Kind::Flat(_)))];
    let (model, cloud) = climber.fit(kind, &members, Breadth::NARROW)?;
    let distance = scatter(&model, &cloud);
    let holds = |&face: &usize| {
        scatter(
            &model,
            &climber.field.cloud.subset(&all[face].piece.members),
        ) < 1.5 * limit
    };
    let width = Axes::new(climber.field.places(&members))?.longest(model.locus.dimension());
    (distance < limit.min(width / WIDE) && faces.iter().all(holds)).then_some(Smoothing {
        height: distance / limit,
        faces,
        model,
        members,
        limits,
    })
}

/// The closest shape of this `kind` that can stand for two faces that touch, or for a more complex one.
fn best(climber: Climber<'_>, faces: &[Face], dimension: usize, kind: Kind) -> Option<Smoothing> {
    let parameters = climber.catalogue.parameters(kind);
    let is_open =
        |&face: &usize| faces[face].limits[0] > 0.0 && faces[face].piece.dimension() == dimension;
    let (open, mut found): (Vec<usize>, Vec<Smoothing>) =
        ((0..faces.len()).filter(is_open).collect(), Vec::new());
    for (i, &a) in open.iter().enumerate() {
        let (own, near) = (
            &faces[a].piece,
            climber
                .field
                .surroundings(faces[a].piece.members.iter().copied()),
        );
        if own.parameters() > parameters {
            found.extend(smoothing(climber, faces, vec![a], kind));
        }
        for &b in &open[i + 1..] {
            let other = &faces[b].piece;
            if own.parameters() + other.parameters() > parameters
                && other.members.iter().any(|p| near.binary_search(p).is_ok())
            {
                found.extend(smoothing(climber, faces, vec![a, b], kind));
            }
        }
    }
    found
        .into_iter()
        .min_by(|a, b| a.height.total_cmp(&b.height))
}

/// `tolerated` is the distance that the user allows, in the root mean square.
pub(super) fn smooth_waves(
    climber: Climber<'_>,
    pieces: Vec<Candidate>,
    tolerated: Option<f64>,
) -> Vec<Candidate> {
    let (field, catalogue) = (climber.field, climber.catalogue);
    let face = |piece: Candidate| {
        let own = if piece.has_waves() {
            scatter(&piece.growth.model, &field.cloud.subset(&piece.members))
        } else {
            0.0
        };
        Face {
            limits: [FLAT_WAVES, CURVED_WAVES].map(|height| tolerated.unwrap_or(height * own)),
            piece,
        }
    };
    let mut faces: Vec<Face> = pieces.into_iter().map(face).collect();
    for dimension in (1..field.cloud.variables).filter(|_| !catalogue.has_span()) {
        let is_simple = |kind: &Kind| catalogue.admits(*kind) && !matches!(kind, Kind::Degree(_));
        for kind in catalogue
            .ladder(dimension, false)
            .into_iter()
            .filter(is_simple)
        {
            while let Some(found) = best(climber, &faces, dimension, kind) {
                found
                    .faces
                    .iter()
                    .rev()
                    .for_each(|&face| drop(faces.remove(face)));
                let piece = Candidate::new(field, Growth::new(field, found.model, &found.members));
                faces.push(Face {
                    piece: Candidate {
                        members: found.members,
                        ..piece
                    },
                    limits: found.limits,
                });
            }
        }
    }
    faces.into_iter().map(|face| face.piece).collect()
}
