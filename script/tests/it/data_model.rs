//! What SCXML asks of its ECMAScript data model.

use evtick_runtime::Value;
use evtick_script::{Data, Event, Machine, ProgramBuilder};

use crate::support::{assert_gives, builders, failures, place, run, with_host};

#[test]
fn expressions_may_look_like_statements() {
    assert_gives("", "{a: 1}", r#"{"a":1}"#);
    assert_gives("", "1 + 1 ;; ", "2");
    assert_gives("", "2 // a comment", "2");
    assert_gives("", " ", "null");
    assert_gives("", "function (x) { return x + 1; }(2)", "3");
}

#[test]
fn code_that_does_not_parse_is_a_problem_and_throws() {
    for mut builder in builders() {
        let bad = builder.expression("1) + (2", &place("1) + (2"));
        let good = builder.expression("3", &place("3"));
        let program = builder.build();
        assert_eq!(program.problems().len(), 1);
        assert_eq!(program.problems()[0].place().unwrap().column(), 2);
        let mut machine = Machine::new(&program);
        assert!(!with_host(|host| machine.value(bad, host)).unwrap_err().is_fatal());
        assert_eq!(with_host(|host| machine.number(good, host)), Ok(3.0));
    }
}

#[test]
fn only_existing_and_writable_locations_can_be_assigned_to() {
    for location in
        ["missing", "x.a.b", "n.a", "_event", "_sessionid", "_name", "_ioprocessors", "_event.name", "1 + 1"]
    {
        for mut builder in builders() {
            builder.system_variables();
            let (x, n) = (builder.variable("x"), builder.variable("n"));
            let handle = builder.location(location, &place(location));
            let mut machine = Machine::new(&builder.build());
            machine.set(x, Value::object([("b", 1)]));
            machine.set(n, Value::from(1));
            machine.set_event(&Event::new("go", "external"), Data::Undefined);
            let error = with_host(|host| machine.assign(handle, Value::from(1), host)).expect_err(location);
            assert!(!error.is_fatal(), "{error}");
        }
    }
}

#[test]
fn an_event_keeps_its_identity_and_tells_undefined_from_null() {
    for mut builder in builders() {
        builder.system_variables();
        let mut add = |code| builder.expression(code, &place(code));
        let fields = add("[_event.name, _event.type, typeof _event.sendid, typeof _event.data, _sessionid, _name]");
        let (change, changed) = (add("_event.data.inner.n += 1"), add("_event.data"));
        let mut machine = Machine::new(&builder.build());
        machine.set_session("7", Some("door"));
        with_host(|host| {
            assert!(machine.value(fields, host).is_err());
            machine.set_event(&Event::new("go", "internal"), Data::Undefined);
            let expected = r#"["go","internal","undefined","undefined","7","door"]"#;
            assert_eq!(machine.value(fields, host).unwrap().to_string(), expected);

            let sent = Value::object([("inner", Value::object([("n", 1)]))]);
            machine.set_event(&Event::new("go", "external"), sent.clone());
            assert_eq!(machine.number(change, host), Ok(2.0));
            assert_eq!(machine.value(changed, host).unwrap().to_string(), r#"{"inner":{"n":2}}"#);
            assert_eq!(sent.to_string(), r#"{"inner":{"n":1}}"#);
        });
    }
}

#[test]
fn foreach_goes_through_a_shallow_copy_and_declares_its_variables() {
    for mut builder in builders() {
        let list = builder.variable("list");
        let array = builder.expression("list", &place(""));
        let [head, illegal] = ["item", "'continue'"].map(|item| builder.foreach(array, item, Some("at"), &place("")));
        let body = builder.script("list.push(item * 10 + at)", &place(""));
        let mut machine = Machine::new(&builder.build());
        with_host(|host| {
            assert!(machine.items(head, host).is_err());
            machine.set(list, Value::list([1, 2]));
            assert!(machine.items(illegal, host).is_err());
            let mut items = machine.items(head, host).unwrap();
            while machine.next_item(&mut items) {
                machine.run(body, host).unwrap();
            }
        });
        assert_eq!(Value::object(machine.variables()).to_string(), r#"{"list":[1,2,10,21],"item":2,"at":1}"#);
    }
}

#[test]
fn foreach_declares_its_variables_even_for_an_empty_array() {
    for mut builder in builders() {
        let (array, read) = (builder.expression("[]", &place("")), builder.expression("[item, at]", &place("")));
        let head = builder.foreach(array, "item", Some("at"), &place(""));
        let mut machine = Machine::new(&builder.build());
        with_host(|host| machine.items(head, host)).unwrap();
        assert_eq!(with_host(|host| machine.value(read, host)).unwrap().to_string(), "[null,null]");
    }
}

#[test]
fn content_is_json_xml_or_text() {
    assert_eq!(Data::from_content(" [1, 2] "), Value::list([1, 2]).into());
    assert_eq!(Data::from_content("\n two \t words "), Value::from("two words").into());
    assert_eq!(Data::from_content("<open"), Value::from("<open").into());

    let mut builder = ProgramBuilder::new();
    let shelf = builder.variable("shelf");
    let xml =
        builder.data(Data::from_content("<shelf><jar label='jam'/>x<jar label='tea'>y</jar></shelf>"), &place(""));
    let code = "[shelf.getElementsByTagName('jar')[1].getAttribute('label'), shelf.documentElement.textContent]";
    let (read, part) =
        (builder.expression(code, &place(code)), builder.expression("shelf.firstChild.firstChild", &place("")));
    let mut machine = Machine::new(&builder.build());
    with_host(|host| {
        machine.bind(shelf, xml, host).unwrap();
        assert_eq!(machine.value(read, host).unwrap().to_string(), r#"["tea","xy"]"#);
        assert!(matches!(machine.data(part, host), Ok(Data::Xml(text)) if text.starts_with("<jar label=")));
    });
}

#[test]
fn scripts_are_sloppy_and_may_run_again() {
    for mut builder in builders() {
        let again =
            builder.script("let step = 2; total = (typeof total == 'number' ? total : 0) + step * SCALE", &place(""));
        let first = builder.script("const SCALE = 10; var unset", &place(""));
        let mut machine = Machine::new(&builder.build());
        with_host(|host| [first, again, again].map(|script| machine.run(script, host).unwrap()));
        assert_eq!(Value::object(machine.variables()).to_string(), r#"{"total":40,"unset":null,"SCALE":10}"#);
    }
}

#[test]
fn a_strict_script_declares_variables_too() {
    assert_gives("'use strict'; const base = 1; function next() { return base + 1; }", "next()", "2");
}

#[test]
fn an_unknown_name_gets_a_suggestion() {
    for error in failures("var queue = []", "qeuue.length") {
        assert_eq!(error.to_string(), "code:1:1: ReferenceError: qeuue is not defined; did you mean `queue`?");
    }
}

#[test]
fn the_clock_is_the_models_and_the_zone_is_utc() {
    let dates = "[Date.now(), new Date(), +new Date(1970, 0, 2), Date.parse('1970-01-01T01:00'), new Date(0).getHours(), Date()]";
    let expected = r#"[0,"1970-01-01T00:00:00.000Z",86400000,3600000,0,"Thu Jan 01 1970 00:00:00 GMT+0000"]"#;
    assert_gives("", dates, expected);
    assert_gives(
        "",
        "[typeof performance, typeof WeakRef, typeof require]",
        r#"["undefined","undefined","undefined"]"#,
    );
}

#[test]
fn instances_share_nothing() {
    let [.., mut builder] = builders();
    let script = builder.script("Array.prototype.marked = true; globalThis.mine = 1", &place(""));
    let mut first = Machine::new(&builder.build());
    with_host(|host| first.run(script, host)).unwrap();
    let [.., builder] = builders();
    assert_eq!(run(builder, "", "[[].marked, typeof mine]").unwrap(), r#"[null,"undefined"]"#);
    assert_eq!(Value::object(first.variables()).to_string(), r#"{"mine":1}"#);
}
