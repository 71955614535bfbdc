//! The scenario's `resources`, and amounts that are given for each of them.

use serde::de::DeserializeOwned;

use crate::input::fault::{At, Checked, Fault, nearest, unknown};
use crate::limits;
use crate::model::Resource;
use crate::scenario::spec::{
    Amounts, DISTRIBUTION_KEYS, Either, FORM_KEYS, Name, Number, POOL_KEYS,
};
use crate::scenario::yaml::Node;
use crate::topology::key::{Key, Supplies};

pub(crate) fn resource_names(written: Vec<Name>) -> Checked<Vec<String>> {
    if !(1..=limits::RESOURCES).contains(&written.len()) {
        return Err(
            format!("name from 1 to {} resources, or leave this out", limits::RESOURCES).into()
        );
    }
    let mut names = Vec::new();
    for (i, Name(name)) in written.into_iter().enumerate() {
        let flaw = if names.contains(&name) {
            "is listed twice; remove one"
        } else if FORM_KEYS.contains(&name.as_str()) {
            "is a key of a distribution or a source, and would be taken for that; rename it"
        } else {
            names.push(name);
            continue;
        };
        return Err(Fault::new(format!("`{name}` {flaw}")).at(i));
    }
    Ok(names)
}

pub(super) fn number(name: &str, resources: &[String]) -> Result<usize, String> {
    resources.iter().position(|known| known == name).ok_or_else(|| {
        unknown("resource", name, resources.iter().map(String::as_str))
            + "; a resource is declared in the scenario's list `resources`"
    })
}

/// Calls `give` with the number and the amount of each resource that is written.
pub(super) fn each_amount(
    written: Option<&Amounts>,
    resources: &[String],
    mut give: impl FnMut(usize, Resource),
) -> Checked<()> {
    match written {
        None => {}
        Some(Either::Short(Number(amount))) => give(0, *amount),
        Some(Either::Long(amounts)) => {
            for (Name(name), Number(amount)) in amounts.0.iter() {
                give(number(name, resources).at(name)?, *amount);
            }
        }
    }
    Ok(())
}

/// Whether a block's keys are meant as resources, and not as a distribution or a source.
fn is_by_name(block: &Node, resources: &[String]) -> bool {
    let keys = || block.entries().iter().map(|entry| &*entry.0);
    let is_like = |key| nearest(key, resources.iter().map(String::as_str)).is_some();
    keys().any(|key| {
        !FORM_KEYS.contains(&key) && (is_like(key) || resources.iter().any(|name| name == key))
    }) || (keys().len() > 0 && keys().all(|key| nearest(key, FORM_KEYS).is_none()))
}

/// What the key `name` of a `generate` or `import` block gives of each resource.
pub(super) fn supplies<S: DeserializeOwned, T>(
    block: &Node,
    name: &'static str,
    resources: &[String],
    resolve: impl Fn(S) -> Checked<T>,
) -> Checked<Supplies<T>> {
    let Some(written) = block.get(name) else { return Ok(Vec::new()) };
    let supply = |key: Key, value: &Node| match value.typed().and_then(&resolve) {
        Ok(supply) => Ok((key, supply)),
        Err(fault) => Err(key.locate(fault)),
    };
    if !is_by_name(written, resources) {
        return Ok(vec![supply(Key::new(name), written)?]);
    }
    let explain = |message| {
        format!("{message}, and a distribution is one of {}", DISTRIBUTION_KEYS.join(", "))
    };
    let of_resource = |(resource, value): &(std::sync::Arc<str>, Node)| {
        if FORM_KEYS.contains(&&**resource) {
            let message = "this stands beside the names of resources; put it under one of them";
            return Err(Fault::new(message).at(resource).at(name));
        }
        let number = number(resource, resources).map_err(explain).at(resource).at(name)?;
        supply(Key { name, under: Some((number, resource.to_string())) }, value)
    };
    written.entries().iter().map(of_resource).collect()
}

/// The resources that an `import` block gives by name, in the order in which it first does.
pub(crate) fn resources_mentioned(block: &Node) -> Vec<Name> {
    let by_name =
        POOL_KEYS.iter().filter_map(|key| block.get(key)).filter(|pools| is_by_name(pools, &[]));
    let names = by_name.flat_map(Node::entries).map(|entry| Name(entry.0.to_string()));
    names.collect::<indexmap::IndexSet<_>>().into_iter().collect()
}
