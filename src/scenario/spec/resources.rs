//! Amounts of several resources, and the functions that need them, as they are written.

use indexmap::IndexMap;
use serde::Deserialize;

use super::values::{Either, Host, Name, Number};
use crate::model::{Cost, Resource};

pub(crate) const DISTRIBUTION_KEYS: [&str; 6] =
    ["uniform", "integer", "exponential", "lognormal", "pareto", "choice"];

/// The keys of the distributions, and then these.
pub(crate) const fn distribution_keys_and<const N: usize>(
    others: &[&'static str],
) -> [&'static str; N] {
    let mut keys = [""; N];
    let (first, rest) = keys.split_at_mut(DISTRIBUTION_KEYS.len());
    first.copy_from_slice(&DISTRIBUTION_KEYS);
    rest.copy_from_slice(others);
    keys
}

/// The keys of a distribution or a source. They stand where a resource's name could, so none is one.
pub(crate) const FORM_KEYS: [&str; 9] = distribution_keys_and(&["attribute", "scale", "default"]);

/// The keys of `generate` and `import` that give pools.
pub(crate) const POOL_KEYS: [&str; 3] = ["node_resource", "link_resource", "domain_resource"];

/// An amount of the first resource, or of each by name.
pub(crate) type Amounts = Either<Number<Resource>, AmountsByName>;

/// An amount of each resource that `resources` names. One that is left out is 0.
// Boxed, since every node and link has room for one.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(transparent)]
pub(crate) struct AmountsByName(
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Number<Resource>>"))]
    pub(crate) Box<IndexMap<Name, Number<Resource>>>,
);

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct FunctionSpec {
    /// What it takes: a number for the first resource, or an amount of each by name.
    pub(crate) needs: Amounts,
    /// What it adds to a route's cost. Default: 0.
    pub(crate) delay: Option<Number<Cost>>,
    /// Where it can run, as "node:NAME" or "domain:NAME". Default: anywhere.
    pub(crate) hosts: Option<Vec<Host>>,
}
