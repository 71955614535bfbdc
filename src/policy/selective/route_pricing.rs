//! Route pricing: the route and allocation that cost a request least at given shadow prices.

use super::allocation::Allocator;
use super::constraint::Constraint;
use super::shadow_prices::ShadowPrices;
use crate::model::{Decision, EdgeId, Network, PoolId, Request, Resource, RouteCheck, View};
use crate::routing::{Bound, Budget, Found, LeastPricePath, Next, Solver};

/// The search steps allowed for finding the first candidate route.
const STEPS_FOR_A_FIRST_ROUTE: u64 = 1000;
/// The steps spent on the idle network's routes after the first, and the most spent on them in all.
const STEPS_FOR_ALTERNATIVES: u64 = 200;
const BUDGET_FOR_ALTERNATIVES: u64 = 2000;

/// The cheapest route so far.
struct Best {
    price: Option<f64>,
    edges: Vec<EdgeId>,
    takes: Vec<(PoolId, Resource)>,
    placement: Vec<PoolId>,
    allocator: Allocator,
}

impl Best {
    #[inline]
    fn consider_edges(
        &mut self,
        edges: &[EdgeId],
        check: &mut RouteCheck,
        prices: &mut ShadowPrices<'_>,
    ) {
        if check.follow(prices.view.network, prices.request, edges).is_ok() {
            self.consider(Found { edges, pools: &check.pools }, prices);
        }
    }

    fn consider(&mut self, route: Found<'_>, prices: &mut ShadowPrices<'_>) {
        let (links, least) = (prices.of_links(route.edges), self.price);
        let is_less = |price: f64| least.is_none_or(|least| price < least);
        if is_less(links)
            && let Some(pool_price) = self.allocator.cheapest(route.pools, None, prices)
            && is_less(links + pool_price)
        {
            self.price = Some(links + pool_price);
            route.edges.clone_into(&mut self.edges);
            std::mem::swap(&mut self.takes, &mut self.allocator.takes);
            std::mem::swap(&mut self.placement, &mut self.allocator.placement);
        }
    }
}

/// Prices the routes of one request after another, and keeps the cheapest.
pub(super) struct RoutePricing {
    best: Best,
    check: RouteCheck,
    least_price: LeastPricePath,
    search: Solver,
}

impl RoutePricing {
    pub(super) fn new(network: &Network) -> Self {
        let (edges, takes, placement) = Default::default();
        Self {
            best: Best { price: None, edges, takes, placement, allocator: Allocator::new(network) },
            check: RouteCheck::new(network),
            least_price: LeastPricePath::new(network),
            search: Solver::new(network, Bound::Auto),
        }
    }

    #[inline]
    pub(super) fn start(&mut self, request: &Request, view: &View<'_>) {
        self.best.price = None;
        self.best.allocator.start(request, view);
    }

    /// The price of the cheapest route so far.
    #[inline]
    pub(super) fn least(&self) -> Option<f64> {
        self.best.price
    }

    /// Keeps the route if the request fits on it for less than the best so far. Its edges must be
    /// open, and its cost within the bound.
    #[inline]
    pub(super) fn consider(&mut self, edges: &[EdgeId], prices: &mut ShadowPrices<'_>) {
        self.best.consider_edges(edges, &mut self.check, prices);
    }

    /// Considers the route with the cheapest bandwidth, and those that a depth-first search meets
    /// in `examine` steps after its first. If there are none, it goes on as [`find_any`](Self::find_any).
    pub(super) fn search_routes(
        &mut self,
        examine: u64,
        prices: &mut ShadowPrices<'_>,
        budget: &mut Budget<'_>,
    ) {
        let (Self { best, least_price, search, .. }, request, view) =
            (&mut *self, prices.request, prices.view);
        if view.limits_bandwidth()
            && let Some(route) = least_price.find(request, view, |edge| prices.of_edge(edge))
        {
            best.consider(route, prices);
        }
        let mut short = budget.rest().at_most(STEPS_FOR_A_FIRST_ROUTE.saturating_add(examine));
        search.explore(request, view, &mut short, |route| {
            best.consider(route, prices);
            Next::Any(examine)
        });
        if best.price.is_none() && short.is_spent() {
            self.find_any(prices, budget);
        }
    }

    /// Considers one feasible route, if the search of `exact` finds any.
    pub(super) fn find_any(&mut self, prices: &mut ShadowPrices<'_>, budget: &mut Budget<'_>) {
        let Self { best, check, search, .. } = self;
        search.find(prices.request, prices.view, budget, |edges| {
            best.consider_edges(edges, check, prices);
            Next::Nothing
        });
    }

    /// Calls `evaluate` with the cheapest route, and with some routes of the idle network. `evaluate`
    /// gets the allocator too, which has already priced many of their pools.
    pub(super) fn for_each_alternative(
        &mut self,
        prices: &mut ShadowPrices<'_>,
        mut evaluate: impl FnMut(Found<'_>, &mut Allocator, &mut ShadowPrices<'_>),
    ) {
        let Self { best: Best { price, edges, allocator, .. }, check, least_price, search } = self;
        let (request, view) = (prices.request, prices.view);
        if price.is_some() && check.follow(view.network, request, edges).is_ok() {
            evaluate(Found { edges, pools: &check.pools }, allocator, prices);
        }
        if view.limits_bandwidth()
            && let Some(route) =
                least_price.find(request, &View { bandwidth_demand: 0, ..*view }, |edge| {
                    prices.of_edge(edge)
                })
        {
            evaluate(route, allocator, prices);
        }
        let idle = View { bandwidth_demand: 0, ..view.with_idle_pools() };
        search.explore(request, &idle, &mut Budget::new(BUDGET_FOR_ALTERNATIVES, view), |route| {
            evaluate(route, allocator, prices);
            Next::Any(STEPS_FOR_ALTERNATIVES)
        });
    }

    /// The decision that admits the request on the cheapest route, or says why there is none.
    #[inline]
    pub(super) fn decision(&self, budget: &Budget<'_>) -> Decision<'_> {
        let Best { price, edges, takes, placement, .. } = &self.best;
        match price {
            Some(_) if !placement.is_empty() => Decision::Place(edges, placement),
            Some(_) if !takes.is_empty() => Decision::Allocate(edges, takes),
            _ => budget.conclude(price.map(|_| &edges[..])),
        }
    }

    /// Calls `take` with each constraint that the cheapest route uses, and the amount.
    #[inline]
    pub(super) fn for_each_take(&self, view: &View<'_>, mut take: impl FnMut(Constraint, u128)) {
        let Best { edges, takes, placement, allocator, .. } = &self.best;
        for &(pool, amount) in takes {
            take(Constraint::Pool(pool, 0), amount.0);
        }
        let mut pieces = &allocator.pieces[..];
        for run in placement.chunk_by(|a, b| a == b) {
            let functions = pieces.split_off(..run.len()).unwrap_or_default();
            for (resource, constraint) in Constraint::of_pool(run[0], view.network).enumerate() {
                take(
                    constraint,
                    functions.iter().map(|function| function.need_of(resource).0).sum(),
                );
            }
        }
        if view.limits_bandwidth() {
            let links = edges.iter().filter_map(|&edge| Constraint::of_edge(edge, view.network));
            links.for_each(|link| take(link, view.bandwidth_demand.into()));
        }
    }
}
