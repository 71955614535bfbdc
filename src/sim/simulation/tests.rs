//! What the engine can do that no scenario reaches.

use std::sync::Arc;
use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

use super::*;
use crate::model::{Bandwidth, Cost, EdgeId, Names, NodeId, PoolId, Quantity, Resource, Tariff};
use crate::policy::{Allocation, BuiltIn, KINDS, Settings};
use crate::routing::fixture::Fixture;
use crate::sim::admission::Impossible;
use crate::sim::ledger::Holding;
use crate::stats::Snapshot;
use crate::workload::random::Seed;

struct Listed(std::vec::IntoIter<Request>, Names);

impl Requests for Listed {
    fn next(&mut self, request: &mut Request, _: &mut Distances) -> Result<bool> {
        Ok(self.0.next().map(|next| *request = next).is_some())
    }

    fn names(&self) -> &Names {
        &self.1
    }

    fn extras(&self) -> Extras {
        Extras::default()
    }
}

fn time(units: u128) -> Time {
    Time(units * Time::UNIT)
}

fn request(arrival: u128, holding: Time, [source, target]: [u32; 2], demand: u128) -> Request {
    let mut request = Request {
        arrival: time(arrival),
        holding,
        source: NodeId(source),
        target: NodeId(target),
        min_resource: Resource(demand),
        ..Request::default()
    };
    request.set_bound(Cost(12_000));
    request
}

fn simulation(network: Network, requests: Vec<Request>) -> Simulation {
    let setup = Setup {
        name: String::new(),
        seed: Seed { seed: 1, replication: 0 },
        network: Arc::new(network),
        label: String::new(),
        epsilon: Ratio::ZERO,
        strict: false,
        whole: false,
        tariffs: [Tariff { per_request: 1.0, per_resource: 1e4, per_bandwidth: 0.0 }].into(),
        warmup: 0,
        length: Length::Unlimited,
        workload: None,
        audit: false,
        windowing: Some(Windowing::fixed(time(5))),
        warnings: Vec::new(),
        interrupt: Interrupt::default(),
    };
    let names = Names { classes: vec!["a".into()], ..Names::default() };
    Simulation::new(setup, Box::new(Listed(requests.into_iter(), names))).unwrap()
}

/// Edge 0 goes from node 0 to node 1, and edge 2 from there to node 2. Their links have pools 0 and 1.
fn grid(requests: Vec<Request>) -> Simulation {
    simulation(Fixture::new().network, requests)
}

fn admit(simulation: &mut Simulation, route: &[u32]) {
    simulation.next_request().unwrap();
    let route = Vec::from_iter(route.iter().copied().map(EdgeId));
    assert!(simulation.apply(Decision::Route(&route)).unwrap().outcome().is_admitted());
}

#[test]
fn a_request_that_is_ended_early_earns_and_holds_as_if_it_had_been_that_short() {
    let run = |holding, ended: Option<Holding>| {
        let mut run = grid(vec![
            request(0, holding, [0, 1], 600),
            request(2, time(8), [1, 2], 300),
            request(10, time(30), [0, 1], 1000),
            request(60, time(0), [1, 2], 0),
        ]);
        admit(&mut run, &[0]);
        admit(&mut run, &[2]);
        run.advance(time(4));
        ended.inspect(|&holding| run.end_holders(holding));
        run.next_request().unwrap();
        assert!(
            run.departures().map(|gone| (gone.id, gone.time)).eq([(1, time(4)), (2, time(10))])
        );
        admit(&mut run, &[0]);
        admit(&mut run, &[2]);
        run.last_snapshot(false, None).unwrap()
    };
    let short = run(time(4), None).summary;
    for (holding, counted) in [(time(20), 20.0), (Time::FOREVER, 60.0)] {
        for held in [Holding::Edge(EdgeId(0)), Holding::Pool(PoolId(0))] {
            let Snapshot { summary, series, .. } = run(holding, Some(held));
            assert!((summary.totals.revenue - short.totals.revenue).abs() < 1e-9);
            assert_eq!(summary.utilisation, short.utilisation);
            let others = 300.0 * 8.0 + 1000.0 * 30.0;
            let carried = (600.0 * 4.0 + others) / (600.0 * counted + others);
            assert!((summary.carried_rate().unwrap() - carried).abs() < 1e-12);
            // One that would never depart counts in each window for that window's width.
            let demanded = 600.0 * if holding == Time::FOREVER { 5.0 } else { counted };
            let first = series.unwrap().windows().next().unwrap().1.carried_rate().unwrap();
            assert!((first - 4800.0 / (demanded + 2400.0)).abs() < 1e-12, "{first}");
        }
    }
}

