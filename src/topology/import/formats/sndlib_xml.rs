//! SNDlib's XML format.

use roxmltree::Node;

use super::sndlib::count_in_unit;
use super::xml::children;
use crate::topology::import::graph::{Attributes, Builder, Graph, Read};
use crate::topology::import::parameters::Coordinates;

/// A link's values, under the names that the native format's reader gives them.
const LINK_VALUES: [(&str, &[&str]); 6] = [
    ("capacity", &["preInstalledModule", "capacity"]),
    ("capacity_cost", &["preInstalledModule", "cost"]),
    ("routing_cost", &["routingCost"]),
    ("setup_cost", &["setupCost"]),
    ("module_capacity", &["additionalModules", "addModule", "capacity"]),
    ("module_cost", &["additionalModules", "addModule", "cost"]),
];

fn text<'a>(element: Node<'a, '_>, path: &[&'static str]) -> Option<&'a str> {
    path.iter().try_fold(element, |parent, name| children(parent, name).next())?.text()
}

pub(super) fn read(root: Node<'_, '_>) -> Read<Graph> {
    let mut builder = Builder::default();
    for element in root.descendants() {
        let mut attributes = Attributes::at(element.range().start);
        let ends = || ["source", "target"].map(|end| text(element, &[end]));
        match element.tag_name().name() {
            "nodes" => {
                builder.graph.coordinates = match element.attribute("coordinatesType") {
                    Some("pixel") => Some(Coordinates::Plane),
                    Some("geographical") => Some(Coordinates::Geographic),
                    _ => None,
                };
            }
            "node" => {
                for axis in ["x", "y"] {
                    builder.set(
                        &mut attributes,
                        axis,
                        text(element, &["coordinates", axis]).unwrap_or(""),
                    )?;
                }
                builder.node(element.attribute("id"), attributes)?;
            }
            "link" => {
                for (name, path) in LINK_VALUES {
                    builder.set(&mut attributes, name, text(element, path).unwrap_or(""))?;
                }
                // The native format writes 0 where this one leaves the module out.
                if attributes.get("capacity").is_none() {
                    builder.set_without_legacy(&mut attributes, "capacity", "0")?;
                }
                builder.link(ends(), false, attributes)?;
            }
            "demand" => {
                let value = text(element, &["demandValue"]).unwrap_or("");
                builder.demand(ends(), value, attributes.offset)?;
                count_in_unit(&mut builder.graph, text(element, &["routingUnit"]).unwrap_or("1"));
            }
            _ => {}
        }
    }
    builder.finish("SNDlib XML")
}
