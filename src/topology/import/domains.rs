//! Dividing an imported topology into domains.

use std::collections::VecDeque;

use indexmap::IndexSet;

use super::context::{Context, counted};
use super::graph::{Graph, require_attribute};
use super::names::clean;
use super::parameters::DomainRule;
use crate::input::fault::{Checked, Fault};
use crate::workload::random::below;

pub(super) struct Domains {
    pub(super) names: Vec<String>,
    pub(super) of_node: Vec<u32>,
}

pub(super) fn divide(
    graph: &Graph,
    rule: &DomainRule,
    context: &mut Context<'_>,
) -> Checked<Domains> {
    let single = || Domains { names: vec!["all".into()], of_node: vec![0; graph.nodes.len()] };
    match rule {
        DomainRule::Single => Ok(single()),
        DomainRule::Auto => {
            let varies = |name: &&str| {
                let mut values = graph.nodes.iter().filter_map(|node| node.attributes.get(name));
                values.next().is_some_and(|first| values.any(|value| value != first))
            };
            ["domain", "Country"]
                .into_iter()
                .find(varies)
                .map(|name| by_attribute(graph, name, context))
                .unwrap_or_else(|| {
                    context.notes.push(
                        "domains: one for the whole network; `domains: 4` would cut it into four"
                            .into(),
                    );
                    Ok(single())
                })
        }
        DomainRule::Partition(parts) => partition(graph, *parts, context),
        DomainRule::Attribute(name) => by_attribute(graph, name, context),
    }
}

/// A node without the attribute joins the domain fewest hops away.
fn by_attribute(graph: &Graph, name: &str, context: &mut Context<'_>) -> Checked<Domains> {
    let nodes: Vec<_> = graph.nodes.iter().map(|node| &node.attributes).collect();
    require_attribute(name, &nodes, "node")?;
    let mut names = IndexSet::new();
    let values =
        nodes.iter().map(|node| node.get(name).map(clean).filter(|value| !value.is_empty()));
    let mut of_node: Vec<_> =
        values.map(|value| value.map(|value| names.insert_full(value).0 as u32)).collect();
    let mut note = format!("domains: {} by the node attribute `{name}`", names.len());
    for node in &nodes {
        if let (Some(old), Some(new)) = (node.legacy_value(name), node.get(name))
            && old != new
        {
            // Earlier releases made two domains of two spellings of one name.
            context.legacy_names.values_differ = true;
            if !names.contains(&clean(old)) {
                context.legacy_names.domains.insert(clean(old), clean(new));
            }
        }
    }
    if let Some((old, new)) = context.legacy_names.domains.iter().min() {
        note += &format!(
            "; a scenario may still write names as earlier releases did, such as `{old}` for `{new}`"
        );
    }

    let unlabelled =
        |of_node: &[Option<u32>]| of_node.iter().filter(|domain| domain.is_none()).count();
    let (lacking, neighbours) = (unlabelled(&of_node), graph.neighbours());
    let mut open: VecDeque<_> = (0..nodes.len()).filter(|&node| of_node[node].is_some()).collect();
    while let Some(node) = open.pop_front() {
        for next in neighbours[node].iter().map(|&next| next as usize) {
            if of_node[next].is_none() {
                of_node[next] = of_node[node];
                open.push_back(next);
            }
        }
    }
    let unreached = unlabelled(&of_node);
    if lacking > unreached {
        note += &format!(
            "; {} without it joined the nearest domain",
            counted(lacking - unreached, "node")
        );
    }
    if unreached > 0 {
        note += &format!(
            "; {} linked to none that has it went into `unknown`",
            counted(unreached, "node")
        );
    }
    context.notes.push(note);
    let of_node = of_node
        .into_iter()
        .map(|domain| domain.unwrap_or_else(|| names.insert_full("unknown".into()).0 as u32))
        .collect();
    Ok(Domains { names: names.into_iter().collect(), of_node })
}

/// Partitions by region growing from `parts` random nodes. The regions take turns to claim a
/// neighbour, which keeps them connected and similar in size.
fn partition(graph: &Graph, parts: u64, context: &mut Context<'_>) -> Checked<Domains> {
    let (components, nodes) = (graph.components(), graph.nodes.len());
    if !(components.len() as u64..=nodes as u64).contains(&parts) {
        return Err(Fault::new(format!(
            "a network of {} in {} cannot be cut into {parts} connected domains; write a number from {} to {nodes}",
            counted(nodes, "node"),
            counted(components.len(), "component"),
            components.len()
        )));
    }
    let mut stream = context.seed.stream("domains");
    let (mut roots, mut others) = (Vec::new(), Vec::new());
    for mut component in components {
        roots.push(component.swap_remove(below(&mut stream, component.len())));
        others.append(&mut component);
    }
    while (roots.len() as u64) < parts {
        roots.push(others.swap_remove(below(&mut stream, others.len())));
    }
    roots.sort_unstable();

    let (neighbours, mut of_node) = (graph.neighbours(), vec![None; nodes]);
    let mut turns: VecDeque<_> =
        (0..).zip(roots).map(|(domain, root)| (domain, VecDeque::from([root]))).collect();
    while let Some((domain, mut border)) = turns.pop_front() {
        if let Some(node) =
            std::iter::from_fn(|| border.pop_front()).find(|&node| of_node[node as usize].is_none())
        {
            of_node[node as usize] = Some(domain);
            border.extend(&neighbours[node as usize]);
            turns.push_back((domain, border));
        }
    }
    context
        .notes
        .push(format!("domains: {parts} connected parts, from seed {}", context.seed.seed));
    Ok(Domains {
        names: (0..parts).map(|i| format!("d{i}")).collect(),
        of_node: of_node.into_iter().flatten().collect(),
    })
}
