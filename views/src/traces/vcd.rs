//! Value change dumps (IEEE 1364), for waveform viewers.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::io::{self, Write};

use evtick_experiments::end_of;
use evtick_runtime::{Diagnostic, Event, Message, Name, Path, Record, Result, Simulation, Time, Value};
use vcd::{IdCode, TimescaleUnit, VarType};

use super::keyed;
use crate::report::outwards;

/// What a signal shows. A model's signals are declared in this order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Role {
    Configuration,
    State(Name),
    /// A port's event, or with `true` its value.
    Input(Name, bool),
    Output(Name, bool),
    Variable(Name),
    Measure(Name),
}

impl Role {
    /// Its scope within the model's, and its name.
    fn names(self) -> (&'static str, String) {
        let port = |name: Name, is_value| format!("{name}{}", if is_value { "_value" } else { "" });
        match self {
            Role::Configuration => ("", "state".into()),
            Role::State(name) => ("states", name.to_string()),
            Role::Input(name, is_value) => ("inputs", port(name, is_value)),
            Role::Output(name, is_value) => ("outputs", port(name, is_value)),
            Role::Variable(name) => ("variables", name.to_string()),
            Role::Measure(name) => ("measures", name.to_string()),
        }
    }

    fn is_event(self) -> bool {
        matches!(self, Role::Input(_, false) | Role::Output(_, false))
    }
}

/// The value that a record gives each signal. States that it does not name are inactive.
fn values(record: &Record, simulation: &Simulation) -> Vec<(Role, Value)> {
    let port = |role: fn(Name, bool) -> Role, message: &Message| {
        [(role(message.port, false), Value::Bool(true)), (role(message.port, true), message.value.clone())]
    };
    match (&record.event, simulation.model_at(&record.model)) {
        (Event::Transition(transition), Some(model)) => {
            let states = transition.states.iter().flat_map(|&leaf| model.interface().enclosing_states(leaf));
            let variables = transition.variables.iter().flatten();
            std::iter::once((Role::Configuration, transition.states.to_string().into()))
                .chain(states.map(|state| (Role::State(state), Value::Bool(true))))
                .chain(transition.inputs.iter().flat_map(|message| port(Role::Input, message)))
                .chain(variables.map(|(name, value)| (Role::Variable(*name), value.clone())))
                .collect()
        }
        (Event::Output(message), _) => port(Role::Output, message).into(),
        (Event::Observe { name, value } | Event::Level { name, value }, _) => {
            vec![(Role::Measure(*name), Value::Number(*value))]
        }
        (Event::KeyedObserve { name, key, value } | Event::KeyedLevel { name, key, value }, _) => {
            vec![(Role::Measure(keyed(*name, key)), Value::Number(*value))]
        }
        _ => Vec::new(),
    }
}

/// A word of printable ASCII that no viewer takes for a keyword, a bit range or a scope, and that is not `taken`.
fn identifier(name: &str, taken: &mut HashSet<String>) -> String {
    let plain = name.replace(']', "").replace(|character: char| !character.is_ascii_alphanumeric(), "_");
    let numbered = (2..).map(|number| format!("{plain}_{number}"));
    std::iter::once(plain.clone())
        .chain(numbered)
        .find(|word| !word.is_empty() && taken.insert(word.clone()))
        .unwrap_or(plain)
}

/// A string as one word, with the octal escapes that viewers read.
fn word(text: &str) -> String {
    let escape = |byte: u8| match byte {
        b'!'..=b'~' if byte != b'\\' && byte != b'$' => char::from(byte).to_string(),
        _ => format!("\\{byte:03o}"),
    };
    if text.is_empty() { escape(b' ') } else { text.bytes().map(escape).collect() }
}

/// The coarsest unit of the format that divides a step of the clock, and how many of them make a step.
fn timescale(step: f64) -> Result<(u32, TimescaleUnit, u64)> {
    use TimescaleUnit::{FS, MS, NS, PS, S, US};
    let text = format!("{step:e}");
    let (mantissa, exponent) = text.split_once('e').unwrap_or((&text, "0"));
    let digits = mantissa.replace('.', "");
    let above_femtosecond = u32::try_from(exponent.parse::<i32>().unwrap_or(0) + 1 - digits.len() as i32 + 15);
    let power = above_femtosecond.map_err(|_| {
        Diagnostic::error("VCD has no unit of time below a femtosecond").with_help("choose a coarser --resolution")
    })?;
    let unit = power.min(17);
    let factor = digits.parse::<u64>().unwrap_or(1) * 10u64.pow(power - unit);
    Ok((10u32.pow(unit % 3), [FS, PS, NS, US, MS, S][unit as usize / 3], factor))
}

