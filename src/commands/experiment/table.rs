//! An experiment's estimates as a table for people.

use std::io::{self, Write};

use evtick_experiments::{Estimate, ExperimentSummary, PointSummary, RunResult};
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

/// The mean and the half-width, both to the second significant digit of the half-width.
fn interval(estimate: &Estimate, runs: usize) -> String {
    let text = match (estimate.mean, estimate.half_width) {
        (Some(mean), Some(half_width)) if (1e-9..1e15).contains(&half_width) => {
            let places = (1.0 - half_width.log10().floor()).max(0.0) as usize;
            format!("{mean:.places$} ± {half_width:.places$}")
        }
        (Some(mean), Some(half_width)) => format!("{} ± {}", rounded(mean), rounded(half_width)),
        (Some(mean), None) => rounded(mean),
        (None, _) => return "-".into(),
    };
    if estimate.n == runs as u64 { text } else { format!("{text} (n = {})", estimate.n) }
}

fn point_cells(point: &PointSummary) -> impl Iterator<Item = String> {
    point.set.iter().map(|(_, value)| value.as_str().map_or_else(|| value.brief(), str::to_owned))
}

fn summary_row(point: &PointSummary) -> Vec<String> {
    let runs = point.runs.iter().filter(|result| result.error.is_none()).count();
    let estimates = point.estimates.iter().map(|estimate| interval(estimate, runs));
    point_cells(point).chain([runs.to_string()]).chain(estimates).collect()
}

fn run_row(point: &PointSummary, result: &RunResult) -> Vec<String> {
    let values = result.values.iter().map(|&value| if value.is_nan() { "-".into() } else { rounded(value) });
    let failure = result.error.as_ref().map(|_| "failed".to_owned());
    point_cells(point).chain([result.run.replication.to_string()]).chain(values).chain(failure).collect()
}

/// Writes a row for each point or, with `by_run`, for each run.
pub(super) fn write(out: &mut dyn Write, summary: &ExperimentSummary, by_run: bool) -> io::Result<()> {
    let parameters = summary.parameters.iter().map(ToString::to_string);
    let counter = if by_run { "replication" } else { "runs" }.to_owned();
    let mut rows = vec![parameters.chain([counter]).chain(summary.measures.clone()).collect()];
    for point in &summary.points {
        if by_run {
            rows.extend(point.runs.iter().map(|result| run_row(point, result)));
        } else {
            rows.push(summary_row(point));
        }
    }
    write_aligned(out, &rows)?;
    let mut estimates = summary.points.iter().flat_map(|point| &point.estimates);
    if !by_run && estimates.any(|estimate| estimate.half_width.is_some()) {
        writeln!(out, "\nMeans ± the half-widths of their 95% confidence intervals; seed {}.", summary.seed)?;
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
