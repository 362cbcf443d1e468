//! How a model is run, and what is recorded.

use crate::{Resolution, Time};

/// The choice of engine. Both give the same records.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Routes from atomic to atomic, and one schedule. The fast one.
    #[default]
    Flat,
    /// A hierarchy of simulators that exchange evTick, evSleep, evMsg and evAck.
    Protocol,
}

/// The settings of one run.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The engine.
    pub engine: Engine,
    /// The number of threads of the protocol engine; 0 is taken as 1. Recording signals keeps it to one.
    pub threads: usize,
    /// The step of the clock.
    pub resolution: Resolution,
    /// The last instant to run; without one, the run goes on until it is passive or stopped.
    pub until: Option<Time>,
    /// With the replication's number and an atomic's path, this decides the atomic's random stream.
    pub seed: u64,
    /// The replication's number, from 0.
    pub replication: u64,
    /// Reorders every bag, in a way that this seed decides, to expose a model that relies on the order.
    pub shuffle: Option<u64>,
    /// Whether to keep [`Simulation::digest`](crate::Simulation::digest).
    pub digest: bool,
    /// Whether to keep what [`Simulation::save`](crate::Simulation::save) needs: inputs, levels and changes of structure.
    pub savable: bool,
    /// The counts at which a run that cannot go on is stopped.
    pub limits: Limits,
    /// Which records are made.
    pub recording: Recording,
}

/// The counts at which a run that cannot go on is stopped. None of them depends on the wall clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Limits {
    /// Simulation cycles in one instant. Classic DEVS is allowed one more for each part.
    pub cycles: u32,
    /// Messages in one cycle.
    pub messages: u64,
    /// Microsteps and events in one transition of a chart.
    pub microsteps: u32,
    /// Loop turns and calls in one script or expression.
    pub script_steps: u64,
    /// Bytes that scripts may hold.
    pub script_memory: u64,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits {
            cycles: 1_000_000,
            messages: 10_000_000,
            microsteps: 100_000,
            script_steps: 10_000_000,
            script_memory: 1 << 30,
        }
    }
}

/// Which kinds of [`Event`](crate::Event) are recorded. A kind that is off costs nothing. Warnings are always on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Recording {
    /// Transitions, and parts that join and leave.
    pub transitions: bool,
    /// Outputs.
    pub outputs: bool,
    /// Log entries.
    pub logs: bool,
    /// The variables, in each transition and in the summary.
    pub variables: bool,
    /// The four signals of the protocol engine.
    pub signals: bool,
    /// Samples and levels.
    pub measures: bool,
    /// States entered and transitions taken inside atomics.
    pub coverage: bool,
    /// Why an event did nothing, and the microsteps in which a chart caught an error.
    pub explanations: bool,
    /// Every microstep of a chart.
    pub steps: bool,
}

impl Recording {
    /// No records but warnings.
    pub const NOTHING: Recording = Recording {
        transitions: false,
        outputs: false,
        logs: false,
        variables: false,
        signals: false,
        measures: false,
        coverage: false,
        explanations: false,
        steps: false,
    };
}

impl Default for Recording {
    /// Transitions, outputs and log entries.
    fn default() -> Recording {
        Recording { transitions: true, outputs: true, logs: true, ..Recording::NOTHING }
    }
}
