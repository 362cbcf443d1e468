//! What can be typed at a place in a scenario.

use evtick_runtime::Source;

use super::complete::{Completion, Completions, is_in_value, of_word};
use crate::Project;
use crate::choices::{self, Choice, choice};
use crate::names::{is_in_name, scenarios};
use crate::project::Model;
use crate::structure::declarations;
use crate::vocabulary::Sort;

/// The keys of the commonest tables: the table, the key and what it is for.
pub(super) const KEYS: &[(&str, &str, &str)] = &[
    ("", "model", "A model's file, or `lib:NAME`"),
    ("", "until", "The last time to run"),
    ("", "warmup", "The time at which statistics start"),
    ("", "seed", "The seed of the random streams"),
    ("", "replications", "The number of runs at each point"),
    ("", "inputs", "A file of inputs, or a list of them"),
    ("", "resolution", "The step of the clock"),
    ("", "engine", "`flat` or `protocol`"),
    ("", "allow_unhandled_errors", "Makes an error that a chart does not handle a warning"),
    ("", "outputs", "Events that a chart of another program sends to its host"),
    ("", "host", "Scripts that stand in for that program"),
    ("", "assume", "Other readings of SCXML"),
    ("input", "at", "When the message comes"),
    ("input", "port", "The input that it comes to"),
    ("input", "value", "Its value"),
    ("environment", "port", "The input on which `verify` tries messages"),
    ("environment", "values", "The values that they may have"),
    ("environment", "count", "How many may come"),
    ("environment", "gap", "The time between them"),
    ("environment", "burst", "How many may come at once"),
    ("expect", "name", "What to call it in the results"),
    ("expect", "that", "An expression that must be true"),
    ("expect", "at", "The time at which it must be true; by default the end"),
    ("expect", "always", "Whether it must be true after every instant"),
    ("expect", "after", "An expression that triggers it"),
    ("expect", "within", "How long after the trigger it may take"),
    ("expect", "outputs", "The messages that must be sent, in order"),
    ("expect", "from", "The path of the atomic that sends them"),
    ("expect", "port", "The only output that counts"),
];

const TABLES: [&str; 10] =
    ["set", "sweep", "measures", "baseline", "precision", "goal", "limits", "input", "environment", "expect"];
const FUNCTIONS: [&str; 9] = ["In", "count", "share", "stat", "percentile", "sent", "received", "part", "sim"];

impl Project {
    /// A line that is being typed is no TOML yet, so this goes by the line itself and the header above it.
    pub(super) fn complete_scenario(&self, source: &Source, offset: usize) -> Option<Completions> {
        let typed = &source.text()[..offset];
        let (above, line) = typed.rsplit_once('\n').unwrap_or(("", typed));
        let mut section = above.lines().rev().map(str::trim);
        let header = section.find(|line| line.starts_with('[') && !line.contains(['=', ',']));
        let table =
            header.map_or("", |header| header.trim_start_matches('[').split(']').next().unwrap_or_default().trim());
        if !self.is_ours(source.name()) && !line.trim_start().starts_with("model") {
            return None;
        }
        let root = self.model_of_scenario(source.name(), &scenarios::entries(above));
        let keys = |choices| Some(of_word(typed, offset, is_in_name, Completion::Key, choices));
        let Some((key, value)) = line.split_once('=').filter(|_| !line.trim_start().starts_with('#')) else {
            return match table {
                _ if line.trim_start().starts_with('#') => None,
                _ if line.trim_start().starts_with('[') => keys(TABLES.map(|name| choice(name, "table")).into()),
                "set" | "sweep" | "baseline" => keys(choices::parameters(root?.element())),
                _ => keys(KEYS.iter().filter(|key| key.0 == table).map(|key| choice(key.1, key.2)).collect()),
            };
        };
        let (_, text) = value.split_once(['"', '\''])?;
        let entries = scenarios::entries(above);
        let start = header.map_or(0, |header| crate::written::within(above, header).start);
        let from = entries
            .iter()
            .find(|it| it.key.start >= start && it.keys == ["expect", "from"])
            .and_then(|it| it.text.as_ref());
        let choices = match (table, key.trim()) {
            ("", "model") => self.parts(source.name()),
            ("", "engine") => vec![choice("flat", ""), choice("protocol", "")],
            ("input" | "environment", "port") => choices::ports(root?.element(), Sort::Input),
            ("expect", "port" | "outputs") => {
                choices::ports(self.model_at(&root?, from.map_or("", |from| &from.text))?.element(), Sort::Output)
            }
            ("expect", "from") => return self.complete_path(&root?, text, offset, false),
            ("expect", "that" | "after") | ("measures", _) => return self.complete_code(&root?, text, offset),
            _ => return None,
        };
        Some(of_word(typed, offset, is_in_value, Completion::Value, choices))
    }

    /// The next step of the path that `typed` ends with.
    fn complete_path(&self, root: &Model, typed: &str, offset: usize, is_code: bool) -> Option<Completions> {
        let is_in_step = |it: char| is_in_name(it) || (!is_code && it == '-');
        let head = typed.trim_end_matches(is_in_step);
        let path = head.strip_suffix('.').map(|path| path.rsplit(|it| !is_in_step(it) && !".[]".contains(it)).next());
        let model = self.model_at(root, path.flatten().unwrap_or_default())?;
        let element = model.element();
        let mut choices = choices::declared(element, Sort::Member);
        if is_code {
            choices.extend(choices::declared(element, Sort::Variable).into_iter().filter(|it| it.detail != "for"));
            choices.extend(FUNCTIONS.iter().filter(|_| path.is_none()).map(|name| choice(*name, "built in")));
        }
        Some(of_word(typed, offset, is_in_step, Completion::Value, choices))
    }

    fn complete_code(&self, root: &Model, code: &str, offset: usize) -> Option<Completions> {
        let call = code.rsplit_once('(').filter(|(_, arguments)| !arguments.contains(')'));
        let call = call.and_then(|(head, arguments)| {
            let function = &head[head.trim_end_matches(is_in_name).len()..];
            Some((function, scenarios::argument_of(function)?, arguments.split(['\'', '"']).collect::<Vec<_>>()))
        });
        let (function, sort, path) = match &call {
            Some((function, sort, texts)) if texts.len() == 2 => (*function, *sort, None),
            Some((function, sort, texts)) if texts.len() == 4 => (*function, *sort, Some(texts[1])),
            _ => return self.complete_path(root, code, offset, true),
        };
        let model = self.model_at(root, path.unwrap_or_default())?;
        if path.is_none() && declarations(model.element(), Sort::Member).next().is_some() {
            let mut completions = self.complete_path(root, code, offset, false)?;
            let own = sort.filter(|sort| *sort != Sort::State).map(|sort| choices::ports(root.element(), sort));
            completions.choices.extend(own.into_iter().flatten());
            return Some(completions);
        }
        let choices = match sort {
            Some(Sort::State) => choices::declared(model.element(), Sort::State),
            Some(sort) => choices::ports(model.element(), sort),
            None if function == "part" => Vec::new(),
            None => statistics(&model),
        };
        Some(of_word(code, offset, is_in_value, Completion::Value, choices))
    }
}

fn statistics(model: &Model) -> Vec<Choice> {
    let reports = model.element().own_elements().filter(|it| it.is("chart.ev:observe") || it.is("chart.ev:level"));
    reports.filter_map(|it| Some(choice(it.value("name")?, "statistic"))).collect()
}
