//! The report of an experiment.

use std::collections::HashMap;

use evtick_experiments::{Decision, ExperimentSummary, PointSummary, RunResult, Scenario, Standing};
use serde_json::{Value as Json, json};

use super::budget::{Budget, brief};
use super::charts::{self, Axis, COLOURS, Mark, category, is_drawable};
use super::figures::{describe, figures};
use super::page;
use super::run::{argument_facts, long_text};
use super::series::describe_series;

const MOST_MESSAGES: usize = 10;
const MOST_HISTOGRAMS: usize = 400;

/// The position of `key` among those seen so far.
fn rank(seen: &mut HashMap<String, usize>, key: String) -> usize {
    let next = seen.len();
    *seen.entry(key).or_insert(next)
}

/// One measure against one parameter, with a line for each combination of the other parameters.
///
/// With `is_difference`, it is the measure less that of the baseline.
fn sweep_chart(summary: &ExperimentSummary, measure: usize, parameter: usize, is_difference: bool) -> Option<Json> {
    let is_numeric = summary.points.iter().all(|point| point.set[parameter].1.as_number().is_some_and(is_drawable));
    let (mut values, mut combinations) = (HashMap::new(), HashMap::new());
    let (mut categories, mut legend, mut lines) = (Vec::new(), Vec::new(), Vec::<Vec<Mark>>::new());
    for point in &summary.points {
        let (name, value) = &point.set[parameter];
        let position = rank(&mut values, value.to_string());
        categories.extend((!is_numeric && position == categories.len()).then(|| category(value)));
        let others = || point.set.iter().filter(|other| other.0 != *name);
        let line = rank(&mut combinations, format!("{:?}", others().collect::<Vec<_>>()));
        if line == lines.len() && line < COLOURS.len() {
            lines.push(Vec::new());
            legend.push(describe(others()));
        }
        let x = value.as_number().filter(|_| is_numeric).unwrap_or(position as f64);
        let mark = match if is_difference { point.differences.get(measure) } else { point.estimates.get(measure) } {
            Some(estimate) => Mark::new(x, estimate.mean, estimate.ci95()),
            None => Mark::new(x, Some(0.0), None),
        };
        lines.get_mut(line).into_iter().for_each(|line| line.extend(mark));
    }
    lines.iter_mut().for_each(|line| line.sort_by(|left, right| left.x.total_cmp(&right.x)));
    let is_whole = lines.iter().flatten().all(|mark| mark.x.fract() == 0.0);
    let (title, measure) = (brief(summary.parameters[parameter]), brief(&summary.measures[measure]));
    let svg = charts::bands(&Axis { title: &title, is_whole, categories: &categories }, &measure, &lines)
        .filter(|_| values.len() > 1)?;
    Some(
        json!({"parameter": title, "measure": measure, "svg": svg, "legend": charts::legend(legend), "lines": combinations.len()}),
    )
}

fn histograms(summary: &ExperimentSummary, point: &PointSummary) -> Json {
    let charts = summary.measures.iter().take(MOST_HISTOGRAMS).enumerate().filter_map(|(measure, name)| {
        let values = point.runs.iter().filter_map(|run| run.values.get(measure).copied());
        let svg = charts::histogram(&brief(name), &values.filter(|&value| is_drawable(value)).collect::<Vec<_>>())?;
        Some(json!({"measure": brief(name), "svg": svg}))
    });
    json!({"point": describe(point.set.iter()), "charts": charts.collect::<Json>()})
}

fn row(summary: &ExperimentSummary, index: usize) -> Json {
    let point = &summary.points[index];
    let estimates =
        point.estimates.iter().enumerate().map(|(at, estimate)| figures(estimate, point.differences.get(at)));
    json!({
        "set": point.set.iter().map(|(_, value)| brief(value)).collect::<Json>(),
        "estimates": estimates.collect::<Json>(),
        "standing": summary.standing(index).map(Standing::as_str),
    })
}

/// The verdict, and the positions of the measures that it rests on.
fn decision(summary: &ExperimentSummary) -> Option<Json> {
    let Decision { goal, is_settled, .. } = summary.decision.as_ref()?;
    let is_used = |name: &String| *name == goal.measure || goal.constraints.iter().any(|one| one.measure == *name);
    let measures: Vec<usize> = (0..summary.measures.len()).filter(|&at| is_used(&summary.measures[at])).collect();
    let verdict: Vec<String> = summary.verdict().into_iter().map(long_text).collect();
    Some(json!({"verdict": verdict, "isSettled": is_settled, "measures": measures}))
}

