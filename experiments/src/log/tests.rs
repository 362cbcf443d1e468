//! Logs that are cut, changed and forged, and replays of runs that were cut short.

use std::io::{self, Write};

use evtick_runtime::{Event, Input, Record, Recording, Time, Value};
use evtick_xml::Files;

use super::blocks::{BlockReader, BlockWriter, LOG, SNAPSHOT};
use super::bytes::{Decoder, Encoder};
use super::{Ending, Log, Recorder, Replay, ReplayError};
use crate::{Setup, Snapshot, TimedInput, release};

/// Every second it makes three cycles.
const CHART: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <state id="all">
    <transition event="say"><log expr="_event.data"/></transition>
    <state id="a"><transition ev:after="1" target="b"/></state>
    <state id="b"><transition ev:after="0" target="c"/></state>
    <state id="c"><transition ev:after="0" target="a"/></state>
  </state>
</scxml>"#;

fn setup() -> Setup {
    let mut setup = Setup::new(Files::in_memory([("loop.scxml", CHART)]), "loop.scxml");
    setup.settings.digest = true;
    setup.inputs.push(TimedInput::new(2.5, "say", "the truth"));
    setup
}

/// Logs so many steps, with a checkpoint after each but the last, and returns their records.
fn record<W: Write>(writer: W, steps: u32) -> (Vec<Record>, evtick_runtime::Result<W>) {
    let (setup, mut records) = (setup(), Vec::new());
    let mut simulation = setup.simulation().unwrap();
    let written = Recorder::new(writer, "test.evlog", &setup).and_then(|mut recorder| {
        for step in 1..=steps {
            simulation.advance(Time::NEVER, 1, |record| records.push(record))?;
            if step < steps {
                recorder.checkpoint(&simulation)?;
            }
        }
        recorder.finish(&simulation, Ending::Interrupted)
    });
    (records, written)
}

fn replay(bytes: &[u8]) -> (Vec<Record>, Result<(), ReplayError>) {
    let mut records = Vec::new();
    let outcome = Log::read(bytes, "test.evlog").map_err(ReplayError::Damaged).and_then(|log| {
        Replay::new(&log, Recording::default(), None).unwrap().run(|record| records.push(record)).map(drop)
    });
    (records, outcome)
}

#[test]
fn a_replay_stops_in_the_very_cycle_where_its_run_did() {
    for steps in 1..10 {
        let (records, bytes) = record(Vec::new(), steps);
        assert_eq!(replay(&bytes.unwrap()), (records, Ok(())));
    }
}

#[test]
fn every_cut_and_every_changed_byte_is_noticed() {
    let (truth, bytes) = record(Vec::new(), 6);
    let (bytes, mut longest) = (bytes.unwrap(), 0);
    for at in 0..bytes.len() {
        let mut changed = bytes.clone();
        changed[at] ^= 1 << (at % 8);
        for damaged in [&bytes[..at], &changed] {
            let (records, outcome) = replay(damaged);
            assert!(matches!(outcome, Err(ReplayError::Damaged(error)) if error.message().contains("test.evlog")));
            assert!(truth.starts_with(&records) && records.len() >= longest);
            longest = records.len();
        }
    }
    assert_eq!(longest, truth.len() - 1);
}

#[test]
fn a_full_disk_leaves_a_log_that_replays_up_to_its_last_whole_block() {
    let mut disk = [0; 1000];
    let (truth, written) = record(io::Cursor::new(&mut disk[..]), 100);
    assert!(written.unwrap_err().message().starts_with("cannot write the log `test.evlog`"));
    let (records, outcome) = replay(&disk);
    assert!(matches!(outcome, Err(ReplayError::Damaged(_))));
    let last = truth.last().map(|record| (record.instant, record.cycle));
    assert_eq!(records, truth[..truth.iter().position(|record| Some((record.instant, record.cycle)) == last).unwrap()]);
}

/// The log with `from` changed to `to`, and with checksums that fit.
fn forge(bytes: &[u8], from: &[u8], to: &[u8]) -> Vec<u8> {
    let frame = if bytes.starts_with(LOG.signature) { &LOG } else { &SNAPSHOT };
    let (mut reader, mut writer) =
        (BlockReader::new(bytes, frame).unwrap(), BlockWriter::new(Vec::new(), frame).unwrap());
    while let Some(mut block) = reader.next().unwrap() {
        if let Some(at) = block.windows(from.len()).position(|window| window == from) {
            block.splice(at..at + from.len(), to.iter().copied());
        }
        writer.write(&block).unwrap();
    }
    writer.writer
}

