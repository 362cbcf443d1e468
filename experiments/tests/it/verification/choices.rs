//! Everything that varies does.

use super::{always, at_end, fails, holds, is_undecided, part, verify_on, within};
use crate::common::{assert_mentions, chart, coupled, read};

/// Is `done` after `delay`, and `late` if that is more than `limit`.
fn race(delay: &str, limit: f64) -> String {
    chart(&format!(
        "<state id='busy'><transition ev:after='{delay}' target='done'/><transition ev:after='{limit}' target='late'/></state>
        <state id='done'/> <state id='late'/>"
    ))
}

#[test]
fn a_delay_is_anything_that_its_expression_allows() {
    let longest = [
        ("rand.uniform(1, 2)", 2.0),
        ("rand.triangular(1, 2, 4)", 4.0),
        ("1 + 2 * Math.random()", 3.0),
        ("rand.uniform(0, 1) + rand.uniform(2, 3)", 4.0),
        ("10 / rand.uniform(2, 5)", 5.0),
        ("Math.min(7, rand.exponential(1))", 7.0),
        ("Math.min(6, Math.max(0, rand.normal(1, 0.1)))", 6.0),
        ("Math.sqrt(rand.uniform(1, 9))", 3.0),
        ("Math.round(rand.uniform(1, 4.2))", 4.0),
        ("rand.empirical([3, 1, 2])", 3.0),
        ("rand.integer(1, 5) / 2", 2.5),
        ("rand.choice([1, 9, 2], [1, 0, 1])", 2.0),
        ("rand.bernoulli(1e-12) ? 8 : rand.bernoulli(0) ? 9 : 1", 8.0),
    ];
    for (delay, longest) in longest {
        holds(&race(delay, longest), &at_end("In('done')"));
        assert_eq!(
            fails(&race(delay, longest - 0.000_001), &at_end("In('done')")).time,
            longest - 0.000_001,
            "{delay}"
        );
    }
    for delay in
        ["rand.exponential(1)", "rand.lognormal(0, 1)", "rand.weibull(2, 1)", "rand.erlang(2, 1)", "rand.poisson(1)"]
    {
        fails(&race(delay, 1e6), &at_end("In('done')"));
    }
    assert_mentions(fails(&race("rand.normal(100, 1)", 200.0), "").error, &["negative"]);
}

#[test]
fn a_draw_may_set_a_timer_in_another_part_long_after() {
    let source = "<ev:out name='job'/><datamodel><data id='size' expr='rand.uniform(1, 3)'/></datamodel>
        <state id='a'><transition ev:after='5' target='b'><ev:emit port='job' value='({size: size * 2})'/></transition></state>
        <state id='b'/>";
    let server = "<ev:in name='job'/><state id='idle'><transition event='job' target='busy'>
        <send event='done' delayexpr=\"_event.data.size * 1000 + 'ms'\"/></transition></state>
        <state id='busy'><transition event='done' target='idle'/></state>";
    let model =
        coupled(&(part("source", source) + &part("server", server) + "<connect from='source.job' to='server.job'/>"));
    holds(&model, &within("In('server', 'busy')", "In('server', 'idle')", 6.0));
    assert_eq!(fails(&model, &within("In('server', 'busy')", "In('server', 'idle')", 5.999)).time, 10.999);
}

fn senders(delays: [&str; 2], receiver: &str) -> String {
    let sender = |name: &str, delay| {
        let body = format!(
            "<ev:out name='out'/><state id='a'><transition ev:after='{delay}'><ev:emit port='out'/></transition></state>"
        );
        part(name, &body) + &format!("<connect from='{name}.out' to='receiver.{name}'/>")
    };
    let receiver = part("receiver", &format!("<ev:in name='one'/><ev:in name='two'/>{receiver}"));
    coupled(&(receiver + &sender("one", delays[0]) + &sender("two", delays[1])))
}

#[test]
fn a_bag_comes_in_every_order() {
    let first =
        "<state id='none'><transition event='one' target='first'/><transition event='two' target='second'/></state>
        <state id='first'/><state id='second'/>";
    holds(&senders(["1", "1.000001"], first), &at_end("In('receiver', 'first')"));
    let run = fails(&senders(["1", "1"], first), &at_end("In('receiver', 'first')"));
    assert_eq!(run.steps.last().unwrap().inputs.iter().map(|it| it.port.as_str()).collect::<Vec<_>>(), ["two", "one"]);
}

