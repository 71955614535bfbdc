//! The `generate` block, checked and handed to the generator.

use super::distribution::{self, optional};
use super::resources::supplies;
use crate::input::fault::{At, Checked, Fault, require};
use crate::model::blueprint::Blueprint;
use crate::scenario::spec::{self, Count, GenerateSpec};
use crate::scenario::yaml::Node;
use crate::topology::generate::{self, Inside, Parameters, Shape};
use crate::workload::random::Seed;

/// Below this `alpha` of Waxman's model, too few of the candidates drawn at random would be near enough to be taken.
const LEAST_ALPHA: f64 = 0.02;
const MOST_LINKS_PER_DOMAIN: u64 = 100;

pub(super) fn generate(
    spec: &GenerateSpec,
    block: &Node,
    resources: &[String],
) -> Checked<Blueprint> {
    let pools = |key| supplies(block, key, resources, |spec| distribution::resolve(&spec));
    let shape = shape(spec)?;
    let nodes_per_domain = spec.nodes_per_domain.map_or(4, |count| count.0);
    require(nodes_per_domain > 0, "nodes_per_domain", "write 1 or more")?;
    Ok(generate::generate(Parameters {
        shape,
        nodes_per_domain,
        inside: match spec.inside {
            None | Some(spec::Inside::Mesh) => Inside::Mesh,
            Some(spec::Inside::Ring) => Inside::Ring,
            Some(spec::Inside::Star) => Inside::Star,
        },
        seed: Seed::new(spec.seed.map_or(1, |seed| seed.0)),
        resources: resources.to_vec(),
        intra_cost: optional(spec.intra_cost.as_ref(), "intra_cost")?,
        inter_cost: optional(spec.inter_cost.as_ref(), "inter_cost")?,
        link_resource: pools("link_resource")?,
        node_resource: pools("node_resource")?,
        domain_resource: pools("domain_resource")?,
        intra_bandwidth: optional(spec.intra_bandwidth.as_ref(), "intra_bandwidth")?,
        inter_bandwidth: optional(spec.inter_bandwidth.as_ref(), "inter_bandwidth")?,
    })?)
}

fn shape(spec: &GenerateSpec) -> Checked<Shape> {
    let positive = |Count(count), key| require(count > 0, key, "write 1 or more").map(|()| count);
    let links = |count: Option<Count>| {
        let (count, most) = (count.map_or(2, |count| count.0), MOST_LINKS_PER_DOMAIN);
        require(
            (1..=most).contains(&count),
            "links_per_domain",
            format!("write a number from 1 to {most}"),
        )
        .map(|()| count)
    };
    Ok(match (&spec.grid, &spec.ring, &spec.waxman, &spec.barabasi_albert) {
        (Some(grid), None, None, None) => Shape::Grid {
            rows: positive(grid.rows, "rows").at("grid")?,
            columns: positive(grid.columns, "columns").at("grid")?,
        },
        (None, Some(ring), None, None) => {
            Shape::Ring { domains: positive(ring.domains, "domains").at("ring")? }
        }
        (None, None, Some(waxman), None) => {
            let alpha = waxman.alpha.map_or(0.15, |alpha| alpha.0);
            require(alpha >= LEAST_ALPHA, "alpha", format!("write {LEAST_ALPHA} or more"))
                .at("waxman")?;
            let domains = positive(waxman.domains, "domains").at("waxman")?;
            Shape::Waxman { domains, links: links(waxman.links_per_domain).at("waxman")?, alpha }
        }
        (None, None, None, Some(spec)) => Shape::BarabasiAlbert {
            domains: positive(spec.domains, "domains").at("barabasi_albert")?,
            links: links(spec.links_per_domain).at("barabasi_albert")?,
        },
        _ => {
            return Err(Fault::new(
                "give exactly one of `grid`, `ring`, `waxman` and `barabasi_albert`",
            ));
        }
    })
}
