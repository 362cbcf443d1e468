//! Couplings that look at their messages.

use std::sync::Arc;

use evtick_runtime::{
    Context, Ends, Message, Model, Passage, Result, Settings, Simulation, Translation, Translator, Value, Verdict, name,
};

use crate::support::{in_and_out, relay, run_with};

struct Rule<F>(F);

impl<F: Fn(f64, Option<u32>) -> (Verdict, f64)> Translator for Rule<F> {
    fn translate(&mut self, passage: Passage, _: &mut Context) -> Result<Verdict> {
        let (verdict, value) = self.0(passage.message.as_number().unwrap(), passage.sender);
        *passage.message = value.into();
        Ok(verdict)
    }
}

/// A translation of numbers.
pub(crate) fn translation(
    is_addressed: bool,
    rule: impl Fn(f64, Option<u32>) -> (Verdict, f64) + Copy + Send + Sync + 'static,
) -> Arc<Translation> {
    let mut translation = Translation::new(move || Rule(rule));
    translation.address = is_addressed.then(|| "address".into());
    Arc::new(translation)
}

fn members(port: &str) -> Ends {
    Ends::Members { array: name!("node"), port: port.into() }
}

/// A number goes to the member of that index, which passes it on to the next, less 1, until it is 0.
fn ring(size: u32) -> Model {
    let mut builder = Model::coupled(in_and_out("Ring"));
    builder.array("node", (0..size).map(|_| relay(1.0))).unwrap();
    let enter = translation(true, |number, _| (Verdict::PassTo(number.into()), number));
    let onward = translation(true, move |number, sender| {
        (
            if number > 0.0 { Verdict::PassTo(((sender.unwrap() + 1) % size).into()) } else { Verdict::Block },
            number - 1.0,
        )
    });
    let leave = translation(false, |number, sender| {
        (if number == 0.0 { Verdict::Pass } else { Verdict::Block }, sender.unwrap().into())
    });
    builder.connect_through(Ends::One("in".into()), members("in"), enter, []).unwrap();
    builder.connect_through(members("out"), members("in"), onward, []).unwrap();
    builder.connect_through(members("out"), Ends::One("out".into()), leave, []).unwrap();
    builder.build().unwrap()
}

#[test]
fn a_message_reaches_only_its_address() {
    let run = run_with(&ring(5), Settings::default(), &[(0.0, 3.into())]);
    assert_eq!(run.outputs(""), [(4.0, Value::from((3 + 3) % 5))]);
    assert_eq!(run.end.unwrap().messages, 4);
}

#[test]
fn a_missing_address_and_the_senders_own_stop_the_run() {
    for address in [5.0, -1.0, 0.5, f64::NAN] {
        let error = run_with(&ring(5), Settings::default(), &[(0.0, address.into())]).end.unwrap_err();
        assert!(error.message().ends_with(&format!("there is no `node[{}]`", Value::from(address))), "{error}");
    }
    let mut builder = Model::coupled(in_and_out("Echo"));
    let ids = builder.array("node", [relay(1.0), relay(1.0)]).unwrap();
    builder.connect("in", ids[1].port("in")).unwrap();
    let back = translation(true, |number, _| (Verdict::PassTo(1.into()), number));
    builder.connect_through(members("out"), members("in"), back, []).unwrap();
    let error = run_with(&builder.build().unwrap(), Settings::default(), &[(0.0, 0.into())]).end.unwrap_err();
    assert_eq!(
        error.to_string(),
        "the coupling from `node.out` to `node[address].in` addressed a message to 1, which is its sender (at time 1, in \
         `node[1]`, in state `holding`); DEVS has no direct feedback: let the model send itself an event, or go through \
         another part"
    );
}

#[test]
fn copies_arrive_in_the_order_of_their_couplings() {
    let mut builder = Model::coupled(in_and_out("Thrice"));
    let to = builder.part("relay", relay(1.0)).unwrap();
    let times = |factor: f64| translation(false, move |number, _| (Verdict::Pass, number * factor));
    builder.connect_through(Ends::One("in".into()), to.port("in"), times(10.0), []).unwrap();
    builder.connect("in", to.port("in")).unwrap();
    builder.connect_through(Ends::One("in".into()), to.port("in"), times(100.0), []).unwrap();
    let run = run_with(&builder.build().unwrap(), Settings::default(), &[(0.0, 2.into())]);
    assert_eq!(run.outputs("relay"), [20, 2, 200].map(|number| (1.0, Value::from(number))));
}

#[test]
fn translations_compose_through_thousands_of_levels() {
    let count = translation(false, |number, _| (Verdict::Pass, number + 1.0));
    let wrap = |inner: Model, _| {
        let mut builder = Model::coupled(in_and_out("Level"));
        let inner = builder.part("inner", inner).unwrap();
        builder.connect_through(Ends::One("in".into()), inner.port("in"), Arc::clone(&count), []).unwrap();
        builder.connect_through(inner.port("out"), Ends::One("out".into()), Arc::clone(&count), []).unwrap();
        builder.build().unwrap()
    };
    let run = run_with(&(0..3000).fold(relay(1.0), wrap), Settings::default(), &[(0.0, 0.into())]);
    assert_eq!(run.outputs(""), [(1.0, Value::from(6000))]);
}

#[test]
fn a_loop_of_pass_throughs_is_refused_even_if_it_is_translated() {
    let mut wire = Model::coupled(in_and_out("Wire"));
    let pass = translation(false, |number, _| (Verdict::Pass, number));
    wire.connect_through(Ends::One("in".into()), Ends::One("out".into()), pass, []).unwrap();
    let (wire, mut builder) = (wire.build().unwrap(), Model::coupled(in_and_out("Loop")));
    builder.array("node", [wire.clone(), wire]).unwrap();
    let other = translation(true, |number, sender| (Verdict::PassTo((1 - sender.unwrap()).into()), number));
    builder.connect_through(members("out"), members("in"), other, []).unwrap();
    assert!(builder.build().unwrap_err().message().starts_with("a loop of pass-throughs"));
}

#[test]
fn readers_learn_who_can_get_a_message_and_who_does() {
    let simulation = Simulation::new(&ring(3), Settings::default()).unwrap();
    let sender = simulation.find("node[2]").unwrap();
    let possible = simulation.receivers(&sender, name!("out")).unwrap();
    assert_eq!(possible.iter().map(|to| to.0.to_string()).collect::<Vec<_>>(), ["node[0]", "node[1]", ""]);
    let delivered = simulation.deliveries(&sender, &Message { port: name!("out"), value: 7.into() }).unwrap();
    assert_eq!(delivered, [(simulation.find("node[0]").unwrap(), Message { port: name!("in"), value: 6.into() })]);
}
