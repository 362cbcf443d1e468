//! What code gets from its host, and what a host gets from a machine.

use std::sync::Arc;

use evtick_runtime::{Context, Diagnostic, Message, Random, Resolution, Time, TypeKind, Value, ValueType};
use evtick_script::{Event, Host, Machine, Program, ProgramBuilder};

use crate::support::{assert_gives, builders, place, with_host};

#[test]
fn a_program_is_shared_and_a_machine_is_small() {
    fn is_shared<T: Send + Sync>() {}
    is_shared::<Program>();
    assert!(size_of::<Machine>() <= 72);
}

#[test]
fn code_sees_the_clock_the_bag_and_the_states() {
    for mut builder in builders() {
        builder.state("busy", 65);
        builder.state("idle", 1);
        let code = "[sim.now, sim.elapsed, sim.path, sim.bag, In('busy'), In('id' + 'le'), In('nowhere')]";
        let seen = builder.expression(code, &place(code));
        let program = builder.build();
        assert!(program.reads().bag && program.reads().states && !program.reads().event);
        let bag = [Message { port: "job".into(), value: 7.into() }];
        let time = Resolution::default().deadline(Time::default(), 2.5).unwrap();
        let value = Context::detached(Resolution::default(), time, |context| {
            Machine::new(&program).value(seen, &mut Host::new(context).with_bag(&bag).with_states(&[0, 2]))
        });
        assert_eq!(value.unwrap().to_string(), r#"[2.5,0,"",[{"port":"job","value":7}],true,false,false]"#);
    }
}

#[test]
fn samplers_draw_from_the_hosts_stream() {
    let mut stream = Random::new(0);
    let expected = [stream.unit(), stream.exponential(2.0).unwrap(), stream.triangular(1.0, 2.0, 4.0).unwrap(), 9.0];
    let code = "[Math.random(), rand.exponential(2), rand.triangular(1, 2, 4), rand.choice([8, 9], [0, 1])]";
    assert_gives("", code, &Value::list(expected).to_string());
}

#[test]
fn host_functions_shadow_standard_ones_and_may_enter_other_machines() {
    for mut builder in builders() {
        let is_in = builder.function("In");
        let sim = builder.hidden_variable("sim");
        let [good, bad] = ["In('cpu', 'busy').n + sim.last", "In()"].map(|code| builder.expression(code, &place(code)));
        let mut machine = Machine::new(&builder.build());
        machine.set(sim, Value::object([("last", 10)]));
        let mut answer = |function, arguments: &[Value]| {
            assert_eq!(function, is_in);
            let code = format!("new Object({{n: {}}})", arguments.len());
            if arguments.is_empty() {
                Err(Diagnostic::error("no path").with_help("name one"))
            } else {
                evtick_script::evaluate(&code, &place(""))
            }
        };
        Context::detached(Resolution::default(), Time::default(), |context| {
            let mut host = Host::new(context).with_functions(&mut answer);
            assert_eq!(machine.number(good, &mut host), Ok(12.0));
            assert_eq!(machine.value(bad, &mut host).unwrap_err().to_string(), "code:1:1: no path; name one");
        });
        assert_eq!(machine.variables(), []);
    }
}

#[test]
fn a_payload_passes_through_a_queue_without_being_copied() {
    let mut builder = ProgramBuilder::new();
    builder.system_variables();
    let queue = builder.variable("queue");
    let (arrive, leave) =
        (builder.script("queue.push(_event.data)", &place("")), builder.expression("queue.shift()", &place("")));
    let mut machine = Machine::new(&builder.build());
    machine.set(queue, Value::List(Arc::default()));
    let payload = Arc::new(vec![Value::Null]);
    machine.set_event(&Event::new("job", "external"), Value::List(Arc::clone(&payload)));
    with_host(|host| machine.run(arrive, host)).unwrap();
    machine.clear_event();
    assert!(
        matches!(with_host(|host| machine.value(leave, host)), Ok(Value::List(sent)) if Arc::ptr_eq(&sent, &payload))
    );
    for _ in 0..100 {
        machine.set_event(&Event::new("job", "external"), Value::list([1]));
        with_host(|host| machine.run(arrive, host)).unwrap();
    }
    assert_eq!(Arc::strong_count(&payload), 1, "it is let go with the other garbage");
}

#[test]
fn held_values_let_assignments_read_the_old_state() {
    for mut builder in builders() {
        let [a, b] = ["a", "b"].map(|name| builder.variable(name));
        let [new_a, new_b] = ["[b, 2]", "a"].map(|code| builder.expression(code, &place(code)));
        let mut machine = Machine::new(&builder.build());
        machine.set(a, Value::from(-1));
        machine.set(b, Value::from(1));
        let [new_a, new_b] = with_host(|host| [new_a, new_b].map(|next| machine.hold(next, host).unwrap()));
        machine.store(a, new_a);
        machine.store(b, new_b);
        assert_eq!(Value::object(machine.variables()).to_string(), r#"{"a":[1,2],"b":-1}"#);
        let natural = ValueType::built_in("natural").unwrap();
        assert!(!machine.is_of_type(b, &natural) && !machine.is_of_type(a, &natural));
        assert!(machine.is_of_type(a, &ValueType::new("counts", TypeKind::List(natural))));
    }
}

#[test]
fn a_number_is_not_made_of_anything_else() {
    for mut builder in builders() {
        let delay = builder.expression("'5'", &place("'5'"));
        let mut machine = Machine::new(&builder.build());
        let error = with_host(|host| machine.number(delay, host)).unwrap_err();
        assert_eq!(error.to_string(), r#"code:1:1: TypeError: "5" is not a number"#);
    }
}
