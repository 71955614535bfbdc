//! `network.scale` and `network.capacities`, which change a network after all its random values are
//! drawn.

use indexmap::IndexMap;

use super::resources::number;
use crate::input::fault::{At, Checked, Fault, unknown};
use crate::model::blueprint::{Blueprint, Holder};
use crate::model::{Bandwidth, Network, Quantity, Ratio};
use crate::routing::full_mesh;
use crate::scenario::spec::{Aggregate, Amounts, Either, Name, Number, ScaleSpec};

fn holders(blueprint: &Blueprint) -> impl Iterator<Item = Holder> + use<> {
    let domains = (0..blueprint.domains.len()).map(Holder::Domain);
    let nodes = (0..blueprint.nodes.len()).map(Holder::Node);
    domains.chain(nodes).chain((0..blueprint.links.len()).map(Holder::Link))
}

fn times<Q: Quantity>(capacity: Q, factor: Ratio) -> Result<Q, String> {
    let product = capacity.raw().saturating_mul(factor.0);
    match product.saturating_add(Ratio::UNIT / 2) / Ratio::UNIT {
        0 if product > 0 => {
            Err(format!("a capacity of {capacity} would round to zero; use a larger factor"))
        }
        steps if steps > Q::MAX => Err(format!(
            "a capacity of {capacity} would pass the limit of {}; use a smaller factor",
            Q::from_raw(Q::MAX)
        )),
        steps => Ok(Q::from_raw(steps)),
    }
}

pub(super) fn scale(
    blueprint: &mut Blueprint,
    spec: &ScaleSpec,
    notes: &mut Vec<String>,
) -> Checked<()> {
    let mut factors = Vec::new();
    match &spec.resource {
        None => {}
        Some(Either::Short(Number(factor))) => {
            factors.extend((0..=blueprint.other.len()).map(|resource| (resource, *factor)));
        }
        Some(Either::Long(by_name)) => {
            for (name, Number(factor)) in by_name {
                factors
                    .push((number(name, &blueprint.resources).at(name).at("resource")?, *factor));
            }
        }
    }
    for (resource, factor) in factors {
        for holder in holders(blueprint) {
            let capacity = blueprint.capacity_mut(holder, resource);
            *capacity = times(*capacity, factor).at("resource")?;
        }
    }
    if let Some(Number(factor)) = spec.bandwidth {
        if blueprint.links.iter().all(|link| link.bandwidth.is_none()) {
            notes.push(
                "`network.scale.bandwidth` changes nothing, since no link has a limit".into(),
            );
        }
        for bandwidth in blueprint.links.iter_mut().filter_map(|link| link.bandwidth.as_mut()) {
            *bandwidth = times(*bandwidth, factor).at("bandwidth")?;
        }
    }
    Ok(())
}

/// Each link's name, as [`Network::pool_name`] gives it.
fn link_names(blueprint: &Blueprint) -> impl Iterator<Item = (String, usize)> {
    blueprint.links.iter().enumerate().scan(0, |edge, (at, link)| {
        let [from, to] = [link.from, link.to].map(|node| &blueprint.nodes[node as usize].name);
        let name = format!("link:{from}-{to}#{edge}");
        *edge += link.directions().count();
        Some((name, at))
    })
}

fn links_between_domains(blueprint: &Blueprint) -> impl Iterator<Item = (String, usize)> {
    link_names(blueprint)
        .filter(|(_, at)| blueprint.domain_containing(&blueprint.links[*at]).is_none())
}

/// What each name stands for in `flat`. A link that `mesh` keeps goes by its name there too.
fn names(flat: &Blueprint, mesh: Option<&Blueprint>) -> IndexMap<String, Holder> {
    let domains = flat.domains.iter().map(|domain| format!("domain:{}", domain.name));
    let nodes = flat.nodes.iter().map(|node| format!("node:{}", node.name));
    let all = domains.chain(nodes).chain(link_names(flat).map(|(name, _)| name));
    let kept = mesh.into_iter().flat_map(links_between_domains).zip(links_between_domains(flat));
    all.zip(holders(flat))
        .chain(kept.map(|((name, _), (_, at))| (name, Holder::Link(at))))
        .collect()
}

