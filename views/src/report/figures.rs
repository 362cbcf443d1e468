//! An experiment's points and estimates, as the page takes them.

use evtick_experiments::Estimate;
use evtick_runtime::{Name, Value};
use serde_json::{Value as Json, json};

use super::budget::brief;

pub(super) fn describe<'a>(set: impl Iterator<Item = &'a (Name, Value)>) -> String {
    brief(set.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", "))
}

/// `ends` is there for an interval that does not lie evenly around the mean.
pub(super) fn figures(estimate: &Estimate, difference: Option<&Estimate>) -> Json {
    let numbers = [estimate.mean, estimate.half_width, estimate.sd, estimate.min, estimate.max];
    let mut json = json!({"n": estimate.n, "figures": numbers.map(|figure| figure.map(Value::Number))});
    if estimate.is_proportion() {
        json["ends"] = json!(estimate.ci95());
    }
    if let Some(difference) = difference {
        json["difference"] = figures(difference, None);
    }
    json
}
