//! The decisions file: a row for every request, which replays as a trace.

use std::fmt::Write;
use std::sync::Arc;

use super::csv::Csv;
use super::file::OutputFile;
use crate::error::Result;
use crate::model::{AuditResult, Network, Quantity, Reason, Record, Resource, decimal};
use crate::workload::Extras;

const BUFFER_BYTES: usize = 64 << 10;

pub(crate) struct Decisions {
    file: OutputFile,
    network: Arc<Network>,
    extras: Extras,
    /// Whether no node's name needs quoting, which spares looking at every route.
    plain_names: bool,
    csv: Csv,
    cell: String,
    digits: Vec<u8>,
    /// Each is made when first needed.
    pool_names: Vec<Option<Box<str>>>,
}

impl Decisions {
    pub(crate) fn new(file: OutputFile, network: Arc<Network>, extras: Extras) -> Self {
        let optional =
            [("class", extras.class), ("bandwidth", extras.bandwidth), ("chain", extras.chain)];
        let mut csv = Csv::default();
        csv.texts(["arrival", "holding", "source", "target", "max_cost", "min_resource"])
            .texts(optional.into_iter().filter_map(|(name, present)| present.then_some(name)))
            .texts(["warmup", "outcome", "reason", "cost", "resource", "route", "edges"])
            .texts(extras.chain.then_some("placement"))
            .texts(extras.size.then_some("chain_size"))
            .texts(["id", "audit", "takes"])
            .end_row();
        let plain_names = network.nodes().all(|node| Csv::is_plain(network.name(node)));
        let (cell, digits, pool_names) =
            (String::new(), Vec::new(), vec![None; network.pools().len()]);
        Self { file, network, extras, plain_names, csv, cell, digits, pool_names }
    }

    pub(crate) fn write(&mut self, record: &Record<'_>) -> Result<()> {
        let (request, network) = (record.request, &*self.network);
        let name = if self.plain_names { Csv::plain } else { Csv::text };
        self.csv.quantity(request.arrival).quantity(request.holding);
        name(&mut self.csv, network.name(request.source));
        name(&mut self.csv, network.name(request.target))
            .quantity(request.whole_bound())
            .quantity(request.min_resource);
        if self.extras.class {
            self.csv.text(&record.names.classes[request.class]);
        }
        if self.extras.bandwidth {
            self.csv.quantity(request.bandwidth);
        }
        if self.extras.chain {
            self.cell.clear();
            self.cell.extend(
                request
                    .chain
                    .iter()
                    .flat_map(|function| [">", &record.names.functions[function.name]]),
            );
            self.csv.text(self.cell.get(1..).unwrap_or(""));
        }
        let reason = record.outcome.reason();
        self.csv.plain(if record.warmup { "true" } else { "false" }).plain(record.outcome.name());
        self.csv.plain(reason.map_or("", Reason::name));
        if reason.is_some() {
            self.csv.plain(if self.extras.chain { ",,,," } else { ",,," });
        } else {
            self.cell.clear();
            self.cell.push_str(network.name(request.source));
            self.cell.extend(
                record
                    .edges
                    .iter()
                    .flat_map(|&edge| [">", network.name(network.edge(edge).head())]),
            );
            name(self.csv.quantity(record.cost).quantity(record.resource), &self.cell);
            self.write_edges_and_placement(record);
        }
        if self.extras.size {
            self.csv.number(request.size);
        }
        self.csv
            .plain(itoa::Buffer::new().format(request.id))
            .plain(record.audit_result.map_or("", AuditResult::name));
        self.write_takes(record);
        self.csv.end_row();
        if self.csv.bytes.len() >= BUFFER_BYTES { self.flush() } else { Ok(()) }
    }

    fn write_takes(&mut self, record: &Record<'_>) {
        self.cell.clear();
        for &(pool, amount) in record.takes.iter().filter(|take| take.1 > Resource::ZERO) {
            let name = self.pool_names[pool.index()]
                .get_or_insert_with(|| self.network.pool_name(pool).into());
            self.digits.clear();
            decimal::write(&mut self.digits, amount.0, Resource::PLACES);
            self.cell.extend([">", name, "=", str::from_utf8(&self.digits).unwrap_or_default()]);
        }
        self.csv.text(self.cell.get(1..).unwrap_or(""));
    }

    fn write_edges_and_placement(&mut self, record: &Record<'_>) {
        let mut digits = itoa::Buffer::new();
        self.cell.clear();
        for edge in record.edges {
            self.cell.extend([">", digits.format(edge.index())]);
        }
        self.csv.plain(self.cell.get(1..).unwrap_or(""));
        if self.extras.chain {
            self.cell.clear();
            record.placement(|function, pool, amount| {
                let (function, pool) =
                    (&record.names.functions[function.name], self.network.pool_name(pool));
                // Writing to a string cannot fail.
                let _ = write!(self.cell, ">{function}@{pool}={amount}");
            });
            self.csv.text(self.cell.get(1..).unwrap_or(""));
        }
    }

    /// The file only ever receives whole rows.
    pub(crate) fn flush(&mut self) -> Result<()> {
        let written = self.file.write(&self.csv.bytes);
        self.csv.bytes.clear();
        written
    }
}

/// After a run that failed, this completes the file if it was begun, and else leaves the old one be.
impl Drop for Decisions {
    fn drop(&mut self) {
        if self.file.has_begun() && !self.csv.bytes.is_empty() {
            // The run's own error is the one to report.
            let _ = self.flush();
        }
    }
}
