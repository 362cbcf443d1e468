//! Events that wait, with the errors and places that they carry.

use evtick_runtime::{Diagnostic, Place, Result, StateReader, StateWriter, Text};
use evtick_script::Data;

use super::numbering::Numbering;
use super::states::{read_timed, write_timed};
use crate::Chart;
use crate::run::event::{Event, EventName, Kind};

/// Files hold their positions.
const KINDS: [Kind; 3] = [Kind::External, Kind::Internal, Kind::Platform];

pub(super) fn write(writer: &mut StateWriter, chart: &Chart, event: &Event, numbering: &Numbering) {
    let timed = if let EventName::After(transition) = event.name { Some(transition) } else { None };
    writer.optional(timed, |writer, transition| write_timed(writer, chart, transition));
    writer.text(event.name());
    writer.count(KINDS.iter().take_while(|&&kind| kind != event.kind).count());
    writer.flag(matches!(event.data, Data::Xml(_)));
    let data = (event.data != Data::Undefined).then(|| event.data.clone().into_value());
    writer.optional(data.as_ref(), StateWriter::value);
    writer.optional(event.send_id.as_deref(), StateWriter::text);
    writer.optional(event.origin, |writer, session| numbering.write(writer, session));
    // If numbers are hidden, so is this id.
    writer.optional(event.invoke_id.as_deref(), |writer, id| numbering.write_id(writer, id, true));
    writer.optional(event.failure.as_ref(), |writer, failure| {
        writer.text(failure.message());
        writer.optional(failure.help(), StateWriter::text);
        writer.optional(failure.place(), write_place);
    });
    writer.flag(event.must_be_handled);
    writer.flag(event.is_output);
}

pub(super) fn read(reader: &mut StateReader, chart: &Chart) -> Result<Event> {
    let (timed, name) = (reader.optional(|reader| read_timed(reader, chart))?, read_text(reader)?);
    let kind = KINDS[reader.position(KINDS.len())?];
    let data = match (reader.flag()?, reader.optional(StateReader::value)?) {
        (true, Some(markup)) => Data::from_content(markup.as_str().unwrap_or_default()),
        (_, data) => data.map_or(Data::Undefined, Data::Value),
    };
    let mut event = Event::new(timed.map_or(EventName::Computed(name), EventName::After), kind, data);
    event.send_id = reader.optional(read_text)?;
    event.origin = reader.optional(StateReader::integer)?;
    event.invoke_id = reader.optional(read_text)?;
    event.failure = reader.optional(|reader| {
        let failure = Diagnostic::error(reader.text()?);
        let failure = reader.optional(StateReader::text)?.into_iter().fold(failure, Diagnostic::with_help);
        Ok(failure.at(reader.optional(|reader| read_place(reader, chart))?.as_ref()))
    })?;
    (event.must_be_handled, event.is_output) = (reader.flag()?, reader.flag()?);
    Ok(event)
}

pub(super) fn read_text(reader: &mut StateReader) -> Result<Text> {
    reader.text().map(Text::from)
}

pub(super) fn write_place(writer: &mut StateWriter, place: &Place) {
    writer.text(place.source().name());
    writer.count(place.bytes().start);
    writer.count(place.bytes().end);
}

/// A place in a text that is no file of the model, as markup that was invoked is not, becomes that of the chart.
pub(super) fn read_place(reader: &mut StateReader, chart: &Chart) -> Result<Place> {
    let (name, bytes) = (reader.text()?, reader.integer()?..reader.integer()?);
    let (own, files) = (chart.place().source(), &chart.environment.files);
    if own.name() == name {
        return Ok(own.place(bytes));
    }
    let source = files.has(name).then(|| files.text(name).ok()).flatten();
    Ok(source.map_or_else(|| chart.place().clone(), |source| source.place(bytes)))
}
