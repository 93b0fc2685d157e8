//! [`Pieces`]: format 7.

use serde::{Deserialize, Serialize};

use super::shape::{StoredSpace, loaded_pose, stored_pose};
use super::{Checked, Format, decimals, doubles, numbers, require, stored_plainly};
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;
use crate::models::equations::Variety;
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::pieces::atlas::{Atlas, Landmark};
use crate::models::pieces::locus::{Flat, Implicit, Locus};
use crate::models::pieces::profile::Profile;
use crate::models::pieces::result::Fit;
use crate::models::pieces::{Piece, Pieces};
use crate::models::shapes::{Shape, ShapeKind};
use crate::numbers::scalar::Scalar;

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredLocus {
    Flat {
        centre: Vec<String>,
        normals: Vec<String>,
    },
    Named {
        kind: String,
        pose: Vec<String>,
    },
    Implicit {
        terms: Vec<Vec<u32>>,
        centre: Vec<String>,
        scales: Vec<String>,
        equations: Vec<Vec<String>>,
        codimension: usize,
    },
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum StoredFit {
    Shape(Box<Shape>),
    Variety(Box<Variety>),
}

#[derive(Serialize, Deserialize)]
struct StoredPiece {
    members: Vec<usize>,
    fit: StoredFit,
    locus: StoredLocus,
    scales: Vec<String>,
    tails: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredLandmark {
    /// Its place, its reach, its width and its share of strays.
    numbers: Vec<String>,
    pieces: Vec<usize>,
    shares: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredPieces {
    format: Format<7>,
    points: usize,
    space: StoredSpace,
    pieces: Vec<StoredPiece>,
    landmarks: Vec<StoredLandmark>,
    tolerance: String,
    complete: bool,
}

impl StoredLocus {
    fn new(locus: &Locus) -> Self {
        match locus {
            Locus::Flat(flat) => Self::Flat {
                centre: decimals(&flat.centre),
                normals: decimals(&flat.normals),
            },
            Locus::Named { kind, pose, .. } => Self::Named {
                kind: kind.to_string(),
                pose: stored_pose(pose),
            },
            Locus::Implicit(own) => Self::Implicit {
                terms: own
                    .monomials
                    .terms
                    .iter()
                    .map(|term| term.exponents().to_vec())
                    .collect(),
                centre: decimals(&own.centre),
                scales: decimals(&own.scales),
                equations: own
                    .equations
                    .iter()
                    .map(|equation| decimals(equation))
                    .collect(),
                codimension: own.codimension,
            },
        }
    }

    fn load(self, variables: usize) -> Checked<Locus> {
        let locus = match self {
            Self::Flat { centre, normals } => {
                require(
                    centre.len() == variables && normals.len() % variables == 0,
                    "flats",
                )?;
                Locus::Flat(Flat {
                    centre: numbers(&centre, 53)?,
                    normals: numbers(&normals, 53)?,
                })
            }
            Self::Named { kind, pose } => {
                let kind: ShapeKind = kind.parse()?;
                kind.check_variables(variables)?;
                Locus::Named {
                    pose: loaded_pose(&pose, kind)?,
                    kind,
                    variables,
                }
            }
            Self::Implicit {
                terms,
                centre,
                scales,
                equations,
                codimension,
            } => {
                let lengths = terms
                    .iter()
                    .map(Vec::len)
                    .chain([centre.len(), scales.len()]);
                require(
                    lengths.into_iter().all(|length| length == variables) && terms.len() > 1,
                    "terms",
                )?;
                require(
                    equations.len() >= codimension
                        && equations.iter().all(|own| own.len() == terms.len()),
                    "coefficients",
                )?;
                let terms: Vec<PowerProduct> = terms.into_iter().map(PowerProduct::from).collect();
                require(
                    OrderIdeal::new(terms.iter().cloned())?.terms().len() == terms.len(),
                    "terms",
                )?;
                let equations = equations
                    .iter()
                    .map(|own| numbers(own, 53))
                    .collect::<Checked<_>>()?;
                Locus::Implicit(Implicit::new(
                    Monomials::new(terms),
                    numbers(&centre, 53)?,
                    numbers(&scales, 53)?,
                    equations,
                    codimension,
                ))
            }
        };
        require((1..variables).contains(&locus.codimension()), "dimension")?;
        Ok(locus)
    }
}

impl StoredPiece {
    fn new((piece, (locus, profile)): (&Piece, &(Locus, Profile))) -> Self {
        Self {
            members: piece.members().to_vec(),
            fit: match piece.fit.clone() {
                Fit::Shape(shape) => StoredFit::Shape(shape),
                Fit::Variety(variety) => StoredFit::Variety(variety),
            },
            locus: StoredLocus::new(locus),
            scales: decimals(&[profile.scale, profile.across]),
            tails: profile.tails as u8,
        }
    }

    fn load(self, origin: &[f64], points: usize) -> Checked<(Piece, (Locus, Profile))> {
        let (locus, scales) = (
            self.locus.load(origin.len())?,
            numbers::<f64>(&self.scales, 53)?,
        );
        require(
            scales.len() == 2 && scales.iter().all(|scale| *scale > 0.0) && self.tails > 0,
            "noise",
        )?;
        require(
            self.members.is_sorted_by(|a, b| a < b) && self.members.last() < Some(&points),
            "members",
        )?;
        let (variables, fit) = match self.fit {
            StoredFit::Shape(shape) => (shape.origin().len(), Fit::Shape(shape)),
            StoredFit::Variety(variety) => (variety.origin().len(), Fit::Variety(variety)),
        };
        require(variables == origin.len(), "variables")?;
        let profile = Profile::new(&locus, scales[0], scales[1], self.tails.into());
        Ok((Piece::new(fit, self.members, origin)?, (locus, profile)))
    }
}

impl StoredPieces {
    fn new(scene: &Pieces) -> Self {
        let landmark = |(place, own): (&[f64], &Landmark)| StoredLandmark {
            numbers: decimals(&[place, &[own.reach, own.width, own.background]].concat()),
            pieces: own.shares.iter().map(|share| share.0).collect(),
            shares: own
                .shares
                .iter()
                .map(|share| share.1.to_decimal())
                .collect(),
        };
        Self {
            format: Format::new(),
            points: scene.count,
            space: StoredSpace::new(&scene.space),
            pieces: scene
                .pieces
                .iter()
                .zip(&scene.atlas.loci)
                .map(StoredPiece::new)
                .collect(),
            landmarks: scene
                .atlas
                .places
                .chunks_exact(scene.space.variables())
                .zip(&scene.atlas.landmarks)
                .map(landmark)
                .collect(),
            tolerance: scene.atlas.tolerance.to_string(),
            complete: scene.is_complete,
        }
    }

    fn load(self) -> Checked<Pieces> {
        let (space, count) = (self.space.load()?, self.points);
        let (n, mut places, mut landmarks) = (space.variables(), Vec::new(), Vec::new());
        for own in self.landmarks {
            require(
                own.numbers.len() == n + 3 && own.pieces.len() == own.shares.len(),
                "landmarks",
            )?;
            require(
                own.pieces.iter().all(|&piece| piece < self.pieces.len()),
                "landmarks",
            )?;
            let all: Vec<f64> = numbers(&own.numbers, 53)?;
            places.extend(&all[..n]);
            let shares = own.pieces.into_iter().zip(doubles(&own.shares)?).collect();
            landmarks.push(Landmark {
                reach: all[n],
                width: all[n + 1],
                background: all[n + 2],
                shares,
            });
        }
        let (pieces, loci): (Vec<Piece>, _) = self
            .pieces
            .into_iter()
            .map(|own| own.load(&space.origin, count))
            .collect::<Checked<_>>()?;
        require(count <= u32::MAX as usize, "number of points")?;
        let atlas = Atlas::new(places, n, landmarks, loci, self.tolerance.parse()?);
        Ok(Pieces {
            is_complete: self.complete,
            space,
            atlas,
            pieces,
            count,
        })
    }
}

stored_plainly!(Pieces: StoredPieces);
