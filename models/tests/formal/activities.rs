//! Activities as the bodies of functions.

use evtick_runtime::{Random, Value};

use crate::{Mail, assert_refused, assert_reported, example, lints, model, outputs, try_run};

const STATE: &str = "<var name='x' value='[]'/><var name='sigma' value='Infinity'/>";

/// A model that sends `x` as soon as the external activity `nodes` sets a time advance.
fn receiver(nodes: &str, others: &str) -> evtick_runtime::Model {
    model(&format!(
        "{STATE}<external><activity>{nodes}</activity></external>{others}
         <output><case><emit port='out' value='x'/></case></output>
         <internal><case><next var='sigma' value='Infinity'/><next var='x' value='[]'/></case></internal>"
    ))
}

fn bag() -> [Mail<'static>; 3] {
    [(1.0, "a", 1.into()), (1.0, "b", 2.into()), (1.0, "a", 3.into())]
}

#[test]
fn the_three_processors_with_a_queue_follow_lindleys_recursion() {
    let models = ["queue/chart.scxml", "queue/cases.xml", "queue/activities.xml"].map(example);
    for seed in 0..20 {
        // Arrivals on a grid of half the service time often coincide with each other and with departures.
        let mut random = Random::new(seed);
        let mut arrivals: Vec<f64> = (0..6).map(|_| 5.0 * (8.0 * random.unit()).floor()).collect();
        arrivals.sort_by(f64::total_cmp);
        let jobs: Vec<Mail> = arrivals.iter().zip(0..).map(|(time, job)| (*time, "in", job.into())).collect();
        let mut free = 0.0_f64;
        let depart = |(time, _, job): &Mail| {
            free = free.max(*time) + 10.0;
            format!("{free} out {job}")
        };
        let expected: Vec<String> = jobs.iter().map(depart).collect();
        models.iter().for_each(|model| assert_eq!(outputs(model, &jobs), expected, "seed {seed}"));
    }
}

#[test]
fn the_join_pairs_the_outputs_of_two_generators() {
    let pairs = (1..=4).map(|count| format!("{} done [{count},{}]", 4 * count + 1, 100 + count));
    assert_eq!(outputs(&example("join.xml"), &[]), pairs.collect::<Vec<_>>());
}

#[test]
fn the_network_switch_routes_by_its_polarity_on_arrival() {
    let packet = |time, name: &str| (time, "packet", Value::from(name));
    let flip = |time| (time, "flip", Value::Null);
    let inputs = [packet(0.0, "a"), packet(0.0, "b"), packet(5.0, "c"), flip(5.0), flip(7.0), packet(8.0, "d")];
    let sent = outputs(&example("network-switch.xml"), &inputs);
    assert_eq!(sent, ["11 upper \"a\"", "16 lower \"c\"", "21 upper \"b\"", "31 upper \"d\""]);
}

