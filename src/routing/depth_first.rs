//! Depth-first branch and bound over the feasible routes of a request, without rounding.
//!
//! It prunes with the distance bound and, once it runs long, with the frontier bound.
//!
//! A long search keeps a transposition table, and skips every state (a node and a set of pools)
//! that it has reached more cheaply. That spares the many equivalent routes that parallel links and
//! pools on domains create. It is sound only if walks may repeat edges, so from then on it allows
//! them to. Nearly always the best walk repeats no edge, or no walk is feasible. Otherwise it
//! searches again without the table, over routes only.

mod transposition_table;
mod walk;

use std::hint::select_unpredictable;

use self::transposition_table::TranspositionTable;
use self::walk::Walk;
use super::frontier::{Frontier, Weights};
use super::{Bound, Budget, Need};
use crate::model::{Edge, EdgeId, Network, NodeId, PoolId, Request, View};

/// Steps before the frontier bound is brought in, and before the transposition table. Most searches end sooner.
const STEPS_BEFORE_FRONTIER: u64 = 600;
const STEPS_BEFORE_TRANSPOSITIONS: u64 = 5000;

/// A feasible route.
pub(crate) struct Found<'a> {
    pub(crate) edges: &'a [EdgeId],
    /// The pools that it touches and that have anything free, in touch order.
    pub(crate) pools: &'a [PoolId],
}

/// What to look for after a route is found.
pub(crate) enum Next {
    Nothing,
    Cheaper,
    /// Any other route, for this many steps after the first one was found.
    Any(u64),
}

/// Costs and gains as they are, without the rounding of FPTAS-SLP.
struct Unscaled<'a> {
    need: Need<'a>,
    view: &'a View<'a>,
}

impl Weights for Unscaled<'_> {
    #[inline]
    fn cost(&self, edge: &Edge) -> u64 {
        edge.cost
    }

    #[inline]
    fn gain(&self, edge: &Edge) -> u64 {
        edge.pools().iter().map(|&pool| self.need.most_from(pool, self.view)).sum()
    }

    #[inline]
    fn bound(&self, distance: u64) -> u64 {
        distance
    }
}

/// An edge waiting to be tried.
#[derive(Clone, Copy, Default)]
struct Branch {
    /// The least that a feasible walk through it can cost.
    least: u64,
    edge: EdgeId,
}

/// A frame of the depth-first stack: the state at one node of the walk.
#[derive(Clone, Copy, Default)]
struct Frame {
    cost: u64,
    /// How much of the demand is placed.
    placed: u64,
    /// Where the branches from here begin. Those of the next stop follow them.
    first_branch: usize,
}

/// The state of one request's search, which can be paused.
pub(super) struct Pass<'a> {
    request: &'a Request,
    weights: Unscaled<'a>,
    /// The most that a route may cost to be of interest.
    pub(super) limit: u64,
    /// No route costs less.
    floor: u64,
    /// The demand that the source's own pools do not cover.
    missing_at_source: u64,
    /// The least cost of a feasible walk that repeats an edge, and so is not a route.
    cheapest_repeating_walk: u64,
    uses_frontier: bool,
    uses_transpositions: bool,
    /// The count of steps at which the transposition table is brought in.
    transpositions_from: u64,
    /// The count of steps at which the frontier next grows.
    next_growth: u64,
    /// The count of steps at which the search ends, once the visitor has set one.
    deadline: Option<u64>,
    paused_at: Option<(NodeId, Frame)>,
}

impl Pass<'_> {
    /// Whether the visitor has a route, and only looks for others to choose from.
    pub(super) fn is_choosing(&self) -> bool {
        self.deadline.is_some()
    }
}

pub(super) type Visitor<'v> = dyn FnMut(Found<'_>) -> Next + 'v;

pub(super) struct DepthFirst {
    bound: Bound,
    frontier: Frontier,
    transpositions: TranspositionTable,
    walk: Walk,
    frames: Vec<Frame>,
    /// Only the first `branch_count` wait.
    branches: Vec<Branch>,
    branch_count: usize,
}

impl DepthFirst {
    pub(super) fn new(network: &Network, bound: Bound) -> Self {
        Self {
            bound,
            frontier: Frontier::new(network),
            transpositions: TranspositionTable::default(),
            walk: Walk::new(network),
            frames: Vec::new(),
            branches: Vec::new(),
            branch_count: 0,
        }
    }

