//! An experiment's estimates as a table for people.

use std::io::{self, Write};

use evtick_experiments::{Cell, Estimate, ExperimentSummary, PointSummary, RunResult};
use evtick_runtime::Value;
use unicode_width::UnicodeWidthStr;

use crate::trace::harmless;

/// A number to six significant digits.
fn rounded(number: f64) -> String {
    if number.fract() == 0.0 || !number.is_finite() {
        return Value::Number(number).to_string();
    }
    Value::Number(format!("{number:.5e}").parse().unwrap_or(number)).to_string()
}

/// The mean with the half-width, or with the ends of a lopsided interval, to the half-width's second significant digit.
fn interval(estimate: &Estimate, runs: usize) -> String {
    let text = match (estimate.mean, estimate.half_width) {
        (Some(mean), Some(half_width)) if (1e-9..1e15).contains(&half_width) => {
            let places = (1.0 - half_width.log10().floor()).max(0.0) as usize;
            match estimate.ci95().filter(|_| estimate.is_proportion()) {
                Some([low, high]) => format!("{mean:.places$} [{low:.places$}, {high:.places$}]"),
                None => format!("{mean:.places$} ± {half_width:.places$}"),
            }
        }
        (Some(mean), Some(half_width)) => format!("{} ± {}", rounded(mean), rounded(half_width)),
        (Some(mean), None) => rounded(mean),
        (None, _) => return "-".into(),
    };
    if estimate.n == runs as u64 { text } else { format!("{text} (n = {})", estimate.n) }
}

fn plain(value: &Value) -> String {
    value.as_str().map_or_else(|| value.brief(), str::to_owned)
}

fn of_one_run(value: f64) -> String {
    if value.is_nan() { "-".into() } else { rounded(value) }
}

fn point_cells(point: &PointSummary) -> impl Iterator<Item = String> {
    point.set.iter().map(|(_, value)| plain(value))
}

fn good_runs(point: &PointSummary) -> impl Iterator<Item = &RunResult> {
    point.runs.iter().filter(|result| result.error.is_none())
}

type Rows = Vec<Vec<String>>;

fn headings<'a>(summary: &ExperimentSummary, rest: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    summary.parameters.iter().map(|name| name.as_str()).chain(rest).map(str::to_owned).collect()
}

/// The headings of a table with a column for each measure, after `counter`.
fn measure_headings(summary: &ExperimentSummary, counter: &str) -> Vec<String> {
    headings(summary, [counter].into_iter().chain(summary.measures.iter().map(String::as_str)))
}

fn estimates(summary: &ExperimentSummary) -> Rows {
    let rows = summary.points.iter().enumerate().map(|(index, point)| {
        let runs = good_runs(point).count();
        let estimates = point.estimates.iter().map(|estimate| interval(estimate, runs));
        let standing = summary.standing(index).map(|standing| standing.as_str().to_owned());
        point_cells(point).chain([runs.to_string()]).chain(estimates).chain(standing).collect()
    });
    let mut headings = measure_headings(summary, "runs");
    headings.extend(summary.decision.as_ref().map(|_| "goal".to_owned()));
    [headings].into_iter().chain(rows).collect()
}

fn differences(summary: &ExperimentSummary) -> Rows {
    let rows = summary.points.iter().map(|point| {
        let Some(pairs) = point.differences.iter().map(|difference| difference.n as usize).max() else {
            return point_cells(point).chain(["baseline".to_owned()]).collect();
        };
        let signed = |difference: &Estimate| {
            let sign = if difference.mean.is_some_and(|mean| mean > 0.0) { "+" } else { "" };
            format!("{sign}{}", interval(difference, pairs))
        };
        point_cells(point).chain([pairs.to_string()]).chain(point.differences.iter().map(signed)).collect()
    });
    [measure_headings(summary, "pairs")].into_iter().chain(rows).collect()
}

fn runs(summary: &ExperimentSummary) -> Rows {
    let row = |point: &PointSummary, result: &RunResult| {
        let failure = result.error.as_ref().map(|_| "failed".to_owned());
        let values = result.values.iter().copied().map(of_one_run);
        point_cells(point).chain([result.run.replication.to_string()]).chain(values).chain(failure).collect()
    };
    let rows = summary.points.iter().flat_map(|point| point.runs.iter().map(move |result| row(point, result)));
    [measure_headings(summary, "replication")].into_iter().chain(rows).collect()
}