fn find(names: &IndexMap<String, Holder>, name: &str) -> Result<Holder, String> {
    names.get(name).copied().ok_or_else(|| {
        // The likeliest slips are to leave out the kind, or to mistake a link's number or direction.
        let ends = |name: &str| {
            let bare = name.split_once(':').map_or(name, |(_, bare)| bare);
            let bare = bare.rsplit_once('#').map_or(bare, |(bare, _)| bare);
            let mut ends: Vec<_> = bare.split('-').map(String::from).collect();
            ends.sort();
            ends
        };
        let given = ends(name);
        match names.keys().find(|known| ends(known) == given) {
            Some(meant) => format!("unknown name `{name}`; did you mean `{meant}`?"),
            None => unknown("name", name, names.keys().map(String::as_str)),
        }
    })
}

fn set(blueprint: &mut Blueprint, holder: Holder, amounts: &Amounts) -> Checked<()> {
    let by_name = match amounts {
        Either::Short(Number(amount)) => {
            *blueprint.capacity_mut(holder, 0) = *amount;
            return Ok(());
        }
        Either::Long(by_name) => &by_name.0,
    };
    for (Name(key), Number(amount)) in by_name.iter() {
        let resource = blueprint.resources.iter().position(|name| name == key);
        match (key.as_str(), holder, resource) {
            // Bandwidth and resources have the same fixed-point unit and the same limit.
            ("bandwidth", Holder::Link(at), _) => {
                blueprint.links[at].bandwidth = Some(Bandwidth(amount.0))
            }
            (_, _, Some(resource)) => *blueprint.capacity_mut(holder, resource) = *amount,
            ("resource", ..) => *blueprint.capacity_mut(holder, 0) = *amount,
            ("bandwidth", ..) => {
                return Err(
                    Fault::new("only a link has bandwidth; name one, as in `link:a-b#0`").at(key)
                );
            }
            _ => {
                let known =
                    blueprint.resources.iter().map(String::as_str).chain(["resource", "bandwidth"]);
                return Err(Fault::new(unknown("key", key, known)).at(key));
            }
        }
    }
    Ok(())
}

/// Nodes and links are set before aggregation, which adds them to their domain's pool. Domains are
/// set after it, so that `domain:A` always means the pool of that name in the results.
pub(super) fn set_and_aggregate(
    mut blueprint: Blueprint,
    capacities: &IndexMap<String, Amounts>,
    aggregate: Option<Aggregate>,
) -> Checked<Blueprint> {
    let is_aggregated = aggregate == Some(Aggregate::FullMesh);
    let mesh_of = |flat| full_mesh(&Network::new(flat)).at("aggregate");
    let mut domains = Vec::new();
    if !capacities.is_empty() {
        let mesh = is_aggregated.then(|| mesh_of(blueprint.clone())).transpose()?;
        let legacy_names = blueprint.legacy_names.has_names().then(|| {
            let mesh = mesh.as_ref().map(Blueprint::with_legacy_names);
            names(&blueprint.with_legacy_names(), mesh.as_ref())
        });
        let names = names(&blueprint, mesh.as_ref());
        for (name, amounts) in capacities {
            let formerly =
                legacy_names.as_ref().and_then(|legacy_names| legacy_names.get(name).copied());
            match formerly.map_or_else(|| find(&names, name), Ok).at(name).at("capacities")? {
                holder @ Holder::Domain(_) => domains.push((name, holder, amounts)),
                holder => set(&mut blueprint, holder, amounts).at(name).at("capacities")?,
            }
        }
    }
    if is_aggregated {
        blueprint = mesh_of(blueprint)?;
    }
    for (name, holder, amounts) in domains {
        set(&mut blueprint, holder, amounts).at(name).at("capacities")?;
    }
    Ok(blueprint)
}
