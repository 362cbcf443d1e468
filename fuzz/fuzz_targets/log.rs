//! Logs.
#![no_main]

use evtick::experiments::log::Log;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(log) = Log::read(bytes, "run.evlog") {
        drop(log.setup());
    }
});
