//! What a learning agent sees of a request, its candidates and the pools. Every number is from 0 to 1.

use pyo3::prelude::*;
use slp_sim::{Answer, CandidateSearch, Decision, Draft, Error, Network, PoolId, Request, View};

use crate::chooser::Chooser;

/// A pool's recent utilisation gives each arrival this weight.
const RECENT_WEIGHT: f32 = 0.002;
/// The chain length, route length and number of pools used that are each observed as 0.5.
const TYPICAL_FUNCTIONS: f64 = 5.0;
const TYPICAL_HOPS: f64 = 8.0;
const TYPICAL_POOLS: f64 = 3.0;

const OF_A_CANDIDATE: [&str; 10] = [
    "exists",
    "cost",
    "hops",
    "pools",
    "free_before",
    "least_free_after",
    "recent_utilisation",
    "highest_recent_utilisation",
    "least_bandwidth_after",
    "is_priced",
];

/// The attributes of `slp_sim.gym._Observation`.
#[derive(Clone, FromPyObject)]
pub(crate) struct Options {
    pub(crate) candidates: usize,
    pub(crate) priced: bool,
    pub(crate) holding_time: bool,
    pub(crate) classes: Vec<String>,
}

impl Options {
    /// The name of each number, in order.
    pub(crate) fn names(&self, network: &Network) -> Vec<String> {
        let mut names: Vec<_> =
            network.resources().map(|resource| format!("demand.{resource}")).collect();
        names.extend(["bandwidth", "max_cost", "slack", "functions"].map(String::from));
        names.extend(self.classes.iter().map(|class| format!("class.{class}")));
        names.extend(self.holding_time.then(|| "holding".into()));
        for candidate in 1..=self.candidates {
            names.extend(OF_A_CANDIDATE.map(|name| format!("candidate{candidate}.{name}")));
        }
        for pool in network.pools().map(|pool| network.pool_name(pool)) {
            names.extend(network.resources().map(|resource| format!("free.{pool}.{resource}")));
        }
        names
    }
}

/// From 0 to 1, and a half where the value is `typical`.
fn squash(value: f64, typical: f64) -> f32 {
    if value > 0.0 { (value / (value + typical)) as f32 } else { 0.0 }
}

fn share(part: f64, whole: f64) -> f32 {
    if whole > 0.0 { (part / whole).clamp(0.0, 1.0) as f32 } else { 0.0 }
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (count, sum) = values
        .filter(|&value| value > 0.0)
        .fold((0.0, 0.0), |(n, sum), value| (n + 1.0, sum + value));
    sum / f64::max(count, 1.0)
}

/// The values that are observed as 0.5. They depend on the network alone.
struct Typical {
    demand: Vec<f64>,
    bandwidth: f64,
    cost: f64,
}

impl Typical {
    fn of(network: &Network) -> Self {
        let capacity = |resource| {
            mean(network.pools().map(|pool| network.capacity_of(pool, resource).to_f64()))
        };
        let edges = || network.edges().iter();
        Self {
            demand: (0..network.resources().len()).map(capacity).collect(),
            bandwidth: mean(
                edges().filter_map(|edge| Some(network.bandwidth(edge.id())?.to_f64())),
            ) / 10.0,
            cost: mean(edges().map(|edge| edge.cost().to_f64()))
                * (network.nodes().len() as f64).sqrt(),
        }
    }
}

/// Follows one run.
pub(crate) struct Observer {
    options: Options,
    typical: Typical,
    pub(crate) chooser: Chooser,
    /// The id of the last request seen.
    seen: u64,
    holding_times: (f64, f64),
    /// The free share of each resource, pool by pool.
    free: Vec<f32>,
    /// By pool, for its fullest resource: now, and as a moving mean.
    utilisation: Vec<f32>,
    recent: Vec<f32>,
}

impl Observer {
    pub(crate) fn new(options: Options, draft: &Draft, network: &Network) -> Result<Self, Error> {
        let pools = network.pools().len();
        Ok(Self {
            options,
            typical: Typical::of(network),
            chooser: Chooser::new(draft)?,
            seen: 0,
            holding_times: (0.0, 0.0),
            free: vec![0.0; pools * network.resources().len()],
            utilisation: vec![0.0; pools],
            recent: vec![0.0; pools],
        })
    }

    fn update(&mut self, pool: PoolId, view: &View<'_>) {
        let (resources, mut least) = (self.typical.demand.len(), 1f32);
        for resource in 0..resources {
            let capacity = view.network().capacity_of(pool, resource).to_f64();
            let free = share(view.free_of(pool, resource).to_f64(), capacity);
            self.free[pool.index() * resources + resource] = free;
            least = if capacity > 0.0 { least.min(free) } else { least };
        }
        self.utilisation[pool.index()] = 1.0 - least;
    }

