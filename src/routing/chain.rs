//! Decremental state-space relaxation: the cheapest route on which a chain fits whole.
//!
//! On a nearly full network under a loose bound, far too many routes have enough in total but
//! cannot fit the chain, so enumerating routes fails.
//!
//! This searches the states (node, functions placed) over walks that may repeat edges and use a
//! pool afresh at each visit. If no such walk is within the bound, no route is. If the cheapest is
//! a route on which the chain really fits, it is the answer. Otherwise the pools and edges that it
//! used twice become critical (part of the state), and the search starts again.

mod fit_table;
mod lower_bound;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use self::fit_table::FitTable;
use self::lower_bound::CostToGo;
use super::critical_set::{CriticalSet, SearchResult};
use super::{Budget, Found};
use crate::model::{EdgeId, Network, NodeId, PoolId, Request, TimestampedSet, View};

/// The search gives up beyond this, which keeps it within about 100 MiB.
const MOST_LABELS: usize = 1 << 20;
const NO_LABEL: u32 = u32::MAX;

/// One walk, stored as its last edge and the label of the rest. Label 0 is the empty walk.
#[derive(Clone, Copy)]
struct Label {
    /// The critical pools and edges that it has used.
    used: u128,
    cost: u64,
    placed: u32,
    node: NodeId,
    edge: EdgeId,
    parent: u32,
}

/// What the dominance test compares between labels at the same node.
#[derive(Clone, Copy)]
struct Expanded {
    used: u128,
    cost: u64,
    placed: u32,
}

pub(crate) struct ChainSearch {
    fit: FitTable,
    critical: CriticalSet,
    cost_to_go: CostToGo,
    labels: Vec<Label>,
    /// (cost + lower bound, functions left to place, label).
    open: BinaryHeap<Reverse<(u64, u32, u32)>>,
    /// By node. A list is stale unless `visited` has the node.
    expanded: Vec<Vec<Expanded>>,
    visited: TimestampedSet,
    touched: TimestampedSet,
    edges: Vec<EdgeId>,
    pools: Vec<PoolId>,
}

