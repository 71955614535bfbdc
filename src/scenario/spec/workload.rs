//! A workload as it is written.

use std::fmt;

use serde::Deserialize;
use serde::de::value::{MapAccessDeserializer, SeqAccessDeserializer};
use serde::de::{Deserializer, MapAccess, SeqAccess, Visitor};

use super::distribution::DistributionSpec;
use super::values::{Count, Either, Name, Number, Real, Word};
use crate::model::{Bandwidth, Cost, Ratio, Resource, Time};

/// The keys that describe random requests. A trace that takes their place drops them.
pub(crate) const TRAFFIC_KEYS: [&str; 10] = [
    "arrival_rate",
    "weight",
    "holding_time",
    "min_resource",
    "chain",
    "size",
    "max_cost",
    "max_stretch",
    "bandwidth",
    "endpoints",
];

/// Declares a struct with the keys that a workload and a class share. `#[serde(flatten)]` would
/// lose the place of an error.
macro_rules! with_traffic_keys {
    ($name:ident { $($own:tt)* }) => {
        #[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
        #[serde(deny_unknown_fields)]
        pub(crate) struct $name {
            $($own)*
            /// How long an admitted request stays.
            holding_time: Option<DistributionSpec<Time>>,
            /// The resource that a request demands.
            min_resource: Option<DistributionSpec<Resource>>,
            /// Names from `functions`, or a rule to draw them by, in place of min_resource.
            chain: Option<ChainSpec>,
            /// Multiplies every need of a request's chain. Default: 1.
            size: Option<DistributionSpec<Ratio>>,
            /// The most that a route may cost.
            max_cost: Option<DistributionSpec<Cost>>,
            /// The most that a route may cost, as a multiple of the shortest distance.
            max_stretch: Option<DistributionSpec<Ratio>>,
            /// What a request holds on every edge of its route. Default: none.
            bandwidth: Option<DistributionSpec<Bandwidth>>,
            /// How source and target are drawn. Default: uniform.
            endpoints: Option<EndpointsSpec>,
            /// What an admitted request earns. Default: its resource times its holding time.
            revenue: Option<Either<Real, RevenueSpec>>,
        }

        impl $name {
            pub(crate) fn traffic(&self) -> TrafficSpec<'_> {
                TrafficSpec {
                    holding_time: self.holding_time.as_ref(),
                    min_resource: self.min_resource.as_ref(),
                    chain: self.chain.as_ref(),
                    size: self.size.as_ref(),
                    max_cost: self.max_cost.as_ref(),
                    max_stretch: self.max_stretch.as_ref(),
                    bandwidth: self.bandwidth.as_ref(),
                    endpoints: self.endpoints.as_ref(),
                    revenue: self.revenue.as_ref(),
                }
            }
        }
    };
}

with_traffic_keys!(WorkloadSpec {
    /// A CSV file of requests. The other keys draw what it lacks.
    pub(crate) trace: Option<Either<Word, TraceSpec>>,
    /// Arrivals per unit of time: a number, a schedule or a Markov-modulated process.
    pub(crate) arrival_rate: Option<Either<Real, RateSpec>>,
    /// Kinds of request. Each may override the workload's keys.
    pub(crate) classes: Option<Vec<ClassSpec>>,
});

with_traffic_keys!(ClassSpec {
    pub(crate) name: Name,
    /// Its share of the arrivals, relative to the other classes. Default: 1.
    pub(crate) weight: Option<Real>,
});

pub(crate) struct TrafficSpec<'a> {
    pub(crate) holding_time: Option<&'a DistributionSpec<Time>>,
    pub(crate) min_resource: Option<&'a DistributionSpec<Resource>>,
    pub(crate) chain: Option<&'a ChainSpec>,
    pub(crate) size: Option<&'a DistributionSpec<Ratio>>,
    pub(crate) max_cost: Option<&'a DistributionSpec<Cost>>,
    pub(crate) max_stretch: Option<&'a DistributionSpec<Ratio>>,
    pub(crate) bandwidth: Option<&'a DistributionSpec<Bandwidth>>,
    pub(crate) endpoints: Option<&'a EndpointsSpec>,
    pub(crate) revenue: Option<&'a Either<Real, RevenueSpec>>,
}

#[cfg_attr(test, derive(schemars::JsonSchema))]
#[cfg_attr(test, schemars(untagged, inline))]
pub(crate) enum ChainSpec {
    Fixed(Vec<Name>),
    Random(RandomChainSpec),
}

// An untagged enum would lose the place of an error.
impl<'de> Deserialize<'de> for ChainSpec {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct ListOrBlock;

        impl<'de> Visitor<'de> for ListOrBlock {
            type Value = ChainSpec;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a list, such as [a, b], or a block, such as {length: 3}")
            }

