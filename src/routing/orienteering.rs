//! Orienteering by A*: the cheapest route for a split demand where few pools have anything free.
//!
//! The route must collect small amounts from all over the network. Countless routes differ only in
//! how they cross the empty part of the network, so this is an A* search over the states (node,
//! pools touched), on walks that may repeat edges. If the cheapest walk does, those edges become
//! part of the state, and the search starts again. It can pause, so that it takes turns with the
//! depth-first search.

mod detour_bound;
mod subgraph;
mod tour_bound;

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rustc_hash::FxHashMap;

use self::detour_bound::DetourBound;
use self::subgraph::Subgraph;
use self::tour_bound::TourBound;
use super::critical_set::{CriticalSet, SearchResult};
use super::{Budget, Need};
use crate::model::{Edge, EdgeId, Network, NodeId, Request, View};

/// The search gives up beyond this, which keeps it within about 100 MiB.
const MOST_LABELS: usize = 800_000;
/// The steps that the tour bound gets before any walk is followed.
const HEAD_START_OF_TOURS: i64 = 1000;

/// One walk, stored as its last edge and the label of the rest. Label 0 is the empty walk.
#[derive(Clone, Copy)]
struct Label {
    /// The pools that it has touched, while any of the demand is missing, and the critical edges
    /// that it has used.
    used: u128,
    cost: u64,
    missing: u64,
    node: NodeId,
    edge: EdgeId,
    parent: u32,
    /// Whether a cheaper walk has reached its state since.
    is_beaten: bool,
}

pub(crate) struct Orienteering {
    subgraph: Subgraph,
    detours: DetourBound,
    tours: TourBound,
    /// What the tour bound may still spend. That bound gets as many steps as the walks do.
    tour_bound_steps: i64,
    /// The bits of all pools. A walk that misses nothing has them all, so that such walks share a
    /// state.
    all_pools: u128,
    /// The edges that a walk may use only once. Their bits follow those of the pools.
    critical: CriticalSet,
    labels: Vec<Label>,
    /// The cheapest label of each state.
    cheapest: FxHashMap<(u64, u64, NodeId), u32>,
    /// (cost + lower bound, label).
    open: BinaryHeap<Reverse<(u64, u32)>>,
    edges: Vec<EdgeId>,
}

