//! GraphML.

use std::rc::Rc;

use roxmltree::Node;
use rustc_hash::FxHashMap;

use super::xml::{children, own_text};
use super::yed;
use crate::topology::import::graph::{Attributes, Builder, Graph, Read, flaw};
use crate::topology::import::groups;

pub(super) fn read(root: Node<'_, '_>) -> Read<Graph> {
    if let Some(second) = children(root, "graph").nth(1) {
        return flaw(second.range().start, "this is a second graph; keep one to a file");
    }
    let mut builder = Builder::default();
    let (mut names, mut defaults) =
        (FxHashMap::default(), [Attributes::default(), Attributes::default()]);
    for key in children(root, "key") {
        let id = key.attribute("id").unwrap_or_default();
        let name = key.attribute("attr.name").unwrap_or(id);
        names.insert(id, name);
        let default = children(key, "default").next().and_then(|default| default.text());
        for (kind, defaults) in ["node", "edge"].into_iter().zip(&mut defaults) {
            if let Some(default) =
                default.filter(|_| key.attribute("for").is_none_or(|f| f == kind || f == "all"))
            {
                builder.set(defaults, name, default)?;
            }
        }
    }
    let defaults = defaults.map(Rc::new);

    let (mut centres, mut is_group) = (Vec::new(), Vec::new());
    // Nodes and edges of nested graphs count too.
    for element in root.descendants() {
        let Some(graph) = element.parent().filter(|parent| parent.tag_name().name() == "graph")
        else {
            continue;
        };
        let is_edge = match element.tag_name().name() {
            "node" => false,
            "edge" => true,
            "hyperedge" => {
                return flaw(
                    element.range().start,
                    "a hyperedge is no link; replace it by a node with links",
                );
            }
            _ => continue,
        };
        let mut attributes = Attributes::at(element.range().start);
        attributes.defaults = Some(defaults[usize::from(is_edge)].clone());
        for data in children(element, "data") {
            let key = data.attribute("key").unwrap_or_default();
            builder.set(&mut attributes, names.get(key).unwrap_or(&key), &own_text(data))?;
        }
        if attributes.get("label").or(attributes.get("name")).is_none()
            && let Some(label) = yed::label(element)
        {
            builder.set_without_legacy(&mut attributes, "label", &label)?;
        }
        if is_edge {
            let by_default = graph.attribute("edgedefault") == Some("directed");
            let directed = element
                .attribute("directed")
                .map_or(by_default, |flag| flag == "true" || flag == "1");
            builder.link(
                ["source", "target"].map(|end| element.attribute(end)),
                directed,
                attributes,
            )?;
        } else {
            if let Some(group) = yed::group(element) {
                builder.set(&mut attributes, "gid", group)?;
            }
            centres.push(yed::centre(element));
            is_group.push(yed::is_group(element));
            builder.node(element.attribute("id"), attributes)?;
        }
    }
    yed::place(&mut builder, &centres)?;
    let mut graph = builder.finish("GraphML")?;
    groups::set_aside(&mut graph, |at, _| is_group[at]);
    Ok(graph)
}
