//! Saving and loading results with serde. Every number is a decimal string, so no digit is lost.
//!
//! Each result has a file, with a plain copy that is stored and a `load` that checks it. `basis` is the simplest, and
//! the one to read first. `docs/formats.md` lists the formats.

mod basis;
mod exact;
mod extended;
mod fit;
mod ideal;
mod laws;
mod pieces;
mod points;
mod shape;
mod variety;

use serde::de::{self, SeqAccess};
use serde::{Deserialize, Serialize};

use crate::numbers::scalar::{Scalar, decimals, reread};

type Checked<T> = Result<T, Box<dyn std::error::Error>>;

/// Refuses other versions as soon as it is read, before their fields can confuse the message.
#[derive(Serialize, Deserialize)]
#[serde(try_from = "u32")]
struct Format<const FIRST: u32, const LATEST: u32 = FIRST>(u32);

impl<const FIRST: u32, const LATEST: u32> Format<FIRST, LATEST> {
    pub fn new() -> Self {
        Self(LATEST)
    }
}

impl<const FIRST: u32, const LATEST: u32> TryFrom<u32> for Format<FIRST, LATEST> {
    type Error = String;

    fn try_from(found: u32) -> Result<Self, String> {
        if found == FIRST || found == LATEST {
            return Ok(Self(found));
        }
        Err(format!(
            "format {found} is not that of this result, which has format {LATEST}: load it as another type, or with a later release"
        ))
    }
}

fn next_field<'de, A: SeqAccess<'de>, F: Deserialize<'de>>(fields: &mut A) -> Result<F, A::Error> {
    fields
        .next_element()?
        .ok_or_else(|| de::Error::custom("a field is missing"))
}

fn require(holds: bool, part: &str) -> Checked<()> {
    if holds {
        return Ok(());
    }
    Err(format!("the stored equations are damaged: check their {part}").into())
}

fn numbers<T: Scalar>(texts: &[String], bits: u32) -> Checked<Vec<T>> {
    texts.iter().map(|text| coefficient(text, bits)).collect()
}

/// Numbers in f64, which may be infinite.
fn doubles(texts: &[String]) -> Checked<Vec<f64>> {
    Ok(texts
        .iter()
        .map(|text| text.parse())
        .collect::<Result<_, _>>()?)
}

fn coefficient<T: Scalar>(text: &str, bits: u32) -> Checked<T> {
    reread(text, bits).ok_or_else(|| format!("`{text}` is not a number within range").into())
}

/// Implements serde's traits for a result that is generic over the scalar.
macro_rules! stored_as {
    ($($result:ident: $stored:ident from $loaded:ident),*) => {$(
        impl<T: Scalar> Serialize for $result<T> {
            fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $stored::new(self).serialize(serializer)
            }
        }

        impl<'de, T: Scalar> Deserialize<'de> for $result<T> {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $loaded::deserialize(deserializer)?.load().map_err(serde::de::Error::custom)
            }
        }
    )*};
}

/// Implements serde's traits for a result that is always in f64.
macro_rules! stored_plainly {
    ($result:ident: $stored:ident) => {
        impl serde::Serialize for $result {
            fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
                $stored::new(self).serialize(serializer)
            }
        }

        impl<'de> serde::Deserialize<'de> for $result {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $stored::deserialize(deserializer)?
                    .load()
                    .map_err(serde::de::Error::custom)
            }
        }
    };
}

use {stored_as, stored_plainly};
