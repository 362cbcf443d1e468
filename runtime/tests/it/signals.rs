//! The four signals of the protocol engine.

use evtick_runtime::{Engine, Event, Signal};

use crate::support::{coupled, relay, run_once, shot, until};

#[test]
fn a_message_goes_up_and_down_and_only_those_concerned_are_ticked() {
    let inner = coupled(&[("r", relay(3.0)), ("idle", relay(1.0))], &[("in", "r.in")]);
    let model = coupled(&[("s", shot(2.0, 7)), ("c", inner)], &[("s.out", "c.in")]);
    let mut settings = until(2.0);
    (settings.engine, settings.recording.signals) = (Engine::Protocol, true);
    let records = run_once(&model, settings, &[]).records;
    let signals = records.iter().filter(|record| record.time == 2.0).filter_map(|record| {
        let Event::Signal { to, signal } = &record.event else { return None };
        let arguments = match signal {
            Signal::Tick { n, sleep_expired } => format!("{n}, {sleep_expired}"),
            Signal::Sleep { n } => n.to_string(),
            Signal::Msg(message) => format!("{}, {}", message.port, message.value),
            Signal::Ack { is_active } => is_active.to_string(),
            _ => unreachable!(),
        };
        Some(format!("{}>{to} {}({arguments})", record.model, signal.name()))
    });
    let expiry = [">s evTick(2, true)", "s> evMsg(out, 7)", ">c evMsg(in, 7)", "c>c.r evMsg(in, 7)", "s> evAck(true)"];
    let sender = [">s evTick(0, false)", "s> evSleep(-1)", "s> evAck(false)"];
    let receiver = [">c evTick(2, false)", "c>c.r evTick(2, false)", "c.r>c evSleep(3)", "c.r>c evAck(false)"];
    let answer = ["c> evSleep(3)", "c> evAck(false)"];
    assert_eq!(signals.collect::<Vec<_>>(), [&expiry[..], &sender, &receiver, &answer].concat());
}
