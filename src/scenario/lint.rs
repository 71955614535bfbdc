//! Warnings about a scenario that runs, but can hardly mean what was intended.

use super::{Scenario, Traffic};
use crate::error::Result;
use crate::model::{Direction, Network, Ratio, Request, Resource, Time, ratio};
use crate::policy::fptas;
use crate::routing::Distances;
use crate::workload::arrivals::Arrivals;
use crate::workload::endpoints::Endpoints;
use crate::workload::{CostBound, Demand, Workload};

/// Offered resource beyond this multiple of the capacity is more likely a slip than a study.
const OVERLOAD: f64 = 5.0;
/// A default of more requests than this is worth a warning.
const LONG_RUN: u64 = 10_000_000;

/// The load that a scenario offers. A figure that cannot be worked out is `None`.
#[derive(Debug, Default, serde::Serialize)]
pub(crate) struct Load {
    pub(crate) arrival_rate: Option<f64>,
    pub(crate) mean_holding_time: f64,
    pub(crate) mean_min_resource: f64,
    pub(crate) erlangs: Option<f64>,
    /// The resource that would be in use if nothing were rejected, over the capacity.
    pub(crate) offered_utilisation: Option<f64>,
    /// The rows of a trace.
    pub(crate) trace_requests: Option<u64>,
    #[serde(skip)]
    pub(crate) resources: Vec<ResourceLoad>,
    #[serde(skip)]
    has_bandwidth: bool,
    #[serde(skip)]
    remarks: Vec<String>,
}

/// The load on one resource.
#[derive(Debug, Default, Clone)]
pub(crate) struct ResourceLoad {
    pub(crate) mean_demand: f64,
    pub(crate) offered_utilisation: Option<f64>,
    largest_demand: Resource,
}

impl Load {
    fn of_resources(resources: Vec<ResourceLoad>) -> Self {
        Self {
            mean_min_resource: resources[0].mean_demand,
            offered_utilisation: resources[0].offered_utilisation,
            resources,
            ..Self::default()
        }
    }

    fn of_workload(workload: &Workload, network: &Network) -> Self {
        let on = |resource| {
            let largest = workload.classes.iter().map(|class| class.demand.largest(resource)).max();
            ResourceLoad {
                mean_demand: workload.mean(|class| class.demand.mean(resource)),
                offered_utilisation: ratio(
                    workload.offered(resource),
                    network.total_of(resource).to_f64(),
                ),
                largest_demand: largest.unwrap_or_default(),
            }
        };
        Self {
            arrival_rate: Some(workload.arrivals.mean_rate()),
            mean_holding_time: workload.mean(|class| class.holding.mean()),
            erlangs: Some(workload.erlangs()),
            has_bandwidth: workload.extras.bandwidth,
            ..Self::of_resources((0..network.resources().len()).map(on).collect())
        }
    }

    /// Reads the whole trace, and so checks every row.
    fn of_trace(scenario: &Scenario) -> Result<Self> {
        let (mut rows, mut request) = (scenario.requests(scenario.seeded(0))?, Request::default());
        let mut distances = Distances::new(&scenario.network, Direction::Backward);
        let (mut count, mut first, mut holding) = (0u64, None, 0.0);
        let mut sums = vec![(Resource::ZERO, 0.0, 0.0); scenario.network.resources().len()];
        // The requests that never depart count until the last arrival, with these amounts.
        let (mut staying, mut kept, mut now) = (0.0, vec![0.0; sums.len()], Time::ZERO);
        while rows.next(&mut request, &mut distances)? {
            count += 1;
            first.get_or_insert(request.arrival);
            let gap = (request.arrival - std::mem::replace(&mut now, request.arrival)).to_f64();
            let stays = request.holding == Time::FOREVER;
            let time = if stays { 0.0 } else { request.holding.to_f64() };
            holding += time + staying * gap;
            staying += f64::from(stays);
            for (resource, (largest, demand, usage)) in sums.iter_mut().enumerate() {
                let amount: Resource = request.pieces().map(|piece| piece.need_of(resource)).sum();
                *largest = amount.max(*largest);
                *demand += amount.to_f64();
                *usage += time * amount.to_f64() + kept[resource] * gap;
                kept[resource] += f64::from(stays) * amount.to_f64();
            }
        }
        let rate =
            ratio(count as f64 - 1.0, (request.arrival - first.unwrap_or_default()).to_f64());
        let mean = |sum: f64| sum / count as f64;
        let on = |(resource, (largest_demand, demand, usage))| {
            let capacity = scenario.network.total_of(resource).to_f64();
            let offered_utilisation = rate.and_then(|rate| ratio(rate * mean(usage), capacity));
            ResourceLoad { mean_demand: mean(demand), offered_utilisation, largest_demand }
        };
        Ok(Self {
            arrival_rate: rate,
            mean_holding_time: mean(holding),
            erlangs: rate.map(|rate| rate * mean(holding)),
            trace_requests: Some(count),
            has_bandwidth: rows.extras().bandwidth,
            remarks: rows.remarks(),
            ..Self::of_resources(sums.into_iter().enumerate().map(on).collect())
        })
    }