fn unhandled_errors(summary: &ExperimentSummary) -> Option<String> {
    let (RunResult { run, .. }, error) = summary.unhandled_errors().next()?;
    Some(long_text(format!(
        "In {} of {} runs a chart raised an error that it did not handle, and the figures include them. The first, at \
         point {}, replication {}: {error}",
        summary.unhandled_errors().count(),
        summary.runs().count(),
        run.point,
        run.replication
    )))
}

fn errors(summary: &ExperimentSummary) -> Vec<String> {
    let failed = || summary.runs().filter(|result| result.error.is_some());
    let tell = |RunResult { run, error, .. }: &RunResult| {
        long_text(format!(
            "Point {}, replication {}: {}",
            run.point,
            run.replication,
            error.as_deref().unwrap_or_default()
        ))
    };
    let count = failed().count();
    let total = (count > 0).then(|| format!("{count} of {} runs failed, and are left out.", summary.runs().count()));
    total.into_iter().chain(failed().take(MOST_MESSAGES).map(tell)).collect()
}

fn facts(scenario: &Scenario, summary: &ExperimentSummary) -> Json {
    let facts = [
        Some(("model", brief(&scenario.model))),
        Some(("seed", summary.seed.to_string())),
        scenario.until.map(|until| ("until", until.to_string())),
        (scenario.warmup > 0.0).then(|| ("statistics from", scenario.warmup.to_string())),
        Some(("points", summary.points.len().to_string())),
        Some(("runs", summary.runs().count().to_string())),
    ];
    json!(facts.into_iter().flatten().chain(argument_facts(&scenario.arguments)).collect::<Vec<_>>())
}

/// The page for the outcome of `scenario`: each measure against each swept parameter, histograms, and the table.
pub fn experiment_html(scenario: &Scenario, summary: &ExperimentSummary) -> String {
    let [mut chart_room, mut histogram_room, mut row_room] = [5000; 3].map(Budget::kilobytes);
    let pairs =
        (0..summary.measures.len()).flat_map(|measure| (0..summary.parameters.len()).map(move |at| (measure, at)));
    let sweeps = chart_room.fit(pairs.clone().filter_map(|(measure, at)| sweep_chart(summary, measure, at, false)));
    let is_compared =
        |&(_, at): &(usize, usize)| scenario.baseline.iter().any(|given| given.0 == summary.parameters[at]);
    let differences = pairs.filter(is_compared).filter_map(|(measure, at)| sweep_chart(summary, measure, at, true));
    let differences = chart_room.fit(differences);
    let replicated: Vec<_> =
        summary.points.iter().filter(|point| point.runs.len() > 1 && !point.estimates.is_empty()).collect();
    let most = (MOST_HISTOGRAMS / summary.measures.len().max(1)).max(1);
    let histograms = histogram_room.fit(replicated.iter().take(most).map(|point| histograms(summary, point)));
    let rows = row_room.fit((0..summary.points.len()).map(|point| row(summary, point)));
    let imprecise = summary.points.iter().filter(|point| point.is_precise == Some(false)).count();
    let remarks = [
        (chart_room.refused, "charts had no room."),
        (replicated.len() - histograms.len(), "points had no room for their histograms."),
        (row_room.refused, "points had no room in the table. `evtick experiment --format csv` gives them all."),
        (summary.points.iter().map(|point| point.keys_left_out).sum(), "keys had no room in the series."),
        (imprecise, "points have an interval that is wider than the scenario's precision asks."),
    ];
    let remarks = remarks.iter().filter(|remark| remark.0 > 0).map(|(count, rest)| format!("{count} {rest}"));
    let mut remarks: Vec<String> = remarks.collect();
    let series = describe_series(summary, &mut remarks);
    let mut errors = errors(summary);
    let mut warnings: Vec<String> = summary.warnings().into_keys().take(MOST_MESSAGES).map(long_text).collect();
    (if scenario.allows_unhandled_errors { &mut warnings } else { &mut errors }).extend(unhandled_errors(summary));
    let unfinished = (!summary.is_complete).then(|| "Not all of the runs have been done.".to_owned());
    let measures = scenario.measures.iter().map(|measure| json!([brief(&measure.name), brief(&measure.formula.text)]));
    let data = json!({
        "kind": "experiment",
        "facts": facts(scenario, summary),
        "errors": errors,
        "warnings": warnings,
        "remarks": remarks.into_iter().chain(unfinished).collect::<Json>(),
        "decision": decision(summary),
        "parameters": summary.parameters.iter().map(brief).collect::<Json>(),
        "measures": measures.collect::<Json>(),
        "sweeps": sweeps,
        "baseline": describe(scenario.baseline.iter().filter(|given| summary.parameters.contains(&given.0))),
        "differences": differences,
        "series": series,
        "histograms": histograms,
        "rows": rows,
    });
    page::html(scenario.name.rsplit(['/', '\\']).next().unwrap_or_default(), &data)
}
