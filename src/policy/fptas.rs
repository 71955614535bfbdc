//! `fptas`: the parameters of [FPTAS-SLP](Fptas).

use super::settings::BEST_FIRST_BUDGET;
use super::{Algorithm, Kind, Parameter, Settings, Values};
use crate::error::Result;
use crate::model::{Decision, Ratio, Request, View};
use crate::routing::{Bound, Fptas, Rounding, Tau};

pub(crate) static KIND: Kind = Kind {
    name: "fptas",
    parameters: &[&EPSILON, &ROUNDING, &Bound::PARAMETER],
    budget: Some(BEST_FIRST_BUDGET),
    revision: |_, _| 1,
    build: |settings, network| {
        let tau = Tau::new(network, settings.epsilon(), rounding(settings));
        Box::new(Fptas::new(network, tau, Bound::of(settings), settings.budget))
    },
};

const EPSILON: Parameter = Parameter {
    key: "epsilon",
    help: "fptas: the accuracy, above 0 and at most 1. Default: 0.1.",
    values: Values::Accuracy,
    default: Ratio::ONE.0 as u64 / 10,
};

const ROUNDING: Parameter = Parameter {
    key: "rounding",
    help: "fptas: how scaled costs are rounded. `down` loses no route at a tight bound. Default: up, as in the paper.",
    values: Values::Word(&["up", "down"]),
    default: 0,
};

fn rounding(settings: &Settings) -> Rounding {
    [Rounding::Up, Rounding::Down][settings.value(&ROUNDING) as usize]
}

/// Whether this is `fptas` with the paper's rounding, which loses routes that only just meet their bound.
pub(crate) fn rounds_costs_up(settings: &Settings) -> bool {
    settings.is(&KIND) && rounding(settings) == Rounding::Up
}

impl Algorithm for Fptas {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        Ok(self.route(request, view))
    }
}
