//! The scenario's `functions`, checked against the network's pools.

use std::cell::OnceCell;

use indexmap::IndexMap;

use super::hosts::Places;
use super::resources::each_amount;
use crate::input::fault::{At, Checked, Fault, require};
use crate::model::{Function, Names, Network, PoolId, Quantity, Ratio, Resource};
use crate::scenario::catalogue::{Catalogue, Entry, SizeLimit};
use crate::scenario::spec::{Either, FunctionSpec, Name, Number};

pub(super) const SET_WHOLE: &str = "set `allocation: whole` under `policy`";

type Written = Either<Number<Resource>, FunctionSpec>;
type Hosts = Option<Box<[bool]>>;

/// The returned names have no classes yet.
pub(super) fn resolve(
    written: &IndexMap<Name, Written>,
    network: &Network,
    whole: bool,
    warn: &mut dyn FnMut(Fault),
) -> Checked<(Catalogue, Names)> {
    let largest = network.pools().max_by_key(|&pool| network.capacity(pool));
    let context = Context { network, whole, largest, places: OnceCell::new() };
    let (mut entries, mut hosts) = (IndexMap::new(), Vec::new());
    for (number, (Name(name), spec)) in written.iter().enumerate() {
        require(
            !name.contains('>'),
            name,
            "`>` joins the functions of a chain; leave it out of a name",
        )?;
        let (entry, own) =
            context.entry(number, spec, &mut |fault| warn(fault.at(name))).at(name)?;
        entries.insert(name.clone(), entry);
        hosts.push(own);
    }
    let catalogue = Catalogue(entries);
    let names = Names { classes: Vec::new(), functions: catalogue.names(), hosts: hosts.into() };
    Ok((catalogue, names))
}

struct Context<'a> {
    network: &'a Network,
    whole: bool,
    /// The pool with the most of the first resource.
    largest: Option<PoolId>,
    places: OnceCell<Places>,
}

impl Context<'_> {
    fn entry(
        &self,
        name: usize,
        spec: &Written,
        warn: &mut dyn FnMut(Fault),
    ) -> Checked<(Entry, Hosts)> {
        let (mut function, mut hosts) = (Function { name, ..Function::default() }, None);
        match spec {
            Either::Short(Number(need)) => function.need = *need,
            Either::Long(spec) => {
                let resources = &self.network.blueprint().resources;
                each_amount(Some(&spec.needs), resources, |resource, need| match resource {
                    0 => function.need = need,
                    _ => function.other[resource - 1] = need.0 as u64,
                })
                .at("needs")?;
                function.delay = spec.delay.map(|delay| delay.0).unwrap_or_default();
                if let Some(listed) = &spec.hosts {
                    let message =
                        format!("a function with hosts is not split across pools; {SET_WHOLE}");
                    require(self.whole, "hosts", message)?;
                    let places = self.places.get_or_init(|| Places::of(self.network));
                    hosts = Some(
                        places.mark(listed, &mut |fault| warn(fault.at("hosts"))).at("hosts")?,
                    );
                }
            }
        }
        function.is_constrained = hosts.is_some() || function.other.iter().any(|&need| need > 0);
        if self.needs(&function).next().is_none() {
            return Err(Fault::new("a function must need some resource; write a number above 0"));
        }
        let limit = match function.is_constrained {
            true => Some(self.limit_among(&function, hosts.as_deref())?),
            false => self.whole.then(|| self.plain_limit(&function)),
        };
        Ok((Entry { function, limit }, hosts))
    }

    /// The number of each resource that the function needs, with the amount.
    fn needs(&self, function: &Function) -> impl Iterator<Item = (usize, Resource)> {
        let needs = (0..self.network.resources().len())
            .map(|resource| (resource, function.need_of(resource)));
        needs.filter(|need| need.1 > Resource::ZERO)
    }

    /// Such as "9 of `cpu` and 4 of `memory`", for the resources that the function needs.
    fn list(&self, function: &Function, amount: impl Fn(usize) -> Resource) -> String {
        let part = |(resource, _)| match self.network.blueprint().resources.get(resource) {
            Some(name) => format!("{} of `{name}`", amount(resource)),
            None => amount(resource).to_string(),
        };
        self.needs(function).map(part).collect::<Vec<_>>().join(" and ")
    }

    fn plain_limit(&self, function: &Function) -> SizeLimit {
        let room = self.largest.map_or(Resource::ZERO, |pool| self.network.capacity(pool));
        let needs = self.list(function, |_| function.need);
        SizeLimit {
            size: largest_size(function.need, room),
            reason: format!("needs {needs}, but the largest pool holds {room}"),
            remedy: match self.network.other_count() {
                0 => "enlarge a pool, or use `allocation: in-order`",
                _ => "enlarge a pool, or lower the need",
            },
        }
    }

    /// Fails if no size would fit, because no pool has every resource that the function needs.
    fn limit_among(&self, function: &Function, hosts: Option<&[bool]>) -> Checked<SizeLimit> {
        let network = self.network;
        let size_in = |pool| {
            let sizes = self.needs(function).map(|(resource, need)| {
                let room = network.capacity_of(pool, resource);
                (room > Resource::ZERO).then(|| largest_size(need, room))
            });
            Some((sizes.min()??, pool))
        };
        let allowed = network.pools().filter(|pool| hosts.is_none_or(|hosts| hosts[pool.index()]));
        let needs = self.list(function, |resource| function.need_of(resource));
        let (among, remedy) = match hosts {
            Some(_) => (" among its hosts", "enlarge a pool, or change `needs` or `hosts`"),
            None => ("", "enlarge a pool, or change `needs`"),
        };
        let Some((size, pool)) = allowed.filter_map(size_in).max() else {
            return Err(Fault::new(format!(
                "no pool can host this function: it needs {needs}, and no pool{among} has that; {remedy}"
            )));
        };
        let holds = self.list(function, |resource| network.capacity_of(pool, resource));
        let pool = network.pool_name(pool);
        let reason =
            format!("needs {needs}, but no pool{among} comes closer than `{pool}` with {holds}");
        Ok(SizeLimit { size, reason, remedy })
    }
}

/// The largest size at which `need`, rounded as a request rounds it, is within `room`.
fn largest_size(need: Resource, room: Resource) -> Ratio {
    Ratio((room.0 * Ratio::UNIT + Ratio::UNIT / 2 - 1) / need.0)
}
