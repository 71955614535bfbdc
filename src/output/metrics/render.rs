//! Readings in Prometheus's text format.
//!
//! Counters and gauges go through a recorder of their own for each rendering. Histograms are
//! appended, since the recorder takes them only sample by sample.

use std::sync::Arc;

use metrics::{Key, Label, Level, Metadata, Recorder};
use metrics_exporter_prometheus::formatting::{
    write_help_line, write_metric_line, write_type_line,
};
use metrics_exporter_prometheus::{LabelSet, PrometheusBuilder, PrometheusRecorder};

use super::reading::CellMetrics;
use super::{CellName, Registry};
use crate::model::{Reason, ratio};

const METADATA: Metadata<'static> = Metadata::new(module_path!(), Level::INFO, None);

/// In the order of `CellMetrics::histograms`.
const HISTOGRAMS: [(&str, &str); 3] = [
    ("slp_solver_duration_seconds", "Time that the policy took over one request."),
    ("slp_route_cost", "Cost of the admitted routes, in the scenario's unit."),
    ("slp_route_hops", "Edges on the admitted routes."),
];

/// The series that share some labels.
struct Scope<'a> {
    recorder: &'a PrometheusRecorder,
    labels: Vec<Label>,
}

impl Scope<'_> {
    fn with(&self, name: &'static str, value: &str) -> Self {
        // The exporter takes a backslash for the start of an escape unless it is doubled.
        let label = (!value.is_empty()).then(|| Label::new(name, value.replace('\\', "\\\\")));
        Self { recorder: self.recorder, labels: self.labels.iter().cloned().chain(label).collect() }
    }

    fn key(&self, name: &'static str) -> Key {
        Key::from_parts(name, self.labels.clone())
    }

    fn counter(&self, name: &'static str, help: &'static str, value: u64) {
        self.recorder.describe_counter(name.into(), None, help.into());
        self.recorder.register_counter(&self.key(name), &METADATA).absolute(value);
    }

    fn gauge(&self, name: &'static str, help: &'static str, value: Option<f64>) {
        if let Some(value) = value {
            self.recorder.describe_gauge(name.into(), None, help.into());
            self.recorder.register_gauge(&self.key(name), &METADATA).set(value);
        }
    }

    /// The series of the process as a whole.
    fn record_source(&self, registry: &Registry, finished_runs: usize) {
        let source = &registry.source;
        self.with("scenario", &source.scenario).with("version", env!("CARGO_PKG_VERSION")).gauge(
            "slp_run_info",
            "The scenario and the simulator's version, as labels. Always 1.",
            Some(1.0),
        );
        self.gauge(
            "slp_omitted_cells",
            "Pairs of policy and point left out by the limit on series.",
            Some(registry.omitted as f64),
        );
        let comparison = source.comparison.as_ref();
        self.with("comparison", comparison.map_or("", |comparison| &comparison.id)).gauge(
            "slp_start_time_seconds",
            "When the process started, in Unix time.",
            Some(source.started.as_duration().as_secs_f64()),
        );
        self.gauge(
            "slp_push_keep_seconds",
            "How long after its last push this run may be deleted from the gateway.",
            source.keep.map(|keep| keep.as_secs_f64()),
        );
        self.gauge(
            "slp_planned_runs",
            "Runs of the whole comparison, over all shards.",
            comparison.map(|comparison| comparison.runs as f64),
        );
        self.gauge(
            "slp_finished_runs",
            "Runs that this process has done or found done.",
            comparison.map(|_| finished_runs as f64),
        );
    }

    fn record_progress(&self, reading: Option<&CellMetrics>, cell: &CellName, is_compared: bool) {
        let done = reading.map_or(is_compared.then_some(0.0), |reading| reading.progress);
        self.gauge(
            "slp_progress_ratio",
            "Share of the work that is done; absent if it has no end.",
            done.and_then(|runs| ratio(runs, cell.runs as f64)),
        );
    }

    fn record(&self, reading: &CellMetrics) {
        for (name, class) in &reading.classes {
            let scope = self.with("class", name);
            for (outcome, count) in
                ["accepted", "approximate", "rejected"].into_iter().zip(class.outcomes)
            {
                scope.with("outcome", outcome).counter(
                    "slp_requests_total",
                    "Requests decided after the warm-up.",
                    count,
                );
            }
            scope.gauge(
                "slp_revenue",
                "Revenue of the admitted requests so far.",
                Some(class.revenue),
            );
        }
        for (reason, count) in Reason::ALL.into_iter().zip(reading.rejections) {
            self.with("reason", reason.name()).counter(
                "slp_rejections_total",
                "Rejected requests by reason.",
                count,
            );
        }
        for (result, &count) in
            ["missed", "infeasible", "unknown"].into_iter().zip(reading.audit.iter().flatten())
        {
            let help = "Rejected requests by whether a feasible route existed.";
            self.with("result", result).counter("slp_audit_total", help, count);
        }
        let [accepted, approximate, rejected] = reading.outcomes();
        let share = |part: u64| ratio(part as f64, (accepted + approximate + rejected) as f64);
        self.gauge(
            "slp_acceptance_ratio",
            "Share of requests admitted, approximate ones included.",
            share(accepted + approximate),
        );
        self.gauge(
            "slp_approximate_ratio",
            "Share of requests admitted on a route that is not feasible.",
            share(approximate),
        );
        for &((name, help), mean) in &reading.gauges {
            self.gauge(name, help, mean.value());
        }
        for (name, [now, mean]) in &reading.resources {
            let scope = self.with("resource", name);
            scope.gauge(
                "slp_resource_utilisation_ratio",
                "Share of a named resource in use now.",
                now.value(),
            );
            let help = "Share of a named resource in use, averaged over simulated time.";
            scope.gauge("slp_resource_mean_utilisation_ratio", help, mean.value());
        }
        for (name, [now, mean]) in &reading.domains {
            let scope = self.with("domain", name);
            scope.gauge(
                "slp_domain_utilisation_ratio",
                "Share of a domain's resource in use now.",
                now.value(),
            );
            let help = "Share of a domain's resource in use, averaged over simulated time.";
            scope.gauge("slp_domain_mean_utilisation_ratio", help, mean.value());
        }
    }
}

