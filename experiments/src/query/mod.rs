//! Scenario expressions, evaluated against a run.

mod directory;
mod functions;
mod names;
mod observer;
mod present;
mod twin;
mod watch;

use evtick_runtime::{Context, Diagnostic, Place, Recording, Result, Simulation, Time, Value};
use evtick_script::{
    Analysis, Data, Expression, Host, HostFunction, Machine, ProgramBuilder, Reference, ScriptError, Variable,
};

use functions::{FUNCTIONS, Function, MOMENTS, PERCENTILES};
use names::{Need, View};
pub use observer::Observer;
pub(crate) use present::Present;
pub(crate) use watch::Watch;

use crate::Formula;
pub(crate) use directory::owner;

/// A compiled scenario expression, such as `In('cpu[0]', 'busy') && cpu[0].queue.length < 5`.
///
/// It can be evaluated against any run that has started, and never changes one. It stays on the thread that made it.
#[derive(Debug)]
pub struct Query {
    machine: Machine,
    expression: Expression,
    place: Place,
    references: Vec<Reference>,
    names: Vec<(Variable, Need)>,
    functions: Vec<(HostFunction, Function)>,
}

/// What an expression looked at.
#[derive(Debug, Default)]
pub(crate) struct Involved {
    /// The text of each name or call, and its value.
    pub(crate) values: Vec<(String, String)>,
    /// The paths of the models.
    pub(crate) paths: Vec<String>,
}

fn function_of(reference: &Reference) -> Option<Function> {
    let is_called = reference.arguments.is_some() && reference.members.is_empty();
    let entry = FUNCTIONS.iter().find(|entry| entry.1 == reference.name);
    entry.map(|entry| entry.0).filter(|_| is_called)
}

/// The `mean` of `stat('cpu', 'wait').mean`.
fn figure_of(reference: &Reference) -> Option<&str> {
    let (_, figure) = reference.text.rsplit_once(").")?;
    let is_word = figure.chars().all(char::is_alphanumeric) && reference.text.matches('(').count() == 1;
    (function_of(reference) == Some(Function::Stat) && is_word).then_some(figure)
}

/// Finds the mistakes that would otherwise just make a value undefined or a condition true.
fn check(reference: &Reference) -> Result<()> {
    let figures = || MOMENTS.into_iter().chain(PERCENTILES.map(|percentile| percentile.0));
    let is_called = reference.arguments.is_some();
    let error = match figure_of(reference) {
        Some(figure) if figures().all(|known| known != figure) => {
            let help = format!("it has {}; percentile() gives others", figures().collect::<Vec<_>>().join(", "));
            Diagnostic::error(format!("a statistic has no `{figure}`")).with_help(help).suggest(figure, figures())
        }
        _ if reference.is_written && !is_called => {
            Diagnostic::error(format!("a scenario cannot change `{}`", reference.text)).with_help("compare with `==`")
        }
        _ if is_called
            && reference.members.is_empty()
            && !reference.is_standard()
            && function_of(reference).is_none() =>
        {
            let error = Diagnostic::error(format!("there is no function `{}`", reference.name));
            error.suggest(&reference.name, FUNCTIONS.map(|entry| entry.1))
        }
        _ => return Ok(()),
    };
    Err(error.at(&reference.place))
}

impl Observer {
    /// An observer that keeps no more than these expressions need.
    pub(crate) fn for_queries<'a>(
        mut queries: impl Iterator<Item = &'a Query> + Clone,
        simulation: &Simulation,
        warmup: Time,
    ) -> Observer {
        let mut observer = Observer::new(simulation, warmup);
        observer.counts_messages = queries.clone().any(Query::counts_messages);
        observer.statistics.keep_percentiles(queries.any(Query::needs_percentiles));
        observer
    }
}