impl Orienteering {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            subgraph: Subgraph::new(network),
            detours: DetourBound::default(),
            tours: TourBound::default(),
            tour_bound_steps: 0,
            all_pools: 0,
            critical: CriticalSet::new(network),
            labels: Vec::new(),
            cheapest: FxHashMap::default(),
            open: BinaryHeap::new(),
            edges: Vec::new(),
        }
    }

    /// The route of the last search, if its result was `Found`.
    pub(crate) fn route(&self) -> &[EdgeId] {
        &self.edges
    }

    /// Begins a search among the routes that cost at most `limit`, unless too many pools are in reach.
    pub(crate) fn start(
        &mut self,
        request: &Request,
        view: &View<'_>,
        limit: u64,
        budget: &mut Budget<'_>,
    ) -> bool {
        if !self.subgraph.build(request, view, limit, budget) {
            return false;
        }
        let need = Need::new(request, false);
        let missing = need.demand - need.after_all(view.network.pools_at(request.source), view);
        self.detours.start(&self.subgraph);
        self.tours.start(&self.subgraph, missing, view, limit);
        self.tour_bound_steps = HEAD_START_OF_TOURS;
        self.all_pools = (1 << self.subgraph.pools.len()) - 1;
        self.critical.clear(self.subgraph.pools.len());
        let (node, edge) = (request.source, EdgeId(0));
        self.restart(Label { used: 0, cost: 0, missing, node, edge, parent: 0, is_beaten: false });
        true
    }

    fn restart(&mut self, empty_walk: Label) {
        self.labels.clear();
        self.cheapest.clear();
        self.open.clear();
        self.add(empty_walk, 0);
    }

    /// Searches on until there is a result, or until the budget has counted to `until`. The limit
    /// may have fallen meanwhile. `bound` is another lower bound, by node and missing demand.
    pub(crate) fn resume(
        &mut self,
        request: &Request,
        view: &View<'_>,
        limit: u64,
        bound: impl Fn(NodeId, u64) -> u64,
        until: u64,
        budget: &mut Budget<'_>,
    ) -> Option<SearchResult> {
        while budget.spent() < until {
            if budget.is_spent() || self.labels.len() > MOST_LABELS {
                return Some(SearchResult::GaveUp);
            }
            if !self.detours.is_complete() {
                self.detours.grow(&mut self.subgraph, view, limit, budget);
                continue;
            }
            if self.tour_bound_steps > 0 && self.tours.can_grow() {
                let before = budget.spent();
                self.tours.grow(&mut self.subgraph, view, limit, budget);
                self.tour_bound_steps -= (budget.spent() - before) as i64;
                continue;
            }
            let Some(Reverse((least, id))) = self.open.pop().filter(|next| next.0.0 <= limit)
            else {
                return Some(SearchResult::NoRoute);
            };
            let label = self.labels[id as usize];
            if label.is_beaten {
                continue;
            }
            // The tour bound may have grown since the label was made.
            let by_tours =
                label.cost + self.tours.bound(self.subgraph.place(label.node), label.used);
            if by_tours > least {
                self.open.extend((by_tours <= limit).then_some(Reverse((by_tours, id))));
            } else if label.node != request.target || label.missing > 0 {
                self.expand(id, view, limit, &bound, budget);
            } else if self.retrace(id, view) {
                return Some(SearchResult::Found);
            } else if self.critical.is_overfull() {
                return Some(SearchResult::GaveUp);
            } else {
                self.restart(self.labels[0]);
            }
        }
        None
    }

    #[inline]
    fn expand(
        &mut self,
        id: u32,
        view: &View<'_>,
        limit: u64,
        bound: &impl Fn(NodeId, u64) -> u64,
        budget: &mut Budget<'_>,
    ) {
        let label = self.labels[id as usize];
        let edges = view.network.edges_from(label.node);
        budget.spend(edges.len());
        self.tour_bound_steps += edges.len() as i64;
        for edge in edges {
            let cost = label.cost + edge.cost;
            let mut least = cost.saturating_add(view.to_target[edge.head.index()]);
            if least > limit || !view.is_open(edge.id) {
                continue;
            }
            let Some(next) = self.follow(id, edge, view) else { continue };
            if next.missing > 0 {
                let place = self.subgraph.place(next.node);
                let onward = (self.tours.bound(place, next.used))
                    .max(self.detours.bound(place, next.used, next.missing, &self.subgraph))
                    .max(bound(next.node, next.missing));
                least = least.max(cost.saturating_add(onward));
            }
            if least <= limit {
                self.add(next, least);
            }
        }
    }

    /// The walk with one more edge, unless it may not use that again.
    #[inline]
    fn follow(&self, parent: u32, edge: &Edge, view: &View<'_>) -> Option<Label> {
        let Label { mut used, cost, mut missing, .. } = self.labels[parent as usize];
        let bit = self.critical.of_edge(view.use_of(edge.id));
        if used & bit != 0 {
            return None;
        }
        used |= bit;
        for (bit, amount) in self.subgraph.offers(edge) {
            if used & bit == 0 {
                (used, missing) = (used | bit, missing.saturating_sub(amount));
            }
        }
        if missing == 0 {
            used |= self.all_pools;
        }
        let (cost, node) = (cost + edge.cost, edge.head);
        Some(Label { used, cost, missing, node, edge: edge.id, parent, is_beaten: false })
    }

    /// Keeps the label if it is the cheapest of its state.
    #[inline]
    fn add(&mut self, label: Label, least: u64) {
        let id = self.labels.len() as u32;
        let state = (label.used as u64, (label.used >> 64) as u64, label.node);
        let cheapest = self.cheapest.entry(state).or_insert(id);
        if let Some(rival) = self.labels.get_mut(*cheapest as usize) {
            if rival.cost <= label.cost {
                return;
            }
            (rival.is_beaten, *cheapest) = (true, id);
        }
        self.labels.push(label);
        self.open.push(Reverse((least, id)));
    }

    /// Leaves the walk in `edges`, and returns whether it is a route. The edges that it repeats
    /// become critical, so that no later search finds it again.
    fn retrace(&mut self, mut id: u32, view: &View<'_>) -> bool {
        self.edges.clear();
        while id != 0 {
            let Label { edge, parent, .. } = self.labels[id as usize];
            self.edges.push(edge);
            id = parent;
        }
        self.edges.reverse();
        !self.critical.add_repeated(&self.edges, view)
    }
}
