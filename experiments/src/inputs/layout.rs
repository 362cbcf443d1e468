//! Which column of a table, or key of a JSON object, is the time, the port and the value.

use evtick_runtime::{Diagnostic, Keys, Name, Object, Result, Value, closest};
use evtick_xml::table::{TableOptions, Unit, fold, list};

/// What the times may be called where nothing is called `time`, the likeliest first.
const OTHER_TIME_NAMES: [&str; 3] = ["timestamp", "datetime", "date"];

/// The positions of the columns.
pub(super) struct Layout {
    pub(super) names: Vec<String>,
    pub(super) time: Option<usize>,
    pub(super) date: Option<usize>,
    pub(super) port: Option<usize>,
    value: Option<usize>,
    /// The keys of the value, if the other columns are its fields.
    fields: Option<Keys>,
    others: Vec<usize>,
}

/// A heading's name, and what follows it in `Time (ms)`, `time [UTC]` or `time_ms`.
fn split_heading(heading: &str) -> (&str, &str) {
    let bracketed = heading.strip_suffix([')', ']', '）']).and_then(|rest| rest.rsplit_once(['(', '[', '（']));
    let suffixed = || heading.rsplit_once(['_', '/', ' ']).filter(|(_, unit)| Unit::parse(unit).is_ok());
    bracketed.or_else(suffixed).map_or((heading, ""), |(name, unit)| (name, unit.trim()))
}

/// The columns that are called `wanted`, with or without a unit.
fn called(names: &[String], wanted: &str) -> Vec<usize> {
    let folded = fold(wanted);
    let fits = |name: &str| !folded.is_empty() && fold(name) == folded;
    let positions = |fits: &dyn Fn(&str) -> bool| (0..names.len()).filter(|&at| fits(&names[at])).collect::<Vec<_>>();
    match positions(&|name| name == wanted || fits(name)) {
        exact if exact.is_empty() => positions(&|name| fits(split_heading(name).0)),
        exact => exact,
    }
}

/// The columns that may be the times.
pub(super) fn time_columns(names: &[String], options: &TableOptions) -> Vec<usize> {
    if let Some(name) = &options.time_column {
        return called(names, name);
    }
    let with_unit = (0..names.len()).filter(|&at| fold(split_heading(&names[at]).0) == "time").collect();
    let others = options.date_column.as_deref().into_iter().chain(OTHER_TIME_NAMES).map(|name| called(names, name));
    std::iter::once(with_unit).chain(others).find(|found: &Vec<usize>| !found.is_empty()).unwrap_or_default()
}

/// The options for the columns that a header needs and lacks, with the names that were looked for.
pub(super) fn missing<'a>(names: &[String], options: &'a TableOptions) -> Vec<(&'static str, &'a str)> {
    let port = options.port_column.as_deref().unwrap_or("port");
    let lacks_time = time_columns(names, options).is_empty();
    let lacks_port = options.port.is_none() && called(names, port).is_empty();
    let time = lacks_time.then(|| ("time_column", options.time_column.as_deref().unwrap_or("time")));
    time.into_iter().chain(lacks_port.then_some(("port_column", port))).collect()
}

impl Layout {
    /// `kind` is the word for a column.
    pub(super) fn new(names: Vec<String>, options: &TableOptions, kind: &str) -> Result<Layout> {
        let only = |found: Vec<usize>| match found[..] {
            [_, second, ..] if kind == "key" => {
                Err(Diagnostic::error(format!("the key `{}` is given twice", names[second])))
            }
            [_, second, ..] => Err(Diagnostic::error(format!("there are two columns `{}`", names[second]))),
            _ => Ok(found.first().copied()),
        };
        let find = |given: &Option<String>, usual: &str| only(called(&names, given.as_deref().unwrap_or(usual)));
        let time = only(time_columns(&names, options))?;
        let date = find(&options.date_column, "date")?.filter(|&date| Some(date) != time);
        let port = if options.port.is_some() { None } else { find(&options.port_column, "port")? };
        let is_free = |column: &usize| ![time, date, port].contains(&Some(*column));
        let value = find(&options.value_column, "value")?;
        let value = value.filter(|value| !options.fields && (options.value_column.is_some() || is_free(value)));
        let others: Vec<usize> =
            (0..names.len()).filter(|at| is_free(at) && Some(*at) != value && !names[*at].is_empty()).collect();
        let other_names = || others.iter().map(|&column| names[column].as_str());
        if options.fields {
            let mut seen = rustc_hash::FxHashSet::default();
            if let Some(twice) = other_names().find(|name| !seen.insert(*name)) {
                return Err(Diagnostic::error(format!("there are two {kind}s `{twice}`")));
            }
        } else if let Some(name) =
            other_names().find(|name| value.is_none() && options.value_column.is_none() && is_like_value(name))
        {
            let help = format!("did you mean `value`? Rename it, or give {}", options.spell("value_column", name));
            return Err(Diagnostic::error(format!("the {kind} `{name}` would not be read")).with_help(help));
        }
        let fields = options.fields.then(|| Keys::new(other_names()));
        Ok(Layout { names, time, date, port, value, fields, others })
    }

