//! Every kind of model can be searched.

use super::{always, at_end, fails, holds, is_undecided, part, within};
use crate::common::{chart, coupled};

const JOBS: &str = "[[environment]]\nport = 'job'\ncount = 2\n";

#[test]
fn an_atomic_keeps_its_deadline_by_sigma_less_e() {
    let server = |busy_case: &str| {
        format!(
            "<atomic xmlns='urn:evtick:1' name='Server'><in name='job'/><out name='done'/>
            <var name='phase' value=\"'idle'\"/><var name='sigma' value='Infinity'/><var name='lost' value='0'/><var name='load' value='0'/>
            <external><case when=\"phase == 'idle'\"><next var='phase' value=\"'busy'\"/><next var='sigma' value='rand.uniform(1, 2)'/></case>
            <case><next var='lost' value='lost + 1'/><next var='load' value='load + e'/>{busy_case}</case></external>
            <output><case><emit port='done'/></case></output>
            <internal><case><next var='phase' value=\"'idle'\"/><next var='sigma' value='Infinity'/></case></internal></atomic>"
        )
    };
    let keys = |seconds| format!("[[environment]]\nport = 'job'\n{}", within("In('busy')", "sent('done')", seconds));
    holds(&server("<next var='sigma' value='sigma - e'/>"), &keys(2.0));
    fails(&server("<next var='sigma' value='sigma - e'/>"), &keys(1.999));
    fails(&server("<next var='sigma' value='2'/>"), &keys(5.0));
    is_undecided(&server("<next var='sigma' value='(sigma - e) / 2'/>"), &keys(2.0), &["depends on the time"]);
}

#[test]
fn an_activity_takes_every_flow_that_has_a_chance() {
    let activity = "<activity xmlns='urn:evtick:1' name='Order'><in name='job'/><out name='done'/>
        <action name='check' time='rand.uniform(1, 2)'/><decision name='which'/><action name='mend' time='5'/><merge name='both'/>
        <flow from='job' to='check'/><flow from='check' to='which'/><flow from='which' to='mend' chance='0.000001'/>
        <flow from='which' to='both' chance='0.999999'/><flow from='mend' to='both'/><flow from='both' to='done'/></activity>";
    let keys = |seconds| {
        format!("[[environment]]\nport = 'job'\ngap = [8, inf]\n{}", within("received('job')", "sent('done')", seconds))
    };
    holds(activity, &keys(7.0));
    fails(activity, &keys(6.999));
    holds(activity, &(keys(7.0) + &always("mend.completed == 0 || check.completed > 0")));
    holds(activity, &format!("{JOBS}{}", at_end("mend.completed <= 2 && check.completed == check.received")));
    fails(activity, &format!("{JOBS}{}", at_end("mend.completed < 2")));
}

#[test]
fn a_join_tells_tokens_apart_by_their_keys() {
    let activity = "<activity xmlns='urn:evtick:1' name='Pairs'><in name='left'/><in name='right'/><out name='done'/>
        <join name='pair' key='token.id'/><flow from='left' to='pair'/><flow from='right' to='pair'/><flow from='pair' to='done'/></activity>";
    let keys = |ids: &str| {
        let table = |port, ids| format!("[[environment]]\nport = '{port}'\ncount = 1\nvalues = [{ids}]\n");
        table("left", "{id = 1}, {id = 2}") + &table("right", ids) + &always("!sent('done')")
    };
    holds(activity, &keys("{id = 3}, {id = 4}"));
    fails(activity, &keys("{id = 3}, {id = 2}"));
}

#[test]
fn library_parts_run_for_ever_in_few_states() {
    let line = coupled(
        "<param name='most' value='4'/>
        <part name='source' src='lib:source'><with name='gap' value='({uniform: [2, 3]})'/></part>
        <part name='router' src='lib:router'/>
        <part name='cpu' src='lib:processor' count='2'><with name='time' value='most'/><with name='capacity' value='0'/></part>
        <part name='wire' src='lib:delay'/><part name='meter' src='lib:transducer'/>
        <connect from='source.job' to='router.in'/><connect from='source.job' to='meter.job'/>
        <connect from='router.out0' to='cpu[0].job'/><connect from='router.out1' to='cpu[1].job'/>
        <connect from='cpu.done' to='wire.in'/><connect from='wire.out' to='meter.solved'/>",
    );
    let lossless = always("cpu.every(it => it.lost == 0)");
    holds(&line, &format!("set.most = 3.999\n{lossless}"));
    fails(&line, &format!("set.most = 4.001\n{lossless}"));
}

#[test]
fn confluence_is_settled_as_the_chart_says() {
    let timeout = |confluence: &str| {
        let body = "<ev:in name='job'/><state id='waiting'><transition ev:after='1' target='late'/><transition event='job' target='served'/></state>
            <state id='late'/><state id='served'/>";
        chart(body).replace("<scxml ", &format!("<scxml ev:confluent='{confluence}' "))
    };
    let keys = format!("input = [{{ at = 1, port = 'job' }}]\n{}", at_end("In('served')"));
    fails(&timeout("internal-first"), &keys);
    holds(&timeout("external-first"), &keys);
    holds(&timeout("external-drain"), &keys);
    holds(&timeout("external-first"), &at_end("In('late')"));
}

#[test]
fn classic_devs_selects() {
    let rival = "<ev:in name='in'/><ev:out name='out'/><state id='ready'>
        <transition ev:after='1' target='won'><ev:emit port='out'/></transition><transition event='in' target='lost'/></state>
        <state id='won'/><state id='lost'/>";
    let model = coupled(
        &(part("a", rival) + &part("b", rival) + "<connect from='a.out' to='b.in'/><connect from='b.out' to='a.in'/>"),
    );
    holds(&model, &at_end("In('a', 'won') && In('b', 'won')"));
    holds(
        &model.replacen("<coupled ", "<coupled formalism='classic' select='b a' ", 1),
        &at_end("In('a', 'lost') && In('b', 'won')"),
    );
}

#[test]
fn deferred_events_and_invoked_charts_are_part_of_the_state() {
    let model = chart(
        "<ev:in name='job'/><ev:out name='done'/>
        <state id='idle'><transition event='job' target='busy'/></state>
        <state id='busy' ev:defer='job'>
          <invoke id='worker'><content><scxml version='1.0'>
            <state id='working'><transition ev:after='rand.uniform(1, 2)' target='end'/></state><final id='end'/>
          </scxml></content></invoke>
          <transition event='done.invoke' target='idle'><ev:emit port='done'/></transition>
        </state>",
    );
    holds(&model, &format!("{JOBS}{}", within("In('busy')", "In('idle')", 4.0)));
    fails(&model, &format!("{JOBS}{}", within("In('busy')", "In('idle')", 3.999)));
}

#[test]
fn a_structure_that_changes_is_not_followed() {
    let leaver = part("a", "<state id='s'><transition ev:after='1'><ev:leave/></transition></state>");
    is_undecided(&coupled(&leaver), "", &["`a`", "join or leave"]);
}
