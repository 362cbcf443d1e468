//! Activities and composite structures.

use crate::common::{Scratch, outputs, run, story};
use crate::xmi;

/// `nodes` are `name:Metaclass`, with any further attributes after a `+`; `flows` are `from>to`, or `from>to>guard`.
fn activity(name: &str, nodes: &str, flows: &str) -> String {
    let node = |node: &str| {
        let (name, rest) = node.split_once(':').unwrap();
        let (metaclass, attributes) = rest.split_once('+').unwrap_or((rest, ""));
        format!("<node type='uml:{metaclass}' id='{name}' name='{name}' {attributes}/>")
    };
    let flow = |flow: &str| {
        let [from, to, guard] = [0, 1, 2].map(|at| flow.split('>').nth(at).unwrap_or("true"));
        format!("<edge type='uml:ControlFlow' source='{from}' target='{to}'><guard body='{guard}'/></edge>")
    };
    let content: String = nodes.split_whitespace().map(node).chain(flows.split_whitespace().map(flow)).collect();
    format!("<packagedElement type='uml:Activity' id='{name}' name='{name}'>{content}</packagedElement>")
}

/// When and where each token leaves, if each action takes a second.
fn departures(model: &str, args: &[&str]) -> Vec<String> {
    let records = Scratch::with(&[("m.uml", &xmi(model))]).run(&[&["m.uml", "--set", "duration=1"], args].concat());
    outputs(&records, "").iter().map(|(time, port, _)| format!("{time} {port}")).collect()
}

#[test]
fn a_join_waits_for_the_longer_branch_and_a_decision_follows_its_guards() {
    let nodes = "i:InitialNode f:ForkNode a:OpaqueAction b:OpaqueAction c:OpaqueAction j:JoinNode d:DecisionNode
        yes:ActivityParameterNode no:ActivityParameterNode";
    let model = activity("Main", nodes, "i>f f>a f>b b>c a>j c>j j>d d>no>else d>yes>isGood");
    assert_eq!(departures(&model, &[]), ["2 no"]);
    assert_eq!(departures(&model, &["--set", "isGood=true"]), ["2 yes"]);
}

#[test]
fn a_called_activity_runs_when_it_is_called() {
    let nodes = "a:OpaqueAction call:CallBehaviorAction+behavior='Sub' out:ActivityParameterNode";
    let called = activity("Sub", "i:InitialNode b:OpaqueAction c:OpaqueAction e:ActivityFinalNode", "i>b b>c c>e");
    assert_eq!(departures(&(activity("Main", nodes, "a>call call>out") + &called), &[]), ["3 out"]);
}

#[test]
fn a_connector_carries_signals_both_ways() {
    let records = run(&["examples/import/doorbell.uml"]);
    assert_eq!(story(&records, "visitor.Visit").last(), Some(&(12.0, "Inside".to_owned())));
}

#[test]
fn a_class_cannot_be_its_own_part() {
    let class = "<packagedElement type='uml:Class' id='C' name='C'><ownedPort name='p'/>
        <ownedAttribute name='inner' type='C' aggregation='composite'/></packagedElement>";
    Scratch::with(&[("m.uml", &xmi(class))])
        .evtick(&["check", "m.uml"])
        .exits(2)
        .complains_of(&["`C` contains itself"]);
}
