//! Several feasible answers to one request, for a policy that only chooses among them.

use super::answer::Preference;
use super::{Answer, Budget, DEPTH_FIRST_BUDGET, Next, Solver};
use crate::model::{
    Decision, EdgeId, Network, NodeId, PoolId, Request, Resource, RouteCheck, View,
};

/// The steps that the search for more routes may take in all, and after the first that it finds.
const BUDGET: u64 = 20_000;
const STEPS_FOR_EACH_CANDIDATE: u64 = 50;

/// A list of feasible answers to one request, which a [`CandidateSearch`] fills.
#[derive(Default)]
pub struct Candidates {
    /// The answers beyond `count` are kept for their buffers.
    answers: Vec<Answer>,
    count: usize,
    ranked: Vec<(f64, PoolId)>,
}

impl Candidates {
    /// Empties it, for the next request.
    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// The answers so far.
    #[inline]
    pub fn answers(&self) -> &[Answer] {
        &self.answers[..self.count]
    }

    /// An empty answer after the last one. It joins the list only if `count` is raised.
    #[inline]
    fn draft(&mut self) -> (&mut Answer, &mut Vec<(f64, PoolId)>) {
        if self.answers.len() == self.count {
            self.answers.push(Answer::default());
        }
        self.answers[self.count].clear();
        (&mut self.answers[self.count], &mut self.ranked)
    }

    /// Adds allocations on this route whose sets of pools differ from those of earlier answers,
    /// until there are `most`.
    fn vary(
        &mut self,
        edges: &[EdgeId],
        pools: &[PoolId],
        most: usize,
        request: &Request,
        view: &View<'_>,
    ) {
        let has_free = |pool: PoolId| view.whole || view.free(pool) > Resource::ZERO;
        let free = pools.iter().filter(|&&pool| has_free(pool)).map(|&pool| view.free(pool));
        let (total, least) = free
            .fold((Resource::ZERO, Resource(u128::MAX)), |(total, least), free| {
                (total + free, least.min(free))
            });
        let needs_every_pool = !view.whole && total - least < request.min_resource;
        for preference in
            Preference::all(pools.len()).take(if needs_every_pool { 1 } else { usize::MAX })
        {
            if self.count >= most {
                return;
            }
            if matches!(preference, Preference::From(first) if first > 0 && !has_free(pools[first]))
            {
                continue;
            }
            let (answer, ranked) = self.draft();
            let is_feasible = answer.draw(pools, preference, request, view, ranked);
            let new = self.answers[self.count].takes();
            let is_alike = |old: &Answer| {
                old.takes().len() == new.len()
                    && old.takes().iter().zip(new).all(|(old, new)| old.0 == new.0)
                    && (!new.is_empty() || old.edges() == edges)
            };
            if is_feasible && !self.answers[..self.count].iter().any(is_alike) {
                self.answers[self.count].follow(edges, view);
                self.count += 1;
            }
        }
    }
}

/// The pools of a route, which are kept in case the next route asked about is the same.
struct TouchedPools {
    route: Option<Vec<EdgeId>>,
    source: NodeId,
    check: RouteCheck,
}

impl TouchedPools {
    /// None if the edges are no route.
    #[inline]
    fn by(&mut self, edges: &[EdgeId], request: &Request, view: &View<'_>) -> Option<&[PoolId]> {
        if self.source != request.source || self.route.as_deref() != Some(edges) {
            let mut route = self.route.take().unwrap_or_default();
            self.check.follow(view.network, request, edges).ok()?;
            edges.clone_into(&mut route);
            (self.route, self.source) = (Some(route), request.source);
        }
        Some(&self.check.pools)
    }

    fn add(
        &mut self,
        list: &mut Candidates,
        decision: Decision<'_>,
        request: &Request,
        view: &View<'_>,
    ) -> Option<usize> {
        let (Decision::Route(edges) | Decision::Allocate(edges, _) | Decision::Place(edges, _)) =
            decision
        else {
            return None;
        };
        let touched = self.by(edges, request, view)?;
        let (answer, ranked) = list.draft();
        answer.follow(edges, view);
        match decision {
            Decision::Allocate(_, takes) => {
                let given = takes.iter().filter(|take| take.1 > Resource::ZERO);
                given.for_each(|&(pool, amount)| answer.take(pool, amount));
            }
            Decision::Place(_, pools) if !pools.is_empty() => {
                request
                    .pieces()
                    .zip(pools)
                    .for_each(|(function, &pool)| answer.place(&function, pool));
            }
            _ => answer.draw(touched, Preference::EARLIEST, request, view, ranked).then_some(())?,
        }
        let same = list.answers().iter().position(|answer| *answer == list.answers[list.count]);
        list.count += usize::from(same.is_none());
        same.or(Some(list.count - 1))
    }
}

