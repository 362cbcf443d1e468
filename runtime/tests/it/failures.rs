//! Models that cannot be built, and runs that cannot go on.

use evtick_runtime::{Interface, Model, Port, Settings, ValueType};

use crate::support::{coupled, in_and_out, network, relay, run, run_with, shot};

#[test]
fn a_negative_delay_names_the_model_and_its_state() {
    let error = run(&coupled(&[("fine", shot(1.0, 0)), ("wrong", shot(-3.0, 0))], &[])).end.unwrap_err();
    assert_eq!(
        error.to_string(),
        "the delay -3 is negative (at time 0, in `wrong`, in state `armed`); a delay is 0 or more; Infinity or -1 means never"
    );
}

#[test]
fn a_zero_time_loop_names_those_in_it() {
    let parts = [("start", shot(1.0, 0)), ("ping", relay(0.0)), ("pong", relay(0.0))];
    let model = coupled(&parts, &[("start.out", "ping.in"), ("ping.out", "pong.in"), ("pong.out", "ping.in")]);
    let mut settings = Settings::default();
    settings.limits.cycles = 50;
    let error = run_with(&model, settings, &[]).end.unwrap_err();
    assert_eq!(
        error.message(),
        "time stands still: 50 cycles in one instant, involving `ping` in state `idle`, `pong` in state `holding`"
    );
}

#[test]
fn messages_that_multiply_are_stopped() {
    let doubled = (0..60).fold(relay(1.0), |inner, _| coupled(&[("inner", inner)], &[("in", "inner.in"); 2]));
    let mut settings = Settings::default();
    settings.limits.messages = 1000;
    let error = run_with(&doubled, settings, &[(1.0, 0.into())]).end.unwrap_err();
    assert!(error.message().starts_with("more than 1000 messages in one cycle"), "{error}");
}

#[test]
fn a_value_outside_the_type_of_a_coupled_port_stops_the_run() {
    let mut inner =
        Model::coupled(Interface::new("Inner").input(Port::new("in").typed(ValueType::built_in("natural"))));
    let part = inner.part("relay", relay(1.0)).unwrap();
    inner.connect("in", part.port("in")).unwrap();
    let model = coupled(&[("source", shot(1.0, -2)), ("inner", inner.build().unwrap())], &[("source.out", "inner.in")]);
    let error = run(&model).end.unwrap_err();
    assert_eq!(
        error.to_string(),
        "the value -2 is not in `natural`, the type of input port `in` (at time 1, in `inner`)"
    );
}

#[test]
fn wrong_couplings_are_refused() {
    let mut builder = Model::coupled(in_and_out("Top"));
    let part = builder.part("cpu", relay(1.0)).unwrap();
    let mut message = |from, to| builder.connect(from, to).unwrap_err().to_string();
    assert!(message(part.port("out"), part.port("in")).contains("`cpu` is connected to itself"));
    assert_eq!(message("in".into(), part.port("inn")), "the part `cpu` has no input port `inn`; did you mean `in`?");
    assert!(builder.part("cpu", relay(1.0)).is_err() && builder.member("cpu", 0, relay(1.0)).is_err());
}

#[test]
fn a_loop_of_pass_throughs_is_refused() {
    let wire = coupled(&[], &[("in", "out")]);
    let nested = coupled(&[("wire", wire.clone())], &[("in", "wire.in"), ("wire.out", "out")]);
    let error = network(&[("a", wire), ("b", nested)], &[("a.out", "b.in"), ("b.out", "a.in")]).build().unwrap_err();
    assert!(error.message().ends_with("a.out → b.out → a.out"), "{error}");
}
