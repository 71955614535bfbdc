//! The results of a run. `compare` stores these types, so a new field needs a default.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::histogram::Buckets;
use super::series::Series;
use super::sites::{Bottleneck, Sites};
use crate::model::{Reason, ratio};

/// The results of one run, counted after the warm-up. It serialises to what `run --json` prints.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub struct Summary {
    pub(crate) scenario: String,
    pub(crate) policy: String,
    pub(crate) seed: u64,
    pub(crate) warmup: u64,
    pub(crate) interrupted: bool,
    #[serde(flatten)]
    pub(crate) totals: Totals,
    pub(crate) acceptance_ci95: Option<[f64; 2]>,
    #[serde(default)]
    pub(crate) blocking_ci95: Option<[f64; 2]>,
    #[serde(default)]
    pub(crate) offered_load: Option<f64>,
    #[serde(default)]
    pub(crate) no_interval_reason: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) audit: Option<Audit>,
    /// The share of all requests that even the idle network would reject, from a sample.
    #[serde(default)]
    pub(crate) never_admissible: Option<f64>,
    /// How many rejections are in that sample, unless all are.
    #[serde(skip)]
    pub(crate) sample_size: Option<u64>,
    /// The share of the rejections that had a feasible route, from a sample.
    #[serde(default)]
    pub(crate) missed_share: Option<f64>,
    #[serde(skip)]
    pub(crate) missed_sample_size: Option<u64>,
    #[serde(skip)]
    pub(crate) bottlenecks: Vec<Bottleneck>,
    pub(crate) utilisation: Option<f64>,
    pub(crate) bandwidth_utilisation: Option<f64>,
    pub(crate) mean_cost: Option<f64>,
    pub(crate) mean_hops: Option<f64>,
    pub(crate) simulated_time: f64,
    /// Older stored runs lack it, so read it through [`revenue_per_time`](Self::revenue_per_time).
    #[serde(default)]
    pub(crate) revenue_per_time: Option<f64>,
    pub(crate) classes: Vec<ClassSummary>,
    pub(crate) domains: Vec<Utilised>,
    /// Empty unless the scenario names its resources.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) resources: Vec<Utilised>,
    #[serde(default)]
    pub(crate) warnings: Vec<String>,
    pub(crate) timing: Timing,
}

impl Summary {
    /// The requests that arrived.
    pub fn requests(&self) -> u64 {
        self.totals.requests
    }

    /// The requests admitted on a feasible route.
    pub fn accepted(&self) -> u64 {
        self.totals.accepted
    }

    /// The requests admitted on a route that is within the policy's ε, but not feasible.
    pub fn approximate(&self) -> u64 {
        self.totals.approximate
    }

    /// The requests turned away.
    pub fn rejected(&self) -> u64 {
        self.totals.rejected
    }

    /// (accepted + approximate) ÷ requests, if there were any.
    pub fn acceptance_rate(&self) -> Option<f64> {
        self.totals.acceptance_rate
    }

    /// The 95% interval of the acceptance rate by batch means. There is none with fewer than 1,000
    /// requests, or if the run is short beside its holding times.
    pub fn acceptance_ci95(&self) -> Option<[f64; 2]> {
        self.acceptance_ci95
    }

    /// What may make these results mean something other than was intended.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The share of the demanded resource that was granted, if any was demanded.
    pub fn resource_acceptance_rate(&self) -> Option<f64> {
        self.totals.resource_acceptance_rate
    }

    /// The same share with each request weighted by its holding time.
    pub fn carried_rate(&self) -> Option<f64> {
        self.totals.carried_rate
    }

    /// rejected ÷ requests, if there were any.
    pub fn blocking_rate(&self) -> Option<f64> {
        self.totals.blocking()
    }

    /// The revenue ÷ the simulated time, if time passed.
    pub fn revenue_per_time(&self) -> Option<f64> {
        ratio(self.totals.revenue, self.simulated_time)
    }

