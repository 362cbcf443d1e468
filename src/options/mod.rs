//! The options of the commands that run a model, a scenario or a log.

mod adapting;
mod values;

use evtick_experiments::log::{Log, Replay, ReplayError};
use evtick_experiments::{Scenario, Setup, Snapshot};
use evtick_runtime::{Diagnostic, Engine, Model, Name, Recording, Resolution, Settings, Time, Value};
use evtick_statecharts::Adaptation;
use evtick_xml::Files;

pub(crate) use self::adapting::Adapting;
pub(crate) use self::values::byte_count;
pub(crate) use self::values::{argument, seconds, speed};
use self::values::{limit, resolution};
use crate::diagnostics;
use crate::failure::{Failure, Outcome};
pub(crate) use crate::input_files::STDIN;

/// What to run, and how. Flatten it into a command's arguments. Each option overrides a scenario or a log.
#[derive(clap::Args, Default)]
pub(crate) struct Options {
    /// A model of any kind, a UML file, lib:NAME, a scenario, a log or a snapshot
    #[arg(value_name = "MODEL")]
    pub(crate) file: String,

    /// End after all that happens at this time, such as 100 or 250ms
    #[arg(long, value_name = "TIME", value_parser = seconds, allow_negative_numbers = true)]
    until: Option<f64>,

    /// Messages for the root, as CSV or JSON Lines; `-` is standard input (repeatable)
    #[arg(long, value_name = "FILE")]
    pub(crate) input: Vec<String>,

    /// Give a parameter of the root a value (repeatable)
    #[arg(long, value_name = "NAME=EXPR")]
    set: Vec<String>,

    /// The seed of the random streams [default: 0]
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The replication, from 0; each has other random numbers
    #[arg(long, value_name = "N")]
    replication: Option<u64>,

    /// The point of a scenario's sweep, from 0
    #[arg(long, value_name = "N")]
    point: Option<usize>,

    /// Reorder every bag, in a way that this seed decides
    #[arg(long, value_name = "N")]
    shuffle_seed: Option<u64>,

    #[command(flatten)]
    pub(crate) tables: crate::input_files::TableFlags,

    #[command(flatten)]
    adapting: Adapting,

    #[command(flatten)]
    machinery: Machinery,
}

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum EngineName {
    /// Routes from atomic to atomic; the fast one
    Flat,
    /// Simulators that exchange evTick, evSleep, evMsg and evAck
    Protocol,
}

#[derive(clap::Args, Default)]
pub(crate) struct Machinery {
    /// The engine; both give the same records [default: flat]
    #[arg(long, value_enum, help_heading = "Engine")]
    engine: Option<EngineName>,

    /// Spread the model over threads; implies --engine protocol
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..), help_heading = "Engine")]
    threads: Option<u16>,

    /// The step of the clock [default: 1e-9]
    #[arg(long, value_name = "TIME", value_parser = resolution, allow_negative_numbers = true, help_heading = "Engine")]
    resolution: Option<Resolution>,

    /// Run every script on QuickJS, even one that can be compiled
    #[arg(long, help_heading = "Engine")]
    quickjs: bool,

    /// The most simulation cycles in one instant [default: 1000000]
    #[arg(long, value_name = "N", value_parser = limit::<u32>, help_heading = "Limits")]
    max_cycles: Option<u32>,

    /// The most messages in one cycle [default: 10000000]
    #[arg(long, value_name = "N", value_parser = limit::<u64>, help_heading = "Limits")]
    max_messages: Option<u64>,

    /// The most microsteps in one transition of a chart [default: 100000]
    #[arg(long, value_name = "N", value_parser = limit::<u32>, help_heading = "Limits")]
    max_microsteps: Option<u32>,

    /// The most loop turns and calls in one script [default: 10000000]
    #[arg(long, value_name = "N", value_parser = limit::<u64>, help_heading = "Limits")]
    max_script_steps: Option<u64>,

    /// The most that scripts may hold, such as 64M [default: 1G]
    #[arg(long, value_name = "BYTES", value_parser = byte_count, help_heading = "Limits")]
    max_script_memory: Option<u64>,
}

