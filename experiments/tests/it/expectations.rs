use evtick_experiments::{DocumentCoverage, Observer, Query};
use evtick_runtime::Time;

use crate::common::{assert_mentions, chart, line, test};

/// Why the one expectation with these keys fails; empty if it holds. Jobs leave `line` at 25, 35 and 45.
fn failure(settings: &str, keys: &str) -> String {
    let report = test(&line(), &format!("{settings}\n[[expect]]\n{keys}"), 0);
    assert_eq!((report.running.passed, report.is_passed()), (1, report.expectations[0].passed == 1));
    report.expectations[0].failure.as_ref().map(|failure| failure.error.to_string()).unwrap_or_default()
}

#[test]
fn at_sees_the_state_after_that_instant_even_when_nothing_happens() {
    for (at, that) in
        [(0, "gen.sent == 0"), (15, "cpu[1].job.id == 1"), (17, "sim.now == 17"), (999, "cpu[1].completed == 3")]
    {
        assert_eq!(failure("", &format!("at = {at}\nthat = '{that}'")), "");
    }
    assert_eq!(failure("until = 25", "at = 25\nthat = \"sent('done') == 1\""), "");
    assert_mentions(failure("", "at = 26\nthat = \"sent('done')\""), &["s.toml:5", "false at time 26"]);
}

#[test]
fn a_failure_has_the_values_and_the_transitions_of_the_atomics_involved() {
    let report =
        test(&line(), "[[expect]]\nalways = true\nthat = \"cpu[1].completed < n || In('cpu[1]', 'passive')\"", 0);
    let failure = report.expectations[0].failure.as_ref().unwrap();
    let values: Vec<_> = failure.values.iter().map(|(text, value)| format!("{text} = {value}")).collect();
    assert_eq!(values, ["cpu[1].completed = 2", "n = 2", "In('cpu[1]', 'passive') = false (it is in busy)"]);
    let history: Vec<_> = failure.history.iter().map(|record| format!("{} {}", record.model, record.time)).collect();
    assert_eq!(history, ["cpu[1] 0", "cpu[1] 15", "cpu[1] 25", "cpu[1] 35"]);
}

#[test]
fn outputs_must_match_in_full_and_in_order() {
    let outputs = |list: &str| failure("", &format!("outputs = [{list}]"));
    assert_eq!(outputs("'done', {at = 35, value = {born = 10, id = 2}}, {port = 'done'}"), "");
    assert_mentions(outputs("'done', {at = 36}"), &["output 2", "at 35", "at 36"]);
    assert_mentions(outputs("{value = {id = 1}}"), &["output 1"]);
    assert_mentions(outputs("'done', 'done'"), &["at 45 came after the 2"]);
    assert_mentions(outputs("'done', 'done', 'done', 'done'"), &["output 4", "never came"]);
    assert_eq!(failure("", "from = 'cpu[0]'\nport = 'dropped'\noutputs = []"), "");
    assert_mentions(failure("", "from = 'cpu[0]'\nport = 'droped'\noutputs = []"), &["`dropped`?"]);
    assert_mentions(failure("", "from = 'cpu[9]'\noutputs = []"), &["no part"]);
}

#[test]
fn a_response_may_come_at_its_deadline_and_no_later() {
    let response = |settings, after: &str, that: &str, within: f64| {
        failure(settings, &format!("after = \"{after}\"\nthat = \"{that}\"\nwithin = {within}"))
    };
    let (job, done) = ("sent('gen', 'job')", "sent('done')");
    assert_eq!(response("", job, done, 20.0), "");
    assert_mentions(response("", job, done, 19.5), &["trigger at time 5", "by time 24.5"]);
    assert_eq!(response("until = 20", job, done, 19.5), "");
    assert_mentions(response("until = 50", done, "false", 100.0), &["trigger at time 25"]);
    // A message triggers each time, and a state only as it begins.
    assert_mentions(response("", job, "sim.now == 5", 1.0), &["trigger at time 10"]);
    assert_eq!(response("", "gen.sent > 0", "sim.now == 5", 1.0), "");
    let extra = "input = [{at = 100, port = 'extra'}]";
    assert_mentions(response(extra, "received('extra')", done, 19.0), &["trigger at time 100"]);
}

#[test]
fn the_first_failing_replication_is_named_and_repeats() {
    let keys = "set.poisson = true\nuntil = 10\n[[expect]]\nthat = 'gen.sent > 0'";
    let report = test(&line(), &format!("replications = 40\n{keys}"), 0);
    let verdict = &report.expectations[0];
    assert!(verdict.failed > 0 && verdict.passed + verdict.failed == 40);
    let first = verdict.failure.as_ref().unwrap().run.replication;
    assert_eq!(test(&line(), &format!("replications = {}\n{keys}", first + 1), 0).expectations[0].failed, 1);
}

