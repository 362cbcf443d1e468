//! From TOML to a [`Scenario`].

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Engine, Limits, Name, Resolution, Result, Settings, Source, Value};
use evtick_xml::Files;
use toml::de::DeTable;

use super::table::{Item, Reader, Table};
use super::{Expectation, Measure, Precision, Scenario};
use crate::setup::Origins;

pub(super) const KEYS: [&str; 15] = [
    "model",
    "until",
    "warmup",
    "seed",
    "replications",
    "inputs",
    "resolution",
    "engine",
    "limits",
    "input",
    "set",
    "sweep",
    "measures",
    "precision",
    "expect",
];

/// Fewer replications than this give a deviation too rough to stop on.
const FIRST_REPLICATIONS: u64 = 10;
const DEFAULT_MAX_REPLICATIONS: u64 = 1000;

pub(super) fn read(files: &Files, name: &str) -> Result<Scenario, Vec<Diagnostic>> {
    let source = files.text(name).map_err(|error| vec![error])?;
    // A carriage return alone ends a line in old Mac files. The swap keeps every place.
    let text = if source.text().contains('\n') { source.text().to_owned() } else { source.text().replace('\r', "\n") };
    let document = DeTable::parse(&text).map_err(|error| vec![syntax_error(&source, &error)])?;
    let reader = Reader { source, errors: Default::default() };
    let scenario = scenario(files, Table { reader: &reader, entries: document.get_ref() }.allow("a scenario", &KEYS));
    let errors = reader.errors.into_inner();
    if errors.is_empty() { Ok(scenario) } else { Err(errors) }
}

fn syntax_error(source: &Arc<Source>, error: &toml::de::Error) -> Diagnostic {
    let place = source.place(error.span().unwrap_or_default());
    let line = source.text().lines().nth(place.line() - 1).unwrap_or_default();
    let error = Diagnostic::error(format!("this is not valid TOML: {}", error.message())).at(&place);
    let value = line.split_once('=').map_or("", |(_, value)| value.trim());
    if line.contains(['“', '”', '‘', '’']) {
        error.with_help("use straight quotes, not typographic ones")
    } else if line.contains('\u{a0}') {
        error.with_help("this line has a no-break space; use an ordinary one")
    } else if value.starts_with('"') && value.contains('\\') {
        error.with_help("a backslash is an escape between double quotes; use single quotes or `/`")
    } else if value.contains(',') && value.replace(',', ".").parse::<f64>().is_ok() {
        error.with_help("a number has a decimal point, and no commas")
    } else if crate::parse_time(value).is_ok() && value.ends_with(char::is_alphabetic) {
        error.with_help(format!("a time with a unit is text: \"{value}\""))
    } else {
        error
    }
}

fn scenario(files: &Files, top: Table) -> Scenario {
    let source = &top.reader.source;
    let resolve = |item: &Item| match item.text()?.trim() {
        library if library.starts_with("lib:") => Ok(library.to_owned()),
        reference => files.resolve(source.name(), reference),
    };
    let settings = settings(top);
    let on_clock = |item: &Item| item.time().and_then(|seconds| settings.resolution.time(seconds).map(|_| seconds));
    let until = top.get("until", on_clock);
    let warmup = top.get("warmup", |item| match on_clock(item)? {
        warmup if warmup > 0.0 && until.is_some_and(|until| warmup >= until) => Err(item.must_be("less than `until`")),
        warmup => Ok(warmup),
    });
    let measures = entries(top, "measures", |item| Ok(Measure { name: item.key.to_owned(), formula: item.formula()? }));
    let replications = top.get("replications", |item| item.whole(1, Scenario::MAX_RUNS));
    let precision = top.get("precision", |item| precision(item, &measures, replications));
    let first = precision.as_ref().map_or(1, |precision| precision.max_replications.min(FIRST_REPLICATIONS));
    let arguments = entries(top, "set", |item| Ok((Name::new(item.key), item.value()?)));
    let parameters = ["set", "sweep"].into_iter().filter_map(|key| top.item(key)?.table().ok()).flat_map(Table::items);
    let parameters: Vec<Item> = parameters.collect();
    let (inputs, mut warnings) = super::inputs::read(files, top);
    warnings.extend(parameters.iter().flat_map(Item::one_or_more).filter_map(number_as_text));
    let scenario = Scenario {
        files: files.clone(),
        name: source.name().to_owned(),
        model: top.require("model", &source.place(0..0), resolve).unwrap_or_default(),
        until,
        warmup: warmup.unwrap_or(0.0),
        settings,
        force_quickjs: false,
        replications: replications.unwrap_or(first),
        inputs,
        sweep: entries(top, "sweep", |item| swept(item, &arguments)),
        arguments,
        measures,
        precision,
        expectations: tables(top, "expect", |item| Expectation::read(item, until)),
        warnings,
        origins: Origins {
            model: top.item("model").map(|item| item.place()),
            arguments: parameters.into_iter().map(|item| (Name::new(item.key), item.key_place)).collect(),
        },
    };
    top.reader
        .keep(scenario.require_bounded().map_err(|error| error.at(&top.item("sweep").map(|item| item.key_place))));
    scenario
}

