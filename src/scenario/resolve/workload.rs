//! A workload and its classes, checked against the network.

use std::mem::{Discriminant, discriminant};
use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::network::pair;
use super::{arrivals, chain, distribution, node_named};
use crate::input::fault::{At, Checked, Fault, require};
use crate::limits;
use crate::model::{DEFAULT_CLASS, Network, Ratio, Tariff};
use crate::scenario::catalogue::Catalogue;
use crate::scenario::spec::{
    ClassSpec, Either, EndpointsSpec, PairSpec, Real, TRAFFIC_KEYS, TrafficSpec, WorkloadSpec,
};
use crate::scenario::trace::Trace;
use crate::scenario::{Document, Traffic};
use crate::workload::endpoints::Endpoints;
use crate::workload::random::Weighted;
use crate::workload::trace_defaults::{Partial, Rules};
use crate::workload::{Class, CostBound, Demand, Extras, Workload};

const DEFAULT_TARIFF: Tariff = Tariff { per_request: 0.0, per_resource: 1.0, per_bandwidth: 0.0 };

pub(super) struct Resolved {
    pub(super) traffic: Traffic,
    pub(super) classes: Vec<String>,
    /// One for each class, then the workload's own.
    pub(super) tariffs: Vec<Tariff>,
}

impl Partial {
    fn over(self, base: &Self) -> Self {
        let base = base.clone();
        Self {
            holding: self.holding.or(base.holding),
            demand: self.demand.or(base.demand),
            size: self.size.or(base.size),
            bound: self.bound.or(base.bound),
            bandwidth: self.bandwidth.or(base.bandwidth),
            endpoints: self.endpoints.or(base.endpoints),
        }
    }

    fn complete(self) -> Checked<Class> {
        let missing = |what| Fault::new(format!("{what} is missing; add it"));
        Ok(Class {
            holding: self.holding.ok_or_else(|| missing("`holding_time`"))?,
            demand: match self.demand.ok_or_else(|| missing("`min_resource` or `chain`"))? {
                Demand::Chain { chains, .. } => Demand::Chain { chains, size: self.size },
                amount => amount,
            },
            bound: self.bound.ok_or_else(|| missing("`max_stretch` or `max_cost`"))?,
            bandwidth: self.bandwidth,
            endpoints: self.endpoints.ok_or_else(|| Fault::new(NO_PAIR))?,
        })
    }
}

/// The first endpoint rule of each kind. A rule is as large as the network, so classes share it.
type SharedEndpoints = FxHashMap<Discriminant<EndpointsSpec>, Arc<Endpoints>>;

const NO_PAIR: &str =
    "no route joins two different nodes, so no endpoints can be drawn; add a link";

const SIZE_NEEDS_CHAIN: &str =
    "a size multiplies the needs of a chain, and there is none; add a `chain`, or remove `size`";

pub(super) struct Context<'a> {
    pub(super) document: &'a Document,
    pub(super) network: &'a Network,
    pub(super) catalogue: &'a Catalogue,
}

