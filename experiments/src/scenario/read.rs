//! From TOML to a [`Scenario`].

use std::sync::Arc;

use evtick_runtime::{Diagnostic, Engine, Limits, Name, Resolution, Result, Settings, Source, Value};
use evtick_xml::Files;
use toml::de::DeTable;

use super::keys::KEYS;
use super::table::{Item, Reader, Table};
use super::{Environment, Expectation, Scenario, design};
use crate::setup::Origins;

pub(super) fn read(files: &Files, name: &str) -> Result<Scenario, Vec<Diagnostic>> {
    let source = files.text(name).map_err(|error| vec![error])?;
    // A carriage return alone ends a line in old Mac files. The swap keeps every place.
    let text = if source.text().contains('\n') { source.text().to_owned() } else { source.text().replace('\r', "\n") };
    let document = DeTable::parse(&text).map_err(|error| vec![syntax_error(&source, &error)])?;
    let reader = Reader { source, errors: Default::default() };
    let scenario = scenario(files, Table { reader: &reader, entries: document.get_ref() }.allow("a scenario", KEYS));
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
    let mut arguments = top.entries("set", |item| Ok((Name::new(item.key), item.value()?)));
    arguments.extend(switches(files, top));
    let parameters = ["set", "sweep"].into_iter().filter_map(|key| top.item(key)?.table().ok()).flat_map(Table::items);
    let parameters: Vec<Item> = parameters.collect();
    let (inputs, mut warnings) = super::inputs::read(files, top);
    warnings.extend(parameters.iter().flat_map(Item::one_or_more).filter_map(number_as_text));
    let mut scenario = Scenario {
        files: files.clone(),
        name: source.name().to_owned(),
        model: top.require("model", &source.place(0..0), resolve).unwrap_or_default(),
        until,
        warmup: warmup.unwrap_or(0.0),
        settings,
        force_quickjs: false,
        allows_unhandled_errors: top.get("allow_unhandled_errors", Item::flag).unwrap_or(false),
        replications: 1,
        inputs,
        arguments,
        sweep: Vec::new(),
        baseline: Vec::new(),
        measures: Vec::new(),
        series: Vec::new(),
        precision: None,
        goal: None,
        expectations: tables(top, "expect", |item| Expectation::read(item, until)),
        environment: tables(top, "environment", Environment::read),
        warnings,
        snapshot: None,
        origins: Origins {
            model: top.item("model").map(|item| item.place()),
            arguments: parameters.into_iter().map(|item| (Name::new(item.key), item.key_place)).collect(),
        },
    };
    design::read(top, &mut scenario);
    top.reader
        .keep(scenario.require_bounded().map_err(|error| error.at(&top.item("sweep").map(|item| item.key_place))));
    scenario
}

/// How charts are to be read. These travel to the loader as reserved arguments of the root.
fn switches(files: &Files, top: Table) -> Vec<(Name, Value)> {
    let text = |item: &Item| match item.key {
        "host" => files.resolve(top.reader.source.name(), item.text()?),
        _ => item.text().map(str::to_owned),
    };
    let switch = |key| {
        let texts: Vec<String> = top.get(key, |item| item.one_or_more().iter().map(text).collect())?;
        Some((Name::new(&format!("ev:{key}")), Value::list(texts)))
    };
    ["outputs", "host", "assume"].into_iter().filter_map(switch).collect()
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
