//! The model's own time: do-activities, durations, change events and MARTE.

use crate::common::{Scratch, evtick};
use crate::importing::activities::activity;
use crate::{log_of, plantuml, signal, steps, xmi};

/// `Baking`, with `content`, completes into `Done`, and `Stop` leads to `Stopped`.
fn oven(content: &str) -> String {
    let state = |name: &str| format!("<subvertex id='{name}' name='{name}'><entry name='{name}'/></subvertex>");
    format!(
        "<packagedElement type='uml:StateMachine' name='Oven'><region><subvertex id='Baking' name='Baking'>{content}</subvertex>{}{}
        <transition source='Baking' target='Done'/><transition source='Baking' target='Stopped'><trigger event='onStop'/></transition>
        </region></packagedElement><packagedElement type='uml:TimeEvent' id='later' isRelative='true' when='5s'/>{}{}",
        state("Done"), state("Stopped"), signal("Stop", ""), signal("Salt", "")
    )
}

/// An activity whose accept actions `wait` and `salted` wait for five seconds and for `Salt`.
fn waiting(name: &str, nodes: &str, flows: &str) -> String {
    let trigger = |activity: String, (node, event)| {
        activity.replace(&format!("name='{node}' />"), &format!("name='{node}'><trigger event='{event}'/></node>"))
    };
    [("wait", "later"), ("salted", "onSalt")].into_iter().fold(activity(name, nodes, flows), trigger)
}

#[test]
fn a_do_activity_takes_its_time_beside_its_state_and_is_aborted_on_exit() {
    let nodes =
        "heat:OpaqueAction f:ForkNode wait:AcceptEventAction salted:AcceptEventAction j:JoinNode serve:OpaqueAction";
    let model = oven(
        &waiting("Bake", nodes, "heat>f f>wait f>salted wait>j salted>j j>serve")
            .replace("packagedElement", "doActivity"),
    );
    assert_eq!(log_of(&model, "1,Salt,", &[]), ["0 heat", "5 serve", "5 Done"]);
    assert_eq!(log_of(&model, "7,Salt,", &[]), ["0 heat", "7 serve", "7 Done"]);
    assert_eq!(log_of(&model, "1,Salt,\n2,Stop,", &[]), ["0 heat", "2 Stopped"]);
}

#[test]
fn a_do_activity_waits_for_an_activity_that_it_calls() {
    let nodes = "one:CallBehaviorAction+behavior='Rest' two:CallBehaviorAction+behavior='Rest'";
    let called = waiting("Rest", "wait:AcceptEventAction rested:OpaqueAction", "wait>rested");
    let model = oven(&activity("Bake", nodes, "one>two").replace("packagedElement", "doActivity")) + &called;
    assert_eq!(log_of(&model, "", &[]), ["5 rested", "10 rested", "10 Done"]);
    assert_eq!(log_of(&model, "7,Stop,", &[]), ["5 rested", "7 Stopped"]);
}

#[test]
fn a_state_completes_when_its_activity_and_its_region_have_both_ended() {
    let content = "<doActivity id='heat' name='heat'/><region><subvertex id='In' name='In'/><subvertex type='uml:FinalState' id='end'/>
        <transition source='In' target='end'><trigger event='onSalt'/></transition></region>";
    let model = oven(content) + "<packagedElement type='uml:DurationConstraint' constrainedElement='heat'>
        <specification><min><expr value='3000 ms'/></min><max><expr value='3s'/></max></specification></packagedElement>";
    assert_eq!(log_of(&model, "1,Salt,", &[]), ["0 heat", "3 Done"]);
    assert_eq!(log_of(&model, "4,Salt,", &[]), ["0 heat", "4 Done"]);
}

