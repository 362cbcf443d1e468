//! A condition whose names have been looked up once, for evaluating it after every instant.
//!
//! `In('cpu[0]', 'busy') && cpu[1].queue.length < 5` becomes `$read0 && $read1 < 5`, with a probe for each of
//! those variables. It has no messages of its own: whatever goes wrong is left to the [`Query`](super::Query).

use evtick_runtime::{Context, Model, Name, Path, Simulation, Source, Time, Value};
use evtick_script::{Analysis, Data, Expression, Host, Machine, ProgramBuilder, Reference, Variable};

use super::observer::Observer;

#[derive(Debug)]
enum Probe {
    Now,
    Constant(Value),
    Variable(Path, Name),
    /// That of a variable that is a list, which is then not copied.
    Length(Path, Name),
    /// Whether one of these states is an active leaf.
    In(Path, Vec<Name>),
}

#[derive(Debug)]
pub(super) struct Twin {
    machine: Machine,
    expression: Expression,
    /// Each with its variable, and its latest reading.
    probes: Vec<(Probe, Variable, Option<Value>)>,
    /// The latest answer, and the observer's count of transitions then.
    answer: Option<(bool, u64)>,
}

/// The probe that a reference starts with, and the length of the text that it stands for.
fn probe(reference: &Reference, simulation: &Simulation) -> Option<(Probe, usize)> {
    let (name, text, root) = (reference.name.as_str(), reference.text.as_str(), simulation.find("").ok()?);
    let of_variable = |path: Path, variable: Name, end: usize| {
        let rest = text[end..].strip_prefix(".length").filter(|rest| rest.is_empty() || rest.starts_with('.'));
        match rest.and_then(|_| simulation.length_of(&path, variable)) {
            Some(_) => (Probe::Length(path, variable), end + ".length".len()),
            None => (Probe::Variable(path, variable), end),
        }
    };
    if name == "In" {
        let is_plain_call = reference.members.is_empty() && text.find(')') == Some(text.len() - 1);
        return Some((state_probe(reference.arguments.as_deref().filter(|_| is_plain_call)?, simulation)?, text.len()));
    } else if reference.members.is_empty() && reference.arguments.is_some() {
        return None;
    } else if simulation.variable(&root, name.into()).is_some() {
        return text.starts_with(name).then(|| of_variable(root, name.into(), name.len()));
    }
    let mut path = name.to_owned();
    for member in &reference.members {
        let atomic = simulation.find(&path).ok().filter(|part| simulation.states(part).is_some());
        path += &member.as_str().map_or_else(|| format!("[{member}]"), |member| format!(".{member}"));
        if let Some(atomic) = atomic {
            let variable = Name::new(member.as_str()?);
            return text.starts_with(&path).then(|| of_variable(atomic, variable, path.len()));
        }
    }
    let is_part = [name.to_owned(), format!("{name}[0]")].iter().any(|part| simulation.find(part).is_ok());
    let parameters = simulation.model().as_coupled().map_or(&[][..], |coupled| coupled.parameters());
    match parameters.iter().find(|parameter| parameter.0 == name) {
        _ if is_part => None,
        Some((_, value)) => Some((Probe::Constant(value.clone()), name.len())),
        None => (path == "sim.now" && text.starts_with(&path)).then_some((Probe::Now, path.len())),
    }
}

fn state_probe(arguments: &[Option<Value>], simulation: &Simulation) -> Option<Probe> {
    let (path, state) = match arguments {
        [state] => ("", state.as_ref()?.as_str()?),
        [path, state] => (path.as_ref()?.as_str()?, state.as_ref()?.as_str()?),
        _ => return None,
    };
    let path = simulation.find(path).ok()?;
    let interface = simulation.model_at(&path).map(Model::interface)?;
    let mut inside = interface.states();
    inside.retain(|&inner| interface.enclosing_states(inner).any(|outer| outer == state));
    (!inside.is_empty()).then_some(Probe::In(path, inside))
}