/// What `read` makes of each entry of the table `key`.
fn entries<T>(top: Table, key: &str, read: impl Fn(&Item) -> Result<T>) -> Vec<T> {
    let items = top.get(key, Item::table).into_iter().flat_map(Table::items);
    items.filter_map(|item| top.reader.keep(read(&item).map_err(|error| error.at(&item.place())))).collect()
}

/// What `read` makes of each `[[key]]`.
fn tables<T>(top: Table, key: &str, read: impl Fn(&Item) -> Option<T>) -> Vec<T> {
    top.item(key).iter().flat_map(Item::one_or_more).filter_map(|item| read(&item)).collect()
}

fn settings(top: Table) -> Settings {
    let mut settings = Settings::default();
    settings.seed = top.get("seed", |item| item.whole(0, u64::MAX)).unwrap_or(0);
    settings.resolution = top.get("resolution", |item| Resolution::new(item.time()?)).unwrap_or_default();
    settings.engine = top.get("engine", engine).unwrap_or_default();
    settings.limits = top.get("limits", Item::table).map(limits).unwrap_or_default();
    settings
}

fn engine(item: &Item) -> Result<Engine> {
    match item.text()? {
        "flat" => Ok(Engine::Flat),
        "protocol" => Ok(Engine::Protocol),
        other => Err(Diagnostic::error(format!("there is no engine `{other}`")).suggest(other, ["flat", "protocol"])),
    }
}

fn limits(table: Table) -> Limits {
    table.allow("[limits]", &["cycles", "messages", "microsteps", "script_steps", "script_memory"]);
    let large = |key, default| table.get(key, |item| item.whole(1, u64::MAX)).unwrap_or(default);
    let small = |key, default| table.get(key, |item| item.whole(1, u32::MAX.into())).map_or(default, |n| n as u32);
    let mut limits = Limits::default();
    limits.cycles = small("cycles", limits.cycles);
    limits.messages = large("messages", limits.messages);
    limits.microsteps = small("microsteps", limits.microsteps);
    limits.script_steps = large("script_steps", limits.script_steps);
    limits.script_memory = large("script_memory", limits.script_memory);
    limits
}

fn number_as_text(item: Item) -> Option<Diagnostic> {
    let text = item.text().ok()?;
    let number =
        text.parse().ok().or_else(|| crate::parse_time(text).ok()).filter(|number: &f64| number.is_finite())?;
    let warning = Diagnostic::warning("number-as-text", format!("`{}` is given text, not a number", item.key));
    Some(warning.at(&item.place()).with_help(format!("for a number, write {} without quotes", Value::Number(number))))
}

fn swept(item: &Item, arguments: &[(Name, Value)]) -> Result<(Name, Vec<Value>)> {
    if arguments.iter().any(|argument| argument.0 == item.key) {
        return Err(Diagnostic::error(format!("`{}` is in both [set] and [sweep]", item.key)).at(&item.key_place));
    }
    match item.list()?.iter().map(Item::value).collect::<Result<Vec<_>>>()? {
        values if values.is_empty() => Err(item.must_be("a list with at least one value")),
        values => Ok((Name::new(item.key), values)),
    }
}

fn precision(item: &Item, measures: &[Measure], replications: Option<u64>) -> Result<Precision> {
    let table = item.table()?.allow("[precision]", &["measures", "absolute", "relative", "max_replications"]);
    if table.item("absolute").or(table.item("relative")).is_none() {
        return Err(Diagnostic::error("[precision] needs `absolute` or `relative`")
            .with_help("`relative = 0.05` asks for intervals within 5% of their means"));
    }
    let names = || measures.iter().map(|measure| measure.name.clone());
    let known = |item: &Item| match item.text()? {
        name if names().any(|known| known == name) => Ok(name.to_owned()),
        name => Err(Diagnostic::error(format!("there is no measure `{name}`")).suggest(name, names())),
    };
    let width = |item: &Item| item.number().ok().filter(|&width| width > 0.0).ok_or_else(|| item.must_be("above 0"));
    let least = replications.unwrap_or(2).max(2);
    let chosen = table.get("measures", |item| item.one_or_more().iter().map(known).collect());
    Ok(Precision {
        measures: chosen.unwrap_or_else(|| names().collect()),
        absolute: table.get("absolute", width),
        relative: table.get("relative", width),
        max_replications: (table.get("max_replications", |item| item.whole(least, Scenario::MAX_RUNS)))
            .unwrap_or(DEFAULT_MAX_REPLICATIONS.max(least)),
    })
}