impl Options {
    /// For a command that only loads the model.
    pub(crate) fn of_model(file: String, set: Vec<String>, point: Option<usize>) -> Options {
        Options { file, set, point, ..Options::default() }
    }

    /// Reads the scenario, log or snapshot, if it is one, and applies the options.
    ///
    /// A log is first checked against its digests; one that is damaged gives a warning, and the run up to the damage.
    pub(crate) fn setup(&self) -> Outcome<Setup> {
        Ok(self.setup_and_damage()?.0)
    }

    /// The same, with that warning, which has been printed too.
    pub(crate) fn setup_and_damage(&self) -> Outcome<(Setup, Option<Diagnostic>)> {
        let arguments = self.arguments()?;
        if self.point.is_some() && !Scenario::is_named(&self.file) {
            return Err(Diagnostic::error(format!("--point needs a scenario, and `{}` is none", self.file)).into());
        }
        let (mut setup, damage) = if Log::is_log(&self.file) {
            logged_setup(&self.file)?
        } else if Snapshot::is_snapshot(&self.file) {
            let mut setup = Snapshot::open(&self.file)?.setup();
            setup.reseeds = self.seed.is_some() || self.replication.is_some();
            (setup, None)
        } else if Scenario::is_named(&self.file) {
            (self.scenario_setup(&arguments)?, None)
        } else {
            (Setup::new(Files::on_disk(), &self.file), None)
        };
        arguments.into_iter().for_each(|(name, value)| setup.set(name, value));
        self.machinery.apply(&mut setup)?;
        let settings = &mut setup.settings;
        settings.until = time("--until", self.until, settings.resolution)?.or(settings.until);
        settings.seed = self.seed.unwrap_or(settings.seed);
        settings.replication = self.replication.unwrap_or(settings.replication);
        settings.shuffle = self.shuffle_seed.or(settings.shuffle);
        if !self.input.is_empty() {
            setup.inputs = self.tables.read(&self.input)?;
        }
        Ok((setup, damage))
    }

    fn arguments(&self) -> Result<Vec<(Name, Value)>, Diagnostic> {
        self.set.iter().map(|text| argument(text)).chain(self.adapting.arguments().map(Ok)).collect()
    }

    /// The scenario, if it is one, with the options applied to all its runs.
    pub(crate) fn scenario(&self) -> Outcome<Option<Scenario>> {
        if Log::is_log(&self.file) || !Scenario::is_named(&self.file) {
            return Ok(None);
        }
        let mut scenario = Scenario::read(&Files::on_disk(), &self.file)?;
        for (name, value) in self.arguments()? {
            scenario.set(name, value);
        }
        let mut setup = Setup::new(Files::on_disk(), &self.file);
        setup.settings = scenario.settings;
        self.machinery.apply(&mut setup)?;
        setup.settings.seed = self.seed.unwrap_or(setup.settings.seed);
        setup.settings.shuffle = self.shuffle_seed.or(setup.settings.shuffle);
        (scenario.settings, scenario.force_quickjs) = (setup.settings, setup.force_quickjs);
        scenario.until = self.until.or(scenario.until);
        Ok(Some(scenario))
    }

    /// Whether an option singles out one run of a scenario.
    pub(crate) fn picks_one_run(&self) -> bool {
        self.point.is_some() || self.replication.is_some() || !self.input.is_empty()
    }

    /// Switches to the protocol engine, for the sake of `option`. Fails if the flat one was asked for.
    pub(crate) fn require_protocol(&self, option: &str, settings: &mut Settings) -> Outcome {
        self.machinery.require_protocol(option, settings)
    }

