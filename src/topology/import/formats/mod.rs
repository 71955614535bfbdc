//! The readers of topology files. The format is detected from the content, never from the name.

mod brite;
mod edge_list;
mod entities;
mod gml;
mod graphml;
pub(super) mod matrix;
mod node_link;
mod repetita;
mod rows;
mod sndlib;
mod sndlib_xml;
mod tokens;
mod xml;
mod yed;

use self::tokens::Tokens;
use super::graph::{Graph, Read, flaw};

const UNKNOWN: &str = "this is no topology format that slp-sim reads; use GraphML, GML, SNDlib (native or XML), \
     node-link JSON, REPETITA, BRITE, or an edge list with rows such as `from,to,cost`. Any of them may be gzipped";

/// `columns` names the columns of an edge list.
pub(super) fn read(text: &str, columns: &[String], notes: &mut Vec<String>) -> Read<Graph> {
    match read_marked(text)? {
        Some(graph) if columns.is_empty() => Ok(graph),
        Some(Graph { format, .. }) => {
            flaw(0, format!("this is {format}, and only an edge list has `columns`; remove that"))
        }
        None => edge_list::read(text, columns, notes)?.map_or_else(|| flaw(0, UNKNOWN), Ok),
    }
}

/// Reads a format that has a recognisable signature. A plain table has none.
pub(super) fn read_marked(text: &str) -> Read<Option<Graph>> {
    let mut lines =
        text.lines().map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'));
    let [first, second] = [lines.next(), lines.next()].map(Option::unwrap_or_default);
    let section = first.split(['(', ' ', '\t']).next().unwrap_or("");
    let is_count = first[section.len()..].trim().parse::<u64>().is_ok();
    let graph = if first.starts_with('<') {
        let document = xml::parse(text)?;
        match document.root_element().tag_name().name() {
            "graphml" => graphml::read(document.root_element()),
            "network" => sndlib_xml::read(document.root_element()),
            other => flaw(0, format!("this XML starts with <{other}>, so {UNKNOWN}")),
        }
    } else if first.starts_with('{') {
        node_link::read(text)
    } else if section == "NODES" && second.starts_with("label") {
        repetita::read(text)
    } else if first.starts_with("?SNDlib") || (["META", "NODES"].contains(&section) && !is_count) {
        sndlib::read(text)
    } else if first.starts_with("Topology:") || (section == "Nodes:" && first.contains('(')) {
        brite::read(text)
    } else if opens_gml_graph(text) {
        gml::read(text)
    } else {
        return Ok(None);
    };
    graph.map(Some)
}

fn opens_gml_graph(text: &str) -> bool {
    let mut last = "";
    Tokens::new(text, ['[', ']'])
        .any(|token| std::mem::replace(&mut last, token) == "graph" && token == "[")
}

/// `stated` has the offset and the value of the file's own counts of nodes and links. A count that
/// is too low is harmless, and common in files that were extended by hand.
fn check_counts(graph: &Graph, stated: [Option<(usize, usize)>; 2]) -> Read<()> {
    let found = [(graph.nodes.len(), "nodes"), (graph.links.len(), "links")];
    for (stated, (found, what)) in stated.into_iter().zip(found) {
        if let Some((offset, count)) = stated.filter(|stated| stated.1 > found) {
            return flaw(
                offset,
                format!(
                    "this announces {count} {what}, but there are {found}; the file may be cut short, or else correct the count"
                ),
            );
        }
    }
    Ok(())
}
