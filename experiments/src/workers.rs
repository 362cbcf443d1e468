//! Runs on several threads.

use std::num::NonZero;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use evtick_models::Loader;
use evtick_runtime::{Diagnostic, Model, Recording, Result, Simulation};

use crate::{Query, Run, Scenario, Setup};

/// The longest that the caller goes without being asked whether to go on.
const PATIENCE: Duration = Duration::from_millis(100);
const STACK_BYTES: usize = 64 << 20;

/// Makes the simulations of one thread.
///
/// It compiles the model for itself, since threads that shared one would contend for its reference counts.
pub(crate) struct Starter<'a> {
    pub(crate) scenario: &'a Scenario,
    loader: Option<Loader>,
    point: Option<(usize, Setup, Model)>,
}

impl<'a> Starter<'a> {
    pub(crate) fn new(scenario: &'a Scenario) -> Starter<'a> {
        Starter { scenario, loader: None, point: None }
    }

    pub(crate) fn start(
        &mut self,
        run: Run,
        recording: Recording,
        shuffle: Option<u64>,
    ) -> Result<Simulation, Vec<Diagnostic>> {
        let (_, setup, model) = match self.point.take().filter(|loaded| loaded.0 == run.point) {
            Some(loaded) => self.point.insert(loaded),
            None => {
                let setup = self.scenario.setup(run.point, 0).map_err(|error| vec![error])?;
                let model = setup.load_with(self.loader.get_or_insert_with(|| setup.loader()))?;
                self.point.insert((run.point, setup, model))
            }
        };
        setup.settings.replication = run.replication;
        setup.settings.recording = recording;
        setup.settings.shuffle = shuffle;
        setup.simulation_of(model)
    }

    /// As [`start`](Starter::start), for a scenario that has been validated, so that one error says enough.
    pub(crate) fn start_one(&mut self, run: Run, recording: Recording, shuffle: Option<u64>) -> Result<Simulation> {
        self.start(run, recording, shuffle).map_err(|mut errors| errors.swap_remove(0))
    }

    /// Loads the model at every point, and gives its warnings. Fails with its errors and those of `queries`.
    pub(crate) fn validate(
        mut self,
        queries: impl Iterator<Item = Result<Query>>,
    ) -> Result<Vec<Diagnostic>, Vec<Diagnostic>> {
        let mut errors: Vec<_> = queries.filter_map(Result::err).collect();
        self.scenario.require_bounded().map_err(|error| vec![error])?;
        let mut points = 0..self.scenario.points();
        let refused = points.find_map(|point| self.start(Run::new(point, 0), Recording::NOTHING, None).err());
        errors.extend(refused.unwrap_or_default());
        if errors.is_empty() {
            Ok(self.loader.map(|loader| loader.warnings()).unwrap_or_default())
        } else {
            Err(errors)
        }
    }
}

/// Does `runs` on `jobs` threads, or on all cores for 0. False if it was told to stop.
///
/// `make_worker` is called once on each thread, and is given a way to ask whether to stop. `take` is called on this
/// thread with each result, and with `None` while there is none; it says whether to go on.
pub(crate) fn share_out<T: Send, W>(
    runs: &[Run],
    jobs: usize,
    make_worker: impl Fn() -> W + Sync,
    work: impl Fn(&mut W, Run, &dyn Fn() -> bool) -> Option<T> + Sync,
    mut take: impl FnMut(Option<T>) -> Result<bool>,
) -> Result<bool> {
    let jobs = if jobs == 0 { std::thread::available_parallelism().map_or(1, NonZero::get) } else { jobs };
    let pool = rayon::ThreadPoolBuilder::new().num_threads(jobs.min(runs.len()).max(1)).stack_size(STACK_BYTES).build();
    let pool = pool.map_err(|error| Diagnostic::error(format!("cannot start {jobs} threads: {error}")))?;
    let (next, is_stopped) = (AtomicUsize::new(0), AtomicBool::new(false));
    let (sender, results) = mpsc::channel();
    let should_stop = || is_stopped.load(Ordering::Relaxed);
    let serve = |sender: mpsc::Sender<T>| {
        let mut worker = make_worker();
        while let Some(&run) = runs.get(next.fetch_add(1, Ordering::Relaxed)).filter(|_| !should_stop()) {
            if work(&mut worker, run, &should_stop).is_some_and(|result| sender.send(result).is_err()) {
                break;
            }
        }
    };
    pool.in_place_scope(|scope| {
        for sender in std::iter::repeat_n(sender, pool.current_num_threads()) {
            scope.spawn(|_| serve(sender));
        }
        let mut goes_on = Ok(true);
        while goes_on == Ok(true) {
            goes_on = match results.recv_timeout(PATIENCE) {
                Err(RecvTimeoutError::Disconnected) => break,
                received => take(received.ok()),
            };
        }
        is_stopped.store(true, Ordering::Relaxed);
        goes_on
    })
}
