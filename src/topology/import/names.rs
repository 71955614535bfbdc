//! Legal and unique names for imported nodes.

use rustc_hash::{FxHashMap, FxHashSet};

use super::context::counted;
use super::graph::{Graph, Node};
use crate::model::legacy_names::LegacyNames;

const EXAMPLES: usize = 3;

/// `text` with each run of spaces and control characters made one space, and none at the ends.
pub(super) fn clean(text: &str) -> String {
    let words =
        text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// A legal name for each label and id. `>` becomes `-`, and a node gains its id if it shares its
/// label, or if `is_taken` holds for its number and the name.
fn unique(written: &[(&str, &str)], is_taken: impl Fn(usize, &str) -> bool) -> Vec<String> {
    let legal = |text: &str| clean(text).replace('>', "-");
    let wanted: Vec<_> = written.iter().map(|(label, _)| legal(label)).collect();
    let mut uses = FxHashMap::<&str, usize>::default();
    wanted.iter().for_each(|name| *uses.entry(name).or_default() += 1);

    let mut made = FxHashSet::default();
    let name = |(number, (name, (_, id))): (usize, (&String, &(&str, &str)))| {
        if uses[name.as_str()] == 1 && !name.is_empty() && !is_taken(number, name) {
            return name.clone();
        }
        let mut name = format!("{name}_{}", legal(id));
        while uses.contains_key(name.as_str())
            || is_taken(number, &name)
            || !made.insert(name.clone())
        {
            name += &format!("_{number}");
        }
        name
    };
    wanted.iter().zip(written).enumerate().map(name).collect()
}

/// The label and the id as earlier releases read them.
fn legacy_label_and_id(node: &Node) -> (&str, &str) {
    let former = |name| node.attributes.legacy_value(name);
    let id =
        former("id").filter(|_| node.attributes.get("id") == Some(&node.id)).unwrap_or(&node.id);
    (former("label").or(former("name")).unwrap_or(id), id)
}

/// Each node's label, or else its id. A node's legacy name, which earlier releases gave it, still
/// refers to it, so no other node may take that name.
pub(super) fn of_nodes(
    graph: &Graph,
    notes: &mut Vec<String>,
    known: &mut LegacyNames,
) -> Vec<String> {
    let labels: Vec<_> = graph
        .nodes
        .iter()
        .map(|node| node.attributes.get("label").or(node.attributes.get("name")))
        .collect();
    let written = labels.iter().zip(&graph.nodes);
    let written: Vec<_> =
        written.map(|(label, node)| (label.unwrap_or(&node.id), &*node.id)).collect();
    let legacy_value: Vec<_> =
        graph.nodes.iter().chain(&graph.groups).map(legacy_label_and_id).collect();
    let former = unique(&legacy_value, |_, _| false);
    let owners: FxHashMap<_, _> = former.iter().map(String::as_str).zip(0..written.len()).collect();
    let names = unique(&written, |node, name| owners.get(name).is_some_and(|&owner| owner != node));

    let changed: Vec<_> = former.iter().zip(&names).filter(|(old, new)| old != new).collect();
    if let Some((old, new)) = changed.first() {
        notes.push(format!(
            "earlier releases named {} otherwise, such as `{old}` for `{new}`; a scenario may use either name",
            counted(changed.len(), "node")
        ));
    }
    known.nodes = changed.into_iter().map(|(old, new)| (old.clone(), new.clone())).collect();

    let unlabelled = labels.iter().filter(|label| label.is_none()).count();
    if (1..labels.len()).contains(&unlabelled) {
        notes.push(format!("named {} without a label by id", counted(unlabelled, "node")));
    }
    let renamed: Vec<_> = written
        .iter()
        .map(|(label, _)| *label)
        .zip(&names)
        .filter(|(old, new)| old != new)
        .collect();
    if !renamed.is_empty() {
        let examples: Vec<_> =
            renamed.iter().take(EXAMPLES).map(|(old, new)| format!("`{old}` to `{new}`")).collect();
        let more = if renamed.len() > EXAMPLES { ", …" } else { "" };
        let count = counted(renamed.len(), "node");
        notes.push(format!(
            "renamed {count} to make names unique and legal: {}{more}",
            examples.join(", ")
        ));
    }
    names
}
