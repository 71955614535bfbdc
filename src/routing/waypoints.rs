//! The cheapest route through pools that a policy has chosen.
//!
//! The choice is turned into an ordinary request on a changed view, which the search of `exact` answers.

use super::answer::Preference;
use super::{Answer, Bound, Budget, Next, Solver};
use crate::model::{EdgeId, Function, Names, Network, PoolId, Quantity, Request, Resource, View};

const BUDGET: u64 = 2_000_000;

/// Finds routes through given pools, on the network that it was made for.
pub struct Waypoints {
    search: Solver,
    edges: Vec<EdgeId>,
    touched: Vec<PoolId>,
}

impl Waypoints {
    /// The search keeps its buffers from one request to the next.
    pub fn new(network: &Network) -> Self {
        Self { search: Solver::new(network, Bound::Auto), edges: Vec::new(), touched: Vec::new() }
    }

    /// The cheapest feasible answer that uses these pools, if two million steps find one.
    ///
    /// With `allocation: whole`, each pool gets the function at its position, and the functions
    /// beyond the list go wherever they first fit. Otherwise the route touches every pool, in any
    /// order, and draws on them in the order of the list before it draws on any other.
    pub fn route(
        &mut self,
        pools: &[PoolId],
        request: &Request,
        view: &View<'_>,
    ) -> Option<Answer> {
        if view.whole { self.place(pools, request, view) } else { self.visit(pools, request, view) }
    }

    /// Each function may run in its own pool alone.
    fn place(&mut self, pools: &[PoolId], request: &Request, view: &View<'_>) -> Option<Answer> {
        let hosts_of = |(at, function): (usize, Function)| {
            let is_host = |pool| {
                pools.get(at).is_none_or(|&own| own == pool) && view.may_host(&function, pool)
            };
            Some(view.network.pools().map(is_host).collect())
        };
        let names = Names {
            hosts: request.pieces().enumerate().map(hosts_of).collect(),
            ..Names::default()
        };
        let pinned = |(name, function)| Function { name, is_constrained: true, ..function };
        let request = Request {
            chain: request.pieces().enumerate().map(pinned).collect(),
            ..request.clone()
        };
        let view = View { names: &names, ..*view };
        let mut answer =
            (pools.len() <= request.chain.len()).then(|| self.cheapest(&request, &view))??;
        answer
            .draw(&self.touched, Preference::EARLIEST, &request, &view, &mut Vec::new())
            .then_some(answer)
    }

    /// Each pool gets a bonus that all the others together cannot make up for, and the demand
    /// rises by every bonus.
    fn visit(&mut self, pools: &[PoolId], request: &Request, view: &View<'_>) -> Option<Answer> {
        let mut chosen = Vec::new();
        pools.iter().for_each(|pool| chosen.extend((!chosen.contains(pool)).then_some(*pool)));
        let (demand, count) = (request.min_resource.0, chosen.len() as u128);
        let usable = view.free.iter().map(|free| free.0.min(demand));
        let total = usable.clone().sum::<u128>() + demand;
        // Amounts too large for a search are counted in coarser units, erring on the safe side.
        let unit = ((total + 1) * (count + 1)).div_ceil(Resource::MAX);
        let bonus = total / unit + 1;
        let mut free: Vec<_> = usable.map(|free| Resource(free / unit)).collect();
        chosen.iter().for_each(|pool| free[pool.index()].0 += bonus);
        let raised = Request {
            min_resource: Resource(demand.div_ceil(unit) + count * bonus),
            ..request.clone()
        };
        let mut answer = self.cheapest(&raised, &View { free: &free, ..*view })?;
        let others = self.touched.iter().filter(|pool| !chosen.contains(pool));
        answer.drain(chosen.iter().chain(others).copied(), request, view).then_some(answer)
    }

    /// An answer that has taken nothing yet. The pools of its route are left in `touched`.
    fn cheapest(&mut self, request: &Request, view: &View<'_>) -> Option<Answer> {
        let mut answer = None;
        self.search.explore(request, view, &mut Budget::new(BUDGET, view), |route| {
            route.edges.clone_into(&mut self.edges);
            route.pools.clone_into(&mut self.touched);
            answer = Some(Answer::default());
            Next::Cheaper
        });
        answer.as_mut()?.follow(&self.edges, view);
        answer
    }
}
