//! A network as it is written: by hand, for the generator or for the importer.

use indexmap::IndexMap;
use serde::Deserialize;
use serde::de::IgnoredAny;

use super::distribution::{Choice, DistributionSpec, Exponential, Lognormal, Pareto};
use super::resources::Amounts;
use super::values::{Coordinate, Count, Either, Name, Number, Real, Word};
use crate::model::{Bandwidth, Cost, Quantity, Ratio};

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct NetworkSpec {
    /// The domains with their nodes, written out.
    pub(crate) domains: Option<Vec<DomainSpec>>,
    /// A generated network, in place of domains.
    pub(crate) generate: Option<GenerateSpec>,
    /// A topology file, in place of domains.
    pub(crate) import: Option<ImportSpec>,
    /// Links between any two nodes.
    #[serde(default)]
    pub(crate) links: Vec<LinkSpec>,
    /// A traffic matrix, for `endpoints: demands`: a list, or a file in SNDlib's formats or CSV.
    #[serde(rename = "demands")]
    #[cfg_attr(test, schemars(with = "Option<Either<Word, Vec<super::PairSpec>>>"))]
    _demands: Option<IgnoredAny>,
    /// Topology aggregation. Default: none.
    pub(crate) aggregate: Option<Aggregate>,
    /// What a link's bandwidth limits. Default: per-direction.
    pub(crate) link_bandwidth: Option<LinkBandwidth>,
    /// Multiplies every capacity.
    #[serde(default)]
    pub(crate) scale: ScaleSpec,
    /// Sets capacities after `scale`, by names such as "node:a", "domain:A" and "link:a-b#0". A number
    /// is of the first resource; a block gives resources by name, and a link's `bandwidth`.
    #[serde(default)]
    #[cfg_attr(test, schemars(with = "std::collections::BTreeMap<String, Amounts>"))]
    pub(crate) capacities: IndexMap<String, Amounts>,
}

type Factors = Either<Number<Ratio>, IndexMap<String, Number<Ratio>>>;

