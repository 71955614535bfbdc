//! A* for FPTAS-SLP: states are expanded in order of cost plus a lower bound on the cost that is
//! still to come. A search starts with the distance bound, which is cached, and adds the tighter
//! frontier bound only if it runs long.
//!
//! The tie-break makes each state's route independent of search order, so any consistent bound
//! that depends on the state alone is safe. Pruning by dominance, or by what a route has used,
//! would change answers.

use super::scaled::Scaled;
use crate::model::{Edge, Network, NodeId, Request, View};
use crate::routing::bucket_queue::BucketQueue;
use crate::routing::frontier::{Frontier, Weights};
use crate::routing::label_tree::{Label, LabelTree};
use crate::routing::{Bound, Budget};

/// The frontier bound is brought in when this many labels wait, plus two for each hop of the route
/// at hand. Most searches end sooner, and would only be slowed by it.
const LABELS_BEFORE_FRONTIER: u64 = 28;
/// A search of more steps than this is long. After a few, later searches start with the frontier bound.
const LONG_STEPS: u64 = 400;
/// The frontier grows by this many steps at a time, plus half of those taken so far.
const GROWTH: u64 = 64;

/// The scaled cost and the level of a route after one more edge.
#[derive(Clone, Copy, Default)]
pub(super) struct Move {
    pub(super) cost: u64,
    pub(super) level: u64,
}

/// The rules of the algorithm. An `id` is the number of a label in `labels`, and 0 is the source's.
pub(super) trait StateGraph {
    /// Where `edge` leads from label `id`, which is `from`. The edge must cost at most the view's radius.
    fn follow(&self, id: u32, from: &Label, edge: &Edge) -> Move;
    fn may_follow(&self, id: u32, edge: &Edge) -> bool;
    /// Offers a route to the state that it reaches. Returns that state's label and hops if the
    /// state is new, or its cost or hops fell, since it then needs a new place in the queue.
    fn relax(&mut self, id: u32, edge: &Edge, step: Move) -> Option<(u32, u32)>;
    fn is_goal(&self, node: NodeId, level: u64) -> bool;
    fn missing_gain(&self, level: u64) -> u64;
    fn labels(&self) -> &LabelTree;
}

/// The buffers and the history that last from one request to the next.
pub(super) struct LowerBound {
    kind: Bound,
    frontier: Frontier,
    /// Labels by (estimate, hops, number), where an estimate is the scaled cost plus the bound.
    queue: BucketQueue,
    /// From 0 to 7: up for each long search, and down for each short one.
    recent_long_searches: u8,
}

impl LowerBound {
    pub(super) fn new(network: &Network, kind: Bound) -> Self {
        Self {
            kind,
            frontier: Frontier::new(network),
            queue: BucketQueue::new(),
            recent_long_searches: 0,
        }
    }

    /// An open set that holds the source, or none if no route can cost as little as `limit`.
    #[inline(always)]
    pub(super) fn open_set<'a>(
        &'a mut self,
        request: &'a Request,
        view: &'a View<'a>,
        scaled: &'a Scaled<'a>,
        limit: u64,
    ) -> Option<OpenSet<'a>> {
        let distance = view.to_target[request.source.index()];
        let least = (distance <= view.radius)
            .then(|| scaled.bound(distance))
            .filter(|&least| least <= limit)?;
        self.queue.reset(least, limit);
        self.queue.push(least, 0);
        let patience = match self.kind {
            Bound::Auto if self.recent_long_searches < 4 => LABELS_BEFORE_FRONTIER,
            Bound::Auto | Bound::Frontier => 0,
            Bound::Distance => u64::MAX,
        };
        Some(OpenSet {
            bound: self,
            request,
            view,
            scaled,
            limit,
            patience,
            expansions: 0,
            uses_frontier: false,
        })
    }
}

/// The labels of one search that wait to be expanded.
pub(super) struct OpenSet<'a> {
    bound: &'a mut LowerBound,
    request: &'a Request,
    view: &'a View<'a>,
    scaled: &'a Scaled<'a>,
    /// No estimate above this can matter: the limit on scaled cost, or the best answer's cost so far.
    limit: u64,
    /// How many labels may wait before the frontier bound is brought in.
    patience: u64,
    expansions: u64,
    uses_frontier: bool,
}

