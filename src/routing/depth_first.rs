//! A depth-first search over the feasible routes of a request, without rounding.
//!
//! A long search skips every situation (a node and a set of pools) that it has met more cheaply.
//! That is sound only if walks may repeat edges, so from then on it allows them to. Nearly always
//! the best walk repeats no edge, or no walk is feasible. Otherwise it searches again without the
//! memo, over routes only.
//!
//! A search for whole functions that runs long hands over to [`ChainSearch`]. One for a split demand
//! takes turns with [`Orienteering`], if a single route is wanted.

mod walk;

use std::hint::select_unpredictable;

use self::walk::Walk;
use super::chain::ChainSearch;
use super::critical_set::SearchResult;
use super::frontier::{Frontier, Weights};
use super::orienteering::Orienteering;
use super::transposition_table::TranspositionTable;
use super::{Bound, Budget, Need};
use crate::model::{Edge, EdgeId, Network, NodeId, PoolId, Request, View};

/// Steps before the frontier bound is brought in, and before the memo. Most searches end sooner.
const STEPS_BEFORE_FRONTIER: u64 = 600;
const STEPS_BEFORE_TRANSPOSITIONS: u64 = 5000;
/// Steps before a search for whole functions hands over.
const STEPS_BEFORE_CHAIN_SEARCH: u64 = 2000;
/// Steps before the orienteering search has its first turn. Its preparation takes about as long.
const STEPS_BEFORE_ORIENTEERING: u64 = 15_000;
/// The steps of each of its turns, and of this search between them.
const ORIENTEERING_TURN: u64 = 8000;
const OWN_TURN: u64 = 2000;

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

/// Where the walk stands, or stood on its way.
#[derive(Clone, Copy, Default)]
struct Stop {
    cost: u64,
    /// How much of the demand is placed.
    placed: u64,
    /// Where the branches from here begin. Those of the next stop follow them.
    first_branch: usize,
}

/// One descent from the source.
struct Pass<'a> {
    request: &'a Request,
    weights: Unscaled<'a>,
    /// The most that a route may cost to be of interest.
    limit: u64,
    /// No route costs less.
    floor: u64,
    /// The least cost of a feasible walk that repeats an edge, and so is not a route.
    cheapest_repeating_walk: u64,
    uses_frontier: bool,
    uses_transpositions: bool,
    /// The count of steps at which the memo is brought in.
    transpositions_from: u64,
    /// The count of steps at which the frontier next grows.
    next_growth: u64,
    /// The count of steps at which the search ends, once the visitor has set one.
    deadline: Option<u64>,
    /// The count of steps at which a search by states is next asked, or its route is settled for.
    states_from: u64,
    has_route_by_states: bool,
    has_begun_orienteering: bool,
}

pub(crate) struct DepthFirst {
    frontier: Frontier,
    transpositions: TranspositionTable,
    walk: Walk,
    stops: Vec<Stop>,
    /// Only the first `branch_count` wait.
    branches: Vec<Branch>,
    branch_count: usize,
    steps_before_frontier: u64,
    steps_before_transpositions: u64,
    steps_before_chain_search: u64,
    steps_before_orienteering: u64,
    /// How long it goes on after the chain search has found a route, to find one of its own.
    steps_before_settling: u64,
    /// Each is made when first needed.
    chain_search: Option<Box<ChainSearch>>,
    orienteering: Option<Box<Orienteering>>,
}

impl DepthFirst {
    pub(crate) fn new(network: &Network, bound: Bound) -> Self {
        let steps_before = |usual| match bound {
            Bound::Auto => usual,
            Bound::Distance => u64::MAX,
            Bound::Frontier => 0,
        };
        Self {
            frontier: Frontier::new(network),
            transpositions: TranspositionTable::default(),
            walk: Walk::new(network),
            stops: Vec::new(),
            branches: Vec::new(),
            branch_count: 0,
            steps_before_frontier: steps_before(STEPS_BEFORE_FRONTIER),
            steps_before_transpositions: steps_before(STEPS_BEFORE_TRANSPOSITIONS),
            steps_before_chain_search: steps_before(STEPS_BEFORE_CHAIN_SEARCH),
            steps_before_orienteering: steps_before(STEPS_BEFORE_ORIENTEERING),
            steps_before_settling: 0,
            chain_search: None,
            orienteering: None,
        }
    }

    /// For a visitor that chooses among routes. The chain search gives only the cheapest, so this
    /// one takes that only if it has found none of its own after so many more steps.
    pub(crate) fn settling_after(self, steps: u64) -> Self {
        Self { steps_before_settling: steps, ..self }
    }

