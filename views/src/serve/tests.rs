use evtick_experiments::Setup;
use evtick_experiments::log::{Log, Replay, ReplayError};
use evtick_runtime::{Engine, Recording, Summary, Time};
use evtick_xml::Files;
use serde_json::{Value as Json, json};

use super::breakpoints::Trigger;
use super::checkpoints::MOST_CHECKPOINTS;
use super::session::{Goal, Session, Stride};

/// Counts every 2 seconds, and takes a second cycle to do so. `add` is heard only below 100, and `spin` never ends.
const COUNTER: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <datamodel><data id="n" expr="0"/></datamodel>
  <state id="on">
    <transition event="add" cond="n &lt; 100"><assign location="n" expr="n + _event.data"/></transition>
    <transition event="spin" target="spinning"/>
    <state id="waiting"><transition ev:after="2" target="counting"/></state>
    <state id="counting">
      <transition ev:after="0" target="waiting"><assign location="n" expr="n + 1"/></transition>
    </state>
  </state>
  <state id="spinning"><transition target="spinning"/></state>
</scxml>"#;

fn setup(chart: &str) -> Setup {
    let mut setup = Setup::new(Files::in_memory([("counter.scxml", chart)]), "counter.scxml");
    setup.settings.limits.microsteps = 100;
    setup
}

fn counter() -> Session {
    Session::new(setup(COUNTER)).unwrap()
}

fn at(seconds: u64) -> Goal {
    Goal::time(Time::from_steps(seconds * 1_000_000_000))
}

impl Session {
    /// Does what `act` asks for, in the smallest slices, and gives the view.
    fn after(&mut self, act: impl FnOnce(&mut Session)) -> Json {
        act(self);
        while self.is_moving() {
            self.work(|| false);
            if self.run.memory.steps.is_multiple_of(5) {
                self.add_checkpoint();
            }
        }
        self.view("")
    }

    fn go(&mut self, goal: Goal) -> Json {
        self.after(|session| session.head_for(goal))
    }

    fn replayed(&self) -> Result<Summary, ReplayError> {
        let log = Log::read(&self.log().unwrap()[..], "saved.evlog").unwrap();
        Replay::new(&log, Recording::NOTHING, None).unwrap().run(drop)
    }
}

fn gist(view: &Json) -> (f64, &str, &str) {
    let atomic = &view["focus"]["atomic"];
    let (state, count) = (&atomic["states"][0], &atomic["variables"][0][1]);
    (view["time"].as_f64().unwrap(), state.as_str().unwrap(), count.as_str().unwrap())
}

fn going_only_forward(step: u64) -> Json {
    let mut session = counter();
    session.head_for(Goal::step(step));
    session.work(|| true);
    session.view("")
}

#[test]
fn going_back_starts_from_a_checkpoint_near_by_and_shows_the_same() {
    let mut session = counter();
    session.go(Goal::step(3001));
    assert_eq!(session.checkpoints.len(), MOST_CHECKPOINTS);
    let without_reach = |mut view: Json| view.as_object_mut().and_then(|view| view.remove("reach")).map(|_| view);
    for step in [3000, 2999, 700, 699, 2503] {
        let is_a_step_back = session.run.memory.steps == step + 1;
        session.head_for(Goal::step(step));
        assert!(!is_a_step_back || step - session.run.memory.steps <= 5, "{}", session.run.memory.steps);
        assert_eq!(without_reach(session.after(|_| {})), without_reach(going_only_forward(step)));
    }
    assert!(session.checkpoints.len() <= MOST_CHECKPOINTS && session.replayed().is_ok());
}

#[test]
fn checkpoints_follow_the_inputs_that_are_sent_and_taken_back() {
    let mut session = counter();
    session.go(at(400));
    session.go(at(101));
    session.send("add", "1000").unwrap();
    // It counts every 2 seconds.
    for (seconds, count) in [(400, "1200"), (100, "50"), (102, "1051"), (300, "1150")] {
        assert_eq!(gist(&session.go(at(seconds))).2, count);
    }
    assert_eq!(gist(&session.after(|session| session.unsend(0))).2, "150");
    assert_eq!(gist(&session.go(at(400))).2, "200");
}

