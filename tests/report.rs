//! `evtick report`, and the traces of `evtick export`. The page itself is tested in views/web/tests.

mod common;

use common::{Scratch, evtick};
use serde_json::{Value, json};

/// Dark for 3 seconds and then lit for `time`, over and over. It fails on the flash that `last` gives.
const LAMP: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0" name="Lamp">
  <datamodel><data id="time" expr="1"/><data id="last" expr="-1"/><data id="count" expr="0"/></datamodel>
  <state id="dark">
    <transition ev:after="3" target="lit">
      <assign location="count" expr="count + 1"/><ev:assert cond="count != last"/><ev:emit port="flash" value="count"/>
    </transition>
    <transition event="never" target="lit"/>
  </state>
  <state id="lit"><transition ev:after="time" target="dark"/></state>
</scxml>"#;

const ROW: &str = r#"<coupled xmlns="urn:evtick:1" name="Row">
  <part name="lamp" src="lamp.scxml" count="300"/><part name="porch" src="lamp.scxml"/>
</coupled>"#;

const SWEEP: &str =
    "model = 'lamp.scxml'\nuntil = 12\nreplications = 2\nsweep.time = [1, 3]\nmeasures.flashes = 'count'";

fn lamps() -> Scratch {
    Scratch::with(&[("lamp.scxml", LAMP), ("row.xml", ROW), ("sweep.toml", SWEEP)])
}

fn words(line: &str) -> Vec<&str> {
    line.split(' ').collect()
}

