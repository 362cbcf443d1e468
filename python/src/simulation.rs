//! A run. It cannot move between threads, so it has one of its own, and Python waits for that without the GIL.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::mpsc::{Sender, channel};
use std::time::{Duration, Instant};

use evtick::experiments::{InputReader, Inputs, Setup, Snapshot, TableOptions};
use evtick::{Diagnostic, Event, Input, JsonLines, Record, Resolution, SavedRun, Settings, Time, Value};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::convert::{self, diagnostics_json, raise};
use crate::model::Model;
use crate::options::Options;

/// How long a run goes on before Python may see to its signals.
const SLICE: Duration = Duration::from_millis(50);

struct Session {
    simulation: evtick::Simulation,
    setup: Setup,
    output: Output,
}

/// What has happened since Python last asked.
struct Output {
    lines: JsonLines<Vec<u8>>,
    warnings: Vec<Diagnostic>,
}

impl Output {
    fn take(&mut self, record: Record) {
        match record.event {
            Event::Warning(warning) => self.warnings.push(warning),
            // Writing to memory cannot fail.
            _ => drop(self.lines.write(&record)),
        }
    }
}

impl Session {
    /// Returns true if there is more to do up to `until`.
    fn advance_for_a_while(&mut self, until: Time) -> evtick::Result<bool> {
        let (start, mut steps) = (Instant::now(), 1);
        while self.simulation.advance(until, steps, |record| self.output.take(record))? {
            if start.elapsed() > SLICE {
                return Ok(true);
            }
            steps = (2 * steps).min(1024);
        }
        Ok(false)
    }
}

type Job = Box<dyn FnOnce(&mut evtick::Result<Session>) + Send>;

#[pyclass(frozen, module = "evtick._native")]
pub(crate) struct Simulation {
    jobs: Sender<Job>,
    resolution: Resolution,
}

impl Simulation {
    /// Has `make` make the run of `setup` on a new thread. If that fails, the first job is told.
    fn spawn(
        setup: Setup,
        make: impl FnOnce(Settings) -> evtick::Result<evtick::Simulation> + Send + 'static,
    ) -> PyResult<Simulation> {
        let ((jobs, queue), resolution) = (channel::<Job>(), setup.settings.resolution);
        std::thread::Builder::new().name("evtick run".into()).stack_size(8 << 20).spawn(move || {
            let output = Output { lines: JsonLines::new(Vec::new()), warnings: Vec::new() };
            let mut session = make(setup.settings).map(|simulation| Session { simulation, setup, output });
            queue.into_iter().for_each(|job| job(&mut session));
        })?;
        Ok(Simulation { jobs, resolution })
    }

    fn go_on(py: Python<'_>, from: (Setup, evtick::Model, SavedRun), options: &Options) -> PyResult<Simulation> {
        let (mut setup, model, saved) = from;
        setup.settings = options.applied_to(setup.settings).map_err(raise)?;
        let lot = options.fresh_lot(&setup.settings);
        let simulation = Simulation::spawn(setup, move |settings| {
            let mut simulation = evtick::Simulation::restore(&model, settings, &saved)?;
            lot.into_iter().for_each(|lot| simulation.reseed(lot));
            Ok(simulation)
        })?;
        simulation.ask(py, |_| Ok(())).map(|()| simulation)
    }