    /// None if there is no workload, or it is a trace and `read_trace` is false.
    pub(crate) fn of(scenario: &Scenario, read_trace: bool) -> Result<Option<Self>> {
        match &scenario.traffic {
            Traffic::Generated(workload) => {
                Ok(Some(Self::of_workload(workload, &scenario.network)))
            }
            Traffic::Trace(_) if read_trace => Self::of_trace(scenario).map(Some),
            _ => Ok(None),
        }
    }
}

/// All warnings about a single run.
pub(crate) fn warnings(scenario: &Scenario, load: Option<&Load>) -> Vec<String> {
    warnings_with(scenario, load, scenario.cautions(1))
}

/// Like [`warnings`], with the given cautions in place of [`Scenario::cautions`].
pub(crate) fn warnings_with(
    scenario: &Scenario,
    load: Option<&Load>,
    cautions: Vec<String>,
) -> Vec<String> {
    let mut warnings = [scenario.warnings.clone(), cautions].concat();
    let network = &scenario.network;
    let parts = network.reach().components();
    if network.pools().len() == 0
        && load.is_none_or(|load| {
            load.resources[0].largest_demand > Resource::ZERO || !load.has_bandwidth
        })
    {
        warnings.push(
            "the network has no resource anywhere, so every demand above 0 is rejected; put `resource` on \
             links, nodes or domains, or give `generate` or `import` a `node_resource`"
                .into(),
        );
    }
    if parts > 1 {
        warnings.push(format!(
            "the network is disconnected, in {parts} parts that no route joins; add links if that is not meant"
        ));
    }
    if let Some(finding) = unreachable_pairs(network) {
        let remedy = if scenario.document.has("network.import") {
            "if the file lists each cable once, add `two_way: true` to `import`"
        } else {
            "check each `directed`"
        };
        warnings.push(format!("{finding}; {remedy}"));
    }
    if let Some(load) = load {
        about_load(scenario, load, &mut warnings);
    }
    if let Traffic::Generated(workload) = &scenario.traffic {
        about_workload(scenario, workload, &mut warnings);
        about_chains(scenario, workload, &mut warnings);
    }
    warnings
}

/// Says how many pairs of nodes have a route, if one-way links leave some without.
pub(crate) fn unreachable_pairs(network: &Network) -> Option<String> {
    let (reach, nodes) = (network.reach(), network.nodes().len() as u64);
    reach.has_unreachable_pairs().then(|| {
        let share = reach.joined_pairs().map_or(String::new(), |joined| {
            format!(", so only {joined} of {} pairs have a route", nodes * (nodes - 1))
        });
        format!("one-way links keep some nodes from reaching others{share}")
    })
}

fn about_resource(
    network: &Network,
    resource: usize,
    load: &ResourceLoad,
    warnings: &mut Vec<String>,
) {
    let (capacity, name) =
        (network.total_of(resource), network.blueprint().resources.get(resource));
    if network.pools().len() > 0 && load.largest_demand > capacity {
        warnings.push(format!(
            "a demand of {} is above the whole network's {} of {capacity}, and can never be met; \
             check the units",
            load.largest_demand,
            name.map_or("resource".into(), |name| format!("`{name}`"))
        ));
    }
    if let Some(offered) = load.offered_utilisation.filter(|&offered| offered > OVERLOAD) {
        warnings.push(format!(
            "the offered load is {offered:.1} times the network's capacity{}, so most requests{} will be \
             rejected; check the units of the arrivals, the holding times and the demands",
            name.map_or(String::new(), |name| format!(" of `{name}`")),
            name.map_or("", |_| " that need it")
        ));
    }
}

