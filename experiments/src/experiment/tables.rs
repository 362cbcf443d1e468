//! An experiment's outcome as CSV. Columns for series, baselines, goals and unhandled errors come only with those.

use std::io::{self, Write};

use evtick_runtime::Value;

use super::{Cell, ExperimentSummary, PointSummary};
use crate::Estimate;

impl ExperimentSummary {
    fn cut_headings(&self) -> Vec<&'static str> {
        let key = self.series.iter().any(|series| series.is_by_key).then_some("key");
        let span = self.series.iter().any(|series| series.every.is_some()).then_some(["from", "to"]);
        key.into_iter().chain(span.into_iter().flatten()).collect()
    }

    fn cut_cells(&self, cell: Option<&Cell>) -> impl Iterator<Item = String> {
        self.cut_headings().into_iter().map(move |heading| match heading {
            "key" => cell.and_then(|cell| cell.key.as_ref()).map(value_cell).unwrap_or_default(),
            end => number_cell(cell.and_then(|cell| cell.span).map(|span| span[usize::from(end == "to")])),
        })
    }

    /// Writes a row for each point and measure, and for each key and stretch of a series.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_baseline = self.points.iter().any(|point| point.baseline.is_some());
        let has_errors = self.unhandled_errors().next().is_some();
        let mut headings = [vec!["measure"], self.cut_headings()].concat();
        headings.extend(["n", "mean", "sd", "ci95_low", "ci95_high", "min", "max"]);
        headings.extend(["difference", "difference_ci95_low", "difference_ci95_high"].iter().filter(|_| has_baseline));
        headings.extend(self.decision.as_ref().map(|_| "standing"));
        headings.extend(has_errors.then_some("runs_with_unhandled_errors"));
        self.write_headings(out, &headings, &[])?;
        for (index, point) in self.points.iter().enumerate() {
            let errors = point.runs.iter().filter(|result| result.unhandled_error.is_some()).count();
            let standing = self.standing(index).map(|standing| standing.as_str().to_owned());
            let remarks: Vec<String> = standing.into_iter().chain(has_errors.then(|| errors.to_string())).collect();
            let whole = self.measures.iter().enumerate();
            let whole = whole.map(|(at, name)| (name, None, &point.estimates[at], point.differences.get(at)));
            let cut = point.series.iter().flatten();
            let cut =
                cut.map(|cell| (&self.series[cell.series].name, Some(cell), &cell.estimate, cell.difference.as_ref()));
            for (name, cell, estimate, difference) in whole.chain(cut) {
                let ([mean, low, high], n) = (interval(Some(estimate)), Some(estimate.n as f64));
                let figures = [n, mean, estimate.sd, low, high, estimate.min, estimate.max].into_iter();
                let figures = figures.chain(interval(difference).into_iter().filter(|_| has_baseline)).map(number_cell);
                let subject = point_cells(index, point).chain([text_cell(name)]).chain(self.cut_cells(cell));
                write_row(out, subject.chain(figures).chain(remarks.clone()))?;
            }
        }
        Ok(())
    }

    /// Writes a row for each run, followed by one for each key and stretch of its series.
    pub fn write_runs_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let has_errors = self.unhandled_errors().next().is_some();
        let mut headings = vec!["seed", "replication", "error"];
        headings.extend(has_errors.then_some("unhandled_error").into_iter().chain(self.cut_headings()));
        let names: Vec<&String> = self.measures.iter().chain(self.series.iter().map(|series| &series.name)).collect();
        self.write_headings(out, &headings, &names)?;
        for (index, point) in self.points.iter().enumerate() {
            let groups = point.aligned_series();
            for result in &point.runs {
                let errors = [Some(&result.error), has_errors.then_some(&result.unhandled_error)].into_iter().flatten();
                let errors = errors.map(|error| text_cell(error.as_deref().unwrap_or_default()));
                let run = point_cells(index, point).chain([self.seed, result.run.replication].map(|n| n.to_string()));
                let run: Vec<String> = run.chain(errors).collect();
                let mut write = |cell: Option<&Cell>, value: &dyn Fn(usize) -> Option<f64>| {
                    let values = (0..names.len()).map(value).map(number_cell);
                    write_row(out, run.iter().cloned().chain(self.cut_cells(cell)).chain(values))
                };
                if !self.measures.is_empty() || groups.is_empty() || result.error.is_some() {
                    write(None, &|column| result.values.get(column).copied())?;
                }
                for group in groups.iter().filter(|_| result.error.is_none()) {
                    for (row, cell) in point.series[group[0]].iter().enumerate() {
                        let series =
                            |column: usize| column.checked_sub(self.measures.len()).filter(|at| group.contains(at));
                        write(Some(cell), &|column| series(column).map(|at| point.series[at][row].value_in(result)))?;
                    }
                }
            }
        }
        Ok(())
    }

    /// A parameter or measure that has the name of another column gets a prefix.
    fn write_headings(&self, out: &mut dyn Write, fixed: &[&str], measures: &[&String]) -> io::Result<()> {
        let is_fixed = |name: &str| name == "point" || fixed.contains(&name);
        let heading = |name: &str, clashes, prefix| text_cell(&format!("{}{name}", if clashes { prefix } else { "" }));
        let parameters = self.parameters.iter().map(|name| heading(name, is_fixed(name), "set."));
        let is_parameter = |name: &str| self.parameters.iter().any(|parameter| *parameter == name);
        let measures = measures.iter().map(|name| heading(name, is_fixed(name) || is_parameter(name), "measures."));
        let fixed = fixed.iter().map(|&name| name.to_owned());
        write_row(out, ["point".to_owned()].into_iter().chain(parameters).chain(fixed).chain(measures))
    }
}

/// The mean, and the ends of its interval.
fn interval(estimate: Option<&Estimate>) -> [Option<f64>; 3] {
    let [low, high] = estimate.and_then(Estimate::ci95).map_or([None; 2], |ends| ends.map(Some));
    [estimate.and_then(|estimate| estimate.mean), low, high]
}

fn write_row(out: &mut dyn Write, cells: impl Iterator<Item = String>) -> io::Result<()> {
    writeln!(out, "{}", cells.collect::<Vec<_>>().join(","))
}

fn point_cells(index: usize, point: &PointSummary) -> impl Iterator<Item = String> {
    [index.to_string()].into_iter().chain(point.set.iter().map(|(_, value)| value_cell(value)))
}

fn value_cell(value: &Value) -> String {
    match value {
        Value::Text(text) => text_cell(text),
        Value::Number(number) => number_cell(Some(*number)),
        other => text_cell(&other.to_string()),
    }
}

fn number_cell(number: Option<f64>) -> String {
    number.filter(|number| !number.is_nan()).map(|number| Value::Number(number).to_string()).unwrap_or_default()
}

/// Text that a spreadsheet would take for a formula gets an apostrophe first.
///
/// Semicolons and tabs are quoted like commas, since a spreadsheet may start a cell at those too.
fn text_cell(text: &str) -> String {
    let is_formula = text.trim_start_matches(|c: char| c.is_whitespace() || c == '"').starts_with(['=', '+', '-', '@']);
    let text = format!("{}{text}", if is_formula { "'" } else { "" });
    if text.contains([',', '"', ';', '\t', '\r', '\n']) { format!("\"{}\"", text.replace('"', "\"\"")) } else { text }
}
