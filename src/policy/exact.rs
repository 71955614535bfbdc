//! The cheapest feasible route by branch and bound, and the audit's question whether there is one.

use super::{Algorithm, Kind, Settings};
use crate::error::Result;
use crate::model::{Decision, Request, View};
use crate::routing::{Bound, DEPTH_FIRST_BUDGET, Exact};

pub(super) static KIND: Kind = Kind {
    name: "exact",
    parameters: &[&Bound::PARAMETER],
    budget: Some(DEPTH_FIRST_BUDGET),
    revision: Settings::depth_first_revision,
    build: |settings, network| Box::new(Exact::new(network, Bound::of(settings), settings.budget)),
};

impl Algorithm for Exact {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        Ok(self.cheapest(request, view))
    }
}
