//! The charts and tables of an experiment's series.

use std::collections::{HashMap, HashSet};

use evtick_experiments::{Cell, Estimate, ExperimentSummary, PointSummary, Series};
use evtick_runtime::Value;
use serde_json::{Value as Json, json};

use super::budget::{Budget, brief, key_text};
use super::charts::{self, Axis, COLOURS, Mark, category, is_drawable};
use super::figures::{describe, figures};

/// Later points have neither charts nor tables.
const MOST_POINTS: usize = 100;

/// Series that share a chart.
struct Plot<'a> {
    title: &'a str,
    members: Vec<usize>,
}

/// Counts share a chart unless they name their own.
fn plot_name(series: &Series) -> Option<&str> {
    let text = series.formula.text.trim();
    let is_count = text.starts_with("count(") && text.find(')') == Some(text.len() - 1);
    series.plot.as_deref().or(is_count.then_some("count"))
}

fn plots(all: &[Series]) -> Vec<Plot<'_>> {
    let kind = |series: &Series| (plot_name(series).map(str::to_owned), series.every.is_some(), series.repeat);
    let mut plots: Vec<Plot> = Vec::new();
    for (index, series) in all.iter().enumerate() {
        let shared = plot_name(series).zip(plots.iter_mut().find(|plot| kind(&all[plot.members[0]]) == kind(series)));
        match shared {
            Some((title, plot)) => {
                plot.title = title;
                plot.members.push(index);
            }
            None => plots.push(Plot { title: &series.name, members: vec![index] }),
        }
    }
    plots
}

/// A name, and the cells along it.
type Line<'a> = (String, &'a [Cell]);

/// Over time, each key has a line. Otherwise the keys lie along one.
fn lines<'a>(plot: &Plot, all: &[Series], point: &'a PointSummary) -> Vec<Line<'a>> {
    let of_series = |&member: &usize| {
        let (name, is_alone) = (brief(&all[member].name), plot.members.len() == 1);
        let runs = point.series[member].chunk_by(|left, right| left.span.is_none() || left.key == right.key);
        runs.map(move |cells| match cells[0].key.as_ref().filter(|_| cells[0].span.is_some()) {
            Some(key) if is_alone => (key_text(key), cells),
            Some(key) => (format!("{name}: {}", key_text(key)), cells),
            None => (name.clone(), cells),
        })
    };
    plot.members.iter().flat_map(of_series).collect()
}

fn chart(plot: &Plot, first: &Series, all: &[Line]) -> Option<Json> {
    let (lines, (unit, seconds)) = (&all[..all.len().min(COLOURS.len())], first.unit());
    let mut keys: Vec<&Value> = Vec::new();
    let cut_by_key = || lines.iter().flat_map(|line| line.1).filter(|cell| cell.span.is_none());
    if cut_by_key().any(|cell| cell.key.as_ref().and_then(Value::as_number).is_none()) {
        let mut seen = HashSet::new();
        keys.extend(cut_by_key().filter_map(|cell| cell.key.as_ref()).filter(|key| seen.insert(key.to_string())));
    }
    let positions: HashMap<String, usize> =
        keys.iter().enumerate().map(|(position, key)| (key.to_string(), position)).collect();
    let x = |cell: &Cell| match (cell.time, &cell.key) {
        (Some(time), _) => Some(time / seconds),
        (None, Some(key)) => positions.get(&key.to_string()).map(|&position| position as f64).or(key.as_number()),
        (None, None) => None,
    };
    let title = match (first.every, first.repeat, unit) {
        (None, ..) => "key".to_owned(),
        (_, repeat, unit) => {
            let (cycle, unit) = (repeat.map(|_| " in the cycle"), (!unit.is_empty()).then(|| format!(" ({unit})")));
            format!("time{}{}", cycle.unwrap_or_default(), unit.unwrap_or_default())
        }
    };
    let categories: Vec<String> = keys.into_iter().map(category).collect();
    let is_whole = first.every.is_none() && cut_by_key().filter_map(x).all(|x| x.fract() == 0.0);
    let draw = |band: fn(&Estimate) -> Option<[f64; 2]>| {
        let mark =
            |cell: &Cell| Mark::new(x(cell).filter(|&x| is_drawable(x))?, cell.estimate.mean, band(&cell.estimate));
        let marks: Vec<Vec<Mark>> = lines.iter().map(|line| line.1.iter().filter_map(mark).collect()).collect();
        charts::bands(&Axis { title: &title, is_whole, categories: &categories }, &brief(plot.title), &marks)
    };
    Some(json!({
        "title": format!("{} {}", brief(plot.title), if first.every.is_some() { "over time" } else { "by key" }),
        "svgs": [draw(Estimate::ci95)?, draw(|estimate| Some([estimate.min?, estimate.max?]))?],
        "legend": charts::legend(lines.iter().map(|line| line.0.clone())),
        "lines": all.len(),
    }))
}

fn table(series: &Series, cells: &[Cell]) -> Json {
    let span = series.every.map(|_| ["from", "to"]).into_iter().flatten();
    let headings: Vec<&str> = series.is_by_key.then_some("key").into_iter().chain(span).collect();
    let rows = cells.iter().map(|cell| {
        let span = cell.span.into_iter().flatten().map(|time| series.time_text(time));
        let place: Vec<String> = cell.key.iter().map(key_text).chain(span).collect();
        json!({"place": place, "estimate": figures(&cell.estimate, cell.difference.as_ref())})
    });
    let title = format!("{} = {}", brief(&series.name), brief(&series.formula.text));
    json!({"title": title, "headings": headings, "rows": rows.collect::<Json>()})
}

/// The charts that compare all points, and the charts and tables of each. `remarks` are told what had no room.
pub(super) fn describe_series(summary: &ExperimentSummary, remarks: &mut Vec<String>) -> Json {
    let (all, points, mut room) = (&summary.series, &summary.points, Budget::kilobytes(4000));
    let (compared, separate): (Vec<Plot>, Vec<Plot>) = plots(all).into_iter().partition(|plot| {
        (2..=COLOURS.len()).contains(&points.len()) && points.iter().all(|point| lines(plot, all, point).len() <= 1)
    });
    let overview = room.fit(compared.iter().filter_map(|plot| {
        let named = |point| lines(plot, all, point).into_iter().map(|line| (describe(point.set.iter()), line.1));
        chart(plot, &all[plot.members[0]], &points.iter().flat_map(named).collect::<Vec<_>>())
    }));
    let mut shown = Vec::new();
    for point in points.iter().take(if all.is_empty() { 0 } else { MOST_POINTS }) {
        let charts = separate.iter().filter_map(|plot| chart(plot, &all[plot.members[0]], &lines(plot, all, point)));
        let charts = room.fit(charts);
        let tables = room.fit(all.iter().zip(&point.series).map(|(series, cells)| table(series, cells)));
        shown.push(json!({"point": describe(point.set.iter()), "charts": charts, "tables": tables}));
    }
    if room.refused > 0 || (!all.is_empty() && points.len() > MOST_POINTS) {
        remarks
            .push("Some charts or tables of series had no room. `evtick experiment --format csv` has them all.".into());
    }
    json!({"overview": overview, "points": shown})
}
