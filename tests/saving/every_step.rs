//! Runs in which every step is made by a simulation that has just been restored from bytes.

use std::sync::Arc;
use std::sync::atomic::{AtomicU32, Ordering};

use evtick::experiments::{Setup, read_inputs};
use evtick::{
    Advance, Atomic, Context, Engine, Event, Files, Input, Interface, Lot, Model, Result, SavedRun, Settings,
    Simulation, StateReader, StateWriter, Time,
};

use super::{rest_of, setup, told, zoo};

fn through_bytes(simulation: &Simulation) -> SavedRun {
    SavedRun::from_bytes(&simulation.save().unwrap().to_bytes()).unwrap()
}

/// Gives the number of steps.
#[track_caller]
fn assert_unbroken(setup: &Setup, has_states: bool) -> usize {
    let model = setup.load().unwrap();
    let (mut unbroken, mut broken) = (setup.simulation_of(&model).unwrap(), setup.simulation_of(&model).unwrap());
    let mut engines = [(Engine::Flat, 1), (Engine::Protocol, 1), (Engine::Protocol, 3)].into_iter().cycle();
    let mut steps = 0;
    while unbroken.step().unwrap() {
        let (saved, mut settings) = (through_bytes(&broken), setup.settings);
        assert_eq!(saved.obstacle().is_none(), has_states || steps == 0, "{:?}", saved.obstacle());
        (settings.engine, settings.threads) = engines.next().unwrap();
        broken = Simulation::restore(&model, settings, &saved).unwrap();
        assert!(broken.step().unwrap());
        assert_eq!(told(broken.records()), told(unbroken.records()), "{}, step {steps}", setup.model);
        steps += 1;
    }
    let end = |run: &Simulation| format!("{:?}", (run.summary(), evtick::models::activity::statistics(run)));
    assert_eq!((end(&broken), broken.digest(), broken.next_time()), (end(&unbroken), unbroken.digest(), None));
    steps
}

#[test]
fn every_kind_of_state_comes_back() {
    assert!(assert_unbroken(&zoo(24.0), true) > 100);
}

#[test]
fn the_examples_come_back() {
    let examples = [
        ("gpt/gpt.xml", None, 30.0),
        ("pool/pool.xml", Some("pool/jobs.csv"), 70.0),
        ("alternating-bit/protocol.xml", None, 20.0),
        ("activities/multi-server.xml", None, 30.0),
        ("activities/pipeline-with-feedback.xml", None, 30.0),
        ("formal/network-switch.xml", Some("formal/packets.csv"), 60.0),
        ("formal/crossing/model.xml", None, 100.0),
        ("election/ring.xml", None, 2.0),
        ("import/web-shop.uml", None, 20.0),
    ];
    for (model, inputs, until) in examples {
        let path = |name| format!("{}/examples/{name}", env!("CARGO_MANIFEST_DIR"));
        let mut setup = setup(Files::on_disk(), &path(model), until);
        setup.inputs = inputs.map_or(Vec::new(), |name| read_inputs(&setup.files, &path(name)).unwrap());
        assert!(assert_unbroken(&setup, true) > 3, "{model}");
    }
}

#[test]
fn code_on_quickjs_is_run_again() {
    let mut setup = zoo(2.5);
    setup.force_quickjs = true;
    assert!(assert_unbroken(&setup, false) > 10);
}

#[test]
fn shuffled_bags_stay_in_step() {
    let mut setup = zoo(10.0);
    setup.settings.shuffle = Some(3);
    assert_unbroken(&setup, true);
}

#[test]
fn a_message_that_many_hold_is_written_once() {
    let model = |count| {
        let text = format!(
            r#"<coupled xmlns="urn:evtick:1" name="Many">
              <param name="table" value="Array.from({{length: 5000}}, (_, i) => i + 0.5)"/>
              <part name="reader" count="{count}">
                <atomic name="Reader"><param name="rows"/></atomic><with name="rows" value="table"/>
              </part>
            </coupled>"#
        );
        let mut simulation = setup(Files::in_memory([("many.xml", text)]), "many.xml", 1.0).simulation().unwrap();
        simulation.step().unwrap();
        simulation.save().unwrap().to_bytes().len()
    };
    assert!(model(1) > 5000 * 8 && model(20) < model(1) + 20 * 100);
}

/// Logs the sum of its draws every second. `starts` counts how often one has started.
struct Adder {
    sum: f64,
    offers_state: bool,
    starts: Arc<AtomicU32>,
}