    fn scenario_setup(&self, arguments: &[(Name, Value)]) -> Outcome<Setup> {
        let mut scenario = Scenario::read(&Files::on_disk(), &self.file)?;
        diagnostics::print(&scenario.warnings);
        arguments.iter().for_each(|(name, value)| scenario.set(*name, value.clone()));
        scenario.until = self.until.or(scenario.until);
        scenario.settings.resolution = self.machinery.resolution.unwrap_or(scenario.settings.resolution);
        if scenario.points() > 1 && self.point.is_none() {
            let point: Vec<String> = scenario.point(0).iter().map(|(name, value)| format!("{name}={value}")).collect();
            diagnostics::print(&[note(
                format!("`{}` has a sweep; this run is its first point, {}", self.file, point.join(" ")),
                "choose another with --point or --set, or run them all with `evtick experiment`",
            )]);
        }
        Ok(scenario.setup(self.point.unwrap_or(0), 0)?)
    }
}

impl Machinery {
    pub(crate) fn apply(&self, setup: &mut Setup) -> Outcome {
        if let Some(resolution) = self.resolution {
            setup.set_resolution(resolution)?;
        }
        setup.force_quickjs |= self.quickjs;
        let settings = &mut setup.settings;
        if let Some(engine) = self.engine {
            settings.engine = if engine == EngineName::Flat { Engine::Flat } else { Engine::Protocol };
        }
        if let Some(threads) = self.threads {
            self.require_protocol("--threads", settings)?;
            settings.threads = threads.into();
        }
        let limits = &mut settings.limits;
        limits.cycles = self.max_cycles.unwrap_or(limits.cycles);
        limits.messages = self.max_messages.unwrap_or(limits.messages);
        limits.microsteps = self.max_microsteps.unwrap_or(limits.microsteps);
        limits.script_steps = self.max_script_steps.unwrap_or(limits.script_steps);
        limits.script_memory = self.max_script_memory.unwrap_or(limits.script_memory);
        Ok(())
    }

    fn require_protocol(&self, option: &str, settings: &mut Settings) -> Outcome {
        if self.engine == Some(EngineName::Flat) {
            let error = Diagnostic::error(format!("{option} needs the protocol engine"));
            return Err(error.with_help("leave out --engine flat").into());
        }
        settings.engine = Engine::Protocol;
        Ok(())
    }
}

/// Reads and compiles the model, and prints its warnings.
pub(crate) fn load(setup: &Setup) -> Outcome<Model> {
    let loader = setup.loader();
    let model = setup.load_with(&loader)?;
    diagnostics::print(&loader.warnings());
    Ok(model)
}

/// The same for a command that only shows the model, and so can do without a chart's code and files.
pub(crate) fn load_outline(setup: &Setup) -> Outcome<Model> {
    let mut setup = setup.clone();
    setup.set(Adaptation::OUTLINE, true);
    load(&setup)
}

/// Something worth knowing about how the command was understood.
pub(crate) fn note(message: impl Into<String>, help: &str) -> Diagnostic {
    Diagnostic::error(message).with_severity(evtick_runtime::Severity::Note).with_help(help)
}

/// The instant that `option` gives, if it was given.
pub(crate) fn time(option: &str, seconds: Option<f64>, resolution: Resolution) -> Result<Option<Time>, Diagnostic> {
    seconds.map(|seconds| resolution.time(seconds)).transpose().map_err(|error| about(option, error))
}

fn about(option: &str, error: Diagnostic) -> Diagnostic {
    let message = format!("{option}: {}", error.message());
    error.with_message(message)
}

impl From<ReplayError> for Failure {
    fn from(error: ReplayError) -> Failure {
        match error {
            ReplayError::Damaged(damage) => Failure::Invalid(vec![damage]),
            other => Failure::run(other.into()),
        }
    }
}

fn logged_setup(file: &str) -> Outcome<(Setup, Option<Diagnostic>)> {
    let log = Log::open(file)?;
    let damage = match Replay::new(&log, Recording::NOTHING, None)?.run(drop) {
        Ok(_) | Err(ReplayError::Failed(_)) => None,
        Err(ReplayError::Damaged(damage)) => Some(damage.with_severity(evtick_runtime::Severity::Warning)),
        Err(error) => return Err(error.into()),
    };
    diagnostics::print(damage.as_slice());
    Ok((log.setup(), damage))
}
