//! Runs in the formats of waveform viewers and of Perfetto. Both are written as the run goes.

mod perfetto;
mod vcd;

use evtick_runtime::{Name, Recording, Value};

pub use self::vcd::{VcdSignals, VcdWriter};
pub use perfetto::PerfettoWriter;

/// What a run must record for a trace.
pub fn recording() -> Recording {
    let mut recording = Recording::default();
    (recording.variables, recording.measures) = (true, true);
    recording
}

/// What one group of a sample or a level is called.
fn keyed(name: Name, key: &Value) -> Name {
    Name::new(&key.as_str().map_or_else(|| format!("{name}[{key}]"), |key| format!("{name}[{key}]")))
}
