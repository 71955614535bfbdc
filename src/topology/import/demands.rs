//! A traffic matrix from a file of its own, for a network of any kind.

use std::path::Path;

use rustc_hash::FxHashMap;

use super::context::{Context, counted};
use super::formats::{self, matrix};
use super::graph::{Read, flaw};
use super::names;
use crate::input::fault::{Checked, Fault, unknown};
use crate::input::{number, text};
use crate::limits;
use crate::model::blueprint::{Blueprint, Node, Pair};
use crate::workload::random::Seed;

struct Collected<'a> {
    nodes: &'a [Node],
    numbers: FxHashMap<&'a str, u32>,
    pairs: Vec<Pair>,
}

impl Collected<'_> {
    fn number(&self, name: &str, offset: usize) -> Read<u32> {
        let Some(&number) = self.numbers.get(name) else {
            let unknown = unknown("node", name, self.nodes.iter().map(|node| node.name.as_str()));
            return flaw(offset, format!("{unknown}; use the names that the network has"));
        };
        Ok(number)
    }

    fn push(&mut self, [source, target]: [u32; 2], weight: f64, offset: usize) -> Read<()> {
        if weight > 0.0 {
            self.pairs.push(Pair { source, target, weight });
        }
        if self.pairs.len() > limits::LINKS {
            let limit = limits::LINKS;
            return flaw(offset, format!("there are more than the limit of {limit} demands"));
        }
        Ok(())
    }

    /// Gives the name of the file's format.
    fn read(&mut self, text: &str) -> Read<&'static str> {
        let Some(graph) = formats::read_marked(text)? else { return matrix::read(text, self) };
        let names = names::of_nodes(&graph, &mut Vec::new(), &mut Default::default());
        for &(ends, weight) in &graph.demands {
            let [source, target] = ends.map(|end| {
                self.number(&names[end as usize], graph.nodes[end as usize].attributes.offset)
            });
            self.push([source?, target?], weight, 0)?;
        }
        Ok(graph.format)
    }
}

impl matrix::Demands for Collected<'_> {
    fn node_count(&self) -> usize {
        self.nodes.len()
    }

    fn has_node(&self, name: &str) -> bool {
        self.numbers.contains_key(name)
    }

    fn add(&mut self, [source, target]: [&str; 2], weight: &str, offset: usize) -> Read<()> {
        let ends = [self.number(source, offset)?, self.number(target, offset)?];
        let weight = number::non_negative(weight)
            .or_else(|message| flaw(offset, format!("demand: {message}")))?;
        self.push(ends, weight, offset)
    }
}

/// Gives the network the demands in the file, in place of any that its topology came with.
pub(crate) fn replace(
    blueprint: &mut Blueprint,
    path: &Path,
    notes: &mut Vec<String>,
) -> Checked<()> {
    let text = text::read(path, notes).map_err(Fault::new)?;
    let context = Context {
        path,
        text: &text,
        seed: Seed::new(1),
        notes: Vec::new(),
        legacy_names: Default::default(),
    };
    let nodes = &blueprint.nodes;
    let mut numbers: FxHashMap<_, _> =
        nodes.iter().map(|node| node.name.as_str()).zip(0..).collect();
    for (old, new) in &blueprint.legacy_names.nodes {
        numbers.extend(numbers.get(new.as_str()).map(|&number| (old.as_str(), number)));
    }
    let mut collected = Collected { nodes, numbers, pairs: Vec::new() };
    let format = collected.read(&text).map_err(|flaw| context.fault(flaw))?;
    let (pairs, path) = (collected.pairs, path.display());
    if pairs.is_empty() {
        return Err(Fault::new(format!(
            "{path}, read as {format}, has no demand above 0; check that it holds a traffic matrix"
        )));
    }
    let replaced = match blueprint.demands.len() {
        0 => String::new(),
        count => format!(", in place of the topology's {count}"),
    };
    notes.push(format!("read {path} as {format}: {}{replaced}", counted(pairs.len(), "demand")));
    blueprint.demands = pairs;
    Ok(())
}
