//! Activities and composite structures.

use crate::common::{Scratch, outputs, run, story};
use crate::xmi;

/// `nodes` are `name:Metaclass`, with any further attributes after a `+`; `flows` are `from>to`, or `from>to>guard`.
pub(crate) fn activity(name: &str, nodes: &str, flows: &str) -> String {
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
fn an_action_can_follow_itself() {
    let model = activity("Main", "i:InitialNode a:OpaqueAction out:ActivityParameterNode", "i>a a>a a>out");
    assert_eq!(departures(&model, &["--until", "3"]), ["1 out", "2 out", "3 out"]);
}

#[test]
fn the_name_of_a_flow_may_be_its_guard() {
    let nodes = "i:InitialNode heavy:DecisionNode truck:ActivityParameterNode van:ActivityParameterNode";
    for ([truck, van], set) in [(["[weight > 100]", "[else]"], "weight=101"), (["yes", "no"], "heavy=true")] {
        let model = activity("Main", nodes, "i>heavy heavy>truck heavy>van");
        let model = model.replace("target='truck'", &format!("target='truck' name='{truck}'"));
        let model = model.replace("target='van'", &format!("target='van' name='{van}'"));
        assert_eq!([departures(&model, &[]), departures(&model, &["--set", set])], [["0 van"], ["0 truck"]]);
    }
}

#[test]
fn actions_assign_and_a_loop_ends() {
    let nodes =
        "i:InitialNode m:MergeNode pour:OpaqueAction+body='level=level+2' d:DecisionNode out:ActivityParameterNode";
    assert_eq!(departures(&activity("Main", nodes, "i>m m>pour pour>d d>m>level&lt;5 d>out>else"), &[]), ["3 out"]);
}

#[test]
fn the_actions_of_fuml_read_write_and_call() {
    let nodes = "<node type='uml:ReadSelfAction'><result id='self'/></node><node type='uml:ForkNode' id='fork'/>
        <node type='uml:ReadStructuralFeatureAction' structuralFeature='total'><object id='from'/><result id='old'/></node>
        <node type='uml:ActivityParameterNode' id='given' parameter='amount'/>
        <node type='uml:CallBehaviorAction'><behavior href='pathmap://fUML.uml#IntegerFunctions-plus'/>
          <argument id='x'/><argument id='y'/><result id='sum'/></node>
        <node type='uml:AddStructuralFeatureValueAction' id='write' structuralFeature='total'><object id='to'/><value id='new'/></node>
        <node type='uml:CallOperationAction' id='call' operation='show_'/>";
    let flows = "self>fork fork>from fork>to old>x given>y sum>new write>call".split(' ').map(|flow| {
        let (from, to) = flow.split_once('>').unwrap();
        format!("<edge type='uml:ObjectFlow' source='{from}' target='{to}'/>")
    });
    let content = format!(
        "<ownedAttribute id='total' name='total'/>{}{}<ownedOperation name='add' method='adding'><ownedParameter name='amount'/></ownedOperation>
        <ownedBehavior type='uml:Activity' id='adding'><ownedParameter id='amount' name='amount'/>{nodes}{}</ownedBehavior>",
        crate::reacting("Till", "", &[]),
        crate::operation("show", "", &crate::code("Alf", "WriteLine(this.total);")),
        flows.collect::<String>()
    );
    assert_eq!(crate::log_of(&crate::class("Till", "", &content), "1,add,4\n2,add,5", &[]), ["1 4", "2 9"]);
}

#[test]
fn a_connector_carries_signals_both_ways() {
    let records = run(&["examples/import/doorbell.uml"]);
    assert_eq!(story(&records, "visitor.Visit").last(), Some(&(12.0, "Inside".to_owned())));
}

#[test]
fn a_class_may_have_any_number_of_parts_of_its_own_kind() {
    let content = "<ownedPort name='p'/><ownedAttribute name='inner' type='C' aggregation='composite'>
        <lowerValue type='uml:LiteralInteger'/><upperValue value='*'/></ownedAttribute>";
    let scratch = Scratch::with(&[("m.uml", &xmi(&crate::class("C", "", content)))]);
    scratch.evtick(&["check", "m.uml"]).exits(0).complains_of(&["0 is taken"]);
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
