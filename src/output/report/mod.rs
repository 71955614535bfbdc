//! A comparison's report: one page that needs no network, each plot as an SVG file, and a LaTeX table.

mod axis;
mod chart;
mod labels;
mod latex;
mod layout;
mod map;
mod names;
mod network;
mod page;
mod rejections;
mod svg;
mod sweep;
mod timeline;

use self::page::Page;
use self::sweep::{Kind, MOST_PANELS, Plots};
use super::comparison;
use super::measures::{self, Section, Unit};
use super::text::{self, Table, count, number, optional, percent};
use crate::experiment::{Cell, Results};
use crate::model::Network;
use crate::stats::interval;

struct Figure {
    file: String,
    svg: String,
}

impl Figure {
    /// `name` is never the user's text, since it becomes a file's name.
    fn new(name: &str, svg: String) -> Self {
        Self { file: format!("{name}.svg"), svg }
    }
}

fn offered_load(cell: &Cell) -> Option<f64> {
    cell.steady_load.or_else(|| cell.mean(|run| run.offered_load))
}

/// Each file's name and contents. `network` is that of the featured point.
pub(crate) fn render(results: &Results<'_>, network: &Network) -> Vec<(String, String)> {
    let plan = results.plan;
    let mut page = Page::new(&plan.name);
    let runs = results.cells.iter().flat_map(Cell::runs);
    page.paragraph(&format!(
        "Policies: {}. Points: {}. Replications: {}. Requests counted: {}. Within a replication every policy \
         meets the same requests. Made by slp-sim {}.",
        plan.labels.len(),
        plan.points(),
        plan.replications,
        count(runs.map(|(_, run)| run.requests()).sum()),
        env!("CARGO_PKG_VERSION")
    ));
    results.warnings().iter().take(10).for_each(|warning| page.warning(warning));
    against_the_sweep(&mut page, results);

    let chosen = if plan.points() > 1 { " at the middle point of the sweep" } else { "" };
    let text = format!("Each window of simulated time{chosen}, with the replications added up.");
    page.section("Over time", &text, timeline::figures(results));
    let drawings = network::figures(results, network);
    if drawings.is_empty() {
        page.heading(
            "The network",
            "It is too large to draw. domains.csv has the utilisation of each domain.",
        );
    }
    let text = format!(
        "Mean utilisation{chosen}, of each pool's fullest resource. A link's pool or bandwidth, whichever is fuller, colours its line. A node's pool colours its dot, and a domain's the squares \
         behind its nodes. Thin grey lines and white dots have no limit. Blame shares out the rejections that a shortage caused among the \
         pools and links that were short; a policy without such rejections has no map of it."
    );
    page.section("The network", &text, drawings);

    page.heading("The numbers", &comparison::legend(results));
    page.table(&with_readable_keys(comparison::table(results), results));
    if results.cells.iter().any(|cell| cell.classes().len() > 1) {
        page.heading("By class", "Means over the replications.");
        page.table(&with_readable_keys(classes(results), results));
    }
    let mut files = page.finish();
    files.push(("table.tex".into(), latex::table(results)));
    files
}

/// The swept keys head the columns that follow the policy's.
fn with_readable_keys(mut table: Table, results: &Results<'_>) -> Table {
    for (heading, axis) in table.rows[0].iter_mut().skip(1).zip(&results.plan.axes) {
        *heading = names::heading(&axis.key);
    }
    table
}

/// The plots that the table of measures asks for in `section`. Those that may be absent come last.
fn plots_in(section: Section, results: &Results<'_>) -> Vec<Figure> {
    let mut plots: Vec<_> =
        measures::all().filter_map(|measure| Some((measure, measure.plot?))).collect();
    plots.retain(|(measure, plot)| {
        let mut runs = results.cells.iter().flat_map(Cell::runs);
        plot.section == section
            && (!plot.is_optional || runs.any(|(_, run)| measure.value(run) > Some(0.0)))
    });
    plots.sort_by_key(|(_, plot)| plot.is_optional);
    let figures = plots.into_iter().flat_map(|(measure, plot)| {
        let kind = match measure.unit {
            Unit::Share | Unit::AdmittedShare => Kind::Share,
            Unit::Number => Kind::Number,
            Unit::Seconds => Kind::Seconds,
        };
        Plots {
            name: plot.file,
            label: plot.label.into(),
            kind,
            of: &|cell| measure.estimate(cell),
        }
        .figures(results)
    });
    figures.collect()
}

