//! Seeded, connected networks of domains.

mod shapes;

use std::f64::consts::TAU;

use self::shapes::Layout;
pub(crate) use self::shapes::Shape;
use super::key::Supplies;
use super::size::within_limits;
use crate::model::blueprint::{Blueprint, Domain, Holder, Link, Node};
use crate::model::{Bandwidth, Cost, Quantity, Resource};
use crate::workload::distribution::Distribution;
use crate::workload::random::Seed;

/// How far a domain's nodes are drawn from its centre, where neighbouring centres are 1 apart.
const SPREAD: f64 = 0.3;

/// What to generate. Without a distribution a cost is 1, and there is no pool or bandwidth limit.
pub(crate) struct Parameters {
    pub(crate) shape: Shape,
    /// At least 1.
    pub(crate) nodes_per_domain: u64,
    pub(crate) inside: Inside,
    pub(crate) seed: Seed,
    pub(crate) resources: Vec<String>,
    pub(crate) intra_cost: Option<Distribution<Cost>>,
    pub(crate) inter_cost: Option<Distribution<Cost>>,
    pub(crate) link_resource: Supplies<Distribution<Resource>>,
    pub(crate) node_resource: Supplies<Distribution<Resource>>,
    pub(crate) domain_resource: Supplies<Distribution<Resource>>,
    pub(crate) intra_bandwidth: Option<Distribution<Bandwidth>>,
    pub(crate) inter_bandwidth: Option<Distribution<Bandwidth>>,
}

/// How the nodes of one domain are linked.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Inside {
    Mesh,
    Ring,
    Star,
}

/// Draws from the distribution, if there is one, on the random stream called `name`.
fn sampler<Q: Quantity>(
    distribution: Option<Distribution<Q>>,
    name: &str,
    seed: Seed,
) -> impl FnMut() -> Option<Q> + use<Q> {
    let mut stream = seed.stream(name);
    move || distribution.as_ref().map(|distribution| distribution.draw(&mut stream))
}

/// What every domain looks like.
struct Interior {
    nodes: u32,
    inside: Inside,
}

impl Interior {
    /// The number of border nodes, where links to other domains end. A star's hub comes last.
    fn rim(&self) -> u32 {
        if self.inside == Inside::Star && self.nodes > 1 { self.nodes - 1 } else { self.nodes }
    }

    fn link_count(&self) -> u128 {
        let nodes = u128::from(self.nodes);
        match self.inside {
            Inside::Ring if nodes > 2 => nodes,
            Inside::Mesh => nodes * (nodes - 1) / 2,
            _ => nodes - 1,
        }
    }

    fn links(&self) -> Vec<(u32, u32)> {
        let nodes = self.nodes;
        match self.inside {
            Inside::Mesh => (0..nodes).flat_map(|a| (a + 1..nodes).map(move |b| (a, b))).collect(),
            Inside::Ring => (0..self.link_count() as u32).map(|a| (a, (a + 1) % nodes)).collect(),
            Inside::Star => (0..nodes - 1).map(|a| (a, nodes - 1)).collect(),
        }
    }

    /// The border node of a domain at `a` that best faces `b`. Nodes are numbered clockwise from
    /// north.
    fn facing(&self, a: [f64; 2], b: [f64; 2]) -> u32 {
        let turn = libm::atan2(b[0] - a[0], b[1] - a[1]) / TAU + 1.0;
        (turn * f64::from(self.rim())).round() as u32 % self.rim()
    }

    fn node(
        &self,
        number: u32,
        domain: &str,
        [x, y]: [f64; 2],
        compass: bool,
    ) -> (String, [f64; 2]) {
        if number == self.rim() {
            return (format!("{domain}hub"), [x, y]);
        }
        let name = match compass && self.rim() == 4 {
            true => format!("{domain}{}", ["n", "e", "s", "w"][number as usize]),
            false => format!("{domain}n{number}"),
        };
        let angle = TAU * f64::from(number) / f64::from(self.rim());
        let spread = if self.nodes > 1 { SPREAD } else { 0.0 };
        (name, [x + spread * libm::sin(angle), y + spread * libm::cos(angle)])
    }
}

pub(crate) fn generate(parameters: Parameters) -> Result<Blueprint, String> {
    let Parameters { shape, nodes_per_domain: size, inside, seed, .. } = parameters;
    // Check the limits before allocating anything.
    within_limits(shape.domains().saturating_mul(size.into()), 0)?;
    let interior = Interior { nodes: size as u32, inside };
    within_limits(0, shape.domains() * interior.link_count() + shape.links())?;

    let mut intra_cost = sampler(parameters.intra_cost, "intra_cost", seed);
    let mut inter_cost = sampler(parameters.inter_cost, "inter_cost", seed);
    let mut intra_bandwidth = sampler(parameters.intra_bandwidth, "intra_bandwidth", seed);
    let mut inter_bandwidth = sampler(parameters.inter_bandwidth, "inter_bandwidth", seed);
    let resource = Resource::ZERO;
    let link = |from, to, cost: Option<Cost>, bandwidth| Link {
        from,
        to,
        cost: cost.unwrap_or(Cost(Cost::UNIT)),
        resource,
        bandwidth,
        directed: false,
    };

    let Layout { names, centres, links } = shape.lay_out(&mut seed.stream("shape"));
    let (mut blueprint, inner_links) =
        (Blueprint::with_resources(&parameters.resources), interior.links());
    for ((domain, name), &centre) in (0..).zip(names).zip(&centres) {
        for number in 0..interior.nodes {
            let (name, position) =
                interior.node(number, &name, centre, matches!(shape, Shape::Grid { .. }));
            blueprint.nodes.push(Node { name, domain, resource, position: Some(position) });
        }
        let first = domain * interior.nodes;
        for &(a, b) in &inner_links {
            blueprint.links.push(link(first + a, first + b, intra_cost(), intra_bandwidth()));
        }
        blueprint.domains.push(Domain { name, resource });
    }
    // The links between domains come after this, and get no pool.
    for (supplies, holder, count) in [
        (parameters.domain_resource, Holder::Domain as fn(_) -> _, blueprint.domains.len()),
        (parameters.node_resource, Holder::Node, blueprint.nodes.len()),
        (parameters.link_resource, Holder::Link, blueprint.links.len()),
    ] {
        for (key, distribution) in supplies {
            let mut stream = key.stream(seed);
            for at in 0..count {
                *blueprint.capacity_mut(holder(at), key.resource()) =
                    distribution.draw(&mut stream);
            }
        }
    }
    let port = |of: u32, to: u32| {
        of * interior.nodes + interior.facing(centres[of as usize], centres[to as usize])
    };
    for (a, b) in links {
        blueprint.links.push(link(port(a, b), port(b, a), inter_cost(), inter_bandwidth()));
    }
    Ok(blueprint)
}
