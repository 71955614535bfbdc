//! A policy as it is written.

use std::fmt;
use std::sync::LazyLock;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::{DeserializeSeed, Deserializer, Error, MapAccess, Visitor};

use super::{Count, Limit, Name, Number, Scalar, Word};
use crate::input::fault::unknown;
use crate::model::Ratio;
use crate::policy::{KINDS, Kind, Parameter, Values};

/// The keys that are no single policy's own.
const COMMON_KEYS: [&str; 5] = ["name", "label", "strict", "allocation", "budget"];

/// Every built-in policy's parameters, by key.
pub(super) static PARAMETERS: LazyLock<IndexMap<&str, &Parameter>> = LazyLock::new(|| {
    KINDS
        .iter()
        .flat_map(|kind| kind.parameters)
        .map(|&parameter| (parameter.key, parameter))
        .collect()
});
pub(super) static KEYS: LazyLock<Vec<&str>> =
    LazyLock::new(|| COMMON_KEYS.into_iter().chain(PARAMETERS.keys().copied()).collect());

#[derive(Debug, Clone, Copy)]
pub(crate) struct PolicyName(pub(crate) &'static Kind);

impl Default for PolicyName {
    fn default() -> Self {
        Self(KINDS[0])
    }
}

impl PolicyName {
    pub(crate) fn all() -> impl Iterator<Item = &'static str> {
        KINDS.iter().map(|kind| kind.name)
    }

    pub(crate) fn as_str(self) -> &'static str {
        self.0.name
    }

    /// Whether any built-in policy has this key.
    pub(crate) fn is_key(key: &str) -> bool {
        KEYS.contains(&key)
    }

    /// Whether `key` is a parameter of other policies only.
    pub(crate) fn lacks(self, key: &str) -> bool {
        match key {
            "budget" => self.0.budget.is_none(),
            _ => PARAMETERS.contains_key(key) && self.0.parameters.iter().all(|own| own.key != key),
        }
    }
}

impl Scalar for PolicyName {
    const EXPECTED: &'static str = "a policy's name";

    fn read(text: &str) -> Result<Self, String> {
        let found = KINDS.iter().find(|kind| kind.name == text);
        found.map(|kind| Self(kind)).ok_or_else(|| unknown("name", text, Self::all()))
    }

    #[cfg(test)]
    fn schema() -> schemars::Schema {
        schemars::json_schema!({"type": "string", "enum": Self::all().collect::<Vec<_>>()})
    }
}

impl<'de> Deserialize<'de> for PolicyName {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::read(&Word::deserialize(deserializer)?.0).map_err(Error::custom)
    }
}

/// It is read by hand, since its keys come from the list of policies.
#[derive(Default)]
pub(crate) struct PolicySpec {
    pub(crate) name: PolicyName,
    pub(crate) label: Option<Name>,
    pub(crate) strict: Option<bool>,
    pub(crate) allocation: Option<AllocationName>,
    pub(crate) budget: Option<Limit>,
    /// Those of other policies too.
    pub(crate) parameters: Vec<(&'static Parameter, u64)>,
}

struct Key(&'static str);

impl<'de> Deserialize<'de> for Key {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let written = String::deserialize(deserializer)?;
        let known = KEYS.iter().find(|&&key| key == written);
        known.map(|key| Self(key)).ok_or_else(|| Error::unknown_field(&written, &KEYS))
    }
}

impl<'de> DeserializeSeed<'de> for &Values {
    type Value = u64;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<u64, D::Error> {
        Ok(match self {
            Values::Count(_) => Count::deserialize(deserializer)?.0,
            Values::Accuracy => Number::<Ratio>::deserialize(deserializer)?.0.steps() as u64,
            Values::Flag => bool::deserialize(deserializer)?.into(),
            Values::Word(words) => {
                let Word(written) = Word::deserialize(deserializer)?;
                let position = words.iter().position(|word| *word == written);
                position.ok_or_else(|| Error::unknown_variant(&written, words))? as u64
            }
        })
    }
}

impl<'de> Visitor<'de> for PolicySpec {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a block of keys")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(Key(key)) = map.next_key()? {
            match key {
                "name" => self.name = map.next_value()?,
                "label" => self.label = map.next_value()?,
                "strict" => self.strict = map.next_value()?,
                "allocation" => self.allocation = map.next_value()?,
                "budget" => self.budget = map.next_value()?,
                _ => self
                    .parameters
                    .push((PARAMETERS[key], map.next_value_seed(&PARAMETERS[key].values)?)),
            }
        }
        Ok(self)
    }
}

impl<'de> Deserialize<'de> for PolicySpec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

#[derive(Clone, Copy, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum AllocationName {
    /// Empty the pools in the order that the route touches them.
    InOrder,
    /// Keep each function in one pool.
    Whole,
}
