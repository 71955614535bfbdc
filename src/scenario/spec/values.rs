//! The scalars of a scenario, and the choice between a short and a long form.

use std::fmt;
use std::marker::PhantomData;

use serde::de::value::MapAccessDeserializer;
use serde::de::{Deserialize, Deserializer, Error, MapAccess, Visitor};

use crate::input::number;
use crate::model::{Quantity, decimal};

/// A value that is written as one word or number.
pub(crate) trait Scalar: Sized {
    const EXPECTED: &'static str;

    fn read(text: &str) -> Result<Self, String>;
    #[cfg(test)]
    fn schema() -> schemars::Schema;

    /// Asks for the text, and tells the YAML tree whether it is to be a number.
    fn ask<'de, D: Deserializer<'de>, V: Visitor<'de>>(
        from: D,
        visitor: V,
    ) -> Result<V::Value, D::Error> {
        from.deserialize_any(visitor)
    }
}

struct ScalarVisitor<S>(PhantomData<S>);

impl<S: Scalar> Visitor<'_> for ScalarVisitor<S> {
    type Value = S;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(S::EXPECTED)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<S, E> {
        S::read(text).map_err(E::custom)
    }
}

macro_rules! scalar {
    ($name:ident $(<$q:ident>)?, $ask:ident, $expected:literal, $schema:tt, |$text:ident| $read:expr) => {
        impl$(<$q: Quantity>)? Scalar for $name$(<$q>)? {
            const EXPECTED: &'static str = $expected;

            fn read($text: &str) -> Result<Self, String> {
                $read
            }

            #[cfg(test)]
            fn schema() -> schemars::Schema {
                schemars::json_schema!($schema)
            }

            fn ask<'de, D: Deserializer<'de>, V: Visitor<'de>>(
                from: D,
                visitor: V,
            ) -> Result<V::Value, D::Error> {
                from.$ask(visitor)
            }
        }

        impl<'de $(, $q: Quantity)?> Deserialize<'de> for $name$(<$q>)? {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                Self::ask(deserializer, ScalarVisitor(PhantomData))
            }
        }

        #[cfg(test)]
        impl$(<$q: Quantity>)? schemars::JsonSchema for $name$(<$q>)? {
            fn inline_schema() -> bool {
                true
            }

            fn schema_name() -> std::borrow::Cow<'static, str> {
                stringify!($name).into()
            }

            fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
                Self::schema()
            }
        }
    };
}

/// Whether the points in `text` could mark thousands, as in 100.000.
fn has_point_groups(text: &str) -> bool {
    let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    text.trim_start_matches('+').split_once('.').is_some_and(|(first, rest)| {
        matches!(first.as_bytes(), [b'1'..=b'9', more @ ..] if more.len() <= 2)
            && digits(first)
            && rest.split('.').all(|group| group.len() == 3 && digits(group))
    })
}

/// Literal text that stays the same when it is written to a CSV cell and read back.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Name(pub(crate) String);

scalar!(Name, deserialize_any, "a name", {"type": ["string", "number", "boolean"]}, |text| {
    if text.is_empty() {
        Err("the value is missing; write a name".into())
    } else if text.trim() != text {
        Err(format!("{text:?} begins or ends with a space, which a trace would lose; remove it"))
    } else if text.contains(|c: char| c.is_control() && c != '\n' && c != '\t') {
        Err(format!("{text:?} holds a control character; remove it"))
    } else {
        Ok(Self(text.into()))
    }
});

/// A place where a function can run. With a space after its colon, YAML takes it for a block.
pub(crate) struct Host(pub(crate) String);

scalar!(Host, deserialize_any, "a host in quotes, such as \"node:a1\"", {"type": "string"}, |text| {
    Name::read(text).map(|name| Self(name.0))
});

#[derive(Debug, Clone, Copy)]
pub(crate) struct Number<Q>(pub(crate) Q);

scalar!(Number<Q>, deserialize_f64, "a number", {"type": "number", "minimum": 0}, |text| Q::read(text).map(Self));

#[derive(Debug, Clone, Copy)]
pub(crate) struct Count(pub(crate) u64);

