//! Reads typed structs from the tree. Every error gains the keys that lead to it.

use std::sync::Arc;

use serde::de::value::{MapAccessDeserializer, StrDeserializer};
use serde::de::{DeserializeOwned, DeserializeSeed, Deserializer, MapAccess, SeqAccess, Visitor};

use super::{Node, Value};
use crate::input::fault::{At, Checked, Fault};

impl Node {
    pub(crate) fn typed<T: DeserializeOwned>(&self) -> Result<T, Fault> {
        T::deserialize(self)
    }

    fn mismatch(&self, wanted: &str) -> Fault {
        let found = match &self.value {
            Value::Text(text) if text.is_empty() => "no value".into(),
            Value::Text(text) => format!("`{}`", text.chars().take(60).collect::<String>()),
            Value::List(_) => "a list".into(),
            Value::Map(_) => "a block of keys".into(),
        };
        Fault::new(format!("found {found}; write {wanted}"))
    }

    fn visit_items<'de, V: Visitor<'de>>(&self, visitor: V) -> Checked<V::Value> {
        visitor.visit_seq(Items(self.items().iter().enumerate()))
    }

    fn visit_entries<T>(&self, visit: impl FnOnce(&mut Entries<'_>) -> Checked<T>) -> Checked<T> {
        let mut entries = Entries { rest: self.entries(), current: None };
        let value = visit(&mut entries)?;
        // Only an enum leaves entries unread: it takes the first key as its variant.
        match (entries.current, entries.rest.first()) {
            (Some((chosen, _)), Some((extra, _))) => {
                Err(Fault::new(format!("this cannot stand beside `{chosen}`; keep one of them"))
                    .at(extra))
            }
            _ => Ok(value),
        }
    }
}

impl<'de> Deserializer<'de> for &Node {
    type Error = Fault;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        match &self.value {
            Value::Text(text) => visitor.visit_str(text),
            Value::List(_) => self.visit_items(visitor),
            Value::Map(_) => self.visit_entries(|entries| visitor.visit_map(entries)),
        }
    }

    /// Any number. It is still handed over as text, so that no digit is lost.
    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        match self.text().filter(|_| self.ends_grouped_number) {
            Some(text) => Err(Fault::new(format!(
                "`{text}` looks like the end of a number such as 1,{text}; write numbers without commas"
            ))),
            None => self.deserialize_any(visitor),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        match self.text() {
            Some("true" | "True" | "TRUE") => visitor.visit_bool(true),
            Some("false" | "False" | "FALSE") => visitor.visit_bool(false),
            _ => Err(self.mismatch("true or false")),
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        if matches!(self.value, Value::List(_)) || self.is_null() {
            self.visit_items(visitor)
        } else {
            Err(self.mismatch("a list, such as [a, b]"))
        }
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, length: usize, visitor: V) -> Checked<V::Value> {
        if self.items().len() == length {
            self.visit_items(visitor)
        } else {
            Err(self.mismatch(&format!("a list of exactly {length} numbers")))
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        self.deserialize_struct("", &[], visitor)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Checked<V::Value> {
        if matches!(self.value, Value::Map(_)) || self.is_null() {
            self.visit_entries(|entries| visitor.visit_map(entries))
        } else {
            let example = fields.first().unwrap_or(&"key");
            Err(self.mismatch(&format!("a block of keys, such as {{{example}: …}}")))
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        variants: &'static [&'static str],
        visitor: V,
    ) -> Checked<V::Value> {
        match &self.value {
            Value::Text(text) => visitor.visit_enum(StrDeserializer::new(text)),
            Value::Map(entries) if !entries.is_empty() => self
                .visit_entries(|entries| visitor.visit_enum(MapAccessDeserializer::new(entries))),
            _ => Err(self.mismatch(&format!("one of {}", variants.join(", ")))),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Checked<V::Value> {
        visitor.visit_unit()
    }

    serde::forward_to_deserialize_any! {
        i8 i16 i32 i64 u8 u16 u32 u64 f32 char str string bytes byte_buf
        unit unit_struct newtype_struct tuple_struct identifier
    }
}

struct Items<'a>(std::iter::Enumerate<std::slice::Iter<'a, Node>>);

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Fault;

    fn next_element_seed<T: DeserializeSeed<'de>>(&mut self, seed: T) -> Checked<Option<T::Value>> {
        self.0.next().map(|(i, item)| seed.deserialize(item).at(i)).transpose()
    }
}

struct Entries<'a> {
    rest: &'a [(Arc<str>, Node)],
    current: Option<&'a (Arc<str>, Node)>,
}

impl<'de> MapAccess<'de> for Entries<'_> {
    type Error = Fault;

    fn next_key_seed<K: DeserializeSeed<'de>>(&mut self, seed: K) -> Checked<Option<K::Value>> {
        let Some((entry, rest)) = self.rest.split_first() else { return Ok(None) };
        (self.current, self.rest) = (Some(entry), rest);
        seed.deserialize(StrDeserializer::<Fault>::new(&entry.0)).at(&entry.0).map(Some)
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.rest.len())
    }

    fn next_value_seed<V: DeserializeSeed<'de>>(&mut self, seed: V) -> Checked<V::Value> {
        let (key, value) = self.current.ok_or_else(|| Fault::new("a value has no key"))?;
        seed.deserialize(value).at(key)
    }
}
