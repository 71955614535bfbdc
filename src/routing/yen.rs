//! Yen's k-shortest-paths algorithm with Lawler's partition: loop-free routes in order of cost.
//! Ties go to fewer hops, then to lower edge numbers read from the target back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Budget;
use super::dijkstra::Dijkstra;
use crate::model::{EdgeId, Network, Request, View};

/// The best route among those that share its first `fixed` edges and then avoid `barred`.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Deviation {
    cost: u64,
    hops: usize,
    backwards: Vec<EdgeId>,
    fixed: usize,
    barred: Vec<EdgeId>,
}

/// The key is (cost + distance to the target, hops).
type Search = Dijkstra<(u64, u32), EdgeId>;

impl Deviation {
    /// Makes it the best loop-free route that starts with `root`, by A*. Returns whether there is one.
    fn complete(
        &mut self,
        root: &[EdgeId],
        search: &mut Search,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) -> bool {
        let network = view.network;
        search.clear();
        let (mut start, mut root_cost) = (request.source, 0);
        for edge in root.iter().map(|&id| network.edge(id)) {
            search.exclude(start);
            (start, root_cost) = (edge.head, root_cost + edge.cost);
        }
        budget.spend(root.len() + self.barred.len());
        search.relax(start, (0, 0), EdgeId(0));
        while let Some((node, (least, hops), _)) = search.settle() {
            let cost = if node == start { root_cost } else { least - view.to_target[node.index()] };
            if node == request.target {
                self.backwards.clear();
                self.backwards.extend(search.backwards(start, node, network));
                self.backwards.extend(root.iter().rev());
                (self.cost, self.hops, self.fixed) = (cost, self.backwards.len(), root.len());
                return true;
            }
            if !budget.spend(network.edges_from(node).len()) {
                break;
            }
            for edge in network.edges_from(node) {
                let least = (cost + edge.cost).saturating_add(view.to_target[edge.head.index()]);
                if least <= request.max_cost.0 as u64
                    && !search.is_settled(edge.head)
                    && view.is_open(edge.id)
                    && !(node == start && self.barred.contains(&edge.id))
                {
                    search.relax(edge.head, (least, hops + 1), edge.id);
                }
            }
        }
        false
    }
}

/// Lists one request's routes that are open and within its bound.
pub(crate) struct Yen {
    search: Search,
    waiting: BinaryHeap<Reverse<Deviation>>,
    /// Used candidates, kept for their buffers.
    recycled: Vec<Deviation>,
    /// The candidate listed last, whose branches are not queued yet.
    last: Option<Deviation>,
    /// The route listed last.
    pub(crate) route: Vec<EdgeId>,
}

impl Yen {
    pub(crate) fn new(network: &Network) -> Self {
        Self {
            search: Search::new(network),
            waiting: BinaryHeap::new(),
            recycled: Vec::new(),
            last: None,
            route: Vec::new(),
        }
    }

    pub(crate) fn start(&mut self, request: &Request, view: &View<'_>, budget: &mut Budget<'_>) {
        self.recycled
            .extend(self.waiting.drain().map(|deviation| deviation.0).chain(self.last.take()));
        self.route.clear();
        self.branch(0, &[], request, view, budget);
    }

    /// Moves `route` on to the next one, if there is one. If this call spends the budget, that
    /// route may be out of order.
    pub(crate) fn advance(
        &mut self,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) -> bool {
        if self.last.is_some() && budget.is_spent() {
            return false;
        }
        if let Some(last) = self.last.take() {
            for fixed in last.fixed..last.hops {
                let barred = if fixed == last.fixed { &last.barred[..] } else { &[] };
                self.branch(fixed, barred, request, view, budget);
            }
            self.recycled.push(last);
        }
        let Some(Reverse(next)) = self.waiting.pop() else { return false };
        self.route.clear();
        self.route.extend(next.backwards.iter().rev());
        self.last = Some(next);
        true
    }

    /// Queues the best route that leaves `self.route` after `fixed` edges.
    fn branch(
        &mut self,
        fixed: usize,
        barred: &[EdgeId],
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) {
        let mut deviation = self.recycled.pop().unwrap_or_default();
        barred.clone_into(&mut deviation.barred);
        deviation.barred.extend(self.route.get(fixed));
        if deviation.complete(&self.route[..fixed], &mut self.search, request, view, budget) {
            self.waiting.push(Reverse(deviation));
        } else {
            self.recycled.push(deviation);
        }
    }
}
