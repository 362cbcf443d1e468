//! Deep models, and parts that join and leave.

use evtick_runtime::{Advance, Atomic, Bag, Context, Event, Interface, Model, Result, Settings, Value};

use crate::support::{coupled, in_and_out, relay, run_with, shot};

#[test]
fn models_nest_to_the_limit_and_no_further() {
    let wrap = |inner| coupled(&[("p", inner)], &[("in", "p.in"), ("p.out", "out")]);
    let deepest = (0..Model::MAX_DEPTH).fold(relay(1.0), |inner, _| wrap(inner));
    let mut settings = Settings::default();
    settings.recording.transitions = false;
    assert_eq!(run_with(&deepest, settings, &[(1.0, 7.into())]).outputs(""), [(2.0, Value::from(7))]);
    assert!(Model::coupled(in_and_out("Over")).part("p", deepest).is_err());
}

/// Adds a relay to its parent for each message, and leaves after the second.
struct Recruiter(u32);

impl Atomic for Recruiter {
    fn time_advance(&self) -> Advance {
        Advance::Passive
    }

    fn external(&mut self, _: &mut Bag, context: &mut Context) -> Result<()> {
        self.0 += 1;
        context.join("relay", relay(0.5))?;
        if self.0 == 2 { context.leave(0) } else { Ok(()) }
    }
}

#[test]
fn parts_join_by_name_and_leave_between_cycles() {
    let recruiter = Model::atomic(Interface::new("Recruiter").input("in"), || Recruiter(0));
    let model = coupled(&[("boss", recruiter)], &[("in", "boss.in")]);
    let run = run_with(&model, Settings::default(), &[(1.0, 1.into()), (2.0, 2.into()), (3.0, 3.into())]);
    let changes = run.records.iter().filter(|record| matches!(record.event, Event::Joined | Event::Left));
    let changes: Vec<String> =
        changes.map(|record| format!("{} {} {:?}", record.time, record.model, record.event)).collect();
    assert_eq!(changes, ["1 relay[0] Joined", "2 relay[1] Joined", "2 boss Left"]);
    assert_eq!(run.outputs(""), [(2.5, 2.into()), (3.5, 3.into()), (3.5, 3.into())]);
}

/// Takes its parent out of the run, and then asks for a part to join that.
struct Deserter;

impl Atomic for Deserter {
    fn time_advance(&self) -> Advance {
        Advance::Passive
    }

    fn external(&mut self, _: &mut Bag, context: &mut Context) -> Result<()> {
        context.leave(1)?;
        context.join("late", shot(1.0, 0))
    }
}

#[test]
fn no_part_joins_a_model_that_has_left() {
    let deserter = Model::atomic(Interface::new("Deserter").input("in").input("out"), || Deserter);
    let inner = coupled(&[("deserter", deserter)], &[("in", "deserter.in")]);
    let run = run_with(&coupled(&[("inner", inner)], &[("in", "inner.in")]), Settings::default(), &[(1.0, 1.into())]);
    assert!(!run.records.iter().any(|record| record.event == Event::Joined) && run.end.unwrap().last == 1.0);
}
