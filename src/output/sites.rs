//! The tables of pools and of links, of one run and of a comparison.

use super::csv::Csv;
use super::tables::{cell_headings, cell_labels};
use crate::error::Result;
use crate::experiment::Results;
use crate::model::{Network, Resource};
use crate::stats::Snapshot;
use crate::stats::sites::Sites;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Listing {
    Pools,
    Links,
}

const COLUMNS: [&str; 3] = ["capacity", "utilisation", "blame"];

impl Listing {
    /// The table of pools repeats its columns for each of these `resources`.
    fn head(self, csv: &mut Csv, resources: &[String]) {
        csv.text(if self == Self::Pools { "pool" } else { "link" }).texts(COLUMNS);
        for resource in resources.iter().filter(|_| self == Self::Pools) {
            csv.texts(
                COLUMNS.map(|column| format!("{column}_{resource}")).iter().map(String::as_str),
            );
        }
        csv.end_row();
    }

    /// `labels` fill the first cells of every row. Without any time passed there is no utilisation.
    fn rows(
        self,
        csv: &mut Csv,
        labels: &[&str],
        resources: &[String],
        network: &Network,
        sites: &Sites,
        time_passed: bool,
    ) {
        if self == Self::Links {
            for (link, edges) in network.links().enumerate() {
                let first = network.edges()[edges.start].id();
                let capacity = network.bandwidth(first);
                let has_share = time_passed && capacity.is_some_and(|capacity| capacity.0 > 0);
                csv.texts(labels.iter().copied()).text(&network.link_name(first)).number(capacity);
                csv.number(sites.utilisation_of_link(link).filter(|_| has_share));
                csv.number(Some(sites.blame_of_link(link))).end_row();
            }
            return;
        }
        let numbers: Vec<_> =
            resources.iter().map(|name| network.resources().position(|own| own == name)).collect();
        for pool in network.pools() {
            let [utilisation, blame] = sites.by_resource(pool);
            let share = |at: usize| {
                utilisation
                    .get(at)
                    .filter(|_| time_passed && network.capacity_of(pool, at) > Resource::ZERO)
            };
            csv.texts(labels.iter().copied()).text(&network.pool_name(pool));
            csv.quantity(network.capacity(pool))
                .number(share(0))
                .number(Some(sites.blame_of_pool(pool)));
            for &at in &numbers {
                csv.number(at.map(|at| network.capacity_of(pool, at))).number(at.and_then(share));
                csv.number(at.and_then(|at| blame.get(at)));
            }
            csv.end_row();
        }
    }

    pub(super) fn of_run(self, snapshot: &Snapshot, network: &Network) -> Vec<u8> {
        let (mut csv, resources) = (Csv::default(), &network.blueprint().resources);
        self.head(&mut csv, resources);
        if let Some(sites) = &snapshot.sites {
            self.rows(
                &mut csv,
                &[],
                resources,
                network,
                sites,
                snapshot.summary.simulated_time > 0.0,
            );
        }
        csv.bytes
    }
}

/// Each file's name and contents. A link is listed only where some link has a limit.
pub(crate) fn of_comparison(results: &Results<'_>) -> Result<[(&'static str, Vec<u8>); 2]> {
    let runs = results.cells.iter().flat_map(|cell| cell.runs());
    let named: indexmap::IndexSet<_> =
        runs.flat_map(|(_, run)| &run.resources).map(|resource| resource.name.clone()).collect();
    let resources = Vec::from_iter(named);
    let mut tables = [Listing::Pools, Listing::Links].map(|listing| {
        let mut csv = Csv::default();
        listing.head(csv.texts(cell_headings(results)), &resources);
        (listing, csv)
    });
    for point in (0..results.plan.points())
        .filter(|&point| results.at(point).iter().any(|cell| cell.sites.is_some()))
    {
        let network = results.plan.scenario(point, 0)?.network;
        for (cell, sites) in
            results.at(point).iter().filter_map(|cell| Some((cell, cell.sites.as_ref()?)))
        {
            let time_passed = cell.runs().all(|(_, run)| run.simulated_time > 0.0);
            for (listing, csv) in &mut tables[..if network.bandwidths().is_empty() { 1 } else { 2 }]
            {
                listing.rows(
                    csv,
                    &cell_labels(results, cell),
                    &resources,
                    &network,
                    sites,
                    time_passed,
                );
            }
        }
    }
    let [(_, pools), (_, links)] = tables;
    Ok([("pools.csv", pools.bytes), ("links.csv", links.bytes)])
}
