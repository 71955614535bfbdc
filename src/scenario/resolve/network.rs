//! Builds the network that a `network` block describes.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex, PoisonError};

use rustc_hash::{FxHashMap, FxHashSet};

use super::resources::each_amount;
use super::{capacities, generate, import};
use crate::input::fault::{At, Checked, Fault, require, unknown};
use crate::model::blueprint::{self, Blueprint, Domain, Holder, Link, Pair};
use crate::model::{Cost, Network, NodeId, Quantity, Resource};
use crate::scenario::spec::{
    Amounts, DomainSpec, Either, LinkBandwidth, LinkSpec, NetworkSpec, PairSpec,
};
use crate::scenario::yaml::Node;
use crate::topology::import::demands;
use crate::topology::size::within_limits;

#[derive(Debug)]
pub(super) struct Built {
    pub(super) network: Arc<Network>,
    pub(super) notes: Vec<String>,
}

/// The most recently built networks, so that the runs of a sweep share them.
#[derive(Default)]
pub(crate) struct Networks(Mutex<VecDeque<(Node, Arc<Built>)>>);

impl Networks {
    const KEPT: usize = 4;

    pub(super) fn get(&self, block: &Node, resources: &[String]) -> Checked<Arc<Built>> {
        let mut kept = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        let has_resources = |built: &Built| built.network.blueprint().resources == resources;
        if let Some((_, built)) =
            kept.iter().find(|entry| entry.0 == *block && has_resources(&entry.1))
        {
            return Ok(built.clone());
        }
        let built = Arc::new(build(block, resources)?);
        kept.truncate(Self::KEPT - 1);
        kept.push_front((block.clone(), built.clone()));
        Ok(built)
    }
}

pub(crate) fn node_named(network: &Network, name: &str) -> Result<NodeId, String> {
    network.node(name).ok_or_else(|| {
        let only_borders = network.blueprint().aggregated;
        let hint = if only_borders { "; aggregation keeps only border nodes" } else { "" };
        unknown("node", name, network.nodes().map(|node| network.name(node))) + hint
    })
}

fn build(block: &Node, resources: &[String]) -> Checked<Built> {
    let spec: NetworkSpec = block.typed()?;
    let mut notes = Vec::new();
    let generate = spec.generate.as_ref().zip(block.get("generate"));
    let mut blueprint = match (&spec.domains, generate, spec.import.and(block.get("import"))) {
        (Some(domains), None, None) => list_nodes(domains, resources).at("domains")?,
        (None, Some((spec, block)), None) => {
            generate::generate(spec, block, resources).at("generate")?
        }
        (None, None, Some(block)) => {
            let imported = import::import(block, resources).at("import")?;
            notes = imported.notes;
            imported.blueprint
        }
        _ => return Err(Fault::new("give exactly one of `domains`, `generate` and `import`")),
    };
    let domains = spec.domains.as_deref().unwrap_or_default();
    let links = blueprint.links.len()
        + spec.links.len()
        + domains.iter().map(|d| d.links.len()).sum::<usize>();
    within_limits(blueprint.nodes.len().max(blueprint.domains.len()) as u128, links as u128)?;
    let written = block.get("demands").filter(|demands| !demands.is_null());
    let listed: Vec<PairSpec> = match written.map(|demands| (demands, demands.path())) {
        Some((_, Some(file))) => {
            demands::replace(&mut blueprint, &file, &mut notes).at("demands")?;
            Vec::new()
        }
        Some((list, None)) => list.typed().at("demands")?,
        None => Vec::new(),
    };
    add_links(&mut blueprint, domains, &spec.links, &listed)?;
    blueprint.shared_bandwidth = spec.link_bandwidth == Some(LinkBandwidth::Shared);

    capacities::scale(&mut blueprint, &spec.scale, &mut notes).at("scale")?;
    let network =
        Network::new(capacities::set_and_aggregate(blueprint, &spec.capacities, spec.aggregate)?);
    Ok(Built { network: Arc::new(network), notes })
}

fn fill_pool(blueprint: &mut Blueprint, holder: Holder, written: Option<&Amounts>) -> Checked<()> {
    // Taken out so that the names can be borrowed while the blueprint changes.
    let resources = std::mem::take(&mut blueprint.resources);
    let filled = each_amount(written, &resources, |resource, amount| {
        *blueprint.capacity_mut(holder, resource) = amount;
    });
    blueprint.resources = resources;
    filled.at("resource")
}