#[test]
fn a_view_can_stand_on_an_old_copy_and_an_answer_to_it_does_not_fit() {
    let mut run = grid(vec![request(0, time(9), [0, 1], 600); 2]);
    let advertised = run.world.ledger.residual.clone();
    admit(&mut run, &[0]);
    run.next_request().unwrap();
    let Simulation { world, admission, .. } = &mut run;
    let mut check = |view: View<'_>, route: u32, choice| {
        admission.check(&world.request, &view, &[EdgeId(route)], choice)
    };
    let [all, untouched, more] =
        [(0, 600), (1, 600), (0, 601)].map(|(pool, amount)| [(PoolId(pool), Resource(amount))]);
    for choice in [Choice::Scenario, Choice::Amounts(&all), Choice::Pools(&[PoolId(0)])] {
        assert_eq!(check(world.view_on(&advertised), 0, choice).unwrap(), Outcome::Accepted);
        assert!(matches!(check(world.view(), 0, choice), Err(Impossible::DoesNotFit(_))));
    }
    // None of these fits either.
    for (route, choice) in [
        (2, Choice::Scenario),
        (0, Choice::Amounts(&untouched)),
        (0, Choice::Amounts(&more)),
        (0, Choice::Pools(&[PoolId(1)])),
        (0, Choice::Pools(&[PoolId(0); 2])),
    ] {
        assert!(matches!(check(world.view(), route, choice), Err(Impossible::Malformed(_))));
    }
    let mut closed = advertised.clone();
    closed.set_closed(EdgeId(0), true, &world.setup.network);
    assert!(matches!(
        check(world.view_on(&closed), 0, Choice::Scenario),
        Err(Impossible::DoesNotFit(_))
    ));
    closed.set_closed(EdgeId(0), false, &world.setup.network);
    assert!(!world.view_on(&closed).restricts_edges());
}

#[test]
fn every_policy_treats_a_closed_edge_as_one_without_bandwidth() {
    const CLOSED: [usize; 4] = [1, 4, 13, 18];
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let requests = Vec::from_iter((0..1500).map(|arrival| {
        let ends = [rng.random_range(0..2), rng.random_range(2..12)];
        request(arrival, time(6), ends, rng.random_range(500..3500))
    }));
    for kind in KINDS.iter().filter(|kind| kind.budget.is_some()) {
        let settings = Settings {
            kind,
            label: String::new(),
            budget: u64::MAX,
            strict: false,
            allocation: Allocation::InOrder,
            values: Vec::new(),
            program: None,
        };
        let routes = |mut run: Simulation| {
            let (mut policy, mut routes) = (BuiltIn::new(settings.clone()), Vec::new());
            run.start(&mut policy).unwrap();
            // The engine refuses a route over a closed edge.
            while let Some(record) = run.step(&mut policy).unwrap() {
                routes.push(record.edges().to_vec());
            }
            routes
        };
        let mut closed = grid(requests.clone());
        let World { ledger, setup, .. } = &mut closed.world;
        for edge in CLOSED.into_iter().flat_map(|link| [2 * link, 2 * link + 1]) {
            ledger.residual.set_closed(EdgeId(edge as u32), true, &setup.network);
        }
        let mut blueprint = setup.network.blueprint().clone();
        CLOSED.iter().for_each(|&link| blueprint.links[link].bandwidth = Some(Bandwidth::ZERO));
        let closed = routes(closed);
        assert!(closed.iter().filter(|route| !route.is_empty()).count() > 50, "{}", kind.name);
        // These two choose by other prices once a link has a limit.
        if !["priced", "selective"].contains(&kind.name) {
            let hungry = requests.iter().map(|r| Request { bandwidth: Bandwidth(1), ..r.clone() });
            let limited = simulation(Network::new(blueprint), hungry.collect());
            assert!(closed == routes(limited), "{}", kind.name);
        }
    }
}

#[test]
fn the_distances_that_a_stretch_needs_count_as_solver_latency() {
    let mut run = grid(vec![request(0, time(1), [0, 1], 1); 2]);
    let World { distances, setup, .. } = &mut run.world;
    distances.between(&setup.network, NodeId(1), NodeId(0));
    assert!(distances.search_time > Duration::ZERO);
    // No real search takes an hour, so the clock cannot decide this test.
    distances.search_time = Duration::from_secs(3600);
    admit(&mut run, &[0]);
    admit(&mut run, &[0]);
    let mean = run.summary().timing.solver_seconds.unwrap().mean;
    assert!((1800.0..3600.0).contains(&mean), "{mean}");
}