    /// The load in Erlangs, as measured: the sum of the holding times ÷ the simulated time.
    pub fn offered_load(&self) -> Option<f64> {
        self.offered_load
    }

    /// The share of all resource in use, averaged over time, if there is resource and time passed.
    pub fn utilisation(&self) -> Option<f64> {
        self.utilisation
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub(crate) requests: u64,
    pub(crate) accepted: u64,
    pub(crate) approximate: u64,
    pub(crate) rejected: u64,
    pub(crate) acceptance_rate: Option<f64>,
    pub(crate) approximate_rate: Option<f64>,
    pub(crate) resource_acceptance_rate: Option<f64>,
    #[serde(default)]
    pub(crate) carried_rate: Option<f64>,
    /// Older stored runs lack it, so read it through [`blocking`](Self::blocking).
    #[serde(default)]
    pub(crate) blocking_rate: Option<f64>,
    pub(crate) rejections: BTreeMap<Reason, u64>,
    pub(crate) revenue: f64,
}

impl Totals {
    pub(crate) fn blocking(&self) -> Option<f64> {
        ratio(self.rejected as f64, self.requests as f64)
    }

    pub(crate) fn rejected_as(&self, reason: Reason) -> u64 {
        self.rejections.get(&reason).copied().unwrap_or(0)
    }
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct ClassSummary {
    pub(crate) name: String,
    #[serde(flatten)]
    pub(crate) totals: Totals,
}

/// A domain or a resource, with its mean utilisation.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Utilised {
    pub(crate) name: String,
    pub(crate) capacity: f64,
    pub(crate) utilisation: Option<f64>,
}

/// The rejections, by whether a feasible route existed.
#[derive(Debug, Clone, Copy, Default, Serialize, Deserialize)]
pub(crate) struct Audit {
    pub(crate) missed: u64,
    pub(crate) infeasible: u64,
    pub(crate) unknown: u64,
    /// The part of `infeasible` that is never admissible.
    #[serde(default)]
    pub(crate) never: Option<u64>,
}

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Timing {
    /// The time in the event loop, with the warm-up included.
    pub(crate) wall_seconds: f64,
    pub(crate) requests_per_second: Option<f64>,
    pub(crate) solver_seconds: Option<Latency>,
}

#[derive(Debug, Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Latency {
    pub(crate) mean: f64,
    pub(crate) p50: f64,
    pub(crate) p90: f64,
    pub(crate) p99: f64,
    pub(crate) p999: f64,
    pub(crate) max: f64,
}

/// A run's summary so far, with what only metrics and plots need.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Snapshot {
    pub(crate) summary: Summary,
    pub(crate) latency: Buckets,
    pub(crate) cost: Buckets,
    pub(crate) hops: Buckets,
    /// How many rejections to expect in one burst. Runs stored in format 1 lack it.
    #[serde(default)]
    pub(crate) burst: Option<f64>,
    /// The share of the run that is done, if its length is known.
    pub(crate) progress: Option<f64>,
    pub(crate) present: Present,
    /// The mean utilisation of each pool, in its fullest resource.
    pub(crate) pools: Vec<f32>,
    /// The load in Erlangs that the scenario asks for, if its rate is constant.
    #[serde(default)]
    pub(crate) steady_load: Option<f64>,
    /// A comparison does not store them for a very large network.
    #[serde(default)]
    pub(crate) sites: Option<Sites>,
    /// Only the last snapshot of a run has the time series.
    pub(crate) series: Option<Series>,
}

/// The network at the instant of a snapshot.
#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Present {
    pub(crate) active: u64,
    pub(crate) utilisation: Option<f64>,
    pub(crate) bandwidth_utilisation: Option<f64>,
    /// The resource in use in each domain.
    pub(crate) domains: Vec<f64>,
    /// The share in use of each named resource.
    #[serde(default)]
    pub(crate) resources: Vec<Option<f64>>,
}
