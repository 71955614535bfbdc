//! FPTAS-SLP: Algorithm 1 of Jianwei Zhang, "An FPTAS for Shortest-Longest Path Problem".
//!
//! With m the number of edges (or of pools, if there are more), τ = m/ε and T = ⌈τ⌉:
//!
//! 1. Scale each cost by τ/`max_cost` and each pool's gain by τ/`min_resource`, rounding up.
//! 2. Search the states (node, level), where the level is the scaled gain so far, capped at T.
//! 3. Keep one route for each state: the best that extends a kept route by an unused edge.
//! 4. Answer with the route of (target, T), if its scaled cost is at most T.
//!
//! `rounding: down` departs from the paper in two places: step 1 rounds costs down, and the limit in
//! step 4 is ⌊τ⌋. Then scaling loses no feasible route.
//!
//! `docs/background/model.md` gives these steps in full, and `tests/suite/support/plain.rs` runs
//! them on a dense table. Here states are made as they are reached, and [`LowerBound`] chooses
//! which to expand next. Where a source's routes are cached, [`CacheLookup`] can mostly tell the
//! answer without a search. Both change the speed, but no answer.

mod lookup;
mod lower_bound;
mod scale;
mod scaled;
mod states;

pub(crate) use self::scale::Rounding;
pub(crate) use self::scaled::Tau;

use self::lookup::{CacheLookup, SourceLookup};
use self::lower_bound::{LowerBound, Move, StateGraph};
use self::scaled::Scaled;
use self::states::States;
use super::frontier::Weights;
use super::label_tree::{Label, LabelTree};
use super::source_cache::SourceCache;
use super::{Bound, Budget};
use crate::model::{Decision, Edge, Network, NodeId, Request, View};

pub(crate) struct Fptas {
    tau: Tau,
    budget: u64,
    lower_bound: LowerBound,
    labels: LabelTree,
    states: States,
    cache: SourceCache,
    lookup_buffers: CacheLookup,
}

impl Fptas {
    pub(crate) fn new(network: &Network, tau: Tau, bound: Bound, budget: u64) -> Self {
        Self {
            tau,
            budget,
            lower_bound: LowerBound::new(network, bound),
            labels: LabelTree::default(),
            states: States::default(),
            cache: SourceCache::new(network, bound.allows_cache(budget)),
            lookup_buffers: CacheLookup::new(network),
        }
    }

    /// Steps 2 to 4. The route is a label of `labels`.
    #[inline(never)]
    fn algorithm_1(
        &mut self,
        request: &Request,
        view: &View<'_>,
        scaled: &Scaled<'_>,
        budget: &mut Budget<'_>,
    ) -> Option<u32> {
        let mut open = self.lower_bound.open_set(request, view, scaled, self.tau.cost_limit())?;

        // Steps 2 and 3: expand states, until it is the turn of (target, T) or none is left.
        let (labels, states, top) = (&mut self.labels, &mut self.states, self.tau.top());
        let mut table = StateTable { request, view, scaled, top, labels, states, answer: None };
        table.start();
        while let Some(id) = open.next(&table, budget) {
            let Label { node, level, .. } = table.labels[id];
            let edges = view.network.edges_from(node);
            if table.is_goal(node, level) {
                table.answer = Some(id);
                break;
            }
            if !budget.spend(edges.len()) {
                break;
            }
            table.labels.close(id, view.network);
            open.expand(&mut table, id, edges);
        }
        open.finish(budget);

        // Step 4: answer. The open set let no route over the cost limit into the table.
        table.answer
    }

