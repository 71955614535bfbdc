//! The choices that turn a topology file into a network.

use std::path::PathBuf;

use crate::model::{Bandwidth, Cost, Resource};
use crate::topology::key::Supplies;
use crate::workload::distribution::Distribution;
use crate::workload::random::Seed;

pub(crate) struct Parameters {
    pub(crate) file: PathBuf,
    /// The names of an edge list's columns. Empty to take them from the file.
    pub(crate) columns: Vec<String>,
    pub(crate) two_way: bool,
    pub(crate) cost: CostRule,
    pub(crate) domains: DomainRule,
    pub(crate) resources: Vec<String>,
    pub(crate) node_resource: Supplies<Source<Resource>>,
    pub(crate) link_resource: Supplies<Source<Resource>>,
    pub(crate) bandwidth: Source<Bandwidth>,
    pub(crate) domain_resource: Supplies<Source<Resource>>,
    /// None to take it from the file, or else to guess.
    pub(crate) coordinates: Option<Coordinates>,
    pub(crate) drop: Vec<Droppable>,
    pub(crate) seed: Seed,
}

/// Where a quantity of each node, link or domain comes from.
pub(crate) enum Source<Q> {
    Nothing,
    Attribute { name: String, scale: Option<f64>, default: Option<Q> },
    Drawn(Distribution<Q>),
}

impl<Q> Source<Q> {
    /// An attribute as the file has it.
    pub(crate) fn attribute(name: &str) -> Self {
        Self::Attribute { name: name.into(), scale: None, default: None }
    }
}

pub(crate) enum CostRule {
    /// The first that the file offers of a cost, a delay, a length and positions; otherwise 1.
    Auto,
    Delay,
    Length,
    From(Source<Cost>),
}

pub(crate) enum DomainRule {
    /// By the attribute `domain` or `Country` if it varies; otherwise a single domain.
    Auto,
    Single,
    Attribute(String),
    /// This many connected parts.
    Partition(u64),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Coordinates {
    /// Longitude and latitude, in degrees.
    Geographic,
    Plane,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Droppable {
    SelfLoops,
    ParallelLinks,
    ExternalNodes,
    SmallComponents,
}
