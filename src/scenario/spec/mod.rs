//! A scenario as it is written. The doc comments here become the JSON Schema's descriptions.

mod distribution;
mod network;
mod policy;
mod resources;
#[cfg(test)]
mod schema;
mod sweep;
mod values;
mod workload;

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;

pub(crate) use self::distribution::*;
pub(crate) use self::network::*;
pub(crate) use self::policy::*;
pub(crate) use self::resources::*;
pub(crate) use self::sweep::*;
pub(crate) use self::values::*;
pub(crate) use self::workload::*;
use crate::model::{Resource, Time};

/// The newest version of the format that this program reads.
pub(crate) const VERSION: u64 = 1;

/// The JSON Schema of a scenario. A test in `schema.rs` keeps it equal to what these types give.
pub(crate) const SCHEMA: &str = include_str!("schema.json");

/// An slp-sim scenario.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
#[cfg_attr(test, schemars(title = "slp-sim scenario"))]
pub(crate) struct ScenarioSpec {
    /// The version of this format: 1.
    #[serde(rename = "version")]
    _version: Option<Count>,
    /// What results call this scenario. Default: the file's name.
    pub(crate) name: Option<Word>,
    /// Seeds the requests. Default: 1.
    pub(crate) seed: Option<Count>,
    /// The network, or the path of a YAML file that holds it.
    // Read apart from the rest, so that the points of a sweep can share it.
    #[serde(rename = "network")]
    #[cfg_attr(test, schemars(with = "Either<Word, NetworkSpec>"))]
    _network: IgnoredAny,
    /// The names of up to eight resources. A plain number means the first. Default: one, unnamed.
    pub(crate) resources: Option<Vec<Name>>,
    /// The network functions by name: each one's need of the first resource, or a block.
    #[serde(default)]
    #[cfg_attr(test, schemars(with = "Option<std::collections::BTreeMap<String, Either<Number<Resource>, FunctionSpec>>>", !default))]
    pub(crate) functions: IndexMap<Name, Either<Number<Resource>, FunctionSpec>>,
    /// The requests: drawn at random, or read from a trace.
    pub(crate) workload: Option<WorkloadSpec>,
    /// The admission policy. Default: fptas with an epsilon of 0.1.
    pub(crate) policy: Option<Either<PolicyName, PolicySpec>>,
    /// How long to run.
    #[serde(default)]
    pub(crate) run: RunSpec,
    /// Prometheus export.
    #[serde(default)]
    pub(crate) metrics: MetricsSpec,
    /// What `slp-sim compare` runs.
    #[serde(default)]
    pub(crate) compare: CompareSpec,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RunSpec {
    /// Requests to count after the warm-up. Default: 100000, whole periods of a repeating schedule, or the whole trace.
    pub(crate) requests: Option<Limit>,
    /// Simulated time to count after the warm-up, in place of `requests`.
    pub(crate) duration: Option<Number<Time>>,
    /// Requests to run first, uncounted. Default: enough to reach the steady state, or 0 for a trace.
    pub(crate) warmup: Option<Count>,
    /// Units of simulated time per second. Default: as fast as possible.
    pub(crate) pace: Option<Real>,
    /// The width of a time series' windows, in simulated time. Default: chosen to suit the run.
    pub(crate) window: Option<Number<Time>>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct MetricsSpec {
    /// Where to serve /metrics, such as "127.0.0.1:9464". A port alone means loopback.
    pub(crate) listen: Option<Word>,
}

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct CompareSpec {
    /// The policies; the first is the baseline. Each inherits from `policy` what it does not set.
    pub(crate) policies: Option<Vec<Either<PolicyName, PolicySpec>>>,
    /// Values to try, by key path: a list or a range. Several keys make a grid.
    #[serde(rename = "sweep")]
    #[cfg_attr(test, schemars(with = "Option<std::collections::BTreeMap<String, SweptValues>>"))]
    _sweep: Option<IndexMap<String, SweptValues>>,
    /// Independent runs of each policy at each point. Default: 10, or 1 for a trace that leaves nothing to chance.
    pub(crate) replications: Option<Count>,
}
