//! A source, ten queueing servers in a row and a sink.

use std::collections::VecDeque;

use evtick_runtime::{Advance, Atomic, Bag, Context, Interface, Model, Outputs, Result, Time, Value, Variables, name};

fn exponential_deadline(context: &mut Context, mean: f64) -> Result<Time> {
    let delay = context.random().exponential(mean)?;
    context.deadline(delay)
}

/// A job is the time at which it was made.
struct Source {
    left: u64,
    deadline: Time,
    next_job: f64,
}

impl Atomic for Source {
    fn start(&mut self, context: &mut Context) -> Result<()> {
        self.deadline = if self.left > 0 { exponential_deadline(context, 1.0)? } else { Time::NEVER };
        self.next_job = context.resolution().seconds(self.deadline);
        Ok(())
    }

    fn time_advance(&self) -> Advance {
        Advance::At(self.deadline)
    }

    fn output(&self, outputs: &mut Outputs) {
        outputs.send(name!("job"), self.next_job);
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.left -= 1;
        self.start(context)
    }
}

struct Server {
    jobs: VecDeque<Value>,
    deadline: Time,
}

impl Atomic for Server {
    fn time_advance(&self) -> Advance {
        Advance::At(self.deadline)
    }

    fn output(&self, outputs: &mut Outputs) {
        outputs.send(name!("job"), self.jobs[0].clone());
    }

    fn internal(&mut self, context: &mut Context) -> Result<()> {
        self.jobs.pop_front();
        self.deadline = if self.jobs.is_empty() { Time::NEVER } else { exponential_deadline(context, 0.8)? };
        Ok(())
    }

    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        if self.jobs.is_empty() {
            self.deadline = exponential_deadline(context, 0.8)?;
        }
        for message in bag.drain() {
            self.jobs.push_back(message.value);
        }
        Ok(())
    }
}

struct Sink {
    total: f64,
}

impl Atomic for Sink {
    fn time_advance(&self) -> Advance {
        Advance::Passive
    }

    fn external(&mut self, bag: &mut Bag, context: &mut Context) -> Result<()> {
        self.total += bag.iter().filter_map(|job| Some(context.now() - job.value.as_number()?)).sum::<f64>();
        Ok(())
    }

    fn variables(&self) -> Variables {
        vec![(name!("total"), self.total.into())]
    }
}

pub(crate) fn model(jobs: u64) -> Result<Model> {
    let stage = |name: &str| Interface::new(name).input("job").output("job");
    let source = Model::atomic(stage("Source"), move || Source { left: jobs, deadline: Time::NEVER, next_job: 0.0 });
    let server = Model::atomic(stage("Server"), || Server { jobs: VecDeque::new(), deadline: Time::NEVER });
    let mut line = Model::coupled(Interface::new("Tandem"));
    let mut stages = vec![line.part("source", source)?];
    stages.extend(line.array("server", vec![server; 10])?);
    stages.push(line.part("sink", Model::atomic(stage("Sink"), || Sink { total: 0.0 }))?);
    for pair in stages.windows(2) {
        line.connect(pair[0].port("job"), pair[1].port("job"))?;
    }
    line.build()
}
