//! Maps of the network's utilisation, and of the blame for its rejections.

use std::collections::HashMap;

use indexmap::IndexMap;

use super::map::{Map, Part};
use super::svg::{Svg, WIDTH, shorten};
use super::{Figure, names};
use crate::experiment::{Cell, Results};
use crate::model::Network;
use crate::output::missed::Missed;
use crate::output::text::number;

const MOST_POLICIES: usize = 8;
/// How many of the pools and links with the most blame are named.
const WORST: usize = 5;

type Ramp = [[f64; 3]; 5];

/// Both colour scales darken steadily, so they also work in grey print.
const UTILISATION: Ramp = [
    [250.0, 230.0, 110.0],
    [110.0, 200.0, 110.0],
    [35.0, 145.0, 140.0],
    [55.0, 80.0, 140.0],
    [50.0, 5.0, 75.0],
];
const BLAME: Ramp = [
    [240.0, 228.0, 215.0],
    [250.0, 180.0, 110.0],
    [235.0, 105.0, 50.0],
    [185.0, 30.0, 30.0],
    [90.0, 0.0, 20.0],
];

fn colour(ramp: &Ramp, share: f64) -> String {
    let position = share.clamp(0.0, 1.0) * (ramp.len() - 1) as f64;
    let below = (position as usize).min(ramp.len() - 2);
    let mix = |i: usize| {
        (ramp[below][i] + (position - below as f64) * (ramp[below + 1][i] - ramp[below][i])) as u8
    };
    format!("#{:02x}{:02x}{:02x}", mix(0), mix(1), mix(2))
}

/// The maps of each of the first policies, or none if the network is too large.
pub(super) fn figures(results: &Results<'_>, network: &Network) -> Vec<Figure> {
    let point = results.plan.featured();
    let cells = results
        .at(point)
        .iter()
        .take(MOST_POLICIES)
        .filter(|cell| cell.pools.len() == network.pools().len());
    let Some(map) = Map::of(network) else { return Vec::new() };
    let figures = |cell: &Cell| {
        let heading = [results.label(cell), &names::point(results.plan, point)].join("; ");
        let headed = || {
            let mut svg = Svg::default();
            let heading = shorten(heading.trim_end_matches("; "), WIDTH - 16.0);
            svg.text([WIDTH / 2.0, 16.0], "middle", &heading);
            svg
        };
        let figure = |name, svg| Figure::new(&format!("{name}-{}", cell.policy + 1), svg);
        [
            Some(figure("network", utilisation(headed(), &map, network, cell))),
            blame(headed(), &map, network, cell).map(|svg| figure("blame", svg)),
        ]
    };
    cells.flat_map(figures).flatten().collect()
}

fn utilisation(mut svg: Svg, map: &Map<'_>, network: &Network, cell: &Cell) -> String {
    let pools: HashMap<Part, _> =
        network.pools().map(|pool| network.site(pool).into()).zip(&cell.pools).collect();
    let bandwidth = |part| match part {
        Part::Link(link) if network.blueprint().links[link].bandwidth.is_some() => {
            cell.sites.as_ref()?.utilisation_of_link(link)
        }
        _ => None,
    };
    let fullest = |part| {
        pools.get(&part).map(|&&pool| pool).into_iter().chain(bandwidth(part)).reduce(f64::max)
    };
    map.draw(&mut svg, |part| fullest(part).map(|share| colour(&UTILISATION, share)), &[]);
    scale(&mut svg, map.bottom, &UTILISATION, 100.0, "Mean utilisation (%)");
    svg.finish("The network with its utilisation", map.bottom + 62.0)
}

/// The blame of each pool and limited link. A link's blame covers both its pool and its bandwidth.
fn blame_by_part(network: &Network, cell: &Cell) -> Option<IndexMap<Part, f64>> {
    let sites = cell.sites.as_ref()?;
    let mut blame: IndexMap<Part, f64> = network
        .pools()
        .map(|pool| (network.site(pool).into(), sites.blame_of_pool(pool)))
        .collect();
    let links = network.blueprint().links.iter().enumerate();
    for (link, _) in links.filter(|(_, link)| link.bandwidth.is_some()) {
        *blame.entry(Part::Link(link)).or_default() += sites.blame_of_link(link);
    }
    Some(blame)
}

fn name_of(part: Part, network: &Network) -> String {
    let plan = network.blueprint();
    let node = |node: usize| shorten(&plan.nodes[node].name, 150.0);
    match part {
        Part::Domain(domain) => format!("domain {}", shorten(&plan.domains[domain].name, 150.0)),
        Part::Node(number) => node(number),
        Part::Link(link) => {
            let link = plan.links[link];
            format!("{}–{}", node(link.from as usize), node(link.to as usize))
        }
    }
}

/// None if nothing is to blame, or the runs did not record it.
fn blame(mut svg: Svg, map: &Map<'_>, network: &Network, cell: &Cell) -> Option<String> {
    let mut blame = blame_by_part(network, cell)?;
    blame.sort_by(|_, a, _, b| b.total_cmp(a));
    let most = *blame.values().next().filter(|&&most| most > 0.0)?;
    let total: f64 = blame.values().sum();
    // The scale ends at a multiple of four, so that its quarters are whole.
    let end = (25.0 * most / total).ceil() * 4.0;
    let note = |(&part, blame): (&Part, &f64)| {
        (part, format!("{} {:.1}%", name_of(part, network), 100.0 * blame / total))
    };
    let notes: Vec<_> = blame.iter().take(WORST).filter(|(_, b)| **b > 0.0).map(note).collect();
    let colour_of =
        |part| blame.get(&part).map(|blame| colour(&BLAME, 100.0 * blame / total / end));
    let shift = caution(&mut svg, cell);
    svg.raw(format_args!(r#"<g transform="translate(0 {shift})">"#));
    map.draw(&mut svg, colour_of, &notes);
    scale(&mut svg, map.bottom, &BLAME, end, "Share of the blame for rejections (%)");
    svg.raw(format_args!("</g>"));
    Some(svg.finish("The network with the blame for rejections", shift + map.bottom + 62.0))
}

/// Says under the heading if the policy caused much of the blame. Returns the height that this takes.
fn caution(svg: &mut Svg, cell: &Cell) -> f64 {
    let Some(missed) = Missed::if_many(cell.runs().map(|(_, run)| run)) else { return 0.0 };
    let finding = missed.finding("the blamed rejections");
    svg.text([WIDTH / 2.0, 38.0], "middle", &format!("{finding}:"));
    svg.text([WIDTH / 2.0, 56.0], "middle", &missed.advice().replace('`', ""));
    40.0
}

/// The key to the colours, from 0 to `end`.
fn scale(svg: &mut Svg, top: f64, ramp: &Ramp, end: f64, label: &str) {
    let (left, steps, width) = (WIDTH / 2.0 - 150.0, 50, 6.0);
    for step in 0..steps {
        let (x, fill) =
            (left + f64::from(step) * width, colour(ramp, f64::from(step) / f64::from(steps - 1)));
        svg.raw(format_args!(
            r#"<rect x="{x}" y="{top:.0}" width="{}" height="12" fill="{fill}"/>"#,
            width + 0.5
        ));
    }
    for share in [0.0, 0.25, 0.5, 0.75, 1.0] {
        svg.text([left + 300.0 * share, top + 24.0], "middle", &number(share * end));
    }
    svg.text([WIDTH / 2.0, top + 46.0], "middle", label);
}
