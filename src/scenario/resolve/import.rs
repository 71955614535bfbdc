//! The `import` block, checked and handed to the topology readers.

use super::distribution::random;
use super::resources::supplies;
use crate::input::fault::{At, Checked, Fault};
use crate::model::{Cost, Quantity};
use crate::scenario::spec::{
    self, Count, DomainsBlock, Either, ImportSpec, Random, Scalar, SourceBlock, SourceSpec, Word,
};
use crate::scenario::yaml::Node;
use crate::topology::import::parameters::{
    Coordinates, CostRule, DomainRule, Droppable, Parameters, Source,
};
use crate::topology::import::{self, Imported};
use crate::workload::distribution::Distribution;
use crate::workload::random::Seed;

/// Imports a topology file as an `import` block says.
pub(crate) fn import(block: &Node, resources: &[String]) -> Checked<Imported> {
    let spec: ImportSpec = block.typed()?;
    let pools = |key| supplies(block, key, resources, |spec| source(Some(spec)));
    import::import(&Parameters {
        // Only the tree knows which folder the path is relative to.
        file: block.get("file").and_then(Node::path).unwrap_or_default(),
        columns: spec.columns.into_iter().map(|name| name.0).collect(),
        two_way: spec.two_way,
        cost: cost_rule(spec.cost).at("cost")?,
        domains: domain_rule(spec.domains).at("domains")?,
        resources: resources.to_vec(),
        node_resource: pools("node_resource")?,
        link_resource: pools("link_resource")?,
        bandwidth: source(spec.bandwidth).at("bandwidth")?,
        domain_resource: pools("domain_resource")?,
        coordinates: spec.coordinates.map(|kind| match kind {
            spec::Coordinates::Geographic => Coordinates::Geographic,
            spec::Coordinates::Plane => Coordinates::Plane,
        }),
        drop: spec.drop.into_iter().map(droppable).collect(),
        seed: Seed::new(spec.seed.map_or(1, |seed| seed.0)),
    })
}

fn droppable(spec: spec::Droppable) -> Droppable {
    match spec {
        spec::Droppable::SelfLoops => Droppable::SelfLoops,
        spec::Droppable::ParallelLinks => Droppable::ParallelLinks,
        spec::Droppable::ExternalNodes => Droppable::ExternalNodes,
        spec::Droppable::SmallComponents => Droppable::SmallComponents,
    }
}

fn cost_rule(spec: Option<SourceSpec<Cost>>) -> Checked<CostRule> {
    Ok(match spec {
        None => CostRule::Auto,
        Some(Either::Short(Word(word))) if word == "auto" => CostRule::Auto,
        Some(Either::Short(Word(word))) if word == "delay" => CostRule::Delay,
        Some(Either::Short(Word(word))) if word == "length" => CostRule::Length,
        Some(_) => CostRule::From(source(spec)?),
    })
}

fn domain_rule(spec: Option<Either<Word, DomainsBlock>>) -> Checked<DomainRule> {
    Ok(match spec {
        None => DomainRule::Auto,
        Some(Either::Short(Word(word))) => match word.as_str() {
            "auto" => DomainRule::Auto,
            "single" => DomainRule::Single,
            _ if is_numeric(&word) => DomainRule::Partition(Count::read(&word)?.0),
            _ => DomainRule::Attribute(word),
        },
        Some(Either::Long(DomainsBlock::Partition(Count(parts)))) => DomainRule::Partition(parts),
        Some(Either::Long(DomainsBlock::Attribute(Word(name)))) => DomainRule::Attribute(name),
    })
}

fn source<Q: Quantity>(spec: Option<SourceSpec<Q>>) -> Checked<Source<Q>> {
    Ok(match spec {
        None => Source::Nothing,
        Some(Either::Short(Word(word))) if is_numeric(&word) => {
            Source::Drawn(Distribution::Constant(Q::read(&word)?))
        }
        Some(Either::Short(Word(name))) => Source::attribute(&name),
        Some(Either::Long(block)) => source_block(block)?,
    })
}

fn source_block<Q: Quantity>(block: SourceBlock<Q>) -> Checked<Source<Q>> {
    let distributions = [
        block.uniform.map(Random::Uniform),
        block.integer.map(Random::Integer),
        block.exponential.map(Random::Exponential),
        block.lognormal.map(Random::Lognormal),
        block.pareto.map(Random::Pareto),
        block.choice.map(Random::Choice),
    ];
    let (scale, default) =
        (block.scale.map(|scale| scale.0), block.default.map(|default| default.0));
    match (block.attribute, &distributions.into_iter().flatten().collect::<Vec<_>>()[..]) {
        (Some(Word(name)), []) => Ok(Source::Attribute { name, scale, default }),
        (None, [distribution]) if scale.is_none() && default.is_none() => {
            random(distribution).map(Source::Drawn)
        }
        _ => Err(Fault::new(
            "give either one distribution, or `attribute` with an optional `scale` and `default`",
        )),
    }
}

/// Whether a word that could name an attribute is meant as a number.
fn is_numeric(word: &str) -> bool {
    word.starts_with(|c: char| c.is_ascii_digit() || "+-.".contains(c))
}