#[test]
fn a_large_bag_costs_only_as_much_as_its_order_matters() {
    let voter = chart("<ev:out name='vote'/><state id='s'><onentry><ev:emit port='vote'/></onentry></state>");
    let election = |script: &str| {
        let teller = format!(
            "<ev:in name='vote'/><script>var votes = 0, before = -1, isOdd = false</script>
            <state id='s'><transition event='vote'><script>votes |= 2 ** _event.data; {script}</script></transition></state>"
        );
        let wire = "<connect from='voter.vote' to='teller.vote' value='sender'/>";
        coupled(&format!(
            "<param name='n' value='9'/><part name='voter' count='n'>{voter}</part>{}{wire}",
            part("teller", &teller)
        ))
    };
    holds(&election(""), &at_end("teller.votes == 511"));
    let odd = election("if (before == 4) isOdd ||= _event.data == 1; before = _event.data");
    fails(&odd, &format!("set.n = 5\n{}", at_end("!teller.isOdd")));
}

#[test]
fn timers_fall_due_together_where_their_ranges_touch() {
    let apart = always("received('receiver', 'one') + received('receiver', 'two') < 2");
    holds(&senders(["rand.uniform(1, 2)", "rand.uniform(2.000001, 3)"], "<state id='s'/>"), &apart);
    assert_eq!(fails(&senders(["rand.uniform(1, 2)", "rand.uniform(2, 3)"], "<state id='s'/>"), &apart).time, 2.0);
}

/// Takes 2 seconds for a job, and counts those that it has to refuse.
fn desk() -> String {
    chart(
        "<ev:in name='job'/><datamodel><data id='refused' expr='0'/><data id='kind' expr='null'/></datamodel>
        <state id='idle'><transition event='job' target='busy'><assign location='kind' expr='_event.data'/></transition></state>
        <state id='busy'><transition ev:after='2' target='idle'/>
        <transition event='job' cond='refused &lt; 5'><assign location='refused' expr='refused + 1'/></transition></state>",
    )
}

#[test]
fn the_environment_keeps_to_its_table_and_no_more() {
    let sending = |keys: &str, expectation: String| format!("[[environment]]\nport = 'job'\n{keys}\n{expectation}");
    holds(&desk(), &sending("gap = [2, 3]", always("refused == 0")));
    fails(&desk(), &sending("gap = [1.999, inf]", always("refused == 0")));
    holds(&desk(), &sending("count = 3", always("refused <= 2")));
    fails(&desk(), &sending("count = 4", always("refused <= 2")));
    holds(&desk(), &sending("count = 0", always("In('idle')")));
    fails(&desk(), &sending("values = [1, {size = 2}]", always("kind?.size != 2")));
    fails(&desk(), &sending("count = 2", always("received('job') < 2")));
    holds(&desk(), &sending("burst = 1", always("received('job') < 2")));
    // It may never send, or stop at any time.
    fails(&desk(), &sending("values = [1]\ngap = [3, 3]", at_end("kind == 1")));
    fails(&desk(), &sending("gap = [3, 3]", within("received('job')", "refused > 0", 100.0)));
}

#[test]
fn a_wrong_environment_is_refused_with_its_place() {
    let complaint = |keys: &str| {
        let scenario = read(&desk(), &format!("[[environment]]\n{keys}"));
        scenario.and_then(evtick_experiments::verification::Verification::new).unwrap_err()[0].to_string()
    };
    assert_mentions(complaint("port = 'jbo'"), &["s.toml:3", "jbo"]);
    assert_mentions(complaint("count = 1"), &["port"]);
    assert_mentions(complaint("port = 'job'\ngap = 3"), &["s.toml:4", "least and the most"]);
    assert_mentions(complaint("port = 'job'\ngap = [3, 2]"), &["least time first"]);
    assert_mentions(complaint("port = 'job'\nvalues = []"), &["at least one"]);
    assert_mentions(complaint("port = 'job'\ncuont = 1"), &["cuont"]);
}

#[test]
fn draws_without_end_are_not_taken_for_all() {
    let model = chart("<script>while (rand.bernoulli(0.5)) {}</script><state id='s'/>");
    is_undecided(&model, "", &["again and again", "m.xml:1"]);
}

#[test]
fn threads_change_no_count_and_no_run() {
    let wheel = "<datamodel><data id='n' expr='0'/></datamodel><state id='s'>
        <transition ev:after='rand.uniform(1, 2)' target='s'><assign location='n' expr='(n + rand.integer(1, 2)) % 5'/></transition></state>";
    let model = coupled(&["a", "b", "c"].map(|name| part(name, wheel)).concat());
    let summary = |jobs| {
        let report = verify_on(&model, &always("a.n + b.n + c.n < 12"), jobs);
        (
            report.states,
            report.progress.stored,
            report.progress.steps,
            format!("{:?}", report.checks[2].counterexample.as_ref().unwrap().steps),
        )
    };
    let alone = summary(1);
    assert_eq!(alone.0, 125);
    assert_eq!(alone, summary(3));
}
