//! Activities as coupled models.

mod common;

use common::{Scratch, evtick, outputs, run};
use serde_json::{Value, json};

/// A folder with `a.xml`, whose second line is `body`, and tokens for it, each a time and a JSON value.
fn activity(body: &str, tokens: &[(u32, &str)]) -> Scratch {
    let text = format!("<activity xmlns='urn:evtick:1'><in name='in'/><out name='out'/>\n{body}\n</activity>");
    let inputs: String =
        tokens.iter().map(|(time, value)| format!("{{\"time\":{time},\"port\":\"in\",\"value\":{value}}}\n")).collect();
    Scratch::with(&[("a.xml", &text), ("in.jsonl", &inputs)])
}

const RUN: [&str; 4] = ["a.xml", "--input", "in.jsonl", "--vars"];

/// The activity's outputs, and the end record.
fn outcome(body: &str, tokens: &[(u32, &str)]) -> (Value, Value) {
    let records = activity(body, tokens).run(&RUN);
    let sent: Vec<Value> =
        outputs(&records, "").into_iter().map(|(time, _, value)| json!([time as u32, value])).collect();
    (sent.into(), records.last().unwrap().clone())
}

fn flows(pairs: &str) -> String {
    let flow = |pair: &str| pair.split_once('>').map(|(from, to)| format!("<flow from='{from}' to='{to}'/>"));
    pairs.split_whitespace().filter_map(flow).collect()
}

#[test]
fn an_action_serves_in_order_and_loses_what_finds_no_place() {
    let body = format!("<action name='a' time='token' queue='1' result='token * 10'/>{}", flows("in>a a>out"));
    let (sent, end) = outcome(&body, &[(0, "3"), (1, "2"), (2, "9"), (3, "1")]);
    assert_eq!(sent, json!([[3, 30], [5, 20], [6, 10]]));
    assert_eq!(end["vars"]["a"], json!({"received": 4, "completed": 3, "lost": 1}));
}

#[test]
fn a_fork_divides_a_token_and_a_join_combines_the_shares() {
    let body = "<fork name='f'/><action name='a' count='3' time='token'/><join name='j' result='tokens'/>
        <flow from='f' to='a' value='token * (3 - index)'/>";
    assert_eq!(outcome(&(flows("in>f a>j j>out") + body), &[(0, "2")]).0, json!([[6, [6, 4, 2]]]));
}

#[test]
fn a_key_keeps_a_loss_from_pairing_up_the_wrong_jobs() {
    let body = |key| {
        let nodes =
            format!("<fork name='f'/><action name='slow' time='3' queue='0'/><join name='j' {key} result='tokens'/>");
        nodes + &flows("in>f f>slow slow>j f>j j>out")
    };
    let tokens = [(0, "1"), (1, "2"), (5, "3")];
    assert_eq!(outcome(&body(""), &tokens).0, json!([[3, [1, 1]], [8, [3, 2]]]));
    assert_eq!(outcome(&body("key='token'"), &tokens).0, json!([[3, [1, 1]], [8, [3, 3]]]));
    let folder = activity(&body("key='token'"), &tokens);
    folder.evtick(&[&["run"], &RUN[..]].concat()).exits(0).complains_of(&["a.xml:2", "1 token stuck at `j`"]);
}

#[test]
fn a_token_that_no_guard_takes_is_lost_with_a_warning() {
    let body = "<decision name='d'/><flow from='in' to='d'/>
        <for var='i' below='2'><flow from='d' to='out' when='token == i' value='i + 10'/></for>";
    let tokens = [(1, "1"), (2, "5"), (3, "0")];
    let (sent, end) = outcome(body, &tokens);
    assert_eq!((sent, &end["vars"]["d"]["lost"]), (json!([[1, 11], [3, 10]]), &json!(1)));
    activity(body, &tokens)
        .evtick(&[&["run"], &RUN[..]].concat())
        .exits(0)
        .complains_of(&["no flow takes the token 5"]);
}

