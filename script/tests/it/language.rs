//! The meaning of code, with expected values from ECMA-262, and which back end gets it.

use evtick_script::{Backend, ProgramBuilder};

use crate::support::{assert_gives, builders, failures, place, run};

const VALUES: [(&str, &str); 9] = [
    ("Object", "({})"),
    ("Array", "[]"),
    ("String", "''"),
    ("Number", "(1)"),
    ("Map", "new Map()"),
    ("Set", "new Set()"),
    ("Date", "new Date()"),
    ("RegExp", "/a/"),
    ("Error", "new Error()"),
];

fn backend(script: &str) -> Backend {
    let mut builder = ProgramBuilder::new();
    builder.system_variables();
    builder.variable("queue");
    builder.script(script, &place(script));
    builder.build().backend().clone()
}

#[track_caller]
fn assert_native(script: &str, expression: &str, expected: &str) {
    assert_eq!(backend(&format!("{script}\n;({expression})")), Backend::Native);
    assert_gives(script, expression, expected);
}

#[test]
fn values_are_converted_as_the_standard_says() {
    assert_native(
        "",
        "['1' + 2, '3' * '4', [] + {}, null + 1, [2] == 2, null == 0, '10' < '9']",
        r#"["12",12,"[object Object]",1,true,false,true]"#,
    );
    assert_native(
        "",
        "[1 / -0, 1 / (-4 % 2), 1 / Math.round(-0.4), 2 ** -1, -1 >>> 28]",
        "[-Infinity,-Infinity,-Infinity,0.5,15]",
    );
    assert_native(
        "",
        "[(2.5).toFixed(), (0.125).toFixed(2), (0.375).toFixed(2), (1.005).toFixed(2)]",
        r#"["3","0.13","0.38","1.00"]"#,
    );
    assert_native(
        "",
        "['😀'.length, '\\uffff' < '😀', 'é😀x'.slice(1, 3), 'é😀x'.indexOf('x')]",
        r#"[2,false,"😀",3]"#,
    );
}

