//! What a routine has done while it runs must equal what a turn does in a run that records every microstep.

use evtick_runtime::{Event, Settings};

use crate::support::{Run, compile, document, run, simulate};

/// The run, which tells the same story whether or not it is watched or covered.
#[track_caller]
fn run_every_way(body: &str, inputs: &str) -> Run {
    let (plain, chart) = (run(body, inputs), compile(&[("chart.scxml", &document("", body))], false).0.unwrap());
    let [covered, watched] = [false, true].map(|steps| {
        let mut settings = Settings::default();
        (settings.recording.coverage, settings.recording.steps) = (true, steps);
        let mut other = simulate(&chart, settings, inputs);
        assert_eq!((plain.story(), plain.log(), plain.outputs()), (other.story(), other.log(), other.outputs()));
        other.records.retain(|record| matches!(record.event, Event::Fired { .. } | Event::Entered { .. }));
        other.records
    });
    assert_eq!(covered, watched);
    plain
}

#[test]
fn a_send_takes_each_parameter_as_it_is_when_that_is_evaluated() {
    let body = "<datamodel><data id='q' expr='[1, 2]'/></datamodel>
        <state id='s'><onentry>
          <send event='e' delay='2s'><param name='2' expr='q'/><param name='1' expr='q.shift()'/></send>
          <script>q.push(3)</script></onentry>
        <transition event='e'><log expr='[sim.now, _event.data[2], _event.data[1], q].join(\" \")'/></transition></state>";
    assert_eq!(run_every_way(body, "").log(), "2 1,2 1 2,3");
}

#[test]
fn a_delay_that_fails_leaves_the_data_and_the_rest_of_its_block_alone() {
    let body = "<datamodel><data id='n' expr='0'/></datamodel>
        <state id='s'><transition event='go'>
          <send event='e' delayexpr='_event.data'><content expr='++n'/></send><log label='sent'/></transition>
        <transition event='e'><log label='e' expr='_event.data'/></transition>
        <transition event='error.execution'><log label='refused' expr='n'/></transition></state>";
    assert_eq!(run_every_way(body, "1:go=-3 2:go=1").log(), "refused0 sent e1");
}

#[test]
fn raised_and_named_events_come_before_those_that_are_sent_and_a_cancel_takes_every_send_of_its_id() {
    let body = "<state id='s'><onentry>
          <send event='c'/><raise event='a'/><send eventexpr='\"b\" + \".x\"' target='#_internal'/>
          <send id='t' event='lost' delay='1s'/><send id='t' event='lost' delay='3s'/><send event='d' delay='3s'/>
          <send event='e' delay='3s' target='#_internal'/><cancel sendidexpr='\"t\"'/></onentry>
        <transition event='a'><log label='a'/></transition><transition event='b'><log label='b'/></transition>
        <transition event='c'><log label='c'/></transition><transition event='d'><log label='d'/></transition>
        <transition event='e'><log label='e'/></transition><transition event='lost'><log label='lost'/></transition></state>";
    assert_eq!(run_every_way(body, "").log(), "a b c d e");
}

#[test]
fn hundreds_of_delayed_sends_arrive_by_their_times_and_then_in_the_order_sent() {
    let body = "<state id='s'><onentry><foreach array='[...Array(300).keys()]' item='n'>
          <send event='e' delayexpr='n * 7 % 10 + \"s\"'><content expr='n'/></send></foreach></onentry>
        <transition event='e'><log expr='_event.data'/></transition></state>";
    let mut expected: Vec<usize> = (0..300).collect();
    expected.sort_by_key(|n| n * 7 % 10);
    assert_eq!(run_every_way(body, "").log(), expected.iter().map(usize::to_string).collect::<Vec<_>>().join(" "));
}

#[test]
fn deferred_messages_are_taken_in_the_order_of_their_arrival_whatever_their_ports() {
    let body = "<state id='idle'><transition event='a b' target='busy'><log expr='_event.data'/></transition></state>
        <state id='busy' ev:defer='a b'><transition ev:after='10' target='idle'/></state>";
    let run = run_every_way(body, "1:a=1 2:b=2 3:a=3 4:b=4");
    assert_eq!(run.log(), "1 2 3 4");
    assert!(run.story().ends_with("31 busy, 41 idle"));
}

#[test]
fn a_history_leads_back_to_each_of_more_states_than_steps_are_remembered_for() {
    let state = |n| {
        format!(
            "<state id='s{n}'><onentry><log label='{n}'/></onentry><transition event='next' target='s{}'/></state>",
            (n + 1) % 20
        )
    };
    let body = format!(
        "<state id='in'><history id='h'><transition target='s0'/></history>{}<transition event='out' target='away'/></state>
        <state id='away'><transition target='h'/></state>",
        (0..20).map(state).collect::<String>()
    );
    let inputs: Vec<String> = (1..=45).map(|time| format!("{time}:next {time}.5:out")).collect();
    let expected: String = (1..=45).map(|n| format!(" {0} {0}", n % 20)).collect();
    assert_eq!(run_every_way(&body, &inputs.join(" ")).log(), format!("0{expected}"));
}

#[test]
fn a_paused_timer_goes_on_with_what_it_had_left_and_completes_its_parent() {
    let body = "<state id='job'><state id='work'><transition ev:after='10' ev:pause='true' target='end'/></state>
          <final id='end'/><transition event='halt' target='held'/>
          <transition event='done.state.job'><log expr='_event.type + sim.now'/></transition></state>
        <state id='held'><transition event='go' target='job'/></state>";
    assert_eq!(run_every_way(body, "3:halt 5:go 6:halt 9:go").log(), "platform15");
}