/// Finds [`Candidates`]: the answer of `exact`, those of other policies, and then others that draw
/// on different pools. It serves any number of runs on the network that it was made for.
pub struct CandidateSearch {
    solver: Solver,
    touched: TouchedPools,
    edges: Vec<EdgeId>,
    pools: Vec<PoolId>,
}

impl CandidateSearch {
    /// The search keeps its buffers, and on a small network caches the routes of each pair of
    /// nodes.
    pub fn new(network: &Network) -> Self {
        let touched =
            TouchedPools { route: None, source: NodeId(0), check: RouteCheck::new(network) };
        Self {
            solver: Solver::with_eager_cache(network),
            touched,
            edges: Vec::new(),
            pools: Vec::new(),
        }
    }

    /// Adds the answer of `exact` with its default parameters.
    ///
    /// # Errors
    ///
    /// If that rejects the request, its decision.
    pub fn add_cheapest(
        &mut self,
        list: &mut Candidates,
        request: &Request,
        view: &View<'_>,
    ) -> Result<usize, Decision<'static>> {
        match self.solver.cheapest(request, view, DEPTH_FIRST_BUDGET) {
            Decision::OutOfBudget => Err(Decision::OutOfBudget),
            decision => self.touched.add(list, decision, request, view).ok_or(Decision::Refuse),
        }
    }

    /// Adds a policy's feasible decision unless the list already has it, and returns its position.
    /// A rejection has none.
    pub fn add(
        &mut self,
        list: &mut Candidates,
        decision: Decision<'_>,
        request: &Request,
        view: &View<'_>,
    ) -> Option<usize> {
        self.touched.add(list, decision, request, view)
    }

    /// Adds answers until there are `most`, each on another set of pools; for a request that takes
    /// nothing, on another route. Other allocations on the routes already in the list come first,
    /// unless the request needs scarce bandwidth. The search is short, so it may leave some
    /// unfound.
    pub fn fill(&mut self, list: &mut Candidates, most: usize, request: &Request, view: &View<'_>) {
        let given = list.count;
        let prefers_routes = view.limits_bandwidth();
        let limit = |count: usize| if prefers_routes { most.min(count + 1) } else { most };
        for at in (0..given).rev() {
            list.answers[at].edges().clone_into(&mut self.edges);
            if let Some(pools) = self.touched.by(&self.edges, request, view) {
                list.vary(&self.edges, pools, limit(list.count), request, view);
            }
        }
        let visit = |list: &mut Candidates, edges: &[EdgeId], pools: &[PoolId]| {
            if !list.answers[..given].iter().any(|answer| answer.edges() == edges) {
                list.vary(edges, pools, limit(list.count), request, view);
            }
        };
        let reads_cache = list.count < most && request.min_resource > Resource::ZERO;
        let mut is_cached = false;
        if let Some(entry) = reads_cache.then(|| self.solver.cached(request, view)).flatten() {
            for at in entry.feasible(request, view) {
                entry.copy_edges(at, &mut self.edges);
                entry.copy_pools(at, &mut self.pools);
                visit(list, &self.edges, &self.pools);
                is_cached = true;
                if list.count >= most {
                    break;
                }
            }
        }
        if list.count < most && !is_cached {
            let steps = STEPS_FOR_EACH_CANDIDATE.saturating_mul(most as u64);
            let mut budget = Budget::new(BUDGET.saturating_add(steps), view);
            self.solver.explore(request, view, &mut budget, |route| {
                visit(list, route.edges, route.pools);
                if list.count < most { Next::Any(steps) } else { Next::Nothing }
            });
        }
        list.answers[given..list.count].sort_by_key(Answer::cost);
    }
}
