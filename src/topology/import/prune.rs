//! Leaving out what the user asked to drop.

use std::cmp::Reverse;

use rustc_hash::FxHashSet;

use super::context::counted;
use super::graph::Graph;
use super::parameters::Droppable;
use crate::input::fault::{Checked, Fault};

pub(super) fn prune(graph: &mut Graph, drop: &[Droppable], notes: &mut Vec<String>) -> Checked<()> {
    let (nodes, links) = (graph.nodes.len(), graph.links.len());
    if drop.contains(&Droppable::SelfLoops) {
        graph.links.retain(|link| link.ends[0] != link.ends[1]);
    }
    if drop.contains(&Droppable::ParallelLinks) {
        let mut seen = FxHashSet::default();
        graph.links.retain(|link| {
            let [a, b] = link.ends;
            seen.insert((link.directed, if link.directed { (a, b) } else { (a.min(b), a.max(b)) }))
        });
    }
    if drop.contains(&Droppable::ExternalNodes) {
        let internal: Vec<_> =
            graph.nodes.iter().map(|node| node.attributes.get("Internal") != Some("0")).collect();
        keep_nodes(graph, &internal);
    }
    if drop.contains(&Droppable::SmallComponents) {
        let mut kept = vec![false; graph.nodes.len()];
        let largest = graph.components().into_iter().min_by_key(|part| Reverse(part.len()));
        largest.into_iter().flatten().for_each(|node| kept[node as usize] = true);
        keep_nodes(graph, &kept);
        // Earlier releases read a group as a node without links, and dropped it here.
        graph.groups.clear();
    }
    notes.extend(repeats(graph));
    if !drop.is_empty() {
        let (nodes, links) = (
            counted(nodes - graph.nodes.len(), "node"),
            counted(links - graph.links.len(), "link"),
        );
        notes.push(format!("dropped {nodes} and {links}, as asked"));
    }
    if graph.nodes.is_empty() { Err(Fault::new("no node is left; drop less")) } else { Ok(()) }
}

/// A note if most two-way links are listed from both ends. If only a few are, they are parallel
/// links.
fn repeats(graph: &Graph) -> Option<String> {
    let links = || graph.links.iter().filter(|link| !link.directed && link.ends[0] != link.ends[1]);
    let listed: FxHashSet<_> = links().map(|link| link.ends).collect();
    let mirrored = links().filter(|link| listed.contains(&[link.ends[1], link.ends[0]])).count();
    (3 * mirrored > 2 * links().count()).then(|| {
        format!(
            "{mirrored} two-way links are listed once from each end, and the repeats double the capacity; \
             `drop: [parallel-links]` or --drop parallel-links keeps one of each"
        )
    })
}

/// Removes the other nodes, with their links and demands.
pub(super) fn keep_nodes(graph: &mut Graph, kept: &[bool]) {
    let mut numbers = 0..;
    let renumbered: Vec<Option<u32>> =
        kept.iter().map(|&kept| if kept { numbers.next() } else { None }).collect();
    let moved = |ends: &mut [u32; 2]| match ends.map(|end| renumbered[end as usize]) {
        [Some(a), Some(b)] => {
            *ends = [a, b];
            true
        }
        _ => false,
    };
    graph.links.retain_mut(|link| moved(&mut link.ends));
    graph.demands.retain_mut(|demand| moved(&mut demand.0));
    let mut kept = kept.iter();
    graph.nodes.retain(|_| kept.next() == Some(&true));
}
