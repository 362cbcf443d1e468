//! An experiment's outcome as JSON.

use std::io::{self, Write};

use evtick_runtime::Value;
use serde_json::{Map, Value as Json, json};

use super::{Cell, Decision, ExperimentSummary, PointSummary, RunResult};
use crate::Estimate;

fn number(number: f64) -> Json {
    json!(Value::Number(number))
}

fn estimate_json(estimate: &Estimate) -> Json {
    let [mean, sd, min, max] =
        [estimate.mean, estimate.sd, estimate.min, estimate.max].map(|figure| figure.map(number));
    let ci95 = estimate.ci95().map(|ends| ends.map(number));
    json!({"n": estimate.n, "mean": mean, "sd": sd, "ci95": ci95, "min": min, "max": max})
}

fn cell_json(cell: &Cell) -> Json {
    let mut json = Map::new();
    json.extend(cell.key.iter().map(|key| ("key".to_owned(), json!(key))));
    json.extend(["from", "to"].map(String::from).into_iter().zip(cell.span.into_iter().flatten().map(number)));
    json.extend(estimate_json(&cell.estimate).as_object().cloned().unwrap_or_default());
    json.extend(cell.difference.iter().map(|difference| ("difference".to_owned(), estimate_json(difference))));
    json.into()
}

impl ExperimentSummary {
    fn by_measure(&self, values: impl Iterator<Item = Json>) -> Json {
        self.measures.iter().cloned().zip(values).collect()
    }

    fn by_series(&self, point: &PointSummary, describe: impl Fn(&Cell) -> Json) -> Json {
        let cells = point.series.iter().map(|cells| cells.iter().map(&describe).collect::<Json>());
        self.series.iter().map(|series| series.name.clone()).zip(cells).collect()
    }

    fn run_json(&self, point: &PointSummary, result: &RunResult) -> Json {
        let mut json = json!({"seed": self.seed, "replication": result.run.replication});
        match &result.error {
            Some(error) => json["error"] = json!(error),
            None => json["measures"] = self.by_measure(result.values.iter().copied().map(number)),
        }
        if result.error.is_none() && !self.series.is_empty() {
            json["series"] = self.by_series(point, |cell| number(cell.value_in(result)));
        }
        if let Some(error) = &result.unhandled_error {
            json["unhandled_error"] = json!(error);
        }
        json
    }

    fn point_json(&self, index: usize, with_runs: bool) -> Json {
        let point = &self.points[index];
        let estimates = |estimates: &[Estimate]| self.by_measure(estimates.iter().map(estimate_json));
        let runs = |is_wanted: fn(&&RunResult) -> bool| -> Vec<Json> {
            point.runs.iter().filter(is_wanted).map(|result| self.run_json(point, result)).collect()
        };
        let unhandled = point.runs.iter().filter_map(|result| {
            let error = result.unhandled_error.as_ref()?;
            Some(json!({"seed": self.seed, "replication": result.run.replication, "error": error}))
        });
        let unless_empty = |items: Vec<Json>| (!items.is_empty()).then(|| items.into());
        let fields = [
            ("set", Some(json!(Value::object(point.set.clone())))),
            ("measures", Some(estimates(&point.estimates))),
            ("series", (!self.series.is_empty()).then(|| self.by_series(point, cell_json))),
            ("keys_left_out", (point.keys_left_out > 0).then(|| point.keys_left_out.into())),
            ("baseline", point.baseline.map(Json::from)),
            ("differences", (!point.differences.is_empty()).then(|| estimates(&point.differences))),
            ("standing", self.standing(index).map(|standing| standing.as_str().into())),
            ("precise", point.is_precise.map(Json::from)),
            ("failures", unless_empty(runs(|result| result.error.is_some()))),
            ("unhandled_errors", unless_empty(unhandled.collect())),
            ("runs", with_runs.then(|| runs(|_| true).into())),
        ];
        fields.into_iter().filter_map(|(key, value)| Some((key, value?))).collect()
    }

    fn decision_json(&self, Decision { goal, best, is_settled, .. }: &Decision) -> Json {
        let constraints = goal.constraints.iter();
        let constraints =
            constraints.map(|one| json!({"that": one.to_string(), "tolerance": one.tolerance.map(number)}));
        json!({
            (if goal.is_maximum { "maximise" } else { "minimise" }): goal.measure,
            "tolerance": goal.tolerance.map(number),
            "constraints": constraints.collect::<Json>(),
            "confidence": goal.confidence,
            "settled": is_settled,
            "best": best,
            "set": best.map(|best| Value::object(self.points[best].set.clone())),
            "verdict": self.verdict().join(" "),
        })
    }

    /// Writes `{"points": […]}`. With `with_runs`, each point also lists its runs.
    pub fn write_json(&self, out: &mut dyn Write, with_runs: bool) -> io::Result<()> {
        let points: Json = (0..self.points.len()).map(|point| self.point_json(point, with_runs)).collect();
        let mut json = json!({"points": points, "complete": self.is_complete});
        if let Some(decision) = &self.decision {
            json["goal"] = self.decision_json(decision);
        }
        if let runs @ 1.. = self.unhandled_errors().count() {
            json["runs_with_unhandled_errors"] = runs.into();
        }
        writeln!(out, "{json:#}")
    }
}
