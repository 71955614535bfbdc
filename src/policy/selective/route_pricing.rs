//! The route, and the draw on its pools, that cost a request least at given prices.

use super::allocation::Draws;
use super::constraint::Stock;
use super::shadow_prices::Tolls;
use crate::model::{Decision, EdgeId, Network, PoolId, Request, Resource, RouteCheck, View};
use crate::routing::{Bound, Budget, Bypass, DepthFirst, Found, Next};

/// How long the search for a choice of routes may take to find its first.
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
    draws: Draws,
}

impl Best {
    #[inline]
    fn consider_edges(&mut self, edges: &[EdgeId], check: &mut RouteCheck, tolls: &mut Tolls<'_>) {
        if check.follow(tolls.view.network, tolls.request, edges).is_ok() {
            self.consider(Found { edges, pools: &check.pools }, tolls);
        }
    }

    fn consider(&mut self, route: Found<'_>, tolls: &mut Tolls<'_>) {
        let (links, least) = (tolls.of_links(route.edges), self.price);
        let is_less = |price: f64| least.is_none_or(|least| price < least);
        if is_less(links)
            && let Some(draw) = self.draws.cheapest(route.pools, None, tolls)
            && is_less(links + draw)
        {
            self.price = Some(links + draw);
            route.edges.clone_into(&mut self.edges);
            std::mem::swap(&mut self.takes, &mut self.draws.takes);
            std::mem::swap(&mut self.placement, &mut self.draws.placement);
        }
    }
}

/// Prices the routes of one request after another, and keeps the cheapest.
pub(super) struct Quotes {
    best: Best,
    check: RouteCheck,
    bypass: Bypass,
    search: DepthFirst,
}

impl Quotes {
    pub(super) fn new(network: &Network) -> Self {
        let (edges, takes, placement) = Default::default();
        Self {
            best: Best { price: None, edges, takes, placement, draws: Draws::new(network) },
            check: RouteCheck::new(network),
            bypass: Bypass::new(network),
            search: DepthFirst::new(network, Bound::Auto),
        }
    }

    #[inline]
    pub(super) fn start(&mut self, request: &Request, view: &View<'_>) {
        self.best.price = None;
        self.best.draws.start(request, view);
    }

    /// The price of the cheapest route so far.
    #[inline]
    pub(super) fn least(&self) -> Option<f64> {
        self.best.price
    }

    /// Keeps an open route within the bound, if the request fits on it for less.
    #[inline]
    pub(super) fn consider(&mut self, edges: &[EdgeId], tolls: &mut Tolls<'_>) {
        self.best.consider_edges(edges, &mut self.check, tolls);
    }

    /// Considers the route with the cheapest bandwidth, and those that a depth-first search meets
    /// in `examine` steps after its first. If there are none, it goes on as [`find_any`](Self::find_any).
    pub(super) fn shop_around(
        &mut self,
        examine: u64,
        tolls: &mut Tolls<'_>,
        budget: &mut Budget<'_>,
    ) {
        let (Self { best, bypass, search, .. }, request, view) =
            (&mut *self, tolls.request, tolls.view);
        if view.limits_bandwidth()
            && let Some(route) = bypass.find(request, view, |edge| tolls.of_edge(edge))
        {
            best.consider(route, tolls);
        }
        let mut short = budget.rest().at_most(STEPS_FOR_A_FIRST_ROUTE.saturating_add(examine));
        search.explore(request, view, &mut short, |route| {
            best.consider(route, tolls);
            Next::Any(examine)
        });
        if best.price.is_none() && short.is_spent() {
            self.find_any(tolls, budget);
        }
    }

    /// Considers one feasible route, if the search of `exact` finds any.
    pub(super) fn find_any(&mut self, tolls: &mut Tolls<'_>, budget: &mut Budget<'_>) {
        let Self { best, check, search, .. } = self;
        search.find(tolls.request, tolls.view, budget, |edges| {
            best.consider_edges(edges, check, tolls);
            Next::Nothing
        });
    }

    /// Shows `weigh` the cheapest route, and some that the idle network would offer. It lends the
    /// draws, which have priced many of their pools already.
    pub(super) fn for_each_alternative(
        &mut self,
        tolls: &mut Tolls<'_>,
        mut weigh: impl FnMut(Found<'_>, &mut Draws, &mut Tolls<'_>),
    ) {
        let Self { best: Best { price, edges, draws, .. }, check, bypass, search } = self;
        let (request, view) = (tolls.request, tolls.view);
        if price.is_some() && check.follow(view.network, request, edges).is_ok() {
            weigh(Found { edges, pools: &check.pools }, draws, tolls);
        }
        if view.limits_bandwidth()
            && let Some(route) =
                bypass.find(request, &View { wanted: 0, ..*view }, |edge| tolls.of_edge(edge))
        {
            weigh(route, draws, tolls);
        }
        let idle = View { wanted: 0, ..view.with_idle_pools() };
        search.explore(request, &idle, &mut Budget::new(BUDGET_FOR_ALTERNATIVES, view), |route| {
            weigh(route, draws, tolls);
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

    /// Shows `take` each stock that the cheapest route draws on, with the amount.
    #[inline]
    pub(super) fn for_each_take(&self, view: &View<'_>, mut take: impl FnMut(Stock, u128)) {
        let Best { edges, takes, placement, draws, .. } = &self.best;
        for &(pool, amount) in takes {
            take(Stock::Pool(pool, 0), amount.0);
        }
        let mut pieces = &draws.pieces[..];
        for run in placement.chunk_by(|a, b| a == b) {
            let functions = pieces.split_off(..run.len()).unwrap_or_default();
            for (resource, stock) in Stock::of_pool(run[0], view.network).enumerate() {
                take(stock, functions.iter().map(|function| function.need_of(resource).0).sum());
            }
        }
        if view.limits_bandwidth() {
            let links = edges.iter().filter_map(|&edge| Stock::of_edge(edge, view.network));
            links.for_each(|link| take(link, view.wanted.into()));
        }
    }
}
