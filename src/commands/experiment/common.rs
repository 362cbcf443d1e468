//! What `test` and `experiment` share.

use std::time::{Duration, Instant};

use evtick_experiments::{Run, Scenario};
use evtick_runtime::{Diagnostic, Value};
use evtick_xml::Files;

use crate::diagnostics;
use crate::failure::Outcome;
use crate::options::{self, Machinery};

/// After this long, a run that has no end in time is pointed out.
const SUSPICIOUS: Duration = Duration::from_secs(10);

/// Changes to a scenario.
#[derive(clap::Args)]
pub(crate) struct Overrides {
    /// The number of threads; results do not depend on it [default: one for each core]
    #[arg(short, long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,

    /// Give a parameter of the root one value at every point (repeatable)
    #[arg(long, value_name = "NAME=EXPR")]
    set: Vec<String>,

    /// End each run at this time, in place of the scenario's
    #[arg(long, value_name = "TIME", value_parser = options::seconds, allow_negative_numbers = true)]
    until: Option<f64>,

    /// The seed, in place of the scenario's
    #[arg(long, value_name = "N")]
    seed: Option<u64>,

    /// The number of replications, in place of the scenario's
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..=Scenario::MAX_RUNS))]
    replications: Option<u64>,

    #[command(flatten)]
    machinery: Machinery,
}

impl Overrides {
    pub(crate) fn jobs(&self) -> usize {
        self.jobs.map_or(0, usize::from)
    }

    pub(crate) fn read(&self, file: &str) -> Outcome<Scenario> {
        let files = Files::on_disk();
        if file.starts_with("lib:") || files.text(file)?.text().trim_start().starts_with('<') {
            let error = Diagnostic::error(format!("`{file}` is a model, not a scenario"));
            return Err(error
                .with_help(format!("a scenario is a .toml file that starts with model = \"{file}\""))
                .into());
        }
        let mut scenario = Scenario::read(&files, file)?;
        diagnostics::print(&scenario.warnings);
        for text in &self.set {
            let (name, value) = options::argument(text)?;
            scenario.set(name, value);
        }
        scenario.until = self.until.or(scenario.until);
        scenario.replications = self.replications.unwrap_or(scenario.replications);
        require_time_after_warmup(&scenario)?;
        let mut setup = evtick_experiments::Setup::new(files, file);
        setup.settings = scenario.settings;
        self.machinery.apply(&mut setup)?;
        (scenario.settings, scenario.force_quickjs) = (setup.settings, setup.force_quickjs);
        scenario.settings.seed = self.seed.unwrap_or(scenario.settings.seed);
        Ok(scenario)
    }

    /// The command that repeats one run.
    pub(crate) fn reproduction(&self, scenario: &Scenario, run: Run) -> String {
        let mut command = format!("evtick run {} --seed {}", quote(&scenario.name), scenario.settings.seed);
        let options = [
            (run.replication > 0).then(|| format!(" --replication {}", run.replication)),
            (scenario.points() > 1).then(|| format!(" --point {}", run.point)),
            self.until.map(|until| format!(" --until {}", Value::Number(until))),
        ];
        command.extend(options.into_iter().flatten());
        command.extend(self.set.iter().map(|text| format!(" --set {}", quote(text))));
        command
    }
}

pub(crate) fn require_time_after_warmup(scenario: &Scenario) -> Outcome {
    if scenario.warmup > 0.0 && scenario.until.is_some_and(|until| until <= scenario.warmup) {
        return Err(Diagnostic::error(format!("--until must be later than the warm-up of `{}`", scenario.name)).into());
    }
    Ok(())
}

/// A word as a shell needs it.
fn quote(word: &str) -> String {
    let is_plain = word.chars().all(|c| c.is_alphanumeric() || "_-./=:".contains(c));
    if is_plain { word.to_owned() } else { format!("'{}'", word.replace('\'', r"'\''")) }
}

/// The seed, the replication and the values of the swept parameters.
pub(crate) fn describe_run(scenario: &Scenario, run: Run) -> String {
    let point = scenario.point(run.point).into_iter().map(|(name, value)| format!(", {name} = {}", value.brief()));
    format!("seed {}, replication {}{}", scenario.settings.seed, run.replication, point.collect::<String>())
}

/// `1 run`, `2 runs`.
pub(crate) fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

/// Gives a function to call while waiting. Once, if that takes long, it says that the scenario has no `until`.
pub(crate) fn endless_run_watch(scenario: &Scenario) -> impl FnMut() {
    let mut started = scenario.until.is_none().then(Instant::now);
    move || {
        if started.take_if(|started| started.elapsed() > SUSPICIOUS).is_some() {
            let message = format!("`{}` has no `until`, so a run ends only when its model is passive", scenario.name);
            diagnostics::print(&[options::note(message, "if this model never is, press Ctrl-C and set `until`")]);
        }
    }
}
