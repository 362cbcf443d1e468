//! Charts that were written for a host program, run without being edited.

use serde_json::json;

use crate::common::{Scratch, outputs};

fn chart(attributes: &str, body: &str) -> String {
    format!("<scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0' {attributes}>\n{body}</scxml>")
}

/// A till that asks its host for a price, and shows the total to it.
fn till() -> Scratch {
    let till = chart(
        "datamodel='jexl'",
        "<datamodel><data id='total' expr='deposit'/></datamodel><state id='open'><transition event='scan'>
         <assign location='total' expr='total + shop.price(_event.data)'/>
         <send event='out.total'><content expr='total'/></send></transition></state>",
    );
    Scratch::with(&[
        ("shop/till.scxml", &till),
        ("shop/host.js", "var deposit = 1; var shop = {price: code => 10 * code};"),
        ("scans.csv", "time,port,value\n1,scan,2\n2,scan,3\n"),
    ])
}

const FLAGS: [&str; 6] = ["--assume", "ecmascript", "--outputs", "out.*", "--host-script", "shop/host.js"];

#[test]
fn flags_give_a_chart_its_host_and_a_log_keeps_them() {
    let scratch = till();
    scratch.evtick(&["run", "shop/till.scxml"]).exits(2).complains_of(&["JEXL", "--assume ecmascript"]);
    let run = ["shop/till.scxml", "--input", "scans.csv"];
    let totals = [(1.0, "out.total", &json!(21)), (2.0, "out.total", &json!(51))];
    assert_eq!(outputs(&scratch.run(&[&run[..], &FLAGS].concat()), ""), totals);

    scratch.evtick(&[&["run", "--log", "till.evlog"], &run[..], &FLAGS].concat()).exits(0);
    std::fs::remove_dir_all(scratch.path().join("shop")).unwrap();
    assert_eq!(outputs(&scratch.evtick(&["replay", "till.evlog", "--format", "jsonl"]).exits(0).records(), ""), totals);
}

#[test]
fn a_scenario_gives_it_too() {
    let scratch = till();
    scratch.write(
        "shop/sale.toml",
        "model = 'till.scxml'\nassume = 'ecmascript'\noutputs = ['out']\nhost = 'host.js'\ninputs = '../scans.csv'\n",
    );
    assert_eq!(outputs(&scratch.run(&["shop/sale.toml"]), "")[1], (2.0, "out.total", &json!(51)));
}

#[test]
fn parts_are_coupled_by_the_events_that_they_send_to_their_hosts() {
    let scratch = till();
    scratch.write(
        "sign.scxml",
        chart("", "<state><transition event='out.total'><log expr='_event.data'/></transition></state>"),
    );
    scratch.write(
        "shop.xml",
        "<coupled xmlns='urn:evtick:1' wiring='by-name'><in name='scan'/>
         <part name='till' src='shop/till.scxml' outputs='out.*' host='shop/host.js' assume='ecmascript'/>
         <part name='sign' src='sign.scxml'/></coupled>",
    );
    let records = scratch.run(&["shop.xml", "--input", "scans.csv"]);
    let shown = records.iter().filter(|record| record["kind"] == "log").map(|record| &record["value"]);
    assert_eq!(shown.collect::<Vec<_>>(), [21, 51]);
}

#[test]
fn a_part_that_joins_has_the_same_host() {
    let scratch = till();
    scratch.write(
        "mall.xml",
        "<coupled xmlns='urn:evtick:1' xmlns:ev='urn:evtick:1'><in name='scan'/><part name='owner'>
         <scxml xmlns='http://www.w3.org/2005/07/scxml' version='1.0'><state id='a'>
         <onentry><ev:join name='till' src='shop/till.scxml'/></onentry></state></scxml></part></coupled>",
    );
    let records = scratch.run(&[&["mall.xml", "--input", "scans.csv"][..], &FLAGS].concat());
    assert_eq!(outputs(&records, "till[0]")[0], (1.0, "out.total", &json!(21)));
}

#[test]
fn check_lists_what_the_host_must_supply_and_is_content_once_it_does() {
    let scratch = till();
    let done = scratch.evtick(&["check", "shop/till.scxml", "--assume", "ecmascript"]).exits(0);
    done.complains_of(&["from its host: deposit, shop.price()", "--outputs out.total"]);
    scratch.evtick(&[&["check", "-D", "warnings", "shop/till.scxml"][..], &FLAGS].concat()).exits(0);
}

#[test]
fn slips_in_what_is_said_of_a_chart_are_named() {
    let scratch = till();
    let run = |flags: &[&str]| scratch.evtick(&[&["run", "shop/till.scxml", "--assume", "ecmascript"], flags].concat());
    run(&["--outputs", "out.totl"]).exits(0).complains_of(&["unused-output", "did you mean `out.total`?"]);
    run(&["--host-script", "gone.js"]).exits(2).complains_of(&["gone.js"]);
    scratch.write("broken.js", "function (");
    run(&["--host-script", "broken.js"]).exits(2).complains_of(&["broken.js:1"]);
}

#[test]
fn a_chart_is_drawn_whatever_its_code() {
    let body = "<script src='gone.lua'/><state id='dark'><transition event='go' cond='n ~= 1' target='lit'/></state><state id='lit'/>";
    let scratch = Scratch::with(&[("lamp.scxml", &chart("datamodel='lua'", body))]);
    for command in [&["draw"][..], &["export", "--to", "mermaid"], &["export", "--to", "plantuml"]] {
        let done = scratch.evtick(&[command, &["lamp.scxml"]].concat()).exits(0).complains_of(&["Lua", "gone.lua"]);
        assert!(done.stdout.contains("dark") && done.stdout.contains("~= 1"), "{}", done.stdout);
    }
    assert!(scratch.evtick(&["export", "lamp.scxml", "--to", "markdown"]).exits(0).stdout.contains("{dark, lit}"));
    scratch.evtick(&["export", "lamp.scxml", "--to", "vcd"]).exits(2);
}

#[test]
fn steps_show_a_round_trip_that_the_transition_alone_hides() {
    let body =
        "<state id='waiting'><transition event='scan' target='busy'><send event='x' delay='2s'/></transition></state>
<state id='busy'><transition target='waiting'/></state>";
    let scratch = Scratch::with(&[("m.scxml", &chart("", body)), ("in.csv", "time,port,value\n1,scan,7\n")]);
    let records = scratch.run(&["m.scxml", "--input", "in.csv", "--steps", "--until", "1"]);
    let expected = json!({
        "kind": "step", "t": 1, "cycle": 0, "model": "", "trigger": "event", "event": "scan", "data": 7,
        "transitions": [{"source": "waiting", "targets": ["busy"], "file": "m.scxml", "line": 2, "column": 21}],
        "exited": ["waiting"], "entered": ["busy"], "state": ["busy"],
        "effects": [{"kind": "send", "name": "x", "delay": 2}],
    });
    assert_eq!(
        (&records[2], &records[3]["trigger"], &records[4]["kind"]),
        (&expected, &json!("eventless"), &json!("external"))
    );
    let trace = scratch.evtick(&["run", "m.scxml", "--input", "in.csv", "--steps"]).exits(0).stdout;
    assert!(trace.contains("step  at once: busy → waiting (m.scxml:3)"), "{trace}");
}
