//! The cheapest feasible route, and whether there is any.

use super::pair_cache::{Lookup, PairCache};
use super::{Budget, DepthFirst, Next};
use crate::model::{Decision, EdgeId, Network, Request, View};

/// A pair's routes are listed once its searches have taken about as long as listing them does.
const STEPS_BEFORE_LISTING: u64 = 1500;
/// A smaller budget is meant to cut searches short, so no listed route may stand in for them.
const LEAST_BUDGET_FOR_LISTING: u64 = 1_000_000;

pub(crate) struct Exact {
    budget: u64,
    /// The steps before a pair's routes are listed.
    pub(super) patience: u64,
    pub(super) cache: PairCache,
    pub(super) search: DepthFirst,
    best: Vec<EdgeId>,
}

impl Exact {
    pub(crate) fn new(network: &Network, bound: Bound, budget: u64) -> Self {
        let lists = bound == Bound::Auto && budget >= LEAST_BUDGET_FOR_LISTING;
        Self {
            budget,
            patience: if lists { STEPS_BEFORE_LISTING } else { u64::MAX },
            cache: PairCache::new(network),
            search: DepthFirst::new(network, bound),
            best: Vec::new(),
        }
    }

    /// The book answers only where no tie is to be broken, so it changes no answer.
    #[inline]
    pub(crate) fn cheapest(&mut self, request: &Request, view: &View<'_>) -> Decision<'_> {
        if let Some(entry) = self.cache.entry(request, view, self.patience) {
            match entry.read(request, view) {
                Lookup::Cheapest(at) => {
                    entry.copy_edges(at, &mut self.best);
                    return Decision::Route(&self.best);
                }
                Lookup::NoRoute => return Decision::Refuse,
                Lookup::Unsettled => {}
            }
        }
        let (mut budget, mut found) = (Budget::new(self.budget, view), false);
        self.search.find(request, view, &mut budget, |route| {
            found = true;
            route.clone_into(&mut self.best);
            Next::Cheaper
        });
        self.cache.charge(request, view, budget.spent());
        budget.conclude(found.then_some(&self.best))
    }
}

/// When the bounds beyond the distance are brought in. That changes the speed, and which of several
/// cheapest routes `exact` meets first, but nothing else about a finished search.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Bound {
    Auto,
    Distance,
    Frontier,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Feasibility {
    Feasible,
    Infeasible,
    /// The budget ran out first.
    Unknown,
}

pub(crate) struct Oracle {
    search: DepthFirst,
    /// The steps that the last question took.
    pub(crate) steps: u64,
}

impl Oracle {
    pub(crate) fn new(network: &Network) -> Self {
        Self { search: DepthFirst::new(network, Bound::Auto), steps: 0 }
    }

    pub(crate) fn ask(&mut self, request: &Request, view: &View<'_>, steps: u64) -> Feasibility {
        let (mut budget, mut found) = (Budget::new(steps, view), false);
        self.search.find(request, view, &mut budget, |_| {
            found = true;
            Next::Nothing
        });
        self.steps = budget.spent();
        match (found, budget.is_spent()) {
            (true, _) => Feasibility::Feasible,
            (false, false) => Feasibility::Infeasible,
            (false, true) => Feasibility::Unknown,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::routing::DEPTH_FIRST_BUDGET;
    use crate::routing::fixture::Fixture;

    #[test]
    fn exact_answers_most_requests_from_the_cache_without_a_search() {
        let mut grid = Fixture::new();
        let exact = |budget| Exact::new(&grid.network, Bound::Auto, budget);
        let [mut warm, mut plain, mut starved] =
            [DEPTH_FIRST_BUDGET, DEPTH_FIRST_BUDGET, 0].map(exact);
        plain.patience = u64::MAX;
        grid.warm_up(&mut warm, Exact::cheapest);
        starved.cache = warm.cache;
        let share =
            grid.share_answered((&mut starved, Exact::cheapest), (&mut plain, Exact::cheapest));
        assert!(share > 0.8, "{share}");
    }
}
