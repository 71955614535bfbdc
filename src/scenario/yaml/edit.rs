//! Changing the tree.

use std::sync::Arc;

use super::{Node, Value};
use crate::input::fault::{At, Fault};

impl Node {
    /// Puts `value` at `path`, making blocks on the way. An index equal to a list's length appends.
    pub(crate) fn set(&mut self, path: &[&str], value: Self) -> Result<(), Fault> {
        let Some((&key, rest)) = path.split_first() else {
            *self = value;
            return Ok(());
        };
        let blank = value.with(Value::Map(Arc::default()));
        let child = match &mut self.value {
            Value::Text(_) => {
                *self = blank;
                return self.set(path, value);
            }
            Value::List(items) => {
                let (items, count) = (Arc::make_mut(items), key.parse::<usize>().ok());
                if count == Some(items.len()) {
                    items.push(blank);
                }
                let length = items.len();
                count.and_then(|at| items.get_mut(at)).ok_or_else(|| {
                    Fault::new(format!(
                        "this list has {length} items; name one by its number, from 0"
                    ))
                })?
            }
            Value::Map(entries) => {
                let entries = Arc::make_mut(entries);
                let at = entries.iter().position(|entry| &*entry.0 == key).unwrap_or_else(|| {
                    entries.push((key.into(), blank));
                    entries.len() - 1
                });
                &mut entries[at].1
            }
        };
        child.set(rest, value).at(key)
    }

    /// Removes what is at `path`, if anything is.
    pub(crate) fn remove(&mut self, path: &[&str]) {
        let (Some(_), Some((&key, rest))) = (self.find(path), path.split_first()) else { return };
        match (&mut self.value, key.parse::<usize>()) {
            (Value::List(items), Ok(at)) if rest.is_empty() => {
                drop(Arc::make_mut(items).remove(at))
            }
            (Value::List(items), Ok(at)) => Arc::make_mut(items)[at].remove(rest),
            (Value::Map(entries), _) => Arc::make_mut(entries).retain_mut(|(name, child)| {
                if &**name == key {
                    child.remove(rest);
                }
                &**name != key || !rest.is_empty()
            }),
            _ => {}
        }
    }
}
