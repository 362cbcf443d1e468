//! The meaning of code, with expected values from ECMA-262, and which back end gets it.

use evtick_script::{Backend, ProgramBuilder};

use crate::support::{assert_gives, builders, failures, place, run};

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
fn the_first_construct_outside_the_subset_is_named_with_its_place() {
    for (script, expected) in [
        ("queue.push(1);\nvar found = /a/", "a regular expression at code:2:13"),
        ("try {} finally {}", "`try` at code:1:1"),
        ("queue = new Map()", "`new Map` at code:1:9"),
        ("queue.push(() => 1)", "a function as a value at code:1:12"),
        ("queue = _event", "`_event` as a value at code:1:9"),
        ("queue.flat()", "the method `flat` at code:1:1"),
        ("{ queue = x; let x; }", "a use of `x` before its declaration at code:1:11"),
        ("'use quickjs'", "'use quickjs' at code:1:1"),
    ] {
        assert_eq!(backend(script).to_string(), format!("QuickJS, because of {expected}"));
    }
}

#[test]
fn what_shows_only_at_run_time_stops_the_run_and_names_the_way_out() {
    let [native, _] = builders();
    let error = run(native, "var key = 'constructor'", "typeof ({})[key]").unwrap_err();
    assert!(error.is_fatal() && error.to_string().contains("'use quickjs'"), "{error}");
    assert_gives("var key = 'constructor'", "('use quickjs', typeof ({})[key])", r#""function""#);
}

#[test]
fn native_code_knows_every_name_that_quickjs_has() {
    let names = |object: &str| {
        let [_, quickjs] = builders();
        run(quickjs, "Date; rand", &format!("Object.getOwnPropertyNames({object}).join(' ')")).unwrap().replace('"', "")
    };
    for global in names("globalThis").split(' ').filter(|name| *name != "undefined") {
        assert_gives("", &format!("typeof {global} != 'undefined'"), "true");
    }
    for (class, value) in [("Object", "({})"), ("Array", "[]"), ("String", "''"), ("Number", "(1)")] {
        for member in names(&format!("{class}.prototype")).split(' ') {
            let [native, _] = builders();
            let read = run(native, &format!("var key = '{member}'"), &format!("{value}[key] === undefined"));
            assert_ne!(read.as_deref(), Ok("true"), "{class}.{member}");
        }
    }
}

#[test]
fn common_errors_read_the_same_on_both_back_ends() {
    for script in
        ["null.x", "var o; o.x = 1", "(5).push(1)", "throw new Error('full')", "throw 'full'", "rand.normal(0, -1)"]
    {
        let [native, quickjs] = failures(script, "");
        assert_eq!(native, quickjs);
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
