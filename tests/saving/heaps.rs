//! The variables of an instance: what the canonical bytes leave out, and forgeries that would harm the interpreter.

use evtick::{Context, Form, Resolution, Result, SavedState, Source, StateReader, StateWriter, Time, Value};
use evtick_script::{Host, Leftovers, Machine, ProgramBuilder};

fn with_context<R>(work: impl FnOnce(&mut Context) -> R) -> R {
    Context::detached(Resolution::default(), Time::ZERO, work)
}

/// The canonical state after `script`, in a program whose `x` starts as this message.
fn state_after(script: &str, message: Value) -> SavedState {
    let mut builder = ProgramBuilder::new();
    let (x, script) = (builder.variable("x"), builder.script(script, &Source::new("test", "").place(0..0)));
    let (mut machine, mut writer) = (Machine::new(&builder.build()), StateWriter::default());
    machine.set(x, message);
    with_context(|context| machine.run(script, &mut Host::new(context))).unwrap();
    assert!(machine.save(&mut writer, Leftovers::default()));
    writer.into_state()
}

#[test]
fn equal_variables_have_equal_bytes_however_they_came_about() {
    let message = || Value::object([("a", Value::list([1, 2])), ("b", "text".into())]);
    let ways = [
        "x.a.length",
        "x = {a: [1, 2], b: 'text'}",
        "{ const garbage = [{}, {}], a = [0, 1, 2]; a.shift(); x = {c: 0, a}; x.b = 'te' + 'xt'; delete x.c }",
        "x.a.push(x.a.pop())",
    ];
    ways.iter().for_each(|script| assert_eq!(state_after(script, message()), state_after("", message()), "{script}"));
    assert_eq!(
        state_after("x = new Set([7, 1]); x.delete(7); x.add(2); x = x.values(); x.next()", Value::Null),
        state_after("x = new Set([1, 2]).values(); x.next()", Value::Null)
    );
    // What code can tell apart differs.
    assert_ne!(state_after("x = [[], []]", Value::Null), state_after("x = [[]]; x.push(x[0])", Value::Null));
    assert_ne!(state_after("x = [,]", Value::Null), state_after("x = [undefined]", Value::Null));
}

/// Restores a state in which `x` is `value`, and whose cells are `cells`.
fn restore(value: &[u8], cells: &[u8]) -> Result<String> {
    let (mut builder, place) = (ProgramBuilder::new(), Source::new("test", "").place(0..0));
    let _ = builder.variable("x");
    builder.script("{ let count = 0; x = () => ++count }", &place);
    let shown = builder.expression("typeof x == 'function' ? [x(), x()] : x", &place);
    let bytes = [&[1, 0], value, &[0], cells].concat();
    let state = SavedState { form: Form::Canonical, bytes, ..SavedState::default() };
    let mut machine = Machine::new(&builder.build());
    with_context(|context| {
        machine.restore(&mut StateReader::new(&state), &[], context)?;
        Ok(machine.value(shown, &mut Host::new(context))?.to_string())
    })
}

#[test]
fn forged_variables_are_refused() {
    let [undefined, unset, accessor, known] = [0, 1, 4, 6];
    let [array, object, closure, bound, shared] = [16, 17, 18, 19, 23];
    let (null, truth) = ([2, 0], [2, 2]);
    assert_eq!(restore(&[array], &[0, undefined, 2, unset, truth[0], truth[1]]).unwrap(), "[null,true]");
    // The function expects its variable in a box, and is given one.
    assert_eq!(restore(&[closure], &[0, undefined, 1, 0, truth[0], truth[1]]).unwrap(), "[2,3]");

    let forgeries: [(&[u8], &[u8], &str); 11] = [
        (&[unset], &[], "no code could have put there"),
        (&[shared], &[undefined], "no code could have put there"),
        (&[array], &[0, undefined, 1, accessor, undefined, undefined], "no code could have put there"),
        (&[array], &[0, known, 0, 0], "no code could have put there"),
        (&[array], &[0, undefined, 1, known, 1], "out of range"),
        (&[object], &[known, 0, 0, 0, 0, 0], "inherits from itself"),
        (&[object], &[truth[0], truth[1], 0, 0, 0, 0], "a prototype is no object"),
        (&[bound], &[2, known, 0, null[0], null[1]], "inherits from itself"),
        (&[bound], &[0], "lacks its function"),
        (&[closure], &[0, undefined, 0], "lacks one of its variables"),
        (&[closure], &[1, undefined, 0], "out of range"),
    ];
    for (value, cells, complaint) in forgeries {
        let error = restore(value, cells).unwrap_err();
        assert!(error.message().contains(complaint), "{value:?} {cells:?}: {error}");
    }
}

#[test]
fn a_chain_far_deeper_than_the_stack_comes_back() {
    let (mut builder, place) = (ProgramBuilder::new(), Source::new("test", "").place(0..0));
    let _ = builder.variable("x");
    let chain = builder.script("for (let i = 0; i < 50000; i++) x = {next: x}", &place);
    let length =
        builder.expression("(() => { let n = 0; for (let at = x; at; at = at.next) n++; return n })()", &place);
    let program = builder.build();
    let (mut first, mut second) = (Machine::new(&program), Machine::new(&program));
    let mut writer = StateWriter::new(Form::Portable);
    with_context(|context| {
        first.run(chain, &mut Host::new(context)).unwrap();
        first.save(&mut writer, Leftovers::default());
        second.restore(&mut StateReader::new(writer.state()), &[], context).unwrap();
        assert_eq!(second.number(length, &mut Host::new(context)).unwrap(), 50_000.0);
    });
}
