//! The answer to a single request, for `solve`.

use serde_json::{Value, json};

use super::text::{Table, printable};
use crate::model::{Cost, Network, PoolId, Quantity, Reason, Record, Request, Resource};

/// Whole numbers stay whole.
pub(super) fn number(value: impl Quantity) -> Value {
    serde_json::from_str(&value.to_string()).unwrap_or_default()
}

pub(crate) struct Solution {
    pub(crate) text: String,
    pub(crate) json: Value,
}

impl Solution {
    /// The network is idle, so every pool has its capacity free.
    pub(crate) fn new(record: &Record<'_>, network: &Network, policy: &str) -> Self {
        let (request, reason) = (record.request, record.outcome.reason());
        let mut json = json!({
            "policy": policy,
            "source": network.name(request.source),
            "target": network.name(request.target),
            "max_cost": number(request.whole_bound()),
            "min_resource": number(request.min_resource),
            "size": request.size.map(number),
            "delay": number(request.delay),
            "outcome": record.outcome.name(),
            "reason": reason.map(Reason::name),
            "cost": null, "resource": null, "route": null, "edges": null, "pools": [], "placement": [],
        });
        let mut text = format!("{} by {}", record.outcome.name(), printable(policy));
        if let Some(reason) = reason {
            return Self {
                text: format!("{text} as {}: {}\n", reason.name(), reason.meaning()),
                json,
            };
        }

        let heads = record.edges.iter().map(|&edge| network.edge(edge).head());
        let route: Vec<_> =
            [request.source].into_iter().chain(heads).map(|node| network.name(node)).collect();
        let parts = match request.delay {
            Cost::ZERO => String::new(),
            delay => format!(", of which {delay} is processing delay"),
        };
        let facts = [
            ("Route", route.join(" > ")),
            ("Cost", format!("{} (at most {} asked){parts}", record.cost, request.whole_bound())),
            ("Resource", format!("{} (at least {} asked)", record.resource, request.min_resource)),
        ];
        text += &format!("\n\n{}", Table::facts(facts).render());
        json["cost"] = number(record.cost);
        json["resource"] = number(record.resource);
        json["route"] = json!(route);
        json["edges"] = record.edges.iter().map(|edge| edge.index()).collect();

        let (pools, functions);
        (pools, json["pools"]) = list_pools(record, network);
        (functions, json["placement"]) = list_functions(record, network);
        text.extend(
            [pools, functions]
                .iter()
                .filter(|table| table.rows.len() > 1)
                .map(|table| format!("\n{}", table.render())),
        );
        Self { text, json }
    }
}

/// A heading for each resource. It names the resource if the scenario does.
pub(super) fn headings(network: &Network, titles: &[&str]) -> Vec<String> {
    match &network.blueprint().resources[..] {
        [] => titles.iter().map(|&title| title.into()).collect(),
        names => names
            .iter()
            .flat_map(|name| titles.iter().map(move |title| format!("{title} {name}")))
            .collect(),
    }
}

/// Adds what `describe` says of each resource to an entry, if the scenario names them.
fn with_resources(
    mut entry: Value,
    network: &Network,
    describe: impl Fn(usize, &str) -> Value,
) -> Value {
    let names = &network.blueprint().resources;
    if !names.is_empty() {
        entry["resources"] = names.iter().enumerate().map(|(i, name)| describe(i, name)).collect();
    }
    entry
}

fn list_pools(record: &Record<'_>, network: &Network) -> (Table, Value) {
    let (mut table, mut listed) = (Table::with_header(1, ["Pool"]), Vec::new());
    table.rows[0].extend(headings(network, &["Free", "Gives"]));
    for &(pool, first) in record.takes {
        let free = |resource| network.capacity_of(pool, resource);
        let taken = |resource| {
            if resource == 0 {
                first
            } else {
                placed_in(record.request, record.pools, pool, resource)
            }
        };
        let name = network.pool_name(pool);
        let entry = json!({"pool": name, "free": number(free(0)), "taken": number(first)});
        let describe = |i, name: &str| json!({"name": name, "free": number(free(i)), "taken": number(taken(i))});
        listed.push(with_resources(entry, network, describe));
        let amounts = (0..network.resources().len()).flat_map(|i| [free(i), taken(i)]);
        table
            .rows
            .push([name].into_iter().chain(amounts.map(|amount| amount.to_string())).collect());
    }
    (table, listed.into())
}

/// How much of a resource the functions that `placement` puts into a pool take there.
pub(super) fn placed_in(
    request: &Request,
    placement: &[PoolId],
    pool: PoolId,
    resource: usize,
) -> Resource {
    let placed = request.chain.iter().zip(placement);
    placed.filter(|(_, own)| **own == pool).map(|(function, _)| function.need_of(resource)).sum()
}

fn list_functions(record: &Record<'_>, network: &Network) -> (Table, Value) {
    let (mut table, mut listed) = (Table::with_header(2, ["Function", "Pool"]), Vec::new());
    table.rows[0].extend(headings(network, &["Takes"]));
    record.placement(|function, pool, first| {
        let amount = |resource| if resource == 0 { first } else { function.need_of(resource) };
        let (name, pool) = (&record.names.functions[function.name], network.pool_name(pool));
        let entry = json!({"function": name, "pool": pool, "amount": number(first)});
        let describe = |i, name: &str| json!({"name": name, "amount": number(amount(i))});
        listed.push(with_resources(entry, network, describe));
        let amounts = (0..network.resources().len()).map(|i| amount(i).to_string());
        table.rows.push([name.clone(), pool].into_iter().chain(amounts).collect());
    });
    (table, listed.into())
}
