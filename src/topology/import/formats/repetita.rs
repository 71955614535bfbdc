//! REPETITA's graphs: a table of nodes, and a table of one-way links that refer to nodes by index.

use super::tokens::offset_in;
use crate::topology::import::graph::{Attributes, Builder, Graph, Read, flaw};

const NODE_COLUMNS: [&str; 3] = ["label", "x", "y"];
const LINK_COLUMNS: [&str; 6] = ["label", "src", "dest", "weight", "bw", "delay"];
const MOST_COLUMNS: usize = 100;

pub(super) fn read(text: &str) -> Read<Graph> {
    let mut builder = Builder::default();
    let (mut columns, mut in_links) = (NODE_COLUMNS.to_vec(), false);
    // For nodes and for links: where the file counts them, and its count.
    let mut stated = [None; 2];
    let mut is_first = false;
    for line in text.lines().map(str::trim).filter(|line| !line.starts_with('#')) {
        let offset = offset_in(text, line);
        let cells: Vec<_> = line.split_whitespace().take(MOST_COLUMNS).collect();
        match cells[..] {
            [] => continue,
            [section @ ("NODES" | "EDGES"), ref count @ ..] if count.len() < 2 => {
                in_links = section == "EDGES";
                columns = if in_links { LINK_COLUMNS.to_vec() } else { NODE_COLUMNS.to_vec() };
                let count = count.first().and_then(|count| count.parse().ok());
                stated[usize::from(in_links)] = count.map(|count| (offset, count));
                is_first = true;
                continue;
            }
            ["label", ..] if is_first => columns = cells,
            _ if cells.len() != columns.len() => {
                return flaw(offset, format!("write this row as `{}`", columns.join(" ")));
            }
            _ => {
                let (mut attributes, mut ends) = (Attributes::at(offset), [None; 2]);
                for (&name, cell) in columns.iter().zip(cells) {
                    match name {
                        "src" => ends[0] = Some(cell),
                        "dest" => ends[1] = Some(cell),
                        _ => builder.set(&mut attributes, name, cell)?,
                    }
                }
                if in_links {
                    builder.link(ends, true, attributes)?;
                } else {
                    builder.node(Some(&builder.graph.nodes.len().to_string()), attributes)?;
                }
            }
        }
        is_first = false;
    }
    super::check_counts(&builder.graph, stated)?;
    if !in_links {
        return flaw(0, "there is no `EDGES` section; the file may be cut short");
    }
    // A graph without positions has 0 0 for every node.
    let is_zero = |cell: Option<&str>| cell.is_some_and(|cell| cell.parse() == Ok(0.0));
    let mut nodes = std::mem::take(&mut builder.graph.nodes);
    if nodes.iter().all(|node| ["x", "y"].iter().all(|axis| is_zero(node.attributes.get(axis)))) {
        for node in &mut nodes {
            let mut unplaced = Attributes::at(node.attributes.offset);
            for name in node.attributes.names().filter(|name| !["x", "y"].contains(name)) {
                builder.set(&mut unplaced, name, node.attributes.get(name).unwrap_or(""))?;
            }
            node.attributes = unplaced;
        }
    }
    builder.graph.nodes = nodes;
    builder.finish("REPETITA")
}
