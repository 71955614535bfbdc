//! Random requests on a small grid, for the tests that a cache is used.
//!
//! A cache changes no answer, so these tests take the search away: with a budget of 0 steps, a
//! policy can answer only from its cache.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::Distances;
use crate::interrupt::Interrupt;
use crate::model::blueprint::{Blueprint, Domain, Link, Node};
use crate::model::{Cost, Decision, Direction, Names, Network, NodeId, Request, Resource, View};

const SIDE: u32 = 4;
const NODES: u32 = SIDE * SIDE;
const CAPACITY: u128 = 1000;

type Route<S> = for<'s> fn(&'s mut S, &Request, &View<'_>) -> Decision<'s>;

pub(crate) struct Fixture {
    pub(crate) network: Network,
    /// Multiplies the demands, and the detours that the bounds allow. Searches get longer with it.
    pub(crate) scale: u64,
    distances: Distances,
    rng: Xoshiro256PlusPlus,
}

impl Fixture {
    /// Every link has a pool.
    pub(crate) fn new() -> Self {
        let (mut rng, resource) = (Xoshiro256PlusPlus::seed_from_u64(1), Resource::ZERO);
        let node = |i| Node { name: format!("{i}"), domain: 0, resource, position: None };
        let across = (0..NODES).filter(|i| i % SIDE > 0).map(|i| (i - 1, i));
        let links = across.chain((SIDE..NODES).map(|i| (i - SIDE, i))).map(|(from, to)| {
            let (cost, resource) = (Cost(rng.random_range(1000..3000)), Resource(CAPACITY));
            Link { from, to, cost, resource, bandwidth: None, directed: false }
        });
        let network = Network::new(Blueprint {
            domains: vec![Domain { name: "A".into(), resource }],
            nodes: (0..NODES).map(node).collect(),
            links: links.collect(),
            ..Blueprint::default()
        });
        Self { distances: Distances::new(&network, Direction::Backward), network, scale: 1, rng }
    }

    /// Shows `visit` so many requests. Each finds the pools filled anew at random.
    pub(crate) fn draw(&mut self, count: u32, mut visit: impl FnMut(&Request, &View<'_>)) {
        let Self { network, scale, distances, rng } = self;
        let (names, interrupt) = (Names::default(), Interrupt::default());
        for _ in 0..count {
            let source = NodeId(rng.random_range(0..NODES));
            let target = NodeId((source.0 + rng.random_range(1..NODES)) % NODES);
            let to_target = distances.within(network, target, u64::MAX);
            let bound = to_target[source.index()] + *scale * rng.random_range(1000..5000);
            let demand = u128::from(*scale) * rng.random_range(CAPACITY..4 * CAPACITY);
            let request = Request {
                source,
                target,
                max_cost: Cost(bound.into()),
                bound: Cost(bound.into()),
                min_resource: Resource(demand),
                ..Request::default()
            };
            let free: Vec<_> =
                network.pools().map(|_| Resource(rng.random_range(0..=CAPACITY))).collect();
            let view = View {
                run: 0,
                network,
                names: &names,
                tariffs: &[],
                free: &free,
                other_free: &[],
                free_bandwidth: &[],
                closed: &[],
                bandwidth_demand: 0,
                changed_pools: &[],
                changed_edges: &[],
                to_target,
                // Enough for any ε.
                radius: 2 * bound,
                whole: false,
                interrupt: &interrupt,
            };
            visit(&request, &view);
        }
    }

    pub(crate) fn warm_up<S>(&mut self, search: &mut S, route: Route<S>) {
        self.draw(30_000, |request, view| {
            route(search, request, view);
        });
    }

    /// The share of admissions, or of refusals if that is less, that `starved` settles. Each of
    /// its answers must be that of `plain`, which searches.
    pub(crate) fn share_answered<S, P>(
        &mut self,
        (starved, starved_route): (&mut S, Route<S>),
        (plain, plain_route): (&mut P, Route<P>),
    ) -> f64 {
        let (mut asked, mut answered) = ([0; 2], [0; 2]);
        self.draw(2000, |request, view| {
            let expected = plain_route(plain, request, view);
            let kind = usize::from(expected == Decision::Refuse);
            asked[kind] += 1;
            let decision = starved_route(starved, request, view);
            if decision != Decision::OutOfBudget {
                assert_eq!(decision, expected, "{request:?}");
                answered[kind] += 1;
            }
        });
        assert!(asked.iter().all(|&count| count > 200), "{asked:?}");
        let share = |kind: usize| f64::from(answered[kind]) / f64::from(asked[kind]);
        share(0).min(share(1))
    }
}