impl Query {
    /// Compiles `code`, which is written at `place`.
    pub fn new(code: &str, place: &Place) -> Result<Query> {
        if code.trim().is_empty() {
            return Err(Diagnostic::error("the expression is empty").at(place));
        }
        let references = Analysis::of_expression(code, place)?.references().to_vec();
        let (mut builder, mut needs, mut functions) = (ProgramBuilder::new(), Vec::new(), Vec::new());
        for reference in &references {
            check(reference)?;
            match function_of(reference) {
                Some(function) => functions.push((builder.function(&reference.name), function)),
                None if reference.is_standard() && !matches!(&*reference.name, "sim" | "rand") => {}
                None => Need::add(&mut needs, reference),
            }
        }
        let names = needs.into_iter().map(|need| (builder.variable(&need.key), need)).collect();
        let expression = builder.expression(code, place);
        let machine = Machine::new(&builder.build());
        Ok(Query { machine, expression, place: place.clone(), references, names, functions })
    }

    pub(crate) fn of(formula: &Formula) -> Result<Query> {
        Query::new(&formula.text, &formula.place)
    }

    fn calls(&self, functions: &[Function]) -> bool {
        self.functions.iter().any(|(_, function)| functions.contains(function))
    }

    /// Turns on the records that the [`Observer`] needs for this expression.
    ///
    /// In a run where parts join or leave, it needs `transitions` in any case.
    pub fn require(&self, recording: &mut Recording) {
        recording.measures |= self.reads_measures();
        recording.transitions |= self.calls(&[Function::Share, Function::Received]);
        recording.outputs |= self.calls(&[Function::Sent]);
    }

    pub(crate) fn counts_messages(&self) -> bool {
        self.calls(&[Function::Sent, Function::Received])
    }

    /// Whether its value can change only with a transition of an atomic that it reads, or with the structure.
    fn is_steady(&self) -> bool {
        let is_timely = |used: &Reference| matches!(&*used.name, "sim" | "Date");
        let are_calls_steady = self.functions.iter().all(|call| matches!(call.1, Function::In | Function::Part));
        are_calls_steady && !self.references.iter().any(is_timely)
    }

    /// Whether it reads samples or levels.
    pub(crate) fn reads_measures(&self) -> bool {
        self.calls(&[Function::Stat, Function::Percentile])
    }

    /// Whether it reads anything that adds up over time.
    pub(crate) fn reads_statistics(&self) -> bool {
        self.reads_measures() || self.calls(&[Function::Share])
    }

    /// Where it first reads something that no state of the model tells, such as a statistic or a total.
    pub(crate) fn place_of_history(&self) -> Option<&Place> {
        let is_history = |used: &&Reference| match function_of(used) {
            Some(function) => matches!(function, Function::Stat | Function::Percentile | Function::Share),
            None => used.name == "sim" && used.members.first().is_none_or(|member| member.as_str() != Some("now")),
        };
        self.references.iter().find(is_history).map(|used| &used.place)
    }

    pub(crate) fn needs_percentiles(&self) -> bool {
        let mut stats = self.references.iter().filter(|reference| function_of(reference) == Some(Function::Stat));
        self.calls(&[Function::Percentile])
            || stats.any(|stat| figure_of(stat).is_none_or(|name| !MOMENTS.contains(&name)))
    }

    /// The value at `now`: the simulation's time, or a later one before its next step, such as [`end_of`](crate::end_of).
    pub fn value(&mut self, simulation: &Simulation, observer: &mut Observer, now: Time) -> Result<Value> {
        self.evaluate(simulation, simulation, observer, now, Machine::value)
    }

    /// As [`value`](Query::value), for a condition.
    pub fn holds(&mut self, simulation: &Simulation, observer: &mut Observer, now: Time) -> Result<bool> {
        self.holds_in(simulation, simulation, observer, now)
    }

    /// As [`holds`](Query::holds), where `simulation` only lends its structure to the atomics that are `present`.
    pub(crate) fn holds_in(
        &mut self,
        present: &dyn Present,
        simulation: &Simulation,
        observer: &mut Observer,
        now: Time,
    ) -> Result<bool> {
        self.evaluate(present, simulation, observer, now, Machine::truth)
    }