#[test]
fn steps_by_cycle_and_by_instant() {
    let mut session = counter();
    let view = session.after(|session| session.forward(Stride::Cycle));
    assert_eq!(gist(&view), (2.0, "counting", "0"));
    assert_eq!(view["focus"]["atomic"]["active"], json!(["counting", "on"]));
    assert_eq!(view["focus"]["atomic"]["fired"].as_array().unwrap().len(), 1);
    assert_eq!(gist(&session.after(|session| session.forward(Stride::Instant))), (2.0, "waiting", "1"));
    let view = session.after(|session| session.forward(Stride::Instant));
    assert_eq!(gist(&view), (4.0, "waiting", "2"));
    assert_eq!(view["focus"]["atomic"]["fired"].as_array().unwrap().len(), 2);
    assert_eq!(view["focus"]["atomic"]["timers"][0]["time"], 6.0);
    assert_eq!(gist(&session.after(|session| session.back(Stride::Cycle))), (4.0, "counting", "1"));
    assert_eq!(gist(&session.after(|session| session.back(Stride::Instant))), (2.0, "waiting", "1"));
    for stride in [Stride::Instant, Stride::Instant, Stride::Cycle] {
        assert_eq!(gist(&session.after(|session| session.back(stride))), (0.0, "waiting", "0"));
    }
}

#[test]
fn steps_back_add_up_while_the_run_is_still_being_repeated() {
    let mut session = counter();
    session.go(at(20));
    let view = session.after(|session| (0..3).for_each(|_| session.back(Stride::Cycle)));
    assert_eq!(gist(&view), (18.0, "counting", "8"));
}

#[test]
fn a_large_array_does_not_crowd_out_other_parts() {
    let model = r#"<coupled xmlns="urn:evtick:1" name="Many">
      <part name="many" src="lib:generator" count="300"/><part name="last" src="lib:generator"/>
    </coupled>"#;
    let view = Session::new(setup(model)).unwrap().view("nothing.there");
    let coupled = &view["focus"]["coupled"];
    assert_eq!((&coupled["count"], &coupled["parts"][20]["path"]), (&json!(301), &json!("last")));
    assert_eq!(coupled["busy"][0][0], "last");
}

#[test]
fn going_back_repeats_the_run_with_what_was_sent() {
    for engine in [Engine::Flat, Engine::Protocol] {
        let mut setup = setup(COUNTER);
        setup.settings.engine = engine;
        let mut session = Session::new(setup).unwrap();
        let mut digests = Vec::new();
        for step in 1..=20 {
            session.go(Goal::step(step));
            digests.push(session.run.simulation.digest());
            if step % 3 == 0 {
                session.send("add", "10").unwrap();
            }
        }
        for step in (1..=20).rev() {
            session.go(Goal::step(step));
            assert_eq!(session.run.simulation.digest(), digests[step as usize - 1], "step {step}");
        }
    }
}

#[test]
fn an_input_arrives_at_the_time_shown_and_can_be_taken_back() {
    let mut session = counter();
    session.go(at(3));
    session.send("add", "50 * 2").unwrap();
    let view = session.after(|session| session.forward(Stride::Cycle));
    assert_eq!((gist(&view), &view["focus"]["atomic"]["bag"]), ((3.0, "waiting", "101"), &json!(["add 100"])));
    session.send("add", "1").unwrap();
    let view = session.after(|session| session.forward(Stride::Cycle));
    let why = view["focus"]["atomic"]["explanations"][0].to_string();
    assert!(why.contains("add") && why.contains("n < 100"), "{why}");
    assert_eq!(gist(&session.after(|session| session.unsend(0))), (3.0, "waiting", "2"));
    assert!(session.send("add", "1 +").is_err());
}

