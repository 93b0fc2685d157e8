//! [`Pieces`]: format 10, which is format 7 with the `details` at its end.

use serde::de::SeqAccess;
use serde::{Deserialize, Serialize};

use super::extended::{Extended, Fields};
use super::shape::{StoredSpace, loaded_pose, stored_pose};
use super::{Checked, Format, decimals, doubles, next_field, numbers, require, stored_plainly};
use crate::algebra::order_ideal::OrderIdeal;
use crate::algebra::power_product::PowerProduct;
use crate::models::equations::Variety;
use crate::models::equations::polynomials::monomials::Monomials;
use crate::models::pieces::classifier::{Class, Classifier, Landmark, Presence};
use crate::models::pieces::likelihood::Profile;
use crate::models::pieces::locus::{Flat, Implicit, Locus};
use crate::models::pieces::result::Fit;
use crate::models::pieces::{Patch, Piece, Pieces};
use crate::models::shapes::{Extent, Shape, ShapeKind};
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
    /// The typical scale of its noise, twice. In format 7 the second could be a finer one, across a flat.
    scales: Vec<String>,
    tails: u8,
}

#[derive(Serialize, Deserialize)]
struct StoredLandmark {
    /// Its coordinates, its reach, its width and its share of strays.
    numbers: Vec<String>,
    pieces: Vec<usize>,
    shares: Vec<String>,
}

#[derive(Serialize, Deserialize)]
struct StoredExtent {
    length: Option<String>,
    width: Option<String>,
    angle: Option<String>,
    outline: Vec<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
struct StoredPatch {
    members: Vec<usize>,
    extent: Option<StoredExtent>,
}

#[derive(Serialize, Deserialize)]
struct StoredDetails {
    /// For each piece: its patches, and the number of directions in which it has noise.
    patches: Vec<Vec<StoredPatch>>,
    directions: Vec<usize>,
    /// For each landmark, the scale of the noise of each of its pieces.
    scales: Vec<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename = "StoredPieces")]
struct SceneFields {
    format: Format<7, 10>,
    points: usize,
    space: StoredSpace,
    pieces: Vec<StoredPiece>,
    landmarks: Vec<StoredLandmark>,
    tolerance: String,
    complete: bool,
    /// Only in format 10.
    #[serde(default)]
    details: Option<StoredDetails>,
}

type StoredPieces = Extended<SceneFields>;

impl Fields for SceneFields {
    const NAME: &'static str = "StoredPieces";
    const FIELDS: &'static [&'static str] = &[
        "format",
        "points",
        "space",
        "pieces",
        "landmarks",
        "tolerance",
        "complete",
        "details",
    ];

    fn from_sequence<'de, A: SeqAccess<'de>>(mut fields: A) -> Result<Self, A::Error> {
        let format: Format<7, 10> = next_field(&mut fields)?;
        Ok(SceneFields {
            points: next_field(&mut fields)?,
            space: next_field(&mut fields)?,
            pieces: next_field(&mut fields)?,
            landmarks: next_field(&mut fields)?,
            tolerance: next_field(&mut fields)?,
            complete: next_field(&mut fields)?,
            details: if format.0 == 7 {
                None
            } else {
                next_field(&mut fields)?
            },
            format,
        })
    }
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
            Locus::Implicit(implicit) => Self::Implicit {
                terms: implicit
                    .monomials
                    .terms
                    .iter()
                    .map(|term| term.exponents().to_vec())
                    .collect(),
                centre: decimals(&implicit.centre),
                scales: decimals(&implicit.scales),
                equations: implicit
                    .equations
                    .iter()
                    .map(|equation| decimals(equation))
                    .collect(),
                codimension: implicit.codimension,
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
                        && equations
                            .iter()
                            .all(|equation| equation.len() == terms.len()),
                    "coefficients",
                )?;
                let terms: Vec<PowerProduct> = terms.into_iter().map(PowerProduct::from).collect();
                require(
                    OrderIdeal::new(terms.iter().cloned())?.terms().len() == terms.len(),
                    "terms",
                )?;
                let equations = equations
                    .iter()
                    .map(|equation| numbers(equation, 53))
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

