//! Lists that have a row for each direction of a link.

use std::collections::VecDeque;

use rustc_hash::FxHashMap;

use super::context::counted;
use super::graph::{Attributes, Graph, Link};

/// Attributes that tell rows apart, and say nothing about the link.
const IDENTIFIERS: [&str; 10] =
    ["id", "key", "name", "label", "index", "link", "link_id", "linkid", "edge", "edge_id"];

/// Pairs each link with an earlier one in the opposite direction. A link is in one pair at most,
/// and links that are `alike` are paired before others.
fn opposites(
    links: &[Link],
    among: fn(&Link) -> bool,
    alike: impl Fn(&Link, &Link) -> bool,
) -> Vec<[usize; 2]> {
    /// Bounds the search among very many parallel links.
    const MOST_TRIED: usize = 64;
    let (mut pairs, mut paired) = (Vec::new(), vec![false; links.len()]);
    for only_alike in [true, false] {
        let mut waiting = FxHashMap::<[u32; 2], VecDeque<usize>>::default();
        for (later, link) in links.iter().enumerate() {
            let [from, to] = link.ends;
            if paired[later] || from == to || !among(link) {
                continue;
            }
            let fits = |&earlier: &usize| !only_alike || alike(&links[earlier], link);
            let partner = waiting
                .get_mut(&[to, from])
                .and_then(|queue| queue.remove(queue.iter().take(MOST_TRIED).position(fits)?));
            if let Some(earlier) = partner {
                (paired[earlier], paired[later]) = (true, true);
                pairs.push([earlier, later]);
            } else {
                waiting.entry(link.ends).or_default().push_back(later);
            }
        }
    }
    pairs
}

fn same_values(a: &Attributes, b: &Attributes, ends: &[&str]) -> bool {
    let counts =
        |name: &&str| !IDENTIFIERS.iter().chain(ends).any(|other| name.eq_ignore_ascii_case(other));
    let number = |text: Option<&str>| text?.parse::<f64>().ok();
    a.names().chain(b.names()).filter(counts).all(|name| {
        let (a, b) = (a.get(name), b.get(name));
        a == b || number(a).is_some_and(|a| Some(a) == number(b))
    })
}

/// Makes two opposite rows one link, or two one-way links if their values differ, and gives a note
/// that says so. Other rows are two-way. `ends` names the attributes that hold a row's ends.
pub(super) fn merge(graph: &mut Graph, ends: &[&str]) -> Option<String> {
    let outcome = pair_up(graph, |_| true, ends);
    (outcome.merged + outcome.unequal > 0).then(|| format!("directions: {}", outcome.told("row")))
}

/// Lets every one-way link be used both ways, unless the file has one for the way back.
pub(super) fn make_two_way(graph: &mut Graph) -> String {
    const ENDS: [&str; 8] = ["source", "target", "src", "dst", "dest", "destination", "from", "to"];
    match pair_up(graph, |link| link.directed, &ENDS).told("link") {
        told if told.is_empty() => "two_way: there is no one-way link, so nothing changed".into(),
        told => format!("two_way: {told}"),
    }
}

struct Outcome {
    merged: usize,
    unequal: usize,
    alone: usize,
}

impl Outcome {
    fn told(&self, noun: &str) -> String {
        let parts = [
            (self.merged, "pair", format!("of opposite {noun}s became one link each")),
            (
                self.unequal,
                "pair",
                format!("of opposite {noun}s with unequal values stayed one-way"),
            ),
            (self.alone, noun, "without an opposite became two-way".into()),
        ];
        let parts = parts.iter().filter(|part| part.0 > 0);
        let parts: Vec<_> =
            parts.map(|(count, noun, fate)| format!("{} {fate}", counted(*count, noun))).collect();
        parts.join("; ")
    }
}

fn pair_up(graph: &mut Graph, among: fn(&Link) -> bool, ends: &[&str]) -> Outcome {
    let alike = |a: &Link, b: &Link| same_values(&a.attributes, &b.attributes, ends);
    let pairs = opposites(&graph.links, among, alike);
    let links = &mut graph.links;
    let candidates = links.iter().filter(|link| among(link) && link.ends[0] != link.ends[1]);
    let alone = candidates.count() - 2 * pairs.len();
    links.iter_mut().for_each(|link| link.directed = false);
    let (mut kept, mut merged) = (vec![true; links.len()], 0);
    for &[earlier, later] in &pairs {
        let one_link = alike(&links[earlier], &links[later]);
        (links[earlier].directed, links[later].directed) = (!one_link, !one_link);
        kept[later] = !one_link;
        merged += usize::from(one_link);
    }
    let mut kept = kept.into_iter();
    links.retain(|_| kept.next() == Some(true));
    Outcome { merged, unequal: pairs.len() - merged, alone }
}