    fn ask<R: Send + 'static>(
        &self,
        py: Python<'_>,
        job: impl FnOnce(&mut Session) -> evtick::Result<R> + Send + 'static,
    ) -> PyResult<R> {
        let (reply, answer) = channel();
        let job: Job =
            Box::new(move |session| drop(reply.send(session.as_mut().map_err(|error| error.clone()).and_then(job))));
        let answer = self.jobs.send(job).ok().and_then(|()| py.detach(move || answer.recv().ok()));
        answer.ok_or_else(|| PyRuntimeError::new_err("the simulation's thread has ended"))?.map_err(raise)
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(model: &Model, options: Options) -> PyResult<Simulation> {
        let (mut setup, model) = (model.setup.clone(), model.model.clone());
        setup.settings = options.applied_to(setup.settings).map_err(raise)?;
        Simulation::spawn(setup, move |settings| evtick::Simulation::new(&model, settings))
    }

    #[staticmethod]
    fn restore(py: Python<'_>, file: PathBuf, options: Options) -> PyResult<Simulation> {
        let snapshot = py.detach(|| Snapshot::open(file)).map_err(raise)?;
        let setup = snapshot.setup();
        let model = py.detach(|| setup.load()).map_err(convert::raise_all)?;
        Simulation::go_on(py, (setup, model, snapshot.saved_run().clone()), &options)
    }

    fn fork(&self, py: Python<'_>, options: Options) -> PyResult<Simulation> {
        let copy = self.ask(py, |Session { simulation, setup, .. }| {
            let mut setup = setup.clone();
            setup.settings = *simulation.settings();
            Ok((setup, simulation.model().clone(), simulation.save()?))
        })?;
        Simulation::go_on(py, copy, &options)
    }

    fn save(&self, py: Python<'_>, file: PathBuf, force: bool) -> PyResult<()> {
        self.ask(py, move |Session { simulation, setup, .. }| {
            let output = evtick_xml::Output::new(file, Snapshot::KIND, force)?;
            output.spare(setup.files.contents().keys())?;
            Snapshot::of(setup, simulation)?.save(&output)
        })
    }

    /// Each input is a time, or `None` for now, with a port and a value.
    fn feed(&self, py: Python<'_>, inputs: Vec<(Option<f64>, String, Bound<'_, PyAny>)>) -> PyResult<()> {
        let input = |(seconds, port, value): (Option<f64>, String, Bound<'_, PyAny>)| {
            let time = seconds.map(|seconds| self.resolution.time(seconds)).transpose().map_err(raise)?;
            Ok((time, port, convert::value(&value)?))
        };
        let inputs = inputs.into_iter().map(input).collect::<PyResult<Vec<_>>>()?;
        self.ask(py, |Session { simulation, .. }| {
            inputs.into_iter().try_for_each(|(time, port, value)| {
                simulation.feed(Input::new(time.unwrap_or(simulation.time()), &*port, value)).map(drop)
            })
        })
    }

    /// Returns the warnings about the file.
    fn feed_file(&self, py: Python<'_>, file: String, options: BTreeMap<String, String>) -> PyResult<String> {
        let (mut reader, mut table) = (InputReader::default(), TableOptions::default());
        options.iter().try_for_each(|(key, value)| table.set(key, value)).map_err(raise)?;
        let read = py.detach(|| {
            reader.read(&evtick::Files::on_disk(), &file, &table);
            reader.finish()
        });
        let Inputs { messages, warnings, .. } = read.map_err(convert::raise_all)?;
        self.ask(py, move |session| {
            messages.iter().try_for_each(|input| input.feed(&mut session.simulation).map(drop))
        })?;
        Ok(diagnostics_json(&warnings))
    }

    fn step(&self, py: Python<'_>) -> PyResult<bool> {
        self.ask(py, |session| session.simulation.advance(Time::NEVER, 1, |record| session.output.take(record)))
    }

    fn advance(&self, py: Python<'_>, until: Option<f64>) -> PyResult<()> {
        let until = until.map_or(Ok(Time::NEVER), |until| self.resolution.time(until)).map_err(raise)?;
        while self.ask(py, move |session| session.advance_for_a_while(until))? {
            py.check_signals()?;
        }
        Ok(())
    }

    /// The records as JSON Lines, and the warnings, since the last call.
    fn take_output(&self, py: Python<'_>) -> PyResult<(Vec<u8>, String)> {
        self.ask(py, |Session { output, .. }| {
            Ok((std::mem::take(output.lines.get_mut()), diagnostics_json(&std::mem::take(&mut output.warnings))))
        })
    }

    fn summary(&self, py: Python<'_>) -> PyResult<Vec<u8>> {
        self.ask(py, |session| {
            let mut line = JsonLines::new(Vec::new());
            line.write_summary(&session.simulation.summary()).map_err(|error| Diagnostic::error(error.to_string()))?;
            Ok(std::mem::take(line.get_mut()))
        })
    }

    /// The time of the latest step, and that of the next if there is one.
    fn times(&self, py: Python<'_>) -> PyResult<(f64, Option<f64>)> {
        let resolution = self.resolution;
        self.ask(py, move |session| {
            Ok((session.simulation.now(), session.simulation.next_time().map(|time| resolution.seconds(time))))
        })
    }

    /// An atomic's leaf states, and its variables as JSON.
    fn inspect(&self, py: Python<'_>, path: String) -> PyResult<(Vec<&'static str>, String)> {
        self.ask(py, move |Session { simulation, .. }| {
            let missing = || Diagnostic::error(format!("`{path}` is not an atomic model that has started"));
            let snapshot = simulation.snapshot(&simulation.find(&path)?).ok_or_else(missing)?;
            let states = snapshot.states.iter().map(|state| state.as_str()).collect();
            Ok((states, serde_json::json!(Value::object(snapshot.variables)).to_string()))
        })
    }
}
