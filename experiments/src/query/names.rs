//! The values of the names in an expression. Only what the expression reads is copied out of the run.

use evtick_runtime::{Coupled, Diagnostic, Model, Name, Path, Place, Result, Simulation, Time, Value};
use evtick_script::Reference;

use super::directory::{Directory, Group};
use super::observer::Observer;
use super::present::Present;

/// A value that is reached by its members may lie this deep.
const MOST_MEMBERS: usize = 40;

const SIM_FIELDS: [&str; 9] =
    ["now", "last", "internal", "external", "confluent", "messages", "dropped", "seed", "replication"];

/// What an expression reads of a name or member: all of it, or some of its members.
#[derive(Debug)]
pub(super) struct Need {
    pub(super) key: Name,
    place: Place,
    /// Whether it is used as a whole, so that nothing would fail by itself if it were undefined.
    is_whole: bool,
    is_only_probed: bool,
    members: Vec<Need>,
}

impl Need {
    /// Adds what `reference` reads to `needs`.
    pub(super) fn add(mut needs: &mut Vec<Need>, reference: &Reference) {
        let text = |member: &Value| member.as_str().map_or_else(|| member.to_string(), str::to_owned);
        let members = reference.members.iter().take(MOST_MEMBERS).map(text);
        let mut keys = std::iter::once(reference.name.clone()).chain(members).map(|key| Name::new(&key)).peekable();
        while let Some(key) = keys.next() {
            let position = needs.iter().position(|need| need.key == key).unwrap_or_else(|| {
                let place = reference.place.clone();
                needs.push(Need { key, place, is_whole: false, is_only_probed: true, members: Vec::new() });
                needs.len() - 1
            });
            let need = &mut needs[position];
            need.is_whole |= keys.peek().is_none();
            need.is_only_probed &= reference.is_probe;
            needs = &mut need.members;
        }
    }
}

/// A run, as one evaluation sees it.
pub(super) struct View<'a> {
    pub(super) present: &'a dyn Present,
    pub(super) simulation: &'a Simulation,
    pub(super) directory: &'a Directory,
    pub(super) observer: &'a mut Observer,
    pub(super) now: Time,
    pub(super) place: &'a Place,
    /// The first part that was not there. That is an error only if the expression gets as far as reading it.
    pub(super) absent: Option<Diagnostic>,
}

impl<'a> View<'a> {
    /// The value of a name; `None` leaves it undefined.
    pub(super) fn value_of(&mut self, need: &Need) -> Result<Option<Value>> {
        let root = self.simulation.find("")?;
        match self.known_member(&root, need)? {
            None if need.key == "sim" => self.sim(need).map(Some),
            None => self.missing(&root, need),
            found => Ok(found),
        }
    }

    fn sim(&self, need: &Need) -> Result<Value> {
        if let Some(wrong) = need.members.iter().find(|member| !SIM_FIELDS.contains(&member.key.as_str())) {
            let error = Diagnostic::error(format!("a scenario's `sim` has no `{}`", wrong.key));
            return Err(error.at(&wrong.place).suggest(&wrong.key, SIM_FIELDS));
        }
        let settings = self.simulation.settings();
        let now = Value::from(settings.resolution.seconds(self.now));
        if !need.is_whole && need.members.iter().all(|member| member.key == "now") {
            return Ok(Value::object([("now", now)]));
        }
        let run = self.simulation.summary();
        let counts =
            [run.internal, run.external, run.confluent, run.messages, run.dropped, settings.seed, settings.replication];
        Ok(Value::object(SIM_FIELDS.into_iter().zip([now, run.last.into()].into_iter().chain(counts.map(Value::from)))))
    }

