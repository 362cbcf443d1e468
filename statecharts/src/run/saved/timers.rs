//! The timers of all sessions, in the order in which they were set, which settles ties.

use evtick_runtime::{Diagnostic, Result, StateReader, StateWriter, Time};

use super::events::{self, read_place, write_place};
use super::numbering::Numbering;
use super::sessions::invoked;
use super::states::{read_timed, write_timed};
use crate::Chart;
use crate::run::event::{EventName, SessionId};
use crate::run::session::{Session, Shared};
use crate::run::timers::{Destination, Letter, Tag, Timer};

// What a timer is for. Files hold these numbers.
const SLEEP: u8 = 0;
const AFTER: u8 = 1;
const INTERNAL_SEND: u8 = 2;
const OUTPUT_SEND: u8 = 3;
const SESSION_SEND: u8 = 4;

fn session_of<'a>(id: SessionId, root: &'a Session, shared: &'a Shared) -> Option<&'a Session> {
    if id == 0 { Some(root) } else { invoked(shared, id) }
}

pub(super) fn write(writer: &mut StateWriter, root: &Session, shared: &Shared, numbering: &Numbering) {
    let sleep = Timer { session: 0, tag: Some(Tag::Sleep), letter: None };
    let mut timers = shared.extras.as_ref().map(|extras| extras.timers.in_order_set()).unwrap_or_default();
    timers.extend((shared.sleep != Time::NEVER).then_some((shared.sleep, false, &sleep)));
    writer.list(timers.into_iter(), |writer, (at, has_waited, timer)| {
        let session = session_of(timer.session, root, shared).unwrap_or(root);
        let chart = &*session.automaton.chart;
        numbering.write(writer, timer.session);
        writer.deadline(at);
        writer.flag(has_waited);
        // A chart whose time events never overlap lets its sleep stand for them.
        match (&timer.letter, &timer.tag, session.state.configuration.timed) {
            (Some(letter), ..) => write_letter(writer, chart, letter, numbering),
            (_, &Some(Tag::After(transition)), _) | (.., Some(transition)) => {
                writer.integer(AFTER);
                write_timed(writer, chart, transition);
            }
            _ => writer.integer(SLEEP),
        }
    });
}

fn write_letter(writer: &mut StateWriter, chart: &Chart, letter: &Letter, numbering: &Numbering) {
    match letter.destination {
        Destination::Internal => writer.integer(INTERNAL_SEND),
        Destination::Output => writer.integer(OUTPUT_SEND),
        Destination::Session(receiver) => {
            writer.integer(SESSION_SEND);
            numbering.write(writer, receiver);
        }
    }
    writer.optional(letter.place.as_ref(), write_place);
    events::write(writer, chart, &letter.event, numbering);
}

pub(super) fn read(reader: &mut StateReader, root: &Session, shared: &mut Shared) -> Result<()> {
    for _ in 0..reader.count()? {
        let (session, at, has_waited) = (reader.integer()?, reader.deadline()?, reader.flag()?);
        let owner = session_of(session, root, shared).ok_or_else(|| Diagnostic::error("a timer has no session"))?;
        let (chart, sleeps_alone) = (&*owner.automaton.chart, owner.automaton.sleeps_alone);
        let (tag, letter) = match reader.integer()? {
            SLEEP => (Some(Tag::Sleep), None),
            AFTER => {
                let transition = read_timed(reader, chart)?;
                (Some(if chart.has_lone_timer { Tag::Sleep } else { Tag::After(transition) }), None)
            }
            purpose => {
                let letter = read_letter(reader, chart, purpose)?;
                (letter.event.send_id.clone().map(Tag::Send), Some(Box::new(letter)))
            }
        };
        if sleeps_alone {
            reader.require(tag == Some(Tag::Sleep), "it has a timer that it cannot have set")?;
            shared.sleep = at;
        } else {
            shared.timers().set_again(at, has_waited, Timer { session, tag, letter });
        }
    }
    Ok(())
}

fn read_letter(reader: &mut StateReader, chart: &Chart, purpose: u8) -> Result<Letter> {
    let destination = match purpose {
        INTERNAL_SEND => Destination::Internal,
        OUTPUT_SEND => Destination::Output,
        SESSION_SEND => Destination::Session(reader.integer()?),
        _ => return Err(Diagnostic::error("a timer is of no known kind")),
    };
    let (place, event) = (reader.optional(|reader| read_place(reader, chart))?, events::read(reader, chart)?);
    reader.require(!matches!(event.name, EventName::After(_)), "a time event is being sent")?;
    Ok(Letter { destination, event, place })
}
