//! A Python module for the package `xdevs` 3.0.0.

mod activity;
mod atomic;
mod expression;
mod ports;
mod python;
mod translation;

use evtick_runtime::{Coupled, Diagnostic, End, Formalism, Input, Model, Name, Settings, Value};
use evtick_statecharts::Chart;
use rustc_hash::FxHashSet;

use super::catalogue::{Catalogue, Entry, Member};
use ports::write_ports;
use python::{Identifiers, Lines, literal, refusal, text};

/// xdevs recurses over the hierarchy, within Python's limit of 1,000 calls.
const MAX_DEPTH: usize = 200;

/// A Python module with a class for each definition in `model`, which must be made of `<atomic>` documents alone.
///
/// Run as a program, it feeds `inputs` to the model and prints the outputs up to the end that `settings` give.
/// The errors name everything that has no translation.
pub fn xdevs(model: &Model, settings: &Settings, inputs: &[Input]) -> Result<String, Vec<Diagnostic>> {
    let catalogue = Catalogue::new(model, *settings).map_err(|error| vec![error])?;
    let mut identifiers = Identifiers::new();
    let classes = catalogue.entries.iter().map(|entry| identifiers.claim(&entry.name)).collect();
    let mut module = Module { catalogue: &catalogue, classes, lines: Lines::default(), errors: Vec::new() };
    module.check_whole(model);
    (0..catalogue.entries.len()).rev().for_each(|position| module.class(position));
    module.main(settings, inputs);
    if !module.errors.is_empty() {
        return Err(module.errors);
    }
    let title = format!("The model {}, for xdevs 3.0.0. Written by `evtick export`.", module.classes[0]);
    let rate = Value::Number(steps_per_second(settings.resolution.step()));
    let support = python::support_for(&module.lines.text)
        .replace("STEPS_PER_SECOND = 1e9", &format!("STEPS_PER_SECOND = {rate}"));

    Ok(format!("\"\"\"{title}\"\"\"\n\n{support}{}", module.lines.text))
}

/// The reciprocal of a step such as 1e-9 is a whole number, which a division of doubles may just miss.
fn steps_per_second(step: f64) -> f64 {
    let rate = 1.0 / step;
    if (rate - rate.round()).abs() < rate * 1e-12 { rate.round() } else { rate }
}

struct Module<'a> {
    catalogue: &'a Catalogue,
    classes: Vec<String>,
    lines: Lines,
    errors: Vec<Diagnostic>,
}

