//! The network, laid out for searching.

mod reachability;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::reachability::Reachability;
use super::blueprint::{Blueprint, Capacities};
use super::{Bandwidth, Cost, Resource};

macro_rules! id {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Debug, Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub struct $name(pub(crate) u32);

        impl $name {
            /// Its number, counted from 0 without gaps.
            #[inline]
            pub fn index(self) -> usize {
                self.0 as usize
            }
        }
    };
}

id!(
    /// Names a node.
    NodeId
);
id!(
    /// Names one direction of a link.
    EdgeId
);
id!(
    /// Names the resource of a link, a node or a domain.
    PoolId
);

/// Up to three pools, in touch order.
#[derive(Debug, Clone, Copy, Default)]
struct Pools {
    ids: [PoolId; 3],
    count: u8,
}

impl Pools {
    fn of(pools: impl IntoIterator<Item = Option<PoolId>>) -> Self {
        let mut list = Self::default();
        for pool in pools.into_iter().flatten() {
            list.ids[usize::from(list.count)] = pool;
            list.count += 1;
        }
        list
    }

    #[inline]
    fn as_slice(&self) -> &[PoolId] {
        &self.ids[..usize::from(self.count.min(3))]
    }
}

/// The free bandwidth, in fixed-point units, of an edge that has no limit.
const UNLIMITED: u64 = u64::MAX;

/// One direction of a link.
#[derive(Debug, Clone, Copy)]
pub struct Edge {
    pub(crate) id: EdgeId,
    pub(crate) tail: NodeId,
    pub(crate) head: NodeId,
    /// In millionths. One edge's cost always fits 64 bits.
    pub(crate) cost: u64,
    pools: Pools,
}

impl Edge {
    /// Its number.
    pub fn id(&self) -> EdgeId {
        self.id
    }

    /// The node that it leaves.
    pub fn tail(&self) -> NodeId {
        self.tail
    }

    /// The node that it enters.
    pub fn head(&self) -> NodeId {
        self.head
    }

    /// What it adds to a route's cost.
    pub fn cost(&self) -> Cost {
        Cost(self.cost.into())
    }

    /// The pools that following it touches, in order: the link's, the head's and the head's
    /// domain's. Those of the tail are left out, since a route has touched them already.
    #[inline]
    pub fn pools(&self) -> &[PoolId] {
        self.pools.as_slice()
    }
}

/// Where a pool stands, as an index into the blueprint.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Site {
    Domain(u32),
    Node(u32),
    Link { link: u32, first_edge: u32 },
}