fn against_the_sweep(page: &mut Page, results: &Results<'_>) {
    let plan = results.plan;
    let mut text = String::from(match plan.replications {
        1 => "The share of requests admitted. One replication gives no interval.",
        _ => {
            "The share of requests admitted. Bars are 95% intervals, by Student's t over the replications, and wider where rejections are rare."
        }
    });
    if plan
        .axes
        .iter()
        .any(|axis| axis.labels.len() > 1 && plan.points() / axis.labels.len() > MOST_PANELS)
    {
        text += " The sweep is large, so evenly spaced plots stand for the rest.";
    }
    page.section("Acceptance", &text, plots_in(Section::Acceptance, results));

    let text = "The share of requests rejected, on a logarithmic axis. A bar without a lower cap goes on below the axis.";
    let plots = Plots {
        name: "blocking",
        label: "Blocking (%)".into(),
        kind: Kind::Blocking,
        of: &Cell::blocking,
    };
    page.section("Blocking", text, plots.figures(results));

    let (first, label) = (
        &plan.labels[0],
        format!("Acceptance above {} (points)", svg::shorten(&plan.labels[0], 140.0)),
    );
    let text = format!(
        "Each policy less {first}, paired by replication, in percentage points. Where a bar stays clear of zero, \
         the difference is significant at the 5% level, taken by itself."
    );
    let of = &|cell: &Cell| results.difference(cell);
    let differences = Plots { name: "difference", label, kind: Kind::Difference, of };
    page.section("Paired differences", &text, differences.figures(results));

    let text = "Refusing large requests flatters the acceptance rate, and so does admitting on routes that miss their \
                bounds by up to ε. Refusing long requests flatters the granted share too, but not the carried share.";
    page.section("What acceptance hides", text, plots_in(Section::Caveats, results));
    let mut text = String::from(
        "As a share of all requests: by cause, and by the reason that the policy gave. A request is never admissible if \
         it has no feasible route even on the idle network.",
    );
    if !plan.audit {
        text += " The causes are estimated from a sample of the rejections. With --audit they are counted.";
    }
    page.section("Why requests were rejected", &text, rejections::figures(results));

    let resources = measures::columns([&measures::RESOURCE_UTILISATION], results);
    let plots = resources.iter().enumerate().flat_map(|(number, resource)| {
        let label = format!("Utilisation of {} (%)", resource.key.as_deref().unwrap_or_default());
        let of = &|cell: &Cell| cell.share(|run| resource.value(run));
        Plots { name: &format!("resource{}", number + 1), label, kind: Kind::Share, of }
            .figures(results)
    });
    page.section("Each resource", "The share of it in use, averaged over time.", plots);

    page.section(
        "Utilisation, cost and revenue",
        "Means over the replications. Cost is that of the admitted routes, and utilisation is averaged over time.",
        plots_in(Section::Other, results),
    );

    let text = "The time taken over one request, averaged over the replications. Unlike all else here, it depends on the \
                machine and on what ran beside it.";
    page.section("Solver latency", text, plots_in(Section::Latency, results));
}

fn classes(results: &Results<'_>) -> Table {
    let header = super::tables::cell_headings(results).chain([
        "class",
        "acceptance",
        "granted",
        "carried",
        "revenue",
    ]);
    let mut table = Table::with_header(2 + results.plan.axes.len(), header);
    for cell in &results.cells {
        for (name, totals) in cell.classes() {
            let mut row: Vec<_> = super::tables::cell_labels(results, cell)
                .into_iter()
                .chain([name])
                .map(String::from)
                .collect();
            row.push(text::estimate(cell.admitted_share_in(&totals, |t| t.acceptance_rate), false));
            row.push(percent(interval::mean(
                totals.iter().filter_map(|t| t.resource_acceptance_rate),
            )));
            row.push(percent(interval::mean(totals.iter().filter_map(|t| t.carried_rate))));
            row.push(optional(interval::mean(totals.iter().map(|t| t.revenue)), number));
            table.rows.push(row);
        }
    }
    table
}
