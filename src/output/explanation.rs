//! One request as it met the network, for `explain`.

use std::fmt;

use serde::{Serialize, Serializer};
use serde_json::{Value, json};

use super::solution::{headings, number, placed_in};
use super::text::{Fact, Table, count, printable};
use crate::analysis::remedies::{Remedies, cheapest_route};
use crate::error::Error;
use crate::model::{
    AuditResult, Bandwidth, Cost, Decision, EdgeId, Function, Outcome, PoolId, Reason, Request,
    Resource, RouteCheck, View,
};
use crate::routing::{ResidualCapacity, first_fit, is_closed};
use crate::sim::Simulation;

/// What `slp-sim explain` says of a request. It displays as that command prints it, and serialises to its JSON.
#[derive(Debug, Clone)]
pub struct Explanation {
    json: Value,
    text: String,
}

/// The route that is shown, with what the request took there.
struct Shown<'a> {
    request: &'a Request,
    view: View<'a>,
    edges: Vec<EdgeId>,
    /// In touch order.
    pools: Vec<PoolId>,
    /// With the chain's delay.
    cost: Cost,
    takes: Vec<(PoolId, Resource)>,
    placement: Vec<PoolId>,
}

impl Explanation {
    /// Explains the waiting request and what this decision makes of it. Nothing is applied.
    ///
    /// # Errors
    ///
    /// If no request is waiting, the decision is impossible, or the simulation is interrupted.
    pub fn new(simulation: &mut Simulation, decision: Decision<'_>) -> Result<Self, Error> {
        let record = simulation.preview(decision)?;
        let (outcome, warmup) = (record.outcome, record.warmup);
        let (taken, takes, placement) =
            (record.edges.to_vec(), record.takes.to_vec(), record.pools.to_vec());
        let audit_result = outcome.reason().map(|reason| simulation.audit_result(reason));
        let (request, view) = simulation.waiting().ok_or_else(Error::interrupted)?;
        let (mut json, mut facts) = describe(request, &view);
        json["policy"] = simulation.label().into();
        json["warmup"] = warmup.into();
        json["outcome"] = outcome.name().into();
        json["reason"] = outcome.reason().map(Reason::name).into();
        json["audit"] = audit_result.map(AuditResult::name).into();
        let headline = headline(request, simulation.label(), warmup, outcome, audit_result);

        let remedies = audit_result
            .filter(|&audit_result| audit_result != AuditResult::Missed)
            .map(|_| Remedies::of(request, &view));
        let (title, edges) = match (audit_result, &remedies) {
            (None, _) => ("Route", Some(taken)),
            (_, None) => ("Feasible route", cheapest_route(request, &view)),
            (_, Some(remedies)) => ("Nearest miss", remedies.nearest_miss.clone()),
        };
        let mut tables = Vec::new();
        if let Some(edges) = edges {
            let mut check = RouteCheck::new(view.network);
            check.follow(view.network, request, &edges).map_err(Error::new)?;
            let shown = Shown {
                request,
                view,
                edges,
                pools: check.pools,
                cost: check.cost + request.delay,
                takes,
                placement,
            };
            facts.extend(shown.route(title, &mut json));
            facts.extend(titled("Lacking", shown.lacking(&mut json["lacking"])));
            tables.extend([
                shown.list_pools(&mut json["pools"]),
                shown.list_links(&mut json["links"]),
            ]);
        }
        if let Some(remedies) = remedies {
            facts.extend(titled("Would fit with", would_fit(&remedies, &mut json["would_fit"])));
        }
        if simulation.interrupt().is_set() {
            return Err(Error::interrupted());
        }
        let tables = tables
            .iter()
            .filter(|table| table.rows.len() > 1)
            .map(|table| format!("\n{}", table.render()));
        Ok(Self {
            json,
            text: format!(
                "{headline}\n{}{}",
                Table::facts(facts).render(),
                String::from_iter(tables)
            ),
        })
    }

    /// The error for a run whose requests ended before the one with this id.
    pub fn missing(simulation: &Simulation, id: u64) -> Error {
        let summary = simulation.summary();
        let last = summary.warmup + summary.requests();
        Error::input(format!(
            "--request {id}: the requests are numbered from 1 to {last}, with those of the warm-up; choose one of them"
        ))
    }
}

