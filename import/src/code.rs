//! Guards, effects and times as ECMAScript, and the variables that they need.

use std::collections::{HashMap, HashSet};

use evtick_runtime::{Place, Value};
use evtick_script::{Analysis, Reference, is_variable_name};

use crate::label::{self, is_name};
use crate::output::Tag;
use crate::report::Report;
use crate::uml::Code;

/// How much of foreign code goes into a name, a record or a message.
const EXCERPT: usize = 60;

pub(crate) fn is_ecmascript(language: &str) -> bool {
    ["ecmascript", "javascript", "js"].iter().any(|known| language.trim().eq_ignore_ascii_case(known))
}

/// `text` as a string literal.
pub(crate) fn quote(text: &str) -> String {
    let json = Value::list([text]).to_string();
    let literal = &json[1..json.len() - 1];
    if text.contains(['\'', '"']) { literal.to_owned() } else { literal.replace('"', "'") }
}

fn excerpt(text: &str) -> String {
    text.lines().next().unwrap_or_default().trim().chars().take(EXCERPT).collect()
}

/// The name in `name` or `name()`.
fn bare_name(text: &str) -> Option<&str> {
    let text = text.trim().trim_end_matches(';');
    Some(text.strip_suffix("()").unwrap_or(text)).filter(|name| is_name(name) && !label::is_literal(name))
}

/// An expression, and the code that it stands in for.
#[derive(Clone)]
pub(crate) struct Expression {
    pub(crate) text: String,
    pub(crate) original: Option<Tag>,
}

impl From<String> for Expression {
    fn from(text: String) -> Expression {
        Expression { text, original: None }
    }
}

pub(crate) struct Variable {
    pub(crate) name: String,
    pub(crate) default: String,
    pub(crate) place: Place,
}

/// The variables of one document.
#[derive(Default)]
pub(crate) struct Scope {
    pub(crate) variables: Vec<Variable>,
    names: HashSet<String>,
    /// Those that the file declares, so that their members may be used.
    declared: HashSet<String>,
    stand_ins: HashMap<String, String>,
}

impl Scope {
    pub(crate) fn new(attributes: &[(String, Code)], given: &[&str], report: &mut Report) -> Scope {
        let given: HashSet<String> = given.iter().map(|name| (*name).to_owned()).collect();
        let mut scope = Scope { names: given.clone(), declared: given, ..Scope::default() };
        for (name, default) in attributes.iter().filter(|(name, _)| is_variable_name(name)) {
            let analysis = Analysis::of_expression(&default.text, &default.place);
            if analysis.is_ok_and(|analysis| analysis.constant().is_some()) {
                scope.declare(name, &default.text, &default.place);
                scope.declared.insert(name.clone());
            } else {
                report.omit(&default.place, format!("the default of `{name}` is not a constant, and is left out"));
            }
        }
        scope
    }

    /// Whether it is new.
    pub(crate) fn declare(&mut self, name: &str, default: &str, place: &Place) -> bool {
        let is_new = self.names.insert(name.to_owned());
        if is_new {
            self.variables.push(Variable { name: name.to_owned(), default: default.to_owned(), place: place.clone() });
        }
        is_new
    }

