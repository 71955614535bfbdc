//! Admission control by shadow prices: a request takes the route that costs later requests least,
//! and is declined if that cost exceeds its revenue. `docs/guides/admission.md` explains the
//! prices.

mod allocation;
mod constraint;
mod costs;
mod holding;
mod near_misses;
mod placement;
mod route_pricing;
mod shadow_prices;
mod traffic;

use self::constraint::Constraint;
use self::costs::ImpliedCosts;
use self::holding::{HoldingEstimator, HoldingTime};
use self::near_misses::{NearMisses, charge_pools};
use self::route_pricing::RoutePricing;
use self::shadow_prices::{Discounts, ShadowPrices};
use super::{Algorithm, Kind, Parameter, Values};
use crate::error::Result;
use crate::model::{Decision, Network, Request, Tariff, View};
use crate::routing::{Budget, DEPTH_FIRST_BUDGET, PoolSubsetSearch};

pub(super) static KIND: Kind = Kind {
    name: "selective",
    parameters: &[&HIDE_HOLDING_TIME],
    budget: Some(DEPTH_FIRST_BUDGET),
    revision: |_, _| 2,
    build: |settings, network| {
        let holding = HoldingEstimator::new(settings.value(&HIDE_HOLDING_TIME) != 0);
        Box::new(Selective::new(network, holding, settings.budget))
    },
};

const HIDE_HOLDING_TIME: Parameter = Parameter {
    key: "hide_holding_time",
    help: "selective: judge a request by the mean holding time of its class, and not by its own. Default: false.",
    values: Values::Flag,
    default: 0,
};

/// The steps spent on finding a cheaper route after the first.
const STEPS_FOR_CHEAPER: u64 = 1000;

const EQUAL_WORTH: &[Tariff] =
    &[Tariff { per_request: 1.0, per_resource: 0.0, per_bandwidth: 0.0 }];

pub(super) struct Selective {
    /// If false, all requests count as earning the same.
    may_decline: bool,
    examine: u64,
    budget: u64,
    holding: HoldingEstimator,
    costs: ImpliedCosts,
    discounts: Discounts,
    /// The last request's id and holding time. The policy learns from each request only once,
    /// however often it is asked about it.
    last: (u64, HoldingTime),
    pricing: RoutePricing,
    /// Built on first use, since its tables are large.
    subsets: Option<PoolSubsetSearch>,
    near_misses: NearMisses,
}

impl Selective {
    fn new(network: &Network, holding: HoldingEstimator, budget: u64) -> Self {
        Self {
            may_decline: true,
            examine: STEPS_FOR_CHEAPER,
            budget,
            holding,
            costs: ImpliedCosts::new(network),
            discounts: Discounts::new(network),
            last: (0, HoldingTime::default()),
            pricing: RoutePricing::new(network),
            subsets: None,
            near_misses: NearMisses::new(network),
        }
    }

    /// A variant that chooses routes so as to admit most, and ignores revenues and holding times.
    pub(super) fn never_declining(network: &Network, examine: u64, budget: u64) -> Self {
        Self {
            may_decline: false,
            examine,
            ..Self::new(network, HoldingEstimator::new(true), budget)
        }
    }
}

impl Algorithm for Selective {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        if request.is_delayed_too_long() {
            return Ok(Decision::Refuse);
        }
        let view =
            &View { tariffs: if self.may_decline { view.tariffs } else { EQUAL_WORTH }, ..*view };
        let Self { holding, costs, discounts, last, pricing, subsets, near_misses, .. } = self;
        let is_new = last.0 != request.id;
        if is_new {
            costs.observe(request.arrival, view);
            *last = (request.id, holding.of(request));
        }
        let prices = &mut ShadowPrices::new(request, view, last.1, costs, discounts);
        if is_new {
            prices.observe();
        }
        let mut subsets = PoolSubsetSearch::serves(request, view)
            .then(|| subsets.get_or_insert_with(|| PoolSubsetSearch::new(view.network)));

        let budget = &mut Budget::new(self.budget, view);
        pricing.start(request, view);
        if let Some(subsets) = &mut subsets {
            if subsets.start(request, view, |pool| prices.price(Constraint::Pool(pool, 0))) {
                match subsets.cheapest(request, view.network, self.budget) {
                    Some(edges) => pricing.consider(edges, prices),
                    None => pricing.find_any(prices, budget),
                }
            }
        } else {
            pricing.search_routes(self.examine, prices, budget);
        }
        let is_admitted = pricing
            .least()
            .map(|price| prices.accept_price(price, self.may_decline) || !self.may_decline);

        if is_new {
            match subsets {
                Some(subsets) => charge_pools(subsets, prices),
                None => near_misses.charge_holders(pricing, prices),
            }
            if is_admitted == Some(true) {
                holding.admit(request);
                pricing.for_each_take(view, |constraint, amount| prices.take(constraint, amount));
            }
        }
        Ok(if is_admitted == Some(false) { Decision::Decline } else { pricing.decision(budget) })
    }
}