impl Twin {
    /// `None` if the code reads anything that has no probe. The simulation must have started.
    pub(super) fn new(code: &str, simulation: &Simulation) -> Option<Twin> {
        let place_of = |code: &str| Source::new("", code).place(0..code.len());
        let mut references = Analysis::of_expression(code, &place_of(code)).ok()?.references().to_vec();
        references.retain(|used| !used.is_standard() || matches!(&*used.name, "sim" | "rand" | "In" | "Date"));
        references.sort_by_key(|used| used.place.bytes().start);
        let (mut builder, mut probes) = (ProgramBuilder::new(), Vec::new());
        let (mut rewritten, mut copied) = (String::new(), 0);
        for reference in &references {
            let ((probe, length), start) = (probe(reference, simulation)?, reference.place.bytes().start);
            // A bare name keeps its spelling, since it may be a key too, as in `{ size }`.
            let name =
                if length == reference.name.len() { reference.name.clone() } else { format!("$read{}", probes.len()) };
            code.get(start..).filter(|rest| rest.starts_with(&reference.text[..length]))?;
            rewritten += code.get(copied..start)?;
            rewritten += &name;
            copied = start + length;
            probes.push((probe, builder.variable(&name), None));
        }
        rewritten += &code[copied..];
        let expression = builder.expression(&rewritten, &place_of(&rewritten));
        Some(Twin { machine: Machine::new(&builder.build()), expression, probes, answer: None })
    }

    /// The atomics whose transitions alone can change its answer. `None` if the time can.
    pub(super) fn atomics(&self) -> Option<Vec<Path>> {
        let atomic = |(probe, ..): &(Probe, _, _)| match probe {
            Probe::Now => Some(None),
            Probe::Constant(_) => None,
            Probe::Variable(path, _) | Probe::Length(path, _) | Probe::In(path, _) => Some(Some(path.clone())),
        };
        self.probes.iter().filter_map(atomic).collect()
    }

    /// Whether the condition holds. `None` if something that it reads is not there, or it throws.
    pub(super) fn holds(&mut self, simulation: &Simulation, observer: &Observer, now: Time) -> Option<bool> {
        let (before, resolution) = (self.answer.take(), simulation.settings().resolution);
        let is_still = |path: &Path| before.is_some_and(|(_, then)| observer.is_still_since(path.id(), then));
        let mut unchanged = before.map(|before| before.0);
        for (probe, variable, latest) in &mut self.probes {
            let reading = match probe {
                Probe::Constant(_) if latest.is_some() => continue,
                Probe::Variable(path, _) | Probe::Length(path, _) | Probe::In(path, _) if is_still(path) => continue,
                Probe::Constant(value) => value.clone(),
                Probe::Now => resolution.seconds(now).into(),
                Probe::Variable(path, name) => simulation.variable(path, *name)?,
                Probe::Length(path, name) => simulation.length_of(path, *name)?.into(),
                Probe::In(path, inside) => simulation.states(path)?.iter().any(|leaf| inside.contains(leaf)).into(),
            };
            if !is_same(latest.as_ref(), &reading) {
                self.machine.set(*variable, Data::Value(reading.clone()));
                (*latest, unchanged) = (Some(reading), None);
            }
        }
        let (machine, expression) = (&mut self.machine, self.expression);
        let evaluate = |context: &mut Context| machine.truth(expression, &mut Host::new(context)).ok();
        let answer = unchanged.or_else(|| Context::detached(resolution, now, evaluate))?;
        self.answer = Some((answer, observer.changes));
        Some(answer)
    }
}

/// Lists and objects are not compared, as that could cost more than the condition.
fn is_same(latest: Option<&Value>, reading: &Value) -> bool {
    match (latest, reading) {
        (Some(Value::Number(latest)), Value::Number(reading)) => latest.to_bits() == reading.to_bits(),
        (_, Value::List(_) | Value::Object(_)) => false,
        _ => latest == Some(reading),
    }
}
