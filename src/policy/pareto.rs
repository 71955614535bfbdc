//! `pareto`: the parameters of [the search](Pareto) that keeps a few routes at each node.

use super::settings::BEST_FIRST_BUDGET;
use super::{Algorithm, Kind, Parameter, Values};
use crate::error::Result;
use crate::model::{Decision, Request, View};
use crate::routing::Pareto;

pub(super) static KIND: Kind = Kind {
    name: "pareto",
    parameters: &[&LABELS],
    budget: Some(BEST_FIRST_BUDGET),
    revision: |_, _| 1,
    build: |settings, network| {
        Box::new(Pareto::new(network, settings.value(&LABELS) as usize, settings.budget))
    },
};

const LABELS: Parameter = Parameter {
    key: "labels",
    help: "pareto: the routes kept at each node. Default: 8.",
    values: Values::Count(1..=1_000_000),
    default: 8,
};

impl Algorithm for Pareto {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        Ok(self.route(request, view))
    }
}
