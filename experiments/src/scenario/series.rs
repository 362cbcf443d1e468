//! Measures that are cut by key or by stretches of time.

use evtick_runtime::{Diagnostic, Result, Value};

use super::table::{Formula, Item};

/// A measure that has a value for each key, for each stretch of time, or for each pair of them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// What results call it.
    pub name: String,
    /// How each value is worked out.
    pub formula: Formula,
    /// Whether there is a value for each key of the statistics that it reads.
    pub is_by_key: bool,
    /// The length of a stretch, in seconds.
    pub every: Option<f64>,
    /// The length of a cycle, such as a day, whose like stretches are taken together.
    pub repeat: Option<f64>,
    /// The name of the plot that it shares with other series.
    pub plot: Option<String>,
    /// Whether `every` was written with a unit.
    has_unit: bool,
}

impl Series {
    /// The unit in which people read its times, and the seconds in that. It has none unless `every` was given one.
    #[doc(hidden)]
    pub fn unit(&self) -> (&'static str, f64) {
        let fits = |unit: &(&str, f64)| self.has_unit && self.every.is_some_and(|every| every % unit.1 == 0.0);
        [("d", 86_400.0), ("h", 3600.0), ("min", 60.0)].into_iter().find(fits).unwrap_or(("", 1.0))
    }

    /// A time in that unit, such as `8h`.
    #[doc(hidden)]
    pub fn time_text(&self, seconds: f64) -> String {
        let (unit, length) = self.unit();
        let number = seconds / length;
        format!("{}{unit}", Value::Number(format!("{number:.12e}").parse().unwrap_or(number)))
    }

    pub(super) fn read(item: &Item) -> Result<Series> {
        let table = item.table()?.allow("a measure", &["value", "by", "every", "repeat", "plot"]);
        let Some(formula) = table.item("value") else {
            let error = Diagnostic::error(format!("the measure `{}` has no `value`", item.key));
            return Err(error.with_help("write { value = \"stat('cpu', 'wait').mean\", every = \"1h\" }"));
        };
        if table.item("every").or(table.item("by")).is_none() {
            let error = Diagnostic::error(format!("the measure `{}` needs `every` or `by`", item.key));
            return Err(error.with_help("a measure of the whole run is just an expression in quotes"));
        }
        let length = |item: &Item| Some(item.time()?).filter(|&time| time > 0.0).ok_or_else(|| item.must_be("above 0"));
        let repeat = |repeat: &Item| match table.item("every") {
            Some(_) => length(repeat),
            None => Err(Diagnostic::error("`repeat` needs `every`, the length of the stretches within it")),
        };
        let by_key = |by: &Item| match by.text() {
            Ok("key") => Ok(()),
            _ => Err(by.must_be("\"key\"").with_help("the model gives the key, and `every` cuts by time")),
        };
        Ok(Series {
            name: item.key.to_owned(),
            formula: formula.formula()?,
            is_by_key: table.get("by", by_key).is_some(),
            every: table.get("every", length),
            repeat: table.get("repeat", repeat),
            plot: table.get("plot", Item::text).map(str::to_owned),
            has_unit: table.item("every").is_some_and(|every| every.number().is_err()),
        })
    }
}
