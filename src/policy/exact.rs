//! `exact`: the cheapest feasible route, from the [`Solver`].

use super::{Algorithm, Kind, Settings};
use crate::error::Result;
use crate::model::{Decision, Request, View};
use crate::routing::{Bound, DEPTH_FIRST_BUDGET, Solver};

pub(super) static KIND: Kind = Kind {
    name: "exact",
    parameters: &[&Bound::PARAMETER],
    budget: Some(DEPTH_FIRST_BUDGET),
    revision: Settings::depth_first_revision,
    build: |settings, network| {
        let (bound, budget) = (Bound::of(settings), settings.budget);
        let mut solver = Solver::new(network, bound);
        if bound.allows_cache(budget) {
            solver = solver.with_cache(network);
        }
        Box::new(Exact { solver, budget })
    },
};

struct Exact {
    solver: Solver,
    budget: u64,
}

impl Algorithm for Exact {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        Ok(self.solver.cheapest(request, view, self.budget))
    }
}
