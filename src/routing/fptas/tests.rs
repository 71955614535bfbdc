//! That the shortcuts are taken. `tests/suite` shows that they change no answer.

use super::*;
use crate::model::Ratio;
use crate::routing::LEAST_BUDGET_FOR_CACHING;
use crate::routing::fixture::Fixture;

const BUDGET: u64 = u64::MAX;

fn fptas(grid: &Fixture, bound: Bound, budget: u64) -> Fptas {
    let tau = Tau::new(&grid.network, Ratio(Ratio::ONE.0 / 10), Rounding::Up);
    Fptas::new(&grid.network, tau, bound, budget)
}

#[test]
fn listed_routes_answer_most_requests_without_a_search() {
    let mut grid = Fixture::new();
    // A source's first tree is too small for these bounds, so it must also grow.
    grid.scale = 2;
    let [mut listing, mut plain] =
        [Bound::Auto, Bound::Distance].map(|bound| fptas(&grid, bound, BUDGET));
    grid.warm_up(&mut listing, Fptas::route);
    listing.budget = 0;
    let share = grid.share_answered((&mut listing, Fptas::route), (&mut plain, Fptas::route));
    assert!(share > 0.9, "{share}");
}

#[test]
fn the_clearance_of_an_answer_is_remembered() {
    let mut grid = Fixture::new();
    let mut listing = fptas(&grid, Bound::Auto, BUDGET);
    grid.warm_up(&mut listing, Fptas::route);
    grid.draw(1, |request, view| {
        let routes = listing.cache.routes(request, view).unwrap();
        let rows = view.network.nodes().flat_map(|node| routes.to(node));
        let known = rows.filter(|row| routes.clearance(row.id, || 0) > 0).count();
        assert!(known > 20, "{known}");
    });
}

#[test]
fn the_frontier_table_takes_over_where_searches_are_long_and_spares_states() {
    let states = |bound, budget| {
        let (mut grid, mut states) = (Fixture::new(), 0);
        grid.scale = 4;
        let mut search = fptas(&grid, bound, budget);
        grid.draw(200, |request, view| {
            let (scaled, mut budget) =
                (Scaled::new(search.tau, request, view), Budget::new(budget, view));
            search.algorithm_1(request, view, &scaled, &mut budget);
            states += search.labels.len();
        });
        states
    };
    let table = states(Bound::Auto, BUDGET);
    // A smaller budget does without the table, and differs in nothing else.
    let grown = states(Bound::Auto, LEAST_BUDGET_FOR_CACHING - 1);
    let distance = states(Bound::Distance, BUDGET);
    assert!(table != grown && 4 * table < distance, "{table} {grown} {distance}");
}