fn about_chains(scenario: &Scenario, workload: &Workload, warnings: &mut Vec<String>) {
    let mut found = indexmap::IndexSet::new();
    for (class, name) in workload.classes.iter().zip(&scenario.names.classes) {
        let Demand::Chain { chains, size } = &class.demand else { continue };
        let [delay, _] = chains.range(|function| function.delay);
        if let CostBound::Absolute(bound) = &class.bound
            && let Some(bound) = bound.range().1.filter(|&bound| bound < delay)
        {
            let of = if workload.extras.class {
                format!(" of the class `{name}`")
            } else {
                String::new()
            };
            found.insert(format!(
                "the delays of every chain{of} add up to {delay} or more, but `max_cost` is at most {bound}, \
                 so all are rejected; raise it, since it covers the delays too"
            ));
        }
        let Some(size) = size.as_ref().map(|size| size.greatest_or_mean()) else { continue };
        let names =
            chains.functions().iter().map(|function| &scenario.names.functions[function.name]);
        found.extend(names.filter_map(|name| scenario.catalogue.function(name, size).err()));
    }
    warnings.extend(found);
}

fn about_load(scenario: &Scenario, load: &Load, warnings: &mut Vec<String>) {
    warnings.extend(load.remarks.clone());
    for (resource, load) in load.resources.iter().enumerate() {
        about_resource(&scenario.network, resource, load, warnings);
    }
    // A trace without a warm-up is meant to start from an empty network.
    let warmup = scenario.warmup.total();
    if let Some(erlangs) =
        load.erlangs.filter(|&e| load.trace_requests.is_some() && warmup > 0 && (warmup as f64) < e)
    {
        warnings.push(format!(
            "the warm-up of {} requests is shorter than one mean holding time ({erlangs:.1} arrivals), so the \
             empty start flatters acceptance; set `run.warmup` to {:.0} or more",
            warmup,
            (10.0 * erlangs).ceil()
        ));
    }
    if load.has_bandwidth && scenario.network.bandwidths().is_empty() {
        warnings.push("requests have a bandwidth but no link has one, so it limits nothing; give links a `bandwidth`".into());
    }
}

fn about_workload(scenario: &Scenario, workload: &Workload, warnings: &mut Vec<String>) {
    if scenario.warmup.total() > LONG_RUN {
        warnings.push(format!(
            "the warm-up alone is {} requests; set `run.warmup` if that is not meant",
            scenario.warmup.total()
        ));
    }
    if let Some(span) = scenario.default_duration()
        && let requests = workload.arrivals.expected_within(span.to_f64())
        && requests > LONG_RUN as f64
    {
        warnings.push(format!(
            "one period of the schedule is about {requests:.0} requests; set `run.duration` if that is not meant"
        ));
    }
    let widest = workload.classes.iter().filter_map(|class| match &class.bound {
        CostBound::Stretch(stretch) => stretch.range().1,
        CostBound::Absolute(_) => None,
    });
    match widest.min() {
        Some(stretch) if stretch < Ratio::ONE => {
            warnings.push("a `max_stretch` below 1 rules out even the shortest route; raise it".into());
        }
        Some(Ratio::ONE) if fptas::rounds_costs_up(&scenario.settings) => warnings.push(
            "fptas rounds costs up, so with a `max_stretch` of 1 it misses nearly every route; give it `rounding: down`, or use `exact`".into(),
        ),
        _ => {}
    }
    if let Arrivals::Schedule { phases, repeat: false } = &workload.arrivals
        && phases.last().is_some_and(|last| last.rate == 0.0)
    {
        warnings.push(
            "the schedule ends at rate 0, and the run ends with it; add `repeat: true` to go on"
                .into(),
        );
    }
    let plan = scenario.network.blueprint();
    if plan.aggregated && workload.draws_inner_nodes {
        warnings.push(
            "aggregation keeps only border nodes, so these requests differ from the flat network's; \
             use `endpoints: border` to compare the two"
                .into(),
        );
    }
    let unusable = || {
        plan.demands.iter().filter(|pair| !Endpoints::is_usable(&scenario.network, pair)).count()
    };
    if workload.follows_demands && unusable() > 0 {
        warnings.push(format!(
            "{} demands join a node to itself or have no route, and are never drawn",
            unusable()
        ));
    }
}