impl Atomic for Adder {
    fn time_advance(&self) -> Advance {
        Advance::After(1.0)
    }

    fn start(&mut self, _: &mut Context) -> Result<()> {
        self.starts.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        // After the hundredth start it draws otherwise, as a model does that something outside its run can reach.
        (0..self.starts.load(Ordering::Relaxed) / 100).for_each(|_| _ = context.random().unit());
        self.sum += context.random().unit();
        context.log("sum", self.sum);
        Ok(())
    }

    fn save(&self, state: &mut StateWriter) -> bool {
        state.number(self.sum);
        self.offers_state
    }

    fn restore(&mut self, state: &mut StateReader, _: &mut Context) -> Result<()> {
        self.sum = state.number()?;
        Ok(())
    }
}

fn adder(offers_state: bool) -> (Model, Settings, Arc<AtomicU32>) {
    let (starts, mut settings) = (Arc::new(AtomicU32::new(0)), Settings::default());
    let counted = Arc::clone(&starts);
    let make = move || Adder { sum: 0.0, offers_state, starts: Arc::clone(&counted) };
    (settings.savable, settings.until) = (true, Some(second(9)));
    (Model::atomic(Interface::new("Adder").input("in"), make), settings, starts)
}

fn second(number: u64) -> Time {
    Time::from_steps(number * 1_000_000_000)
}

#[test]
fn a_rust_atomic_is_run_again_only_if_it_offers_no_state() {
    let rests = [true, false].map(|offers_state| {
        let (model, settings, starts) = adder(offers_state);
        let mut first = Simulation::new(&model, settings).unwrap();
        // Running it again has to repeat the inputs, and the change of random numbers, just where they came.
        first.advance(second(2), u64::MAX, drop).unwrap();
        first.feed(Input::new(second(2), "in", 1)).unwrap();
        first.advance(second(3), u64::MAX, drop).unwrap();
        first.reseed(Lot::new(5, 6));
        first.advance(second(5), u64::MAX, drop).unwrap();

        let mut second = Simulation::restore(&model, settings, &through_bytes(&first)).unwrap();
        assert_eq!(starts.load(Ordering::Relaxed), if offers_state { 1 } else { 2 });
        let rest = told(rest_of(&mut second));
        assert_eq!((&rest, second.summary()), (&told(rest_of(&mut first)), first.summary()));
        rest
    });
    assert_eq!((rests[0].len(), &rests[0]), (8, &rests[1]));
}

#[test]
fn running_again_notices_a_model_that_does_something_else() {
    let (model, settings, starts) = adder(false);
    let mut first = Simulation::new(&model, settings).unwrap();
    first.advance(second(3), u64::MAX, drop).unwrap();
    starts.store(100, Ordering::Relaxed);
    let error = Simulation::restore(&model, settings, &first.save().unwrap()).err().unwrap();
    assert!(error.message().contains("does not lead to the state that was saved"), "{error}");
}

#[test]
fn fresh_random_numbers_are_new_for_each_lot_and_the_same_on_any_engine() {
    let (model, mut settings, _) = adder(true);
    let mut first = Simulation::new(&model, settings).unwrap();
    let sums = |records: Vec<evtick::Record>| -> Vec<f64> {
        let sum = |event| if let Event::Log { value, .. } = event { value.as_number() } else { None };
        records.into_iter().filter_map(|record| sum(record.event)).collect()
    };
    first.step().unwrap();
    let saved = first.save().unwrap();
    let mut draws = vec![sums(rest_of(&mut first))];
    for lot in [Lot::new(0, 0), Lot::new(0, 1), Lot::new(1, 0)] {
        let [flat, protocol] = [Engine::Flat, Engine::Protocol].map(|engine| {
            settings.engine = engine;
            let mut fork = Simulation::restore(&model, settings, &saved).unwrap();
            fork.reseed(lot);
            sums(rest_of(&mut fork))
        });
        assert!(flat == protocol && draws.iter().all(|earlier| earlier[0] != flat[0]));
        draws.push(flat);
    }
}

#[test]
fn a_run_that_kept_too_little_or_has_failed_is_not_saved() {
    let mut setup = zoo(5.0);
    setup.settings.savable = false;
    assert!(setup.simulation().unwrap().save().unwrap_err().to_string().contains("Settings::savable"));
    (setup.settings.savable, setup.settings.limits.cycles) = (true, 1);
    let mut simulation = setup.simulation().unwrap();
    assert!(simulation.run(drop).is_err());
    assert!(simulation.save().unwrap_err().message().contains("has failed"));
}