    /// Fails if an option names a column that is not there.
    pub(super) fn require_named(&self, options: &TableOptions) -> Result<()> {
        let mut given = [&options.date_column, &options.value_column].into_iter().flatten();
        given.find(|name| called(&self.names, name).is_empty()).map_or(Ok(()), |name| {
            Err(Diagnostic::error(format!("the header has no column `{name}`")).suggest(name, &self.names))
        })
    }

    /// The unit in the heading of the times. It is an error if what stands in its place is no unit.
    pub(super) fn unit(&self) -> Result<Option<Unit>> {
        let word = self.time.map_or("", |time| split_heading(&self.names[time]).1);
        Some(word).filter(|word| !word.is_empty()).map(Unit::parse).transpose()
    }

    /// The columns that go into the value.
    pub(super) fn value_columns(&self) -> &[usize] {
        if self.fields.is_some() { &self.others } else { self.value.as_slice() }
    }

    pub(super) fn value(&self, mut read: impl FnMut(usize) -> Result<Value>) -> Result<Value> {
        match &self.fields {
            Some(keys) => {
                let values = self.others.iter().map(|&column| read(column)).collect::<Result<Vec<_>>>()?;
                Ok(Value::Object(Object::new(keys.clone(), values)))
            }
            None => self.value.map_or(Ok(Value::Null), read),
        }
    }

    /// The columns that are left out and might be missed: any if there is no value, and those that bear on the time.
    ///
    /// `sample` gives a cell of a column that is not empty.
    pub(super) fn unread<S: AsRef<str>>(&self, has_dates: bool, sample: impl Fn(usize) -> Option<S>) -> Vec<&str> {
        let is_missed = |column: usize, cell: &str| match fold(&self.names[column]).as_str() {
            "date" | "day" => self.value.is_none() || !has_dates,
            "zone" | "timezone" | "tz" if has_dates => true,
            "unit" | "units" | "timeunit" if Unit::parse(cell).is_ok() => true,
            _ => self.value.is_none() || Some(column) == self.date,
        };
        let others = self.others.iter().copied().filter(|_| self.fields.is_none());
        let columns = self.date.filter(|_| !has_dates).into_iter().chain(others);
        let missed = columns.filter(|&column| sample(column).is_some_and(|cell| is_missed(column, cell.as_ref())));
        missed.map(|column| self.names[column].as_str()).collect()
    }
}

fn is_like_value(name: &str) -> bool {
    const VALUE_WORDS: [&str; 8] = ["val", "data", "payload", "message", "msg", "content", "body", "argument"];
    let name = name.to_lowercase();
    VALUE_WORDS.contains(&name.as_str()) || name.starts_with("value") || closest(&name, ["value"]).is_some()
}

/// The warning about columns that are left out, if there are any.
pub(super) fn unread_warning(names: &[&str], options: &TableOptions, kind: &str) -> Option<Diagnostic> {
    let message = match names {
        [] => return None,
        [name] => format!("the {kind} `{name}` is not read"),
        _ => format!("the {kind}s {} are not read", list(names)),
    };
    let has = |words: &[&str]| names.iter().any(|name| words.contains(&fold(name).as_str()));
    let mut help = format!("{} makes the other {kind}s the fields of the value", options.spell("fields", ""));
    if has(&["unit", "units", "timeunit"]) {
        help += "; a unit of time goes in the heading, as `time (min)`, or after each time";
    }
    if has(&["date"]) {
        help = "a date goes with a time of day, such as 08:30:00, and these times are counted from 0".to_owned();
    }
    Some(Diagnostic::warning("unread-columns", message).with_help(help))
}

/// The port of a row, from its cell unless `options` give one for all.
pub(super) fn port_name(cell: &str, options: &TableOptions) -> Result<Name> {
    match options.port.as_deref().unwrap_or(cell).trim() {
        "" => Err(Diagnostic::error("this input has no port")),
        port => Ok(Name::new(port)),
    }
}