/// The positions of the series, in groups that have the same keys and stretches at every point.
fn aligned_series(summary: &ExperimentSummary) -> Vec<Vec<usize>> {
    let at_points: Vec<_> = summary.points.iter().map(PointSummary::aligned_series).collect();
    let leaders = |series: usize| -> Vec<Option<usize>> {
        at_points.iter().map(|groups| Some(groups.iter().find(|group| group.contains(&series))?[0])).collect()
    };
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for series in (0..summary.series.len()).filter(|&series| leaders(series).iter().any(Option::is_some)) {
        match groups.iter_mut().find(|group| leaders(group[0]) == leaders(series)) {
            Some(group) => group.push(series),
            None => groups.push(vec![series]),
        }
    }
    groups
}

/// A long table, with a column for each of some series.
fn series(summary: &ExperimentSummary, group: &[usize], by_run: bool) -> Rows {
    let first = &summary.series[group[0]];
    let place = [by_run.then_some("replication"), first.is_by_key.then_some("key")].into_iter().flatten();
    let place = place.chain(first.every.into_iter().flat_map(|_| ["from", "to"]));
    let mut rows =
        vec![headings(summary, place.chain(group.iter().map(|&series| summary.series[series].name.as_str())))];
    for point in &summary.points {
        let mut add = |replication: Option<u64>, value: &dyn Fn(&Cell) -> String| {
            rows.extend(point.series[group[0]].iter().enumerate().map(|(row, cell)| {
                let span = cell.span.into_iter().flatten().map(|time| first.time_text(time));
                let place =
                    replication.map(|number| number.to_string()).into_iter().chain(cell.key.as_ref().map(plain));
                let values = group.iter().map(|&series| value(&point.series[series][row]));
                point_cells(point).chain(place).chain(span).chain(values).collect()
            }));
        };
        if by_run {
            good_runs(point).for_each(|run| add(Some(run.run.replication), &|cell| of_one_run(cell.value_in(run))));
        } else {
            let runs = good_runs(point).count();
            add(None, &|cell| interval(&cell.estimate, runs));
        }
    }
    rows
}

fn legend(summary: &ExperimentSummary) -> Option<String> {
    let cells = || summary.points.iter().flat_map(|point| point.series.iter().flatten()).map(|cell| &cell.estimate);
    let estimates = || summary.points.iter().flat_map(|point| &point.estimates).chain(cells());
    let ends = if estimates().any(Estimate::is_proportion) { ", or [their ends] for a proportion" } else { "" };
    let legend = format!("Means ± the half-widths of their 95% confidence intervals{ends}; seed {}.", summary.seed);
    estimates().any(|estimate| estimate.half_width.is_some()).then_some(legend)
}

/// Writes a row for each point or, with `by_run`, for each run; then the series, and what the goal has found.
pub(super) fn write(out: &mut dyn Write, summary: &ExperimentSummary, by_run: bool) -> io::Result<()> {
    let groups = aligned_series(summary);
    let mut tables = Vec::new();
    if !summary.measures.is_empty() || groups.is_empty() {
        tables.push((None, if by_run { runs(summary) } else { estimates(summary) }));
    }
    if !by_run && summary.points.iter().any(|point| !point.differences.is_empty()) {
        tables.push((Some("Differences from the baseline, paired by replication:"), differences(summary)));
    }
    tables.extend(groups.iter().map(|group| (None, series(summary, group, by_run))));
    for (index, (title, rows)) in tables.iter().enumerate() {
        (index > 0).then_some("").iter().chain(title).try_for_each(|line| writeln!(out, "{line}"))?;
        write_aligned(out, rows)?;
    }
    let errors = Some(summary.unhandled_errors().count()).filter(|&runs| runs > 0).map(|runs| {
        format!("In {runs} of {} runs a chart raised an error that it did not handle.", summary.runs().count())
    });
    let paragraphs = [legend(summary).filter(|_| !by_run).into_iter().chain(errors).collect(), summary.verdict()];
    for lines in paragraphs.iter().filter(|lines| !lines.is_empty()) {
        writeln!(out)?;
        lines.iter().try_for_each(|line| writeln!(out, "{}", harmless(line)))?;
    }
    Ok(())
}

fn write_aligned(out: &mut dyn Write, rows: &[Vec<String>]) -> io::Result<()> {
    let width = |column: usize| rows.iter().filter_map(|row| row.get(column)).map(|cell| harmless(cell).width()).max();
    let widths: Vec<usize> = (0..).map_while(width).collect();
    for row in rows {
        let cells = row.iter().map(|cell| harmless(cell)).zip(&widths);
        let padded: Vec<_> = cells.map(|(cell, width)| " ".repeat(width - cell.width()) + &cell).collect();
        writeln!(out, "{}", padded.join("   "))?;
    }
    Ok(())
}
