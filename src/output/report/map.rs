//! A drawing of the network, in which domains, nodes and links can be coloured.

use std::collections::HashMap;

use super::labels::Labels;
use super::layout;
use super::svg::{INK, Svg, WIDTH, escape, shorten};
use crate::model::{Network, Site};

const MOST_LABELS: usize = 70;
const TOP: f64 = 36.0;
const MARGIN: f64 = 30.0;
const TALLEST: f64 = 620.0;
const UNCOLOURED: &str = "#b5b5b5";

/// What a colour or a note belongs to, by its number in the blueprint.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Part {
    Domain(usize),
    Node(usize),
    Link(usize),
}

impl From<Site> for Part {
    fn from(site: Site) -> Self {
        match site {
            Site::Domain(domain) => Self::Domain(domain as usize),
            Site::Node(node) => Self::Node(node as usize),
            Site::Link { link, .. } => Self::Link(link as usize),
        }
    }
}

pub(super) struct Map<'a> {
    network: &'a Network,
    /// Each node's position in pixels.
    places: Vec<[f64; 2]>,
    radius: f64,
    pub(super) bottom: f64,
}

impl<'a> Map<'a> {
    /// None if the network is too large to draw.
    pub(super) fn of(network: &'a Network) -> Option<Self> {
        let (places, bottom) = fit(&layout::positions(network)?);
        let radius = (44.0 / (places.len() as f64).sqrt()).clamp(1.5, 9.0);
        let mut map = Self { network, places, radius, bottom };
        map.separate();
        Some(map)
    }

    /// Moves each node that is too near another along a spiral, to the first free spot. Nodes with
    /// coordinates choose first.
    fn separate(&mut self) {
        const GOLDEN_ANGLE: f64 = 2.399_963;
        const MOST_STEPS: u32 = 100_000;
        let nodes = &self.network.blueprint().nodes;
        let mut order: Vec<_> = (0..nodes.len()).collect();
        order.sort_by_key(|&node| nodes[node].position.is_none());
        let side = 4.0 * self.radius;
        let least = self.radius * if nodes.len() <= MOST_LABELS { 3.2 } else { 2.1 };
        let square = |at: [f64; 2]| at.map(|x| (x / side).floor() as i64);
        let mut settled = HashMap::<_, Vec<[f64; 2]>>::new();
        // Nodes that start at one pixel share a spiral, so that separating many takes linear time.
        let mut steps = HashMap::<_, u32>::new();
        for node in order {
            let start = self.places[node];
            let gap = if nodes[node].position.is_some() { least } else { side };
            let is_free = |at: [f64; 2]| {
                let [column, row] = square(at);
                let near =
                    (0..9).filter_map(|i| settled.get(&[column + i % 3 - 1, row + i / 3 - 1]));
                (self.radius..WIDTH - self.radius).contains(&at[0])
                    && (TOP..self.bottom - self.radius).contains(&at[1])
                    && near.flatten().all(|other| (other[0] - at[0]).hypot(other[1] - at[1]) >= gap)
            };
            let step = steps.entry(start.map(|x| x as i64)).or_default();
            while *step < MOST_STEPS {
                let (sin, cos) = (f64::from(*step) * GOLDEN_ANGLE).sin_cos();
                let reach = 0.5 * self.radius * f64::from(*step).sqrt();
                let at = [start[0] + reach * cos, start[1] + reach * sin];
                if is_free(at) {
                    self.places[node] = at;
                    break;
                }
                *step += 1;
            }
            settled.entry(square(self.places[node])).or_default().push(self.places[node]);
        }
    }

    fn middle_of(&self, part: Part) -> [f64; 2] {
        let plan = self.network.blueprint();
        let nodes: Vec<_> = match part {
            Part::Node(node) => vec![node],
            Part::Link(link) => vec![plan.links[link].from as usize, plan.links[link].to as usize],
            Part::Domain(domain) => {
                (0..plan.nodes.len()).filter(|&n| plan.nodes[n].domain as usize == domain).collect()
            }
        };
        layout::centre(nodes.into_iter().map(|node| self.places[node])).unwrap_or_default()
    }

    /// `notes` are written in bold. A node's note replaces its name.
    pub(super) fn draw(
        &self,
        svg: &mut Svg,
        colour: impl Fn(Part) -> Option<String>,
        notes: &[(Part, String)],
    ) {
        let (plan, places, radius) = (self.network.blueprint(), &self.places, self.radius);
        for (node, [x, y]) in plan.nodes.iter().zip(places) {
            if let Some(fill) = colour(Part::Domain(node.domain as usize)) {
                let side = 3.4 * radius;
                let (x, y) = (x - side / 2.0, y - side / 2.0);
                svg.raw(format_args!(r#"<rect x="{x:.1}" y="{y:.1}" width="{side:.1}" height="{side:.1}" rx="3" fill="{fill}"/>"#));
            }
        }
        for (number, link) in plan.links.iter().enumerate() {
            let (stroke, width) = colour(Part::Link(number))
                .map_or((UNCOLOURED.into(), 1.0), |stroke| (stroke, (0.45 * radius).max(1.2)));
            svg.line(places[link.from as usize], places[link.to as usize], &stroke, width);
        }
        for (number, (node, [x, y])) in plan.nodes.iter().zip(places).enumerate() {
            let (fill, radius) = colour(Part::Node(number))
                .map_or(("#fff".into(), 0.6 * radius), |fill| (fill, radius));
            svg.raw(format_args!(
                r#"<circle cx="{x:.1}" cy="{y:.1}" r="{radius:.1}" fill="{fill}" stroke="{INK}" stroke-width="0.6"><title>{}</title></circle>"#,
                escape(&node.name)
            ));
        }
        let mut labels = Labels::around(places, radius, [TOP, self.bottom - 10.0]);
        for (part, note) in notes {
            labels.write(svg, self.middle_of(*part), note, true);
        }
        for (number, node) in plan.nodes.iter().enumerate().filter(|_| places.len() <= MOST_LABELS)
        {
            if notes.iter().all(|note| note.0 != Part::Node(number)) {
                labels.write(svg, places[number], &shorten(&node.name, 150.0), false);
            }
        }
    }
}

/// The positions in pixels, and the bottom of the drawing.
fn fit(positions: &[[f64; 2]]) -> (Vec<[f64; 2]>, f64) {
    let [low, high] = [f64::min, f64::max]
        .map(|pick| [0, 1].map(|i| positions.iter().map(|p| p[i]).reduce(pick).unwrap_or(0.0)));
    let size = [0, 1].map(|i| (high[i] - low[i]).max(1e-9));
    let scale = ((WIDTH - 3.0 * MARGIN) / size[0]).min(TALLEST / size[1]);
    // A crowded map with labels is stretched upwards to make room for them.
    let is_crowded = |(i, a): (usize, &[f64; 2])| {
        positions[..i].iter().any(|b| (a[0] - b[0]).hypot(a[1] - b[1]) * scale < 20.0)
    };
    let needs_room = positions.len() <= MOST_LABELS && positions.iter().enumerate().any(is_crowded);
    let upward = if needs_room { (1.6 * scale).min(TALLEST / size[1]) } else { scale };
    let height = size[1] * upward + 2.0 * MARGIN;
    let place = |&[x, y]: &[f64; 2]| {
        [
            WIDTH / 2.0 + (x - (low[0] + high[0]) / 2.0) * scale,
            TOP + height / 2.0 - (y - (low[1] + high[1]) / 2.0) * upward,
        ]
    };
    (positions.iter().map(place).collect(), TOP + height + 8.0)
}