scalar!(Count, deserialize_f64, "a whole number", {"type": "integer", "minimum": 0}, |text| {
    if has_point_groups(text) {
        return Err(format!(
            "`{text}` is ambiguous, since a point can mark decimals or thousands; \
             write a whole number without one, like {}",
            text.replace('.', "")
        ));
    }
    let (unit, max) = (10u128.pow(9), u128::from(u64::MAX));
    match decimal::parse(&text.replace('_', ""), 9, max * unit) {
        Ok(steps) if steps % unit == 0 => Ok(Self((steps / unit) as u64)),
        Err(decimal::Flaw::TooLarge) => Err(format!("`{text}` is too large; the limit is {max}")),
        _ => Err(format!("`{text}` is not a whole number; write one like 0, 500 or 1e6")),
    }
});

/// A count, or none for `unlimited`.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Limit(pub(crate) Option<u64>);

scalar!(
    Limit,
    deserialize_f64,
    "a whole number or `unlimited`",
    {"anyOf": [{"type": "integer", "minimum": 1}, {"const": "unlimited"}]},
    |text| match text {
        "unlimited" => Ok(Self(None)),
        _ => match Count::read(text).map_err(|flaw| flaw + ", or `unlimited`")? {
            Count(0) => Err("0 would allow nothing; write 1 or more, or `unlimited`".into()),
            Count(count) => Ok(Self(Some(count))),
        },
    }
);

/// A rate, a weight or a price: a floating-point number, as no admission rests on its rounding.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Real(pub(crate) f64);

scalar!(Real, deserialize_f64, "a number", {"type": "number", "minimum": 0}, |text| {
    number::non_negative(text).map(Self)
});

#[derive(Debug, Clone, Copy)]
pub(crate) struct Coordinate(pub(crate) f64);

scalar!(Coordinate, deserialize_any, "a number", {"type": "number"}, |text| {
    number::signed(text).map(Self)
});

/// A word, or a number, whose meaning depends on the key.
#[derive(Debug, Clone)]
pub(crate) struct Word(pub(crate) String);

scalar!(Word, deserialize_f64, "a word or a number", {"type": ["string", "number"]}, |text| {
    if text.is_empty() { Err("the value is missing; add one".into()) } else { Ok(Self(text.into())) }
});

/// A scalar, or a block that says more. Unlike an untagged enum it keeps the block's own errors.
#[derive(Debug, Clone)]
pub(crate) enum Either<S, L> {
    Short(S),
    Long(L),
}

struct EitherVisitor<S, L>(PhantomData<(S, L)>);

impl<'de, S: Scalar, L: Deserialize<'de>> Visitor<'de> for EitherVisitor<S, L> {
    type Value = Either<S, L>;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}, or a block of keys", S::EXPECTED)
    }

    fn visit_str<E: Error>(self, text: &str) -> Result<Self::Value, E> {
        S::read(text).map(Either::Short).map_err(E::custom)
    }

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Self::Value, A::Error> {
        L::deserialize(Block { map, short_form: S::EXPECTED }).map(Either::Long)
    }
}

/// The long form of an [`Either`]. Unlike serde's own reader, it says what an empty block lacks.
struct Block<A> {
    map: A,
    short_form: &'static str,
}

impl<'de, A: MapAccess<'de>> Deserializer<'de> for Block<A> {
    type Error = A::Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, A::Error> {
        visitor.visit_map(self.map)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, A::Error> {
        if self.map.size_hint() == Some(0) {
            let (short_form, keys) = (self.short_form, variants.join(", "));
            let message =
                format!("the block is empty; write {short_form}, or a block with one of {keys}");
            return Err(A::Error::custom(message));
        }
        visitor.visit_enum(MapAccessDeserializer::new(self.map))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option
        unit unit_struct newtype_struct seq tuple tuple_struct map struct identifier ignored_any
    }
}

impl<'de, S: Scalar, L: Deserialize<'de>> Deserialize<'de> for Either<S, L> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        S::ask(deserializer, EitherVisitor(PhantomData))
    }
}
