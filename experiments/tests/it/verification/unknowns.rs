//! What only feeds statistics is forgotten, and nothing else is.

use super::{always, fails, holds, is_undecided};
use crate::common::chart;

/// Runs `script` every 1 to 2 seconds, for ever, and then does `more`.
fn repeating(script: &str, more: &str) -> String {
    chart(&format!(
        "<script>var n = 0, sum = 0, most = 0, late = 0, last = 0, bad = false, stats = {{ jobs: 0, list: [0] }};</script>
        <state id='s'><transition ev:after='rand.uniform(1, 2)' target='s'><script><![CDATA[{script}]]></script>{more}</transition></state>"
    ))
}

#[test]
fn statistics_do_not_make_the_search_endless() {
    let cases = [
        ("n++; stats.jobs += 2; stats.list[0]--", ""),
        ("n++; sum += sim.now - last; last = sim.now", "<ev:observe name='mean' value='sum / n'/>"),
        ("const wait = sim.now - last; if (wait > most) most = wait; if (wait > 1.5) late++; last = sim.now", ""),
        ("most = Math.max(most, rand.exponential(1)); sum += rand.normal(0, 1) ** 2; last = Math.sqrt(sum - most)", ""),
        (
            "n++",
            "<ev:observe name='quick' value='sim.now - last &lt;= 20'/><ev:level name='rate' value='n / sim.now'/>",
        ),
        ("if (rand.bernoulli(0.5)) n++", "<ev:observe name='share' value='n > 0 ? sum / n : 0'/>"),
        ("console.log('job', ++n, sim.now)", "<log expr='`job ${n} at ` + sim.now.toFixed(2) + JSON.stringify({n})'/>"),
        ("n++; last = sim.now; bad = /a/.test('b') || new Error('no').message != 'no'", ""),
        ("n++; bad = n < 0 || typeof n != 'number'", ""),
    ];
    for (script, more) in cases {
        assert!(holds(&repeating(script, more), &always("!bad")).states <= 2, "{script}");
    }
    assert_eq!(holds(&repeating("n++; bad = n % 3 > 2", ""), &always("!bad")).forgotten, ["n"]);
    assert_eq!(holds(&repeating("n++; bad = [true, false, false][n % 3]", ""), "").states, 4);
}

#[test]
fn a_counter_that_is_compared_with_a_constant_is_followed_that_far() {
    let script = "n++; if (n > 5 && n != 7) late = 1; bad = late > 0 && n < 6";
    assert_eq!(holds(&repeating(script, ""), &always("!bad")).states, 9);
    fails(&repeating("n++; bad = n == 300", "<if cond='bad'><ev:stop/></if>"), &always("!bad"));
}

#[test]
fn no_way_of_looking_at_a_counter_goes_unnoticed() {
    let tests = [
        "n == 12",
        "n * 2 - 1 > 22",
        "!(n - 12)",
        "n % 13 == 12",
        "n % 2 + n % 3 + n % 5 == 7",
        "(n & 15) == 12",
        "String(n) == '12'",
        "`${n}`.length == 2",
        "[n].includes(12)",
        "[[n]].join() == '12'",
        "[n - 12].some(it => it) == false",
        "[n - 12].filter(Boolean).length == 0",
        "({ 12: true })[n]",
        "new Set([12]).has(n)",
        "new Set([n].values()).has(12)",
        "new Map([[12, true]]).get(n)",
        "Math.max(...[n, 3]) == 12",
        "[11.5, n].sort((a, b) => a - b)[0] == 11.5",
        "JSON.parse(JSON.stringify({ n })).n == 12",
        "Number.isInteger(n / 12)",
        "Array.from({ length: n }).length == 12",
        "'abcdefghijklm'.charAt(n) == 'm'",
        "+{ valueOf() { return n } } == 12",
        "(stats.list.length = n, stats.list[11] = 0, stats.list.length == n)",
        "(() => { switch (n) { case 12: return true } })()",
        "(() => { try { throw n } catch (it) { return it == 12 } })()",
        "new Date(n).getTime() == 12",
    ];
    for test in tests {
        let model = repeating(&format!("n++; if ({test}) bad = true"), "<if cond='bad'><ev:stop/></if>");
        fails(&model, &always("!bad"));
    }
    let cancelling = "<send event='e' id='t12' delay='1ms'/><cancel sendidexpr=\"'t' + n\"/><send eventexpr=\"'f' + n\" target='#_internal'/>";
    fails(&repeating("n++", cancelling), &always("n < 13"));
    fails(&repeating("stats.jobs++", "<ev:assert cond='stats.jobs - 12'/>"), "");
    fails(&repeating("n++", "<if cond='n == 12'><ev:stop/></if><ev:observe name='x' value='1 / (n - 12)'/>"), "");
    fails(
        &repeating("n++", "<send eventexpr=\"'e' + n\" target='#_parent'/><if cond='n == 12'><ev:stop/></if>"),
        &always("!sent('e12')"),
    );
}

#[test]
fn what_cannot_be_followed_is_named() {
    let cases = [
        ("bad = sim.now > 1e9", "branches on a value that depends on the time"),
        ("last = sim.elapsed; bad = last > 5", "depends on the time"),
        ("bad = Date.now() > 1e12", "depends on the time"),
        ("bad = Math.random() < 1e-15", "branches on a continuous draw"),
        ("bad = [false, false][Math.floor(rand.uniform(0, 1))]", "looks at a continuous draw"),
        ("bad = rand.bernoulli(Math.random())", "continuous draw"),
        ("bad = [...(function* () {})()].length > 0", "QuickJS"),
    ];
    for (script, words) in cases {
        is_undecided(&repeating(script, ""), &always("!bad"), &[words, "m.xml:2"]);
    }
    is_undecided(&repeating("", "<send event='e' delayexpr='sim.now'/>"), "", &["takes a delay from", "m.xml:2"]);
    is_undecided(&repeating("stats.list.push('x'.repeat(9000))", ""), "", &["keeps growing"]);
    is_undecided(&repeating("", ""), &always("sim.now < 1e9"), &["this expectation", "s.toml:4"]);
    is_undecided(&repeating("", ""), &always("stat('x').count == 0"), &["statistic", "s.toml:4"]);
    let pausing = "<state id='a'><transition ev:after='3' ev:pause='true' target='b'/><transition ev:after='1' target='b'/></state><state id='b'/>";
    is_undecided(&chart(pausing), "", &["pauses"]);
}

#[test]
fn a_failure_beside_what_cannot_be_followed_is_still_found() {
    fails(&repeating("bad = rand.bernoulli(0.5) || sim.now > 1e9", ""), &always("!bad"));
}

#[test]
fn a_failure_that_no_run_has_is_not_reported() {
    let twins = chart(
        "<datamodel><data id='d' expr='rand.uniform(1, 2)'/></datamodel>
        <state id='a'><transition ev:after='d' target='b'/><transition ev:after='d + 0.5' target='c'/></state><state id='b'/><state id='c'/>",
    );
    is_undecided(&twins, &always("!In('c')"), &["no run could be made"]);
}