#[test]
fn a_change_event_fires_each_time_its_condition_becomes_true() {
    let diagram = plantuml("[*] --> A;; A --> A : when(heat > 1) / alarm;; A : up / heat++;; A : down / heat = 0");
    assert_eq!(
        steps("m.puml", &diagram, "up up up down up up")[1..],
        ["> A", "alarm > A", "> A", "> A", "> A", "alarm > A"]
    );
}

/// The value of each measure after one long run.
fn measured<const N: usize>(scratch: &Scratch, model: &str, until: u32, measures: [&str; N]) -> [f64; N] {
    let lines: String =
        measures.iter().enumerate().map(|(number, measure)| format!("m{number} = \"{measure}\"\n")).collect();
    scratch.write("s.toml", format!("model = '{model}'\nuntil = {until}\n[measures]\n{lines}"));
    let table = scratch.evtick(&["experiment", "s.toml", "--format", "csv"]).exits(0).stdout;
    let column = table.lines().next().unwrap().split(',').position(|name| name == "mean").unwrap();
    let means: Vec<f64> =
        table.lines().skip(1).map(|row| row.split(',').nth(column).unwrap().parse().unwrap()).collect();
    means.try_into().unwrap()
}

#[track_caller]
fn assert_near<const N: usize>(measured: [f64; N], theory: [f64; N], tolerance: f64) {
    assert!(
        measured.iter().zip(theory).all(|(one, other)| (one / other - 1.0).abs() <= tolerance),
        "{measured:?} is not {theory:?}"
    );
}

#[test]
fn the_web_shop_agrees_with_queueing_theory() {
    // M/D/1 by Pollaczek and Khinchine for a quarter of the requests, and M/M/2 by Erlang's C for all.
    let (query, render) = (0.16 * (1.0 + 0.4 / (2.0 * 0.6)), 0.1 / (1.0 - 0.5 * 0.5));
    let scratch = Scratch::with(&[("m.uml", include_str!("../../examples/import/web-shop.uml"))]);
    let measures = [
        "stat('requests', 'response').mean",
        "stat('server', 'utilisation').mean",
        "stat('database', 'utilisation').mean",
    ];
    assert_near(measured(&scratch, "m.uml", 1000, measures), [query / 4.0 + render, 0.5, 0.4], 0.06);
    assert!(evtick(&["import", "examples/import/web-shop.uml"]).stderr.ends_with("Assumed: 0. Left out: 0.\n"));
}

#[test]
fn a_closed_workload_is_held_back_by_its_pool_of_threads() {
    // Five users share two threads. A job holds one for 1 s and then for the longer of 2 s and 3 s.
    let nodes =
        "users:InitialNode a:OpaqueAction f:ForkNode b:OpaqueAction c:OpaqueAction j:JoinNode end:ActivityFinalNode";
    let model = activity("Main", nodes, "users>a a>f f>b f>c b>j c>j j>end").replace(
        "</packagedElement>",
        "<group type='uml:ActivityPartition' id='threads' name='threads' node='a b c'/></packagedElement>",
    );
    let steps = [("a", "(1, s)"), ("b", "2000 ms"), ("c", "(value=3,unit=s)")]
        .map(|(node, time)| format!("<GaStep base_Action='{node}' hostDemand='{time}'/>"));
    let stereotypes = "<GaWorkloadEvent base_NamedElement='users' pattern='closed(population=5, extDelay=(1,s))'/>
        <PaLogicalResource base_NamedElement='threads' poolSize='2'/>";
    let scratch = Scratch::with(&[(
        "m.uml",
        &xmi(&model).replace("</xmi:XMI>", &format!("{}{stereotypes}</xmi:XMI>", steps.concat())),
    )]);
    // Two jobs end every 4 s, so by Little's law a round takes 10 s, of which 1 s is thinking.
    let measures =
        ["users.completed / sim.now", "stat('users', 'response').mean", "stat('threads', 'utilisation').mean"];
    assert_near(measured(&scratch, "m.uml", 1001, measures), [0.5, 9.0, 1.0], 0.01);
}
