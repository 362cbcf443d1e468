//! The names of a model that a scenario uses.

use std::ops::Range;

use evtick_runtime::Source;
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::code::{self, is_in_name, quoted};
use super::mention::{Form, Mention, Symbol};
use crate::Project;
use crate::project::Model;
use crate::structure::{declarations, ports};
use crate::vocabulary::Sort;
use crate::written::{Written, closing, split_index, within};

/// What the last text that a function of scenarios takes is the name of. The text before it is a path.
pub(crate) fn argument_of(function: &str) -> Option<Option<Sort>> {
    match function {
        "In" | "count" | "share" => Some(Some(Sort::State)),
        "sent" => Some(Some(Sort::Output)),
        "received" => Some(Some(Sort::Input)),
        "stat" | "percentile" | "part" => Some(None),
        _ => None,
    }
}

/// One key with its value, at any depth.
pub(crate) struct Entry {
    /// The keys that lead to it, and its own.
    pub(crate) keys: Vec<String>,
    pub(crate) key: Range<usize>,
    pub(crate) value: Range<usize>,
    /// The value, if that is a text.
    pub(crate) text: Option<Written>,
    /// The `from` of the expectation that it is in.
    pub(crate) from: Option<String>,
}

/// All that can be read of a scenario, in the order written. Each item of a list is an entry of the list's key.
pub(crate) fn entries(file: &str) -> Vec<Entry> {
    let (table, _) = DeTable::parse_recoverable(file);
    let top = Spanned::new(table.span(), DeValue::Table(table.into_inner()));
    let (mut entries, mut waiting) = (Vec::new(), vec![(Vec::new(), 0..0, &top, None)]);
    while let Some((keys, key, value, from)) = waiting.pop() {
        match value.get_ref() {
            DeValue::Table(table) => {
                let own = table.get("from").and_then(|from| from.get_ref().as_str()).map(str::to_owned);
                let from = own.or(from.clone());
                for (key, value) in table {
                    waiting.push(([&keys[..], &[key.get_ref().to_string()]].concat(), key.span(), value, from.clone()));
                }
            }
            DeValue::Array(items) => {
                waiting.extend(items.iter().map(|it| (keys.clone(), key.clone(), it, from.clone())))
            }
            _ => {}
        }
        let text = value.get_ref().is_str().then(|| unquote(file, value.span())).flatten();
        entries.extend((!keys.is_empty()).then(|| Entry { keys, key, value: value.span(), text, from }));
    }
    entries.sort_by_key(|entry| (entry.key.start, entry.value.start));
    entries
}

fn unquote(file: &str, bytes: Range<usize>) -> Option<Written> {
    let written = file.get(bytes)?;
    let quotes = ["\"\"\"", "'''", "\"", "'"].into_iter().find(|quotes| written.starts_with(quotes))?;
    let inside = &written[quotes.len()..];
    let inside = within(file, inside.strip_suffix(quotes).unwrap_or(inside));
    let escape = |rest: &str| match rest.strip_prefix('\\').filter(|_| quotes.starts_with('"'))?.chars().next()? {
        character @ ('"' | '\\') => Some((character, 2)),
        'n' | 't' | '\n' | '\r' => Some((' ', 2)),
        _ => None,
    };
    let mut text = Written::at(inside.start);
    text.read(file, inside, escape);
    Some(text)
}

impl Entry {
    pub(crate) fn path(&self) -> Vec<&str> {
        self.keys.iter().map(String::as_str).collect()
    }
}

/// Whether the text under these keys is an expression.
pub(crate) fn is_code(keys: &[&str]) -> bool {
    matches!(keys, ["expect", "that" | "after"] | ["measures", _] | ["measures", _, "value"])
}

impl Project {
    /// The model that a scenario runs.
    pub(crate) fn model_of_scenario(&self, file: &str, entries: &[Entry]) -> Option<Model> {
        self.model_in(file, entries.iter().find(|entry| entry.keys == ["model"])?.text.as_ref()?.text.trim())
    }

    /// The model of the part called `name`. A node has none.
    pub(crate) fn part_of(&self, model: &Model, name: &str) -> Option<Model> {
        let declared = declarations(model.element(), Sort::Member).find(|member| member.0 == name);
        let joined = || {
            declarations(model.element(), Sort::Member).filter_map(|part| self.model_of(part.1)).find_map(|part| {
                let mut joins = part.element().own_elements().filter(|it| it.is("chart.ev:join"));
                self.model_of(joins.find(|join| join.value("name") == Some(name))?)
            })
        };
        declared.map_or_else(joined, |part| self.model_of(part.1))
    }

    /// The model at a path such as `shop.till[1]`.
    pub(crate) fn model_at(&self, root: &Model, path: &str) -> Option<Model> {
        steps(path).into_iter().try_fold(root.clone(), |model, name| self.part_of(&model, name))
    }
}

/// The names in a path, without their indices.
fn steps(path: &str) -> Vec<&str> {
    path.split('.').map(|step| split_index(step.trim()).0).filter(|name| !name.is_empty()).collect()
}

