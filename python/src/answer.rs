//! What a Python policy answers, and turning that into the engine's exact decision.

use std::collections::BTreeMap;

use pyo3::prelude::*;
use pyo3::types::{PyBool, PyBytes, PyDict, PyString, PyTuple};
use slp_sim::{Cost, Decision, EdgeId, PoolId, Ratio, Request, Resource, View};

use crate::errors::ImpossibleAnswer;

const FIXED_POINT_SCALE: f64 = 1e6;

/// The type of `DECLINE`, which rejects a request by choice.
#[pyclass(frozen, module = "slp_sim._native")]
pub(crate) struct Decline;

#[pymethods]
impl Decline {
    #[new]
    fn new() -> Self {
        Self
    }

    fn __repr__(&self) -> &'static str {
        "DECLINE"
    }

    fn __bool__(&self) -> bool {
        false
    }

    fn __reduce__<'py>(&self, py: Python<'py>) -> (Bound<'py, PyAny>, Bound<'py, PyTuple>) {
        (py.get_type::<Self>().into_any(), PyTuple::empty(py))
    }
}

/// Who chooses what each pool gives.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Choice {
    Scenario,
    Amounts,
    Pools,
}

/// A route, with what each pool gives or where each function goes.
#[pyclass(frozen, module = "slp_sim")]
pub(crate) struct Answer {
    edges: Vec<usize>,
    choice: Choice,
    takes: Vec<(usize, Resource)>,
    placement: Vec<usize>,
    /// Only answers from our own searches have a cost, and their amounts are exact.
    cost: Option<Cost>,
    /// The ε of the built-in policy that gave this answer.
    pub(crate) epsilon: Ratio,
}

fn number(item: &Bound<'_, PyAny>, what: &str) -> PyResult<usize> {
    let number = item.extract().ok().filter(|_| !item.is_instance_of::<PyBool>());
    number.ok_or_else(|| {
        ImpossibleAnswer::new_err(format!(
            "{item:?} is not the number of {what}; give a whole number from 0"
        ))
    })
}

/// The numbers of edges or of pools.
pub(crate) fn numbers(list: &Bound<'_, PyAny>, what: &str) -> PyResult<Vec<usize>> {
    let is_list = !(list.is_instance_of::<PyString>()
        || list.is_instance_of::<PyBytes>()
        || list.is_instance_of::<PyDict>());
    let Some(items) = list.try_iter().ok().filter(|_| is_list) else {
        return Err(ImpossibleAnswer::new_err(format!(
            "{list:?} is not a list of numbers; a policy answers with None, DECLINE, a list of edge numbers or an Answer"
        )));
    };
    items.map(|item| number(&item?, what)).collect()
}

fn amount(item: &Bound<'_, PyAny>) -> PyResult<Resource> {
    // Subtracting floats can leave a tiny negative amount.
    let steps = item.extract::<f64>().ok().map(|amount| (amount * FIXED_POINT_SCALE).round());
    let steps = steps.filter(|steps| steps.is_finite() && *steps >= 0.0);
    steps.map(|steps| Resource::from_steps(steps as u128)).ok_or_else(|| {
        ImpossibleAnswer::new_err(format!(
            "{item:?} is not an amount to take; give a number of zero or more"
        ))
    })
}

#[pymethods]
impl Answer {
    #[new]
    #[pyo3(signature = (edges, *, take=None, place=None))]
    pub(crate) fn new(
        edges: &Bound<'_, PyAny>,
        take: Option<&Bound<'_, PyDict>>,
        place: Option<&Bound<'_, PyAny>>,
    ) -> PyResult<Self> {
        let choice = match (take, place) {
            (None, None) => Choice::Scenario,
            (Some(_), None) => Choice::Amounts,
            (None, Some(_)) => Choice::Pools,
            _ => {
                return Err(ImpossibleAnswer::new_err(
                    "an answer has both `take` and `place`; give one of them",
                ));
            }
        };
        let takes = take
            .into_iter()
            .flatten()
            .map(|(pool, taken)| Ok((number(&pool, "a pool")?, amount(&taken)?)));
        Ok(Self {
            edges: numbers(edges, "an edge")?,
            choice,
            takes: takes.collect::<PyResult<_>>()?,
            placement: place.map_or(Ok(Vec::new()), |pools| numbers(pools, "a pool"))?,
            cost: None,
            epsilon: Ratio::ZERO,
        })
    }

    /// The numbers of the route's edges, in order.
    #[getter]
    fn edges(&self) -> Vec<usize> {
        self.edges.clone()
    }

    /// What each pool gives of the first resource.
    #[getter]
    fn take(&self) -> BTreeMap<usize, f64> {
        self.takes.iter().map(|&(pool, amount)| (pool, amount.to_f64())).collect()
    }

    /// The pool of each function, if they are kept whole.
    #[getter]
    fn place(&self) -> Vec<usize> {
        self.placement.clone()
    }

