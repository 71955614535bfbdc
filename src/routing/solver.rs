//! The one entry to the exact searches, which picks among them. `exact`, `priced`, `selective`, the
//! audit and blame all use it.
//!
//! | Method | When |
//! |---|---|
//! | [`PairCache`] | The cheapest route is wanted, and the cached routes of the pair settle it without a tie |
//! | [`DepthFirst`] | Otherwise, and nearly always that is all |
//! | [`ChainSearch`] | Takes over a long search for whole functions |
//! | [`Orienteering`] | Alternates with a long search for a split demand, if one route is wanted |
//!
//! The last two search over states. They pay on a nearly full network under a loose bound, where
//! countless routes differ only in how they cross its full part.

use super::chain::ChainSearch;
use super::critical_set::SearchResult;
use super::depth_first::{DepthFirst, Pass, Visitor};
use super::orienteering::Orienteering;
use super::pair_cache::{PairCache, PairLookup, PairRoutes};
use super::{Bound, Budget, Found, Next};
use crate::model::{Decision, EdgeId, Network, Request, View};

/// A pair's routes are cached once its searches have taken about as long as enumerating them does.
const STEPS_BEFORE_CACHING: u64 = 1500;
const STEPS_BEFORE_CHAIN_SEARCH: u64 = 2000;
/// Preparing the orienteering search takes about this long.
const STEPS_BEFORE_ORIENTEERING: u64 = 15_000;
/// The steps of each of its turns, and of the depth-first search between them.
const ORIENTEERING_TURN: u64 = 8000;
const DEPTH_FIRST_TURN: u64 = 2000;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feasibility {
    Feasible,
    Infeasible,
    /// The budget ran out first.
    Unknown,
}

/// Where one request's search over states stands.
struct Turns {
    /// The count of steps at which it has its next turn, or at which the route that it found is
    /// accepted.
    next: u64,
    has_begun: bool,
    has_route: bool,
}

pub(crate) struct Solver {
    bound: Bound,
    cache: Option<Box<PairCache>>,
    steps_before_caching: u64,
    depth_first: DepthFirst,
    /// Each is made when first needed.
    chain_search: Option<Box<ChainSearch>>,
    orienteering: Option<Box<Orienteering>>,
    steps_before_settling: u64,
    best: Vec<EdgeId>,
}

impl Solver {
    pub(crate) fn new(network: &Network, bound: Bound) -> Self {
        Self {
            bound,
            cache: None,
            steps_before_caching: STEPS_BEFORE_CACHING,
            depth_first: DepthFirst::new(network, bound),
            chain_search: None,
            orienteering: None,
            steps_before_settling: 0,
            best: Vec::new(),
        }
    }

    /// For a caller that asks for the [`cheapest`](Self::cheapest) route request after request.
    pub(crate) fn with_cache(self, network: &Network) -> Self {
        Self { cache: Some(PairCache::new(network).into()), ..self }
    }

    /// Like [`with_cache`](Self::with_cache), for a caller that also reads the [`cached`](Self::cached) routes.
    pub(super) fn with_eager_cache(network: &Network) -> Self {
        let mut solver = Self::new(network, Bound::Auto).with_cache(network);
        if solver.cache.as_ref().is_some_and(|cache| cache.holds_every_pair()) {
            solver.steps_before_caching = 0;
        }
        solver
    }

    /// For a visitor that chooses among routes. The chain search gives only the cheapest, so that
    /// is taken only if the depth-first search has found none after so many more steps.
    pub(crate) fn settling_after(self, steps: u64) -> Self {
        Self { steps_before_settling: steps, ..self }
    }

