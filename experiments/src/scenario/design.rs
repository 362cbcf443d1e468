//! The keys that design an experiment: its sweep, baseline, measures, precision and goal.

use evtick_runtime::{Diagnostic, Name, Result, Value};

use super::table::{Item, Table};
use super::{Goal, Measure, Precision, Scenario, Series, range};

/// Fewer replications than this give a deviation too rough to stop on,
const FIRST_FOR_PRECISION: u64 = 10;
/// or to base all of a goal's comparisons on.
const FIRST_FOR_GOAL: u64 = 20;
const DEFAULT_MAX_REPLICATIONS: u64 = 1000;

/// Reads them into `scenario`, which must have its arguments.
pub(super) fn read(top: Table, scenario: &mut Scenario) {
    top.entries("measures", |item| match item.table() {
        Ok(_) => Series::read(item).map(|series| scenario.series.push(series)),
        Err(_) => item.formula().map(|formula| scenario.measures.push(Measure { name: item.key.to_owned(), formula })),
    });
    let replications = top.get("replications", |item| item.whole(1, Scenario::MAX_RUNS));
    let least = replications.unwrap_or(2).max(2);
    let most = |table: Table| {
        let given = table.get("max_replications", |item| item.whole(least, Scenario::MAX_RUNS));
        given.unwrap_or(DEFAULT_MAX_REPLICATIONS.max(least))
    };
    scenario.precision = top.get("precision", |item| precision(item, scenario, most));
    scenario.goal = top.get("goal", |item| Goal::read(item, |name| measure(name, scenario), most));
    let for_precision = scenario.precision.as_ref().map(|asked| asked.max_replications.min(FIRST_FOR_PRECISION));
    let for_goal = scenario.goal.as_ref().map(|goal| goal.max_replications.min(FIRST_FOR_GOAL));
    scenario.replications = replications.or(for_goal).or(for_precision).unwrap_or(1);
    scenario.sweep = top.entries("sweep", |item| swept(item, &scenario.arguments));
    scenario.baseline = top.entries("baseline", |item| baseline(item, &scenario.sweep));
}

fn swept(item: &Item, arguments: &[(Name, Value)]) -> Result<(Name, Vec<Value>)> {
    if arguments.iter().any(|argument| argument.0 == item.key) {
        return Err(Diagnostic::error(format!("`{}` is in both [set] and [sweep]", item.key)).at(&item.key_place));
    }
    let values = match item.table() {
        // TOML reads `lock.capacity = [1, 2]` as a table, too.
        Ok(table)
            if let Some(inner) =
                table.items().find(|inner| inner.list().is_ok() && !range::KEYS.contains(&inner.key)) =>
        {
            let (part, name) = (item.key, inner.key);
            let error =
                Diagnostic::error(format!("`{part}.{name}` is not a parameter of the root")).at(&item.key_place);
            return Err(error.with_help(format!(
                "give the root <param name=\"{name}\" value=\"…\"/>, give `{part}` <with name=\"{name}\" value=\"{name}\"/>, \
                 and sweep `{name}`"
            )));
        }
        Ok(_) => range::values(item, Scenario::MAX_RUNS)?,
        Err(_) => item.list()?.iter().map(Item::value).collect::<Result<_>>()?,
    };
    if values.is_empty() { Err(item.must_be("a list with at least one value")) } else { Ok((item.key.into(), values)) }
}

fn baseline(item: &Item, sweep: &[(Name, Vec<Value>)]) -> Result<(Name, Value)> {
    let Some((name, values)) = sweep.iter().find(|swept| swept.0 == item.key) else {
        let error = Diagnostic::error(format!("`{}` is not in [sweep]", item.key)).at(&item.key_place);
        let error = error.with_help("a baseline is a point of the sweep");
        return Err(error.suggest(item.key, sweep.iter().map(|swept| swept.0)));
    };
    let mut meanings = [item.value()?].into_iter().chain(item.time().map(Value::Number));
    let missing = || item.must_be(&format!("one of its values in [sweep]: {}", Value::list(values.clone()).brief()));
    meanings.find(|value| values.contains(value)).map(|value| (*name, value)).ok_or_else(missing)
}

/// The name, if it is that of a measure with one value for a run.
fn measure(name: &str, scenario: &Scenario) -> Result<String> {
    let names = || scenario.measures.iter().map(|measure| &measure.name);
    if scenario.series.iter().any(|series| series.name == name) {
        let error = Diagnostic::error(format!("`{name}` is cut by key or by time, so it has many values"));
        return Err(error.with_help("name a measure of the whole run"));
    }
    let unknown = || Diagnostic::error(format!("there is no measure `{name}`")).suggest(name, names());
    names().find(|known| *known == name).cloned().ok_or_else(unknown)
}

fn precision(item: &Item, scenario: &Scenario, most: impl FnOnce(Table) -> u64) -> Result<Precision> {
    let table = item.table()?.allow("[precision]", &["measures", "absolute", "relative", "max_replications"]);
    if table.item("absolute").or(table.item("relative")).is_none() {
        return Err(Diagnostic::error("[precision] needs `absolute` or `relative`")
            .with_help("`relative = 0.05` asks for intervals within 5% of their means"));
    } else if scenario.measures.is_empty() && !scenario.series.is_empty() {
        return Err(Diagnostic::error("[precision] needs a measure that is not cut by key or by time"));
    }
    let known = |item: &Item| measure(item.text()?, scenario);
    let chosen = table.get("measures", |item| item.one_or_more().iter().map(known).collect());
    Ok(Precision {
        measures: chosen.unwrap_or_else(|| scenario.measures.iter().map(|measure| measure.name.clone()).collect()),
        absolute: table.get("absolute", Item::width),
        relative: table.get("relative", Item::width),
        max_replications: most(table),
    })
}