    /// Shows feasible routes to `visitor`, trying edges in order of (lower bound, number). Routes
    /// with a loop that touches nothing new are left out: without the loop they are as good.
    pub(crate) fn explore(
        &mut self,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
        mut visitor: impl FnMut(Found<'_>) -> Next,
    ) {
        let states_from = if view.whole { self.steps_before_chain_search } else { u64::MAX };
        if self.search(request, view, states_from, budget, &mut visitor)
            && let Some(chain_search) = &self.chain_search
        {
            visitor(chain_search.found());
        }
    }

    /// Like [`explore`](Self::explore), for a visitor that wants the cheapest route or any, and no
    /// choice of them. That is far faster on a nearly full network under a loose bound.
    pub(crate) fn find(
        &mut self,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
        mut visitor: impl FnMut(&[EdgeId]) -> Next,
    ) {
        let states_from = match view.whole {
            true => self.steps_before_chain_search,
            false => self.steps_before_orienteering,
        };
        if self.search(request, view, states_from, budget, &mut |route| visitor(route.edges)) {
            let route = match view.whole {
                true => self.chain_search.as_ref().map(|search| search.found().edges),
                false => self.orienteering.as_ref().map(|search| search.route()),
            };
            route.map(visitor);
        }
    }

    /// Returns whether a search by states holds a route that the visitor is still to be shown.
    #[inline(always)]
    fn search(
        &mut self,
        request: &Request,
        view: &View<'_>,
        states_from: u64,
        budget: &mut Budget<'_>,
        visitor: &mut impl FnMut(Found<'_>) -> Next,
    ) -> bool {
        let mut pass = Pass {
            request,
            weights: Unscaled { need: Need::new(request, view.whole), view },
            limit: request.max_cost.0 as u64,
            floor: view.to_target[request.source.index()],
            cheapest_repeating_walk: u64::MAX,
            uses_frontier: false,
            uses_transpositions: false,
            transpositions_from: self.steps_before_transpositions,
            next_growth: self.steps_before_frontier,
            deadline: None,
            states_from,
            has_route_by_states: false,
            has_begun_orienteering: false,
        };
        while pass.floor <= pass.limit && !request.is_delayed_too_long() {
            self.walk.begin(request.source, view);
            let exhausted = self.descend(&mut pass, budget, visitor);
            self.stops.clear();
            self.branch_count = 0;
            self.walk.end(request.source);
            if !exhausted || pass.deadline.is_some() {
                break;
            }
            (pass.floor, pass.cheapest_repeating_walk) = (pass.cheapest_repeating_walk, u64::MAX);
            (pass.uses_transpositions, pass.transpositions_from) = (false, u64::MAX);
        }
        pass.has_route_by_states && pass.deadline.is_none()
    }

    /// Returns whether it ran out of branches, rather than being stopped.
    fn descend(
        &mut self,
        pass: &mut Pass<'_>,
        budget: &mut Budget<'_>,
        visitor: &mut impl FnMut(Found<'_>) -> Next,
    ) -> bool {
        let Unscaled { need, view } = pass.weights;
        let first_placed = need.after_all(&self.walk.pools, view);
        let (mut node, mut at) =
            (pass.request.source, Stop { placed: first_placed, ..Stop::default() });
        loop {
            let arrived = node == pass.request.target && at.placed == need.demand;
            if arrived && !self.walk.is_route() {
                pass.cheapest_repeating_walk = pass.cheapest_repeating_walk.min(at.cost);
            } else if arrived {
                match visitor(Found { edges: &self.walk.edges, pools: &self.walk.pools }) {
                    Next::Cheaper if at.cost > pass.floor => pass.limit = at.cost - 1,
                    Next::Any(steps) => {
                        let end = budget.spent().saturating_add(steps);
                        pass.deadline = Some(pass.deadline.map_or(end, |earlier| earlier.min(end)));
                        (pass.uses_transpositions, pass.cheapest_repeating_walk) =
                            (false, u64::MAX);
                    }
                    Next::Cheaper | Next::Nothing => return false,
                }
            }
            if pass.deadline.is_some_and(|deadline| budget.spent() >= deadline)
                || !budget.spend(view.network.edges_from(node).len())
            {
                return false;
            }
            let next_change = pass.next_growth.min(pass.transpositions_from).min(pass.states_from);
            if budget.spent() >= next_change && pass.deadline.is_none() {
                if budget.spent() >= pass.states_from && self.hand_over(pass, budget) {
                    return false;
                }
                self.strengthen_pruning(pass, need.demand - first_placed, budget);
            }
            self.branch(pass, node, at);
            let Some(next) = self.advance(pass) else { return true };
            (node, at) = next;
        }
    }

    /// Returns whether a search by states has made any further descent needless.
    #[cold]
    fn hand_over(&mut self, pass: &mut Pass<'_>, budget: &mut Budget<'_>) -> bool {
        match pass.weights.view.whole {
            true => self.ask_chain_search(pass, budget),
            false => self.give_orienteering_a_turn(pass, budget),
        }
    }

    fn give_orienteering_a_turn(&mut self, pass: &mut Pass<'_>, budget: &mut Budget<'_>) -> bool {
        let (request, view) = (pass.request, pass.weights.view);
        let search =
            self.orienteering.get_or_insert_with(|| Orienteering::new(view.network).into());
        let can_go_on = std::mem::replace(&mut pass.has_begun_orienteering, true)
            || search.start(request, view, pass.limit, budget);
        let bound = |node, missing| match pass.uses_frontier {
            true => self.frontier.bound(node, missing, &pass.weights),
            false => 0,
        };
        let until = budget.spent() + ORIENTEERING_TURN;
        let result = match can_go_on {
            true => search.resume(request, view, pass.limit, bound, until, budget),
            false => Some(SearchResult::GaveUp),
        };
        pass.states_from = if result.is_none() { budget.spent() + OWN_TURN } else { u64::MAX };
        pass.has_route_by_states = result == Some(SearchResult::Found);
        matches!(result, Some(SearchResult::Found | SearchResult::NoRoute))
    }

    fn ask_chain_search(&mut self, pass: &mut Pass<'_>, budget: &mut Budget<'_>) -> bool {
        if pass.has_route_by_states {
            return true;
        }
        let (view, mut side_budget) = (pass.weights.view, budget.rest());
        let chain_search =
            self.chain_search.get_or_insert_with(|| ChainSearch::new(view.network).into());
        match chain_search.cheapest(pass.request, view, pass.limit, &mut side_budget) {
            SearchResult::NoRoute => true,
            SearchResult::Found => {
                pass.states_from = budget.spent().saturating_add(self.steps_before_settling);
                pass.has_route_by_states = true;
                self.steps_before_settling == 0
            }
            SearchResult::GaveUp => {
                pass.states_from = u64::MAX;
                !budget.spend(side_budget.spent() as usize)
            }
        }
    }

    /// Starts the memo, and starts or grows the frontier bound, if their time has come.
    #[cold]
    fn strengthen_pruning(&mut self, pass: &mut Pass<'_>, missing: u64, budget: &mut Budget<'_>) {
        let view = pass.weights.view;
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
    fn branch(&mut self, pass: &Pass<'_>, node: NodeId, at: Stop) {
        let Unscaled { need, view } = pass.weights;
        let (edges, mut count) = (view.network.edges_from(node), self.branch_count);
        self.stops.push(Stop { first_branch: count, ..at });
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
    fn next_branch(&mut self, limit: u64) -> Option<(Stop, EdgeId)> {
        loop {
            let stop = *self.stops.last()?;
            let waiting = &mut self.branches[stop.first_branch..self.branch_count];
            let (mut best, mut best_key) = (0, u128::MAX);
            for (at, branch) in waiting.iter().enumerate() {
                let key = u128::from(branch.least) << 64 | u128::from(branch.edge.0);
                (best, best_key) =
                    (select_unpredictable(key < best_key, at, best), key.min(best_key));
            }
            if (best_key >> 64) as u64 <= limit {
                waiting[best] = waiting[waiting.len() - 1];
                self.branch_count -= 1;
                return Some((stop, EdgeId(best_key as u32)));
            }
            self.branch_count = stop.first_branch;
            self.stops.pop();
        }
    }

    /// Moves the walk along the next branch that is still worth it.
    #[inline(always)]
    fn advance(&mut self, pass: &Pass<'_>) -> Option<(NodeId, Stop)> {
        let view = pass.weights.view;
        loop {
            let (from, edge) = self.next_branch(pass.limit.min(pass.cheapest_repeating_walk))?;
            self.walk.retreat_to(self.stops.len() - 1);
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
                return Some((edge.head, Stop { cost, placed, first_branch: 0 }));
            }
        }
    }
}
