//! Results that got a further field in a later format.
//!
//! An encoding with the names of fields shows whether that field is there. In one without, only the format, which
//! comes first, can tell.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{DeserializeOwned, MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

/// The fields of such a result, in its latest format.
pub(super) trait Fields: DeserializeOwned {
    /// The name that it is stored under.
    const NAME: &'static str;
    const FIELDS: &'static [&'static str];

    /// Reads as many fields as the format has.
    fn from_sequence<'de, A: SeqAccess<'de>>(fields: A) -> Result<Self, A::Error>;
}

/// Fields that are read in any of their formats.
#[derive(Serialize)]
#[serde(transparent)]
pub(super) struct Extended<F>(pub F);

impl<'de, F: Fields> Deserialize<'de> for Extended<F> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer
            .deserialize_struct(F::NAME, F::FIELDS, FieldsVisitor(PhantomData))
            .map(Self)
    }
}

struct FieldsVisitor<F>(PhantomData<F>);

impl<'de, F: Fields> Visitor<'de> for FieldsVisitor<F> {
    type Value = F;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "the fields of a {}", F::NAME)
    }

    fn visit_map<A: MapAccess<'de>>(self, fields: A) -> Result<F, A::Error> {
        F::deserialize(MapAccessDeserializer::new(fields))
    }

    fn visit_seq<A: SeqAccess<'de>>(self, fields: A) -> Result<F, A::Error> {
        F::from_sequence(fields)
    }
}
