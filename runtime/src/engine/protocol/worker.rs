//! A host on a thread of its own, reached through channels.

use std::thread::JoinHandle;

use crossbeam_channel::{Receiver, Sender};

use super::host::Host;
use crate::engine::Workspace;
use crate::{Diagnostic, Result, Settings};

/// As much as a main thread usually has, so that a script's recursion gets as far on either.
const STACK_BYTES: usize = 8 << 20;

type Job = Box<dyn FnOnce(&mut Host, &mut Workspace) + Send>;

pub(super) struct Worker {
    jobs: Option<Sender<Job>>,
    thread: Option<JoinHandle<()>>,
}

/// The answer to a job that is under way.
pub(super) struct Answer<R>(Receiver<R>);

impl<R> Answer<R> {
    pub(super) fn wait(self) -> R {
        self.0.recv().expect("an atomic panicked on a worker thread")
    }
}

impl Worker {
    pub(super) fn spawn(settings: Settings) -> Result<Worker> {
        let (jobs, queue) = crossbeam_channel::unbounded::<Job>();
        let serve = move || {
            let (mut host, mut workspace) = (Host::default(), Workspace::new(settings));
            for job in queue {
                job(&mut host, &mut workspace);
            }
        };
        let thread = std::thread::Builder::new().name("evtick worker".into()).stack_size(STACK_BYTES).spawn(serve);
        let thread = thread.map_err(|error| {
            Diagnostic::error(format!("cannot start a worker thread: {error}")).with_help("use fewer --threads")
        })?;
        Ok(Worker { jobs: Some(jobs), thread: Some(thread) })
    }

    pub(super) fn ask<R: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Host, &mut Workspace) -> R + Send + 'static,
    ) -> Answer<R> {
        let (reply, answer) = crossbeam_channel::bounded(1);
        if let Some(jobs) = &self.jobs {
            // If the thread is gone, the job is dropped with its end of the channel, and waiting says so.
            let _ = jobs.send(Box::new(move |host, workspace| drop(reply.send(job(host, workspace)))));
        }
        Answer(answer)
    }
}

impl Drop for Worker {
    fn drop(&mut self) {
        self.jobs = None;
        if let Some(thread) = self.thread.take() {
            let _ = thread.join();
        }
    }
}