#[derive(Default, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ScaleSpec {
    /// The factor for every resource of every pool, or one for each resource by name. Default: 1.
    #[cfg_attr(test, schemars(with = "Option<super::schema::PerResource<Number<Ratio>>>"))]
    pub(crate) resource: Option<Factors>,
    /// The factor for every limited bandwidth. Default: 1.
    pub(crate) bandwidth: Option<Number<Ratio>>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LinkBandwidth {
    /// Each direction has the whole bandwidth to itself.
    PerDirection,
    /// Both directions draw on one bandwidth.
    Shared,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Aggregate {
    None,
    /// Each domain keeps its border nodes, the least costs between them and one pool.
    FullMesh,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct DomainSpec {
    pub(crate) name: Name,
    /// One pool for the whole domain.
    pub(crate) resource: Option<Amounts>,
    pub(crate) nodes: Vec<Either<Name, NodeSpec>>,
    /// Links between this domain's nodes.
    #[serde(default)]
    pub(crate) links: Vec<LinkSpec>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct NodeSpec {
    pub(crate) name: Name,
    pub(crate) resource: Option<Amounts>,
    /// Where the report draws it: x to the right, y up.
    pub(crate) position: Option<[Coordinate; 2]>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct LinkSpec {
    pub(crate) from: Name,
    pub(crate) to: Name,
    /// Default: 1.
    pub(crate) cost: Option<Number<Cost>>,
    /// One pool, shared by both directions.
    pub(crate) resource: Option<Amounts>,
    /// The capacity of each direction, or of both with `link_bandwidth: shared`. Default: unlimited.
    pub(crate) bandwidth: Option<Number<Bandwidth>>,
    /// One way only. Default: false.
    #[serde(default)]
    pub(crate) directed: bool,
}

/// Domains joined in one of four shapes.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct GenerateSpec {
    pub(crate) grid: Option<GridSpec>,
    pub(crate) ring: Option<RingSpec>,
    pub(crate) waxman: Option<WaxmanSpec>,
    pub(crate) barabasi_albert: Option<BarabasiAlbertSpec>,
    /// Seeds the network, apart from the requests. Default: 1.
    pub(crate) seed: Option<Count>,
    /// Default: 4.
    pub(crate) nodes_per_domain: Option<Count>,
    /// How a domain's nodes are linked. Default: mesh.
    pub(crate) inside: Option<Inside>,
    /// The cost of a link inside a domain. Default: 1.
    pub(crate) intra_cost: Option<DistributionSpec<Cost>>,
    /// The cost of a link between domains. Default: 1.
    pub(crate) inter_cost: Option<DistributionSpec<Cost>>,
    /// A pool on each link inside a domain.
    #[serde(rename = "link_resource")]
    #[cfg_attr(
        test,
        schemars(
            with = "Option<super::schema::PerResource<DistributionSpec<crate::model::Resource>>>"
        )
    )]
    _link_resource: Option<IgnoredAny>,
    /// A pool on each node.
    #[serde(rename = "node_resource")]
    #[cfg_attr(
        test,
        schemars(
            with = "Option<super::schema::PerResource<DistributionSpec<crate::model::Resource>>>"
        )
    )]
    _node_resource: Option<IgnoredAny>,
    /// A pool for each domain.
    #[serde(rename = "domain_resource")]
    #[cfg_attr(
        test,
        schemars(
            with = "Option<super::schema::PerResource<DistributionSpec<crate::model::Resource>>>"
        )
    )]
    _domain_resource: Option<IgnoredAny>,
    /// The bandwidth of a link inside a domain. Default: unlimited.
    pub(crate) intra_bandwidth: Option<DistributionSpec<Bandwidth>>,
    /// The bandwidth of a link between domains. Default: unlimited.
    pub(crate) inter_bandwidth: Option<DistributionSpec<Bandwidth>>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct GridSpec {
    pub(crate) rows: Count,
    pub(crate) columns: Count,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct RingSpec {
    pub(crate) domains: Count,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct WaxmanSpec {
    pub(crate) domains: Count,
    /// The links from each new domain to earlier ones. Default: 2.
    pub(crate) links_per_domain: Option<Count>,
    /// The reach of a link, as a share of the diagonal; at least 0.02. Default: 0.15.
    pub(crate) alpha: Option<Real>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct BarabasiAlbertSpec {
    pub(crate) domains: Count,
    /// The links from each new domain to earlier ones. Default: 2.
    pub(crate) links_per_domain: Option<Count>,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Inside {
    Mesh,
    Ring,
    /// A hub that borders on no other domain, linked to each other node.
    Star,
}

/// A number, an attribute's name, or a block.
pub(crate) type SourceSpec<Q> = Either<Word, SourceBlock<Q>>;

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields)]
pub(crate) struct ImportSpec {
    /// GraphML, GML, SNDlib (native or XML), node-link JSON, REPETITA, BRITE or an edge list.
    #[serde(rename = "file")]
    _file: Word,
    /// The names of an edge list's columns, in order, such as [from, to, cost]. Default: its header.
    #[serde(default)]
    pub(crate) columns: Vec<Name>,
    /// Lets each one-way link without an opposite be used both ways. Default: false.
    #[serde(default)]
    pub(crate) two_way: bool,
    /// auto, delay, length, a number, an attribute or a distribution. Default: auto.
    pub(crate) cost: Option<SourceSpec<Cost>>,
    /// A pool on each node: a number, an attribute or a distribution.
    #[serde(rename = "node_resource")]
    #[cfg_attr(
        test,
        schemars(with = "Option<super::schema::PerResource<SourceSpec<crate::model::Resource>>>")
    )]
    _node_resource: Option<IgnoredAny>,
    /// A pool on each link.
    #[serde(rename = "link_resource")]
    #[cfg_attr(
        test,
        schemars(with = "Option<super::schema::PerResource<SourceSpec<crate::model::Resource>>>")
    )]
    _link_resource: Option<IgnoredAny>,
    /// A pool for each domain. An attribute is summed over the domain's nodes.
    #[serde(rename = "domain_resource")]
    #[cfg_attr(
        test,
        schemars(with = "Option<super::schema::PerResource<SourceSpec<crate::model::Resource>>>")
    )]
    _domain_resource: Option<IgnoredAny>,
    /// The bandwidth of each link. Default: unlimited.
    pub(crate) bandwidth: Option<SourceSpec<Bandwidth>>,
    /// auto, single, a node attribute, or a number of connected parts. Default: auto.
    pub(crate) domains: Option<Either<Word, DomainsBlock>>,
    /// What the nodes' positions mean. Default: guessed.
    pub(crate) coordinates: Option<Coordinates>,
    /// What to leave out. Default: nothing.
    #[serde(default)]
    pub(crate) drop: Vec<Droppable>,
    /// Seeds the partition and the distributions. Default: 1.
    pub(crate) seed: Option<Count>,
}

/// An attribute of the file, or a distribution.
#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(deny_unknown_fields, bound = "")]
#[cfg_attr(test, schemars(rename = "Source", bound = ""))]
pub(crate) struct SourceBlock<Q: Quantity> {
    pub(crate) attribute: Option<Word>,
    /// Multiplies the attribute. Default: 1.
    pub(crate) scale: Option<Real>,
    /// The value where the attribute is missing.
    pub(crate) default: Option<Number<Q>>,
    pub(crate) uniform: Option<[Number<Q>; 2]>,
    pub(crate) integer: Option<[Number<Q>; 2]>,
    pub(crate) exponential: Option<Exponential<Q>>,
    pub(crate) lognormal: Option<Lognormal<Q>>,
    pub(crate) pareto: Option<Pareto<Q>>,
    pub(crate) choice: Option<Choice<Q>>,
}

#[derive(Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum DomainsBlock {
    Attribute(Word),
    Partition(Count),
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "lowercase")]
pub(crate) enum Coordinates {
    /// Longitude and latitude, in degrees.
    Geographic,
    /// Pixels, or any other flat coordinates.
    Plane,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[cfg_attr(test, derive(schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Droppable {
    SelfLoops,
    /// All but the first link between two nodes.
    ParallelLinks,
    /// Nodes whose attribute `Internal` is 0.
    ExternalNodes,
    /// All but the largest connected part.
    SmallComponents,
}
