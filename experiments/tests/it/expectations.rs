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