fn list_nodes(domains: &[DomainSpec], resources: &[String]) -> Checked<Blueprint> {
    let mut blueprint = Blueprint::with_resources(resources);
    let (mut domain_names, mut node_names) = (FxHashSet::default(), FxHashSet::default());
    for (d, domain) in (0..).zip(domains) {
        require(
            domain_names.insert(&domain.name),
            "name",
            "another domain has this name; rename one",
        )
        .at(d)?;
        require(!domain.nodes.is_empty(), "nodes", "the domain has no node; add one").at(d)?;
        blueprint.domains.push(Domain { name: domain.name.0.clone(), resource: Resource::ZERO });
        fill_pool(&mut blueprint, Holder::Domain(d as usize), domain.resource.as_ref()).at(d)?;
        for (n, node) in domain.nodes.iter().enumerate() {
            let (name, amounts, position) = match node {
                Either::Short(name) => (&name.0, None, None),
                Either::Long(node) => {
                    (&node.name.0, node.resource.as_ref(), node.position.map(|p| p.map(|c| c.0)))
                }
            };
            let flaw = if name.contains('>') {
                "holds `>`, which joins the nodes of a route; rename it"
            } else if !node_names.insert(name) {
                "is the name of another node too; make it unique across the network"
            } else {
                let holder = Holder::Node(blueprint.nodes.len());
                blueprint.nodes.push(blueprint::Node {
                    name: name.clone(),
                    domain: d,
                    resource: Resource::ZERO,
                    position,
                });
                fill_pool(&mut blueprint, holder, amounts).at(n).at("nodes").at(d)?;
                continue;
            };
            return Err(Fault::new(format!("`{name}` {flaw}")).at(n).at("nodes").at(d));
        }
    }
    if blueprint.nodes.is_empty() {
        Err(Fault::new("the list is empty; add a domain"))
    } else {
        Ok(blueprint)
    }
}

fn add_links(
    blueprint: &mut Blueprint,
    domains: &[DomainSpec],
    links: &[LinkSpec],
    demands: &[PairSpec],
) -> Checked<()> {
    // Taken out so that the nodes can be borrowed while the links are added.
    let nodes = std::mem::take(&mut blueprint.nodes);
    let numbers: FxHashMap<&str, u32> =
        nodes.iter().map(|node| node.name.as_str()).zip(0..).collect();
    let legacy_names = blueprint.legacy_names.clone();
    let number = |name: &str| {
        numbers
            .get(legacy_names.node(name))
            .copied()
            .ok_or_else(|| unknown("node", name, nodes.iter().map(|node| node.name.as_str())))
    };
    let mut add = |spec: &LinkSpec, inside: Option<u32>| {
        let end = |name: &str| match number(name)? {
            node if inside.is_none_or(|domain| nodes[node as usize].domain == domain) => Ok(node),
            _ => Err(format!("`{name}` is in another domain; move this link to `network.links`")),
        };
        let holder = Holder::Link(blueprint.links.len());
        blueprint.links.push(Link {
            from: end(&spec.from.0).at("from")?,
            to: end(&spec.to.0).at("to")?,
            cost: spec.cost.map_or(Cost(Cost::UNIT), |cost| cost.0),
            resource: Resource::ZERO,
            bandwidth: spec.bandwidth.map(|bandwidth| bandwidth.0),
            directed: spec.directed,
        });
        fill_pool(blueprint, holder, spec.resource.as_ref())
    };
    for (d, domain) in (0..).zip(domains) {
        for (i, spec) in domain.links.iter().enumerate() {
            add(spec, Some(d)).at(i).at("links").at(d).at("domains")?;
        }
    }
    for (i, spec) in links.iter().enumerate() {
        add(spec, None).at(i).at("links")?;
    }
    for (i, spec) in demands.iter().enumerate() {
        blueprint.demands.push(pair(spec, number).at(i).at("demands")?);
    }
    blueprint.nodes = nodes;
    Ok(())
}

pub(super) fn pair(spec: &PairSpec, number: impl Fn(&str) -> Result<u32, String>) -> Checked<Pair> {
    Ok(Pair {
        source: number(&spec.source.0).at("source")?,
        target: number(&spec.target.0).at("target")?,
        weight: spec.weight.map_or(1.0, |weight| weight.0),
    })
}