/// The signals of a run. A dump declares them before its first change, so a first pass over the run must find them.
#[derive(Debug, Default)]
pub struct VcdSignals {
    /// The type of a signal that has only ever been null is not known.
    models: BTreeMap<usize, (Path, BTreeMap<Role, Option<VarType>>)>,
}

impl VcdSignals {
    /// Takes in the next record of the first pass, which must record what [`recording`](super::recording) says.
    pub fn read(&mut self, record: &Record, simulation: &Simulation) {
        for (role, value) in values(record, simulation) {
            let (_, signals) =
                self.models.entry(record.model.id()).or_insert_with(|| (record.model.clone(), BTreeMap::new()));
            let known = signals.entry(role).or_default();
            let needed = match value {
                Value::Null => continue,
                _ if role.is_event() => VarType::Event,
                Value::Bool(_) => VarType::Wire,
                Value::Number(_) => VarType::Real,
                _ => VarType::String,
            };
            *known = Some(if known.is_none_or(|known| known == needed) { needed } else { VarType::String });
        }
    }

    /// Fails if the times of the first pass, which is over, cannot be written in a dump.
    pub fn check(&self, simulation: &Simulation) -> Result<()> {
        let (.., factor) = timescale(simulation.settings().resolution.step())?;
        end_of(simulation).max(simulation.time()).steps().checked_mul(factor).map(drop).ok_or_else(|| {
            Diagnostic::error("the run is too long for VCD's clock").with_help("make --resolution a power of ten")
        })
    }

    /// Writes the declarations, and returns the writer for a second pass, `simulation`.
    pub fn declare<W: Write>(self, out: W, simulation: &Simulation) -> io::Result<VcdWriter<W>> {
        let (count, unit, factor) = timescale(simulation.settings().resolution.step()).map_err(io::Error::other)?;
        let mut writer = VcdWriter { out: vcd::Writer::new(out), factor, time: None, models: HashMap::new() };
        writer.out.version(concat!("evtick ", env!("CARGO_PKG_VERSION")))?;
        writer.out.timescale(count, unit)?;
        let mut models: Vec<_> = self.models.into_values().collect();
        // A part that joined late belongs inside its parent's scope too.
        models.sort_by_cached_key(|(path, _)| inwards(path).iter().map(|path| path.id()).collect::<Vec<_>>());
        // The open scopes, each with the names that it holds.
        let mut scopes: Vec<(usize, HashSet<String>)> = Vec::new();
        for (path, signals) in models {
            let wanted = inwards(&path);
            let shared = scopes.iter().zip(&wanted).take_while(|(open, wanted)| open.0 == wanted.id()).count();
            scopes.drain(shared..).try_for_each(|_| writer.out.upscope())?;
            for step in &wanted[shared..] {
                let name = step.name().unwrap_or(simulation.model().interface().name());
                let name = step.index().map_or(name.to_string(), |index| format!("{name}[{index}]"));
                writer.out.add_module(&identifier(
                    &name,
                    scopes.last_mut().map_or(&mut HashSet::new(), |open| &mut open.1),
                ))?;
                scopes.push((step.id(), HashSet::new()));
            }
            writer.declare_model(&path, signals, scopes.last_mut().map_or(&mut HashSet::new(), |open| &mut open.1))?;
        }
        scopes.iter().try_for_each(|_| writer.out.upscope())?;
        writer.out.enddefinitions().map(|()| writer)
    }
}

fn inwards(path: &Path) -> Vec<&Path> {
    outwards(path).collect::<Vec<_>>().into_iter().rev().collect()
}

#[derive(Debug)]
struct Signal {
    code: IdCode,
    var_type: VarType,
    latest: Option<Value>,
}

/// Writes the changes of a run's signals.
pub struct VcdWriter<W: Write> {
    out: vcd::Writer<W>,
    /// The units of the dump in a step of the clock.
    factor: u64,
    time: Option<Time>,
    models: HashMap<usize, (Path, BTreeMap<Role, Signal>)>,
}