impl OpenSet<'_> {
    /// The label to expand next, whose route is final. None if none is left, or the budget is spent.
    #[inline(always)]
    pub(super) fn next(&mut self, graph: &impl StateGraph, budget: &mut Budget<'_>) -> Option<u32> {
        loop {
            let (estimate, tie) = self.bound.queue.pop()?;
            let (id, hops) = (tie as u32, (tie >> 32) as u32);
            if graph.labels()[id].is_closed() {
                continue;
            }
            if !self.uses_frontier {
                let waiting = u64::from(graph.labels().len()) - self.expansions;
                if waiting < self.patience.saturating_add(2 * u64::from(hops)) {
                    return Some(id);
                }
                let missing = graph.missing_gain(graph.labels()[0].level);
                self.bound.frontier.start(
                    self.request,
                    self.view,
                    self.scaled,
                    missing,
                    self.limit,
                );
                self.uses_frontier = true;
            }
            if self.is_due(graph, id, estimate, hops, budget) {
                return Some(id);
            }
            if budget.is_spent() {
                return None;
            }
        }
    }

    /// Relaxes those of the `edges` from label `id` that could still lead to an answer.
    #[inline(always)]
    pub(super) fn expand(&mut self, graph: &mut impl StateGraph, id: u32, edges: &[Edge]) {
        self.expansions += 1;
        if self.uses_frontier {
            return self.expand_with_frontier(graph, id, edges);
        }
        let from = graph.labels()[id];
        let reach = self.scaled.reach(self.limit.saturating_sub(from.cost));
        for edge in edges {
            let distance = self.view.to_target[edge.head.index()];
            if distance.saturating_add(edge.cost) <= reach {
                let step = graph.follow(id, &from, edge);
                let estimate = step.cost + self.scaled.bound(distance);
                if (estimate <= self.limit) & graph.may_follow(id, edge) {
                    self.relax(graph, id, edge, step, estimate);
                }
            }
        }
    }

    /// Notes whether this search was long, for the next ones.
    #[inline(always)]
    pub(super) fn finish(self, budget: &Budget<'_>) {
        let count = &mut self.bound.recent_long_searches;
        *count =
            if budget.spent() > LONG_STEPS { (*count + 1).min(7) } else { count.saturating_sub(1) };
    }

    /// The least scaled cost of finishing from a node within the radius, by both bounds.
    #[inline(always)]
    fn to_come(&self, node: NodeId, missing: u64) -> u64 {
        let by_distance = self.scaled.bound(self.view.to_target[node.index()]);
        by_distance.max(self.bound.frontier.bound(node, missing, self.scaled))
    }

    #[inline(always)]
    fn expand_with_frontier(&mut self, graph: &mut impl StateGraph, id: u32, edges: &[Edge]) {
        let from = graph.labels()[id];
        // Gathering the useful moves without a branch beats mispredicting several for each.
        for batch in edges.chunks(4) {
            let (mut useful, mut count) = ([(&batch[0], Move::default(), 0); 4], 0);
            for edge in batch {
                let distance = self.view.to_target[edge.head.index()];
                if distance.saturating_add(edge.cost) > self.view.radius {
                    continue;
                }
                let step = graph.follow(id, &from, edge);
                let estimate = step.cost + self.to_come(edge.head, graph.missing_gain(step.level));
                useful[count % 4] = (edge, step, estimate);
                count += usize::from((estimate <= self.limit) & graph.may_follow(id, edge));
            }
            for &(edge, step, estimate) in &useful[..count] {
                self.relax(graph, id, edge, step, estimate);
            }
        }
    }

    /// Whether the label's turn has come. If the frontier has grown since it was queued, its
    /// estimate may have risen, and then it is queued again.
    #[inline(always)]
    fn is_due(
        &mut self,
        graph: &impl StateGraph,
        id: u32,
        queued: u64,
        hops: u32,
        budget: &mut Budget<'_>,
    ) -> bool {
        let frontier = &mut self.bound.frontier;
        while queued >= frontier.horizon() && frontier.horizon() <= self.limit && !budget.is_spent()
        {
            frontier.grow(self.view, self.scaled, self.limit, GROWTH + budget.spent() / 2, budget);
        }
        let label = graph.labels()[id];
        let to_come = self.to_come(label.node, graph.missing_gain(label.level));
        let estimate = queued.max(label.cost + to_come);
        let is_due = (estimate, label.hops) <= (queued, hops);
        if !is_due && estimate <= self.limit && budget.spend(1) {
            self.push(estimate, label.hops, id);
        }
        is_due
    }

    #[inline(always)]
    fn relax(
        &mut self,
        graph: &mut impl StateGraph,
        id: u32,
        edge: &Edge,
        step: Move,
        estimate: u64,
    ) {
        if let Some((improved, hops)) = graph.relax(id, edge, step) {
            if graph.is_goal(edge.head, step.level) {
                self.limit = step.cost;
            }
            self.push(estimate, hops, improved);
        }
    }

    #[inline(always)]
    fn push(&mut self, estimate: u64, hops: u32, id: u32) {
        self.bound.queue.push(estimate, u64::from(hops) << 32 | u64::from(id));
    }
}
