//! Scenarios that start from a snapshot.

use serde_json::Value;

use crate::common::Scratch;
use crate::running::chart;

/// It holds 2 from time 1 and 6 from time 15, when it has `filled`. Each second it observes the time, and a draw.
const TANK: &str = r#"
  <datamodel><data id="unused" expr="0"/></datamodel>
  <parallel id="all">
    <state id="volume">
      <state id="empty"><transition ev:after="1" target="filling"><ev:level name="litres" value="2"/></transition></state>
      <state id="filling"><transition ev:after="14" target="filled"><ev:level name="litres" value="6"/></transition></state>
      <state id="filled"/>
    </state>
    <state id="clock">
      <state id="tick">
        <transition ev:after="1" target="tick">
          <ev:observe name="time" value="sim.now"/><ev:observe name="draw" value="rand.uniform(0, 1)"/>
        </transition>
      </state>
    </state>
  </parallel>"#;

fn warmed(flags: &[&str]) -> Scratch {
    let scratch = Scratch::with(&[("tank.scxml", &chart(TANK))]);
    scratch
        .evtick(&[&["run", "tank.scxml", "--until", "10.5", "-q", "--save", "warm.evsnap"], flags].concat())
        .exits(0);
    std::fs::remove_file(scratch.path().join("tank.scxml")).unwrap();
    scratch
}

#[test]
fn replications_count_from_the_snapshot_each_with_its_own_numbers() {
    let scenario = r#"
        model = "warm.evsnap"
        until = 20.5
        replications = 3
        [measures]
        litres = "stat('', 'litres').mean"
        filled = "share('', 'filled')"
        time = "stat('', 'time').mean"
        draw = "stat('', 'draw').mean""#;
    let results = [&[][..], &["--quickjs"]].map(|flags| {
        let scratch = warmed(flags);
        scratch.write("s.toml", scenario);
        let done = scratch.evtick(&["experiment", "s.toml", "--format", "json"]).exits(0);
        serde_json::from_str::<Value>(&done.stdout).unwrap()["points"][0]["measures"].take()
    });
    let figure = |measure: &str, figure: &str| results[0][measure][figure].as_f64().unwrap();
    // 2 for 4.5 seconds and 6 for 5.5, and the seconds from 11 to 20.
    for (measure, mean) in [("litres", 4.2), ("filled", 0.55), ("time", 15.5)] {
        assert!((figure(measure, "mean") - mean).abs() < 1e-12, "{measure} in {}", results[0]);
    }
    assert!(figure("draw", "sd") > 0.0);
    assert_eq!(results[0], results[1]);
}

#[test]
fn a_test_starts_in_the_saved_state() {
    let scratch = warmed(&[]);
    let test = |keys: &str| {
        scratch.write("s.toml", format!("model = 'warm.evsnap'\n{keys}"));
        scratch.evtick(&["test", "s.toml"])
    };
    test("until = 20\n[[expect]]\nat = 10.5\nthat = \"In('filling')\"\n[[expect]]\nthat = \"In('filled')\"").exits(0);
    test("until = 20\n[[expect]]\nalways = true\nthat = \"In('filling')\"").exits(1);
    let refusals = [
        ("until = 10", "`until` is 10, but the snapshot was saved at time 10.5"),
        ("until = 20\nwarmup = 5", "`warmup` is 5"),
        ("until = 20\n[[expect]]\nat = 3\nthat = 'true'", "`at` is 3"),
        ("until = 20\nsweep.unused = [1, 2]\n[[expect]]\nthat = 'true'", "the parameter `unused` cannot change"),
    ];
    for (keys, complaint) in refusals {
        test(keys).exits(2).complains_of(&[complaint, "s.toml"]);
    }
}

#[test]
fn a_chart_that_invokes_in_a_loop_comes_back_to_a_state_unless_it_can_tell() {
    let verify = |attribute: &str| {
        let retrying = chart(&format!(
            r##"<datamodel><data id="id"/></datamodel>
            <state id="asking">
              <invoke {attribute}><content><scxml version="1.0">
                <state id="slow"><onentry><send event="answer" target="#_parent" delay="3s"/></onentry></state>
              </scxml></content></invoke>
              <transition ev:after="rand.uniform(1, 2)" target="asking"/>
              <transition event="answer" target="answered"/>
            </state>
            <state id="answered"/>"##
        ));
        let scenario = "model = 'm.scxml'\n[[expect]]\nalways = true\nthat = \"In('asking')\"";
        Scratch::with(&[("m.scxml", &retrying), ("s.toml", scenario)]).evtick(&[
            "verify",
            "s.toml",
            "--max-states",
            "200",
        ])
    };
    verify("").exits(0);
    verify("idlocation='id'").exits(3);
}
