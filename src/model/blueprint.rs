//! A network as plain lists: what files, generators and importers produce.

use rustc_hash::FxHashMap;

use super::legacy_names::LegacyNames;
use super::{Bandwidth, Cost, Resource};

#[derive(Debug, Clone, Default)]
pub(crate) struct Blueprint {
    pub(crate) domains: Vec<Domain>,
    /// Ordered by domain.
    pub(crate) nodes: Vec<Node>,
    /// In the order that numbers the edges.
    pub(crate) links: Vec<Link>,
    /// A traffic matrix that came with the network.
    pub(crate) demands: Vec<Pair>,
    pub(crate) aggregated: bool,
    /// The nodes that aggregation removed, which a function may still name as its hosts.
    pub(crate) inner_nodes: Vec<Node>,
    /// Whether both edges of a link draw on one bandwidth.
    pub(crate) shared_bandwidth: bool,
    /// The names of the resources, or none if the scenario does not name them.
    pub(crate) resources: Vec<String>,
    /// One for each named resource after the first, which the domains, nodes and links hold themselves.
    pub(crate) other: Vec<Capacities>,
    pub(crate) legacy_names: LegacyNames,
}

/// How much of one resource each domain, node and link has. Those beyond the end of a list have none.
#[derive(Debug, Clone, Default)]
pub(crate) struct Capacities {
    pub(crate) domains: Vec<Resource>,
    pub(crate) nodes: Vec<Resource>,
    pub(crate) links: Vec<Resource>,
}

/// What can have a pool, by its position in its list.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Holder {
    Domain(usize),
    Node(usize),
    Link(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Domain {
    pub(crate) name: String,
    pub(crate) resource: Resource,
}

#[derive(Debug, Clone)]
pub(crate) struct Node {
    pub(crate) name: String,
    pub(crate) domain: u32,
    pub(crate) resource: Resource,
    /// For drawing only.
    pub(crate) position: Option<[f64; 2]>,
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Link {
    pub(crate) from: u32,
    pub(crate) to: u32,
    pub(crate) cost: Cost,
    pub(crate) resource: Resource,
    pub(crate) bandwidth: Option<Bandwidth>,
    pub(crate) directed: bool,
}

/// Two endpoints, and how often they are drawn.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Pair {
    pub(crate) source: u32,
    pub(crate) target: u32,
    pub(crate) weight: f64,
}

impl Link {
    /// The (tail, head) of each edge that the link gives.
    pub(crate) fn directions(&self) -> impl Iterator<Item = (u32, u32)> + use<> {
        let back = !self.directed && self.from != self.to;
        std::iter::once((self.from, self.to)).chain(back.then_some((self.to, self.from)))
    }
}

impl Blueprint {
    /// An empty network with these resources.
    pub(crate) fn with_resources(names: &[String]) -> Self {
        let other = vec![Capacities::default(); names.len().saturating_sub(1)];
        Self { resources: names.to_vec(), other, ..Self::default() }
    }

    pub(crate) fn capacity(&self, holder: Holder, resource: usize) -> Resource {
        let listed = |list: &[Resource], at: usize| list.get(at).copied().unwrap_or_default();
        match (resource.checked_sub(1).map(|other| &self.other[other]), holder) {
            (None, Holder::Domain(at)) => self.domains[at].resource,
            (None, Holder::Node(at)) => self.nodes[at].resource,
            (None, Holder::Link(at)) => self.links[at].resource,
            (Some(other), Holder::Domain(at)) => listed(&other.domains, at),
            (Some(other), Holder::Node(at)) => listed(&other.nodes, at),
            (Some(other), Holder::Link(at)) => listed(&other.links, at),
        }
    }

    pub(crate) fn capacity_mut(&mut self, holder: Holder, resource: usize) -> &mut Resource {
        fn listed(list: &mut Vec<Resource>, at: usize) -> &mut Resource {
            list.resize(list.len().max(at + 1), Resource::ZERO);
            &mut list[at]
        }
        match (resource.checked_sub(1).map(|other| &mut self.other[other]), holder) {
            (None, Holder::Domain(at)) => &mut self.domains[at].resource,
            (None, Holder::Node(at)) => &mut self.nodes[at].resource,
            (None, Holder::Link(at)) => &mut self.links[at].resource,
            (Some(other), Holder::Domain(at)) => listed(&mut other.domains, at),
            (Some(other), Holder::Node(at)) => listed(&mut other.nodes, at),
            (Some(other), Holder::Link(at)) => listed(&mut other.links, at),
        }
    }

    pub(crate) fn with_legacy_names(&self) -> Self {
        fn restore<'a>(
            map: &FxHashMap<String, String>,
            names: impl Iterator<Item = &'a mut String>,
        ) {
            let by_new: FxHashMap<_, _> = map.iter().map(|(old, new)| (new, old)).collect();
            for name in names {
                if let Some(old) = by_new.get(name) {
                    name.clone_from(old);
                }
            }
        }
        let mut copy = self.clone();
        restore(&self.legacy_names.nodes, copy.nodes.iter_mut().map(|node| &mut node.name));
        restore(&self.legacy_names.domains, copy.domains.iter_mut().map(|domain| &mut domain.name));
        copy
    }

    /// The domain that holds both ends, if one does.
    pub(crate) fn domain_containing(&self, link: &Link) -> Option<u32> {
        let domain = self.nodes[link.from as usize].domain;
        (domain == self.nodes[link.to as usize].domain).then_some(domain)
    }

    /// For each node, whether a link to another domain ends there.
    pub(crate) fn border(&self) -> Vec<bool> {
        let mut border = vec![false; self.nodes.len()];
        for link in self.links.iter().filter(|link| self.domain_containing(link).is_none()) {
            border[link.from as usize] = true;
            border[link.to as usize] = true;
        }
        border
    }
}
