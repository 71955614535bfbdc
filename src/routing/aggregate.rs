//! Full-mesh topology aggregation.

use super::dijkstra::Dijkstra;
use crate::limits;
use crate::model::blueprint::{Blueprint, Holder, Link, Node, Pair};
use crate::model::{Cost, Network, NodeId, Quantity, Resource};

/// Reduces each domain to its border nodes, the least costs between them and one pool.
pub(crate) fn full_mesh(flat: &Network) -> Result<Blueprint, String> {
    let blueprint = flat.blueprint();
    let border = blueprint.border();
    let inner_nodes = blueprint.nodes.iter().zip(&border).filter(|(_, is_border)| !**is_border);
    let mut mesh = Blueprint {
        domains: blueprint.domains.clone(),
        aggregated: true,
        legacy_names: blueprint.legacy_names.clone(),
        inner_nodes: inner_nodes.map(|(node, _)| node.clone()).collect(),
        shared_bandwidth: blueprint.shared_bandwidth,
        ..Blueprint::with_resources(&blueprint.resources)
    };
    let resources = 0..flat.resources().len();
    mesh.domains.iter_mut().for_each(|domain| domain.resource = Resource::ZERO);
    for pool in flat.pools() {
        let Some(domain) = flat.domain_of_pool(pool) else { continue };
        for resource in resources.clone() {
            *mesh.capacity_mut(Holder::Domain(domain as usize), resource) +=
                flat.capacity_of(pool, resource);
        }
    }

    let mut renumbered = vec![None; blueprint.nodes.len()];
    let mut members = vec![Vec::new(); blueprint.domains.len()];
    for (id, node) in flat.nodes().zip(&blueprint.nodes).filter(|(id, _)| border[id.index()]) {
        renumbered[id.index()] = Some(mesh.nodes.len() as u32);
        members[node.domain as usize].push((id, mesh.nodes.len() as u32));
        mesh.nodes.push(Node { resource: Resource::ZERO, ..node.clone() });
    }
    if mesh.nodes.is_empty() {
        return Err("no link joins two domains, so aggregation would leave no node; \
                    use several domains, or `aggregate: none`"
            .into());
    }
    let too_many = || {
        format!(
            "the full mesh would pass the limit of {} links; use smaller domains",
            limits::LINKS
        )
    };
    if members.iter().map(|m| m.len() * m.len().saturating_sub(1) / 2).sum::<usize>()
        > limits::LINKS
    {
        return Err(too_many());
    }
    let mut search = Dijkstra::new(flat);
    for members in &members {
        link_border_nodes(flat, members, &mut search, &mut mesh.links)?;
    }

    let ends = |a: u32, b: u32| renumbered[a as usize].zip(renumbered[b as usize]);
    for (old, link) in blueprint.links.iter().enumerate() {
        if blueprint.domain_containing(link).is_none()
            && let Some((from, to)) = ends(link.from, link.to)
        {
            let new = Holder::Link(mesh.links.len());
            mesh.links.push(Link { from, to, ..*link });
            for resource in resources.clone() {
                *mesh.capacity_mut(new, resource) = blueprint.capacity(Holder::Link(old), resource);
            }
        }
    }
    mesh.demands.extend(blueprint.demands.iter().filter_map(|pair| {
        ends(pair.source, pair.target).map(|(source, target)| Pair { source, target, ..*pair })
    }));
    if mesh.links.len() > limits::LINKS { Err(too_many()) } else { Ok(mesh) }
}

/// Links the border nodes of one domain, given as (old id, new number).
fn link_border_nodes(
    flat: &Network,
    members: &[(NodeId, u32)],
    search: &mut Dijkstra<Cost>,
    links: &mut Vec<Link>,
) -> Result<(), String> {
    let costs: Vec<Vec<Option<Cost>>> = members
        .iter()
        .map(|&(from, _)| {
            search_inside(flat, from, search);
            members.iter().map(|&(to, _)| Some(search.best(to)?.0)).collect()
        })
        .collect();
    if costs.iter().flatten().flatten().any(|cost| cost.0 > Cost::MAX) {
        let domain = flat.domain(members[0].0);
        return Err(format!("crossing `{domain}` costs more than a link may; use a larger unit"));
    }
    for a in 0..members.len() {
        for b in a + 1..members.len() {
            let directed = costs[a][b] != costs[b][a];
            for (a, b) in std::iter::once((a, b)).chain(directed.then_some((b, a))) {
                let (from, to, resource) = (members[a].1, members[b].1, Resource::ZERO);
                let link = |cost| Link { from, to, cost, resource, bandwidth: None, directed };
                links.extend(costs[a][b].map(link));
            }
        }
    }
    Ok(())
}

/// Finds the least costs from `start` over routes that stay in its domain.
fn search_inside(flat: &Network, start: NodeId, search: &mut Dijkstra<Cost>) {
    let domain = |node: NodeId| flat.blueprint().nodes[node.index()].domain;
    search.clear();
    search.relax(start, Cost::ZERO, ());
    while let Some((node, cost, ())) = search.settle() {
        for edge in flat.edges_from(node).iter().filter(|edge| domain(edge.head) == domain(start)) {
            search.relax(edge.head, cost + edge.cost(), ());
        }
    }
}