impl Module<'_> {
    fn check_whole(&mut self, model: &Model) {
        if model.as_coupled().is_some_and(|coupled| coupled.formalism() == Formalism::Classic) {
            let error = refusal(&format!("`{}`, a model of Classic DEVS with select,", model.interface().name()));
            self.errors.push(error.with_help("xdevs runs Parallel DEVS only: leave out formalism=\"classic\""));
        }
        let mut level: FxHashSet<usize> = [self.catalogue.root.entry].into_iter().collect();
        for _ in 0..=MAX_DEPTH {
            level = level.iter().flat_map(|&it| &self.catalogue.entries[it].members).map(|it| it.entry).collect();
        }
        if !level.is_empty() {
            self.errors.push(refusal(&format!("a model that nests more than {MAX_DEPTH} deep")));
        }
    }

    fn class(&mut self, position: usize) {
        let entry = &self.catalogue.entries[position];
        self.lines.text += "\n\n";
        let base = if entry.formal().is_some() { "FormalAtomic" } else { "Coupled" };
        let opened = self.lines.open(format!("class {}({base}):", self.classes[position]));
        if let Some(coupled) = entry.model.as_coupled() {
            self.coupled(entry, coupled);
        } else if let Some(formal) = entry.formal() {
            let members = self.catalogue.entries.iter().flat_map(|entry| &entry.members).chain([&self.catalogue.root]);
            let arguments: Vec<_> = members.filter(|it| it.entry == position).flat_map(|it| &it.arguments).collect();
            atomic::write(entry, formal, &arguments, &mut self.lines, &mut self.errors);
        } else {
            let is_chart = entry.model.interface().document::<Chart>().is_some();
            let (kind, name) = (if is_chart { "statechart" } else { "model" }, entry.model.interface().name());
            let part = if entry.path.is_root() { String::new() } else { format!(", the part `{}`,", entry.path) };
            let error = refusal(&format!("the {kind} `{name}`{part}"));
            self.errors.push(error.with_help("only <coupled> and <atomic> documents can"));
        }
        self.lines.close(opened);
    }

    fn coupled(&mut self, entry: &Entry, coupled: &Coupled) {
        let opened = self.lines.open(format!("def __init__(self, name={}):", text(&entry.name)));
        write_ports(entry, &mut self.lines);
        let mut identifiers = Identifiers::new();
        let mut parts = Vec::new();
        for (part, member) in coupled.parts().iter().zip(&entry.members) {
            let attribute =
                identifiers.claim(&part.index.map_or(part.name.to_string(), |it| format!("{}_{it}", part.name)));
            let arguments = std::iter::once(text(&part.to_string())).chain(self.arguments(member)).collect();
            self.lines.call(&format!("self.{attribute} = {}", self.classes[member.entry]), arguments);
            self.lines.line(format!("self.add_component(self.{attribute})"));
            parts.push(attribute);
        }
        let end = |end: End, of_part: &str, own: &str| match end.part() {
            Some(part) => format!("self.{}.{of_part}[{}]", parts[part.index()], text(&end.port())),
            None => format!("self.{own}[{}]", text(&end.port())),
        };
        let mut seen = FxHashSet::default();
        for coupling in coupled.couplings() {
            let (from, to) = (coupling.from, coupling.to);
            let problem = match (from.part().or(to.part()), seen.insert(coupling)) {
                (None, _) => "an input coupled straight to an output",
                (_, false) => "a coupling that is there twice",
                _ => {
                    self.lines
                        .call("self.add_coupling", vec![end(from, "output", "input"), end(to, "input", "output")]);
                    continue;
                }
            };
            self.errors.push(refusal(&format!("{problem}, `{}` to `{}` in `{}`,", from.port(), to.port(), entry.name)));
        }
        let port = |at, receives| if receives { end(at, "input", "output") } else { end(at, "output", "input") };
        translation::write(coupled, port, &mut self.lines, &mut self.errors);
        self.lines.close(opened);
    }

    fn arguments(&self, member: &Member) -> Vec<String> {
        let formal = self.catalogue.entries[member.entry].formal().filter(|_| !member.arguments.is_empty());
        let Some((attributes, _)) = formal.map(atomic::attributes) else { return Vec::new() };
        member
            .arguments
            .iter()
            .map(|(name, value): &(Name, _)| format!("{}={}", attributes[name], literal(value)))
            .collect()
    }

    fn main(&mut self, settings: &Settings, inputs: &[Input]) {
        let seconds = |time| literal(&settings.resolution.seconds(time).into());
        self.lines.text += "\n\n";
        let opened = self.lines.open("if __name__ == \"__main__\":");
        let row =
            |input: &Input| format!("({}, {}, {}),", seconds(input.time), text(&input.port), literal(&input.value));
        self.lines.line(if inputs.is_empty() { "inputs = ()" } else { "inputs = (" });
        inputs.iter().for_each(|input| self.lines.line(format!("    {}", row(input))));
        inputs.first().into_iter().for_each(|_| self.lines.line(")"));
        let arguments = self.arguments(&self.catalogue.root);
        self.lines.call(&format!("model = {}", self.classes[0]), arguments);
        let until = settings.until.map_or("math.inf".into(), seconds);
        self.lines.line(format!("for output in simulate(model, until={until}, inputs=inputs):"));
        self.lines.line("    print(json.dumps(output))");
        self.lines.close(opened);
    }
}
