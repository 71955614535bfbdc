//! The frames that yEd draws around nodes, which its files list as nodes themselves.

use super::context::counted;
use super::graph::{Graph, Node};
use super::prune::keep_nodes;

/// Removes the groups from the nodes, except those at which a link ends.
pub(super) fn set_aside(graph: &mut Graph, is_group: impl Fn(usize, &Node) -> bool) {
    let mut kept: Vec<_> =
        graph.nodes.iter().enumerate().map(|(at, node)| !is_group(at, node)).collect();
    let groups = kept.iter().filter(|kept| !**kept).count();
    if groups == 0 || groups == kept.len() {
        return;
    }
    graph.links.iter().flat_map(|link| link.ends).for_each(|end| kept[end as usize] = true);
    let aside = graph.nodes.iter().zip(&kept).filter(|(_, kept)| !**kept);
    graph.groups = aside
        .map(|(node, _)| Node { id: node.id.clone(), attributes: node.attributes.clone() })
        .collect();
    keep_nodes(graph, &kept);

    if !graph.groups.is_empty() {
        graph.corrections.push(format!(
            "left out {} of yEd, which earlier releases took for nodes; `domains: gid` makes groups domains",
            counted(graph.groups.len(), "group")
        ));
    }
    if groups > graph.groups.len() {
        let linked = counted(groups - graph.groups.len(), "group");
        graph.notes.push(format!("kept {linked} of yEd among the nodes, since links end there"));
    }
}
