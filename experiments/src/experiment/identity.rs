//! What makes two experiments the same one, wherever their files are kept.

use evtick_runtime::{Name, Value};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value as Json, json};

use crate::joining::read_joining_parts;
use crate::{Goal, Scenario};

/// The version of the experiment folder.
pub(super) const FORMAT: u64 = 1;

/// All that the results depend on. Comments in the scenario, its expectations and the engine are no part of it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Identity {
    pub(super) format: u64,
    scenario: Map<String, Json>,
    /// The name, without folders, and a hash of each file.
    files: Vec<(String, String)>,
}

/// FNV-1a, which is the same everywhere and for ever. It guards against mistakes, not against forgery.
fn hash(bytes: &[u8]) -> String {
    let step = |hash: u64, &byte: &u8| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3);
    format!("{:016x}", bytes.iter().fold(0xcbf2_9ce4_8422_2325, step))
}

fn base_name(name: &str) -> &str {
    name.rsplit(['/', '\\']).next().unwrap_or(name)
}

/// An argument, in which the host's scripts go by their names alone.
fn without_folders((name, value): &(Name, Value)) -> (Name, Value) {
    let scripts = value.as_list().filter(|_| *name == "ev:host");
    let names = scripts.map(|scripts| Value::list(scripts.iter().filter_map(Value::as_str).map(base_name)));
    (*name, names.unwrap_or_else(|| value.clone()))
}

fn goal_json(goal: &Goal) -> Json {
    let number = |number: Option<f64>| number.map(Value::Number);
    let constraints: Json =
        goal.constraints.iter().map(|one| json!([one.to_string(), number(one.tolerance)])).collect();
    json!([goal.measure, goal.is_maximum, number(goal.tolerance), goal.confidence, constraints, goal.max_replications])
}

impl Identity {
    /// The scenario's model must have been loaded, so that its files are known.
    pub(super) fn of(scenario: &Scenario) -> Identity {
        read_joining_parts(&scenario.files);
        let (settings, number) = (&scenario.settings, Value::Number);
        let inputs = scenario.inputs.iter().map(|input| (number(input.seconds), input.port.as_str(), &input.value));
        let sweep = scenario.sweep.iter().map(|(name, values)| (name.as_str(), values));
        let measures = scenario.measures.iter().map(|measure| (&measure.name, &measure.formula.text));
        let precision = scenario.precision.as_ref().map(|precision| {
            json!([
                precision.measures,
                precision.absolute.map(number),
                precision.relative.map(number),
                precision.max_replications
            ])
        });
        let limits = settings.limits;
        let fields = [
            ("model", json!(base_name(&scenario.model))),
            ("until", json!(scenario.until.map(number))),
            ("warmup", json!(number(scenario.warmup))),
            ("seed", json!(settings.seed)),
            ("replications", json!(scenario.replications)),
            ("resolution", json!(number(settings.resolution.step()))),
            (
                "limits",
                json!([limits.cycles, limits.messages, limits.microsteps, limits.script_steps, limits.script_memory]),
            ),
            ("inputs", json!(hash(json!(inputs.collect::<Vec<_>>()).to_string().as_bytes()))),
            ("set", json!(Value::object(scenario.arguments.iter().map(without_folders)))),
            ("sweep", json!(sweep.collect::<Vec<_>>())),
            ("measures", json!(measures.collect::<Vec<_>>())),
            ("precision", json!(precision)),
        ];
        // A scenario without these has the identity that it had before they existed.
        let series = scenario.series.iter().map(|series| {
            json!([
                series.name,
                series.formula.text,
                series.is_by_key,
                series.every.map(number),
                series.repeat.map(number)
            ])
        });
        let series = (!scenario.series.is_empty()).then(|| ("series", series.collect()));
        let fields =
            fields.into_iter().chain(series).chain(scenario.goal.as_ref().map(|goal| ("goal", goal_json(goal))));
        let contents = scenario.files.contents().into_iter().filter(|(name, _)| *name != scenario.name);
        let mut files: Vec<_> = contents
            .map(|(name, bytes)| (base_name(&name).to_owned(), hash(&evtick_xml::without_layout(&bytes))))
            .collect();
        files.sort();
        Identity { format: FORMAT, scenario: fields.map(|(key, value)| (key.into(), value)).collect(), files }
    }

    pub(super) fn fingerprint(&self) -> String {
        hash(json!(self).to_string().as_bytes())
    }

    /// Whether a measure reads samples or levels.
    pub(super) fn reads_measures(&self) -> bool {
        let measures = self.scenario.get("measures").map(Json::to_string).unwrap_or_default();
        measures.contains("stat(") || measures.contains("percentile(")
    }

    /// The first thing in which `other` differs.
    pub(super) fn difference(&self, other: &Identity) -> Option<String> {
        let mut keys = self.scenario.keys().chain(other.scenario.keys());
        let key = keys.find(|&key| self.scenario.get(key) != other.scenario.get(key));
        let mut files = self.files.iter().chain(&other.files);
        let file = files.find(|file| !(self.files.contains(file) && other.files.contains(file)));
        key.map(|key| format!("a different scenario: `{key}` is not the same"))
            .or_else(|| file.map(|(name, _)| format!("a different model: `{name}` is not the same")))
    }
}
