//! Builds and runs the Boost baseline.

use std::fmt::Write;
use std::fs::File;
use std::path::{Path, PathBuf};
use std::process::Command;

use slp_sim::{Decision, Error, Policy, Request, Scenario, View};

use super::table::Timing;

/// Notes each request, with the cost of the route that `exact` gives it.
struct Witness {
    exact: Box<dyn Policy>,
    requests: String,
    costs: Vec<i128>,
}

impl Policy for Witness {
    fn label(&self) -> &str {
        "witness"
    }

    fn decide(&mut self, request: &Request, view: &View<'_>) -> Result<Decision<'_>, Error> {
        let network = view.network();
        assert!(
            network.pools().all(|pool| view.free(pool) == network.capacity(pool)),
            "the network must be idle"
        );
        let (source, target) = (request.source.index(), request.target.index());
        writeln!(
            self.requests,
            "{source} {target} {} {}",
            request.max_cost.steps(),
            request.min_resource.steps()
        )
        .unwrap();
        let decision = self.exact.decide(request, view)?;
        self.costs.push(match decision {
            Decision::Route(edges) => {
                edges.iter().map(|id| network.edges()[id.index()].cost().steps() as i128).sum()
            }
            _ => -1,
        });
        Ok(decision)
    }
}

pub(crate) struct Boost {
    program: PathBuf,
    input: PathBuf,
    costs: Vec<i128>,
}

impl Boost {
    /// None without a C++ compiler and the Boost Graph headers. `exact` is a scenario with that policy.
    pub(crate) fn prepare(exact: &Scenario, scratch: &Path) -> Option<Self> {
        let (program, input) = (scratch.join("boost"), scratch.join("boost.txt"));
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/benches/speed/boost.cpp");
        let built = Command::new("c++")
            .args(["-std=c++17", "-O3", "-DNDEBUG", source, "-o"])
            .arg(&program)
            .status();
        built.ok().filter(|status| status.success())?;

        let mut witness =
            Witness { exact: exact.policy().unwrap(), requests: String::new(), costs: Vec::new() };
        exact.run(&mut witness).unwrap();
        let network = exact.network();
        assert!(
            network.nodes().all(|node| network.pools_at(node).is_empty()),
            "pools must be on links"
        );
        let (nodes, edges, pools) =
            (network.nodes().len(), network.edges().len(), network.pools().len());
        let mut text = format!("{nodes} {edges} {pools} {}\n", witness.costs.len());
        text.extend(network.pools().map(|pool| format!("{}\n", network.capacity(pool).steps())));
        for edge in network.edges() {
            let pool = edge.pools().first().map_or(-1, |pool| pool.index() as i64);
            writeln!(
                text,
                "{} {} {} {pool}",
                edge.tail().index(),
                edge.head().index(),
                edge.cost().steps()
            )
            .unwrap();
        }
        std::fs::write(&input, text + &witness.requests).unwrap();
        Some(Self { program, input, costs: witness.costs })
    }

    /// Its costs must equal those of `exact`.
    pub(crate) fn time(&self) -> Timing {
        let input = File::open(&self.input).unwrap();
        let output = Command::new(&self.program).stdin(input).output().unwrap();
        let output = String::from_utf8(output.stdout).unwrap();
        let mut lines = output.lines();
        let seconds = lines.next().unwrap().parse().unwrap();
        assert!(
            lines.map(|cost| cost.parse::<i128>().unwrap()).eq(self.costs.iter().copied()),
            "Boost and exact disagree"
        );
        Timing { seconds, requests: self.costs.len() as f64 }
    }
}
