//! The cheapest feasible route by branch and bound, and the audit's question whether there is one.

use super::search::{Book, Budget, DepthFirst, Next, Reading};
use super::{Algorithm, Bound, DEPTH_FIRST_BUDGET, Decision, Kind, Settings, View};
use crate::error::Result;
use crate::model::{EdgeId, Network, Request};

pub(super) static KIND: Kind = Kind {
    name: "exact",
    parameters: &[&Bound::PARAMETER],
    budget: Some(DEPTH_FIRST_BUDGET),
    revision: Settings::depth_first_revision,
    build: |settings, network| Box::new(Exact::new(network, Bound::of(settings), settings.budget)),
};

/// A pair's routes are listed once its searches have taken about as long as listing them does.
const STEPS_BEFORE_LISTING: u64 = 1500;
/// A smaller budget is meant to cut searches short, so no listed route may stand in for them.
const LEAST_BUDGET_FOR_LISTING: u64 = 1_000_000;

pub(super) struct Exact {
    budget: u64,
    /// The steps before a pair's routes are listed.
    pub(super) patience: u64,
    pub(super) book: Book,
    pub(super) search: DepthFirst,
    best: Vec<EdgeId>,
}

impl Exact {
    pub(super) fn new(network: &Network, bound: Bound, budget: u64) -> Self {
        let lists = bound == Bound::Auto && budget >= LEAST_BUDGET_FOR_LISTING;
        Self {
            budget,
            patience: if lists { STEPS_BEFORE_LISTING } else { u64::MAX },
            book: Book::new(network),
            search: DepthFirst::new(network, bound),
            best: Vec::new(),
        }
    }

    /// The book answers only where no tie is to be broken, so it changes no answer.
    #[inline]
    pub(super) fn cheapest(&mut self, request: &Request, view: &View<'_>) -> Decision<'_> {
        if let Some(page) = self.book.page(request, view, self.patience) {
            match page.read(request, view) {
                Reading::Cheapest(at) => {
                    page.copy_edges(at, &mut self.best);
                    return Decision::Route(&self.best);
                }
                Reading::NoRoute => return Decision::Refuse,
                Reading::Unsettled => {}
            }
        }
        let (mut budget, mut found) = (Budget::new(self.budget, view), false);
        self.search.find(request, view, &mut budget, |route| {
            found = true;
            route.clone_into(&mut self.best);
            Next::Cheaper
        });
        self.book.charge(request, view, budget.spent());
        budget.conclude(found.then_some(&self.best))
    }
}

impl Algorithm for Exact {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        Ok(self.cheapest(request, view))
    }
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