fn headline(
    request: &Request,
    policy: &str,
    warmup: bool,
    outcome: Outcome,
    audit_result: Option<AuditResult>,
) -> String {
    let reason = outcome
        .reason()
        .map_or(String::new(), |reason| format!(" as {}: {}", reason.name(), reason.meaning()));
    let audit_result = audit_result.map_or("", |audit_result| match audit_result {
        AuditResult::Missed => "A feasible route existed, though.\n",
        AuditResult::Infeasible => "No route was feasible then, but one is on the idle network.\n",
        AuditResult::Never => {
            "It is never admissible: no route is feasible even on the idle network.\n"
        }
        AuditResult::Unknown => "Whether a feasible route existed could not be settled.\n",
    });
    let (id, part) = (count(request.id), if warmup { ", of the warm-up," } else { "" });
    format!(
        "Request {id}{part} was {} by {}{reason}.\n{audit_result}",
        outcome.name(),
        printable(policy)
    )
}

fn titled(title: &'static str, lines: Vec<String>) -> impl Iterator<Item = Fact> {
    [title].into_iter().chain(std::iter::repeat("")).zip(lines)
}

/// The request itself, with an empty place for every other field.
fn describe(request: &Request, view: &View<'_>) -> (Value, Vec<Fact>) {
    let [source, target] = [request.source, request.target].map(|node| view.network.name(node));
    let chain: Vec<_> = request.chain.iter().map(|function| view.function_name(function)).collect();
    let Request { id, arrival, holding, min_resource, bandwidth, delay, .. } = *request;
    let (class, bound) = (view.class_name(request), request.whole_bound());
    let json = json!({
        "id": id, "arrival": number(arrival), "holding": number(holding), "class": class,
        "source": source, "target": target, "max_cost": number(bound), "min_resource": number(min_resource),
        "bandwidth": number(bandwidth), "chain": chain, "delay": number(delay),
        "policy": null, "warmup": null, "outcome": null, "reason": null, "audit": null,
        "route": null, "edges": null, "cost": null, "resource": null, "pools": [], "links": [],
        "lacking": null, "would_fit": null,
    });
    let mut asked = format!("{min_resource} of resource at a cost of at most {bound}");
    if bandwidth > Bandwidth::ZERO {
        asked += &format!(", and a bandwidth of {bandwidth}");
    }
    let mut facts = vec![(
        "Request",
        format!("from {source} to {target}, at time {arrival}, to stay for {holding}"),
    )];
    facts.extend((view.names.classes.len() > 1).then(|| ("Class", class.into())));
    facts.extend((!chain.is_empty()).then(|| ("Chain", chain.join(" > "))));
    facts.push(("Asks for", asked));
    (json, facts)
}

fn would_fit(remedies: &Remedies, json: &mut Value) -> Vec<String> {
    let Remedies { bound, demand, share_of_chain, bandwidth, is_unsettled, .. } = *remedies;
    *json = json!({
        "max_cost": bound.map(number), "min_resource": demand.map(number),
        "share_of_chain": share_of_chain.map(number), "bandwidth": bandwidth.map(number), "settled": !is_unsettled,
    });
    let how = share_of_chain.map_or(String::new(), |share| {
        format!(", with every need of the chain multiplied by {share}")
    });
    let changes = [
        bound.map(|bound| format!("a max_cost of {bound}")),
        demand.map(|demand| format!("a min_resource of {demand}{how}")),
        bandwidth.map(|bandwidth| format!("a bandwidth of {bandwidth}")),
    ];
    let either = |(at, change)| if at == 0 { change } else { format!("or {change}") };
    let mut lines: Vec<_> = changes.into_iter().flatten().enumerate().map(either).collect();
    if lines.is_empty() {
        lines.push("no change of its bound, its demand or its bandwidth alone".into());
    }
    lines.extend(is_unsettled.then(|| "(a search gave up, so a milder change may do too)".into()));
    lines
}

