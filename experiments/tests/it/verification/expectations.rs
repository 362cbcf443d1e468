//! Everything that is checked is.

use super::{always, at_end, fails, holds, part, within};
use crate::common::{assert_mentions, chart, coupled};

/// Is `busy` for 1 to 2 seconds, and then does `deed`.
fn job(deed: &str) -> String {
    chart(&format!(
        "<ev:out name='done'/><datamodel><data id='n' expr='rand.integer(0, 99)'/></datamodel>
        <state id='busy'><transition ev:after='rand.uniform(1, 2)' target='idle'>{deed}</transition></state><state id='idle'/>"
    ))
}

#[test]
fn assertions_and_errors_are_failures() {
    holds(&job("<ev:assert cond='n &lt; 100'/>"), "");
    assert_mentions(fails(&job("<ev:assert cond='n != 73'/>"), "").error, &["assertion failed", "n != 73"]);
    let throws = job("<script>if (n == 73) null.field</script>");
    assert_mentions(fails(&throws, "").error, &["TypeError"]);
    holds(&throws, "allow_unhandled_errors = true");
    assert_mentions(fails(&job(""), &always("m == 0")).error, &["no variable `m`"]);
}

#[test]
fn an_instant_must_be_able_to_end() {
    let spinning = |delay| {
        chart(&format!(
            "<state id='a'><transition ev:after='3' target='b'/></state>
        <state id='b'><transition ev:after='{delay}' target='b'/></state>"
        ))
    };
    holds(&spinning("rand.exponential(1)"), "");
    holds(&spinning("rand.bernoulli(0.999) ? 0 : 1"), "");
    assert_mentions(fails(&spinning("0"), "").error, &["time 3 cannot end"]);
    let echo = "<ev:in name='in'/><ev:out name='out'/><datamodel><data id='n' expr='0'/></datamodel><state id='s'>
        <onentry><ev:emit port='out'/></onentry><transition event='in' target='s'><script>n++</script></transition></state>";
    let wires = "<connect from='a.out' to='b.in'/><connect from='b.out' to='a.in'/>";
    assert_mentions(fails(&coupled(&(part("a", echo) + &part("b", echo) + wires)), "").error, &["cannot end"]);
}

#[test]
fn until_bounds_the_search_and_is_an_end() {
    holds(&job(""), &format!("until = 0.999\n{}", always("In('busy')")));
    fails(&job(""), &format!("until = 1\n{}", always("In('busy')")));
    holds(&job(""), &format!("until = 2\n{}", at_end("In('idle')")));
    fails(&job(""), &format!("until = 1.999\n{}", at_end("In('idle')")));
    // A trigger whose time has not run out is no failure, unless the model is passive.
    holds(&job(""), &format!("until = 0.5\n{}", within("true", "false", 5.0)));
    fails(&job(""), &format!("until = 3\n{}", within("true", "false", 5.0)));
}

#[test]
fn a_long_run_through_the_same_states_costs_no_more_than_a_short_one() {
    let blinker = chart(
        "<state id='on'><transition ev:after='rand.uniform(1, 2)' target='off'/></state>
        <state id='off'><transition ev:after='1' target='on'/></state>",
    );
    assert!(holds(&blinker, &format!("until = '48h'\n{}", always("In('on') || In('off')"))).progress.stored < 10);
    assert!(holds(&blinker, &format!("until = '48h'\n{}", at_end("In('on') || In('off')"))).progress.stored < 10);
}

#[test]
fn a_stop_is_an_end() {
    holds(&job("<ev:stop/>"), &at_end("In('idle')"));
    fails(&job("<ev:stop/>"), &at_end("n != 5"));
    assert_mentions(fails(&job("<ev:stop/>"), "[[expect]]\nat = 2\nthat = 'true'").error, &["ended"]);
}

#[test]
fn times_and_outputs_are_checked_as_in_a_test() {
    let (model, at) =
        (job("<ev:emit port='done' value='n % 2'/>"), |time| format!("[[expect]]\nat = {time}\nthat = \"In('idle')\""));
    holds(&model, &at(2.0));
    fails(&model, &at(1.999));
    holds(&model, "[[expect]]\noutputs = ['done']");
    fails(&model, "[[expect]]\noutputs = ['done', 'done']");
    fails(&model, "[[expect]]\noutputs = []");
    fails(&model, "[[expect]]\noutputs = [{ value = 0 }]");
    fails(&model, "[[expect]]\noutputs = [{ at = 1 }]");
    holds(&answering(), "input = [{ at = 4, port = 'go' }]\n[[expect]]\noutputs = [{ port = 'done', at = 4 }]");
}

fn answering() -> String {
    chart(
        "<ev:in name='go'/><ev:out name='done'/><state id='s'><transition event='go'><ev:emit port='done'/></transition></state>",
    )
}

#[test]
fn what_no_behaviour_reaches_is_listed() {
    let model = chart(
        "<state id='a'><transition ev:after='rand.uniform(1, 2)' target='b'/><transition ev:after='2.001' target='c'/></state>
        <state id='b'><transition cond='rand.bernoulli(1e-9)' target='d'/></state><state id='c'/><state id='d'/>",
    );
    let labels: Vec<String> = holds(&model, "").unreached.into_iter().map(|unreached| unreached.label).collect();
    assert_eq!(labels, ["c", "a → c after 2.001"]);
}

#[test]
fn a_deadlock_says_who_waits_for_whom() {
    let polite = "<ev:in name='in'/><ev:out name='out'/>
        <state id='waiting'><transition event='in' target='through'><ev:emit port='out'/></transition></state><final id='through'/>";
    let wires = "<connect from='a.out' to='b.in'/><connect from='b.out' to='a.in'/>";
    let run = fails(&coupled(&(part("a", polite) + &part("b", polite) + wires)), &at_end("In('a', 'through')"));
    assert_eq!(
        run.waiting,
        ["a is in waiting, and waits for in (from b)", "b is in waiting, and waits for in (from a)"]
    );
}