impl StoredExtent {
    fn new(extent: &Extent) -> Self {
        Self {
            length: extent.length.as_ref().map(f64::to_decimal),
            width: extent.width.as_ref().map(f64::to_decimal),
            angle: extent.angle.as_ref().map(f64::to_decimal),
            outline: extent.outline.iter().map(|point| decimals(point)).collect(),
        }
    }

    fn load(self, variables: usize) -> Checked<Extent> {
        let number = |text: Option<String>| text.map(|text| text.parse()).transpose();
        require(
            self.outline.iter().all(|point| point.len() == variables),
            "extents",
        )?;
        Ok(Extent {
            length: number(self.length)?,
            width: number(self.width)?,
            angle: number(self.angle)?,
            outline: self
                .outline
                .iter()
                .map(|point| doubles(point))
                .collect::<Checked<_>>()?,
        })
    }
}

impl StoredPatch {
    fn new(patch: &Patch) -> Self {
        Self {
            members: patch.members.clone(),
            extent: patch.extent.as_ref().map(StoredExtent::new),
        }
    }

    fn load(self, variables: usize) -> Checked<Patch> {
        Ok(Patch {
            members: self.members,
            extent: self
                .extent
                .map(|extent| extent.load(variables))
                .transpose()?,
        })
    }
}

impl StoredDetails {
    fn new(scene: &Pieces) -> Self {
        let mut patches = Vec::new();
        for piece in &scene.pieces {
            patches.push(piece.patches().iter().map(StoredPatch::new).collect());
        }
        let mut scales = Vec::new();
        for landmark in &scene.classifier.landmarks {
            scales.push(
                landmark
                    .pieces
                    .iter()
                    .map(|presence| presence.scale.to_decimal())
                    .collect(),
            );
        }
        let classes = scene.classifier.classes.iter();
        Self {
            patches,
            directions: classes.map(|class| class.profile.codimension).collect(),
            scales,
        }
    }
}

impl StoredPiece {
    fn new((piece, class): (&Piece, &Class)) -> Self {
        Self {
            members: piece.members().to_vec(),
            fit: match piece.fit.clone() {
                Fit::Shape(shape) => StoredFit::Shape(shape),
                Fit::Variety(variety) => StoredFit::Variety(variety),
            },
            locus: StoredLocus::new(&class.locus),
            scales: decimals(&[class.scale; 2]),
            tails: class.profile.tails,
        }
    }

    /// Without `details`, it is one patch and has noise in all its normal directions.
    fn load(
        self,
        details: Option<(Vec<StoredPatch>, usize)>,
        origin: &[f64],
        points: usize,
    ) -> Checked<(Piece, Class)> {
        let locus = self.locus.load(origin.len())?;
        let scales = numbers::<f64>(&self.scales, 53)?;
        let (stored_patches, directions) = details.unwrap_or_else(|| {
            let whole = StoredPatch {
                members: self.members.clone(),
                extent: None,
            };
            (vec![whole], locus.codimension())
        });
        require(
            scales.len() == 2 && scales.iter().all(|scale| *scale > 0.0),
            "noise",
        )?;
        require(
            self.tails > 0 && (1..=locus.codimension()).contains(&directions),
            "noise",
        )?;
        require(
            self.members.is_sorted_by(|a, b| a < b) && self.members.last() < Some(&points),
            "members",
        )?;
        let mut patches = Vec::new();
        for patch in stored_patches {
            patches.push(patch.load(origin.len())?);
        }
        let mut in_patches: Vec<usize> = patches.iter().flat_map(Patch::members).copied().collect();
        in_patches.sort_unstable();
        require(in_patches == self.members, "patches")?;
        let (variables, fit) = match self.fit {
            StoredFit::Shape(shape) => (shape.origin().len(), Fit::Shape(shape)),
            StoredFit::Variety(variety) => (variety.origin().len(), Fit::Variety(variety)),
        };
        require(variables == origin.len(), "variables")?;
        let class = Class {
            profile: Profile::new(locus.dimension(), directions, self.tails),
            locus,
            scale: scales[0],
        };
        Ok((Piece::new(fit, self.members, patches, origin)?, class))
    }
}

