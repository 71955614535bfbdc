//! The messages of an external policy. `docs/guides/external-policies.md` describes them.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize, Serializer};
use serde_json::value::RawValue;

use crate::error::{Error, Result};
use crate::model::{Bandwidth, Cost, EdgeId, PoolId, Quantity, Request, Resource, Time, View};

const VERSION: u32 = 1;

/// A JSON number with every digit of the quantity, which a float could not hold.
struct Exact<Q>(Q);

impl<Q: Quantity> Serialize for Exact<Q> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        RawValue::from_string(self.0.to_string())
            .map_err(serde::ser::Error::custom)?
            .serialize(serializer)
    }
}

#[derive(Serialize)]
#[serde(tag = "type", rename_all = "lowercase")]
enum Message<'a> {
    Network {
        protocol: u32,
        allocation: &'a str,
        nodes: Vec<Node<'a>>,
        edges: Vec<Edge>,
        pools: Vec<Pool>,
        resources: Vec<&'a str>,
        /// For each function that lists hosts, the pools that they stand for.
        hosts: BTreeMap<&'a str, Vec<u32>>,
    },
    Request {
        id: u64,
        arrival: Exact<Time>,
        holding: Exact<Time>,
        class: &'a str,
        source: u32,
        target: u32,
        max_cost: Exact<Cost>,
        min_resource: Exact<Resource>,
        bandwidth: Exact<Bandwidth>,
        chain: Vec<Function<'a>>,
        changed_pools: Vec<(u32, Exact<Resource>)>,
        changed_edges: Vec<(u32, Exact<Bandwidth>)>,
        delay: Exact<Cost>,
        /// Like `changed_pools`, with every resource. It is left out if there is only one.
        #[serde(skip_serializing_if = "Option::is_none")]
        changed_resources: Option<Vec<(u32, Vec<Exact<Resource>>)>>,
    },
}

#[derive(Serialize)]
struct Node<'a> {
    name: &'a str,
    domain: &'a str,
    pools: Vec<u32>,
}

#[derive(Serialize)]
struct Edge {
    from: u32,
    to: u32,
    cost: Exact<Cost>,
    bandwidth: Option<Exact<Bandwidth>>,
    pools: Vec<u32>,
    shares_with: Option<u32>,
}

#[derive(Serialize)]
struct Pool {
    name: String,
    capacity: Exact<Resource>,
    capacities: Vec<Exact<Resource>>,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    need: Exact<Resource>,
    needs: Vec<Exact<Resource>>,
}

fn each_resource(view: &View<'_>, amount: impl Fn(usize) -> Resource) -> Vec<Exact<Resource>> {
    (0..view.network.resources().len()).map(amount).map(Exact).collect()
}

fn line(message: &Message<'_>) -> Result<Vec<u8>> {
    let mut line = serde_json::to_vec(message).map_err(Error::new)?;
    line.push(b'\n');
    Ok(line)
}

pub(super) fn network(view: &View<'_>) -> Result<Vec<u8>> {
    let network = view.network;
    let numbers = |pools: &[PoolId]| pools.iter().map(|pool| pool.0).collect();
    let nodes = network.nodes().map(|node| Node {
        name: network.name(node),
        domain: network.domain(node),
        pools: numbers(network.pools_at(node)),
    });
    let edges = network.edges().iter().map(|edge| Edge {
        from: edge.tail.0,
        to: edge.head.0,
        cost: Exact(edge.cost()),
        bandwidth: network.bandwidth(edge.id).map(Exact),
        pools: numbers(edge.pools()),
        shares_with: network.shares_bandwidth_with(edge.id).map(|reverse| reverse.0),
    });
    let pools = network.pools().map(|pool| Pool {
        name: network.pool_name(pool),
        capacity: Exact(network.capacity(pool)),
        capacities: each_resource(view, |resource| network.capacity_of(pool, resource)),
    });
    let hosts =
        view.names.functions.iter().zip(view.names.hosts.iter()).filter_map(|(name, hosts)| {
            let hosts = hosts.as_ref()?;
            Some((
                name.as_str(),
                network.pools().filter(|pool| hosts[pool.index()]).map(|pool| pool.0).collect(),
            ))
        });
    line(&Message::Network {
        protocol: VERSION,
        allocation: if view.whole { "whole" } else { "in-order" },
        nodes: nodes.collect(),
        edges: edges.collect(),
        pools: pools.collect(),
        resources: network.resources().collect(),
        hosts: hosts.collect(),
    })
}

pub(super) fn request(request: &Request, view: &View<'_>) -> Result<Vec<u8>> {
    fn distinct<T: Ord + Copy>(items: &[T]) -> impl Iterator<Item = T> {
        items.iter().copied().collect::<BTreeSet<_>>().into_iter()
    }
    let chain = request.chain.iter().map(|function| Function {
        name: view.function_name(function),
        need: Exact(function.need),
        needs: each_resource(view, |resource| function.need_of(resource)),
    });
    let free_bandwidth = |edge: EdgeId| Exact(Bandwidth(view.free_bandwidth[edge.index()].into()));
    line(&Message::Request {
        id: request.id,
        arrival: Exact(request.arrival),
        holding: Exact(request.holding),
        class: view.class_name(request),
        source: request.source.0,
        target: request.target.0,
        max_cost: Exact(request.max_cost),
        min_resource: Exact(request.min_resource),
        bandwidth: Exact(request.bandwidth),
        chain: chain.collect(),
        changed_pools: distinct(view.changed_pools).map(|p| (p.0, Exact(view.free(p)))).collect(),
        changed_edges: distinct(view.changed_edges).map(|e| (e.0, free_bandwidth(e))).collect(),
        delay: Exact(request.delay),
        changed_resources: (view.network.other_count() > 0).then(|| {
            distinct(view.changed_pools)
                .map(|pool| (pool.0, each_resource(view, |resource| view.free_of(pool, resource))))
                .collect()
        }),
    })
}

#[derive(Default)]
pub(super) struct Answer {
    pub(super) edges: Option<Vec<EdgeId>>,
    pub(super) takes: Option<Vec<(PoolId, Resource)>>,
    pub(super) pools: Option<Vec<PoolId>>,
    pub(super) declined: bool,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Written<'a> {
    id: u64,
    // Naming the deserialiser makes the key required, so that a refusal is never an accident.
    #[serde(deserialize_with = "Option::deserialize")]
    edges: Option<Vec<u32>>,
    #[serde(borrow)]
    take: Option<Vec<(u32, &'a RawValue)>>,
    place: Option<Vec<u32>>,
    #[serde(default)]
    declined: bool,
}

pub(super) fn answer(id: u64, line: &[u8]) -> Result<Answer, String> {
    let written: Written<'_> = serde_json::from_slice(line)
        .map_err(|cause| format!("the answer cannot be read ({cause})"))?;
    if written.id != id {
        return Err(format!("the answer has the id {}", written.id));
    }
    if written.take.is_some() && written.place.is_some() {
        return Err("the answer has both `take` and `place`".into());
    }
    if written.declined && written.edges.is_some() {
        return Err("the answer is `declined`, but has `edges`".into());
    }
    let take = |(pool, amount): (u32, &RawValue)| {
        Ok::<_, String>((PoolId(pool), Resource::read(amount.get().trim_matches('"'))?))
    };
    Ok(Answer {
        pools: written.place.map(|pools| pools.into_iter().map(PoolId).collect()),
        declined: written.declined,
        edges: written.edges.map(|edges| edges.into_iter().map(EdgeId).collect()),
        takes: written.take.map(|takes| takes.into_iter().map(take).collect()).transpose()?,
    })
}