#[test]
fn a_called_activity_sees_the_message_of_its_region() {
    let note = "<activity name='note'><read-value-on-port port='a' as='got'/>
        <set-state var='x' value='x.concat([[port, value, got]])'/></activity>";
    let model = receiver("<expansion><call activity='note'/></expansion><set-sigma value='e'/>", note);
    assert_eq!(outputs(&model, &bag()), [r#"2 out [["a",1,1],["b",2,null],["a",3,3]]"#]);
}

#[test]
fn the_outer_message_comes_back_after_an_inner_region() {
    let add = "<set-state var='x' value='x.concat([value])'/>";
    let nodes =
        format!("<expansion port='a'><expansion port='b'>{add}</expansion>{add}</expansion><set-sigma value='0'/>");
    assert_eq!(outputs(&receiver(&nodes, ""), &bag()), ["1 out [2,1,2,3]"]);
}

#[test]
fn a_final_node_ends_its_own_activity_but_not_the_caller() {
    let first = "<activity name='first'><expansion><set-state var='x' value='[value]'/><final/></expansion>
        <set-state var='x' value='[]'/></activity>";
    assert_eq!(outputs(&receiver("<call activity='first'/><set-sigma value='0'/>", first), &bag()), ["1 out [1]"]);
}

#[test]
fn a_flow_can_loop_through_a_merge_but_not_for_ever() {
    let model = receiver(
        "<read-value-on-port name='read' port='b' as='count'/><merge name='again'/><decision name='more'/>
         <set-state name='add' var='x' value='x.concat([0]).slice(-9)'/><set-sigma name='done' value='0'/>
         <flow from='read' to='again'/><flow from='again' to='more'/><flow from='more' to='done' when='else'/>
         <flow from='more' to='add' when='x.length &lt; count'/><flow from='add' to='again'/>",
        "",
    );
    assert_eq!(outputs(&model, &bag()), ["1 out [0,0]"]);
    assert_reported(&[try_run(&model, &[(0.0, "b", 10.into())]).unwrap_err()], 2, "more than 1000 steps");
}

#[test]
fn an_activity_that_sets_nothing_leaves_the_deadline_alone() {
    let model = receiver("<expansion port='a'><set-sigma value='5'/></expansion>", "");
    assert_eq!(outputs(&model, &[(1.0, "a", Value::Null), (3.0, "b", Value::Null)]), ["6 out []"]);
}

#[test]
fn the_confluent_function_can_be_an_activity() {
    let confluent = "<confluent><activity><expansion><set-state var='x' value='x.concat([value + e])'/></expansion>
        <set-sigma value='1'/></activity></confluent>";
    let inputs = [(0.0, "a", 0.into()), (5.0, "a", 1.into()), (5.0, "b", 2.into())];
    assert_eq!(outputs(&receiver("<set-sigma value='5'/>", confluent), &inputs), ["5 out []", "6 out [6,7]"]);
}

#[test]
fn a_decision_that_no_guard_leaves_stops_the_run() {
    let model = receiver("<decision name='d'/><final name='f'/><flow from='d' to='f' when='e > 9'/>", "");
    assert_reported(&[try_run(&model, &bag()).unwrap_err()], 2, "no guard of this decision holds");
}

#[test]
fn each_function_may_do_only_its_own_work_even_through_a_call() {
    for (function, node, words) in [
        ("output", "<set-state var='x' value='1'/>", "output function cannot change"),
        ("output", "<set-sigma value='1'/>", "output function cannot change"),
        ("output", "<make-content port='out' value='x.pop()'/>", "output function cannot change"),
        ("advance", "<set-state var='x' value='1'/>", "time advance function cannot change"),
        ("advance", "<set-sigma value='-4'/>", "not negative"),
        ("internal", "<set-sigma value='-4'/>", "not negative"),
        ("internal", "<make-content port='out'/>", "only <output> can"),
        ("internal", "<expansion/>", "no bag"),
        ("external", "<set-state var='x' value='value'/>", "in an <expansion>"),
    ] {
        let call = format!("<{function}><activity><call activity='sub'/></activity></{function}>");
        assert_refused(&format!("{STATE}{call}<activity name='sub'>{node}</activity>"), words);
    }
}

#[test]
fn a_faulty_graph_is_refused() {
    let two = "<set-sigma name='p' value='1'/><set-sigma name='q' value='1'/>";
    for (nodes, words) in [
        (format!("{two}<flow from='p' to='r'/>"), "no node `r`"),
        (format!("{two}<flow from='p' to='q' when='true'/>"), "put a <decision>"),
        (format!("{two}<final name='f'/><flow from='p' to='q'/><flow from='p' to='f'/>"), "only one token"),
        (format!("{two}<initial name='i'/><flow from='i' to='q'/><flow from='p' to='q'/>"), "<merge>"),
        (format!("{two}<final name='f'/><flow from='p' to='f'/><flow from='q' to='f'/>"), "could start"),
        (format!("{two}<flow from='p' to='q'/><flow from='q' to='p'/>"), "add an <initial>"),
        ("<decision/>".into(), "no <flow> leaves"),
        ("<call activity='main'/>".into(), "calls itself"),
        ("<call activity='mian'/>".into(), "did you mean `main`?"),
        ("<read-state var='x' as='sigma'/>".into(), "has a variable of that name"),
        ("<read-value-on-port port='c' as='v'/>".into(), "no input port `c`"),
        ("<set-stat/>".into(), "did you mean `set-state`?"),
        ("<expansion>".repeat(5_000) + &"</expansion>".repeat(5_000), "at most 16 deep"),
    ] {
        assert_refused(&format!("{STATE}<external activity='main'/><activity name='main'>{nodes}</activity>"), words);
    }
}

#[test]
fn an_unused_activity_and_a_forgotten_sigma_are_warned_of() {
    let model = receiver(
        "<set-state var='x' value='[]'/>",
        "<activity name='spare'/><confluent><case><next var='sigma' value='1'/></case></confluent>",
    );
    assert_eq!(
        lints(&model).iter().filter_map(|lint| lint.code()).collect::<Vec<_>>(),
        ["sigma-left-alone", "unused-activity"]
    );
}

fn chart(state: &str, activities: &str) -> Result<evtick_runtime::Model, Vec<evtick_runtime::Diagnostic>> {
    let text = format!(
        "<scxml xmlns='http://www.w3.org/2005/07/scxml' xmlns:ev='urn:evtick:1' version='1.0' ev:delivery='bag'>\
         <ev:in name='a'/><ev:in name='b'/><ev:out name='out'/><datamodel><data id='sum' expr='0'/></datamodel>
         <state id='s'>{state}</state>{activities}</scxml>"
    );
    crate::load(&[("chart.scxml", &text)])
}

#[test]
fn a_chart_calls_activities_on_entry_on_exit_and_in_a_transition() {
    let state = "<onentry><ev:call activity='report'/></onentry><onexit><ev:call activity='report'/></onexit>
        <transition event='evMsg' target='s'><ev:call activity='add'/></transition>
        <transition event='evTick'><ev:call activity='report'/></transition>";
    let activities = "<ev:activity name='report'><ev:read-state var='sum' as='old'/>
          <ev:make-content port='out' value='old'/></ev:activity>
        <ev:activity name='add'><ev:expansion port='a'><ev:set-state var='sum' value='sum + value'/></ev:expansion>
          <ev:set-sigma value='_event.data.length'/></ev:activity>";
    assert_eq!(outputs(&chart(state, activities).unwrap(), &bag()), ["0 out 0", "1 out 0", "1 out 4", "4 out 4"]);
}

#[test]
fn mistakes_in_a_charts_activity_are_refused_or_stop_the_run() {
    let with = |node: &str| {
        chart("<onentry><ev:call activity='go'/></onentry>", &format!("<ev:activity name='go'>{node}</ev:activity>"))
    };
    for (node, words) in [
        ("<ev:set-state var='sun' value='1'/>", "did you mean `sum`?"),
        ("<ev:make-content port='a'/>", "no output port `a`"),
        ("<ev:expansion port='c'/>", "no input port `c`"),
        ("<ev:set-sigma value='-2'/>", "not negative"),
    ] {
        assert_reported(&with(node).unwrap_err(), 2, words);
    }
    assert_reported(&chart("<onexit><ev:call activity='go'/></onexit>", "").unwrap_err(), 2, "no activity `go`");
    let failing = with("<ev:set-state var='sum' value='missing'/>").unwrap();
    assert_reported(&[try_run(&failing, &[]).unwrap_err()], 2, "missing is not defined");
}
