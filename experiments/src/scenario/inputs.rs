//! A scenario's `inputs` and `[[input]]`.

use evtick_runtime::Diagnostic;
use evtick_xml::Files;
use evtick_xml::table::Wording;

use super::table::{Item, Table};
use crate::{InputReader, TableOptions, TimedInput};

/// The rows of the input files, then the `[[input]]` tables; and the warnings about the files.
pub(super) fn read(files: &Files, top: Table) -> (Vec<TimedInput>, Vec<Diagnostic>) {
    let (mut reader, entries) = (InputReader::default(), top.item("inputs"));
    for (name, options) in entries.iter().flat_map(Item::one_or_more).filter_map(|entry| file(files, &entry)) {
        reader.read(files, &name, &options);
    }
    let place = entries.map(|entries| entries.place());
    let read =
        reader.finish().map_err(|errors| errors.into_iter().for_each(|error| top.reader.report(error.at(&place))));
    let (mut messages, warnings) = read.map(|read| (read.messages, read.warnings)).unwrap_or_default();
    messages.extend(top.item("input").iter().flat_map(Item::one_or_more).filter_map(|item| message(&item)));
    (messages, warnings)
}

/// The name of a file of inputs, and how it is to be read.
fn file(files: &Files, entry: &Item) -> Option<(String, TableOptions)> {
    let (reader, mut options) = (entry.reader, TableOptions::default());
    options.wording = Wording::Scenario;
    let reference = match entry.table() {
        Ok(table) if table.item("at").is_none() => {
            let table = table.allow("a file of inputs", &[&["file"][..], &TableOptions::KEYS].concat());
            for key in TableOptions::KEYS {
                table.get(key, |option| options.set(key, &option.word()?));
            }
            table.require("file", &entry.place(), Item::text)?
        }
        _ => reader.keep(
            entry.text().map_err(|error| error.with_help("it names a file; one message is an [[input]] table")),
        )?,
    };
    let name = files.resolve(reader.source.name(), reference).map_err(|error| error.at(&entry.place()));
    Some((reader.keep(name)?, options))
}

fn message(item: &Item) -> Option<TimedInput> {
    let table = item.table().map_err(|error| error.with_help("a file of inputs is named by `inputs`"));
    let table = item.reader.keep(table)?.allow("[[input]]", &["at", "port", "value"]);
    let (at, port) = (table.require("at", &item.place(), Item::time), table.require("port", &item.place(), Item::text));
    let value = table.get("value", Item::value).unwrap_or_default();
    Some(TimedInput::new(at?, port?, value).at(table.item("port")?.place()))
}
