//! A hand-written atomic coupled to a chart: `cargo run --example mixed`.

use evtick::{
    Advance, Atomic, Context, Diagnostic, Event, Files, Interface, Loader, Model, Outputs, Settings, Simulation, name,
};

/// Sends jobs ever more slowly: after 1 second, then after 2 more, 4 more and so on.
struct Backoff {
    sent: i32,
}

impl Atomic for Backoff {
    fn time_advance(&self) -> Advance {
        if self.sent < 4 { Advance::After(2f64.powi(self.sent)) } else { Advance::Passive }
    }

    fn output(&self, outputs: &mut Outputs) {
        outputs.send(name!("job"), self.sent + 1);
    }

    fn internal(&mut self, _: &mut Context) -> Result<(), Diagnostic> {
        self.sent += 1;
        Ok(())
    }
}

pub(crate) fn solving_times() -> Result<Vec<f64>, Diagnostic> {
    let loader = Loader::new(Files::in_memory([("processor.scxml", include_str!("gpt/processor.scxml"))]));
    let chart = loader.load("processor.scxml", &[(name!("time"), 3.into())]).map_err(|mut errors| errors.remove(0))?;

    let mut system = Model::coupled(Interface::new("Mixed").output("solved"));
    let source =
        system.part("source", Model::atomic(Interface::new("Backoff").output("job"), || Backoff { sent: 0 }))?;
    let processor = system.part("processor", chart)?;
    system.connect(source.port("job"), processor.port("job"))?;
    system.connect(processor.port("solved"), "solved")?;

    let mut times = Vec::new();
    Simulation::new(&system.build()?, Settings::default())?.run(|record| {
        if record.model.is_root() && matches!(record.event, Event::Output(_)) {
            times.push(record.time);
        }
    })?;
    Ok(times)
}

fn main() -> Result<(), Diagnostic> {
    println!("jobs are solved at {:?}", solving_times()?);
    Ok(())
}