    /// The cheapest feasible route. The cache answers only where no tie is to be broken, so it changes no answer.
    #[inline]
    pub(crate) fn cheapest(
        &mut self,
        request: &Request,
        view: &View<'_>,
        steps: u64,
    ) -> Decision<'_> {
        if let Some(cache) = &mut self.cache
            && let Some(entry) = cache.entry(request, view, self.steps_before_caching)
        {
            match entry.read(request, view) {
                PairLookup::Cheapest(at) => {
                    entry.copy_edges(at, &mut self.best);
                    return Decision::Route(&self.best);
                }
                PairLookup::NoRoute => return Decision::Refuse,
                PairLookup::Unsettled => {}
            }
        }
        let (mut budget, mut found) = (Budget::new(steps, view), false);
        let mut best = std::mem::take(&mut self.best);
        self.find(request, view, &mut budget, |route| {
            found = true;
            route.clone_into(&mut best);
            Next::Cheaper
        });
        self.best = best;
        if let Some(cache) = &mut self.cache {
            cache.charge(request, view, budget.spent());
        }
        budget.conclude(found.then_some(&self.best))
    }

    /// The routes of the request's pair, if the cache holds every pair. Only then are they the
    /// same whatever was asked before.
    #[inline]
    pub(super) fn cached(&mut self, request: &Request, view: &View<'_>) -> Option<PairRoutes<'_>> {
        self.cache.as_mut().filter(|cache| cache.holds_every_pair())?.entry(request, view, 0)
    }

    /// Whether any route is feasible, and the steps that it took to tell.
    pub(crate) fn feasibility(
        &mut self,
        request: &Request,
        view: &View<'_>,
        steps: u64,
    ) -> (Feasibility, u64) {
        let (mut budget, mut found) = (Budget::new(steps, view), false);
        self.find(request, view, &mut budget, |_| {
            found = true;
            Next::Nothing
        });
        let feasibility = match (found, budget.is_spent()) {
            (true, _) => Feasibility::Feasible,
            (false, false) => Feasibility::Infeasible,
            (false, true) => Feasibility::Unknown,
        };
        (feasibility, budget.spent())
    }

    /// Shows feasible routes to `visitor`, which says what to look for next.
    pub(crate) fn explore(
        &mut self,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
        mut visitor: impl FnMut(Found<'_>) -> Next,
    ) {
        self.search(request, view, u64::MAX, budget, &mut visitor);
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
        let orienteering_from = self.bound.steps_before(STEPS_BEFORE_ORIENTEERING);
        self.search(request, view, orienteering_from, budget, &mut |route| visitor(route.edges));
    }

    fn search(
        &mut self,
        request: &Request,
        view: &View<'_>,
        orienteering_from: u64,
        budget: &mut Budget<'_>,
        visitor: &mut Visitor<'_>,
    ) {
        let next = match view.whole {
            true => self.bound.steps_before(STEPS_BEFORE_CHAIN_SEARCH),
            false => orienteering_from,
        };
        let mut turns = Turns { next, has_begun: false, has_route: false };
        let mut pass = self.depth_first.start(request, view);
        while self.depth_first.resume(&mut pass, turns.next, budget, visitor) {
            let is_over = match view.whole {
                true => self.search_chain(request, view, pass.limit, &mut turns, budget),
                false => self.search_orienteering(request, view, &pass, &mut turns, budget),
            };
            if is_over {
                self.depth_first.abandon(&pass);
                break;
            }
        }
        if turns.has_route && !pass.is_choosing() {
            // Only `find` starts the orienteering search, and its visitor needs no pools.
            let found = match view.whole {
                true => self.chain_search.as_ref().map(|search| search.found()),
                false => self
                    .orienteering
                    .as_ref()
                    .map(|search| Found { edges: search.route(), pools: &[] }),
            };
            found.map(visitor);
        }
    }

    /// Gives the chain search its turn, and returns whether the depth-first search can end.
    fn search_chain(
        &mut self,
        request: &Request,
        view: &View<'_>,
        limit: u64,
        turns: &mut Turns,
        budget: &mut Budget<'_>,
    ) -> bool {
        if turns.has_route {
            return true;
        }
        let mut side_budget = budget.rest();
        let search = self.chain_search.get_or_insert_with(|| ChainSearch::new(view.network).into());
        match search.cheapest(request, view, limit, &mut side_budget) {
            SearchResult::NoRoute => true,
            SearchResult::Found => {
                turns.next = budget.spent().saturating_add(self.steps_before_settling);
                turns.has_route = true;
                self.steps_before_settling == 0
            }
            SearchResult::GaveUp => {
                turns.next = u64::MAX;
                !budget.spend(side_budget.spent() as usize)
            }
        }
    }

    /// The same for the orienteering search.
    fn search_orienteering(
        &mut self,
        request: &Request,
        view: &View<'_>,
        pass: &Pass<'_>,
        turns: &mut Turns,
        budget: &mut Budget<'_>,
    ) -> bool {
        let search =
            self.orienteering.get_or_insert_with(|| Orienteering::new(view.network).into());
        let can_go_on = std::mem::replace(&mut turns.has_begun, true)
            || search.start(request, view, pass.limit, budget);
        let bound = |node, missing| self.depth_first.lower_bound(pass, node, missing);
        let until = budget.spent() + ORIENTEERING_TURN;
        let result = match can_go_on {
            true => search.resume(request, view, pass.limit, bound, until, budget),
            false => Some(SearchResult::GaveUp),
        };
        turns.next = if result.is_none() { budget.spent() + DEPTH_FIRST_TURN } else { u64::MAX };
        turns.has_route = result == Some(SearchResult::Found);
        matches!(result, Some(SearchResult::Found | SearchResult::NoRoute))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::routing::fixture::Fixture;

    fn cheapest<'a, const STEPS: u64>(
        solver: &'a mut Solver,
        request: &Request,
        view: &View<'_>,
    ) -> Decision<'a> {
        solver.cheapest(request, view, STEPS)
    }

    #[test]
    fn the_cache_answers_most_requests_without_a_search() {
        let mut grid = Fixture::new();
        let [mut plain, cached] = [(); 2].map(|()| Solver::new(&grid.network, Bound::Auto));
        let mut cached = cached.with_cache(&grid.network);
        let unlimited = cheapest::<{ u64::MAX }>;
        grid.warm_up(&mut cached, unlimited);
        let share = grid.share_answered((&mut cached, cheapest::<0>), (&mut plain, unlimited));
        assert!(share > 0.8, "{share}");
    }

    #[test]
    fn an_eager_cache_has_a_pair_s_routes_at_once() {
        let mut grid = Fixture::new();
        let mut eager = Solver::with_eager_cache(&grid.network);
        grid.draw(10, |request, view| assert!(eager.cached(request, view).is_some()));
    }
}
