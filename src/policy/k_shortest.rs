//! `shortest` and `k-shortest`: the first feasible one of a few least-cost loop-free routes.

mod table;

use self::table::{Routes, Table};
use super::settings::BEST_FIRST_BUDGET;
use super::{Algorithm, Kind, Parameter, Values};
use crate::error::{Error, Result};
use crate::model::{Cost, Decision, EdgeId, Network, Request, RouteCheck, View};
use crate::routing::{Budget, Need, Yen};

pub(super) static SHORTEST: Kind = Kind {
    name: "shortest",
    parameters: &[],
    budget: Some(BEST_FIRST_BUDGET),
    revision: |_, _| 1,
    build: |settings, network| Box::new(KShortest::shortest(network, settings.budget)),
};

pub(super) static KIND: Kind = Kind {
    name: "k-shortest",
    parameters: &[&K, &FIXED],
    budget: Some(BEST_FIRST_BUDGET),
    revision: |_, _| 1,
    build: |settings, network| {
        let search = KShortest::new(network, settings.value(&K) as usize, settings.budget);
        match settings.value(&FIXED) {
            0 => Box::new(search),
            _ => Box::new(Fixed { search, table: Table::default() }),
        }
    },
};

const K: Parameter = Parameter {
    key: "k",
    help: "k-shortest: the routes tried. Default: 5.",
    values: Values::Count(1..=1_000_000),
    default: 5,
};

const FIXED: Parameter = Parameter {
    key: "fixed",
    help: "k-shortest: try the routes of the configured network, whatever bandwidth is free. Default: false.",
    values: Values::Flag,
    default: 0,
};

/// Whether a route serves a request.
struct RouteTest {
    /// Whether a route on which a whole chain does not fit is passed over.
    must_fit: bool,
    route_check: RouteCheck,
}

impl RouteTest {
    fn passes(&mut self, route: &[EdgeId], request: &Request, view: &View<'_>) -> Result<bool> {
        self.route_check.follow(view.network, request, route).map_err(Error::new)?;
        let need = Need::new(request, view.whole && self.must_fit);
        Ok(need.after_all(&self.route_check.pools, view) == need.demand
            && route.iter().all(|&edge| view.is_open(edge)))
    }
}

/// Lists the routes anew for each request, over the edges that are open to it.
struct KShortest {
    k: usize,
    budget: u64,
    yen: Yen,
    test: RouteTest,
}

impl KShortest {
    fn new(network: &Network, k: usize, budget: u64) -> Self {
        let test = RouteTest { must_fit: true, route_check: RouteCheck::new(network) };
        Self { k, budget, yen: Yen::new(network), test }
    }

    fn shortest(network: &Network, budget: u64) -> Self {
        let mut search = Self::new(network, 1, budget);
        search.test.must_fit = false;
        search
    }
}

impl Algorithm for KShortest {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        let (mut budget, mut tried, mut found) = (Budget::new(self.budget, view), 0, false);
        self.yen.start(request, view, &mut budget);
        while !found && tried < self.k && self.yen.advance(request, view, &mut budget) {
            found = self.test.passes(&self.yen.route, request, view)?;
            tried += 1;
        }
        Ok(budget.conclude(found.then_some(&self.yen.route)))
    }
}

/// Tries the routes of the configured network, which it caches.
struct Fixed {
    search: KShortest,
    table: Table,
}

impl Fixed {
    /// Lists the pair's routes up to the first that serves, which stays in `yen`. Returns whether
    /// one does.
    fn list(
        &mut self,
        request: &Request,
        view: &View<'_>,
        budget: &mut Budget<'_>,
    ) -> Result<bool> {
        let KShortest { k, yen, test, .. } = &mut self.search;
        let all_open = View { bandwidth_demand: 0, closed: &[], ..*view };
        let (mut routes, mut found) = (Routes::default(), false);
        yen.start(request, &all_open, budget);
        while !found && routes.listed.len() < *k {
            let has_next = yen.advance(request, &all_open, budget);
            if budget.is_spent() {
                return Ok(false);
            }
            if !has_next {
                routes.unlisted_from = request.max_cost + Cost(1);
                break;
            }
            found = test.passes(&yen.route, request, view)?;
            routes.listed.push((test.route_check.cost, yen.route.as_slice().into()));
            routes.unlisted_from = test.route_check.cost;
        }
        routes.listed.shrink_to_fit();
        self.table.replace((request.source, request.target), routes);
        Ok(found)
    }
}

impl Algorithm for Fixed {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        if let Some(routes) = self.table.get((request.source, request.target)) {
            let KShortest { k, yen, test, .. } = &mut self.search;
            for (_, route) in routes.listed.iter().take_while(|(cost, _)| *cost <= request.max_cost)
            {
                if test.passes(route, request, view)? {
                    route[..].clone_into(&mut yen.route);
                    return Ok(Decision::Route(&self.search.yen.route));
                }
            }
            if routes.listed.len() == *k || routes.unlisted_from > request.max_cost {
                return Ok(Decision::Refuse);
            }
        }
        let mut budget = Budget::new(self.search.budget, view);
        let found = self.list(request, view, &mut budget)?;
        Ok(budget.conclude(found.then_some(&self.search.yen.route)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::routing::fixture::Fixture;

    fn decide<'a>(
        policy: &'a mut impl Algorithm,
        request: &Request,
        view: &View<'_>,
    ) -> Decision<'a> {
        policy.decide(request, view).unwrap()
    }

    #[test]
    fn fixed_routes_come_from_the_table_without_a_search() {
        let mut grid = Fixture::new();
        let [mut plain, search] = [5; 2].map(|k| KShortest::new(&grid.network, k, u64::MAX));
        let mut fixed = Fixed { search, table: Table::default() };
        grid.warm_up(&mut fixed, decide);
        fixed.search.budget = 0;
        let share = grid.share_answered((&mut fixed, decide), (&mut plain, decide));
        assert!(share > 0.9, "{share}");
    }
}
