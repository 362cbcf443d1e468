//! The saved run inside a snapshot, with a model that stays as it is: restored, run for a few steps and saved again.
#![no_main]

use std::sync::LazyLock;

use evtick::experiments::Snapshot;
use evtick::{Files, Model, SavedRun, Settings, Simulation, Time};

/// The model of the kept snapshot, which has every kind of state, and the bytes of its run.
static KEPT: LazyLock<(Model, Vec<u8>)> = LazyLock::new(|| {
    let snapshot = Snapshot::read(&include_bytes!("../../tests/saving/format-1.evsnap")[..], "kept.evsnap").unwrap();
    let mut setup = snapshot.setup();
    setup.files = Files::in_memory(setup.files.contents());
    (setup.load().unwrap(), snapshot.saved_run().to_bytes())
});

fn go_on(run: &[u8]) {
    // Running a model again takes as long as the file says.
    let Some(saved) = SavedRun::from_bytes(run).ok().filter(|saved| saved.obstacle().is_none()) else { return };
    let mut settings = Settings::default();
    (settings.limits.microsteps, settings.limits.script_steps, settings.limits.script_memory) = (100, 1000, 16 << 20);
    (settings.recording.variables, settings.savable) = (true, true);
    let Ok(mut simulation) = Simulation::restore(&KEPT.0, settings, &saved) else { return };
    if simulation.advance(Time::NEVER, 30, drop).is_ok() {
        SavedRun::from_bytes(&simulation.save().unwrap().to_bytes()).unwrap();
    }
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    go_on(bytes);
    // As changes to a run that is whole: two bytes of position, and the new byte.
    let mut run = KEPT.1.clone();
    for &[low, high, byte] in bytes.as_chunks().0 {
        run[usize::from(u16::from_le_bytes([low, high])) % KEPT.1.len()] = byte;
    }
    go_on(&run);
});
