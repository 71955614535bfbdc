//! The least change to a rejected request that would have let it fit the network as it was.

use crate::model::{Bandwidth, Cost, Direction, EdgeId, Quantity, Ratio, Request, Resource, View};
use crate::routing::{Bound, Budget, Distances, Next, Solver};

/// The steps of each search, and of them all together.
const BUDGET: u64 = 3_000_000;
const TOTAL_BUDGET: u64 = 40_000_000;

/// Each remedy changes one parameter, and is `None` if no value was found that admits the request.
#[derive(Default)]
pub(crate) struct Remedies {
    /// The least bound, with the chain's delay.
    pub(crate) bound: Option<Cost>,
    /// The largest demand.
    pub(crate) demand: Option<Resource>,
    /// For a chain that is kept whole, the share of each need that gives that demand.
    pub(crate) share_of_chain: Option<Ratio>,
    pub(crate) bandwidth: Option<Bandwidth>,
    /// The route that came nearest, unless none joins the endpoints.
    pub(crate) nearest_miss: Option<Vec<EdgeId>>,
    /// Whether a search gave up, so that a milder change may do too.
    pub(crate) is_unsettled: bool,
}

struct Searcher {
    search: Solver,
    steps_left: u64,
    is_unsettled: bool,
}

impl Searcher {
    fn new(view: &View<'_>) -> Self {
        Self {
            search: Solver::new(view.network, Bound::Auto),
            steps_left: TOTAL_BUDGET,
            is_unsettled: false,
        }
    }

    fn route(
        &mut self,
        request: &Request,
        view: &View<'_>,
        is_cheapest: bool,
    ) -> Option<Vec<EdgeId>> {
        let (mut budget, mut found) = (Budget::new(BUDGET.min(self.steps_left), view), None);
        self.search.explore(request, view, &mut budget, |route| {
            found = Some(route.edges.to_vec());
            if is_cheapest { Next::Cheaper } else { Next::Nothing }
        });
        self.steps_left = self.steps_left.saturating_sub(budget.spent());
        self.is_unsettled |= budget.is_spent();
        found
    }

    /// The cheapest feasible route whatever the bound. Tight bounds are tried first, since they prune.
    fn without_bound(&mut self, request: &Request, view: &View<'_>) -> Option<Vec<EdgeId>> {
        let mut distances = Distances::new(view.network, Direction::Backward);
        let to_target = distances.within(view.network, request.target, u64::MAX);
        let edges = || view.network.edges().iter().map(|edge| u128::from(edge.cost));
        let most = edges().sum::<u128>().min(Cost::MAX);
        let step = edges().filter(|&cost| cost > 0).min().unwrap_or(1);
        let first = request.max_cost.0.max(to_target[request.source.index()].into()).min(most);
        let looser = |&bound: &u128| (bound < most).then(|| (bound + bound / 4 + step).min(most));
        std::iter::successors(Some(first), looser).find_map(|bound| {
            let mut request = request.clone();
            request.set_bound(Cost(bound) + request.delay);
            self.route(&request, &View { to_target, radius: bound as u64, ..*view }, true)
        })
    }

    /// The largest value below `too_much` for which `route` finds a route, with that route.
    fn largest(
        &mut self,
        mut too_much: u128,
        route: impl Fn(&mut Self, u128) -> Option<Vec<EdgeId>>,
    ) -> Option<(u128, Vec<EdgeId>)> {
        let mut best = (0, (too_much > 0).then(|| route(self, 0))??);
        while best.0 + 1 < too_much {
            let middle = best.0.midpoint(too_much);
            match route(self, middle) {
                Some(found) => best = (middle, found),
                None => too_much = middle,
            }
        }
        Some(best)
    }
}

/// The cheapest feasible route, if a short search finds one.
pub(crate) fn cheapest_route(request: &Request, view: &View<'_>) -> Option<Vec<EdgeId>> {
    Searcher::new(view).route(request, view, true)
}

impl Remedies {
    /// For a request that has no feasible route.
    pub(crate) fn of(request: &Request, view: &View<'_>) -> Self {
        let mut searcher = Searcher::new(view);
        let is_whole_chain = view.whole && !request.chain.is_empty();
        let smaller = |amount: u128| {
            let mut request = request.clone();
            match is_whole_chain {
                true => request.sum_up_chain(Some(Ratio(amount))),
                false => request.min_resource = Resource(amount),
            }
            request
        };
        let too_much = if is_whole_chain { Ratio::UNIT } else { request.min_resource.0 };
        let demand = searcher
            .largest(too_much, |searcher, amount| searcher.route(&smaller(amount), view, false));
        let bandwidth =
            searcher.largest(view.bandwidth_demand.into(), |searcher, bandwidth_demand| {
                searcher.route(
                    request,
                    &View { bandwidth_demand: bandwidth_demand as u64, ..*view },
                    false,
                )
            });
        let longer = searcher.without_bound(request, view);
        let cost = |route: &Vec<EdgeId>| {
            route.iter().map(|&edge| view.network.edge(edge).cost()).sum::<Cost>()
        };
        let shortest = || {
            let mut bare = request.clone();
            bare.set_demand(Resource::ZERO);
            Searcher::new(view).without_bound(&bare, &View { bandwidth_demand: 0, ..*view })
        };
        let routes = [
            bandwidth.as_ref().map(|found| &found.1),
            demand.as_ref().map(|found| &found.1),
            longer.as_ref(),
        ];
        Self {
            bound: longer.as_ref().map(|route| cost(route) + request.delay),
            demand: demand.as_ref().map(|found| smaller(found.0).min_resource),
            share_of_chain: demand.as_ref().filter(|_| is_whole_chain).map(|found| Ratio(found.0)),
            bandwidth: bandwidth.as_ref().map(|found| Bandwidth(found.0)),
            nearest_miss: routes.into_iter().flatten().next().cloned().or_else(shortest),
            is_unsettled: searcher.is_unsettled,
        }
    }
}