            fn visit_seq<A: SeqAccess<'de>>(self, list: A) -> Result<ChainSpec, A::Error> {
                Vec::deserialize(SeqAccessDeserializer::new(list)).map(ChainSpec::Fixed)
            }

            fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<ChainSpec, A::Error> {
                RandomChainSpec::deserialize(MapAccessDeserializer::new(map)).map(ChainSpec::Random)
            }
        }
        deserializer.deserialize_any(ListOrBlock)
    }
}

/// Chains drawn at random: a length, and then that many functions, each equally likely.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RandomChainSpec {
    /// A whole number, or an `integer` or `choice` distribution.
    pub(crate) length: DistributionSpec<Ratio>,
    /// The functions to draw from. Default: all.
    pub(crate) from: Option<Vec<Name>>,
    /// Whether a function may come more than once in a chain. Default: false.
    #[serde(default)]
    pub(crate) repeat: bool,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct TraceSpec {
    #[serde(rename = "file")]
    _file: Word,
    /// The decimal mark, for a file that does not show it. Default: detected.
    pub(crate) decimal: Option<DecimalMark>,
    /// Sort the rows by arrival, in memory. Default: false.
    #[serde(default)]
    pub(crate) sort: bool,
    /// Where the file keeps each value. Default: in the column of the same name.
    pub(crate) columns: Option<Box<ColumnsSpec>>,
}

/// Each is a heading, a number from 1 if the file has no header, or a block that says more.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ColumnsSpec {
    pub(crate) arrival: Option<Either<Word, ColumnSpec>>,
    pub(crate) holding: Option<Either<Word, ColumnSpec>>,
    /// When the request ends, in place of `holding`.
    pub(crate) departure: Option<Either<Word, ColumnSpec>>,
    pub(crate) source: Option<Either<Word, ColumnSpec>>,
    pub(crate) target: Option<Either<Word, ColumnSpec>>,
    pub(crate) max_cost: Option<Either<Word, ColumnSpec>>,
    pub(crate) min_resource: Option<Either<Word, ColumnSpec>>,
    pub(crate) class: Option<Either<Word, ColumnSpec>>,
    pub(crate) bandwidth: Option<Either<Word, ColumnSpec>>,
    pub(crate) chain: Option<Either<Word, ColumnSpec>>,
    pub(crate) chain_size: Option<Either<Word, ColumnSpec>>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ColumnSpec {
    /// A heading, or a number from 1 if the file has no header. Default: the key's own name.
    pub(crate) column: Option<Word>,
    /// Multiplies every value. Default: 1, or for `departure` that of `arrival`.
    pub(crate) scale: Option<Real>,
    /// Stands for an empty cell, in the file's units. `inf` is an end that never comes.
    pub(crate) default: Option<Word>,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum DecimalMark {
    Point,
    Comma,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum RateSpec {
    /// Rates that follow one another.
    Schedule(ScheduleSpec),
    /// A Markov-modulated Poisson process.
    Mmpp(MmppSpec),
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ScheduleSpec {
    pub(crate) steps: Vec<StepSpec>,
    /// Start again after the last step. Otherwise its rate holds for ever. Default: false.
    #[serde(default)]
    pub(crate) repeat: bool,
    /// Multiplies every rate. Default: 1.
    pub(crate) scale: Option<Real>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct StepSpec {
    pub(crate) rate: Real,
    pub(crate) duration: Number<Time>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct MmppSpec {
    /// Two or more. Each lasts an exponential time; every other state is equally likely next.
    pub(crate) states: Vec<StateSpec>,
    /// Multiplies every rate. Default: 1.
    pub(crate) scale: Option<Real>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct StateSpec {
    pub(crate) rate: Real,
    pub(crate) mean_duration: Number<Time>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum EndpointsSpec {
    /// Any two nodes.
    Uniform,
    /// Any two nodes in different domains.
    CrossDomain,
    /// Any two border nodes.
    Border,
    /// The network's traffic matrix.
    Demands,
    /// These pairs.
    Pairs(Vec<PairSpec>),
    /// Any source, and a target within so many hops of it.
    Nearby(NearbySpec),
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct PairSpec {
    pub(crate) source: Name,
    pub(crate) target: Name,
    /// Default: 1.
    pub(crate) weight: Option<Real>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct NearbySpec {
    pub(crate) hops: Count,
}

/// Prices that add up. One that is left out is 0.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RevenueSpec {
    pub(crate) per_request: Option<Real>,
    /// Per unit of resource granted and unit of time held.
    pub(crate) per_resource: Option<Real>,
    /// Per unit of bandwidth and unit of time held.
    pub(crate) per_bandwidth: Option<Real>,
}