impl StoredLandmark {
    fn new((point, landmark): (&[f64], &Landmark)) -> Self {
        let pieces = landmark.pieces.iter();
        Self {
            numbers: decimals(
                &[point, &[landmark.reach, landmark.width, landmark.strays]].concat(),
            ),
            pieces: pieces.clone().map(|presence| presence.piece).collect(),
            shares: pieces.map(|presence| presence.share.to_decimal()).collect(),
        }
    }

    /// The coordinates and the landmark. Without `scales`, each piece has its typical noise here.
    fn load(
        self,
        scales: Option<&Vec<String>>,
        classes: &[Class],
        variables: usize,
    ) -> Checked<(Vec<f64>, Landmark)> {
        require(self.numbers.len() == variables + 3, "landmarks")?;
        require(
            self.pieces.iter().all(|&piece| piece < classes.len()),
            "landmarks",
        )?;
        let shares = doubles(&self.shares)?;
        let scales: Vec<f64> = match scales {
            Some(scales) => numbers(scales, 53)?,
            None => self
                .pieces
                .iter()
                .map(|&piece| classes[piece].scale)
                .collect(),
        };
        require(
            [shares.len(), scales.len()] == [self.pieces.len(); 2],
            "landmarks",
        )?;
        let mut pieces = Vec::new();
        for (i, &piece) in self.pieces.iter().enumerate() {
            pieces.push(Presence {
                piece,
                share: shares[i],
                scale: scales[i],
            });
        }
        let mut point: Vec<f64> = numbers(&self.numbers, 53)?;
        let rest = point.split_off(variables);
        let landmark = Landmark {
            reach: rest[0],
            width: rest[1],
            strays: rest[2],
            pieces,
        };
        Ok((point, landmark))
    }
}

impl StoredPieces {
    fn new(scene: &Pieces) -> Self {
        let classifier = &scene.classifier;
        let coordinates = classifier.coordinates.chunks_exact(scene.space.variables());
        Self(SceneFields {
            format: Format::new(),
            points: scene.count,
            space: StoredSpace::new(&scene.space),
            pieces: scene
                .pieces
                .iter()
                .zip(&classifier.classes)
                .map(StoredPiece::new)
                .collect(),
            landmarks: coordinates
                .zip(&classifier.landmarks)
                .map(StoredLandmark::new)
                .collect(),
            tolerance: classifier.tolerance.to_string(),
            complete: scene.is_complete,
            details: Some(StoredDetails::new(scene)),
        })
    }

    fn load(self) -> Checked<Pieces> {
        let Self(stored) = self;
        let space = stored.space.load()?;
        let variables = space.variables();
        require(stored.points <= u32::MAX as usize, "number of points")?;
        require(
            stored.details.is_some() == (stored.format.0 == 10),
            "details",
        )?;
        let mut piece_details = Vec::new().into_iter().zip(Vec::new());
        let mut scales = Vec::new();
        if let Some(details) = stored.details {
            let lengths = [details.patches.len(), details.directions.len()];
            require(lengths == [stored.pieces.len(); 2], "pieces")?;
            require(details.scales.len() == stored.landmarks.len(), "landmarks")?;
            piece_details = details.patches.into_iter().zip(details.directions);
            scales = details.scales;
        }
        let mut pieces = Vec::new();
        let mut classes = Vec::new();
        for stored_piece in stored.pieces {
            let (piece, class) =
                stored_piece.load(piece_details.next(), &space.origin, stored.points)?;
            pieces.push(piece);
            classes.push(class);
        }
        let mut coordinates = Vec::new();
        let mut landmarks = Vec::new();
        for (i, stored_landmark) in stored.landmarks.into_iter().enumerate() {
            let (point, landmark) = stored_landmark.load(scales.get(i), &classes, variables)?;
            coordinates.extend(point);
            landmarks.push(landmark);
        }
        let tolerance = stored.tolerance.parse()?;
        Ok(Pieces {
            classifier: Classifier::new(coordinates, variables, landmarks, classes, tolerance),
            space,
            pieces,
            count: stored.points,
            is_complete: stored.complete,
        })
    }
}

stored_plainly!(Pieces: StoredPieces);