    /// The pools that the answer takes from, in order of number.
    #[getter]
    fn pools(&self) -> Vec<usize> {
        let mut pools: Vec<_> =
            self.takes.iter().map(|take| take.0).chain(self.placement.iter().copied()).collect();
        pools.sort_unstable();
        pools.dedup();
        pools
    }

    /// What the route's edges cost. It is NaN for an answer that you made yourself.
    #[getter]
    fn cost(&self) -> f64 {
        self.cost.map_or(f64::NAN, Cost::to_f64)
    }

    fn __repr__(&self) -> String {
        match self.placement.is_empty() {
            true => format!("Answer({:?}, take={:?})", self.edges, self.take()),
            false => format!("Answer({:?}, place={:?})", self.edges, self.placement),
        }
    }
}

impl Answer {
    /// The answer of one of our searches, or `None` for a rejection.
    pub(crate) fn found(
        decision: Decision<'_>,
        takes: &[(PoolId, Resource)],
        placement: &[PoolId],
        cost: Cost,
        epsilon: Ratio,
    ) -> Option<Self> {
        let (edges, choice) = match decision {
            Decision::Route(edges) => (edges, Choice::Scenario),
            Decision::Allocate(edges, _) => (edges, Choice::Amounts),
            Decision::Place(edges, _) => (edges, Choice::Pools),
            _ => return None,
        };
        let given = takes.iter().filter(|take| take.1 > Resource::ZERO);
        Some(Self {
            edges: edges.iter().map(|edge| edge.index()).collect(),
            choice,
            takes: given.map(|&(pool, amount)| (pool.index(), amount)).collect(),
            placement: placement.iter().map(|pool| pool.index()).collect(),
            cost: Some(cost),
            epsilon,
        })
    }

    pub(crate) fn of(answer: &slp_sim::Answer) -> Option<Self> {
        Self::found(answer.decision(), answer.takes(), answer.pools(), answer.cost(), Ratio::ZERO)
    }
}

/// Checks numbers against one network, and holds the decision that they stand for.
pub(crate) struct Translator {
    all_pools: Vec<PoolId>,
    edges: Vec<EdgeId>,
    takes: Vec<(PoolId, Resource)>,
    pools: Vec<PoolId>,
}

impl Translator {
    pub(crate) fn new(network: &slp_sim::Network) -> Self {
        Self {
            all_pools: network.pools().collect(),
            edges: Vec::new(),
            takes: Vec::new(),
            pools: Vec::new(),
        }
    }

    pub(crate) fn pool(&self, number: usize, request: &Request) -> PyResult<PoolId> {
        self.all_pools.get(number).copied().ok_or_else(|| missing("pool", number, request))
    }

    pub(crate) fn decision(
        &mut self,
        answer: &Answer,
        request: &Request,
        view: &View<'_>,
    ) -> PyResult<Decision<'_>> {
        let edge = |&number: &usize| {
            view.network()
                .edges()
                .get(number)
                .map(|edge| edge.id())
                .ok_or_else(|| missing("edge", number, request))
        };
        self.edges = answer.edges.iter().map(edge).collect::<PyResult<_>>()?;
        Ok(match answer.choice {
            Choice::Scenario => Decision::Route(&self.edges),
            Choice::Pools => {
                self.pools = answer
                    .placement
                    .iter()
                    .map(|&pool| self.pool(pool, request))
                    .collect::<PyResult<_>>()?;
                Decision::Place(&self.edges, &self.pools)
            }
            Choice::Amounts => {
                let take = |&(pool, amount)| Ok((self.pool(pool, request)?, amount));
                self.takes = answer.takes.iter().map(take).collect::<PyResult<_>>()?;
                if answer.cost.is_none() {
                    mend_rounding(&mut self.takes, request.min_resource, view);
                }
                Decision::Allocate(&self.edges, &self.takes)
            }
        })
    }
}

fn missing(kind: &str, number: usize, request: &Request) -> PyErr {
    ImpossibleAnswer::new_err(format!(
        "request {}: impossible answer: there is no {kind} {number}",
        request.id
    ))
}

/// Makes amounts that came from floats fit the pools and add up to the demand, where they miss by
/// no more than rounding explains.
fn mend_rounding(takes: &mut [(PoolId, Resource)], demand: Resource, view: &View<'_>) {
    let tolerance = Resource::from_steps(takes.len() as u128 + demand.steps() / 1_000_000);
    for (pool, amount) in
        takes.iter_mut().filter(|(pool, amount)| *amount - view.free(*pool) <= tolerance)
    {
        *amount = view.free(*pool).min(*amount);
    }
    let total: Resource = takes.iter().map(|take| take.1).sum();
    let (mut excess, mut lack) = (total - demand, demand - total);
    if excess + lack <= tolerance {
        for (pool, amount) in takes.iter_mut().filter(|take| take.1 > Resource::ZERO) {
            let (less, more) = (excess.min(*amount), lack.min(view.free(*pool) - *amount));
            (*amount, excess, lack) = (*amount - less + more, excess - less, lack - more);
        }
    }
}
