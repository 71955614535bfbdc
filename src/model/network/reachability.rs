//! Which nodes can reach which, answered without searching the network.

use rustc_hash::FxHashSet;

use super::{Direction, Network, NodeId};

const UNSEEN: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Reachability {
    /// By node: its component with directions ignored.
    weak: Vec<u32>,
    /// By node: its strongly connected component. Edges never lead to a lower number.
    strong: Vec<u32>,
    /// By strong component: the other strong components that its edges lead to.
    onward: Vec<Vec<u32>>,
    components: usize,
}

impl Reachability {
    pub(super) fn new(network: &Network) -> Self {
        let (weak, components) =
            flood(network, network.nodes(), &[Direction::Forward, Direction::Backward]);
        // Kosaraju's algorithm.
        let (strong, count) =
            flood(network, finishing_order(network).into_iter().rev(), &[Direction::Backward]);
        let mut onward = vec![Vec::new(); count];
        for edge in network.edges() {
            let (from, to) = (strong[edge.tail.index()], strong[edge.head.index()]);
            if from != to {
                onward[from as usize].push(to);
            }
        }
        Self { weak, strong, onward, components }
    }

    /// The number of connected parts, with directions ignored.
    pub(crate) fn components(&self) -> usize {
        self.components
    }

    pub(crate) fn component(&self, node: NodeId) -> u32 {
        self.weak[node.index()]
    }

    /// Whether one-way links keep some nodes of one part from reaching others.
    pub(crate) fn has_unreachable_pairs(&self) -> bool {
        self.onward.len() > self.components
    }

    /// The number of ordered pairs of nodes with a route, or none if counting would take long.
    pub(crate) fn joined_pairs(&self) -> Option<u64> {
        let mut steps_left: usize = 20_000_000;
        let mut sizes = vec![0u64; self.onward.len()];
        self.strong.iter().for_each(|&part| sizes[part as usize] += 1);
        let (mut pairs, mut seen_from, mut open) = (0, vec![UNSEEN; sizes.len()], Vec::new());
        for (root, size) in (0..).zip(&sizes) {
            open.push(root);
            while let Some(at) = open.pop() {
                pairs += size * sizes[at as usize];
                steps_left = steps_left.checked_sub(self.onward[at as usize].len())?;
                for &next in &self.onward[at as usize] {
                    if std::mem::replace(&mut seen_from[next as usize], root) != root {
                        open.push(next);
                    }
                }
            }
        }
        Some(pairs - self.strong.len() as u64)
    }

    /// Whether some route leads from `source` to `target`.
    #[inline]
    pub(crate) fn joins(&self, source: NodeId, target: NodeId) -> bool {
        let (from, to) = (self.strong[source.index()], self.strong[target.index()]);
        from == to || (self.component(source) == self.component(target) && self.leads(from, to))
    }

    fn leads(&self, from: u32, to: u32) -> bool {
        let (mut open, mut seen) = (vec![from], FxHashSet::default());
        while let Some(at) = open.pop() {
            for &next in &self.onward[at as usize] {
                if next == to {
                    return true;
                }
                if next < to && seen.insert(next) {
                    open.push(next);
                }
            }
        }
        false
    }
}

/// Gives each root in turn a region: the nodes that it reaches and no earlier root did. Returns
/// each node's region, and the number of regions.
fn flood(
    network: &Network,
    roots: impl Iterator<Item = NodeId>,
    directions: &[Direction],
) -> (Vec<u32>, usize) {
    let mut region = vec![UNSEEN; network.nodes().len()];
    let (mut count, mut open) = (0, Vec::new());
    for root in roots {
        if region[root.index()] != UNSEEN {
            continue;
        }
        region[root.index()] = count;
        open.push(root);
        while let Some(node) = open.pop() {
            for (next, _) in directions.iter().flat_map(|&way| network.neighbours(node, way)) {
                if region[next.index()] == UNSEEN {
                    region[next.index()] = count;
                    open.push(next);
                }
            }
        }
        count += 1;
    }
    (region, count as usize)
}

fn finishing_order(network: &Network) -> Vec<NodeId> {
    let mut seen = vec![false; network.nodes().len()];
    let (mut order, mut stack) = (Vec::new(), Vec::new());
    for root in network.nodes() {
        if !std::mem::replace(&mut seen[root.index()], true) {
            stack.push((root, network.edges_from(root).iter()));
        }
        while let Some((node, edges)) = stack.last_mut() {
            if let Some(edge) = edges.find(|edge| !seen[edge.head.index()]) {
                seen[edge.head.index()] = true;
                stack.push((edge.head, network.edges_from(edge.head).iter()));
            } else {
                order.push(*node);
                stack.pop();
            }
        }
    }
    order
}