impl Shown<'_> {
    fn offered(&self) -> Resource {
        self.pools.iter().map(|&pool| self.view.free(pool)).sum()
    }

    fn route(&self, title: &'static str, json: &mut Value) -> [Fact; 2] {
        let network = self.view.network;
        let heads = self.edges.iter().map(|&edge| network.edge(edge).head());
        let nodes: Vec<_> =
            [self.request.source].into_iter().chain(heads).map(|node| network.name(node)).collect();
        json["route"] = json!(nodes);
        json["edges"] = self.edges.iter().map(|edge| edge.index()).collect();
        json["cost"] = number(self.cost);
        json["resource"] = number(self.offered());
        [
            (title, nodes.join(" > ")),
            ("", format!("costs {} and offers {}", self.cost, self.offered())),
        ]
    }

    /// The first function that does not fit, if they are kept whole.
    fn unplaced(&self) -> Option<Function> {
        let capacities = self.pools.iter().map(|&pool| ResidualCapacity::new(pool, &self.view));
        let placed = first_fit(self.request.pieces(), capacities, &self.view, |_, _| ());
        self.request.pieces().nth(placed).filter(|_| self.view.whole)
    }

    fn lacking(&self, json: &mut Value) -> Vec<String> {
        let (request, view) = (self.request, &self.view);
        let (cost, resource) =
            (self.cost - request.whole_bound(), request.min_resource - self.offered());
        let unplaced = self.unplaced().map(|function| {
            let name =
                if request.chain.is_empty() { "the demand" } else { view.function_name(&function) };
            let needs = view
                .network
                .resources()
                .enumerate()
                .filter(|need| function.need_of(need.0) > Resource::ZERO);
            let needs: Vec<_> = needs
                .map(|(at, resource)| format!("{} of {resource}", function.need_of(at)))
                .collect();
            (name, needs.join(" and "))
        });
        let closed = self.edges.iter().filter(|&&edge| is_closed(edge, &self.edges, view));
        let links: indexmap::IndexSet<_> =
            closed.map(|&edge| view.network.link_name_of(edge)).collect();
        *json = json!({
            "cost": number(cost), "resource": number(resource),
            "function": unplaced.as_ref().map(|unplaced| unplaced.0), "links": links,
        });
        let lines = [
            (cost > Cost::ZERO).then(|| format!("it costs {cost} too much")),
            (resource > Resource::ZERO).then(|| format!("{resource} of resource")),
            unplaced.map(|(name, needs)| {
                format!("a pool in order that may host {name} and has {needs} left")
            }),
        ];
        lines
            .into_iter()
            .flatten()
            .chain(links.iter().map(|link| format!("bandwidth on {link}")))
            .collect()
    }

    fn list_pools(&self, json: &mut Value) -> Table {
        let (network, is_admitted) = (self.view.network, !self.takes.is_empty());
        let titles = &["Capacity", "Free", "Gives"][..if is_admitted { 3 } else { 2 }];
        let mut table = Table::with_header(1, ["Pool"]);
        table.rows[0].extend(headings(network, titles));
        let describe = |&pool: &PoolId| {
            let taken = |resource| match resource {
                0 => self.takes.iter().filter(|take| take.0 == pool).map(|take| take.1).sum(),
                _ => placed_in(self.request, &self.placement, pool, resource),
            };
            let amounts =
                |at| [network.capacity_of(pool, at), self.view.free_of(pool, at), taken(at)];
            let cells = (0..network.resources().len())
                .flat_map(|at| amounts(at).into_iter().take(titles.len()));
            table.rows.push(
                [network.pool_name(pool)]
                    .into_iter()
                    .chain(cells.map(|cell| cell.to_string()))
                    .collect(),
            );
            let entry = |key: &str, name: &str, at| {
                let [capacity, free, taken] = amounts(at).map(number);
                json!({key: name, "capacity": capacity, "free": free, "taken": taken})
            };
            let (mut own, names) =
                (entry("pool", &network.pool_name(pool), 0), &network.blueprint().resources);
            if !names.is_empty() {
                own["resources"] =
                    names.iter().enumerate().map(|(at, name)| entry("name", name, at)).collect();
            }
            own
        };
        *json = self.pools.iter().map(describe).collect();
        table
    }

    /// The links with a bandwidth limit, in the direction of the route.
    fn list_links(&self, json: &mut Value) -> Table {
        let (network, mut table) =
            (self.view.network, Table::with_header(2, ["Link", "Towards", "Bandwidth", "Free"]));
        let describe = |&edge: &EdgeId| {
            let (capacity, free) = network.bandwidth(edge).zip(self.view.free_bandwidth(edge))?;
            let (link, towards) =
                (network.link_name_of(edge), network.name(network.edge(edge).head()));
            table.rows.push(vec![
                link.clone(),
                towards.into(),
                capacity.to_string(),
                free.to_string(),
            ]);
            Some(
                json!({"link": link, "towards": towards, "capacity": number(capacity), "free": number(free)}),
            )
        };
        *json = self.edges.iter().filter_map(describe).collect();
        table
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

impl Serialize for Explanation {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.json.serialize(serializer)
    }
}