    /// A new variable, named after `text`.
    pub(crate) fn fresh(&mut self, text: &str, default: &str, place: &Place) -> String {
        let mut stem = label::joined(&excerpt(text), "_");
        let is_free = |name: &str| {
            let analysis = Analysis::of_expression(name, place);
            analysis.is_ok_and(|analysis| analysis.references().iter().any(|used| !used.is_standard()))
        };
        if !is_variable_name(&stem) || !is_free(&stem) {
            stem = format!("is_{}", stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_"));
        }
        let name = if self.names.contains(&stem) { format!("{stem}_{}", self.variables.len()) } else { stem };
        self.declare(&name, default, place);
        name
    }

    /// Declares what the code uses, unless it needs functions or objects that the file does not have.
    fn adopt(&mut self, analysis: &Analysis, code: &Code, default: &str, report: &mut Report) -> bool {
        let local: HashSet<&str> = analysis.declared().collect();
        let is_free = |used: &&Reference| {
            let is_given = used.is_standard() || used.name == "_event" || self.declared.contains(&used.name);
            !is_given && !local.contains(used.name.as_str())
        };
        let free: Vec<&Reference> = analysis.references().iter().filter(is_free).collect();
        if free.iter().any(|used| used.text.trim() != used.name) {
            return false;
        }
        for used in free {
            if self.declare(&used.name, default, &code.place) {
                report.assume(&code.place, format!("`{}` becomes a parameter, which is {default} at first", used.name));
            }
        }
        true
    }

    fn expression(&mut self, text: &str, code: &Code, default: &str, report: &mut Report) -> Expression {
        // OCL's `a = b` parses too, as an assignment.
        let is_pure = |analysis: &Analysis| analysis.references().iter().all(|used| !used.is_written);
        let analysis = Analysis::of_expression(text, &code.place).ok().filter(is_pure);
        // Nobody means ECMAScript's comma operator.
        let analysis = analysis.filter(|_| label::split(text, &[',']).len() == 1);
        // Nor, by a guard that is only the name `Error`, the standard object.
        let analysis = analysis.filter(|it| {
            !(is_name(text) && it.references().iter().any(|used| used.is_standard() && text != "Infinity"))
        });
        if analysis.is_some_and(|analysis| self.adopt(&analysis, code, default, report)) {
            return text.to_owned().into();
        }
        let default = if default == "0" { "false" } else { default };
        let known = self.stand_ins.get(text).cloned();
        let name = known.unwrap_or_else(|| self.fresh(text, default, &code.place));
        self.stand_ins.insert(text.to_owned(), name.clone());
        let original = foreign(code, &format!("the parameter `{name}`, which is {default} at first"), report);
        Expression { text: name, original: Some(original) }
    }

    pub(crate) fn guard(&mut self, code: &Code, report: &mut Report) -> Expression {
        let text = code.text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')).unwrap_or(&code.text);
        let text =
            text.strip_prefix("return ").or(text.strip_prefix("if ")).unwrap_or(text).trim().trim_end_matches(';');
        let is_logic = text.chars().all(|c| c.is_alphanumeric() || "_!&|() ".contains(c));
        match is_logic {
            true => self.expression(&text.replace("()", ""), code, "false", report),
            false => self.expression(text, code, "0", report),
        }
    }

    /// A time in seconds.
    pub(crate) fn time(&mut self, code: &Code, report: &mut Report) -> Expression {
        label::seconds(&code.text).map_or_else(|| self.expression(&code.text, code, "1", report), Expression::from)
    }

    /// What an action sends. The text is empty if that is the token that it took.
    pub(crate) fn result(&mut self, code: &Code, report: &mut Report) -> Expression {
        let is_known =
            |used: &Reference| !used.is_written && (used.is_standard() || self.declared.contains(&used.name));
        if Analysis::of_expression(&code.text, &code.place).is_ok_and(|it| it.references().iter().all(is_known)) {
            return code.text.clone().into();
        }
        Expression { text: String::new(), original: Some(foreign(code, "an action that passes its token on", report)) }
    }

    /// Executable content of SCXML.
    pub(crate) fn effect(&mut self, code: &Code, report: &mut Report) -> Vec<Tag> {
        let place = &code.place;
        let names = label::split(&code.text, &[';', ',', '\n']);
        if let Some(tags) = names.iter().map(|step| simple_action(step, place)).collect() {
            return tags;
        }
        let steps = label::split(&code.text, &[';']);
        let is_list = steps.iter().any(|step| simple_action(step, place).is_some() || sent(step).is_some());
        let steps = if is_list { steps } else { vec![code.text.as_str()] };
        let tags: Option<_> = steps
            .iter()
            .map(|step| simple_action(step, place).or_else(|| self.statement(step, code, report)))
            .collect();
        tags.unwrap_or_else(|| vec![foreign(code, "a logged action", report), log(&excerpt(&code.text), place)])
    }

    /// A script, or the sending of a signal with a value.
    fn statement(&mut self, text: &str, code: &Code, report: &mut Report) -> Option<Tag> {
        let place = &code.place;
        if let Some((port, call)) = sent(text).and_then(|call| Some((label::called(call)?, call))) {
            let value = &call[port.len() + 1..call.len() - 1];
            let value = if label::split(value, &[',']).len() > 1 { format!("[{value}]") } else { value.to_owned() };
            let is_sound = self.adopt(&Analysis::of_expression(&value, place).ok()?, code, "0", report);
            return is_sound.then(|| Tag::new("ev:emit", place).with("port", port).with("value", value));
        }
        let analysis = Analysis::of_script(text, place).ok()?;
        let does_something = analysis.has_side_effects() || analysis.declared().next().is_some();
        (does_something && self.adopt(&analysis, code, "0", report)).then(|| Tag::new("script", place).holding(text))
    }
}

fn log(action: &str, place: &Place) -> Tag {
    Tag::new("log", place).with("label", action)
}

/// What follows the word for sending a signal.
fn sent(step: &str) -> Option<&str> {
    ["^", "send ", "emit "].into_iter().find_map(|verb| step.strip_prefix(verb)).map(str::trim)
}

/// An action that is only a name, or a verb and a name.
fn simple_action(step: &str, place: &Place) -> Option<Tag> {
    let emit = sent(step).and_then(bare_name).map(|port| Tag::new("ev:emit", place).with("port", port));
    let raise =
        step.strip_prefix("raise ").and_then(bare_name).map(|event| Tag::new("raise", place).with("event", event));
    emit.or(raise).or_else(|| Some(log(bare_name(step.strip_prefix("log ").unwrap_or(step))?, place)))
}

/// Reports code that cannot be run, and gives the comment that keeps it.
fn foreign(code: &Code, stand_in: &str, report: &mut Report) -> Tag {
    let language = code.language.as_deref().filter(|language| !is_ecmascript(language));
    let why = language.map_or("cannot be run as ECMAScript".to_owned(), |language| format!("is in {language}"));
    report.foreign(&code.place, format!("`{}` {why}; in its place is {stand_in}", excerpt(&code.text)));
    let heading = language.map(|language| format!("{language}: ")).unwrap_or_default();
    Tag::comment(&format!("{heading}{}", code.text), &code.place)
}