#[test]
fn a_final_node_at_the_root_stops_the_run() {
    let body = format!("<action name='a' time='2'/><final name='end'/>{}", flows("in>a a>end a>out"));
    let (sent, end) = outcome(&body, &[(0, "1"), (0, "2")]);
    assert_eq!((sent, &end["reason"], &end["t"]), (json!([[2, 1]]), &json!("stopped"), &json!(2)));
}

#[test]
fn a_nested_final_node_discards_that_activitys_tokens_alone() {
    let part = |name: &str, body: &str| {
        format!("<part name='{name}'><activity><in name='in'/><out name='out'/>{body}</activity></part>")
    };
    let slow = part("slow", &format!("<action name='a' time='5' result='\"slow\"'/>{}", flows("in>a a>out")));
    let race = "<action name='quick' time='token'/><final name='end'/>".to_owned()
        + &flows("in>slow.in slow.out>out in>quick quick>end quick>out");
    let body = part("race", &(slow + &race))
        + "<action name='outer' time='7'/>"
        + &flows("in>race.in race.out>out in>outer outer>out");
    let (sent, end) = outcome(&body, &[(0, "2"), (10, "6")]);
    assert_eq!(sent, json!([[2, 2], [7, 2], [15, "slow"], [16, 6], [17, 6]]));
    assert_eq!(end["reason"], "passive");
}

#[test]
fn check_finds_what_cannot_work() {
    for (body, words) in [
        (format!("<action name='a'/>{}", flows("a>out")), "no token can reach `a`"),
        (format!("<action name='a'/><action name='b'/>{}", flows("in>a a>b b>a")), "put a <merge> before it"),
        (
            flows("in>d")
                + "<decision name='d'/><flow from='d' to='out' chance='0.5'/><flow from='d' to='out' chance='0.4'/>",
            "add up to 0.9",
        ),
        (
            flows("in>d d>out") + "<decision name='d'/><flow from='d' to='out' when='token'/>",
            "an earlier one takes them all",
        ),
        (
            flows("in>d a>j j>out")
                + "<decision name='d'/><action name='a' count='2'/><join name='j'/><flow from='d' to='a' when='token == index'/>",
            "alternatives of `d`",
        ),
    ] {
        activity(&body, &[]).evtick(&["check", "a.xml"]).exits(0).complains_of(&["a.xml:2", words]);
    }
}

#[test]
fn mistakes_are_refused() {
    for (body, words) in [
        ("<action name='work'/><flow from='in' to='wrok'/>", "did you mean `work`?"),
        ("<action name='a' time='tokne'/>", "did you mean `token`?"),
        ("<action name='a' queue='-2'/>", "0 or more"),
        ("<action name='a' queue='token'/>", "fixed for the whole run"),
        ("<action name='a'/><flow from='a' to='out' when='true'/>", "leaves a <decision>"),
        ("<merge name='m'/><flow from='in' to='m' frees='0'/>", "pick=\"free\""),
        ("<final name='f'/><flow from='f' to='out'/>", "leave a final node"),
        (
            "<decision name='d'/><flow from='d' to='out' when='token'/><flow from='d' to='out' chance='1'/>",
            "not by both",
        ),
    ] {
        activity(body, &[]).evtick(&["run", "a.xml"]).exits(2).complains_of(&["a.xml:2", words]);
    }
    let negative = activity("<action name='a' time='token'/><flow from='in' to='a'/>", &[(4, "-2")]);
    negative.evtick(&[&["run"], &RUN[..]].concat()).exits(1).complains_of(&[
        "a.xml:2",
        "-2 is negative",
        "at time 4, in `a`",
    ]);
}