pub(super) fn mentions(project: &Project, source: &Source) -> Vec<Mention> {
    let (file, entries) = (source.text(), entries(source.text()));
    let Some(root) = project.model_of_scenario(source.name(), &entries) else { return Vec::new() };
    let mut reader = Reader { project, root: &root, found: Vec::new() };
    for entry in &entries {
        match (&entry.path()[..], &entry.text) {
            (["set" | "sweep" | "baseline", name], _) => {
                let symbol = Symbol::seen_from(root.element(), Sort::Variable, name);
                if reader.found.last().is_none_or(|last| last.bytes != entry.key) {
                    reader.found.push(Mention { symbol, bytes: entry.key.clone(), form: Form::Key });
                }
            }
            (["input" | "inputs" | "environment", "port"], Some(port)) => {
                reader.note(&root, Sort::Input, port, &port.text, Form::Plain)
            }
            (["expect", "from"], Some(path)) => drop(reader.path(path, &path.text)),
            (["expect", "port" | "outputs"] | ["expect", "outputs", "port"], Some(port)) => {
                if let Some(sender) = project.model_at(&root, entry.from.as_deref().unwrap_or_default()) {
                    reader.note(&sender, Sort::Output, port, &port.text, Form::Plain);
                }
            }
            (keys, Some(code)) if is_code(keys) => reader.code(code),
            _ => {}
        }
    }
    reader.found.retain(|mention| file.get(mention.bytes.clone()).is_some());
    reader.found
}

struct Reader<'a> {
    project: &'a Project,
    root: &'a Model,
    found: Vec<Mention>,
}

impl Reader<'_> {
    fn note(&mut self, model: &Model, sort: Sort, value: &Written, name: &str, form: Form) {
        let symbol = Symbol::seen_from(model.element(), sort, name);
        self.found.push(Mention { symbol, bytes: value.in_file(within(&value.text, name)), form });
    }

    fn path(&mut self, value: &Written, path: &str) -> Option<Model> {
        steps(path).into_iter().try_fold(self.root.clone(), |model, name| {
            self.note(&model, Sort::Member, value, name, Form::Plain);
            self.project.part_of(&model, name)
        })
    }

    fn code(&mut self, value: &Written) {
        let Some(analysis) = code::analyse(&value.text, false) else { return };
        for used in analysis.references() {
            let Some((name, rest)) = value.text.get(used.place.bytes()).zip(value.text.get(used.place.bytes().end..))
            else {
                continue;
            };
            match (argument_of(name), rest.trim_start().strip_prefix('(')) {
                (Some(sort), Some(arguments)) => drop(self.call(value, name, sort, arguments)),
                _ => {
                    let part = self.step(&self.root.clone(), value, name, Form::Head);
                    part.into_iter().for_each(|part| self.members(part, value, rest));
                }
            }
        }
    }

    /// Notes a part or a variable of `model`, and gives the part's model.
    fn step(&mut self, model: &Model, value: &Written, name: &str, form: Form) -> Option<Model> {
        let part = self.project.part_of(model, name);
        let is_member = part.is_some() || declarations(model.element(), Sort::Member).any(|member| member.0 == name);
        let is_member = is_member && matches!(model.element().family(), "coupled" | "activity");
        self.note(model, if is_member { Sort::Member } else { Sort::Variable }, value, name, form);
        part
    }

    /// Follows the `[i].queue` after a part, and the `c.lost` in `.every(c => c.lost == 0)`.
    fn members(&mut self, part: Model, value: &Written, rest: &str) {
        let mut waiting = vec![(part, rest)];
        while let Some((model, rest)) = waiting.pop() {
            let rest = rest.trim_start();
            if let Some((inside, close)) = rest.strip_prefix('[').zip(closing(rest)) {
                let next = match quoted(inside) {
                    Some((name, _)) => self.step(&model, value, name, Form::Plain),
                    None => Some(model),
                };
                waiting.extend(next.map(|next| (next, &rest[close + 1..])));
                continue;
            }
            let Some(after) = rest.trim_start_matches('?').strip_prefix('.') else { continue };
            let (name, rest) = after.split_at(after.find(|it| !is_in_name(it)).unwrap_or(after.len()));
            let Some(close) = rest.starts_with('(').then(|| closing(rest)).flatten() else {
                let next = (!["", "length"].contains(&name)).then(|| self.step(&model, value, name, Form::Member));
                waiting.extend(next.flatten().map(|next| (next, rest)));
                continue;
            };
            if let Some((parameters, body)) = rest[..close].split_once("=>") {
                let mut parameters = parameters.split(|it| !is_in_name(it)).filter(|it| !it.is_empty());
                let uses = parameters
                    .nth(usize::from(name == "reduce"))
                    .into_iter()
                    .flat_map(|it| code::occurrences(body, it));
                waiting.extend(uses.map(|bytes| (model.clone(), &body[bytes.end..])));
            }
            if matches!(name, "filter" | "slice" | "find" | "at") {
                waiting.push((model, &rest[close + 1..]));
            }
        }
    }

    fn call(&mut self, value: &Written, function: &str, sort: Option<Sort>, arguments: &str) -> Option<()> {
        let (first, rest) = quoted(arguments)?;
        let rest = rest.trim_start();
        if function == "part" {
            let part = self.path(value, first)?;
            self.members(part, value, rest.strip_prefix(')')?);
        } else if let Some(second) = rest.strip_prefix(',') {
            let (model, (name, _), sort) = (self.path(value, first)?, quoted(second)?, sort?);
            // A path may stand for all the atomics under it.
            let (mut waiting, mut seen) = (vec![model], Vec::new());
            while let Some(model) = waiting.pop() {
                let (element, symbol) = (model.element(), Symbol::seen_from(model.element(), sort, name));
                let is_pooled = sort == Sort::State && element.family() != "chart";
                let has_it = if sort == Sort::State {
                    declarations(element, sort).any(|it| it.0 == name)
                } else {
                    ports(element, sort).contains(&name)
                };
                if seen.contains(&symbol) {
                    continue;
                } else if is_pooled {
                    waiting
                        .extend(declarations(element, Sort::Member).filter_map(|part| self.project.model_of(part.1)));
                } else if has_it {
                    self.note(&model, sort, value, name, Form::Plain);
                }
                seen.push(symbol);
            }
        } else if rest.starts_with(')') {
            self.note(&self.root.clone(), sort?, value, first, Form::Plain);
        }
        Some(())
    }
}