    #[inline]
    pub(super) fn start<'a>(&self, request: &'a Request, view: &'a View<'a>) -> Pass<'a> {
        Pass {
            request,
            weights: Unscaled { need: Need::new(request, view.whole), view },
            limit: request.max_cost.0 as u64,
            floor: view.to_target[request.source.index()],
            missing_at_source: 0,
            cheapest_repeating_walk: u64::MAX,
            uses_frontier: false,
            uses_transpositions: false,
            transpositions_from: self.bound.steps_before(STEPS_BEFORE_TRANSPOSITIONS),
            next_growth: self.bound.steps_before(STEPS_BEFORE_FRONTIER),
            deadline: None,
            paused_at: None,
        }
    }

    /// Shows feasible routes to `visitor`, trying edges in order of (lower bound, number). Routes
    /// with a loop that touches nothing new are left out: without the loop they are as good.
    ///
    /// Returns true if it paused because the budget has counted to `pause_at`. The pass must then
    /// be resumed or [abandoned](Self::abandon). It does not pause while the visitor is choosing.
    pub(super) fn resume(
        &mut self,
        pass: &mut Pass<'_>,
        pause_at: u64,
        budget: &mut Budget<'_>,
        visitor: &mut Visitor<'_>,
    ) -> bool {
        while pass.floor <= pass.limit && !pass.request.is_delayed_too_long() {
            let is_exhausted = self.descend(pass, pause_at, budget, visitor);
            if pass.paused_at.is_some() {
                return true;
            }
            self.abandon(pass);
            if !is_exhausted || pass.is_choosing() {
                break;
            }
            (pass.floor, pass.cheapest_repeating_walk) = (pass.cheapest_repeating_walk, u64::MAX);
            (pass.uses_transpositions, pass.transpositions_from) = (false, u64::MAX);
        }
        false
    }

    #[inline]
    pub(super) fn abandon(&mut self, pass: &Pass<'_>) {
        self.frames.clear();
        self.branch_count = 0;
        self.walk.end(pass.request.source);
    }

    /// A paused pass's lower bound on the cost from `node` with `missing` still to gain.
    #[inline]
    pub(super) fn lower_bound(&self, pass: &Pass<'_>, node: NodeId, missing: u64) -> u64 {
        if pass.uses_frontier { self.frontier.bound(node, missing, &pass.weights) } else { 0 }
    }

    /// Returns whether it ran out of branches, rather than being stopped or paused.
    #[inline(always)]
    fn descend(
        &mut self,
        pass: &mut Pass<'_>,
        pause_at: u64,
        budget: &mut Budget<'_>,
        visitor: &mut Visitor<'_>,
    ) -> bool {
        let Unscaled { need, view } = pass.weights;
        let mut is_visited = pass.paused_at.is_some();
        let (mut node, mut at) = pass.paused_at.take().unwrap_or_else(|| {
            self.walk.begin(pass.request.source, view);
            let placed = need.after_all(&self.walk.pools, view);
            pass.missing_at_source = need.demand - placed;
            (pass.request.source, Frame { placed, ..Frame::default() })
        });
        loop {
            if !is_visited && !self.visit(pass, node, at, budget, visitor) {
                return false;
            }
            let next_change = pass.next_growth.min(pass.transpositions_from).min(pause_at);
            if budget.spent() >= next_change && !pass.is_choosing() {
                if budget.spent() >= pause_at && !is_visited {
                    pass.paused_at = Some((node, at));
                    return false;
                }
                self.strengthen_pruning(pass, budget);
            }
            self.branch(pass, node, at);
            let Some(next) = self.advance(pass) else { return true };
            ((node, at), is_visited) = (next, false);
        }
    }

    /// Shows the walk to the visitor if it is a feasible route, and returns whether to go on.
    #[inline(always)]
    fn visit(
        &self,
        pass: &mut Pass<'_>,
        node: NodeId,
        at: Frame,
        budget: &mut Budget<'_>,
        visitor: &mut Visitor<'_>,
    ) -> bool {
        let Unscaled { need, view } = pass.weights;
        let arrived = node == pass.request.target && at.placed == need.demand;
        if arrived && !self.walk.is_route() {
            pass.cheapest_repeating_walk = pass.cheapest_repeating_walk.min(at.cost);
        } else if arrived {
            match visitor(Found { edges: &self.walk.edges, pools: &self.walk.pools }) {
                Next::Cheaper if at.cost > pass.floor => pass.limit = at.cost - 1,
                Next::Any(steps) => {
                    let end = budget.spent().saturating_add(steps);
                    pass.deadline = Some(pass.deadline.map_or(end, |earlier| earlier.min(end)));
                    (pass.uses_transpositions, pass.cheapest_repeating_walk) = (false, u64::MAX);
                }
                Next::Cheaper | Next::Nothing => return false,
            }
        }
        pass.deadline.is_none_or(|deadline| budget.spent() < deadline)
            && budget.spend(view.network.edges_from(node).len())
    }

    /// Starts the transposition table, and starts or grows the frontier bound, if their time has come.
    #[cold]
    fn strengthen_pruning(&mut self, pass: &mut Pass<'_>, budget: &mut Budget<'_>) {
        let (view, missing) = (pass.weights.view, pass.missing_at_source);
        if budget.spent() >= pass.transpositions_from {
            self.transpositions.clear();
            (pass.uses_transpositions, pass.transpositions_from) = (true, u64::MAX);
        }
        if budget.spent() >= pass.next_growth {
            if !std::mem::replace(&mut pass.uses_frontier, true) {
                self.frontier.start(pass.request, view, &pass.weights, missing, pass.limit);
            }
            self.frontier.grow(view, &pass.weights, pass.limit, budget.spent(), budget);
            let is_complete = self.frontier.horizon() > pass.limit;
            pass.next_growth =
                if is_complete { u64::MAX } else { budget.spent() + budget.spent() / 4 };
        }
    }

    #[inline(always)]
    fn placed_after(&self, edge: &Edge, mut placed: u64, pass: &Pass<'_>) -> u64 {
        let Unscaled { need, view } = pass.weights;
        for &pool in edge.pools() {
            if !self.walk.has_touched(pool) {
                placed = need.after(placed, pool, view);
            }
        }
        placed
    }

    /// Stacks the edges that are worth trying from the walk's end. Most are never tried, so they
    /// are gathered without a branch, and not sorted.
    #[inline(always)]
    fn branch(&mut self, pass: &Pass<'_>, node: NodeId, at: Frame) {
        let Unscaled { need, view } = pass.weights;
        let (edges, mut count) = (view.network.edges_from(node), self.branch_count);
        self.frames.push(Frame { first_branch: count, ..at });
        if self.branches.len() < count + edges.len() {
            self.branches.resize(2 * (count + edges.len()), Branch::default());
        }
        for edge in edges {
            let cost = at.cost + edge.cost;
            let mut least = cost.saturating_add(view.to_target[edge.head.index()]);
            let is_usable = (pass.uses_transpositions | !self.walk.has_used(edge.id, view))
                & view.is_open(edge.id);
            if pass.uses_frontier && is_usable && least <= pass.limit {
                let missing = need.demand - self.placed_after(edge, at.placed, pass);
                least = least.max(cost + self.frontier.bound(edge.head, missing, &pass.weights));
            }
            self.branches[count] = Branch { least, edge: edge.id };
            count += usize::from(is_usable & (least <= pass.limit));
        }
        self.branch_count = count;
    }

    /// Takes the best branch of the last stop that has one worth trying.
    #[inline(always)]
    fn next_branch(&mut self, limit: u64) -> Option<(Frame, EdgeId)> {
        loop {
            let frame = *self.frames.last()?;
            let waiting = &mut self.branches[frame.first_branch..self.branch_count];
            let (mut best, mut best_key) = (0, u128::MAX);
            for (at, branch) in waiting.iter().enumerate() {
                let key = u128::from(branch.least) << 64 | u128::from(branch.edge.0);
                (best, best_key) =
                    (select_unpredictable(key < best_key, at, best), key.min(best_key));
            }
            if (best_key >> 64) as u64 <= limit {
                waiting[best] = waiting[waiting.len() - 1];
                self.branch_count -= 1;
                return Some((frame, EdgeId(best_key as u32)));
            }
            self.branch_count = frame.first_branch;
            self.frames.pop();
        }
    }

    /// Moves the walk along the next branch that is still worth it.
    #[inline(always)]
    fn advance(&mut self, pass: &Pass<'_>) -> Option<(NodeId, Frame)> {
        let view = pass.weights.view;
        loop {
            let (from, edge) = self.next_branch(pass.limit.min(pass.cheapest_repeating_walk))?;
            self.walk.retreat_to(self.frames.len() - 1);
            let edge = view.network.edge(edge);
            let (cost, placed) =
                (from.cost + edge.cost, self.placed_after(edge, from.placed, pass));
            if !self.walk.advance(edge, view) {
                continue;
            }
            // At equal cost a route ranks before a walk that repeats an edge.
            let rank = 2 * cost + u64::from(!self.walk.is_route());
            let is_worth_it = match pass.uses_transpositions {
                true => self.transpositions.improves(edge.head, &self.walk.pools, placed, rank),
                false => self.walk.is_route(),
            };
            if is_worth_it {
                return Some((edge.head, Frame { cost, placed, first_branch: 0 }));
            }
        }
    }
}
