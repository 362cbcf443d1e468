//! What makes a point the best one.

use std::fmt;

use evtick_runtime::{Diagnostic, Result, Value};

use super::table::{Item, Table};

const KEYS: [&str; 8] =
    ["minimise", "maximise", "minimize", "maximize", "constraints", "tolerance", "confidence", "max_replications"];

/// The measure by which the best point of a sweep is picked, among those that meet the constraints.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Goal {
    /// The name of the measure.
    pub measure: String,
    /// Whether the greatest mean is best, and not the least.
    pub is_maximum: bool,
    /// The difference between means that is too small to matter. Without one, it is 2% of the leading mean.
    pub tolerance: Option<f64>,
    /// The probability with which the choice must be right.
    pub confidence: f64,
    /// What the best point must meet.
    pub constraints: Vec<Constraint>,
    /// The number of replications at which to give up.
    pub max_replications: u64,
}

/// A limit on the mean of a measure.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constraint {
    /// The name of the measure.
    pub measure: String,
    /// Whether the mean must lie above the limit, and not below.
    pub is_lower_limit: bool,
    /// Whether a mean that is exactly at the limit fails.
    pub is_strict: bool,
    /// The limit.
    pub limit: f64,
    /// How near the limit a mean may be judged either way. Without one, it is 2% of the limit.
    pub tolerance: Option<f64>,
}

impl fmt::Display for Constraint {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (side, equal) = (if self.is_lower_limit { ">" } else { "<" }, if self.is_strict { "" } else { "=" });
        write!(f, "{} {side}{equal} {}", self.measure, Value::Number(self.limit))
    }
}

impl Goal {
    /// The most points among which a goal can choose, as it compares every pair.
    #[doc(hidden)]
    pub const MAX_POINTS: usize = 2000;

    /// `known` checks the name of a measure, and `most` reads `max_replications`.
    pub(super) fn read(
        item: &Item,
        known: impl Fn(&str) -> Result<String>,
        most: impl FnOnce(Table) -> u64,
    ) -> Result<Goal> {
        let table = item.table()?.allow("[goal]", &KEYS);
        let aims: Vec<Item> = table.items().filter(|item| KEYS[..4].contains(&item.key)).collect();
        let [aim] = &aims[..] else {
            let error = Diagnostic::error("[goal] needs either `minimise` or `maximise`");
            return Err(error.with_help("it names a measure, as in minimise = \"cost\""));
        };
        let confidence = |item: &Item| match item.number()? {
            confidence if confidence > 0.5 && confidence < 1.0 => Ok(confidence),
            _ => Err(item.must_be("between 0.5 and 1, such as 0.95")),
        };
        let constraint = |item: &Item| Constraint::read(item, &known).map_err(|error| error.at(&item.place()));
        let constraints = table.item("constraints").iter().flat_map(Item::one_or_more).collect::<Vec<_>>();
        Ok(Goal {
            constraints: constraints.iter().filter_map(|item| table.reader.keep(constraint(item))).collect(),
            tolerance: table.get("tolerance", Item::width),
            confidence: table.get("confidence", confidence).unwrap_or(0.95),
            max_replications: most(table),
            is_maximum: aim.key.starts_with("max"),
            measure: known(aim.text()?).map_err(|error| error.at(&aim.place()))?,
        })
    }
}

impl Constraint {
    fn read(item: &Item, known: impl Fn(&str) -> Result<String>) -> Result<Constraint> {
        let table = item.table().ok().map(|table| table.allow("a constraint", &["that", "tolerance"]));
        let text = table.and_then(|table| table.item("that")).unwrap_or_else(|| item.clone()).text().unwrap_or("");
        let misshapen = || {
            let error = Diagnostic::error("a constraint compares a measure with a number, as in \"wait <= 20\"");
            error.with_help("with a tolerance, it is { that = \"wait <= 20\", tolerance = 0.5 }")
        };
        let (measure, rest) = text.split_at(text.find(['<', '>']).ok_or_else(misshapen)?);
        let limit = rest[1..].strip_prefix('=').unwrap_or(&rest[1..]).trim();
        let limit = limit.parse().ok().or_else(|| crate::parse_time(limit).ok());
        Ok(Constraint {
            limit: limit.filter(|limit: &f64| limit.is_finite()).ok_or_else(misshapen)?,
            measure: known(measure.trim())?,
            is_lower_limit: rest.starts_with('>'),
            is_strict: !rest[1..].starts_with('='),
            tolerance: table.and_then(|table| table.get("tolerance", Item::width)),
        })
    }
}