    fn catch_up(&mut self, request: &Request, view: &View<'_>) {
        match request.id - std::mem::replace(&mut self.seen, request.id) {
            0 => return,
            1 if request.id > 1 => {
                view.changed_pools().iter().for_each(|&pool| self.update(pool, view))
            }
            _ => view.network().pools().for_each(|pool| self.update(pool, view)),
        }
        for (recent, now) in self.recent.iter_mut().zip(&self.utilisation) {
            // Without the floor an idle pool's mean would sink into the slow subnormal floats.
            *recent = (*recent + (now - *recent) * RECENT_WEIGHT).max(1e-9);
        }
        self.holding_times.0 += 1.0;
        self.holding_times.1 += request.holding.to_f64();
    }

    /// Updates the state for a request that someone else decides.
    pub(crate) fn watch(&mut self, request: &Request, view: &View<'_>) -> Result<(), Error> {
        self.catch_up(request, view);
        if self.options.priced { self.chooser.show_priced(request, view) } else { Ok(()) }
    }

    /// Finds the request's candidates.
    pub(crate) fn meet(
        &mut self,
        search: &mut CandidateSearch,
        request: &Request,
        view: &View<'_>,
    ) -> Result<(), Error> {
        self.catch_up(request, view);
        self.chooser.find(search, self.options.candidates, self.options.priced, request, view)
    }

    /// The decision that an action stands for, and whether that action is masked out.
    pub(crate) fn decision(&self, action: usize) -> (Decision<'_>, bool) {
        let answers = self.chooser.answers();
        match action.checked_sub(1).and_then(|at| answers.get(at)) {
            Some(answer) => (answer.decision(), false),
            None if answers.is_empty() => (self.chooser.refusal, action > 0),
            None => (Decision::Decline, action > 0),
        }
    }

    /// Appends the observation of the last request passed to [`meet`](Self::meet).
    pub(crate) fn write(&self, request: &Request, view: &View<'_>, out: &mut Vec<f32>) {
        out.extend(self.typical.demand.iter().enumerate().map(
            |(resource, &typical)| match resource {
                0 => squash(request.min_resource.to_f64(), typical),
                _ => squash(
                    request.chain.iter().map(|function| function.need_of(resource).to_f64()).sum(),
                    typical,
                ),
            },
        ));
        let bound = request.max_cost.to_f64();
        let distance =
            view.distance_to_target(request.source).map_or(bound, |distance| distance.to_f64());
        out.extend([
            squash(request.bandwidth.to_f64(), self.typical.bandwidth),
            squash(bound, self.typical.cost),
            share(bound - distance, bound),
            squash(request.chain.len() as f64, TYPICAL_FUNCTIONS),
        ]);
        out.extend(
            self.options.classes.iter().map(|class| f32::from(class == view.class_name(request))),
        );
        if self.options.holding_time {
            out.push(squash(request.holding.to_f64(), self.holding_times.1 / self.holding_times.0));
        }
        for at in 0..self.options.candidates {
            let describe =
                |answer| self.describe(answer, self.chooser.priced_at == Some(at), request, view);
            out.extend(self.chooser.answers().get(at).map(describe).unwrap_or_default());
        }
        out.extend_from_slice(&self.free);
    }

    fn describe(
        &self,
        answer: &Answer,
        is_priced: bool,
        request: &Request,
        view: &View<'_>,
    ) -> [f32; OF_A_CANDIDATE.len()] {
        let (network, demand) = (view.network(), request.min_resource.to_f64());
        let (mut before, mut after, mut recent, mut highest) = (0f32, 1f32, 0f32, 0f32);
        for &(pool, taken) in answer.takes() {
            let weight = if demand > 0.0 {
                share(taken.to_f64(), demand)
            } else {
                1.0 / answer.takes().len() as f32
            };
            before += weight * (1.0 - self.utilisation[pool.index()]);
            recent += weight * self.recent[pool.index()];
            highest = highest.max(self.recent[pool.index()]);
            for resource in 0..self.typical.demand.len() {
                let placed =
                    request.chain.iter().zip(answer.pools()).filter(|placed| *placed.1 == pool);
                let taken = if resource == 0 {
                    taken
                } else {
                    placed.map(|placed| placed.0.need_of(resource)).sum()
                };
                let capacity = network.capacity_of(pool, resource).to_f64();
                if capacity > 0.0 {
                    after =
                        after.min(share((view.free_of(pool, resource) - taken).to_f64(), capacity));
                }
            }
        }
        let limited = if self.typical.bandwidth > 0.0 { answer.edges() } else { &[] };
        let bandwidth = limited.iter().filter_map(|&edge| {
            Some(share(
                (view.free_bandwidth(edge)? - request.bandwidth).to_f64(),
                network.bandwidth(edge)?.to_f64(),
            ))
        });
        [
            1.0,
            share(answer.cost().to_f64(), request.max_cost.to_f64()),
            squash(answer.edges().len() as f64, TYPICAL_HOPS),
            squash(answer.takes().len() as f64, TYPICAL_POOLS),
            before.min(1.0),
            after,
            recent.min(1.0),
            highest.min(1.0),
            bandwidth.fold(1.0, f32::min),
            f32::from(is_priced),
        ]
    }
}