impl Context<'_> {
    pub(super) fn resolve(&self, spec: Option<&WorkloadSpec>) -> Checked<Resolved> {
        let Some(spec) = spec else {
            let classes = vec![DEFAULT_CLASS.into()];
            return Ok(Resolved {
                traffic: Traffic::Absent,
                classes,
                tariffs: vec![DEFAULT_TARIFF],
            });
        };
        let classes = spec.classes.as_deref().unwrap_or_default();
        let message = format!("give from 1 to {} classes, or leave the key out", limits::CLASSES);
        require(
            spec.classes.is_none() || (1..=limits::CLASSES).contains(&classes.len()),
            "classes",
            message,
        )?;
        let mut seen = FxHashSet::default();
        for (i, class) in classes.iter().enumerate() {
            require(seen.insert(&class.name), "name", "another class has this name; rename one")
                .at(i)
                .at("classes")?;
        }
        let own = tariff(&spec.traffic()).unwrap_or(DEFAULT_TARIFF);
        let tariffs = classes
            .iter()
            .map(|class| tariff(&class.traffic()).unwrap_or(own))
            .chain([own])
            .collect();
        let mut names: Vec<_> = classes.iter().map(|class| class.name.0.clone()).collect();
        let traffic = match (&spec.trace, self.document.trace_file()) {
            (Some(trace), Some(path)) => {
                let long = if let Either::Long(trace) = trace { Some(trace) } else { None };
                let rules = self.beside_trace(spec, classes)?;
                Traffic::Trace(Trace::new(path, long, rules).at("trace")?)
            }
            _ => {
                names.extend(classes.is_empty().then(|| DEFAULT_CLASS.into()));
                Traffic::Generated(self.generated(spec, classes)?.into())
            }
        };
        Ok(Resolved { traffic, classes: names, tariffs })
    }

    fn beside_trace(&self, spec: &WorkloadSpec, written: &[ClassSpec]) -> Checked<Rules> {
        let message =
            "the trace gives the arrivals, so this would change nothing; remove one of the two";
        require(spec.arrival_rate.is_none(), "arrival_rate", message)?;
        let mut shared = SharedEndpoints::default();
        let base = self.partial(&spec.traffic(), &mut shared)?;
        let mut classes = Vec::new();
        for (i, class) in written.iter().enumerate() {
            let own = self.partial(&class.traffic(), &mut shared).at(i).at("classes")?;
            classes.push(own.over(&base));
        }
        classes.push(base);
        let sized = || classes.iter().filter(|class| class.size.is_some());
        let is_used = sized().next().is_none() || sized().any(Partial::has_chain);
        require(is_used, "size", SIZE_NEEDS_CHAIN)?;
        let blocks = self.document.root.find(&["workload", "classes"]);
        let mut blocks = blocks.map_or(&[][..], |list| list.items()).iter();
        let is_drawn = blocks.any(|class| TRAFFIC_KEYS.iter().any(|key| class.get(key).is_some()));
        let weights = is_drawn.then(|| weights(written)).transpose()?;
        Ok(Rules { classes, weights })
    }

    fn generated(&self, spec: &WorkloadSpec, written: &[ClassSpec]) -> Checked<Workload> {
        let rate = spec.arrival_rate.as_ref();
        let rate =
            rate.ok_or_else(|| Fault::new("`arrival_rate` is missing; add it, or a `trace`"))?;
        let arrivals = arrivals::resolve(rate).at("arrival_rate")?;
        let mut shared = SharedEndpoints::default();
        let mut base = self.partial(&spec.traffic(), &mut shared)?;
        base.endpoints = base.endpoints.or_else(|| Endpoints::uniform(self.network).map(Arc::new));
        let mut class = |class: &ClassSpec| {
            let own = class.traffic();
            let class = self.partial(&own, &mut shared)?.over(&base).complete()?;
            require(own.size.is_none() || has_chain(&class), "size", SIZE_NEEDS_CHAIN)?;
            Ok::<_, Fault>(class)
        };
        let classes = match written {
            [] => vec![base.clone().complete()?],
            _ => {
                let classes = written.iter().enumerate().map(|(i, c)| class(c).at(i));
                classes.collect::<Checked<_>>().at("classes")?
            }
        };
        let weights = weights(written)?;
        require(base.size.is_none() || classes.iter().any(has_chain), "size", SIZE_NEEDS_CHAIN)?;
        self.require_room(spec, written, &classes)?;
        let extras = Extras {
            class: !written.is_empty(),
            bandwidth: classes.iter().any(|class| class.bandwidth.is_some()),
            chain: classes.iter().any(has_chain),
            size: classes
                .iter()
                .any(|class| matches!(class.demand, Demand::Chain { size: Some(_), .. })),
        };
        let rule = spec.traffic().endpoints.unwrap_or(&EndpointsSpec::Uniform);
        let follows_demands = matches!(rule, EndpointsSpec::Demands);
        let draws_inner_nodes =
            follows_demands || matches!(rule, EndpointsSpec::Uniform | EndpointsSpec::CrossDomain);
        Ok(Workload { arrivals, classes, weights, extras, follows_demands, draws_inner_nodes })
    }

    /// Refuses a function that no pool could take even at its class's least size.
    fn require_room(
        &self,
        spec: &WorkloadSpec,
        written: &[ClassSpec],
        classes: &[Class],
    ) -> Checked<()> {
        let least_size = |class: &Class| match &class.demand {
            Demand::Chain { size, .. } => {
                Some(size.as_ref().map_or(Ratio::ONE, |size| size.range().0))
            }
            Demand::Amount(_) => None,
        };
        let check = |spec, size| chain::resolve(spec, self.catalogue, size).at("chain");
        let mut inherited = None;
        for (i, class) in classes.iter().enumerate() {
            match (written.get(i).and_then(|class| class.traffic().chain), least_size(class)) {
                (Some(own), Some(size)) => drop(check(own, size).at(i).at("classes")?),
                (_, size) => inherited = inherited.max(size),
            }
        }
        spec.traffic()
            .chain
            .zip(inherited)
            .map_or(Ok(()), |(spec, size)| check(spec, size).map(drop))
    }

    fn partial(&self, spec: &TrafficSpec<'_>, shared: &mut SharedEndpoints) -> Checked<Partial> {
        let message =
            "a chain's demand is the sum of its functions; remove `min_resource` or `chain`";
        require(spec.chain.is_none() || spec.min_resource.is_none(), "chain", message)?;
        let message = "both bound the cost; remove `max_cost` or `max_stretch`";
        require(spec.max_cost.is_none() || spec.max_stretch.is_none(), "max_stretch", message)?;
        let amount = distribution::optional(spec.min_resource, "min_resource")?.map(Demand::Amount);
        let chains = spec.chain.map(|spec| chain::resolve(spec, self.catalogue, Ratio::ZERO));
        let chains = chains.transpose().at("chain")?;
        let absolute = distribution::optional(spec.max_cost, "max_cost")?.map(CostBound::Absolute);
        Ok(Partial {
            holding: distribution::optional(spec.holding_time, "holding_time")?,
            demand: amount.or(chains.map(|chains| Demand::Chain { chains, size: None })),
            size: distribution::optional(spec.size, "size")?,
            bound: absolute
                .or(distribution::optional(spec.max_stretch, "max_stretch")?
                    .map(CostBound::Stretch)),
            bandwidth: distribution::optional(spec.bandwidth, "bandwidth")?,
            endpoints: spec
                .endpoints
                .map(|rule| self.shared_endpoints(rule, shared))
                .transpose()
                .at("endpoints")?,
        })
    }

    fn shared_endpoints(
        &self,
        rule: &EndpointsSpec,
        shared: &mut SharedEndpoints,
    ) -> Checked<Arc<Endpoints>> {
        let reused = shared.get(&discriminant(rule)).and_then(|first| match rule {
            EndpointsSpec::Uniform
            | EndpointsSpec::CrossDomain
            | EndpointsSpec::Border
            | EndpointsSpec::Demands => Some(first.clone()),
            EndpointsSpec::Nearby(nearby) => first.with_hops(nearby.hops.0).map(Arc::new),
            // A list of pairs is no larger than its own text.
            EndpointsSpec::Pairs(_) => None,
        });
        if let Some(endpoints) = reused {
            return Ok(endpoints);
        }
        let endpoints = Arc::new(self.endpoints(rule)?);
        shared.insert(discriminant(rule), endpoints.clone());
        Ok(endpoints)
    }

    fn endpoints(&self, rule: &EndpointsSpec) -> Checked<Endpoints> {
        let network = self.network;
        let one_domain = "no link joins two domains; add one, or use `endpoints: uniform`";
        let (endpoints, otherwise) = match rule {
            EndpointsSpec::Uniform => (Endpoints::uniform(network), NO_PAIR),
            EndpointsSpec::CrossDomain => (Endpoints::cross_domain(network), one_domain),
            EndpointsSpec::Border => (Endpoints::border(network), one_domain),
            EndpointsSpec::Nearby(nearby) => (
                Endpoints::nearby(network, nearby.hops.0),
                "no node has another within so many hops; raise `hops`, or add a link",
            ),
            EndpointsSpec::Demands => (
                Endpoints::pairs(network, &network.blueprint().demands),
                "the network has no demand above 0 that a route could serve; add `network.demands`, \
                 import a file that has some, or use `endpoints: uniform`",
            ),
            EndpointsSpec::Pairs(pairs) => {
                let usable = |spec: &PairSpec| -> Checked<_> {
                    let pair = pair(spec, |name| node_named(network, name).map(|node| node.0))?;
                    let message =
                        "a pair needs two different nodes that a route joins; change or remove it";
                    require(Endpoints::is_usable(network, &pair), "target", message).map(|()| pair)
                };
                let pairs = pairs.iter().enumerate().map(|(i, spec)| usable(spec).at(i));
                let pairs: Vec<_> = pairs.collect::<Checked<_>>().at("pairs")?;
                (Endpoints::pairs(network, &pairs), "give at least one pair with a weight above 0")
            }
        };
        endpoints.ok_or_else(|| Fault::new(otherwise))
    }
}

/// With no class written, the workload is the one class.
fn weights(written: &[ClassSpec]) -> Checked<Weighted> {
    let weights = written.iter().map(|class| class.weight.map_or(1.0, |weight| weight.0));
    Weighted::new(weights.chain(written.is_empty().then_some(1.0)))
        .ok_or_else(|| Fault::new("every weight is 0; raise one").at("classes"))
}

fn has_chain(class: &Class) -> bool {
    matches!(class.demand, Demand::Chain { .. })
}

fn tariff(spec: &TrafficSpec<'_>) -> Option<Tariff> {
    let price = |price: Option<Real>| price.map_or(0.0, |price| price.0);
    spec.revenue.map(|revenue| match revenue {
        Either::Short(Real(each)) => {
            Tariff { per_request: *each, per_resource: 0.0, per_bandwidth: 0.0 }
        }
        Either::Long(prices) => Tariff {
            per_request: price(prices.per_request),
            per_resource: price(prices.per_resource),
            per_bandwidth: price(prices.per_bandwidth),
        },
    })
}