    /// As [`value`](Query::value), for a measure. True and false are 1 and 0.
    pub fn number(&mut self, simulation: &Simulation, observer: &mut Observer, now: Time) -> Result<f64> {
        match self.value(simulation, observer, now)? {
            Value::Number(number) => Ok(number + 0.0),
            Value::Bool(truth) => Ok(u8::from(truth).into()),
            other => {
                let error = Diagnostic::error(format!("a measure must be a number, not {}", other.brief()));
                let is_statistic = other.get("mean").is_some();
                let help = if is_statistic { "pick a figure, as in stat(…).mean" } else { "NaN stands for no value" };
                Err(error.at(&self.place).with_help(help))
            }
        }
    }

    /// The keys of the statistics that it reads, unless it names a key itself. Some may come more than once.
    pub(crate) fn keys(&mut self, simulation: &Simulation, observer: &mut Observer, now: Time) -> Result<Vec<Value>> {
        observer.keys_met = Some(Vec::new());
        let evaluated = self.value(simulation, observer, now);
        let keys = observer.keys_met.take().unwrap_or_default();
        evaluated.map(|_| keys)
    }

    /// As [`number`](Query::number), where each statistic that has keys stands for its group with `key`.
    pub(crate) fn number_for(
        &mut self,
        key: Value,
        simulation: &Simulation,
        observer: &mut Observer,
        now: Time,
    ) -> Result<f64> {
        observer.key = Some(key);
        let number = self.number(simulation, observer, now);
        observer.key = None;
        number
    }

    fn evaluate<T>(
        &mut self,
        present: &dyn Present,
        simulation: &Simulation,
        observer: &mut Observer,
        now: Time,
        run: impl FnOnce(&mut Machine, Expression, &mut Host) -> Result<T, ScriptError>,
    ) -> Result<T> {
        observer.with_directory(simulation, |observer, directory| {
            let mut view = View { present, simulation, directory, observer, now, place: &self.place, absent: None };
            for (variable, need) in &self.names {
                self.machine.set(*variable, view.value_of(need)?.map_or(Data::Undefined, Data::Value));
            }
            // The error of a function keeps its help, which a trip through the script would lose.
            let mut cause = view.absent.take();
            let mut call = |called: HostFunction, arguments: &[Value]| {
                let function = self.functions.iter().find(|function| function.0 == called);
                let value = function.map_or(Ok(Value::Null), |function| view.call(function.1, arguments));
                value.inspect_err(|error| cause = Some(error.clone()))
            };
            let result = Context::detached(simulation.settings().resolution, now, |context| {
                run(&mut self.machine, self.expression, &mut Host::new(context).with_functions(&mut call))
            });
            result.map_err(|error| cause.filter(|_| !error.is_fatal()).unwrap_or_else(|| error.into()).at(&self.place))
        })
    }

    /// The values of the names and calls in it, to show why it is false.
    pub(crate) fn involved(&mut self, simulation: &Simulation, observer: &mut Observer, now: Time) -> Involved {
        let mut values: Vec<(String, String)> = Vec::new();
        let is_constant = |used: &Reference| used.is_standard() && !matches!(&*used.name, "sim" | "In");
        for reference in self.references.iter().filter(|used| !is_constant(used)) {
            // A call that takes a function shows more by the list that it works on.
            let list = reference.text.find("=>").and_then(|arrow| reference.text[..arrow].rsplit_once('.'));
            let text = list.map_or(reference.text.as_str(), |(list, _)| list);
            let value = Query::new(text, &reference.place).and_then(|mut part| part.value(simulation, observer, now));
            if let (Ok(value), true) = (value, values.iter().all(|shown| shown.0 != text)) {
                values.push((text.to_owned(), value.brief() + &states_of(reference, simulation).unwrap_or_default()));
            }
        }
        observer.involved = Some(Vec::new());
        let _ = self.value(simulation, observer, now);
        Involved { values, paths: observer.involved.take().unwrap_or_default() }
    }
}

/// For `In(path, state)`, the states that the atomic is in.
fn states_of(reference: &Reference, simulation: &Simulation) -> Option<String> {
    let path = match reference.arguments.as_deref().filter(|_| reference.name == "In")? {
        [path, _] => path.as_ref()?.as_str()?,
        _ => "",
    };
    Some(format!(" (it is in {})", simulation.states(&simulation.find(path).ok()?)?))
}