impl<W: Write> VcdWriter<W> {
    fn declare_model(
        &mut self,
        path: &Path,
        types: BTreeMap<Role, Option<VarType>>,
        taken: &mut HashSet<String>,
    ) -> io::Result<()> {
        let types: Vec<_> = types.into_iter().filter_map(|(role, known)| Some((role, known?, role.names()))).collect();
        let mut signals = BTreeMap::new();
        for group in types.chunk_by(|left, right| left.2.0 == right.2.0) {
            let scope = Some(group[0].2.0).filter(|scope| !scope.is_empty());
            scope.map_or(Ok(()), |scope| self.out.add_module(&identifier(scope, taken)))?;
            let mut names = HashSet::new();
            for &(role, var_type, (_, ref name)) in group {
                let width = if var_type == VarType::Real { 64 } else { 1 };
                let code = self.out.add_var(var_type, width, &identifier(name, &mut names), None)?;
                signals.insert(role, Signal { code, var_type, latest: None });
            }
            scope.map_or(Ok(()), |_| self.out.upscope())?;
        }
        self.models.insert(path.id(), (path.clone(), signals));
        Ok(())
    }

    fn advance(&mut self, time: Time) -> io::Result<()> {
        if self.time.replace(time) == Some(time) {
            Ok(())
        } else {
            self.out.timestamp(time.steps().saturating_mul(self.factor))
        }
    }

    /// Takes in the next record of the second pass.
    pub fn read(&mut self, record: &Record, simulation: &Simulation) -> io::Result<()> {
        self.advance(record.instant)?;
        if matches!(record.event, Event::Left) {
            let is_inside = |path: &Path| outwards(path).any(|path| *path == record.model);
            let gone: BTreeMap<_, _> = self.models.extract_if(|_, model| is_inside(&model.0)).collect();
            let mut signals = gone.into_values().flat_map(|model| model.1).filter(|(role, _)| !role.is_event());
            return signals.try_for_each(|(_, mut signal)| signal.set(Value::Null, &mut self.out));
        }
        let Some((_, signals)) = self.models.get_mut(&record.model.id()) else { return Ok(()) };
        let mut values = values(record, simulation);
        if matches!(record.event, Event::Transition(_)) {
            let named: HashSet<Role> = values.iter().map(|value| value.0).collect();
            let inactive = signals.keys().filter(|role| matches!(role, Role::State(_)) && !named.contains(role));
            values.extend(inactive.map(|&role| (role, Value::Bool(false))));
        }
        values.into_iter().try_for_each(|(role, value)| {
            signals.get_mut(&role).map_or(Ok(()), |signal| signal.set(value, &mut self.out))
        })
    }

    /// Ends the dump, once the second pass is over.
    pub fn finish(mut self, simulation: &Simulation) -> io::Result<()> {
        self.advance(end_of(simulation).max(simulation.time()))
    }
}

impl Signal {
    fn set(&mut self, value: Value, out: &mut vcd::Writer<impl Write>) -> io::Result<()> {
        if self.var_type != VarType::Event && self.latest.as_ref() == Some(&value) {
            return Ok(());
        }
        let value = self.latest.insert(value);
        match (self.var_type, value.as_str()) {
            (VarType::Real, _) => out.change_real(self.code, value.as_number().unwrap_or(f64::NAN)),
            (VarType::String, Some(text)) => out.change_string(self.code, &word(text)),
            (VarType::String, None) => out.change_string(self.code, &word(&value.to_string())),
            _ => out.change_scalar(self.code, value.as_bool().map_or(vcd::Value::X, vcd::Value::from)),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_step_is_a_whole_number_of_units() {
        assert_eq!(timescale(1e-9).unwrap(), (1, TimescaleUnit::NS, 1));
        assert_eq!(timescale(0.25).unwrap(), (10, TimescaleUnit::MS, 25));
        assert_eq!(timescale(86_000.0).unwrap(), (100, TimescaleUnit::S, 860));
        assert!(timescale(1e-16).is_err());
    }

    #[test]
    fn names_stay_distinct_words() {
        let mut taken = HashSet::new();
        let names = ["cpu[0]", "cpu_0", "$end", ""].map(|name| identifier(name, &mut taken));
        assert_eq!(names, ["cpu_0", "cpu_0_2", "_end", "_2"]);
        assert_eq!(word("a $end"), "a\\040\\044end");
    }
}