#[test]
fn arrays_and_objects_are_shared_and_keep_their_order() {
    assert_native(
        "var a = [1], b = a, c = {a}; b.push(2); c.a[3] = 4",
        "[a, a === c.a, 2 in a]",
        "[[1,2,null,4],true,false]",
    );
    assert_native("var o = {b: 1, 10: 2, a: 3}; o[2] = 4; delete o.b; o.b = 5", "o", r#"{"2":4,"10":2,"a":3,"b":5}"#);
}

#[test]
fn functions_and_callbacks_are_native() {
    let script = "const LIMIT = 2; function fib(n) { return n < LIMIT ? n : fib(n - 1) + fib(n - 2); }";
    assert_native(script, "[5, 10].map(fib).reduce((sum, x) => sum + x)", "60");
    assert_native(
        "var jobs = [{t: 3}, {t: 1}]; jobs.sort((a, b) => a.t - b.t)",
        "jobs.map(({t}) => `${t}s`).join()",
        r#""1s,3s""#,
    );
}

#[test]
fn closures_classes_and_collections_are_native() {
    let counters =
        "function counter() { let n = 0; return () => ++n; } const [a, b] = [counter(), counter()]; a(); a()";
    assert_native(counters, "[a(), b()]", "[3,1]");
    assert_native("var all = []; for (let i = 0; i < 3; i++) all.push(() => i)", "all.map(f => f())", "[0,1,2]");
    let classes = "class Queue { #items = []; static made = 0; constructor() { Queue.made++; }
            add(...items) { this.#items.push(...items); return this; } get size() { return this.#items.length; } }
        class Bounded extends Queue { room = 2; add(item) { return this.size < this.room ? super.add(item) : this; } }
        var q = new Bounded().add(1).add(2).add(3)";
    assert_native(classes, "[q.size, q instanceof Queue, Bounded.made, q]", r#"[2,true,1,{"room":2}]"#);
    let map = "var m = new Map([[0, 'a'], [1, 'b']]), seen = []; for (const [k] of m) { seen.push(k); m.delete(k); if (k < 30) m.set(k + 2); }";
    assert_native(map, "[seen.length, m.size, new Set([NaN, NaN, 0, -0, 'a' + 1, 'a1']).size]", "[32,0,3]");
    assert_native("var {a = 1, b: [c, ...d], ...e} = {b: [2, 3, 4], f: 5}", "[a, c, d, e]", r#"[1,2,[3,4],{"f":5}]"#);
}

#[test]
fn errors_are_caught_and_finally_always_runs() {
    let script = "var said = []; function f() { for (const x of [1, 2]) try { if (x == 1) continue; return null.y; }
        catch (error) { said.push(error instanceof TypeError); return 'caught'; } finally { said.push(x); } }";
    assert_native(script, "[f(), said]", r#"["caught",[1,true,2]]"#);
}

#[test]
fn patterns_dates_and_json_are_native() {
    assert_native("", r"'a1b22'.replace(/\d+/g, digits => digits.length)", r#""a1b2""#);
    assert_native("", r"/(?<key>\w+)=(?!0)(\d)/.exec('a=0 b=7').groups.key", r#""b""#);
    let date = "var d = new Date('2024-02-28T23:00:00Z'); d.setHours(24)";
    assert_native(date, "[d.getMonth(), d.getDate(), d.getDay(), d]", r#"[1,29,4,"2024-02-29T00:00:00.000Z"]"#);
    assert_native("", r#"JSON.parse('{"a": [1, 2]}', (key, it) => key == 1 ? 2 * it : it)"#, r#"{"a":[1,4]}"#);
}

#[test]
fn borrowed_functions_keep_undefined_apart_and_change_their_dates() {
    let values =
        "[typeof 'a'.codePointAt(3), (255).toString(16), (1.25).toPrecision(undefined), 'a'.localeCompare('b')]";
    assert_native("", values, r#"["undefined","ff","1.25",-1]"#);
    let date = "var d = new Date(2024, 1, 28), gone = new Date(0); d.setDate(30); gone.setHours(undefined)";
    assert_native(date, "[d.toISOString(), gone.toJSON(), isNaN(gone)]", r#"["2024-03-01T00:00:00.000Z",null,true]"#);
    assert_native("try { new Date(NaN).toISOString() } catch (it) { var name = it.name }", "name", r#""RangeError""#);
}

#[test]
fn a_field_that_is_set_again_and_again_still_meets_setters_and_frozen_objects() {
    let script = "function give(it) { it.x = 1; return it; } class Plain {} class Odd { set x(it) { this.y = it + 1; } }
        class Heir extends Odd {} var all = () => [{}, new Plain(), new Odd(), new Heir(), Object.freeze({})].map(give)";
    assert_native(script, "[all(), all()][1]", r#"[{"x":1},{"x":1},{"y":2},{"y":2},{}]"#);
    assert_native(script, "Object.assign(new Odd(), {x: 2})", r#"{"y":3}"#);
}

#[test]
fn what_the_standard_leaves_open_is_as_in_node() {
    let jobs = "var jobs = ['a', 'b', 'c'].map(id => ({id, t: 1}))";
    assert_native(jobs, "jobs.sort((p, q) => p.t < q.t ? -1 : 1).map(job => job.id).join('')", r#""abc""#);
    let many = "var many = Array.from({length: 300}, (_, i) => i).sort((p, q) => p % 2 < q % 2 ? -1 : 1)";
    assert_native(many, "[many[0], many[149], many[150], many[299]]", "[0,298,1,299]");
}

#[test]
fn a_string_is_spread_into_its_characters() {
    assert_native("var s = 'ab'", "({...s, ...1})", r#"{"0":"a","1":"b"}"#);
}

#[test]
fn every_construct_outside_the_subset_is_named_with_its_place() {
    for (script, expected) in [
        ("queue.push(1);\nvar found = 1n", "a BigInt at code:2:13"),
        ("function* all() {}", "a generator at code:1:1"),
        ("queue = eval('1')", "`eval` at code:1:9"),
        ("Object.defineProperty(queue)", "`Object.defineProperty` at code:1:1"),
        ("Math.clamp = 1", "changing `Math.clamp` at code:1:1"),
        ("'use quickjs'", "'use quickjs' at code:1:1"),
    ] {
        assert_eq!(backend(script).to_string(), format!("QuickJS, because of {expected}"));
    }
    let Backend::QuickJs(Some(first)) = backend("queue = [Symbol(), 1n, new Proxy()]") else { panic!("it is native") };
    assert_eq!(first.others.iter().map(|it| &it.description).collect::<Vec<_>>(), ["a BigInt", "`Proxy`"]);
}

#[test]
fn what_shows_only_at_run_time_stops_the_run_and_names_the_way_out() {
    let [native, ..] = builders();
    let error = run(native, "", "'😀'[0].length").unwrap_err();
    assert!(error.is_fatal() && error.to_string().contains("'use quickjs'"), "{error}");
    assert_gives("", "('use quickjs', '😀'[0].length)", "1");
}

#[test]
fn native_code_knows_every_name_that_quickjs_has() {
    let names = |object: &str| {
        let [.., quickjs] = builders();
        run(quickjs, "Date; rand", &format!("Object.getOwnPropertyNames({object}).join(' ')")).unwrap().replace('"', "")
    };
    for global in names("globalThis").split(' ').filter(|name| *name != "undefined") {
        assert_gives("", &format!("typeof {global} != 'undefined'"), "true");
    }
    let mut missing = Vec::new();
    for (class, value) in VALUES {
        for member in names(&format!("{class}.prototype")).split(' ') {
            let [native, ..] = builders();
            let read = run(native, &format!("var key = '{member}'"), &format!("{value}[key] === undefined"));
            missing.extend((read.as_deref() == Ok("true")).then(|| format!("{class}.{member}")));
        }
    }
    assert_eq!(missing, [""; 0]);
}

#[test]
fn common_errors_read_the_same_on_both_back_ends() {
    for script in
        ["null.x", "var o; o.x = 1", "(5).push(1)", "throw new Error('full')", "throw 'full'", "rand.normal(0, -1)"]
    {
        let [interpreted, compiled, quickjs] = failures(script, "");
        assert_eq!([&interpreted, &compiled], [&quickjs; 2]);
    }
}

#[test]
fn powers_go_through_libm_wherever_they_are_written() {
    let expected = format!("[{0},{0},{0},{0},\"8\"]", libm::pow(1.1, 2.7));
    let script = "var a = 1.1, o = {x: a}, l = [a], i = 0; a **= 2.7; o.x **= 2.7; l[i++] **= 2.7";
    assert_gives(script, "[a, o.x, l[i - 1], (1.1)**(2.7), String(2n ** 3n)]", &expected);
    assert_native("", "2 ** 3 ** 2", "512");
}

#[test]
fn promises_settle_before_an_evaluation_ends() {
    assert_gives("var got; (async () => { got = await 2; })()", "got", "2");
}

#[test]
fn values_that_json_lacks_become_the_nearest_message() {
    let script = "class Job { n = 1; run = () => 0 }";
    assert_gives(
        script,
        "[new Job(), new Set([1]), new Map([[1, 2]]), {a: undefined}]",
        r#"[{"n":1},[1],[[1,2]],{"a":null}]"#,
    );
}

#[test]
fn pairs_are_taken_apart_from_every_kind_of_iterable() {
    let script =
        "function pairs(all) { const seen = []; for (const [a, b = '-'] of all) seen.push(a + b); return seen }";
    let all = "[pairs(new Map([['a', 1]])), pairs(['xyz', 'q']), pairs([new Set('uv')]), pairs(['m'].entries())]";
    assert_native(script, all, r#"[["a1"],["xy","q-"],["uv"],["0m"]]"#);
    assert_native("const keys = [7, 8, 9].keys(), [, second] = keys", "[second, ...keys]", "[1,2]");
}

#[test]
fn a_place_that_has_met_one_kind_of_object_still_reads_every_other() {
    let script = "class Box { get x() { return 'getter' } }
        const own = Object.assign(Object.create({x: 'inherited'}), {x: 'own'});
        const all = [{x: 1, y: 2}, {y: 3, x: 4}, new Box(), Object.create({x: 'inherited'}), own, {}, []]";
    assert_native(
        script,
        "[...all, ...all].map(it => it.x).join()",
        r#""1,4,getter,inherited,own,,,1,4,getter,inherited,own,,""#,
    );
    let copies = "[{a: 1}, {a: 2, z: 0}, {get a() { return 3 }}, {a: 4}].map(it => ({...it, z: 9}))";
    assert_native("", copies, r#"[{"a":1,"z":9},{"a":2,"z":9},{"a":3,"z":9},{"a":4,"z":9}]"#);
    assert_native(
        "",
        "[[NaN].includes(NaN), [NaN].indexOf(NaN), [,].includes(undefined), [0].includes(-0)]",
        "[true,-1,true,true]",
    );
}
