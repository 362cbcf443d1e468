//! Properties of random nested models.

use evtick_runtime::{
    Advance, Atomic, Bag, Context, CoupledBuilder, End, Ends, Event, Expiry, Formalism, Input, Interface, Model,
    Outputs, Random, Record, Result, Simulation, States, Time, Value, Verdict,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Run, run_once, run_with, until};
use crate::translations::translation;

const INPUTS: [&str; 2] = ["in", "other"];
const OUTPUTS: [&str; 2] = ["out", "in"];

fn interface() -> Interface {
    Interface::new("Any").input(INPUTS[0]).input(INPUTS[1]).output(OUTPUTS[0]).output(OUTPUTS[1])
}

fn pick(random: &mut Random, count: usize) -> usize {
    random.integer(0.0, count as f64 - 1.0).unwrap() as usize
}

/// An atomic whose every choice depends on all that it has received, in order, and when.
#[derive(Clone)]
struct Wanderer {
    memory: u64,
    energy: u32,
    deadline: Time,
    /// Whether it also joins, leaves, fails and uses its random stream, all of which depend on where it is.
    is_wild: bool,
    has_waited: bool,
    /// How many of the outputs it uses.
    outputs: usize,
}

impl Wanderer {
    fn remember(&mut self, number: f64) {
        self.memory = (self.memory ^ number.to_bits()).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29) >> 1;
    }

    fn act(&mut self, context: &mut Context) -> Result<()> {
        let chance = if self.is_wild { context.random().unit() } else { 0.0 };
        self.remember(context.elapsed() + chance);
        self.energy = self.energy.saturating_sub(1);
        let delay = [0.0, 0.0, 0.1, 0.2, 0.3, 1.0, -1.0][self.memory as usize % 7];
        self.deadline = context.deadline(if self.energy == 0 { -1.0 } else { delay })?;
        context.log("memory", self.memory % 1000);
        match self.memory % 997 {
            _ if !self.is_wild || context.path().is_root() => Ok(()),
            0..40 if self.energy > 3 => context.join("guest", guest(self.memory)),
            40..70 => context.leave(0),
            70..75 if context.path().parent().is_some_and(|parent| !parent.is_root()) => context.leave(1),
            75 => context.deadline(-3.0).map(drop),
            _ => Ok(()),
        }
    }
}

impl Atomic for Wanderer {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        self.act(context)
    }

    fn time_advance(&self) -> Advance {
        if self.memory.is_multiple_of(5) { Advance::LastAt(self.deadline) } else { Advance::At(self.deadline) }
    }

    fn output(&self, outputs: &mut Outputs) {
        for number in 0..self.memory % 3 {
            outputs.send(OUTPUTS[(self.memory >> (8 + number)) as usize % self.outputs], self.memory % 100 + number);
        }
    }

    fn expire(&mut self, context: &mut Context) -> Result<Expiry> {
        self.has_waited = !self.has_waited && self.memory.is_multiple_of(11);
        if self.has_waited {
            return Ok(Expiry::Waits);
        }
        self.output(context.outputs());
        if self.memory.is_multiple_of(2) { self.act(context).map(|()| Expiry::Transitioned) } else { Ok(Expiry::Sent) }
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.act(context)
    }

    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        for message in bag.iter() {
            self.remember(message.value.as_number().unwrap() + message.port.len() as f64 / 8.0);
        }
        self.act(context)
    }

    fn states(&self) -> States {
        ["red", "green"][self.memory as usize % 2].into()
    }
}

fn wanderer(memory: u64, energy: u32, is_wild: bool) -> Model {
    Model::atomic(interface(), move || Wanderer {
        memory,
        energy,
        deadline: Time::NEVER,
        is_wild,
        has_waited: false,
        outputs: 2,
    })
}

fn guest(memory: u64) -> Model {
    if memory.is_multiple_of(3) {
        let mut builder = Model::coupled(interface());
        let inner = builder.part("inner", wanderer(memory, 4, true)).unwrap();
        builder.connect("in", inner.port("in")).unwrap();
        builder.connect(inner.port("out"), "in").unwrap();
        return builder.build().unwrap();
    }
    wanderer(memory, 4, true)
}

