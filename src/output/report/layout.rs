//! Where to draw each node.

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::model::{Direction, Network, NodeId};
use crate::workload::random::Seed;

const MOST_NODES: usize = 5000;
/// Finding positions takes time and memory quadratic in the number of nodes.
const MOST_UNPLACED_NODES: usize = 1200;
const ROUNDS: i32 = 25;

fn neighbours(network: &Network, node: NodeId) -> impl Iterator<Item = usize> {
    [Direction::Forward, Direction::Backward]
        .into_iter()
        .flat_map(move |way| network.neighbours(node, way))
        .map(|n| n.0.index())
}

/// None if the network is too large to draw.
pub(super) fn positions(network: &Network) -> Option<Vec<[f64; 2]>> {
    let given: Vec<_> = network.blueprint().nodes.iter().map(|node| node.position).collect();
    if given.len() > MOST_NODES {
        return None;
    }
    if 3 * given.iter().flatten().count() >= 2 * given.len() {
        return Some(completed(network, given));
    }
    (given.len() <= MOST_UNPLACED_NODES).then(|| by_stress(network))
}

pub(super) fn centre(points: impl Iterator<Item = [f64; 2]>) -> Option<[f64; 2]> {
    let (sum, count) = points
        .fold(([0.0; 2], 0.0), |(sum, count), [x, y]| ([sum[0] + x, sum[1] + y], count + 1.0));
    (count > 0.0).then(|| sum.map(|total| total / count))
}

/// A node without a position is placed in the middle of its neighbours.
fn completed(network: &Network, mut positions: Vec<Option<[f64; 2]>>) -> Vec<[f64; 2]> {
    let unplaced: Vec<_> =
        network.nodes().filter(|node| positions[node.index()].is_none()).collect();
    for &node in unplaced.iter().cycle().take(ROUNDS as usize * unplaced.len()) {
        positions[node.index()] =
            centre(neighbours(network, node).filter_map(|other| positions[other]));
    }
    let middle = centre(positions.iter().flatten().copied()).unwrap_or_default();
    positions.into_iter().map(|position| position.unwrap_or(middle)).collect()
}

/// Stress minimisation by stochastic gradient descent: moves pairs of nodes, in ever smaller steps,
/// until their distance matches the hops between them.
fn by_stress(network: &Network) -> Vec<[f64; 2]> {
    let count = network.nodes().len();
    let mut pairs = Vec::new();
    for root in 0..count {
        let (mut hops, mut queue, mut done) = (vec![None; count], vec![root], 0);
        hops[root] = Some(0.0);
        while let Some(&node) = queue.get(done) {
            for next in neighbours(network, NodeId(node as u32)) {
                if hops[next].is_none() {
                    hops[next] = hops[node].map(|hops: f64| hops + 1.0);
                    queue.push(next);
                }
            }
            done += 1;
        }
        pairs.extend(
            (0..root).map(|other| (root, other, hops[other].unwrap_or((count as f64).sqrt()))),
        );
    }
    let mut stream = Seed::new(1).stream("layout");
    let mut positions: Vec<[f64; 2]> =
        (0..count).map(|_| [stream.random(), stream.random()]).collect();
    let widest = pairs.iter().map(|pair| pair.2 * pair.2).fold(1.0, f64::max);
    for round in 0..ROUNDS {
        let step = widest * (0.05 / widest).powf(f64::from(round) / f64::from(ROUNDS - 1));
        pairs.shuffle(&mut stream);
        for &(a, b, wanted) in &pairs {
            let gap = [0, 1].map(|axis| positions[a][axis] - positions[b][axis]);
            let length = gap[0].hypot(gap[1]).max(1e-9);
            let pull = (step / (wanted * wanted)).min(1.0) * (length - wanted) / (2.0 * length);
            for axis in 0..2 {
                positions[a][axis] -= pull * gap[axis];
                positions[b][axis] += pull * gap[axis];
            }
        }
    }
    positions
}
