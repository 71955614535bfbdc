//! Multi-criteria label setting on (cost, demand placed), without rounding. Each node keeps only
//! the few labels that have placed the most, so it is a heuristic.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::label_tree::LabelTree;
use super::{Budget, Need};
use crate::model::{Decision, Network, NodeId, Request, TimestampedSet, View};

/// For each node, how much of the demand its best expanded routes have placed, in rising order.
struct BestLabels {
    labels: usize,
    known: TimestampedSet,
    kept: Vec<Vec<u64>>,
}

impl BestLabels {
    fn would_keep(&self, node: NodeId, placed: u64) -> bool {
        let kept = &self.kept[node.index()];
        !self.known.contains(node.index()) || kept.len() < self.labels || placed > kept[0]
    }

    fn keep(&mut self, node: NodeId, placed: u64) {
        let kept = &mut self.kept[node.index()];
        if self.known.insert(node.index()) {
            kept.clear();
        } else if kept.len() == self.labels {
            kept.remove(0);
        }
        kept.insert(kept.partition_point(|&other| other <= placed), placed);
    }
}

pub(crate) struct Pareto {
    budget: u64,
    best: BestLabels,
    labels: LabelTree,
    /// (cost + distance to the target, missing resource, label).
    open: BinaryHeap<Reverse<(u64, u64, u32)>>,
}

impl Pareto {
    pub(crate) fn new(network: &Network, labels: usize, budget: u64) -> Self {
        let nodes = network.nodes().len();
        let best =
            BestLabels { labels, known: TimestampedSet::new(nodes), kept: vec![Vec::new(); nodes] };
        Self { budget, best, labels: LabelTree::default(), open: BinaryHeap::new() }
    }

    fn search(
        &mut self,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<u32> {
        let (network, need) = (view.network, Need::new(request, view.whole));
        self.best.known.clear();
        self.labels.clear();
        self.open.clear();
        self.labels.start(request.source, need.after_all(network.pools_at(request.source), view));
        self.open.push(Reverse((0, 0, 0)));
        while let Some(Reverse((_, _, id))) = self.open.pop() {
            let label = self.labels[id];
            if label.node == request.target && label.level == need.demand {
                return Some(id);
            }
            if !self.best.would_keep(label.node, label.level) {
                continue;
            }
            let edges = network.edges_from(label.node);
            if !budget.spend(edges.len()) {
                // The routes still waiting may hold a feasible one.
                let waiting = self.open.iter().map(|entry| entry.0);
                let at_target = |id| self.labels[id].node == request.target;
                return waiting
                    .filter(|entry| entry.1 == 0 && at_target(entry.2))
                    .min()
                    .map(|entry| entry.2);
            }
            self.best.keep(label.node, label.level);
            self.labels.close(id, network);
            for edge in edges {
                let cost = label.cost + edge.cost;
                let least = cost.saturating_add(view.to_target[edge.head.index()]);
                if least > request.max_cost.0 as u64
                    || !view.is_open(edge.id)
                    || self.labels.has_used(id, edge.id, network)
                    || view
                        .excludes(edge.id)
                        .is_some_and(|reverse| self.labels.has_used(id, reverse, network))
                {
                    continue;
                }
                let fresh = self.labels.new_pools(id, edge, network);
                let placed = fresh.fold(label.level, |placed, pool| need.after(placed, pool, view));
                if self.best.would_keep(edge.head, placed) {
                    let next = self.labels.push(self.labels.extend(id, edge, cost, placed));
                    self.open.push(Reverse((least, need.demand - placed, next)));
                }
            }
        }
        None
    }

    pub(crate) fn route(&mut self, request: &Request, view: &View<'_>) -> Decision<'_> {
        let mut budget = Budget::new(self.budget, view);
        let goal = self.search(request, view, &mut budget);
        budget.conclude(goal.map(|goal| self.labels.route(goal)))
    }
}