    #[inline]
    pub(crate) fn route(&mut self, request: &Request, view: &View<'_>) -> Decision<'_> {
        let routes = self.cache.routes(request, view);
        // Step 1: scale.
        let scaled = Scaled::new(self.tau, request, view);
        let lookup = routes.map_or(SourceLookup::Beyond, |routes| {
            self.lookup_buffers.look_up(routes, &self.tau, request, view, &scaled)
        });
        match lookup {
            SourceLookup::Route => return Decision::Route(&self.lookup_buffers.route),
            SourceLookup::NoRoute => return Decision::Refuse,
            SourceLookup::Beyond | SourceLookup::Contested => {}
        }
        let mut budget = Budget::new(self.budget, view);
        let answer = self.algorithm_1(request, view, &scaled, &mut budget);
        if lookup == SourceLookup::Beyond {
            self.cache.charge(request.source, budget.spent(), view.network);
        }
        budget.conclude(answer.map(|id| self.labels.route(id)))
    }
}

/// The states that one request has reached, each with the label of the route that it keeps.
struct StateTable<'a> {
    request: &'a Request,
    view: &'a View<'a>,
    scaled: &'a Scaled<'a>,
    /// The highest level: T = ⌈m/ε⌉.
    top: u64,
    labels: &'a mut LabelTree,
    states: &'a mut States,
    /// The label of (target, T). If the budget runs out, it holds the best route so far.
    answer: Option<u32>,
}

impl StateTable<'_> {
    /// Step 2: the first state is the source, with the gains of its own pools.
    #[inline(always)]
    fn start(&mut self) {
        let source = self.request.source;
        let gains = self.view.network.pools_at(source).iter().map(|&pool| self.scaled.pool(pool));
        let needs_nothing = self.request.min_resource.0 == 0;
        let level = if needs_nothing { self.top } else { gains.sum::<u64>().min(self.top) };
        self.labels.clear();
        self.states.clear();
        self.states.find_or_claim(self.labels, source, level);
        self.labels.start(source, level);
    }
}

impl StateGraph for StateTable<'_> {
    /// Step 2: an edge adds its scaled cost, and the gains of the pools that it touches first.
    #[inline(always)]
    fn follow(&self, id: u32, from: &Label, edge: &Edge) -> Move {
        let mut level = from.level;
        for &pool in edge.pools() {
            level += self.scaled.pool(pool)
                * u64::from(!self.labels.has_touched(id, pool, self.view.network));
        }
        Move { cost: from.cost + self.scaled.cost(edge), level: level.min(self.top) }
    }

    /// Step 3: a route uses no edge twice, nor both edges of a shared link with bandwidth for only
    /// one.
    #[inline(always)]
    fn may_follow(&self, id: u32, edge: &Edge) -> bool {
        let has_used = |edge| self.labels.has_used(id, edge, self.view.network);
        self.view.is_open(edge.id)
            & !has_used(edge.id)
            & !self.view.excludes(edge.id).is_some_and(has_used)
    }

    /// Step 3: a state keeps the route with the least (scaled cost, hops, last edge, previous level).
    #[inline(always)]
    fn relax(&mut self, id: u32, edge: &Edge, Move { cost, level }: Move) -> Option<(u32, u32)> {
        let labels = &mut *self.labels;
        let new = labels.extend(id, edge, cost, level);
        let kept = match self.states.find_or_claim(labels, edge.head, level) {
            None => labels.push(new),
            Some(kept) => {
                let old = labels[kept];
                if (cost, new.hops, edge.id, labels[id].level)
                    >= (old.cost, old.hops, old.edge, labels[old.parent].level)
                {
                    return None;
                }
                labels[kept] = new;
                if (cost, new.hops) == (old.cost, old.hops) {
                    return None;
                }
                kept
            }
        };
        if self.is_goal(edge.head, level) {
            self.answer = Some(kept);
        }
        Some((kept, new.hops))
    }

    /// Step 4: the state to reach is (target, T).
    #[inline(always)]
    fn is_goal(&self, node: NodeId, level: u64) -> bool {
        (node == self.request.target) & (level == self.top)
    }

    #[inline(always)]
    fn missing_gain(&self, level: u64) -> u64 {
        self.top - level
    }

    #[inline(always)]
    fn labels(&self) -> &LabelTree {
        self.labels
    }
}

#[cfg(test)]
mod tests;
