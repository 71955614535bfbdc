//! `slp-sim solve`.

use std::path::PathBuf;

use clap::{ArgGroup, Args};

use super::background::{self, STOP};
use super::console::{self, Console};
use super::options::{Overrides, PolicyChoice};
use crate::error::{Error, Result};
use crate::model::{Bandwidth, Cost, DEFAULT_CLASS, Names, Ratio, Request, Resource};
use crate::output::solution::Solution;
use crate::routing::Distances;
use crate::scenario::{Scenario, node_named};
use crate::sim::{Length, Setup, Simulation};
use crate::workload::{Extras, Requests};

#[derive(Args)]
#[command(group(ArgGroup::new("demand").required(true)), allow_negative_numbers = true)]
pub(super) struct Arguments {
    /// The scenario file; only its network, functions and policy are used
    scenario: PathBuf,
    /// The source node
    #[arg(long, value_name = "NODE", allow_hyphen_values = true)]
    from: String,
    /// The target node
    #[arg(long, value_name = "NODE", allow_hyphen_values = true)]
    to: String,
    /// The most that the route may cost, with the chain's delays
    #[arg(long, value_name = "X")]
    max_cost: Cost,
    /// The resource that the route must offer
    #[arg(long, value_name = "Y", group = "demand")]
    min_resource: Option<Resource>,
    /// The functions to place, joined by commas or by `>`
    #[arg(long, value_name = "NAMES", group = "demand")]
    chain: Option<String>,
    /// Multiply every need of the chain by this
    #[arg(long, value_name = "S", conflicts_with = "min_resource")]
    size: Option<Ratio>,
    /// The bandwidth needed on every edge
    #[arg(long, value_name = "B")]
    bandwidth: Option<Bandwidth>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    policy: PolicyChoice,
}

struct Single {
    request: Option<Request>,
    names: Names,
}

impl Requests for Single {
    fn next(&mut self, request: &mut Request, _: &mut Distances) -> Result<bool> {
        Ok(self.request.take().map(|only| *request = only).is_some())
    }

    fn names(&self) -> &Names {
        &self.names
    }

    fn extras(&self) -> Extras {
        Extras::default()
    }
}

fn request(arguments: &Arguments, scenario: &Scenario) -> Result<Request> {
    let at = |flag| move |message: String| Error::input(message).context(flag);
    let mut request = Request {
        source: node_named(&scenario.network, &arguments.from).map_err(at("--from"))?,
        target: node_named(&scenario.network, &arguments.to).map_err(at("--to"))?,
        min_resource: arguments.min_resource.unwrap_or_default(),
        bandwidth: arguments.bandwidth.unwrap_or_default(),
        ..Request::default()
    };
    if let Some(chain) = &arguments.chain {
        // A name may hold a comma, but never a `>`.
        let by_comma = !chain.contains('>') && !scenario.names.functions.contains(chain);
        let names = chain.split(if by_comma { ',' } else { '>' }).map(str::trim);
        let size = arguments.size.unwrap_or(Ratio::ONE);
        scenario.catalogue.chain(names, size, &mut request.chain).map_err(at("--chain"))?;
        request.sum_up_chain(arguments.size);
    }
    request.set_bound(arguments.max_cost);
    Ok(request)
}

pub(super) fn solve(arguments: Arguments, console: Console) -> Result<()> {
    let scenario = arguments.policy.resolve(arguments.overrides.load(&arguments.scenario)?)?;
    console::remarks(&scenario.notes, &scenario.warnings);
    let names = Names { classes: vec![DEFAULT_CLASS.into()], ..scenario.names.clone() };
    let single = Single { request: Some(request(&arguments, &scenario)?), names };
    background::start()?;
    let setup = Setup {
        warmup: 0,
        length: Length::Unlimited,
        audit: true,
        interrupt: STOP.clone(),
        ..scenario.setup(scenario.seeded(0))
    };
    let (mut policy, mut simulation) =
        (scenario.own_policy()?, Simulation::new(setup, Box::new(single))?);
    simulation.start(&mut policy)?;
    let record = simulation.step(&mut policy)?.ok_or_else(Error::interrupted)?;
    let Solution { mut text, mut json } =
        Solution::new(&record, &scenario.network, &scenario.settings.label);
    let summary = simulation.conclude(Ok(()), &mut policy)?.summary;
    // The reason that is printed says as much as the warning about the budget would.
    console::remarks([], summary.warnings.iter().filter(|warning| warning.starts_with("policy")));
    let audit = summary.audit.unwrap_or_default();
    let verdicts = [
        (
            audit.missed,
            "missed",
            "A feasible route exists, though; --policy exact finds the cheapest.\n",
        ),
        (audit.infeasible, "infeasible", "No feasible route exists.\n"),
        (audit.unknown, "unknown", "Whether a feasible route exists could not be settled.\n"),
    ];
    let verdict = verdicts.into_iter().find(|verdict| verdict.0 > 0);
    json["audit"] = verdict.map(|verdict| verdict.1).into();
    text += verdict.map_or("", |verdict| verdict.2);
    console.result(|| json, || text)
}
