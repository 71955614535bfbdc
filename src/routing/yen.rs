//! Loop-free routes in order of cost, by Yen's algorithm with Lawler's partition. Ties go to fewer
//! hops, then to lower edge numbers read from the target back.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::Budget;
use crate::model::{EdgeId, Network, NodeId, Request, TimestampedSet, View};

/// The best route among those that share its first `fixed` edges and then avoid `barred`.
#[derive(Default, PartialEq, Eq, PartialOrd, Ord)]
struct Candidate {
    cost: u64,
    hops: usize,
    backwards: Vec<EdgeId>,
    fixed: usize,
    barred: Vec<EdgeId>,
}

/// A* for the best loop-free way to complete a route.
struct Completion {
    reached: TimestampedSet,
    closed: TimestampedSet,
    /// By node: (cost, hops, last edge).
    best: Vec<(u64, u32, EdgeId)>,
    open: BinaryHeap<Reverse<(u64, u32, NodeId)>>,
}

impl Completion {
    /// Fills in `candidate`, whose `barred` is set. Returns whether there is such a route.
    fn complete(
        &mut self,
        root: &[EdgeId],
        candidate: &mut Candidate,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) -> bool {
        let network = view.network;
        self.reached.clear();
        self.closed.clear();
        self.open.clear();
        let (mut start, mut cost) = (request.source, 0);
        for edge in root.iter().map(|&id| network.edge(id)) {
            self.closed.insert(start.index());
            (start, cost) = (edge.head, cost + edge.cost);
        }
        budget.spend(root.len() + candidate.barred.len());
        self.best[start.index()] = (cost, 0, EdgeId(0));
        self.open.push(Reverse((0, 0, start)));
        while let Some(Reverse((_, _, mut node))) = self.open.pop() {
            if !self.closed.insert(node.index()) {
                continue;
            }
            let (cost, hops, _) = self.best[node.index()];
            if node == request.target {
                candidate.backwards.clear();
                while node != start {
                    let edge = self.best[node.index()].2;
                    candidate.backwards.push(edge);
                    node = network.edge(edge).tail;
                }
                candidate.backwards.extend(root.iter().rev());
                (candidate.cost, candidate.hops) = (cost, candidate.backwards.len());
                candidate.fixed = root.len();
                return true;
            }
            if !budget.spend(network.edges_from(node).len()) {
                break;
            }
            for edge in network.edges_from(node) {
                let (head, next) = (edge.head.index(), (cost + edge.cost, hops + 1, edge.id));
                let least = next.0.saturating_add(view.to_target[head]);
                if least <= request.max_cost.0 as u64
                    && !self.closed.contains(head)
                    && view.is_open(edge.id)
                    && !(node == start && candidate.barred.contains(&edge.id))
                    && (self.reached.insert(head) || next < self.best[head])
                {
                    self.best[head] = next;
                    self.open.push(Reverse((least, next.1, edge.head)));
                }
            }
        }
        false
    }
}

/// Lists one request's routes that are open and within its bound.
pub(crate) struct Yen {
    completion: Completion,
    waiting: BinaryHeap<Reverse<Candidate>>,
    /// Used candidates, kept for their buffers.
    spare: Vec<Candidate>,
    /// The candidate listed last, whose branches are not queued yet.
    last: Option<Candidate>,
    /// The route listed last.
    pub(crate) route: Vec<EdgeId>,
}

impl Yen {
    pub(crate) fn new(network: &Network) -> Self {
        let nodes = network.nodes().len();
        Self {
            completion: Completion {
                reached: TimestampedSet::new(nodes),
                closed: TimestampedSet::new(nodes),
                best: vec![(0, 0, EdgeId(0)); nodes],
                open: BinaryHeap::new(),
            },
            waiting: BinaryHeap::new(),
            spare: Vec::new(),
            last: None,
            route: Vec::new(),
        }
    }

    pub(crate) fn start(&mut self, request: &Request, view: &View<'_>, budget: &mut Budget<'_>) {
        self.spare
            .extend(self.waiting.drain().map(|candidate| candidate.0).chain(self.last.take()));
        self.route.clear();
        self.branch(0, &[], request, view, budget);
    }

    /// Moves `route` on to the next one, if there is one. If this call spends the budget, that
    /// route may be out of turn.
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
            self.spare.push(last);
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
        let mut candidate = self.spare.pop().unwrap_or_default();
        barred.clone_into(&mut candidate.barred);
        candidate.barred.extend(self.route.get(fixed));
        if self.completion.complete(&self.route[..fixed], &mut candidate, request, view, budget) {
            self.waiting.push(Reverse(candidate));
        } else {
            self.spare.push(candidate);
        }
    }
}
