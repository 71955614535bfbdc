//! Domain graphs and their layouts: grid, ring, Waxman and Barabási–Albert.

use std::f64::consts::{SQRT_2, TAU};

use rand::RngExt;

use crate::workload::random::{Stream, Weighted, below};

/// With fewer earlier domains than this, computing every weight is quicker than rejection sampling.
const WEIGH_ALL_BELOW: usize = 1000;

/// How the domains are linked. Every count is at least 1, and `links` is per domain.
#[derive(Clone, Copy)]
pub(crate) enum Shape {
    Grid { rows: u64, columns: u64 },
    Ring { domains: u64 },
    Waxman { domains: u64, links: u64, alpha: f64 },
    BarabasiAlbert { domains: u64, links: u64 },
}

pub(super) struct Layout {
    pub(super) names: Vec<String>,
    /// Neighbours are about 1 apart.
    pub(super) centres: Vec<[f64; 2]>,
    pub(super) links: Vec<(u32, u32)>,
}

impl Shape {
    pub(super) fn domains(self) -> u128 {
        match self {
            Self::Grid { rows, columns } => u128::from(rows) * u128::from(columns),
            Self::Ring { domains }
            | Self::Waxman { domains, .. }
            | Self::BarabasiAlbert { domains, .. } => domains.into(),
        }
    }

    /// Call this only once the number of domains is known to be within the limit.
    pub(super) fn links(self) -> u128 {
        u128::from(match self {
            Self::Grid { rows, columns } => 2 * rows * columns - rows - columns,
            Self::Ring { domains } => domains - u64::from(domains < 3),
            Self::Waxman { domains, links, .. } | Self::BarabasiAlbert { domains, links } => {
                (0..domains).map(|earlier| earlier.min(links)).sum()
            }
        })
    }

    pub(super) fn lay_out(self, stream: &mut Stream) -> Layout {
        let count = self.domains() as u32;
        let side = f64::from(count).sqrt() * 1.5;
        let mut scatter = || -> Vec<_> {
            (0..count).map(|_| [(); 2].map(|()| side * stream.random::<f64>())).collect()
        };
        let (centres, links) = match self {
            Self::Grid { columns, .. } => return grid(count, columns as u32),
            Self::Ring { .. } => {
                let radius = (f64::from(count) / TAU).max(0.7);
                let angles = (0..count).map(|i| TAU * f64::from(i) / f64::from(count));
                let centres =
                    angles.map(|angle| [radius * libm::sin(angle), radius * libm::cos(angle)]);
                (
                    centres.collect(),
                    (0..self.links() as u32).map(|i| (i, (i + 1) % count)).collect(),
                )
            }
            Self::Waxman { links, alpha, .. } => {
                let centres = scatter();
                let links = waxman(&centres, links as usize, alpha * side * SQRT_2, stream);
                (centres, links)
            }
            Self::BarabasiAlbert { links, .. } => {
                let pick = |links: &[(u32, u32)], _, _: &[u32]| {
                    // Preferential attachment: a random link's end is a domain drawn by its degree.
                    let end = below(stream, 2 * links.len());
                    <[u32; 2]>::from(links[end / 2])[end % 2]
                };
                let links = grow(count, links as usize, pick);
                ((0..count).map(|i| spiral_point(f64::from(i))).collect(), links)
            }
        };
        Layout { names: (0..count).map(|i| format!("d{i}")).collect(), centres, links }
    }
}

/// Spreads points evenly over a disc, on a golden-angle spiral. The first ones, which become the
/// hubs, lie in the middle.
fn spiral_point(number: f64) -> [f64; 2] {
    let (radius, angle) = (0.7 * number.sqrt(), number * TAU * 0.381_966);
    [radius * libm::sin(angle), radius * libm::cos(angle)]
}

fn grid(count: u32, columns: u32) -> Layout {
    let cells = || (0..count).map(|i| (i / columns, i % columns));
    let onward = |i: u32| {
        [
            (i % columns + 1 < columns).then_some(i + 1),
            Some(i + columns).filter(|&next| next < count),
        ]
    };
    Layout {
        names: cells().map(|(row, column)| format!("d{row}_{column}")).collect(),
        centres: cells().map(|(row, column)| [f64::from(column), -f64::from(row)]).collect(),
        links: (0..count)
            .flat_map(|i| onward(i).into_iter().flatten().map(move |next| (i, next)))
            .collect(),
    }
}

/// Adds the domains one by one, each linked to `each` different earlier ones, so that the result
/// is connected. `pick` is given the links so far, the new domain and what it has chosen already.
fn grow(
    count: u32,
    each: usize,
    mut pick: impl FnMut(&[(u32, u32)], u32, &[u32]) -> u32,
) -> Vec<(u32, u32)> {
    let (mut links, mut chosen) = (Vec::new(), Vec::new());
    for new in 1..count {
        chosen.extend((0..new).take_while(|_| new as usize <= each));
        while chosen.len() < each.min(new as usize) {
            let earlier = pick(&links, new, &chosen);
            if !chosen.contains(&earlier) {
                chosen.push(earlier);
            }
        }
        links.extend(chosen.drain(..).map(|earlier| (earlier, new)));
    }
    links
}

/// An earlier domain at distance d is chosen in proportion to exp(−d ÷ `reach`).
fn waxman(centres: &[[f64; 2]], each: usize, reach: f64, stream: &mut Stream) -> Vec<(u32, u32)> {
    grow(centres.len() as u32, each, |_, new, chosen| {
        let [x, y] = centres[new as usize];
        let nearness = |other: u32| {
            let (dx, dy) = (centres[other as usize][0] - x, centres[other as usize][1] - y);
            libm::exp(-(dx * dx + dy * dy).sqrt() / reach)
        };
        if (new as usize) < WEIGH_ALL_BELOW {
            let weights =
                (0..new).map(|other| if chosen.contains(&other) { 0.0 } else { nearness(other) });
            return Weighted::new(weights).map_or(0, |weights| weights.draw(stream) as u32);
        }
        loop {
            let other = below(stream, new as usize) as u32;
            if stream.random::<f64>() < nearness(other) {
                return other;
            }
        }
    })
}
