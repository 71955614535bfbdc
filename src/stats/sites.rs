//! The utilisation and the blame of every pool and link.

use std::ops::Range;

use serde::{Deserialize, Serialize};

use super::Usage;
use crate::model::{Network, PoolId, ratio};

const MOST_NAMED: usize = 5;

#[derive(Debug, Clone, Serialize, Deserialize)]
pub(crate) struct Sites {
    resources: usize,
    /// For each resource, pool by pool. A resource that the pool lacks has 0.
    pool_utilisation: Vec<f64>,
    pool_blame: Vec<f64>,
    /// By link. Both are empty if no link has a limit.
    link_utilisation: Vec<f64>,
    link_blame: Vec<f64>,
}

/// One of the pools and links with most blame.
#[derive(Debug, Clone)]
pub(crate) struct Bottleneck {
    pub(crate) name: String,
    pub(crate) share_of_blame: f64,
    pub(crate) utilisation: f64,
}

impl Sites {
    /// `span` is the time over which `usage` was added up.
    pub(crate) fn new(
        network: &Network,
        usage: &Usage,
        span: f64,
        [pool_blame, edge_blame]: [Vec<f64>; 2],
    ) -> Self {
        let resources = network.resources().len();
        let of_pool = |pool| {
            let capacity = move |resource| network.capacity_of(pool, resource).to_f64();
            (0..resources).map(move |at| {
                ratio(usage.of(pool, at, network), capacity(at) * span).unwrap_or(0.0)
            })
        };
        let links = || network.links().take_while(|_| !edge_blame.is_empty());
        let of_link = |edges: Range<usize>| {
            let first = network.edges()[edges.start].id();
            let lanes =
                if network.shares_bandwidth_with(first).is_some() { 1 } else { edges.len() };
            let capacity = network.bandwidth(first).unwrap_or_default().to_f64() * lanes as f64;
            ratio(usage.edges[edges].iter().sum(), capacity * span).unwrap_or(0.0)
        };
        Self {
            resources,
            pool_utilisation: network.pools().flat_map(of_pool).collect(),
            pool_blame,
            link_utilisation: links().map(of_link).collect(),
            link_blame: links().map(|edges| edge_blame[edges].iter().sum()).collect(),
        }
    }

    /// The mean of several runs on one network.
    pub(crate) fn mean<'a>(mut runs: impl Iterator<Item = &'a Self>) -> Option<Self> {
        let (mut sum, mut count) = (runs.next()?.clone(), 1.0);
        for run in runs {
            let lists =
                [&run.pool_utilisation, &run.pool_blame, &run.link_utilisation, &run.link_blame];
            sum.numbers().zip(lists.into_iter().flatten()).for_each(|(sum, number)| *sum += number);
            count += 1.0;
        }
        sum.numbers().for_each(|sum| *sum /= count);
        Some(sum)
    }

    fn numbers(&mut self) -> impl Iterator<Item = &mut f64> {
        [
            &mut self.pool_utilisation,
            &mut self.pool_blame,
            &mut self.link_utilisation,
            &mut self.link_blame,
        ]
        .into_iter()
        .flatten()
    }

    /// The number of pools and links that have figures here.
    pub(crate) fn size(&self) -> usize {
        self.pool_blame.len() / self.resources.max(1) + self.link_blame.len()
    }

    /// A pool's utilisation and blame, by resource.
    pub(crate) fn by_resource(&self, pool: PoolId) -> [&[f64]; 2] {
        let range = pool.index() * self.resources..(pool.index() + 1) * self.resources;
        [&self.pool_utilisation, &self.pool_blame]
            .map(|list| list.get(range.clone()).unwrap_or_default())
    }

    pub(crate) fn blame_of_pool(&self, pool: PoolId) -> f64 {
        self.by_resource(pool)[1].iter().fold(0.0, |sum, blame| sum + blame)
    }

    /// A link is given by its position in the blueprint.
    pub(crate) fn blame_of_link(&self, link: usize) -> f64 {
        self.link_blame.get(link).copied().unwrap_or(0.0)
    }

    pub(crate) fn utilisation_of_link(&self, link: usize) -> Option<f64> {
        self.link_utilisation.get(link).copied()
    }

    /// The few pools and links with most blame, the worst first.
    pub(crate) fn bottlenecks(&self, network: &Network) -> Vec<Bottleneck> {
        let all = || self.pool_blame.iter().chain(&self.link_blame).copied();
        let (total, mut blamed) =
            (all().sum::<f64>(), Vec::from_iter(all().enumerate().filter(|site| site.1 > 0.0)));
        let worst_first =
            |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0));
        if blamed.len() > MOST_NAMED {
            blamed.select_nth_unstable_by(MOST_NAMED, worst_first);
            blamed.truncate(MOST_NAMED);
        }
        blamed.sort_unstable_by(worst_first);
        let describe = |&(at, blame): &(usize, f64)| {
            let (name, utilisation) = match at.checked_sub(self.pool_blame.len()) {
                Some(link) => {
                    let first = network.edges()[network.links().nth(link)?.start].id();
                    (
                        format!("{} (bandwidth)", network.link_name(first)),
                        self.link_utilisation[link],
                    )
                }
                None => {
                    let pool = network.pool_name(PoolId((at / self.resources) as u32));
                    let resource =
                        network.resources().nth(at % self.resources).filter(|_| self.resources > 1);
                    (
                        resource.map_or(pool.clone(), |name| format!("{pool} ({name})")),
                        self.pool_utilisation[at],
                    )
                }
            };
            Some(Bottleneck { name, share_of_blame: blame / total, utilisation })
        };
        blamed.iter().filter_map(describe).collect()
    }
}