impl Site {
    fn capacity_in(self, resource: &Capacities) -> Resource {
        let (list, at) = match self {
            Self::Domain(domain) => (&resource.domains, domain),
            Self::Node(node) => (&resource.nodes, node),
            Self::Link { link, .. } => (&resource.links, link),
        };
        list.get(at as usize).copied().unwrap_or_default()
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Direction {
    Forward,
    Backward,
}

/// The edges grouped by one of their ends, each group in order of number.
#[derive(Debug)]
struct Adjacency {
    starts: Vec<u32>,
    edges: Vec<Edge>,
    /// Only the other end and the cost of each edge, so that a search which needs no more reads
    /// less memory.
    neighbours: Arc<[Neighbour]>,
}

/// An edge's other end and its cost, without padding.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[repr(Rust, packed(4))]
struct Neighbour(NodeId, u64);

impl Adjacency {
    fn new(nodes: usize, edges: &[Edge], [end, other]: [fn(&Edge) -> NodeId; 2]) -> Self {
        let mut starts = vec![0u32; nodes + 1];
        for edge in edges {
            starts[end(edge).index() + 1] += 1;
        }
        for node in 0..nodes {
            starts[node + 1] += starts[node];
        }
        let (mut next, mut grouped) = (starts.clone(), edges.to_vec());
        for edge in edges {
            let slot = &mut next[end(edge).index()];
            grouped[*slot as usize] = *edge;
            *slot += 1;
        }
        let neighbours = grouped.iter().map(|edge| Neighbour(other(edge), edge.cost)).collect();
        Self { starts, edges: grouped, neighbours }
    }

    #[inline]
    fn range(&self, node: NodeId) -> std::ops::Range<usize> {
        self.starts[node.index()] as usize..self.starts[node.index() + 1] as usize
    }

    #[inline]
    fn at(&self, node: NodeId) -> &[Edge] {
        &self.edges[self.range(node)]
    }
}

/// Nodes, edges and pools as configured. It never changes during a run.
#[derive(Debug)]
pub struct Network {
    blueprint: Blueprint,
    edges: Vec<Edge>,
    leaving: Adjacency,
    entering: Adjacency,
    node_pools: Vec<Pools>,
    sites: Vec<Site>,
    capacities: Vec<Resource>,
    /// The resources after the first, pool by pool.
    other_capacities: Vec<Resource>,
    /// For each edge, the other edge that draws on the same bandwidth. Empty unless links share theirs.
    sharing: Vec<Option<EdgeId>>,
    /// By edge; empty if no link has a limit.
    bandwidths: Vec<Option<Bandwidth>>,
    by_name: FxHashMap<Box<str>, NodeId>,
    reach: Reachability,
}

impl Network {
    pub(crate) fn new(blueprint: Blueprint) -> Self {
        let (mut sites, mut capacities, mut other_capacities) =
            (Vec::new(), Vec::new(), Vec::new());
        let mut pool = |site: Site, capacity: Resource| {
            let other = blueprint.other.iter().map(|resource| site.capacity_in(resource));
            other.clone().chain([capacity]).any(|amount| amount > Resource::ZERO).then(|| {
                sites.push(site);
                capacities.push(capacity);
                other_capacities.extend(other);
                PoolId(sites.len() as u32 - 1)
            })
        };
        let of_domain: Vec<_> =
            (0..).zip(&blueprint.domains).map(|(i, d)| pool(Site::Domain(i), d.resource)).collect();
        let of_node: Vec<_> = (0..)
            .zip(&blueprint.nodes)
            .map(|(i, node)| [pool(Site::Node(i), node.resource), of_domain[node.domain as usize]])
            .collect();

        let limited = blueprint.links.iter().any(|link| link.bandwidth.is_some());
        let (mut edges, mut bandwidths, mut sharing) = (Vec::new(), Vec::new(), Vec::new());
        for (i, link) in (0..).zip(&blueprint.links) {
            let own = pool(Site::Link { link: i, first_edge: edges.len() as u32 }, link.resource);
            if limited && blueprint.shared_bandwidth {
                let first = edges.len() as u32;
                match link.directions().count() {
                    2 => sharing.extend(
                        [first + 1, first].map(|other| link.bandwidth.map(|_| EdgeId(other))),
                    ),
                    _ => sharing.push(None),
                }
            }
            for (tail, head) in link.directions() {
                let [node, domain] = of_node[head as usize]
                    .map(|p| p.filter(|_| !of_node[tail as usize].contains(&p)));
                edges.push(Edge {
                    id: EdgeId(edges.len() as u32),
                    tail: NodeId(tail),
                    head: NodeId(head),
                    cost: link.cost.0 as u64,
                    pools: Pools::of([own, node, domain]),
                });
                bandwidths.extend(limited.then_some(link.bandwidth));
            }
        }
        let nodes = blueprint.nodes.len();
        let names =
            (0..).zip(&blueprint.nodes).map(|(i, node)| (node.name.as_str().into(), NodeId(i)));
        let leaving = Adjacency::new(nodes, &edges, [Edge::tail, Edge::head]);
        let mut entering = Adjacency::new(nodes, &edges, [Edge::head, Edge::tail]);
        // Where every link is two-way, one copy lets a search find what another has just read.
        if entering.neighbours == leaving.neighbours {
            entering.neighbours = leaving.neighbours.clone();
        }
        let mut network = Self {
            leaving,
            entering,
            node_pools: of_node.into_iter().map(Pools::of).collect(),
            by_name: names.collect(),
            reach: Reachability::default(),
            blueprint,
            edges,
            sites,
            capacities,
            other_capacities,
            sharing,
            bandwidths,
        };
        network.reach = Reachability::new(&network);
        network
    }

    /// Every node, in order.
    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + use<> {
        (0..self.blueprint.nodes.len() as u32).map(NodeId)
    }

    /// Every pool, in order.
    pub fn pools(&self) -> impl ExactSizeIterator<Item = PoolId> + use<> {
        (0..self.sites.len() as u32).map(PoolId)
    }

    /// Every edge, in order.
    #[inline]
    pub fn edges(&self) -> &[Edge] {
        &self.edges
    }

    /// The edges that leave a node, in order.
    #[inline]
    pub fn edges_from(&self, node: NodeId) -> &[Edge] {
        self.leaving.at(node)
    }

    /// The pools that a route touches by standing at a node: its own, then its domain's.
    #[inline]
    pub fn pools_at(&self, node: NodeId) -> &[PoolId] {
        self.node_pools[node.index()].as_slice()
    }

    /// How much of the first resource a pool holds when nothing is taken from it.
    #[inline]
    pub fn capacity(&self, pool: PoolId) -> Resource {
        self.capacities[pool.index()]
    }

    /// The names of the resources, which number them from 0. Unless the scenario names them there
    /// is one, called `resource`.
    pub fn resources(&self) -> impl ExactSizeIterator<Item = &str> {
        let name = |resource: usize| {
            self.blueprint.resources.get(resource).map_or("resource", String::as_str)
        };
        (0..self.other_count() + 1).map(name)
    }

    /// Like [`capacity`](Self::capacity), for the resource with this number.
    #[inline]
    pub fn capacity_of(&self, pool: PoolId, resource: usize) -> Resource {
        match resource.checked_sub(1) {
            None => self.capacity(pool),
            Some(other) => self.other_capacities[self.other_range(pool)][other],
        }
    }

    /// With `link_bandwidth: shared`, the reverse edge, which draws on the same bandwidth. There is
    /// none for a one-way link, or one without a limit.
    #[inline]
    pub fn shares_bandwidth_with(&self, edge: EdgeId) -> Option<EdgeId> {
        self.sharing.get(edge.index()).copied().flatten()
    }

    /// The number of resources after the first.
    #[inline]
    pub(crate) fn other_count(&self) -> usize {
        self.blueprint.other.len()
    }

    /// Where a pool's resources after the first lie in a list of them all.
    #[inline]
    pub(crate) fn other_range(&self, pool: PoolId) -> std::ops::Range<usize> {
        pool.index() * self.other_count()..(pool.index() + 1) * self.other_count()
    }

    pub(crate) fn other_capacities(&self) -> &[Resource] {
        &self.other_capacities
    }

    /// A shared link counts once.
    pub(crate) fn total_bandwidth(&self) -> Bandwidth {
        let is_first =
            |edge: &&Edge| self.shares_bandwidth_with(edge.id).is_none_or(|other| edge.id < other);
        self.edges.iter().filter(is_first).filter_map(|edge| self.bandwidth(edge.id)).sum()
    }

    /// A node's name.
    pub fn name(&self, node: NodeId) -> &str {
        &self.blueprint.nodes[node.index()].name
    }

    /// The name of a node's domain.
    pub fn domain(&self, node: NodeId) -> &str {
        &self.blueprint.domains[self.blueprint.nodes[node.index()].domain as usize].name
    }

    pub(crate) fn blueprint(&self) -> &Blueprint {
        &self.blueprint
    }

    /// An edge's bandwidth when none is in use, or `None` if it has no limit.
    #[inline]
    pub fn bandwidth(&self, edge: EdgeId) -> Option<Bandwidth> {
        self.bandwidths.get(edge.index()).copied().flatten()
    }

    /// The node with this name, if there is one.
    pub fn node(&self, name: &str) -> Option<NodeId> {
        self.by_name
            .get(name)
            .or_else(|| self.by_name.get(self.blueprint.legacy_names.node(name)))
            .copied()
    }

    #[inline]
    pub(crate) fn edge(&self, id: EdgeId) -> &Edge {
        &self.edges[id.index()]
    }

    #[inline]
    pub(crate) fn edges_into(&self, node: NodeId) -> &[Edge] {
        self.entering.at(node)
    }

    /// The nodes one edge away, with that edge's cost.
    #[inline]
    pub(crate) fn neighbours(
        &self,
        node: NodeId,
        direction: Direction,
    ) -> impl Iterator<Item = (NodeId, u64)> {
        let side = if direction == Direction::Forward { &self.leaving } else { &self.entering };
        side.neighbours[side.range(node)].iter().map(|&Neighbour(node, cost)| (node, cost))
    }

    pub(crate) fn capacities(&self) -> &[Resource] {
        &self.capacities
    }

    pub(crate) fn total_resource(&self) -> Resource {
        self.capacities.iter().copied().sum()
    }

    pub(crate) fn total_of(&self, resource: usize) -> Resource {
        self.pools().map(|pool| self.capacity_of(pool, resource)).sum()
    }

    /// Each edge's bandwidth. It is empty if no link has a limit.
    pub(crate) fn bandwidths(&self) -> &[Option<Bandwidth>] {
        &self.bandwidths
    }

    /// Each edge's bandwidth in fixed-point units, with [`UNLIMITED`] where there is no limit.
    pub(crate) fn full_bandwidths(&self) -> impl Iterator<Item = u64> {
        self.bandwidths.iter().map(|limit| limit.map_or(UNLIMITED, |limit| limit.0 as u64))
    }

    pub(crate) fn site(&self, pool: PoolId) -> Site {
        self.sites[pool.index()]
    }

    /// The domain that a pool lies in. A pool on a link between domains lies in none.
    pub(crate) fn domain_of_pool(&self, pool: PoolId) -> Option<u32> {
        let blueprint = &self.blueprint;
        match self.site(pool) {
            Site::Domain(domain) => Some(domain),
            Site::Node(node) => Some(blueprint.nodes[node as usize].domain),
            Site::Link { link, .. } => blueprint.domain_containing(&blueprint.links[link as usize]),
        }
    }

    /// A name that no other pool has. That of a link's pool ends with its first edge's number.
    pub fn pool_name(&self, pool: PoolId) -> String {
        match self.site(pool) {
            Site::Domain(domain) => {
                format!("domain:{}", self.blueprint.domains[domain as usize].name)
            }
            Site::Node(node) => format!("node:{}", self.name(NodeId(node))),
            Site::Link { first_edge, .. } => self.link_name(EdgeId(first_edge)),
        }
    }

    /// The name of a link, and of its pool.
    pub(crate) fn link_name(&self, first_edge: EdgeId) -> String {
        let edge = self.edge(first_edge);
        format!("link:{}-{}#{}", self.name(edge.tail), self.name(edge.head), first_edge.0)
    }

    /// The name of the link that an edge belongs to. It looks through all links.
    pub(crate) fn link_name_of(&self, edge: EdgeId) -> String {
        let link = self.links().find(|edges| edges.contains(&edge.index()));
        self.link_name(link.map_or(edge, |edges| EdgeId(edges.start as u32)))
    }

    /// The numbers of each link's edges, in the order of the blueprint.
    pub(crate) fn links(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        self.blueprint.links.iter().scan(0, |end, link| {
            let start = std::mem::replace(end, *end + link.directions().count());
            Some(start..*end)
        })
    }

    /// The m of FPTAS-SLP: the number of edges or of pools, whichever is larger, and at least 1.
    pub(crate) fn m(&self) -> u64 {
        self.edges.len().max(self.sites.len()).max(1) as u64
    }

    pub(crate) fn reach(&self) -> &Reachability {
        &self.reach
    }
}
