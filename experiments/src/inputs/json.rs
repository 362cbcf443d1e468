//! Inputs as JSON Lines. Objects that are spread over lines or gathered in a list are read too.

use std::fmt;
use std::rc::Rc;
use std::sync::Arc;

use evtick_runtime::{Diagnostic, Name, Place, Result, Source, Value};
use evtick_xml::table::{
    Doubts, MOST_ERRORS, Moment, Notation, TableOptions, TimeColumn, is_comment, require_time, unreadable_json,
};
use rustc_hash::FxHashSet;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};

use super::found::{Found, Message};
use super::layout::{Layout, port_name, unread_warning};

/// An object's fields, with any that are repeated.
pub(super) struct Fields(Vec<(String, Value)>);

impl<'de> Deserialize<'de> for Fields {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Fields, D::Error> {
        deserializer.deserialize_map(Fields(Vec::new()))
    }
}

impl<'de> Visitor<'de> for Fields {
    type Value = Fields;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object with `time`, `port` and `value`")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> Result<Fields, A::Error> {
        while let Some(field) = map.next_entry()? {
            self.0.push(field);
        }
        Ok(self)
    }
}

/// An object, and what its keys mean.
pub(super) struct Entry {
    layout: Rc<Layout>,
    values: Vec<Value>,
}

impl Entry {
    /// `earlier` lends its layout if it has the same keys.
    pub(super) fn new(fields: Fields, earlier: Option<&Entry>, options: &TableOptions) -> Result<Entry> {
        let (keys, values): (Vec<String>, _) = fields.0.into_iter().unzip();
        let layout = match earlier.filter(|earlier| earlier.layout.names == keys) {
            Some(earlier) => Rc::clone(&earlier.layout),
            None => Rc::new(Layout::new(keys, options, "key")?),
        };
        Ok(Entry { layout, values })
    }

    fn get(&self, key: Option<usize>) -> &Value {
        key.map_or(&Value::Null, |key| &self.values[key])
    }

    fn text(&self, key: Option<usize>) -> Option<String> {
        key.map(|key| self.values[key].as_str().map_or_else(|| self.values[key].to_string(), str::to_owned))
    }

    /// `None` if it has no time.
    pub(super) fn moment(&self, times: &TimeColumn, notation: &Notation) -> Result<Option<Moment>> {
        let unit = if times.has_dates() { None } else { self.layout.unit()? };
        match self.get(self.layout.time) {
            Value::Null => Ok(None),
            Value::Number(seconds) if unit.is_none() && !times.has_dates() => {
                require_time(*seconds).map(|seconds| Some(Moment::Seconds(seconds)))
            }
            Value::Number(_) | Value::Text(_) => {
                let (time, date) = (self.text(self.layout.time).unwrap_or_default(), self.text(self.layout.date));
                times.in_unit(unit).read(&time, date.as_deref(), notation).map(Some)
            }
            other => Err(Diagnostic::error(format!("{} is not a time", other.brief()))),
        }
    }

    pub(super) fn port(&self, options: &TableOptions) -> Result<Name> {
        match self.get(self.layout.port) {
            Value::Null => port_name("", options).map_err(|error| {
                let (key, port) = (options.spell("port_column", "KEY"), options.spell("port", "PORT"));
                error.with_help(format!("give it the key `port`, name another with {key}, or give {port}"))
            }),
            Value::Text(text) => port_name(text, options),
            other => Err(Diagnostic::error(format!("{} is not the name of a port", other.brief()))),
        }
    }

    pub(super) fn value(&self) -> Result<Value> {
        self.layout.value(|key| Ok(self.values[key].clone()))
    }

    pub(super) fn unread(&self, has_dates: bool) -> Vec<&str> {
        self.layout.unread(has_dates, |key| {
            (self.values[key] != Value::Null).then(|| self.values[key].as_str().unwrap_or_default())
        })
    }
}

pub(super) fn read(source: &Arc<Source>, options: &TableOptions, found: &mut Found) {
    let entries = entries(source, options);
    let valid = || entries.iter().filter_map(|(entry, place)| Some((entry.as_ref().ok()?, place)));
    let (mut times, mut notation) = (TimeColumn::new(options, None), Notation::new(b','));
    for (entry, _) in valid() {
        if let Some(time) = entry.get(entry.layout.time).as_str() {
            times.learn(time, entry.text(entry.layout.date).as_deref(), &mut notation);
        }
    }
    let (mut doubts, first) = (Doubts::default(), found.len());
    for (entry, place) in &entries {
        let message = entry.as_ref().map_err(Diagnostic::clone).and_then(|entry| {
            let help =
                || format!("give it the key `time`, or name another with {}", options.spell("time_column", "KEY"));
            let moment = entry.moment(&times, &notation)?;
            let moment = moment.ok_or_else(|| Diagnostic::error("this input has no time").with_help(help()))?;
            doubts.scan_json(&source.text()[place.bytes()], |_| place.clone());
            Ok(Message { moment, port: entry.port(options)?, value: entry.value()? })
        });
        if !found.add(message, place.clone(), times.has_dates()) {
            return;
        }
    }
    let (mut unread, mut seen, mut place) = (Vec::new(), FxHashSet::default(), None);
    for (entry, at) in valid() {
        unread.extend(entry.unread(times.has_dates()).into_iter().filter(|key| seen.insert(*key)));
        place = place.or((!unread.is_empty()).then_some(at));
    }
    let is_bare =
        |entry: &Entry| entry.get(entry.layout.time).as_number().is_some() && matches!(entry.layout.unit(), Ok(None));
    let numbers = times.doubt(found.seconds(first)).filter(|_| valid().all(|(entry, _)| is_bare(entry)));
    found.warnings.extend(numbers.map(|warning| warning.at(&entries[0].1)));
    found.warnings.extend(unread_warning(&unread, options, "key").map(|warning| warning.at(place)));
    found.warnings.extend(doubts.into_warnings());
}

fn entries(source: &Arc<Source>, options: &TableOptions) -> Vec<(Result<Entry>, Place)> {
    let (mut entries, mut errors) = (Vec::<(Result<Entry>, Place)>::new(), 0);
    let (mut rest, mut open_list) = (source.text(), None);
    while errors < MOST_ERRORS {
        rest = rest.trim_start_matches(|c: char| c.is_whitespace() || matches!(c, ',' | '\u{feff}' | '\u{1a}'));
        let start = source.text().len() - rest.len();
        let line_length = || rest.find(['\n', '\r']).unwrap_or(rest.len());
        let (fields, length) = match rest.chars().next() {
            None => break,
            Some('[') if open_list.is_none() => {
                open_list = Some(source.place(start..start + 1));
                (None, 1)
            }
            Some(']') if open_list.take().is_some() => (None, 1),
            Some(_) if is_comment(rest) => (None, line_length()),
            Some(_) => {
                let mut stream = serde_json::Deserializer::from_str(rest).into_iter::<Fields>();
                match stream.next() {
                    Some(Ok(fields)) => (Some(Ok(fields)), stream.byte_offset()),
                    Some(Err(error)) => (Some(Err(unreadable_json(&error))), line_length()),
                    None => break,
                }
            }
        };
        if let Some(fields) = fields {
            let earlier = entries.last().and_then(|(entry, _)| entry.as_ref().ok());
            let entry = fields.and_then(|fields| Entry::new(fields, earlier, options));
            errors += usize::from(entry.is_err());
            entries.push((entry, source.place(start..start + length)));
        }
        rest = &rest[length..];
    }
    entries.extend(open_list.map(|place| (Err(Diagnostic::error("this list is not closed")), place)));
    entries
}
