//! What the targets for models do with a file.

use evtick::{Direction, Files, Input, Loader, Settings, Simulation, Time};

pub(crate) fn load_and_run(name: &str, bytes: &[u8]) {
    let model = match Loader::new(Files::in_memory([(name, bytes)])).load(name, &[]) {
        Ok(model) if model.size() < 1000 => model,
        Ok(_) => return,
        Err(errors) => return assert!(errors.iter().any(|error| !error.to_string().is_empty())),
    };
    let mut settings = Settings::default();
    (settings.limits.microsteps, settings.limits.script_steps, settings.limits.messages) = (100, 1000, 1000);
    settings.limits.script_memory = 16 << 20;
    (settings.recording.variables, settings.recording.explanations) = (true, true);
    let Ok(mut simulation) = Simulation::new(&model, settings) else { return };
    for (port, step) in model.interface().ports(Direction::Input).iter().zip(0..8) {
        let _ = simulation.feed(Input::new(Time::from_steps(step), port.name, step));
    }
    let _ = simulation.advance(Time::NEVER, 30, drop);
}
