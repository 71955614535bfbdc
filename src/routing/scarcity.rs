//! What a route lacks.

use crate::model::{EdgeId, PoolId, Request, Resource, View};

/// Whether this edge of the route is closed, or lacks the bandwidth that the route needs on it.
pub(crate) fn is_closed(edge: EdgeId, route: &[EdgeId], view: &View<'_>) -> bool {
    !view.is_open(edge) || view.excludes(edge).is_some_and(|reverse| route.contains(&reverse))
}

pub(crate) fn scarcest_resource(pool: PoolId, request: &Request, view: &View<'_>) -> usize {
    let supply = |&resource: &usize| {
        let need: Resource = request.pieces().map(|piece| piece.need_of(resource)).sum();
        let is_relevant =
            need > Resource::ZERO && view.network.capacity_of(pool, resource) > Resource::ZERO;
        if is_relevant {
            view.free_of(pool, resource).to_f64() / need.to_f64()
        } else {
            f64::INFINITY
        }
    };
    (0..view.network.resources().len()).min_by(|a, b| supply(a).total_cmp(&supply(b))).unwrap_or(0)
}