/// A coupling's end: a part's number, or none for the coupled model, and a port's number.
type Plug = (Option<usize>, usize);

enum Shape {
    Atomic(u64),
    Coupled { parts: Vec<Shape>, couplings: Vec<(Plug, Plug)>, first_choice: usize },
}

impl Shape {
    fn random(random: &mut Random, depth: usize) -> Shape {
        if depth == 0 || (depth < 3 && pick(random, 2) == 0) {
            return Shape::Atomic(pick(random, 1 << 30) as u64);
        }
        let parts: Vec<Shape> = (0..1 + pick(random, 4)).map(|_| Shape::random(random, depth - 1)).collect();
        let plug = |random: &mut Random| (pick(random, parts.len() + 1).checked_sub(1), pick(random, 2));
        let couplings = (0..3 * parts.len() + 2).map(|_| (plug(random), plug(random)));
        let couplings = couplings.filter(|(from, to)| from.0.is_none() || from.0 != to.0).collect();
        Shape::Coupled { first_choice: pick(random, parts.len()), parts, couplings }
    }

    /// Fails if the couplings happen to form a loop of pass-throughs. `wrap` is applied to every part.
    fn build(&self, formalism: Formalism, is_wild: bool, wrap: &mut dyn FnMut(Model) -> Model) -> Result<Model> {
        let (parts, couplings, first_choice) = match self {
            Shape::Atomic(memory) => return Ok(wanderer(*memory, 12, is_wild)),
            Shape::Coupled { parts, couplings, first_choice } => (parts, couplings, *first_choice),
        };
        let mut builder = Model::coupled(interface());
        let mut ids = Vec::new();
        for (number, part) in parts.iter().enumerate() {
            let part = part.build(formalism, is_wild, wrap)?;
            ids.push(builder.part(format!("p{number}").as_str(), wrap(part))?);
        }
        let end = |(part, port): Plug, own: [&str; 2], of_part: [&str; 2]| match part {
            Some(part) => ids[part].port(of_part[port]),
            None => End::from(own[port]),
        };
        for (number, &(from, to)) in couplings.iter().enumerate() {
            let (from, to) = (end(from, INPUTS, OUTPUTS), end(to, OUTPUTS, INPUTS));
            if (number + first_choice).is_multiple_of(3) {
                let sift =
                    |value: f64, _| (if value % 4.0 == 0.0 { Verdict::Block } else { Verdict::Pass }, value + 1.0);
                builder.connect_through(from, to, translation(false, sift), [])?;
            } else {
                builder.connect(from, to)?;
            }
        }
        builder.select([ids[first_choice]]);
        builder.formalism(formalism);
        builder.build()
    }
}

/// Rows of atomics with one output, which the flat engine routes by wires and by fans that neighbours share.
fn rows(random: &mut Random) -> Model {
    let mut builder = Model::coupled(interface());
    let member = |_| {
        let (memory, interface) =
            (pick(random, 1 << 30) as u64, Interface::new("One").input("in").input("other").output("out"));
        let deadline = Time::NEVER;
        Model::atomic(interface, move || Wanderer {
            memory,
            energy: 12,
            deadline,
            is_wild: false,
            has_waited: false,
            outputs: 1,
        })
    };
    let ids = builder.array("member", (0..12).map(member)).unwrap();
    builder.connect("in", ids[0].port("in")).unwrap();
    for (row, senders) in ids.chunks(3).enumerate() {
        let plug = |random: &mut Random| ids[(3 * row + 3 + pick(random, 9)) % 12].port(INPUTS[pick(random, 2)]);
        let shared: Vec<End> = (0..1 + pick(random, 4)).map(|_| plug(random)).collect();
        for sender in senders {
            let targets = if pick(random, 3) == 0 { vec![plug(random)] } else { shared.clone() };
            targets.into_iter().for_each(|to| builder.connect(sender.port("out"), to).unwrap());
        }
    }
    builder.build().unwrap()
}