#[test]
fn an_edited_log_replays_only_what_its_digests_confirm() {
    let (mut truth, bytes) = record(Vec::new(), 12);
    let (records, outcome) = replay(&forge(&bytes.unwrap(), b"the truth", b"a fiction"));
    truth.retain(|record| record.time < 2.5);
    assert_eq!(records, truth);
    assert!(matches!(outcome, Err(ReplayError::Diverged(error)) if error.message().contains("times 2 and 2.5")));
}

#[test]
fn a_snapshot_that_no_longer_fits_names_the_release_that_wrote_it() {
    let other = release::THIS.replace(|digit: char| digit.is_ascii_digit(), "9");
    for force_quickjs in [false, true] {
        let (mut setup, mut bytes) = (setup(), Vec::new());
        (setup.settings.savable, setup.force_quickjs) = (true, force_quickjs);
        let mut simulation = setup.simulation().unwrap();
        simulation.advance(Time::NEVER, 2, drop).unwrap();
        Snapshot::of(&setup, &simulation).unwrap().write(&mut bytes).unwrap();
        let of_other = forge(&bytes, release::THIS.as_bytes(), other.as_bytes());
        let go_on = |bytes: &[u8]| Snapshot::read(bytes, "test.evsnap").unwrap().setup().simulation().map(drop);
        assert_eq!(go_on(&of_other), Ok(()));
        let help = |bytes: &[u8]| go_on(bytes).unwrap_err()[0].help().unwrap_or_default().to_owned();
        // The loader refuses the one, and the other does not lead to the state that was saved.
        let waiting_elsewhere = CHART.replace("\"b\"", "\"d\"").replace("after=\"0\"", "after=\"7\"");
        for to in [CHART.replace("</scxml>", "</SCXML>"), waiting_elsewhere] {
            let changed = |bytes| forge(bytes, CHART.as_bytes(), to.as_bytes());
            assert!(help(&changed(&of_other)).contains(&format!("evtick {other} wrote the snapshot")), "{to}");
            assert!(!help(&changed(&bytes)).contains("wrote the snapshot"), "{to}");
        }
    }
}

#[test]
fn a_log_of_a_later_format_is_refused_by_its_number() {
    let mut bytes = record(Vec::new(), 1).1.unwrap();
    bytes[8] = 2;
    assert!(Log::read(&bytes[..], "new.evlog").err().unwrap().message().contains("format 2"));
}

#[test]
fn a_live_input_keeps_a_time_that_no_double_holds() {
    let mut setup =
        Setup::new(Files::in_memory([("idle.scxml", CHART.replace("ev:after=\"1\"", "event=\"go\""))]), "idle.scxml");
    setup.settings.digest = true;
    let (mut simulation, time) = (setup.simulation().unwrap(), Time::from_steps((1 << 60) + 1));
    let mut recorder = Recorder::new(Vec::new(), "test.evlog", &setup).unwrap();
    recorder.input(&simulation.feed(Input::new(time, "say", 1)).unwrap()).unwrap();
    simulation.run(drop).unwrap();
    let (records, outcome) = replay(&recorder.finish(&simulation, Ending::Finished).unwrap());
    assert!(outcome.is_ok() && records.iter().any(|r| r.instant == time && matches!(r.event, Event::Log { .. })));
}

#[test]
fn values_that_json_lacks_are_kept() {
    let numbers = Value::list([f64::NAN, f64::NEG_INFINITY, -0.0, 0.1]);
    let value = Value::object([("n", numbers), ("é", "NaN".into()), ("", Value::list([true.into(), Value::Null]))]);
    let mut encoder = Encoder::default();
    encoder.value(&value).integer(u64::MAX);
    let mut decoder = Decoder(&encoder.0);
    assert_eq!(format!("{:?}", decoder.value().unwrap()), format!("{value:?}"));
    assert_eq!(decoder.integer(), Some(u64::MAX));
}

#[test]
fn endless_nesting_and_counts_are_refused() {
    assert_eq!(Decoder(&[5, 1].repeat(100_000)).value(), None);
    assert_eq!(Decoder(&[5, 0xff, 0xff, 0xff, 0xff, 0xff, 0xff, 0x7f]).value(), None);
}
