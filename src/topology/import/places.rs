//! Where the nodes of a topology lie, and how far apart.

use super::context::Context;
use super::graph::{Flaw, Graph, Node};
use super::parameters::Coordinates;
use super::units;
use crate::input::fault::{Checked, Fault};
use crate::input::number;

const EARTH_RADIUS_KM: f64 = 6371.0;
/// The pairs of attributes that hold a position. The names of all but the last imply degrees.
const AXES: [[&str; 2]; 4] =
    [["Longitude", "Latitude"], ["lon", "lat"], ["lng", "lat"], ["x", "y"]];

pub(super) struct Places {
    pub(super) positions: Vec<Option<[f64; 2]>>,
    /// None if no node has a position.
    pub(super) kind: Option<Coordinates>,
    pub(super) guessed: bool,
    /// What is wrong with the positions. It stops an import only if costs would rest on them.
    pub(super) fault: Option<Fault>,
}

fn on_earth([longitude, latitude]: [f64; 2]) -> bool {
    longitude.abs() <= 360.0 && latitude.abs() <= 90.0
}

/// The first pair of attributes that some node has.
pub(super) fn axes(graph: &Graph) -> Option<[&'static str; 2]> {
    let written =
        |node: &Node, axes: [&str; 2]| axes.iter().all(|axis| coordinate(node, axis).is_some());
    AXES.into_iter().find(|&axes| graph.nodes.iter().any(|node| written(node, axes)))
}

fn coordinate<'a>(node: &'a Node, axis: &str) -> Option<&'a str> {
    node.attributes.number(axis).filter(|text| !units::is_infinite(text.trim_start_matches('-')))
}

impl Places {
    pub(super) fn of(
        graph: &Graph,
        chosen: Option<Coordinates>,
        context: &Context<'_>,
    ) -> Checked<Self> {
        let Some(axes) = axes(graph) else {
            return Ok(Self {
                positions: vec![None; graph.nodes.len()],
                kind: None,
                guessed: false,
                fault: None,
            });
        };
        let at =
            |node: &Node, message| context.fault(Flaw { offset: node.attributes.offset, message });
        let position = |node: &Node| -> Checked<_> {
            let [x, y] = axes.map(|axis| {
                let number = coordinate(node, axis).map(number::signed).transpose();
                number.map_err(|message| at(node, format!("{axis}: {message}")))
            });
            Ok(x?.zip(y?).map(|(x, y)| [x, y]))
        };
        let mut fault = None;
        let mut keep_first = |found: Fault| {
            fault.get_or_insert(found.at("file"));
            None
        };
        let positions: Vec<_> =
            graph.nodes.iter().map(|node| position(node).unwrap_or_else(&mut keep_first)).collect();

        let known = || positions.iter().flatten();
        let stated = chosen.or(graph.coordinates);
        let by_name = axes != AXES[3];
        // Drawing tools give whole pixels or a unit square, which would also pass for degrees.
        let looks_drawn = known().flatten().all(|value| value.fract() == 0.0)
            || known().flatten().all(|value| value.abs() <= 1.0);
        let plausible = known().all(|&position| on_earth(position)) && (by_name || !looks_drawn);
        let kind =
            stated.unwrap_or(if plausible { Coordinates::Geographic } else { Coordinates::Plane });
        let off_earth =
            graph.nodes.iter().zip(&positions).find(|(_, position)| !position.is_none_or(on_earth));
        if let Some((node, _)) = off_earth.filter(|_| kind == Coordinates::Geographic) {
            let message = "this position is no longitude and latitude; correct it, or write `coordinates: plane`";
            let found = at(node, message.into()).at("coordinates");
            if chosen.is_some() {
                return Err(found);
            }
            fault.get_or_insert(found);
        }
        Ok(Self {
            positions,
            fault,
            kind: Some(kind),
            guessed: stated.is_none() && !(by_name && plausible),
        })
    }

    /// Along a great circle in kilometres, or in a straight line in the file's own unit.
    pub(super) fn distance(&self, ends: [u32; 2]) -> Option<f64> {
        let [a, b] = ends.map(|end| self.positions[end as usize]);
        let ([x1, y1], [x2, y2]) = a.zip(b)?;
        if self.kind == Some(Coordinates::Plane) {
            return Some(libm::hypot(x2 - x1, y2 - y1));
        }
        let haversine = |degrees: f64| libm::sin(degrees.to_radians() / 2.0).powi(2);
        let cosine = |degrees: f64| libm::cos(degrees.to_radians());
        let central = haversine(y2 - y1) + cosine(y1) * cosine(y2) * haversine(x2 - x1);
        Some(2.0 * EARTH_RADIUS_KM * libm::asin(central.sqrt().min(1.0)))
    }
}