impl ChainSearch {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            fit: FitTable::new(network),
            critical: CriticalSet::new(network),
            cost_to_go: CostToGo::new(network),
            labels: Vec::new(),
            open: BinaryHeap::new(),
            expanded: vec![Vec::new(); network.nodes().len()],
            visited: TimestampedSet::new(network.nodes().len()),
            touched: TimestampedSet::new(network.pools().len()),
            edges: Vec::new(),
            pools: Vec::new(),
        }
    }

    /// The route of the last search, if its result was `Found`.
    pub(crate) fn found(&self) -> Found<'_> {
        Found { edges: &self.edges, pools: &self.pools }
    }

    /// Looks for the cheapest feasible route among those that cost at most `limit`.
    pub(crate) fn cheapest(
        &mut self,
        request: &Request,
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
    ) -> SearchResult {
        self.fit.start(request);
        self.critical.clear(0);
        self.cost_to_go.clear();
        loop {
            match self.cheapest_walk(request, view, limit, budget) {
                SearchResult::Found if self.is_feasible_route(request, view) => {
                    return SearchResult::Found;
                }
                SearchResult::Found if self.critical.is_overfull() => return SearchResult::GaveUp,
                SearchResult::Found => {
                    self.cost_to_go.work_out(request, view, &self.fit, limit, budget)
                }
                result => return result,
            }
        }
    }

    /// An A* search. It leaves the walk that it finds in `edges`.
    fn cheapest_walk(
        &mut self,
        request: &Request,
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
    ) -> SearchResult {
        let (network, length) = (view.network, self.fit.length());
        self.labels.clear();
        self.open.clear();
        self.visited.clear();
        let empty = Label {
            used: 0,
            cost: 0,
            placed: 0,
            node: request.source,
            edge: EdgeId(0),
            parent: NO_LABEL,
        };
        let first = self.touch(empty, network.pools_at(request.source), view);
        self.labels.push(first);
        self.open.push(Reverse((0, 0, 0)));
        while let Some(Reverse((_, _, id))) = self.open.pop() {
            let label = self.labels[id as usize];
            if label.node == request.target && label.placed == length {
                self.retrace(id);
                return SearchResult::Found;
            }
            if self.is_dominated(&label) {
                continue;
            }
            let (edges, rivals) =
                (network.edges_from(label.node), &mut self.expanded[label.node.index()]);
            if self.visited.insert(label.node.index()) {
                rivals.clear();
            }
            rivals.push(Expanded { used: label.used, cost: label.cost, placed: label.placed });
            // Comparing with a rival takes about a sixteenth of the time of following an edge.
            if !budget.spend(edges.len() * (1 + rivals.len() / 16))
                || self.labels.len() > MOST_LABELS
            {
                return SearchResult::GaveUp;
            }
            for edge in edges {
                let (cost, bit) =
                    (label.cost + edge.cost, self.critical.of_edge(view.use_of(edge.id)));
                let distance = view.to_target[edge.head.index()];
                if cost.saturating_add(distance) > limit
                    || label.used & bit != 0
                    || !view.is_open(edge.id)
                {
                    continue;
                }
                let moved = Label {
                    used: label.used | bit,
                    cost,
                    node: edge.head,
                    edge: edge.id,
                    parent: id,
                    ..label
                };
                let next = self.touch(moved, edge.pools(), view);
                let least =
                    cost.saturating_add(distance.max(self.cost_to_go.cost(next.node, next.placed)));
                if least <= limit && !self.is_dominated(&next) {
                    self.open.push(Reverse((
                        least,
                        length - next.placed,
                        self.labels.len() as u32,
                    )));
                    self.labels.push(next);
                }
            }
        }
        SearchResult::NoRoute
    }

    #[inline]
    fn touch(&mut self, mut label: Label, pools: &[PoolId], view: &View<'_>) -> Label {
        for &pool in pools {
            let (bit, before) = (self.critical.of_pool(pool), label.placed);
            if label.used & bit == 0 {
                label.placed = self.fit.after(before, pool, view);
            }
            label.used |=
                if label.placed > before { bit } else { bit & self.critical.used_by_touch() };
        }
        Label { used: self.critical.still_relevant(label.used, label.placed), ..label }
    }

    #[inline]
    fn is_dominated(&self, label: &Label) -> bool {
        let dominates = |rival: &Expanded| {
            (rival.placed >= label.placed)
                & (rival.cost <= label.cost)
                & (rival.used & !label.used == 0)
        };
        self.visited.contains(label.node.index())
            && self.expanded[label.node.index()].iter().any(dominates)
    }

    fn retrace(&mut self, mut id: u32) {
        self.edges.clear();
        while id != 0 {
            let label = &self.labels[id as usize];
            self.edges.push(label.edge);
            id = label.parent;
        }
        self.edges.reverse();
    }

    /// Whether the walk in `edges` is a route on which the chain fits. Whatever the walk used twice
    /// becomes critical, so that no later search finds it again.
    fn is_feasible_route(&mut self, request: &Request, view: &View<'_>) -> bool {
        let network = view.network;
        self.touched.clear();
        self.pools.clear();
        // `walk` follows the relaxed rule of the search. `really_placed` uses each pool once.
        let (mut really_placed, mut walk, mut drawn_again) = (0, self.labels[0], Vec::new());
        (walk.placed, walk.used) = (0, 0);
        let edges = std::mem::take(&mut self.edges);
        let on_the_way = edges.iter().flat_map(|&edge| network.edge(edge).pools());
        for &pool in network.pools_at(request.source).iter().chain(on_the_way) {
            let before = walk.placed;
            walk = self.touch(walk, &[pool], view);
            if self.touched.insert(pool.index()) {
                really_placed = self.fit.after(really_placed, pool, view);
                self.pools.extend(view.has_anything(pool).then_some(pool));
            } else if walk.placed > before && !drawn_again.contains(&pool) {
                drawn_again.push(pool);
            }
        }
        self.edges = edges;
        // Most edges are repeated only to get back to a pool, so they become critical only once the
        // chain fits.
        if really_placed < self.fit.length() {
            let length = self.fit.length();
            for pool in drawn_again {
                let takes_any = |placed| self.fit.after(placed, pool, view) > placed;
                self.critical.add_pool(pool, length, takes_any);
            }
            return false;
        }
        !self.critical.add_repeated(&self.edges, view)
    }
}
