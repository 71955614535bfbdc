//! A lower bound for a chain search: the least cost of placing the functions that are left and
//! reaching the target, over walks that may use anything again.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::fit_table::FitTable;
use crate::model::{Network, NodeId, Request, TimestampedSet, View};
use crate::routing::Budget;

pub(super) struct CostToGo {
    is_known: bool,
    /// The nodes that have a row in `costs`, and where each starts.
    reached: TimestampedSet,
    starts: Vec<usize>,
    /// By functions placed. A row never rises.
    costs: Vec<u64>,
    /// (cost, functions placed, node).
    open: BinaryHeap<Reverse<(u64, u32, NodeId)>>,
}

impl CostToGo {
    pub(super) fn new(network: &Network) -> Self {
        let nodes = network.nodes().len();
        Self {
            is_known: false,
            reached: TimestampedSet::new(nodes),
            starts: vec![0; nodes],
            costs: Vec::new(),
            open: BinaryHeap::new(),
        }
    }

    /// Until it is worked out, the bound is 0. Most searches end without needing it.
    pub(super) fn clear(&mut self) {
        self.is_known = false;
    }

    #[inline]
    pub(super) fn cost(&self, node: NodeId, placed: u32) -> u64 {
        if self.is_known { self.found(node, placed) } else { 0 }
    }

    #[inline]
    fn found(&self, node: NodeId, placed: u32) -> u64 {
        match self.reached.contains(node.index()) {
            true => self.costs[self.starts[node.index()] + placed as usize],
            false => u64::MAX,
        }
    }

    /// Dijkstra's algorithm backwards from the target, unless that has been done for this request.
    pub(super) fn work_out(
        &mut self,
        request: &Request,
        view: &View<'_>,
        fit: &FitTable,
        limit: u64,
        budget: &mut Budget<'_>,
    ) {
        if std::mem::replace(&mut self.is_known, true) {
            return;
        }
        self.reached.clear();
        self.costs.clear();
        self.open.clear();
        self.lower(request.target, fit.length(), 0, fit);
        while let Some(Reverse((cost, placed, node))) = self.open.pop() {
            let is_beaten = |placed| self.found(node, placed) <= cost;
            if self.found(node, placed) < cost || placed.checked_sub(1).is_some_and(is_beaten) {
                continue;
            }
            let edges = view.network.edges_into(node);
            if !budget.spend(edges.len()) {
                return;
            }
            for edge in
                edges.iter().filter(|edge| cost + edge.cost <= limit && view.is_open(edge.id))
            {
                let before = edge
                    .pools()
                    .iter()
                    .rev()
                    .fold(placed, |placed, &pool| fit.before(placed, pool, view));
                if cost + edge.cost < self.found(edge.tail, before) {
                    self.lower(edge.tail, before, cost + edge.cost, fit);
                }
            }
        }
    }

    fn lower(&mut self, node: NodeId, placed: u32, cost: u64, fit: &FitTable) {
        let width = fit.length() as usize + 1;
        if self.reached.insert(node.index()) {
            self.starts[node.index()] = self.costs.len();
            self.costs.resize(self.costs.len() + width, u64::MAX);
        }
        let row = &mut self.costs[self.starts[node.index()]..][..width];
        row[placed as usize..].iter_mut().for_each(|known| *known = cost.min(*known));
        self.open.push(Reverse((cost, placed, node)));
    }
}
