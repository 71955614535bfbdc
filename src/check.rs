//! Checking a scenario without running it, and describing its network and load.

use std::fmt;
use std::time::Duration;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use crate::error::{Error, Result};
use crate::experiment::Plan;
use crate::model::{Network, ratio};
use crate::output::text::{Table, count, number, optional, percent, printable};
use crate::policy::settings::Program;
use crate::scenario::Scenario;
use crate::scenario::lint::{self, Load};
use crate::scenario::never_admissible::Sample;
use crate::scenario::spec::PolicyName;
use crate::sim::Length;

pub(crate) fn sizes(network: &Network) -> [(&'static str, usize); 6] {
    let plan = network.blueprint();
    [
        ("nodes", plan.nodes.len()),
        ("links", plan.links.len()),
        ("edges", network.edges().len()),
        ("domains", plan.domains.len()),
        ("pools", network.pools().len()),
        ("components", network.reach().components()),
    ]
}

/// The comparison, if the scenario has one, with stand-ins for the programs that it would be given.
fn plan(scenario: &Scenario) -> Result<Option<Plan>> {
    let document = &scenario.document;
    if document.root.get("compare").is_none() {
        return Ok(None);
    }
    let external = document
        .compared_policies()
        .filter(|&name| name.map(PolicyName::as_str) == Some("external"));
    let stand_in =
        |_| Program { path: String::new(), arguments: Vec::new(), timeout: Duration::ZERO };
    Plan::new(document.clone(), external.map(stand_in).collect(), Vec::new(), false).map(Some)
}

fn never_admissible(sample: Sample) -> Option<f64> {
    ratio(sample.never as f64, sample.requests as f64)
}

fn describe(
    scenario: &Scenario,
    load: Option<&Load>,
    sample: Sample,
    plan: Option<&Plan>,
) -> String {
    let sizes = sizes(&scenario.network).map(|(name, size)| {
        format!(
            "{} {}",
            count(size as u64),
            if size == 1 { name.trim_end_matches('s') } else { name }
        )
    });
    let first = scenario.network.blueprint().resources.first();
    let of_first = first.map_or(String::new(), |name| format!(" of {name}"));
    let mut facts = vec![
        ("Network", sizes.join(", ")),
        (
            "Resource",
            format!("{}{of_first} in all", number(scenario.network.total_resource().to_f64())),
        ),
        ("Policy", scenario.settings.label.clone()),
    ];
    if let Some(load) = load {
        let (holding, demand) = (number(load.mean_holding_time), number(load.mean_min_resource));
        let rate = optional(load.arrival_rate, number);
        facts.push((
            "Workload",
            format!("arrival rate {rate}, mean holding time {holding}, mean demand {demand}"),
        ));
        let (erlangs, share) = (optional(load.erlangs, number), percent(load.offered_utilisation));
        facts.push((
            "Offered load",
            format!(
                "{erlangs} Erlangs, asking for {share} of the {}",
                first.map_or("resource", String::as_str)
            ),
        ));
        facts.extend(never_admissible(sample).map(|share| {
            let (share, size) = (percent(Some(share)), count(sample.requests));
            ("Never", format!("{share} of requests would not fit even the idle network (from a sample of {size})"))
        }));
        let left = load.trace_requests.map(|rows| rows.saturating_sub(scenario.warmup.total()));
        let warmup = count(scenario.warmup.total());
        facts.push((
            "Run",
            if let Length::Duration(span) = scenario.length {
                format!("{span} units of time after a warm-up of {warmup} requests")
            } else {
                let requests = scenario.length.requests().into_iter().chain(left).min();
                let requests = requests.map_or("unlimited".into(), count);
                format!("{requests} requests after a warm-up of {warmup}")
            },
        ));
    }
    facts.extend(plan.map(|plan| {
        let (policies, points, replications) =
            (plan.labels.len(), plan.points(), plan.replications);
        (
            "Compare",
            format!("policies × points × replications = {policies} × {points} × {replications}"),
        )
    }));
    let mut text =
        format!("{} is valid.\n\n{}", printable(&scenario.name), Table::facts(facts).render());
    let mut table = Table::with_header(1, ["Resource", "Capacity", "Mean demand", "Offered load"]);
    table.rows.extend(resources(&scenario.network, load).into_iter().map(|resource| {
        let (demand, share) =
            (optional(resource.mean_demand, number), percent(resource.offered_utilisation));
        vec![resource.name.into(), number(resource.capacity), demand, share]
    }));
    if scenario.network.other_count() > 0 {
        text += &format!("\n{}", table.render());
    }
    text
}

#[derive(serde::Serialize)]
struct NamedResource<'a> {
    name: &'a str,
    capacity: f64,
    mean_demand: Option<f64>,
    offered_utilisation: Option<f64>,
}

/// Empty unless the scenario names its resources.
fn resources<'a>(network: &'a Network, load: Option<&Load>) -> Vec<NamedResource<'a>> {
    let describe = |(number, name): (usize, &'a String)| {
        let load = load.map(|load| &load.resources[number]);
        NamedResource {
            name,
            capacity: network.total_of(number).to_f64(),
            mean_demand: load.map(|load| load.mean_demand),
            offered_utilisation: load.and_then(|load| load.offered_utilisation),
        }
    };
    network.blueprint().resources.iter().enumerate().map(describe).collect()
}

/// What `slp-sim check` finds. It displays as that command prints it, and serialises to its JSON.
#[derive(Debug, Clone)]
pub struct Checked {
    json: Value,
    text: String,
    pub(crate) notes: Vec<String>,
    pub(crate) warnings: Vec<String>,
}

impl Checked {
    /// Reads the whole trace, and resolves every point of the comparison.
    ///
    /// # Errors
    ///
    /// If one of them is mistaken.
    pub fn new(scenario: &Scenario) -> Result<Self, Error> {
        let (load, plan) = (Load::of(scenario, true)?, plan(scenario)?);
        let mut warnings: indexmap::IndexSet<_> =
            lint::warnings(scenario, load.as_ref()).into_iter().collect();
        warnings.extend(plan.iter().flat_map(|plan| plan.warnings.clone()));
        let sample = load.as_ref().map(|load| Sample::of(scenario, load.trace_requests));
        let sample = sample.transpose()?.unwrap_or_default();
        let mut json: Value = sizes(&scenario.network).into_iter().collect();
        json["scenario"] = json!(scenario.name);
        json["resource"] = json!(scenario.network.total_resource().to_f64());
        if !scenario.network.blueprint().resources.is_empty() {
            json["resources"] = json!(resources(&scenario.network, load.as_ref()));
        }
        json["warmup"] = json!(scenario.warmup.total());
        json["load"] = json!(load);
        json["never_admissible"] = json!(never_admissible(sample));
        json["notes"] = json!(scenario.notes);
        json["warnings"] = json!(warnings);
        let text = describe(scenario, load.as_ref(), sample, plan.as_ref());
        Ok(Self {
            json,
            text,
            notes: scenario.notes.clone(),
            warnings: warnings.into_iter().collect(),
        })
    }
}

impl fmt::Display for Checked {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Checked {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}
