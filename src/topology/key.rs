//! The key under which a quantity of a generated or imported network was written.

use std::fmt;

use crate::input::fault::Fault;
use crate::workload::random::{Seed, Stream};

/// Names a quantity in messages, and selects its random stream.
pub(crate) struct Key {
    pub(crate) name: &'static str,
    /// The number and the name of the resource, if the quantity is given per resource.
    pub(crate) under: Option<(usize, String)>,
}

/// The distribution or attribute that supplies each resource.
pub(crate) type Supplies<T> = Vec<(Key, T)>;

impl Key {
    pub(crate) fn new(name: &'static str) -> Self {
        Self { name, under: None }
    }

    pub(super) fn resource(&self) -> usize {
        self.under.as_ref().map_or(0, |under| under.0)
    }

    /// The first resource draws the same values whether or not it is named.
    pub(super) fn stream(&self, seed: Seed) -> Stream {
        match &self.under {
            Some((1.., resource)) => seed.stream(&format!("{}/{resource}", self.name)),
            _ => seed.stream(self.name),
        }
    }

    /// The fault, as seen from the block that holds this key.
    pub(crate) fn locate(&self, fault: impl Into<Fault>) -> Fault {
        self.under
            .iter()
            .fold(fault.into(), |fault, (_, resource)| fault.at(resource))
            .at(self.name)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name)?;
        self.under.iter().try_for_each(|(_, resource)| write!(f, ".{resource}"))
    }
}
