//! The nodes that a request's routes can pass, and the pools on the way that have anything free.

use std::cmp::Reverse;

use crate::model::{Edge, Network, NodeId, PoolId, Request, TimestampedSet, View};
use crate::routing::Budget;
use crate::routing::dijkstra::Dijkstra;

/// Each pool has one bit of a set. The bits that are left over serve for edges.
const MOST_POOLS: usize = 112;
/// Pools times nodes, which keeps the detours within about 32 MiB.
const MOST_PAIRS: usize = 1 << 20;

/// An edge that touches pools of the subgraph.
#[derive(Clone, Copy)]
pub(super) struct PoolEdge {
    pub(super) edge: Edge,
    pub(super) pools: u128,
}

/// Nodes are numbered from 0 as places, and pools by the position of their bits, the richest first.
pub(super) struct Subgraph {
    /// By place: the node, and the least cost from the source.
    pub(super) places: Vec<(NodeId, u64)>,
    reached: TimestampedSet,
    place_of: Vec<u32>,
    /// By position: what the pool can give, and which it is. The source's pools are left out.
    pub(super) pools: Vec<(u64, PoolId)>,
    listed: TimestampedSet,
    position_of: Vec<u8>,
    pub(super) pool_edges: Vec<PoolEdge>,
    search: Dijkstra<u64>,
}

impl Subgraph {
    pub(super) fn new(network: &Network) -> Self {
        let (nodes, pools) = (network.nodes().len(), network.pools().len());
        Self {
            places: Vec::new(),
            reached: TimestampedSet::new(nodes),
            place_of: vec![0; nodes],
            pools: Vec::new(),
            listed: TimestampedSet::new(pools),
            position_of: vec![0; pools],
            pool_edges: Vec::new(),
            search: Dijkstra::new(network),
        }
    }

    /// Lists what is in reach at a cost of at most `limit`, and returns whether that is within the
    /// limits on size.
    pub(super) fn build(
        &mut self,
        request: &Request,
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
    ) -> bool {
        self.places.clear();
        self.reached.clear();
        self.pools.clear();
        self.listed.clear();
        self.pool_edges.clear();
        self.search.clear();
        self.search.relax(request.source, 0, ());
        while let Some((node, approach, ())) = self.search.settle() {
            self.reached.insert(node.index());
            self.place_of[node.index()] = self.places.len() as u32;
            self.places.push((node, approach));
            let edges = view.network.edges_from(node);
            for edge in edges.iter().filter(|edge| view.is_open(edge.id)) {
                let cost = approach + edge.cost;
                if cost.saturating_add(view.to_target[edge.head.index()]) <= limit {
                    self.search.relax(edge.head, cost, ());
                    self.list_pools(edge, request, view);
                }
            }
            if !budget.spend(edges.len())
                || self.pools.len() > MOST_POOLS
                || self.pools.len() * self.places.len() > MOST_PAIRS
            {
                return false;
            }
        }
        self.number_pools();
        true
    }

    fn list_pools(&mut self, edge: &Edge, request: &Request, view: &View<'_>) {
        let mut has_pool = false;
        for &pool in edge.pools() {
            let amount = view.usable(pool, request.min_resource.0 as u64);
            if amount > 0 && !view.network.pools_at(request.source).contains(&pool) {
                has_pool = true;
                self.pools.extend(self.listed.insert(pool.index()).then_some((amount, pool)));
            }
        }
        self.pool_edges.extend(has_pool.then_some(PoolEdge { edge: *edge, pools: 0 }));
    }

    fn number_pools(&mut self) {
        self.pools.sort_unstable_by_key(|&pool| Reverse(pool));
        for (position, (_, pool)) in self.pools.iter().enumerate() {
            self.position_of[pool.index()] = position as u8;
        }
        for at in 0..self.pool_edges.len() {
            let offers = self.offers(&self.pool_edges[at].edge);
            self.pool_edges[at].pools = offers.map(|(bit, _)| bit).sum();
        }
    }

    /// The bit and the amount of each pool of the subgraph that an edge touches.
    #[inline]
    pub(super) fn offers(&self, edge: &Edge) -> impl Iterator<Item = (u128, u64)> {
        edge.pools().iter().filter(|pool| self.listed.contains(pool.index())).map(|pool| {
            let position = self.position_of[pool.index()];
            (1 << position, self.pools[usize::from(position)].0)
        })
    }

    /// The place of a node in reach.
    #[inline]
    pub(super) fn place(&self, node: NodeId) -> usize {
        self.place_of[node.index()] as usize
    }

    /// Dijkstra's algorithm backwards from some nodes in reach, each with a cost to start from. It
    /// shows `visit` each place and its cost, unless getting there as well would pass the limit.
    pub(super) fn search_backwards(
        &mut self,
        starts: &[(u64, NodeId)],
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
        mut visit: impl FnMut(usize, u64),
    ) {
        self.search.clear();
        starts.iter().for_each(|&(cost, node)| self.search.relax(node, cost, ()));
        while let Some((node, cost, ())) = self.search.settle() {
            let place = self.place(node);
            if self.places[place].1 + cost > limit {
                continue;
            }
            visit(place, cost);
            let edges = view.network.edges_into(node);
            budget.spend(edges.len());
            for edge in edges {
                if view.is_open(edge.id) && self.reached.contains(edge.tail.index()) {
                    self.search.relax(edge.tail, cost + edge.cost, ());
                }
            }
        }
    }
}