    fn arguments(&self, path: &Path) -> &'a [(Name, Value)] {
        self.simulation.model_at(path).and_then(Model::as_coupled).map_or(&[], Coupled::parameters)
    }

    /// A variable, part or parameter of the model at `path`.
    fn known_member(&mut self, path: &Path, need: &Need) -> Result<Option<Value>> {
        if let Some(group) = self.directory.parts(path).iter().find(|group| group.name == need.key) {
            return group
                .single()
                .map(|part| self.model(part, need))
                .unwrap_or_else(|| self.array(group, need))
                .map(Some);
        }
        self.observer.note_read(path);
        let variable = self.present.variable(path, need.key).inspect(|_| self.observer.involve(path));
        let argument = || self.arguments(path).iter().find(|argument| argument.0 == need.key);
        Ok(variable.or_else(|| argument().map(|argument| argument.1.clone())))
    }

    fn missing(&mut self, path: &Path, need: &Need) -> Result<Option<Value>> {
        if need.is_only_probed {
            return Ok(None);
        }
        let variables = self.present.variables(path);
        let kind = if variables.is_some() { "variable" } else { "part or parameter" };
        let owner = super::owner(&path.to_string());
        let values = variables.iter().flatten().chain(self.arguments(path)).map(|entry| entry.0);
        let known = self.directory.parts(path).iter().map(|group| group.name).chain(values);
        let error = Diagnostic::error(format!("{owner} has no {kind} `{}`", need.key)).at(&need.place);
        let states = self.simulation.model_at(path).map(|model| model.interface().states()).unwrap_or_default();
        let named = states.iter().find(|state| state.as_str() == &*need.key);
        let error = match named.or(states.first().filter(|_| need.key == "state")) {
            Some(state) if path.is_root() => error.with_help(format!("a state is tested with In('{state}')")),
            Some(state) => error.with_help(format!("a state is tested with In('{path}', '{state}')")),
            None => error.suggest(&need.key, known),
        };
        if need.is_whole {
            return Err(error);
        }
        self.absent.get_or_insert(error);
        Ok(None)
    }

    fn model(&mut self, path: &Path, need: &Need) -> Result<Value> {
        if need.is_whole {
            return self.whole_model(path, 0).map_err(|error| error.at(&need.place));
        }
        let mut fields = Vec::new();
        for member in &need.members {
            let value = match self.known_member(path, member)? {
                None => self.missing(path, member)?,
                found => found,
            };
            fields.extend(value.map(|value| (member.key, value)));
        }
        Ok(Value::object(fields))
    }

    /// An array of which only some members are read is an object with those indices as its keys.
    fn array(&mut self, group: &Group, need: &Need) -> Result<Value> {
        let mut fields = Vec::new();
        let mut is_whole = need.is_whole;
        for member in &need.members {
            match member.key.parse().map(|index| group.member(index)) {
                Ok(Some(path)) => fields.push((member.key, self.model(path, member)?)),
                Ok(None) => {
                    let error = Diagnostic::error(format!("`{}` has no member {}", group.name, member.key));
                    let help = format!("its length is {}, and members count from 0", group.length());
                    self.absent.get_or_insert(error.at(&member.place).with_help(help));
                }
                Err(_) if member.key == "length" => fields.push((member.key, group.length().into())),
                Err(_) if self.present.variable(&group.members[0], member.key).is_some() => {
                    let error = Diagnostic::error(format!("`{}` is an array of parts", group.name)).at(&member.place);
                    return Err(error.with_help(format!("pick one, as in `{}[0].{}`", group.name, member.key)));
                }
                Err(_) => is_whole = true,
            }
        }
        if is_whole {
            self.whole_group(group, 0).map_err(|error| error.at(&need.place))
        } else {
            Ok(Value::object(fields))
        }
    }

    /// An atomic's variables, or a coupled model's parameters and parts.
    pub(super) fn whole_model(&mut self, path: &Path, depth: usize) -> Result<Value> {
        if let Some(variables) = self.present.variables(path) {
            self.observer.involve(path);
            self.observer.note_read(path);
            return Ok(Value::object(variables));
        }
        if depth == MOST_MEMBERS {
            return Err(Diagnostic::error(format!("this part holds more than {MOST_MEMBERS} levels of parts"))
                .with_help("reach the one that you want with part('its.path')"));
        }
        let mut fields = self.arguments(path).to_vec();
        for group in self.directory.parts(path) {
            fields.push((group.name, self.whole_group(group, depth + 1)?));
        }
        Ok(Value::object(fields))
    }

    /// A member that has left is null.
    fn whole_group(&mut self, group: &Group, depth: usize) -> Result<Value> {
        if let Some(path) = group.single() {
            return self.whole_model(path, depth);
        }
        let member = |index| group.member(index).map_or(Ok(Value::Null), |path| self.whole_model(path, depth));
        Ok(Value::list((0..group.length()).map(member).collect::<Result<Vec<_>>>()?))
    }
}
