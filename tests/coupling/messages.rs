//! Couplings that look at their messages.

use serde_json::{Value, json};

use crate::common::{Scratch, outputs};
use crate::{RELAY, with};

/// Adds a member to the array `r` at times 1 and 2.
const HIRER: &str = r#"<part name='hirer'><scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <state id="a"><transition ev:after="1" target="b"><ev:join name="r" src="once.scxml"/></transition></state>
  <state id="b"><transition ev:after="1" target="c"><ev:join name="r" src="once.scxml"/></transition></state>
  <state id="c"/></scxml></part>"#;

/// Sends on the first message, and leaves.
const ONCE: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <ev:in name="in"/> <ev:out name="out"/>
  <state id="on"><transition event="in"><ev:emit port="out" value="_event.data"/><ev:leave/></transition></state>
</scxml>"#;

/// The folder of a model with this `body`, with one message for each second from 0.
fn fed(attributes: &str, body: &str, messages: &[Value]) -> Scratch {
    let folder = with(attributes, body);
    let line = |(time, value)| format!("{}\n", json!({"time": time, "port": "in", "value": value}));
    folder.write("in.jsonl", messages.iter().enumerate().map(line).collect::<String>());
    folder.write("once.scxml", ONCE);
    folder
}

fn results(folder: &Scratch) -> Vec<(f64, Value)> {
    let records = folder.run(&["top.xml", "--input", "in.jsonl"]);
    outputs(&records, "").into_iter().map(|(time, _, value)| (time, value.clone())).collect()
}

#[test]
fn members_address_one_another_under_both_formalisms() {
    let body = "<param name='n' value='4'/><part name='r' src='relay.scxml' count='n'/>
        <connect from='in' to='r[message.first].in' value='message.hops'/>
        <connect from='r.out' to='r[(sender + 1) % n].in' when='message > 0' value='message - 1'/>
        <connect from='r.out' to='out' when='message == 0' value='[sender, sim.now]'/>";
    for attributes in ["", "formalism='classic'", "wiring='by-name'"] {
        let folder = fed(attributes, body, &[json!({"first": 2, "hops": 5})]);
        assert_eq!(results(&folder), [(6.0, json!([(2 + 5) % 4, 6]))], "{attributes}");
    }
}

#[test]
fn each_level_reads_its_own_part_of_an_address() {
    let body = "<part name='row' count='3'><with name='number' value='index'/>
          <coupled><param name='number'/><in name='in'/><out name='out'/><part name='r' src='relay.scxml' count='3'/>
            <connect from='in' to='r[message.column].in'/><connect from='r.out' to='out' value='10 * number + sender'/>
          </coupled></part>
        <connect from='in' to='row[message.row].in'/><connect from='row.out' to='out'/>";
    let folder = fed("", body, &[json!({"row": 2, "column": 1}), json!({"row": 1, "column": 0})]);
    assert_eq!(results(&folder), [(1.0, json!(21)), (2.0, json!(10))]);
}

#[test]
fn expressions_see_loop_variables_and_parameters_shadow_the_message() {
    let body = "<param name='sender' value='100'/>
        <for var='i' below='3'><connect from='in' to='out' when='message >= i' value='sender + i'/></for>";
    assert_eq!(results(&fed("", body, &[json!(1)])), [(0.0, json!(100)), (0.0, json!(101))]);
}