pub(super) fn render(
    registry: &Registry,
    finished_runs: usize,
    readings: &[Option<Arc<CellMetrics>>],
) -> String {
    let recorder = PrometheusBuilder::new().build_recorder();
    let comparison = registry.source.comparison.as_ref();
    let run = Scope { recorder: &recorder, labels: Vec::new() }
        .with("run", &registry.source.run)
        .with("edition", comparison.map_or("", |comparison| &comparison.edition));
    run.record_source(registry, finished_runs);
    let cells = registry.cells.iter().zip(readings).enumerate();
    let cells = cells.filter_map(|(position, (cell, reading))| {
        let scope = run.with("policy", &cell.policy).with("point", &cell.point);
        scope.record_progress(reading.as_deref(), cell, comparison.is_some());
        let reading = reading.as_ref()?;
        scope.record(reading);
        // Padded, since Grafana sorts labels as text.
        scope.with("position", &format!("{position:03}")).gauge(
            "slp_replications",
            "Finished runs of one policy at one point.",
            comparison.map(|_| reading.runs as f64),
        );
        Some((LabelSet::from_key_and_global(&scope.key(""), &Default::default()), reading))
    });
    let cells: Vec<_> = cells.collect();

    let mut out = sorted(&recorder.handle().render());
    for (i, (name, help)) in HISTOGRAMS.into_iter().enumerate().filter(|_| !cells.is_empty()) {
        write_help_line(&mut out, name, None, None, help);
        write_type_line(&mut out, name, None, None, "histogram");
        for (labels, reading) in &cells {
            let (buckets, mut below) = (&reading.histograms[i], 0);
            let bounds = buckets.bounds.iter().map(f64::to_string).chain(["+Inf".into()]);
            for (bound, count) in bounds.zip(&buckets.counts) {
                below += count;
                write_metric_line(
                    &mut out,
                    name,
                    Some("bucket"),
                    labels,
                    Some(("le", bound)),
                    below,
                    None,
                );
            }
            write_metric_line::<&str, _>(
                &mut out,
                name,
                Some("sum"),
                labels,
                None,
                buckets.sum,
                None,
            );
            write_metric_line::<&str, _>(&mut out, name, Some("count"), labels, None, below, None);
        }
    }
    out
}

/// The recorder renders in hash order. Sorted, two files can be compared line by line.
fn sorted(text: &str) -> String {
    let family = |block: &str| {
        let mut lines: Vec<_> = block.lines().collect();
        lines.sort_unstable();
        lines.join("\n") + "\n"
    };
    let mut families: Vec<_> =
        text.split("\n\n").filter(|block| !block.trim().is_empty()).map(family).collect();
    families.sort_unstable();
    families.concat()
}
