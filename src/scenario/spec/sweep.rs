//! The values of a swept key, as they are written.

use std::fmt;

use serde::Deserialize;
use serde::de::value::MapAccessDeserializer;
use serde::de::{Deserializer, Error, MapAccess, SeqAccess, Unexpected, Visitor};

use super::values::{Count, Number};
use crate::model::Time;

pub(crate) const RANGE_KEYS: [&str; 5] = ["from", "to", "step", "points", "log"];

/// Numbers at even distances.
// They are read as times, the quantity with the most digits.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RangeSpec {
    /// The first value.
    pub(crate) from: Number<Time>,
    /// The last value, if a step lands on it.
    pub(crate) to: Number<Time>,
    /// The distance between values.
    pub(crate) step: Option<Number<Time>>,
    /// The number of values, in place of `step`.
    pub(crate) points: Option<Count>,
    /// Spaces the `points` by a constant factor. Default: false.
    #[serde(default)]
    pub(crate) log: bool,
}

/// A list or a range. Only its form is checked here.
pub(crate) struct SweptValues;

impl<'de> Visitor<'de> for SweptValues {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a list, such as [a, b], or a range, such as {from: 1, to: 9, step: 2}")
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self, E> {
        match text {
            "" | "~" | "null" => Ok(self),
            _ => Err(E::invalid_type(Unexpected::Str(text), &self)),
        }
    }

    fn visit_seq<A: SeqAccess<'de>>(self, _: A) -> Result<Self, A::Error> {
        Ok(self)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self, A::Error> {
        RangeSpec::deserialize(MapAccessDeserializer::new(map)).map(|_| self)
    }
}

impl<'de> Deserialize<'de> for SweptValues {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(Self)
    }
}
