//! Snapshots: read, and then run for a few steps.
#![no_main]

mod blocks;
mod parts;
mod resume;

use evtick::experiments::Snapshot;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    // Running a model again takes as long as the file says.
    if let Some(snapshot) = Snapshot::read(bytes, "run.evsnap").ok().filter(|it| it.saved_run().obstacle().is_none()) {
        resume::run_a_little(snapshot.setup());
    }
});
