//! A workload's `chain`, checked against the scenario's functions.

use rustc_hash::FxHashSet;

use super::distribution;
use crate::input::fault::{At, Checked, Fault, require};
use crate::limits;
use crate::model::{Function, Quantity, Ratio};
use crate::scenario::catalogue::{Catalogue, within_range};
use crate::scenario::spec::{ChainSpec, Name, RandomChainSpec};
use crate::workload::chains::Chains;

/// Every function must fit in some pool at `least_size`.
pub(super) fn resolve(
    spec: &ChainSpec,
    catalogue: &Catalogue,
    least_size: Ratio,
) -> Checked<Chains> {
    let chains = match spec {
        ChainSpec::Fixed(names) if names.is_empty() => {
            return Err(Fault::new("the chain is empty; name at least one function"));
        }
        ChainSpec::Fixed(names) => Chains::Fixed(listed(names, catalogue, least_size)?.into()),
        ChainSpec::Random(spec) => random(spec, catalogue, least_size)?,
    };
    within_range(|resource| chains.range(|function| function.need_of(resource))[1])?;
    Ok(chains)
}

fn listed(names: &[Name], catalogue: &Catalogue, size: Ratio) -> Checked<Vec<Function>> {
    names.iter().enumerate().map(|(i, name)| catalogue.function(&name.0, size).at(i)).collect()
}

fn random(spec: &RandomChainSpec, catalogue: &Catalogue, size: Ratio) -> Checked<Chains> {
    let from = match &spec.from {
        Some(names) => {
            let mut seen = FxHashSet::default();
            if let Some(i) = names.iter().position(|name| !seen.insert(name)) {
                let message = format!("`{}` is listed twice; remove one", names[i].0);
                return Err(Fault::new(message).at(i).at("from"));
            }
            listed(names, catalogue, size).at("from")?
        }
        None => {
            // The order of a block's keys must change no result.
            let mut names = catalogue.names();
            names.sort_unstable();
            names.iter().map(|name| catalogue.function(name, size)).collect::<Result<_, _>>()?
        }
    };
    let message = "there is no function to draw; declare some under `functions`, and list them here or leave this out";
    require(!from.is_empty(), "from", message)?;

    let length = distribution::resolve(&spec.length).at("length")?;
    let message =
        "a length is a whole number; write one, `{integer: [low, high]}` or a `choice` of them";
    require(length.is_whole(), "length", message)?;
    let longest = length.greatest_or_mean().0 / Ratio::UNIT;
    let message = format!("write lengths from 1 to {}", limits::DRAWN_CHAIN);
    require(
        length.range().0 >= Ratio::ONE && longest <= limits::DRAWN_CHAIN as u128,
        "length",
        message,
    )?;
    let message = format!(
        "a chain of {longest} cannot be drawn from {} without repeating a function; lower the length, or add `repeat: true`",
        from.len()
    );
    require(spec.repeat || longest <= from.len() as u128, "length", message)?;
    Ok(Chains::Random { length, from: from.into(), repeat: spec.repeat })
}
