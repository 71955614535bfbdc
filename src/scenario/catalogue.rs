//! The scenario's network functions, and chains made of them.

use indexmap::IndexMap;

use crate::input::fault::unknown;
use crate::limits;
use crate::model::{Function, Quantity, Ratio, Resource};

#[derive(Debug)]
pub(super) struct Entry {
    pub(super) function: Function,
    /// None if the function may be split.
    pub(super) limit: Option<SizeLimit>,
}

/// How large a function can be and still fit whole in some pool of the idle network.
#[derive(Debug)]
pub(super) struct SizeLimit {
    pub(super) size: Ratio,
    /// The function's needs and what the pools have, for an error message.
    pub(super) reason: String,
    pub(super) remedy: &'static str,
}

#[derive(Debug)]
pub(crate) struct Catalogue(pub(super) IndexMap<String, Entry>);

impl Catalogue {
    pub(super) fn names(&self) -> Vec<String> {
        self.0.keys().cloned().collect()
    }

    /// The function of this name, if some pool could take it at this size.
    pub(super) fn function(&self, name: &str, size: Ratio) -> Result<Function, String> {
        let Some(Entry { function, limit }) = self.0.get(name) else {
            let known = self.0.keys().map(String::as_str);
            return Err(
                unknown("function", name, known) + "; a function is declared under `functions`"
            );
        };
        match limit {
            Some(SizeLimit { size: largest, reason, remedy }) if size > *largest => {
                let when = if size == Ratio::ONE {
                    String::new()
                } else {
                    format!("at a size of {size} ")
                };
                Err(format!(
                    "the function `{name}` {reason}, so {when}it can never be placed whole; {remedy}"
                ))
            }
            _ => Ok(*function),
        }
    }

    /// Overwrites `chain` with the functions of these names, as [`function`](Self::function) gives them.
    pub(crate) fn chain<'a>(
        &self,
        names: impl IntoIterator<Item = &'a str>,
        size: Ratio,
        chain: &mut Vec<Function>,
    ) -> Result<(), String> {
        chain.clear();
        for name in names {
            chain.push(self.function(name, size)?);
        }
        if chain.is_empty() {
            return Err("the chain is empty; name at least one function".into());
        }
        within_range(|resource| chain.iter().map(|function| function.need_of(resource)).sum())
    }
}

/// Checks a chain's total need of each resource.
pub(super) fn within_range(total: impl Fn(usize) -> Resource) -> Result<(), String> {
    match (0..limits::RESOURCES).map(total).find(|total| total.0 > Resource::MAX) {
        Some(total) => Err(format!("the chain needs {total} in all; use a larger unit")),
        None => Ok(()),
    }
}
