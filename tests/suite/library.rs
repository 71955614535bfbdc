//! The Rust API: stepping a simulation, a policy's hooks, and comparisons.

use std::collections::HashMap;

use serde_json::{Value, json};
use slp_sim::{
    Comparison, CustomPolicy, Decision, Departure, EdgeId, Error, Policy, Request, RunStart,
    Scenario, Summary, Time, View,
};

use crate::support::{SMALL, Sandbox, assert_mentions, column, project};

fn untimed(summary: Summary) -> Value {
    let mut json = serde_json::to_value(summary).unwrap();
    json["timing"].take();
    json
}

fn services(overrides: &[&str]) -> Scenario {
    Scenario::load(project("configs/services.yaml"), &[&["run.requests=400"], overrides].concat())
        .unwrap()
}

#[test]
fn stepping_gives_the_decisions_of_run_whatever_impossible_ones_are_tried_first() {
    for policy in ["fptas", "priced", "selective"] {
        let scenario = Scenario::from_yaml(SMALL, &[&format!("policy={policy}")]).unwrap();
        let (mut simulation, mut ours) =
            (scenario.simulation(7, 0).unwrap(), scenario.policy().unwrap());
        drop(scenario);
        assert_mentions(
            &simulation.apply(Decision::Refuse).unwrap_err().to_string(),
            &["no request is waiting"],
        );
        // It borrows nothing, so it can move to another thread.
        let mut simulation = std::thread::spawn(move || simulation).join().unwrap();
        let mut outcomes = Vec::new();
        while let Some((request, _)) = simulation.next_request().unwrap() {
            let id = request.id;
            let error = simulation.apply(Decision::Route(&[EdgeId::default(); 2])).unwrap_err();
            assert_mentions(&error.to_string(), &[&format!("request {id}: impossible answer")]);
            let (request, view) = simulation.next_request().unwrap().unwrap();
            assert_eq!(request.id, id);
            ours.decide(request, &view).unwrap();
            let decision = ours.decide(request, &view).unwrap();
            outcomes.push(simulation.apply(decision).unwrap().outcome().name());
        }
        let (sandbox, flags) =
            (Sandbox::with(SMALL), format!("--policy {policy} --seed 7 --set name=scenario"));
        assert_eq!(column(&sandbox.decisions(&flags), "outcome"), outcomes);
        let mut expected = sandbox.json(&format!("run s.yaml {flags}"));
        expected["timing"].take();
        assert_eq!(untimed(simulation.finish().unwrap()), expected);
    }
}

#[test]
fn an_interrupt_keeps_the_request_waiting_until_it_is_cleared() {
    let scenario = Scenario::from_yaml(SMALL, &[]).unwrap();
    let (mut simulation, mut policy) =
        (scenario.simulation(1, 0).unwrap(), scenario.policy().unwrap());
    simulation.interrupt().set();
    assert!(simulation.step(&mut *policy).is_err());
    simulation.interrupt().clear();
    assert_eq!(
        untimed(simulation.run(&mut *policy).unwrap()),
        untimed(scenario.run(&mut *policy).unwrap())
    );
}

#[test]
fn a_built_in_policy_serves_a_second_run_and_another_scenario() {
    let small = Scenario::from_yaml(SMALL, &["run.requests=300"]).unwrap();
    for name in ["fptas", "exact", "pareto", "shortest", "k-shortest", "priced", "selective"] {
        let (large, mut reused) =
            (services(&[&format!("policy={name}")]), small.built_in(name).unwrap());
        let fresh = untimed(large.run(&mut *large.policy().unwrap()).unwrap());
        small.run(&mut *reused).unwrap();
        for _ in 0..2 {
            assert_eq!(untimed(large.run(&mut *reused).unwrap()), fresh, "{name}");
        }
    }
}

/// Keeps its own books from the hooks and the lists of changes, and checks them against the view.
struct Bookkeeper {
    inner: Box<dyn Policy>,
    free: Vec<f64>,
    bandwidth: Vec<Option<f64>>,
    leaving: HashMap<u64, Time>,
    seen: Vec<String>,
}

impl Policy for Bookkeeper {
    fn label(&self) -> &str {
        "books"
    }

    fn start(&mut self, run: &RunStart<'_>) -> Result<(), Error> {
        let network = run.network();
        self.free = network.pools().map(|pool| network.capacity(pool).to_f64()).collect();
        self.bandwidth = network
            .edges()
            .iter()
            .map(|edge| network.bandwidth(edge.id()).map(|b| b.to_f64()))
            .collect();
        self.seen.push(format!("start {}/{}", run.seed(), run.replication()));
        Ok(())
    }