#[test]
fn an_error_or_a_stop_leaves_no_expectation_passed_unseen() {
    let model = |action| chart(&format!(r#"<state id="a"><transition ev:after="1">{action}</transition></state>"#));
    let keys = "[[expect]]\nat = 0\nthat = 'true'\n[[expect]]\nat = 2\nthat = 'true'";
    let broken = test(&model(r#"<ev:assert cond="false" message="broken"/>"#), keys, 0);
    assert_mentions(&broken.running.failure.as_ref().unwrap().error, &["broken", "time 1"]);
    assert_eq!((broken.expectations[0].passed, broken.expectations[1].passed, broken.is_passed()), (1, 0, false));
    let stopped = test(&model("<ev:stop/>"), keys, 0);
    assert_mentions(&stopped.expectations[1].failure.as_ref().unwrap().error, &["ended at time 1"]);
}

#[test]
fn coverage_counts_passing_states_and_adds_up_over_runs() {
    let model = chart(
        r#"<state id="a"><transition ev:after="1" target="passing"/><transition event="go" target="never"/></state>
        <state id="passing"><transition target="z"/></state><state id="never"/><final id="z"/>"#,
    );
    let report = test(&model, "replications = 3", 0);
    let document = report.coverage.documents()[0];
    let states: Vec<_> = document.states.iter().map(|state| (state.label.as_str(), state.count)).collect();
    assert_eq!(states, [("a", 3), ("passing", 3), ("never", 0), ("z", 3)]);
    let missed = document.transitions.iter().filter(|transition| transition.count == 0);
    assert_eq!(missed.map(|transition| transition.label.as_str()).collect::<Vec<_>>(), ["a → never on go"]);
    assert_eq!(document.transitions.len(), 3);
}

#[test]
fn a_condition_that_is_watched_first_fails_when_a_plain_evaluation_does() {
    let guest = crate::common::chart(
        r#"<datamodel><data id="age" expr="0"/></datamodel><state id="here">
        <transition ev:after="4" target="here"><script>age++</script><if cond="age == 3"><ev:leave/></if></transition></state>"#,
    );
    let host = crate::common::chart(&format!(
        r#"<state id="s"><onentry><ev:join name="guest">{guest}</ev:join></onentry><transition ev:after="7" target="s"/></state>"#
    ));
    let model = crate::common::line().replace("<in ", &format!(r#"<part name="host">{host}</part><in "#));
    for condition in [
        "!(In('cpu[0]', 'busy') && In('cpu[1]', 'busy'))",
        "cpu[0].queue.length + cpu[1].queue.length < n - 1 || time > 99",
        "({ n }).n == 2 && Math.max(gen.sent, 0) < 3 && cpu [0] . queue.length < 9",
        "sim.now < 20 || In('cpu[1]', 'passive')",
        "[0, 1].some(i => In('cpu[' + i + ']', 'passive'))",
        "cpu.every(one => one.queue.length == 0)",
        "cpu[0].queue.length.toFixed(1) < '1.0' && cpu[1].queue.length.x === undefined",
        "guest.length < 3",
        "guest[0].age < 9",
        "In('guest[0]', 'here')",
        "gen.sent < 2 || gen.no_such.size > 0",
        "gen.sent < 3 || cpu[0].queue[7].size",
        "count('guest', 'here') < 2",
    ] {
        let keys = format!("until = 60\n[[expect]]\nalways = true\nthat = \"{condition}\"");
        let scenario = crate::common::read(&model, &keys).unwrap();
        let mut simulation = scenario.setup(0, 0).unwrap().simulation().unwrap();
        let mut observer = Observer::new(&simulation, Time::ZERO);
        let mut query = Query::new(condition, &scenario.expectations[0].place).unwrap();
        let expected = loop {
            let now = simulation.next_time().unwrap_or_else(|| panic!("{condition} never fails"));
            simulation.advance(now, u64::MAX, drop).unwrap();
            match query.holds(&simulation, &mut observer, now) {
                Ok(true) => {}
                Ok(false) => break (simulation.now(), "it is false".to_owned()),
                Err(error) => break (simulation.now(), error.message().to_owned()),
            }
        };
        let failure = test(&model, &keys, 0).expectations.remove(0).failure.expect(condition);
        assert!(expected.0 > 0.0 && failure.time == expected.0, "{condition}: {failure:?}, not {expected:?}");
        assert_mentions(failure.error, &[&expected.1]);
    }
}

#[test]
fn a_test_that_skips_instants_finds_what_one_finds_that_looks_at_each() {
    // Reading the clock makes it look at each.
    for (keys, outcome) in [
        ("always = true\nthat = 'cpu[1].completed < 2{}'", "false at time 35"),
        ("after = 'gen.sent == 3'\nthat = 'cpu[1].completed == 3{}'\nwithin = 29", "by time 44"),
        ("after = 'gen.sent == 3'\nthat = 'cpu[1].completed == 3{}'\nwithin = 30", ""),
    ] {
        let [skipping, looking] = ["", " && sim.now >= 0"].map(|clock| {
            let report = test(&line(), &format!("[[expect]]\n{}", keys.replace("{}", clock)), 0);
            let failure = report.expectations[0].failure.as_ref().map(|failure| failure.error.message().to_owned());
            let counts = |document: &DocumentCoverage| {
                let states = document.states.iter().map(|state| state.count);
                states.chain(document.transitions.iter().map(|transition| transition.count)).collect::<Vec<_>>()
            };
            (failure.unwrap_or_default(), report.coverage.documents().into_iter().map(counts).collect::<Vec<_>>())
        });
        assert!(skipping.0.ends_with(outcome) && skipping.0.is_empty() == outcome.is_empty(), "{}", skipping.0);
        assert_eq!(skipping, looking);
    }
}
