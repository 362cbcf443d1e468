//! An experiment's outcome, and its forms for programs.

use std::collections::BTreeMap;
use std::io::{self, Write};

use evtick_runtime::{Name, Value};
use serde_json::{Map, Value as Json, json};

use super::RunResult;
use crate::Estimate;

/// The estimates of an experiment, with the runs that they come from.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct ExperimentSummary {
    /// The seed of all the runs.
    pub seed: u64,
    /// The parameters that are swept.
    pub parameters: Vec<Name>,
    /// The names of the measures.
    pub measures: Vec<String>,
    /// Each point of the sweep.
    pub points: Vec<PointSummary>,
    /// Whether every run has been done.
    pub is_complete: bool,
}

/// The outcome at one point of a sweep.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PointSummary {
    /// The values of the swept parameters.
    pub set: Vec<(Name, Value)>,
    /// One for each measure.
    pub estimates: Vec<Estimate>,
    /// The replications, in order, failed ones included.
    pub runs: Vec<RunResult>,
    /// Whether the intervals are as narrow as the scenario asks, if it asks.
    pub is_precise: Option<bool>,
}

impl ExperimentSummary {
    /// Every run, by point and then by replication.
    pub fn runs(&self) -> impl Iterator<Item = &RunResult> {
        self.points.iter().flat_map(|point| &point.runs)
    }

    /// Each warning, with the number of runs that gave it.
    pub fn warnings(&self) -> BTreeMap<&str, usize> {
        let mut counts = BTreeMap::new();
        self.runs().flat_map(|run| &run.warnings).for_each(|warning| *counts.entry(warning.as_str()).or_default() += 1);
        counts
    }

    fn by_measure(&self, values: impl Iterator<Item = Json>) -> Map<String, Json> {
        self.measures.iter().cloned().zip(values).collect()
    }

    fn run_json(&self, result: &RunResult) -> Json {
        let mut json = json!({"seed": self.seed, "replication": result.run.replication});
        match &result.error {
            Some(error) => json["error"] = json!(error),
            None => {
                json["measures"] =
                    self.by_measure(result.values.iter().map(|&value| json!(Value::Number(value)))).into()
            }
        }
        json
    }

    fn point_json(&self, point: &PointSummary, with_runs: bool) -> Json {
        let estimates = point.estimates.iter().map(|estimate| {
            let [mean, sd, min, max] =
                [estimate.mean, estimate.sd, estimate.min, estimate.max].map(|figure| figure.map(Value::Number));
            let ci95 = estimate.ci95().map(|ends| ends.map(Value::Number));
            json!({"n": estimate.n, "mean": mean, "sd": sd, "ci95": ci95, "min": min, "max": max})
        });
        let mut json = json!({"set": Value::object(point.set.clone()), "measures": self.by_measure(estimates)});
        if let Some(is_precise) = point.is_precise {
            json["precise"] = is_precise.into();
        }
        let mut failures = point.runs.iter().filter(|result| result.error.is_some()).peekable();
        if failures.peek().is_some() {
            json["failures"] = failures.map(|result| self.run_json(result)).collect();
        }
        if with_runs {
            json["runs"] = point.runs.iter().map(|result| self.run_json(result)).collect();
        }
        json
    }

    /// Writes `{"points": […]}`. With `with_runs`, each point also lists its runs.
    pub fn write_json(&self, out: &mut dyn Write, with_runs: bool) -> io::Result<()> {
        let points: Json = self.points.iter().map(|point| self.point_json(point, with_runs)).collect();
        writeln!(out, "{:#}", json!({"points": points, "complete": self.is_complete}))
    }

    /// Writes a row for each point and measure.
    pub fn write_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let figures = ["measure", "n", "mean", "sd", "ci95_low", "ci95_high", "min", "max"];
        let mut table = self.table(out, &figures, &[])?;
        for (index, point) in self.points.iter().enumerate() {
            for (name, estimate) in self.measures.iter().zip(&point.estimates) {
                let [low, high] = estimate.ci95().map_or([None; 2], |ends| ends.map(Some));
                let numbers =
                    [Some(estimate.n as f64), estimate.mean, estimate.sd, low, high, estimate.min, estimate.max];
                write_row(
                    &mut table,
                    point_cells(index, point).chain([text_cell(name)]).chain(numbers.map(number_cell)),
                )?;
            }
        }
        table.flush()
    }

    /// Writes a row for each run.
    pub fn write_runs_csv(&self, out: &mut dyn Write) -> io::Result<()> {
        let mut table = self.table(out, &["seed", "replication", "error"], &self.measures)?;
        for (index, point) in self.points.iter().enumerate() {
            for result in &point.runs {
                let error = text_cell(result.error.as_deref().unwrap_or_default());
                let run = [self.seed.to_string(), result.run.replication.to_string(), error];
                let values = (0..self.measures.len()).map(|measure| number_cell(result.values.get(measure).copied()));
                write_row(&mut table, point_cells(index, point).chain(run).chain(values))?;
            }
        }
        table.flush()
    }

    /// Starts a table. A parameter or measure that has the name of another column gets a prefix.
    fn table<'a>(&self, out: &'a mut dyn Write, fixed: &[&str], measures: &[String]) -> io::Result<Table<'a>> {
        let is_fixed = |name: &str| name == "point" || fixed.contains(&name);
        let heading = |name: &str, clashes, prefix| text_cell(&format!("{}{name}", if clashes { prefix } else { "" }));
        let parameters = self.parameters.iter().map(|name| heading(name, is_fixed(name), "set."));
        let is_parameter = |name: &str| self.parameters.iter().any(|parameter| *parameter == name);
        let measures = measures.iter().map(|name| heading(name, is_fixed(name) || is_parameter(name), "measures."));
        let fixed = fixed.iter().map(|&name| name.to_owned());
        let mut table = csv::Writer::from_writer(out);
        write_row(&mut table, ["point".to_owned()].into_iter().chain(parameters).chain(fixed).chain(measures))?;
        Ok(table)
    }
}

type Table<'a> = csv::Writer<&'a mut dyn Write>;

/// Keeps the kind of an error, so that a closed pipe is still known for one.
fn write_row(table: &mut Table, cells: impl Iterator<Item = String>) -> io::Result<()> {
    table.write_record(cells).map_err(|error| match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    })
}

fn point_cells(index: usize, point: &PointSummary) -> impl Iterator<Item = String> {
    let values = point.set.iter().map(|(_, value)| match value {
        Value::Text(text) => text_cell(text),
        Value::Number(number) => number_cell(Some(*number)),
        other => text_cell(&other.to_string()),
    });
    [index.to_string()].into_iter().chain(values)
}

fn number_cell(number: Option<f64>) -> String {
    number.filter(|number| !number.is_nan()).map(|number| Value::Number(number).to_string()).unwrap_or_default()
}

/// Text that a spreadsheet would take for a formula gets an apostrophe first.
///
/// So does text after a semicolon, tab or line break, where a spreadsheet set for that delimiter starts a cell.
fn text_cell(text: &str) -> String {
    let pieces = text.split_inclusive([';', '\t', '\r', '\n']);
    let is_formula = |piece: &str| piece.trim_start_matches([' ', '"']).starts_with(['=', '+', '-', '@']);
    pieces.flat_map(|piece| [if is_formula(piece) { "'" } else { "" }, piece]).collect()
}
