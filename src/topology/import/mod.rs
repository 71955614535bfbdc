//! Reads a topology file, and turns it into a network.

mod context;
mod cost;
mod cost_attributes;
pub(crate) mod demands;
mod directions;
mod domains;
mod formats;
mod graph;
mod groups;
mod names;
pub(crate) mod parameters;
mod places;
mod prune;
mod source;
mod units;

use self::context::{Context, counted};
use self::graph::Graph;
use self::parameters::Parameters;
use super::key::Key;
use crate::input::fault::{At, Checked, Fault};
use crate::input::text;
use crate::model::Resource;
use crate::model::blueprint::{self, Blueprint, Domain, Holder, Link, Pair};

pub(crate) struct Imported {
    pub(crate) blueprint: Blueprint,
    /// What was chosen, guessed and renamed.
    pub(crate) notes: Vec<String>,
}

pub(crate) fn import(parameters: &Parameters) -> Checked<Imported> {
    let path = &parameters.file;
    let mut notes = Vec::new();
    let text = text::read(path, &mut notes).map_err(Fault::new).at("file")?;
    let mut context = Context {
        path,
        text: &text,
        seed: parameters.seed,
        notes,
        legacy_names: Default::default(),
    };
    let mut remarks = Vec::new();
    let mut graph = formats::read(&text, &parameters.columns, &mut remarks)
        .map_err(|flaw| context.fault(flaw))
        .at("file")?;
    context.notes.push(format!(
        "read {} as {}: {}, {}",
        path.display(),
        graph.format,
        counted(graph.nodes.len(), "node"),
        counted(graph.links.len(), "link")
    ));
    context.notes.append(&mut graph.notes);
    graph.corrections.drain(..).for_each(|note| context.corrected(note));
    context.notes.append(&mut remarks);
    if parameters.two_way {
        context.notes.push(directions::make_two_way(&mut graph));
    }
    prune::prune(&mut graph, &parameters.drop, &mut context.notes).at("drop")?;
    let blueprint = convert(&graph, parameters, &mut context)?;
    Ok(Imported { blueprint, notes: context.notes })
}

fn convert(
    graph: &Graph,
    parameters: &Parameters,
    context: &mut Context<'_>,
) -> Checked<Blueprint> {
    let names = names::of_nodes(graph, &mut context.notes, &mut context.legacy_names);
    let mut places = places::Places::of(graph, parameters.coordinates, context)?;
    if let Some(fault) = places.fault.take() {
        if cost::rests_on_positions(graph, &parameters.cost, &places) {
            return Err(fault);
        }
        context.notes.push(format!(
            "some positions are unusable, but no cost rests on them: {}",
            fault.message
        ));
    }
    let costs = cost::costs(graph, &parameters.cost, &places, context).at("cost")?;
    let domains = domains::divide(graph, &parameters.domains, context).at("domains")?;

    let nodes: Vec<_> = graph.nodes.iter().map(|node| &node.attributes).collect();
    let links: Vec<_> = graph.links.iter().map(|link| &link.attributes).collect();
    let (mut on_nodes, mut on_links, mut on_domains) = (Vec::new(), Vec::new(), Vec::new());
    for (key, source) in &parameters.node_resource {
        on_nodes.push((key.resource(), source.values(key, &nodes, "node", context)?));
    }
    for (key, source) in &parameters.link_resource {
        on_links.push((key.resource(), source.values(key, &links, "link", context)?));
    }
    let bandwidths =
        parameters.bandwidth.values(&Key::new("bandwidth"), &links, "link", context)?;
    for (key, source) in &parameters.domain_resource {
        on_domains.push((key.resource(), source.per_domain(key, &nodes, &domains, context)?));
    }

    // A blueprint lists its nodes domain by domain. Links keep the file's order.
    let mut order: Vec<usize> = (0..nodes.len()).collect();
    order.sort_by_key(|&node| domains.of_node[node]);
    let mut renumbered = vec![0; order.len()];
    (0..).zip(&order).for_each(|(new, &old)| renumbered[old] = new);
    let node = |&old: &usize| blueprint::Node {
        name: names[old].clone(),
        domain: domains.of_node[old],
        resource: Resource::ZERO,
        position: places.positions[old],
    };
    let link = |(i, link): (usize, &graph::Link)| {
        let [from, to] = link.ends.map(|end| renumbered[end as usize]);
        Link {
            from,
            to,
            cost: costs[i],
            resource: Resource::ZERO,
            bandwidth: bandwidths[i],
            directed: link.directed,
        }
    };
    let demand = |&(ends, weight): &([u32; 2], f64)| {
        let [source, target] = ends.map(|end| renumbered[end as usize]);
        Pair { source, target, weight }
    };
    if !graph.demands.is_empty() {
        let demands = counted(graph.demands.len(), "demand");
        context.notes.push(format!(
            "kept {demands}; `endpoints: demands` draws requests in proportion to them"
        ));
    }
    let mut blueprint = Blueprint {
        nodes: order.iter().map(node).collect(),
        links: graph.links.iter().enumerate().map(link).collect(),
        demands: graph.demands.iter().map(demand).collect(),
        domains: domains
            .names
            .into_iter()
            .map(|name| Domain { name, resource: Resource::ZERO })
            .collect(),
        legacy_names: std::mem::take(&mut context.legacy_names),
        ..Blueprint::with_resources(&parameters.resources)
    };
    for (resource, amounts) in on_nodes {
        for (&new, amount) in renumbered.iter().zip(amounts) {
            *blueprint.capacity_mut(Holder::Node(new as usize), resource) =
                amount.unwrap_or_default();
        }
    }
    for (resource, amounts) in on_links {
        for (link, amount) in amounts.into_iter().enumerate() {
            *blueprint.capacity_mut(Holder::Link(link), resource) = amount.unwrap_or_default();
        }
    }
    for (resource, amounts) in on_domains {
        for (domain, amount) in amounts.into_iter().enumerate() {
            *blueprint.capacity_mut(Holder::Domain(domain), resource) = amount;
        }
    }
    Ok(blueprint)
}
