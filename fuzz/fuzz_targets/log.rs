//! Logs: read, and then run for a few steps.
#![no_main]

mod blocks;
mod parts;
mod resume;

use evtick::experiments::log::Log;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(log) = Log::read(bytes, "run.evlog") {
        resume::run_a_little(log.setup());
    }
});
