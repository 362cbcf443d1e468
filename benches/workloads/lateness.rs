//! How late the ticks of a paced run are.

use std::time::Instant;

use evtick_runtime::pacing::{Pacer, Speed};
use evtick_runtime::{Advance, Atomic, Interface, Model, Settings, Simulation, Value};

struct Clock {
    period: f64,
}

impl Atomic for Clock {
    fn time_advance(&self) -> Advance {
        Advance::After(self.period)
    }
}

/// Paces a clock in real time, and prints by how many seconds its ticks came late.
pub(crate) fn measure(period: f64, seconds: f64) -> crate::Outcome {
    let mut settings = Settings::default();
    settings.until = Some(settings.resolution.time(seconds)?);
    let mut simulation = Simulation::new(&Model::atomic(Interface::new("Clock"), move || Clock { period }), settings)?;
    let (mut pacer, _remote) = Pacer::new(Speed::REAL_TIME);
    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let (mut lateness, start) = (Vec::new(), Instant::now());
    runtime.block_on(pacer.run(&mut simulation, |tick| lateness.push(start.elapsed().as_secs_f64() - tick.time)))?;
    let median = |ticks: &[f64]| {
        let mut sorted = ticks.to_vec();
        sorted.sort_by(f64::total_cmp);
        sorted[sorted.len() / 2]
    };
    let tenth = lateness.len().div_ceil(10);
    let drift = median(&lateness[lateness.len() - tenth..]) - median(&lateness[..tenth]);
    let worst = lateness.iter().copied().fold(0.0, f64::max);
    println!("{}", Value::object([("median", median(&lateness)), ("worst", worst), ("drift", drift)]));
    Ok(())
}