fn data_of(html: &str) -> Value {
    let (_, rest) = html.split_once(r#"id="data">"#).expect("the page has data");
    serde_json::from_str(rest.split_once("</script>").expect("the data ends").0).expect("JSON")
}

fn report(scratch: &Scratch, arguments: &str) -> Value {
    data_of(&scratch.evtick(&words(&format!("report {arguments}"))).exits(0).stdout)
}

fn list(json: &Value) -> &[Value] {
    json.as_array().expect("a list")
}

fn column(rows: &Value, key: &str) -> Value {
    list(rows).iter().map(|row| row[key].clone()).collect()
}

#[test]
fn a_short_run_is_reported_whole() {
    let data = report(&lamps(), "lamp.scxml --until 8");
    assert_eq!(data["remarks"], json!([]));
    assert_eq!(data["models"][0]["figures"]["states"], json!([["dark", 6.0], ["lit", 2.0]]));
    assert_eq!(column(&data["coverage"][0]["transitions"], "count"), json!([2, 0, 2]));
    assert_eq!(column(&data["plots"], "points"), json!([[[0.0, 0.0], [3.0, 1.0], [7.0, 2.0]]]));
    assert_eq!(list(&data["detail"]["entries"]).len(), 1 + 2 * 3);
}

#[test]
fn summaries_count_what_the_detail_leaves_out() {
    let data = report(&lamps(), "lamp.scxml --until 20000 --detail-from 19999");
    let spans = list(&data["models"][0]["summary"]["buckets"]);
    let total = |at: usize| spans.iter().filter_map(|span| span[at].as_u64()).sum::<u64>();
    assert_eq!([total(1), total(3)], [10_000, 5_000]);
    assert_eq!(data["labels"][spans[100][0].as_u64().unwrap() as usize], "dark");
    assert_eq!(data["detail"]["before"], json!(["dark"]));
    assert_eq!(data["plots"][0]["points"], json!([[19995.0, 4999.0], [19999.0, 5000.0]]));
}

#[test]
fn a_large_run_stays_small_and_says_what_is_missing() {
    let scratch = lamps();
    // Each of these characters takes six bytes in the page.
    scratch.write("lamp.scxml", LAMP.replace(r#"value="count""#, &format!(r#"value="'{}'""#, "&lt;".repeat(500))));
    let html = scratch.evtick(&words("report row.xml --until 100")).exits(0).stdout;
    assert!(html.len() < 10_000_000, "{} bytes", html.len());
    let data = data_of(&html);
    let remarks = data["remarks"].to_string();
    assert!(remarks.contains("200 of the 301 atomics") && remarks.contains("--detail-from"), "{remarks}");
    assert_eq!(list(&data["models"]).last().unwrap()["path"], "porch");
    assert_eq!(data["totals"]["internal"], 301 * 50);
    assert!(list(&data["detail"]["entries"]).last().unwrap()[0].as_f64() < data["detail"]["cut"].as_f64());
}

#[test]
fn parts_and_plots_can_be_chosen() {
    let data = report(&lamps(), "row.xml --until 4 --only lamp[299] --plot lamp[250].count,porch.time");
    assert_eq!(column(&data["models"], "path"), json!(["", "lamp[299]"]));
    assert_eq!(column(&data["plots"], "title"), json!(["lamp[250].count", "porch.time"]));
}

#[test]
fn mistakes_are_refused() {
    let scratch = lamps();
    for (arguments, complaint) in [
        ("row.xml --plot porch.cuont", "did you mean `porch.count`"),
        ("row.xml --only proch", "did you mean `porch`"),
        ("row.xml -o lamp.scxml", "would overwrite"),
        ("sweep.toml -o lamp.scxml", "would overwrite"),
        ("row.xml --signals --engine flat", "protocol engine"),
    ] {
        scratch.evtick(&words(&format!("report --until 1 {arguments}"))).exits(2).complains_of(&[complaint]);
    }
}

#[test]
fn a_log_and_either_engine_give_the_same_report() {
    let scratch = lamps();
    scratch.evtick(&words("run lamp.scxml --until 20 --log lamp.evlog")).exits(0);
    let expected = report(&scratch, "lamp.scxml --until 20");
    assert_eq!(report(&scratch, "lamp.evlog"), expected);
    assert_eq!(report(&scratch, "lamp.scxml --until 20 --engine protocol"), expected);
}

#[test]
fn a_failed_run_is_shown_up_to_its_failure() {
    let scratch = lamps();
    let failing = |command: &str| scratch.evtick(&words(&format!("{command} lamp.scxml --set last=2"))).exits(1).stdout;
    let data = data_of(&failing("report"));
    assert_eq!(data["end"], 7.0);
    assert!(data["errors"][0].as_str().unwrap().contains("lamp.scxml:5"));
    assert!(failing("export --to vcd").ends_with("#7000000000\n"));
    assert!(serde_json::from_str::<Value>(&failing("export --to perfetto")).is_ok());
}

#[test]
fn a_sweep_is_an_experiment_unless_one_run_is_asked_for() {
    let scratch = lamps();
    let means = |data: Value| {
        list(&data["rows"]).iter().map(|row| row["estimates"][0]["figures"][0].clone()).collect::<Value>()
    };
    assert_eq!(means(report(&scratch, "sweep.toml")), json!([3, 2]));
    assert_eq!(means(report(&scratch, "sweep.toml --until 24")), json!([6, 4]));
    assert_eq!(report(&scratch, "sweep.toml --point 1")["models"][0]["figures"]["states"][1], json!(["lit", 6.0]));
}

#[test]
fn replications_can_be_asked_for() {
    let scratch = lamps();
    scratch.write("one.toml", "model = 'lamp.scxml'\nuntil = 12\nmeasures.flashes = 'count'");
    assert_eq!(report(&scratch, "one.toml --replications 7")["rows"][0]["estimates"][0]["n"], 7);
    for (arguments, complaint) in [("lamp.scxml", "needs a scenario"), ("one.toml --point 0", "one run")] {
        scratch.evtick(&words(&format!("report --replications 7 {arguments}"))).exits(2).complains_of(&[complaint]);
    }
}

#[test]
fn counts_are_plotted_over_all_the_atomics() {
    let scratch = lamps();
    let data = report(&scratch, "row.xml --until 4 --plot count(lamp,lit),count('','dark')");
    assert_eq!(column(&data["plots"], "label"), json!(["lamp in lit", "dark"]));
    assert_eq!(data["plots"][0]["points"], json!([[0.0, 0.0], [3.0, 300.0], [4.0, 0.0]]));
    assert_eq!(data["plots"][1]["points"][2], json!([4.0, 301.0]));
    scratch.evtick(&words("report row.xml --until 1 --plot count(lamp,lid)")).exits(2).complains_of(&["`lit`"]);
}

#[test]
fn damage_to_a_log_and_unhandled_errors_are_on_top() {
    let scratch = lamps();
    scratch.evtick(&words("run lamp.scxml --until 20 --log lamp.evlog")).exits(0);
    let log = std::fs::read(scratch.path().join("lamp.evlog")).unwrap();
    scratch.write("cut.evlog", &log[..log.len() - 5]);
    assert!(report(&scratch, "cut.evlog")["errors"][0].as_str().unwrap().contains("The log is damaged"));
    scratch.write("lamp.scxml", LAMP.replace("count + 1", "count.no.such"));
    for arguments in ["lamp.scxml --until 4", "sweep.toml"] {
        assert!(report(&scratch, arguments)["errors"][0].as_str().unwrap().contains("TypeError"), "{arguments}");
    }
}

/// The times and values of the changes of the signal called `name`.
fn changes<'a>(dump: &'a str, name: &str) -> Vec<(u64, &'a str)> {
    let declaration = dump.lines().map(words).find(|line| line[0] == "$var" && line[4] == name).expect("a signal");
    let (mut time, mut changes) = (0, Vec::new());
    for line in dump.split_once("$enddefinitions $end\n").expect("a header").1.lines() {
        let (value, code) = line.split_once(' ').unwrap_or(line.split_at(1));
        if value == "#" {
            time = code.parse().expect("a time");
        } else if code == declaration[3] {
            changes.push((time, value));
        }
    }
    changes
}

#[test]
fn a_dump_has_states_events_and_variables() {
    let dump = lamps().evtick(&words("export lamp.scxml --to vcd --until 7.5 --resolution 0.5")).exits(0).stdout;
    assert!(dump.contains("$timescale 100 ms $end") && dump.ends_with("#75\n"), "{dump}");
    assert_eq!(changes(&dump, "state"), [(0, "sdark"), (30, "slit"), (40, "sdark"), (70, "slit")]);
    assert_eq!(changes(&dump, "lit"), [(0, "0"), (30, "1"), (40, "0"), (70, "1")]);
    assert_eq!(changes(&dump, "flash"), [(30, "1"), (70, "1")]);
    assert_eq!(changes(&dump, "count"), [(0, "r0"), (30, "r1"), (70, "r2")]);
}

#[test]
fn a_perfetto_trace_has_a_slice_for_each_stay() {
    let trace = lamps().evtick(&words("export lamp.scxml --to perfetto --until 5")).exits(0).stdout;
    let trace: Value = serde_json::from_str(&trace).unwrap();
    let times = |phase: &str| {
        column(&list(&trace["traceEvents"]).iter().filter(|event| event["ph"] == phase).cloned().collect(), "ts")
    };
    assert_eq!([times("B"), times("E"), times("i")], [json!([0.0, 3e6, 4e6]), json!([3e6, 4e6, 5e6]), json!([3e6])]);
}

#[test]
fn parts_that_join_and_leave_are_in_both_traces() {
    let export = |to| {
        evtick(&words(&format!("export examples/pool/pool.xml --input examples/pool/jobs.csv --to {to}")))
            .exits(0)
            .stdout
    };
    let (dump, trace) = (export("vcd"), export("perfetto"));
    assert!(dump.contains("$scope module server_3 $end") && trace.contains(r#""server[3]""#));
    assert_eq!(dump.matches("$scope").count(), dump.matches("$upscope").count());
    assert_eq!(trace.matches(r#""ph":"B""#).count(), trace.matches(r#""ph":"E""#).count());
}
