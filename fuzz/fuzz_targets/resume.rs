//! What the targets for logs and snapshots do with the run that a file holds.

use evtick::experiments::Setup;
use evtick::{Files, Time};

pub(crate) fn run_a_little(mut setup: Setup) {
    setup.files = Files::in_memory(setup.files.contents());
    let limits = &mut setup.settings.limits;
    (limits.microsteps, limits.script_steps, limits.messages, limits.script_memory) = (100, 1000, 1000, 16 << 20);
    if setup.load().is_ok_and(|model| model.size() < 1000)
        && let Ok(mut simulation) = setup.simulation()
    {
        let _ = simulation.advance(Time::NEVER, 30, drop);
    }
}
