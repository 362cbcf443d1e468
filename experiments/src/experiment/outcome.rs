//! What one run of an experiment leaves.

use evtick_runtime::Value;
use serde::{Deserialize, Serialize};

use super::Run;
use crate::statistics::Key;

/// The most values that a series has: its stretches times its keys.
pub(super) const MOST_CELLS: usize = 100_000;

/// What one run gave. Written as JSON and read again, it is exactly the same.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RunResult {
    /// The run.
    pub run: Run,
    /// The value of each measure, with NaN for none. Empty if the run failed.
    #[serde(with = "exact")]
    pub values: Vec<f64>,
    /// Why the run failed, with the place, if it did.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub error: Option<String>,
    /// Its warnings.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The first error that a chart raised and did not handle, with its place and time. The run went on.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub unhandled_error: Option<String>,
    /// One for each of the scenario's series, unless the run failed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) series: Vec<RunSeries>,
}

/// The values of one series in one run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct RunSeries {
    /// In order.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(super) keys: Vec<Value>,
    /// One for each stretch, or just one.
    pub(super) rows: Vec<Row>,
}

/// The value for any key that the run has not had, and then one for each that it has. Empty if the run never got there.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(super) struct Row(#[serde(with = "exact")] pub(super) Vec<f64>);

impl RunResult {
    /// The value of a measure, with NaN for none.
    pub(super) fn value(&self, measure: usize) -> f64 {
        self.values.get(measure).copied().unwrap_or(f64::NAN)
    }

    /// One value of a series, with NaN for none.
    pub(super) fn value_in(&self, series: usize, row: usize, key: Option<&Value>) -> f64 {
        let value = self.series.get(series).and_then(|series| {
            let position = key.and_then(|key| series.keys.binary_search_by_key(&Key::of(key), Key::of).ok());
            series.rows.get(row)?.0.get(position.map_or(0, |position| position + 1))
        });
        value.copied().unwrap_or(f64::NAN)
    }
}

/// Numbers as in records, where those that JSON lacks are strings.
mod exact {
    use evtick_runtime::Value;
    use serde::de::Error;
    use serde::{Deserialize, Deserializer, Serializer};

    pub(super) fn serialize<S: Serializer>(values: &[f64], serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_seq(values.iter().map(|&value| Value::Number(value)))
    }

    pub(super) fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<f64>, D::Error> {
        let number = |value: &Value| value.as_number().or_else(|| value.as_str()?.parse().ok());
        let numbers: Option<_> = Vec::<Value>::deserialize(deserializer)?.iter().map(number).collect();
        numbers.ok_or_else(|| D::Error::custom("a measure is not a number"))
    }
}
