//! The report of an experiment.

use std::collections::HashMap;

use evtick_experiments::{ExperimentSummary, PointSummary, RunResult, Scenario};
use evtick_runtime::{Name, Value};
use serde_json::{Value as Json, json};

use super::budget::{Budget, brief};
use super::charts::{self, Axis, COLOURS, Mark, is_drawable};
use super::page;
use super::run::long_text;

const MOST_MESSAGES: usize = 10;
const MOST_HISTOGRAMS: usize = 400;
const MOST_CATEGORY_CHARACTERS: usize = 12;

fn describe<'a>(set: impl Iterator<Item = &'a (Name, Value)>) -> String {
    brief(set.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", "))
}

/// The position of `key` among those seen so far.
fn rank(seen: &mut HashMap<String, usize>, key: String) -> usize {
    let next = seen.len();
    *seen.entry(key).or_insert(next)
}

fn category(value: &Value) -> String {
    let text = value.as_str().map_or_else(|| value.to_string(), String::from);
    text.char_indices().nth(MOST_CATEGORY_CHARACTERS).map_or(text.clone(), |(cut, _)| format!("{}…", &text[..cut]))
}

/// One measure against one parameter, with a line for each combination of the other parameters.
fn sweep_chart(summary: &ExperimentSummary, measure: usize, parameter: usize) -> Option<Json> {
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
            let colour = COLOURS[line];
            legend.push((describe(others()), format!("rgb({} {} {})", colour.0, colour.1, colour.2)));
        }
        let estimate = &point.estimates[measure];
        if let Some((line, mean)) = lines.get_mut(line).zip(estimate.mean.filter(|&mean| is_drawable(mean))) {
            let interval = estimate.ci95().filter(|ends| ends.iter().all(|&end| is_drawable(end))).unwrap_or([mean; 2]);
            line.push(Mark { x: value.as_number().filter(|_| is_numeric).unwrap_or(position as f64), mean, interval });
        }
    }
    lines.iter_mut().for_each(|line| line.sort_by(|left, right| left.x.total_cmp(&right.x)));
    let is_whole = lines.iter().flatten().all(|mark| mark.x.fract() == 0.0);
    let (title, measure) = (brief(summary.parameters[parameter]), brief(&summary.measures[measure]));
    let svg = charts::bands(&Axis { title: &title, is_whole, categories: &categories }, &measure, &lines)
        .filter(|_| values.len() > 1)?;
    Some(json!({"parameter": title, "measure": measure, "svg": svg, "legend": legend, "lines": combinations.len()}))
}

fn histograms(summary: &ExperimentSummary, point: &PointSummary) -> Json {
    let charts = summary.measures.iter().take(MOST_HISTOGRAMS).enumerate().filter_map(|(measure, name)| {
        let values = point.runs.iter().filter_map(|run| run.values.get(measure).copied());
        let svg = charts::histogram(&brief(name), &values.filter(|&value| is_drawable(value)).collect::<Vec<_>>())?;
        Some(json!({"measure": brief(name), "svg": svg}))
    });
    json!({"point": describe(point.set.iter()), "charts": charts.collect::<Json>()})
}

fn row(point: &PointSummary) -> Json {
    let estimates = point.estimates.iter().map(|estimate| {
        let figures = [estimate.mean, estimate.half_width, estimate.sd, estimate.min, estimate.max];
        json!({"n": estimate.n, "figures": figures.map(|figure| figure.map(Value::Number))})
    });
    json!({"set": point.set.iter().map(|(_, value)| brief(value)).collect::<Json>(), "estimates": estimates.collect::<Json>()})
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
    let arguments = scenario.arguments.iter().take(50).map(|(name, value)| (name.as_str(), value.brief()));
    json!(facts.into_iter().flatten().chain(arguments).collect::<Vec<_>>())
}

/// The page for the outcome of `scenario`: each measure against each swept parameter, histograms, and the table.
pub fn experiment_html(scenario: &Scenario, summary: &ExperimentSummary) -> String {
    let [mut chart_room, mut histogram_room, mut row_room] = [5000; 3].map(Budget::kilobytes);
    let pairs =
        (0..summary.measures.len()).flat_map(|measure| (0..summary.parameters.len()).map(move |at| (measure, at)));
    let sweeps = chart_room.fit(pairs.filter_map(|(measure, parameter)| sweep_chart(summary, measure, parameter)));
    let replicated: Vec<_> = summary.points.iter().filter(|point| point.runs.len() > 1).collect();
    let most = (MOST_HISTOGRAMS / summary.measures.len().max(1)).max(1);
    let histograms = histogram_room.fit(replicated.iter().take(most).map(|point| histograms(summary, point)));
    let rows = row_room.fit(summary.points.iter().map(row));
    let imprecise = summary.points.iter().filter(|point| point.is_precise == Some(false)).count();
    let remarks = [
        (chart_room.refused, "charts had no room."),
        (replicated.len() - histograms.len(), "points had no room for their histograms."),
        (row_room.refused, "points had no room in the table. `evtick experiment --format csv` gives them all."),
        (imprecise, "points have an interval that is wider than the scenario's precision asks."),
    ];
    let remarks = remarks.iter().filter(|remark| remark.0 > 0).map(|(count, rest)| format!("{count} {rest}"));
    let unfinished = (!summary.is_complete).then(|| "Not all of the runs have been done.".to_owned());
    let measures = scenario.measures.iter().map(|measure| json!([brief(&measure.name), brief(&measure.formula.text)]));
    let data = json!({
        "kind": "experiment",
        "facts": facts(scenario, summary),
        "errors": errors(summary),
        "warnings": summary.warnings().into_keys().take(MOST_MESSAGES).map(long_text).collect::<Json>(),
        "remarks": remarks.chain(unfinished).collect::<Json>(),
        "parameters": summary.parameters.iter().map(brief).collect::<Json>(),
        "measures": measures.collect::<Json>(),
        "sweeps": sweeps,
        "histograms": histograms,
        "rows": rows,
    });
    page::html(scenario.name.rsplit(['/', '\\']).next().unwrap_or_default(), &data)
}
