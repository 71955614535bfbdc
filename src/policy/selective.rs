//! Admission control: a request takes the route that will cost later ones least, and is declined if
//! even that is more than it earns. `docs/guides/admission.md` gives the reasons behind the prices.

mod allocation;
mod constraint;
mod costs;
mod holding;
mod near_misses;
mod placement;
mod route_pricing;
mod shadow_prices;
mod traffic;

use self::constraint::Stock;
use self::costs::ImpliedCosts;
use self::holding::{Holding, Stay};
use self::near_misses::{NearMisses, charge_pools};
use self::route_pricing::Quotes;
use self::shadow_prices::{Discounts, Tolls};
use super::{Algorithm, Kind, Parameter, Values};
use crate::error::Result;
use crate::model::{Decision, Network, Request, Tariff, View};
use crate::routing::{Budget, DEPTH_FIRST_BUDGET, Shopping};

pub(super) static KIND: Kind = Kind {
    name: "selective",
    parameters: &[&HIDE_HOLDING_TIME],
    budget: Some(DEPTH_FIRST_BUDGET),
    revision: |_, _| 2,
    build: |settings, network| {
        let holding = Holding::new(settings.value(&HIDE_HOLDING_TIME) != 0);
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
    /// If it may not, every request is worth the same to it.
    may_decline: bool,
    examine: u64,
    budget: u64,
    holding: Holding,
    costs: ImpliedCosts,
    discounts: Discounts,
    /// The last request's id and stay. It learns from a request once, however often it is asked.
    last: (u64, Stay),
    quotes: Quotes,
    /// It is made when it is first needed, since its tables are large.
    shopping: Option<Shopping>,
    near_misses: NearMisses,
}

impl Selective {
    fn new(network: &Network, holding: Holding, budget: u64) -> Self {
        Self {
            may_decline: true,
            examine: STEPS_FOR_CHEAPER,
            budget,
            holding,
            costs: ImpliedCosts::new(network),
            discounts: Discounts::new(network),
            last: (0, Stay::default()),
            quotes: Quotes::new(network),
            shopping: None,
            near_misses: NearMisses::new(network),
        }
    }

    /// It chooses routes so as to admit most, and looks at neither revenues nor holding times.
    pub(super) fn never_declining(network: &Network, examine: u64, budget: u64) -> Self {
        Self { may_decline: false, examine, ..Self::new(network, Holding::new(true), budget) }
    }
}

impl Algorithm for Selective {
    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>> {
        if request.is_delayed_too_long() {
            return Ok(Decision::Refuse);
        }
        let view =
            &View { tariffs: if self.may_decline { view.tariffs } else { EQUAL_WORTH }, ..*view };
        let Self { holding, costs, discounts, last, quotes, shopping, near_misses, .. } = self;
        let is_new = last.0 != request.id;
        if is_new {
            costs.observe(request.arrival, view);
            *last = (request.id, holding.of(request));
        }
        let tolls = &mut Tolls::new(request, view, last.1, costs, discounts);
        if is_new {
            tolls.observe();
        }
        let mut shopping = Shopping::serves(request, view)
            .then(|| shopping.get_or_insert_with(|| Shopping::new(view.network)));

        let budget = &mut Budget::new(self.budget, view);
        quotes.start(request, view);
        if let Some(shopping) = &mut shopping {
            if shopping.start(request, view, |pool| tolls.price(Stock::Pool(pool, 0))) {
                match shopping.cheapest(request, view.network, self.budget) {
                    Some(edges) => quotes.consider(edges, tolls),
                    None => quotes.find_any(tolls, budget),
                }
            }
        } else {
            quotes.shop_around(self.examine, tolls, budget);
        }
        let is_admitted =
            quotes.least().map(|price| tolls.agree(price, self.may_decline) || !self.may_decline);

        if is_new {
            match shopping {
                Some(shopping) => charge_pools(shopping, tolls),
                None => near_misses.charge_tenants(quotes, tolls),
            }
            if is_admitted == Some(true) {
                holding.admit(request);
                quotes.for_each_take(view, |stock, amount| tolls.take(stock, amount));
            }
        }
        Ok(if is_admitted == Some(false) { Decision::Decline } else { quotes.decision(budget) })
    }
}