#[test]
fn parts_that_join_are_addressed_and_messages_for_those_that_left_are_dropped() {
    let couplings = "<connect from='in' to='r[message].in' when='message !== null'/><connect from='r.out' to='out'/>";
    for declaration in ["", "<part name='r' src='once.scxml' count='0'/>"] {
        let messages = [json!(null), json!(null), json!(null), json!(1), json!(1), json!(0)];
        let folder = fed("", &format!("{declaration}{HIRER}{couplings}"), &messages);
        assert_eq!(results(&folder), [(3.0, json!(1)), (5.0, json!(0))]);
        assert_eq!(folder.run(&["top.xml", "--input", "in.jsonl"]).last().unwrap()["dropped"], 1);
        // Each leaves in the cycle in which it sends, and its route is still known.
        let tree = folder.evtick(&["export", "top.xml", "--input", "in.jsonl", "--to", "tree"]).exits(0).stdout;
        assert_eq!(tree.matches(r#"inport="out" dest="Coupled""#).count(), 2, "{tree}");
    }
}

#[test]
fn a_join_without_a_model_takes_that_of_its_array_which_may_be_wired_explicitly() {
    let hirer = HIRER.replace(r#" src="once.scxml""#, "");
    let body = |wiring| {
        format!("<part name='r' count='0' wiring='{wiring}'>{RELAY}</part>{hirer}<connect from='r.out' to='out'/>")
    };
    let messages = [0, 1, 2].map(Value::from);
    assert_eq!(results(&fed("", &body("by-name"), &messages)), [(3.0, json!(2))]);
    assert_eq!(results(&fed("", &body("explicit"), &messages)), []);
}

#[test]
fn a_wrong_address_stops_the_run_and_names_the_value_and_the_coupling() {
    let pair = "<part name='r' src='relay.scxml' count='2'/><connect from='in' to='r[message.to].in'/>";
    let to_itself = format!("{pair}<connect from='r.out' to='r[message.to].in'/>");
    for (body, message, words) in [
        (pair, json!({"to": 17}), ["`in` to `r[message.to].in`", "no `r[17]`"]),
        (pair, json!({"to": "1"}), ["no `r[\"1\"]`", "whole number"]),
        (pair, json!({}), ["no `r[null]`", "`when`"]),
        (pair, json!(null), ["TypeError", "the message null"]),
        (&to_itself, json!({"to": 1}), ["`r.out` to `r[message.to].in`", "to 1, which is its sender"]),
    ] {
        let folder = fed("", body, &[message]);
        let run = |engine| folder.evtick(&["run", "top.xml", "--input", "in.jsonl", "--engine", engine]).exits(1);
        assert_eq!(run("flat").complains_of(&words).complains_of(&["top.xml:2"]).stderr, run("protocol").stderr);
    }
}

#[test]
fn mistakes_in_a_translation_are_refused_at_once() {
    for (connect, words) in [
        ("from='in' to='r[mesage.to].in'", "`mesage` is not a parameter"),
        ("from='in' to='rr[message].in'", "did you mean `r`?"),
        ("from='in' to='one[message].in'", "not an array"),
        ("from='in' to='r[message].ni'", "no input port `ni`"),
        ("from='r[message].out' to='out'", "use `when`"),
        ("from='in' to='r[sender].in'", "`from` names none"),
        ("from='r.out' to='r.in' when='message'", "connected to itself"),
        ("from='in' to='out' when='rand.bernoulli(0.5)'", "no random stream"),
        ("from='in' to='out' value='message.pop()'", "must change nothing"),
        ("from='in' to='out' value='sim.bag'", "but `sim.now`"),
        ("from='in' to='one.in[message]'", "use `when`"),
        ("from='in' to='one.in[k]'", "`k` is not a parameter"),
    ] {
        let body = format!(
            "<part name='r' src='relay.scxml' count='2'/><part name='one' src='relay.scxml'/><connect {connect}/>"
        );
        with("", &body).evtick(&["run", "top.xml"]).exits(2).complains_of(&["top.xml:2", words]);
    }
}

#[test]
fn the_index_of_a_port_is_an_expression() {
    let body = r##"<out name='way[0]'/><out name='way[1]'/>
        <part name='p'><scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0">
          <state id="s"><onentry><send event="out[1]" target="#_parent" delay="1s"/></onentry></state></scxml></part>
        <for var='i' below='2'><connect from='p.out[i]' to='way[1 - i]'/></for>"##;
    assert_eq!(outputs(&with("", body).run(&["top.xml"]), ""), [(1.0, "way[0]", &json!(null))]);
}

#[test]
fn diagrams_and_exports_show_the_translation() {
    let body = "<param name='least' value='3'/><part name='r' src='relay.scxml' count='9'/>
        <connect from='in' to='r[message.to].in' when='message.size > least'/>
        <connect from='r.out' to='r[0].in' when='sender > 0'/>";
    let folder = fed("", body, &[json!({"to": 7, "size": 4})]);
    let export = |format| folder.evtick(&["export", "top.xml", "--input", "in.jsonl", "--to", format]).exits(0).stdout;
    assert!(export("dot").contains("@ message.to"));
    assert!(export("routing").contains(r#"via="[message.size &gt; least] @ message.to">r[8]</dest>"#));
    assert_eq!(export("tree").matches("dest=").count(), 1);
    let definition = export("markdown");
    assert!(definition.contains("least = 3"), "{definition}");
    assert!(definition.contains("= ((r[message.to], in), message) if message.size > least"), "{definition}");
}