/// An array whose members address one another as they join and leave. Now and then one addresses itself.
fn crowd(random: &mut Random, formalism: Formalism) -> Model {
    let mut builder = Model::coupled(interface());
    let host = builder.part("host", wanderer(pick(random, 1 << 30) as u64, 20, true)).unwrap();
    builder.array("guest", (0..6).map(|_| wanderer(pick(random, 1 << 30) as u64, 12, true))).unwrap();
    let guests = |port: &str| Ends::Members { array: "guest".into(), port: port.into() };
    let address = translation(true, |value, sender| {
        let index = value % 6.0;
        let is_own = sender.is_some_and(|sender| f64::from(sender) == index) && value < 90.0;
        (if is_own { Verdict::Block } else { Verdict::PassTo(index.into()) }, value + f64::from(sender.unwrap_or(0)))
    });
    for from in [Ends::One("in".into()), host.port("out").into(), guests("out")] {
        builder.connect_through(from, guests("in"), address.clone(), []).unwrap();
    }
    builder
        .connect_through(host.port("in"), guests("other"), translation(false, |value, _| (Verdict::Pass, value)), [])
        .unwrap();
    builder.connect_on_joining(guests("out"), host.port("other")).unwrap();
    builder.formalism(formalism);
    builder.build().unwrap()
}

fn wrapped(model: Model) -> Model {
    let mut builder: CoupledBuilder = Model::coupled(interface());
    builder.part("wrapped", model).unwrap();
    builder.connect_by_name().unwrap();
    builder.build().unwrap()
}

fn inputs() -> Vec<(f64, Value)> {
    [0.0, 0.3, 0.3, 1.0].into_iter().zip(1..).map(|(time, value)| (time, Value::from(value))).collect()
}

fn formalisms() -> impl Strategy<Value = Formalism> {
    prop_oneof![2 => Just(Formalism::Parallel), 1 => Just(Formalism::Classic)]
}

fn without_wrappers(run: Run) -> Vec<(f64, u32, String, Event)> {
    let plain =
        |record: Record| (record.time, record.cycle, record.model.to_string().replace(".wrapped", ""), record.event);
    run.records.into_iter().map(plain).collect()
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn both_engines_give_the_same_records_on_any_number_of_threads(seed: u64, formalism in formalisms()) {
        let model = Shape::random(&mut Random::new(seed), 3).build(formalism, true, &mut |model| model);
        prop_assume!(model.is_ok());
        let mut settings = until(5.0);
        settings.seed = seed;
        prop_assert!(!run_with(&model?, settings, &inputs()).records.is_empty());
    }

    #[test]
    fn addresses_mean_the_same_on_both_engines(seed: u64, formalism in formalisms()) {
        prop_assert!(!run_with(&crowd(&mut Random::new(seed), formalism), until(5.0), &inputs()).records.is_empty());
    }

    #[test]
    fn wires_and_fans_fill_bags_in_the_same_order_watched_or_not(seed: u64) {
        let model = rows(&mut Random::new(seed));
        let mut watched = run_with(&model, until(5.0), &inputs()).records;
        watched.retain(|record| !matches!(record.event, Event::Output(_)));
        let (mut settings, mut unwatched) = (until(5.0), Vec::new());
        settings.recording.outputs = false;
        let mut simulation = Simulation::new(&model, settings)?;
        for (time, value) in inputs() {
            simulation.feed(Input::new(settings.resolution.time(time)?, "in", value))?;
        }
        simulation.run(|record| unwatched.push(record))?;
        prop_assert_eq!(watched, unwatched);
    }

    #[test]
    fn wrapping_parts_in_a_coupled_model_changes_no_atomic(seed: u64, formalism in formalisms()) {
        let mut random = Random::new(seed);
        let shape = Shape::random(&mut random, 3);
        let plain = shape.build(formalism, false, &mut |model| model);
        prop_assume!(plain.is_ok());
        let nested = shape.build(formalism, false, &mut |model| if pick(&mut random, 2) == 0 { wrapped(model) } else { model })?;
        let plain = run_once(&plain?, until(5.0), &inputs());
        prop_assert_eq!(without_wrappers(plain), without_wrappers(run_with(&nested, until(5.0), &inputs())));
    }
}
