//! What happens within an instant, and how a run ends.

use evtick_runtime::{
    Advance, Atomic, Context, EndReason, Event, Formalism, Input, Model, Result, Settings, Simulation, Time, Value,
    name,
};

use crate::support::{coupled, in_and_out, network, relay, run, run_with, shot, until};

fn texts(outputs: Vec<(f64, Value)>) -> Vec<String> {
    outputs.into_iter().map(|(_, value)| value.as_str().unwrap().to_owned()).collect()
}

#[test]
fn a_bag_holds_outside_inputs_and_then_messages_by_sender() {
    let parts = [("a", shot(1.0, "a")), ("probe", relay(1.0)), ("b", shot(1.0, "b"))];
    let model = coupled(&parts, &[("b.out", "probe.in"), ("a.out", "probe.in"), ("in", "probe.in")]);
    let run = run_with(&model, Settings::default(), &[(1.0, "y".into()), (1.0, "x".into())]);
    assert_eq!(texts(run.outputs("probe")), ["y", "x", "a", "b"]);
    assert_eq!(run.story("probe"), ["0/0 init", "1/0 external", "2/0 internal"]);
}

#[test]
fn a_zero_delay_expires_in_the_next_cycle() {
    let parts = [("a", shot(1.0, 0)), ("b", relay(0.0)), ("c", relay(0.0))];
    let run = run(&coupled(&parts, &[("a.out", "b.in"), ("b.out", "c.in")]));
    assert_eq!(run.story("c"), ["0/0 init", "1/1 external", "1/2 internal"]);
}

#[test]
fn confluence_is_the_internal_transition_and_then_the_external_with_no_time_elapsed() {
    let run = run(&coupled(&[("a", shot(2.0, 0)), ("b", shot(2.0, 0))], &[("a.out", "b.in")]));
    assert_eq!(run.story("b"), ["0/0 init", "2/0 confluent"]);
    assert!(run.of("b").any(|record| record.event == Event::Log { label: "elapsed".into(), value: 0.into() }));
    let end = run.end.unwrap();
    assert_eq!((end.internal, end.external, end.confluent, end.messages), (1, 0, 1, 1));
}

#[test]
fn under_classic_devs_the_selected_part_pre_empts_the_other() {
    let parts = [("a", shot(2.0, "a")), ("b", shot(2.0, "b"))];
    let mut builder = Model::coupled(in_and_out("Race"));
    let [a, b] = parts.map(|(name, model)| builder.part(name, model).unwrap());
    builder.connect(a.port("out"), b.port("in")).unwrap();
    builder.connect(b.port("out"), a.port("in")).unwrap();
    builder.select([b, a]);
    builder.formalism(Formalism::Classic);
    let run = run(&builder.build().unwrap());
    assert_eq!(run.story("a"), ["0/0 init", "2/0 external"]);
    assert!(run.of("a").any(|record| record.event == Event::Log { label: "elapsed".into(), value: 2.into() }));
    assert_eq!((run.outputs("a").len(), run.outputs("b").len()), (0, 1));
}

#[test]
fn under_classic_devs_inputs_go_first_and_one_to_a_cycle() {
    let mut builder = network(&[("a", shot(1.0, 0)), ("b", relay(5.0))], &[("in", "b.in")]);
    builder.formalism(Formalism::Classic);
    let run = run_with(&builder.build().unwrap(), until(1.0), &[(1.0, 1.into()), (1.0, 2.into())]);
    assert_eq!(run.story("b"), ["0/0 init", "1/0 external", "1/1 external"]);
    assert_eq!(run.story("a"), ["0/0 init", "1/2 internal"]);
}

/// Waits for the end of the instant at time 1, and then stops the run.
struct Latecomer(Time);

impl Atomic for Latecomer {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        self.0 = context.deadline(1.0)?;
        Ok(())
    }

    fn time_advance(&self) -> Advance {
        Advance::LastAt(self.0)
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.0 = Time::NEVER;
        context.stop();
        Ok(())
    }
}

#[test]
fn an_atomic_can_wait_until_its_instant_is_quiet_and_stop_the_run() {
    let late = Model::atomic(in_and_out("Latecomer"), || Latecomer(Time::NEVER));
    let parts = [("late", late), ("a", shot(1.0, 0)), ("b", relay(0.0)), ("never", shot(2.0, 0))];
    let run = run_with(&coupled(&parts, &[("a.out", "b.in")]), until(9.0), &[]);
    assert_eq!(run.story("late"), ["0/0 init", "1/2 internal"]);
    let end = run.end.unwrap();
    assert_eq!((end.reason, end.time, end.last), (EndReason::Stopped, 1.0, 1.0));
}

#[test]
fn a_run_ends_at_its_horizon_or_when_passive() {
    let end = |horizon| run_with(&shot(2.0, 0), until(horizon), &[]).end.map(|end| (end.reason, end.time, end.last));
    assert_eq!(end(1.5), Ok((EndReason::Until, 1.5, 0.0)));
    assert_eq!(end(2.0), Ok((EndReason::Passive, 2.0, 2.0)));
    assert_eq!(end(3.0), Ok((EndReason::Passive, 3.0, 2.0)));
}

#[test]
fn a_program_can_step_feed_and_query() -> Result<()> {
    let mut simulation = Simulation::new(&coupled(&[("r", relay(2.0))], &[("in", "r.in")]), Settings::default())?;
    let (relay, second) = (simulation.find("r")?, simulation.settings().resolution.time(1.0)?);
    assert!(simulation.step()? && !simulation.step()?);

    simulation.feed(Input::new(second, "in", 7))?;
    assert!(simulation.step()?);
    assert_eq!(*simulation.states(&relay).unwrap(), [name!("holding")]);
    assert_eq!(simulation.snapshot(&relay).unwrap().next.steps(), 3 * second.steps());
    assert_eq!(simulation.feed(Input::new(second, "in", 8))?.cycle, 1);
    assert!(simulation.feed(Input::new(Time::ZERO, "in", 9)).is_err());
    assert_eq!(simulation.find("s").unwrap_err().help(), Some("did you mean `r`?"));
    Ok(())
}

#[test]
fn shuffling_reorders_bags_repeatably() {
    let inputs: Vec<(f64, Value)> = "abcdefgh".chars().map(|letter| (1.0, letter.to_string().into())).collect();
    let mut settings = Settings::default();
    settings.shuffle = Some(1);
    let mut order = texts(run_with(&relay(1.0), settings, &inputs).outputs(""));
    assert_ne!(order.concat(), "abcdefgh");
    order.sort();
    assert_eq!(order.concat(), "abcdefgh");
}