    fn departed(&mut self, departure: &Departure<'_>) -> Result<(), Error> {
        assert_eq!(self.leaving.remove(&departure.id), Some(departure.time));
        assert!(!departure.takes.is_empty());
        Ok(())
    }

    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>, Error> {
        let bandwidth = |edge| view.free_bandwidth(edge).map(|free| free.to_f64());
        view.changed_pools()
            .iter()
            .for_each(|&pool| self.free[pool.index()] = view.free(pool).to_f64());
        view.changed_edges()
            .iter()
            .for_each(|&edge| self.bandwidth[edge.index()] = bandwidth(edge));
        assert!(
            view.network().pools().all(|pool| self.free[pool.index()] == view.free(pool).to_f64())
        );
        assert!(
            view.network()
                .edges()
                .iter()
                .all(|edge| self.bandwidth[edge.id().index()] == bandwidth(edge.id()))
        );
        assert!(self.leaving.values().all(|&time| time > request.arrival));
        self.seen.push(format!(
            "{} {}",
            view.class_name(request),
            view.function_name(&request.chain[3])
        ));
        let decision = self.inner.decide(request, view)?;
        if decision != Decision::Refuse {
            self.leaving.insert(request.id, request.arrival + request.holding);
        }
        Ok(decision)
    }

    fn finish(&mut self) -> Result<(), Error> {
        Err(Error::new("nowhere to save"))
    }
}

#[test]
fn a_policy_hears_of_the_start_each_departure_and_each_change() {
    let scenario = services(&["run.duration=24"]);
    let inner = scenario.policy().unwrap();
    let mut books = Bookkeeper {
        inner,
        free: vec![],
        bandwidth: vec![],
        leaving: HashMap::new(),
        seen: vec![],
    };
    let summary = scenario.simulation(5, 2).unwrap().run(&mut books).unwrap();
    assert_eq!(books.seen[0], "start 5/2");
    assert_mentions(&books.seen.join(","), &["web wan_optimiser", "voice firewall"]);
    assert_eq!(summary.warnings(), ["policy `books`: nowhere to save"]);
}

/// `exact` for the requests up to a size.
struct Capped(Box<dyn Policy + Send>, f64);

impl Policy for Capped {
    fn label(&self) -> &str {
        "capped"
    }

    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>, Error> {
        if request.min_resource.to_f64() > self.1 {
            Ok(Decision::Refuse)
        } else {
            self.0.decide(request, view)
        }
    }
}

#[test]
fn a_comparison_takes_own_policies_with_or_without_a_folder() {
    let block = "compare={policies: [exact], sweep: {policy.cap: [0, 99]}, replications: 2}";
    let (scenario, sandbox) =
        (Scenario::from_yaml(SMALL, &[block, "run.requests=200"]).unwrap(), Sandbox::with(SMALL));
    let comparison = |version: &str| {
        let own = scenario.clone();
        let make = move |swept: &[(&str, &str)]| {
            Ok(Capped(own.built_in("exact")?, swept[0].1.parse().unwrap()))
        };
        Comparison::new(&scenario)
            .with(CustomPolicy::new("mine", version, make).parameters(["cap"]))
    };
    let in_memory = comparison("1").run().unwrap();
    let results = &serde_json::to_value(&in_memory).unwrap()["results"];
    let command = sandbox.json("compare s.yaml --out theirs --requests 200 --set 'compare={policies: [exact], replications: 2}'");
    let exact = &command["results"][0]["acceptance_rate"];
    assert_eq!(
        [0, 1, 2, 3].map(|cell| &results[cell]["acceptance_rate"]),
        [exact, &json!(0.0), exact, exact]
    );
    assert_eq!((&results[1]["policy"], in_memory.warnings()), (&json!("mine"), &[][..]));

    assert!(!comparison("1").folder(sandbox.path("o")).shard(0, 2).run().unwrap().is_complete());
    for (version, done) in [("1", 4), ("1", 0), ("2", 4)] {
        let compared = comparison(version).folder(sandbox.path("o")).run().unwrap();
        assert_eq!(serde_json::to_value(compared).unwrap()["runs"]["done"], done);
    }
    assert!(in_memory.files().any(|file| file == ("summary.csv", &sandbox.read("o/summary.csv"))));
    assert!(comparison("1").shard(0, 2).run().unwrap_err().is_bad_input());
}