#[test]
fn breakpoints_pause_a_run_but_not_a_seek() {
    let (path, name) = (String::new, str::to_owned);
    for (trigger, expected) in [
        (Trigger::State { path: path(), name: name("counting") }, (2.0, "counting", "0")),
        (Trigger::Port { path: path(), name: name("add") }, (5.0, "waiting", "12")),
        (Trigger::Condition { code: name("n > 12") }, (6.0, "waiting", "13")),
    ] {
        let mut session = counter();
        session.set_breakpoint(trigger, true).unwrap();
        session.go(at(5));
        session.send("add", "10").unwrap();
        assert_eq!(gist(&session.go(at(21))), (21.0, "waiting", "20"));
        session.go(Goal::step(1));
        let view = session.go(at(21).or_breakpoint());
        assert_eq!((gist(&view), view["hit"].is_string()), (expected, true));
        assert!(gist(&session.go(at(21).or_breakpoint())).0 > expected.0, "it goes on from a breakpoint");
    }
}

#[test]
fn a_breakpoint_on_a_state_works_in_an_activity() {
    let activity = r#"<activity xmlns="urn:evtick:1" name="Two">
      <initial name="start"/><action name="first" time="3"/><action name="second" time="1"/>
      <flow from="start" to="first"/><flow from="first" to="second"/>
    </activity>"#;
    let mut session = Session::new(setup(activity)).unwrap();
    session.set_breakpoint(Trigger::State { path: "second".into(), name: "busy".into() }, true).unwrap();
    let view = session.go(at(9).or_breakpoint());
    assert_eq!((&view["time"], &view["hit"]), (&json!(3.0), &json!("second entered busy")));
}

#[test]
fn a_chart_without_ports_offers_its_events() {
    assert_eq!(counter().view("")["inputs"], json!([{"name": "add", "type": null}, {"name": "spin", "type": null}]));
}

#[test]
fn a_misspelt_breakpoint_is_refused() {
    let mut session = counter();
    let error = session.set_breakpoint(Trigger::State { path: String::new(), name: "wating".into() }, true);
    assert!(error.unwrap_err().to_string().contains("`waiting`"));
    assert!(session.set_breakpoint(Trigger::Condition { code: "m > 1".into() }, true).is_err());
    assert!(session.breakpoints.is_empty());
}

#[test]
fn the_saved_log_replays_up_to_the_step_shown() {
    let mut session = counter();
    session.go(at(3));
    session.send("add", "1").unwrap();
    session.go(Goal::step(5));
    let summary = session.replayed().unwrap();
    assert_eq!((summary.last, summary.internal, summary.external), (4.0, 3, 1));
}

#[test]
fn a_failure_can_be_saved_and_stepped_back_from() {
    let mut session = counter();
    session.go(at(3));
    session.send("spin", "").unwrap();
    let view = session.go(at(9));
    assert_eq!((&view["time"], view["error"].is_object()), (&json!(3.0), true));
    assert!(session.send("add", "1").is_err());
    assert!(matches!(session.replayed(), Err(ReplayError::Failed(_))));
    let view = session.after(|session| session.back(Stride::Cycle));
    assert_eq!((gist(&view), view["error"].is_null()), ((2.0, "waiting", "1"), true));
}

#[test]
fn a_reload_keeps_the_time_and_the_inputs_or_else_the_old_model() {
    let mut session = counter();
    session.send("add", "10").unwrap();
    let before = session.go(at(7));
    assert!(session.reload(setup("<scxml")).is_err());
    assert_eq!(session.view(""), before);
    let faster = setup(&COUNTER.replace(r#"after="2""#, r#"after="1""#));
    assert_eq!(gist(&session.after(|session| session.reload(faster).unwrap())), (7.0, "waiting", "17"));
}
