//! Routes and allocations that spare the pools which are most in demand.

mod prices;

use self::prices::Prices;
use super::selective::Selective;
use super::{Algorithm, Kind, Parameter, Values};
use crate::error::Result;
use crate::model::{Decision, EdgeId, Network, PoolId, Request, Resource, View};
use crate::routing::{Bound, Budget, DEPTH_FIRST_BUDGET, Need, Next, Solver};

pub(super) static KIND: Kind = Kind {
    name: "priced",
    parameters: &[&EXAMINE],
    budget: Some(DEPTH_FIRST_BUDGET),
    // Since revision 3 bandwidth and other resources have prices.
    revision: |settings, network| match has_several_kinds(network) {
        true => 3,
        false => settings.depth_first_revision(network),
    },
    build: |settings, network| {
        let (examine, budget) = (settings.value(&EXAMINE), settings.budget);
        match has_several_kinds(network) {
            true => Box::new(Selective::never_declining(network, examine, budget)),
            false => Box::new(Priced::new(network, examine, budget)),
        }
    },
};

const EXAMINE: Parameter = Parameter {
    key: "examine",
    help: "priced: the steps spent on finding a better route after the first. Default: 2000.",
    values: Values::Count(0..=u64::MAX),
    default: 2000,
};

/// The steps spent on finding the route that a rejected request came nearest to getting.
const BLAME_STEPS: u64 = 200;
/// The steps spent looking for a choice of routes for whole functions before taking the cheapest.
const STEPS_BEFORE_SETTLING: u64 = 10_000;

/// Blame cannot weigh one kind against another, so these networks take the prices of `selective`.
fn has_several_kinds(network: &Network) -> bool {
    network.other_count() > 0 || !network.bandwidths().is_empty()
}

/// The policy where there is one resource, and no link has a limit.
struct Priced {
    examine: u64,
    budget: u64,
    prices: Prices,
    search: Solver,
    offers: Vec<(u64, PoolId)>,
    route: Vec<EdgeId>,
    takes: Vec<(PoolId, Resource)>,
    blamed: Vec<PoolId>,
}

impl Priced {
    fn new(network: &Network, examine: u64, budget: u64) -> Self {
        Self {
            examine,
            budget,
            prices: Prices::new(network),
            search: Solver::new(network, Bound::Auto).settling_after(STEPS_BEFORE_SETTLING),
            offers: Vec::new(),
            route: Vec::new(),
            takes: Vec::new(),
            blamed: Vec::new(),
        }
    }

    /// Of the routes that would be feasible on the idle network, blames the pools of the one that has
    /// most free now. A request that could never be admitted blames none.
    fn blame(&mut self, request: &Request, view: &View<'_>) {
        let idle = view.with_idle_pools();
        let (mut budget, mut most) = (Budget::new(self.budget.min(10 * BLAME_STEPS), view), None);
        self.search.explore(request, &idle, &mut budget, |route| {
            let free = Some(route.pools.iter().map(|&pool| view.free(pool)).sum::<Resource>());
            if free > most {
                most = free;
                route.pools.clone_into(&mut self.blamed);
            }
            Next::Any(BLAME_STEPS)
        });
        self.blamed.drain(..).for_each(|pool| self.prices.blame(pool));
    }
}

impl Algorithm for Priced {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        let is_new = self.prices.observe(request.id, view);
        let need = Need::new(request, view.whole);
        let (mut budget, mut least) = (Budget::new(self.budget, view), None);
        self.search.explore(request, view, &mut budget, |route| {
            self.offers.clear();
            self.offers.extend(route.pools.iter().map(|&pool| (self.prices.of(pool), pool)));
            if !view.whole {
                self.offers.sort_by_key(|offer| offer.0);
            }
            let shares = self.offers.iter().scan(0, |placed, &(price, pool)| {
                let before = std::mem::replace(placed, need.after(*placed, pool, view));
                Some((price, pool, u128::from(*placed - before)))
            });
            let pay: u128 =
                shares.clone().map(|(price, _, amount)| u128::from(price) * amount).sum();
            if least.is_none_or(|least| pay < least) {
                least = Some(pay);
                route.edges.clone_into(&mut self.route);
                self.takes.clear();
                self.takes.extend(shares.map(|(_, pool, amount)| (pool, Resource(amount))));
            }
            if pay == 0 { Next::Nothing } else { Next::Any(self.examine) }
        });
        if least.is_none() && is_new {
            self.blame(request, view);
        }
        Ok(match least {
            Some(_) if !view.whole => Decision::Allocate(&self.route, &self.takes),
            _ => budget.conclude(least.map(|_| &self.route[..])),
        })
    }
}
