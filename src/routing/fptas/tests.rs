//! That the shortcuts are taken. `tests/suite` shows that they change no answer.

use super::*;
use crate::model::Ratio;
use crate::routing::fixture::Fixture;

const BUDGET: u64 = u64::MAX;

fn fptas(grid: &Fixture, bound: Bound, budget: u64) -> Fptas {
    let tau = Tau::new(&grid.network, Ratio(Ratio::ONE.0 / 10), Rounding::Up);
    Fptas::new(&grid.network, tau, bound, budget)
}

#[test]
fn cached_routes_answer_most_requests_without_a_search() {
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
fn the_frontier_bound_takes_over_where_searches_are_long_and_spares_states() {
    let states = |bound| {
        let (mut grid, mut states) = (Fixture::new(), 0);
        grid.scale = 4;
        let mut search = fptas(&grid, bound, BUDGET);
        grid.draw(200, |request, view| {
            let (scaled, mut budget) =
                (Scaled::new(search.tau, request, view), Budget::new(BUDGET, view));
            search.algorithm_1(request, view, &scaled, &mut budget);
            states += search.labels.len();
        });
        states
    };
    let (frontier, distance) = (states(Bound::Auto), states(Bound::Distance));
    assert!(2 * frontier < distance, "{frontier} {distance}");
}