#[test]
fn nodes_keep_their_statistics_without_any_set_up() {
    let body = format!("<merge name='m' time='1'/><action name='a' time='4' queue='1'/>{}", flows("in>m m>a a>out"));
    let files =
        evtick::Files::in_memory([("a.xml", std::fs::read(activity(&body, &[]).path().join("a.xml")).unwrap())]);
    let mut settings = evtick::Settings::default();
    settings.until = settings.resolution.time(8.0).ok();
    let mut simulation =
        evtick::Simulation::new(&evtick::Loader::new(files).load("a.xml", &[]).unwrap(), settings).unwrap();
    for token in 0..3 {
        simulation.feed(evtick::Input::new(evtick::Time::ZERO, "in", token)).unwrap();
    }
    simulation.run(drop).unwrap();

    // The action gets tokens at 1, 2 and 3. It serves the first until 5 and the second past the end, and loses the third.
    let activity = &evtick::models::activity::statistics(&simulation)[0];
    let a = &activity.nodes[1];
    let measured =
        [a.throughput, a.utilisation, a.mean_wait, a.mean_queue, activity.processing_time, activity.control_time];
    for (measured, expected) in measured.into_iter().zip([1.0 / 8.0, 7.0 / 8.0, 1.5, 3.0 / 8.0, 7.0, 3.0]) {
        assert!((measured - expected).abs() < 1e-9, "{measured} is not {expected}");
    }
    assert_eq!((a.lost, a.longest_queue), (1, 1));
}

fn experiment(scenario: &str) -> Vec<Value> {
    evtick(&["experiment", scenario, "--format", "json"]).exits(0).stdout.parse::<Value>().unwrap()["points"]
        .as_array()
        .unwrap()
        .clone()
}

fn mean(point: &Value, measure: &str) -> f64 {
    point["measures"][measure]["mean"].as_f64().unwrap()
}

fn size(point: &Value) -> (f64, f64) {
    (point["set"]["tasks"].as_f64().unwrap(), point["set"]["actions"].as_f64().unwrap())
}

#[test]
fn the_multi_server_follows_equation_3_and_peaks_where_tasks_fill_the_servers() {
    for point in experiment("examples/activities/multi-server.toml") {
        let (tasks, actions) = size(&point);
        assert_eq!(mean(&point, "makespan"), (tasks / actions).ceil() * 10.0);
        assert_eq!(mean(&point, "throughput") == actions / 10.0, tasks % actions == 0.0);
    }
}

#[test]
fn divide_and_conquer_with_overhead_is_best_with_many_tasks_and_two_actions() {
    let mut points = experiment("examples/activities/divide-and-conquer.toml");
    for point in &points {
        let (tasks, actions) = size(point);
        assert!((mean(point, "processing") - 10.0 * tasks).abs() < 1e-6);
        assert!((mean(point, "control") - 2.0 * 2.0 * actions * tasks).abs() < 1e-6);
    }
    points.sort_by(|a, b| mean(a, "throughput").total_cmp(&mean(b, "throughput")));
    assert_eq!((size(&points[0]), size(points.last().unwrap())), ((1.0, 10.0), (11.0, 2.0)));
}

#[test]
fn both_pipelines_finish_a_task_every_stage() {
    for model in ["examples/activities/pipeline.xml", "examples/activities/pipeline-with-feedback.xml"] {
        let times: Vec<f64> = outputs(&run(&[model, "--set", "actions=5"]), "").iter().map(|sent| sent.0).collect();
        assert_eq!(times, [10.0, 12.0, 14.0]);
    }
}

#[test]
fn actions_without_queues_lose_as_theory_says() {
    // Each of 199 jobs is lost with the chance p = 1/e, independently. Allow four standard errors of 20 runs.
    let p = (-1.0f64).exp();
    let lost = mean(&experiment("examples/activities/fork-join.toml")[0], "lost");
    assert!((lost - 199.0 * p).abs() < 4.0 * (199.0 * p * (1.0 - p) / 20.0).sqrt(), "{lost}");
}

#[test]
fn the_markov_chain_settles_to_its_stationary_distribution() {
    let point = &experiment("examples/markov/machine.toml")[0];
    for (state, share) in [("good", 1.0 / 2.0), ("worn", 1.0 / 6.0), ("broken", 1.0 / 3.0)] {
        assert!((mean(point, state) - share).abs() < 0.02, "{state}: {}", mean(point, state));
    }
}
