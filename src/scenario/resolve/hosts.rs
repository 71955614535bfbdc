//! The pools that a function's `hosts` stand for.

use indexmap::IndexMap;

use crate::input::fault::{At, Checked, Fault, unknown};
use crate::model::{Network, PoolId, Site};
use crate::scenario::spec::Host;

/// The pools of every `domain:NAME` and `node:NAME`.
pub(super) struct Places {
    pools: IndexMap<String, Vec<PoolId>>,
    /// Maps each legacy name of a place, which an earlier release gave it, to its current name.
    legacy_names: IndexMap<String, String>,
    pool_count: usize,
}

impl Places {
    pub(super) fn of(network: &Network) -> Self {
        let blueprint = network.blueprint();
        let mut of_domain = vec![Vec::new(); blueprint.domains.len()];
        let mut of_node = vec![Vec::new(); blueprint.nodes.len()];
        for pool in network.pools() {
            if let Some(domain) = network.domain_of_pool(pool) {
                of_domain[domain as usize].push(pool);
            }
            if let Site::Node(node) = network.site(pool) {
                of_node[node as usize].push(pool);
            }
        }
        let nodes =
            blueprint.nodes.iter().chain(&blueprint.inner_nodes).enumerate().map(|(i, node)| {
                let pools = if blueprint.aggregated {
                    &of_domain[node.domain as usize]
                } else {
                    &of_node[i]
                };
                (format!("node:{}", node.name), pools.clone())
            });
        let domains = blueprint.domains.iter().zip(&of_domain);
        let domains =
            domains.map(|(domain, pools)| (format!("domain:{}", domain.name), pools.clone()));
        Self {
            pools: domains.chain(nodes).collect(),
            legacy_names: blueprint.legacy_names.places().collect(),
            pool_count: network.pools().len(),
        }
    }

    /// For each pool, whether it is among the hosts.
    pub(super) fn mark(&self, hosts: &[Host], warn: &mut dyn FnMut(Fault)) -> Checked<Box<[bool]>> {
        if hosts.is_empty() {
            return Err(Fault::new("the list is empty; name a host, or leave the key out"));
        }
        let mut is_host = vec![false; self.pool_count];
        for (i, Host(host)) in hosts.iter().enumerate() {
            let pools = self
                .pools
                .get(self.legacy_names.get(host).unwrap_or(host))
                .ok_or_else(|| self.explain(host))
                .at(i)?;
            if pools.is_empty() {
                let message = format!(
                    "`{host}` has no pool of its own, so it hosts nothing; give it a `resource`, or remove it"
                );
                warn(Fault::new(message).at(i));
            }
            pools.iter().for_each(|pool| is_host[pool.index()] = true);
        }
        Ok(is_host.into())
    }

    fn explain(&self, host: &str) -> String {
        const FORM: &str = "a host is written \"node:NAME\" or \"domain:NAME\"";
        let of_kind = |prefix: &'static str| {
            self.pools.keys().filter_map(move |place| place.strip_prefix(prefix))
        };
        // Names are compared without the prefix, which would make any two look alike.
        let (kind, name) = host.split_once(':').unwrap_or(("", host));
        let exact = ["node:", "domain:"]
            .into_iter()
            .find(|prefix| of_kind(prefix).any(|known| known == name.trim()));
        match (exact, kind) {
            (Some(prefix), _) => {
                format!("unknown host `{host}`; did you mean `{prefix}{}`?", name.trim())
            }
            (None, "node") => {
                format!("unknown host `{host}`: {}", unknown("node", name, of_kind("node:")))
            }
            (None, "domain") => {
                format!("unknown host `{host}`: {}", unknown("domain", name, of_kind("domain:")))
            }
            (None, _) => {
                format!("{}; {FORM}", unknown("host", host, self.pools.keys().map(String::as_str)))
            }
        }
    }
}
