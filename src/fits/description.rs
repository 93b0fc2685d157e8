//! A model with its numbers as decimals. This is what is stored, and what two fits are compared by.

use super::model::Model;
use crate::ideals::arnoldi::{Stage, Start, roots};
use crate::numbers::scalar::{Magnitude, Scalar, decimals};

#[derive(PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct Description {
    pub bits: u32,
    pub axes: Vec<AxisText>,
    pub stages: Vec<StageText>,
    pub shares: Vec<String>,
    pub exponent: i32,
    pub share_error: String,
    /// Each relation with its bound.
    pub relations: Vec<(StageText, String)>,
}

#[derive(PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct AxisText {
    pub size: i32,
    pub width: i32,
    pub centre: String,
    pub reach: String,
    pub half_range: String,
    /// The factor and the root of each Newton polynomial.
    pub roots: Vec<[String; 2]>,
}

#[derive(PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct StageText {
    pub starts: Vec<StartText>,
    /// Column after column.
    pub weights: Vec<String>,
}

#[derive(PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub(crate) struct StartText {
    pub term: Vec<u32>,
    /// The variable, the index and the weight of each parent.
    pub parents: Vec<(usize, usize, String)>,
}

impl Description {
    pub fn of<W: Scalar>(model: &Model<W>) -> Self {
        let mut axes = Vec::new();
        for axis in &model.recipe.axes {
            let mut texts = Vec::new();
            for (factor, root) in roots(axis) {
                texts.push([factor.to_decimal(), root.to_decimal()]);
            }
            axes.push(AxisText {
                size: axis.size,
                width: axis.width,
                centre: axis.centre.to_decimal(),
                reach: logarithm(axis.reach),
                half_range: logarithm(axis.half_range),
                roots: texts,
            });
        }
        let mut stages = Vec::new();
        for stage in &model.recipe.stages {
            stages.push(StageText::of(stage));
        }
        let mut relations = Vec::new();
        for relation in &model.relations {
            relations.push((StageText::of(&relation.stage), logarithm(relation.bound)));
        }
        Self {
            bits: model.recipe.bits(),
            axes,
            stages,
            shares: decimals(&model.shares),
            exponent: model.exponent,
            share_error: logarithm(model.share_error),
            relations,
        }
    }
}

impl StageText {
    #[inline(never)]
    fn of<W: Scalar>(stage: &Stage<W>) -> Self {
        Self {
            starts: start_texts(&stage.starts),
            weights: decimals(stage.weights.entries()),
        }
    }
}

fn start_texts(starts: &[Start]) -> Vec<StartText> {
    let mut texts = Vec::with_capacity(starts.len());
    for start in starts {
        let parents = start.parents.iter();
        texts.push(StartText {
            term: start.term.exponents().to_vec(),
            parents: parents
                .map(|parent| (parent.variable, parent.index, parent.weight.to_decimal()))
                .collect(),
        });
    }
    texts
}

/// A size as its binary logarithm, which no precision underflows.
pub(crate) fn logarithm(size: Magnitude) -> String {
    size.log2().to_decimal()
}
