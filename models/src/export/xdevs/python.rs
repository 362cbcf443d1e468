//! Names and values in Python, and the lines of a module.

use std::fmt::Write;

use evtick_runtime::{Diagnostic, Value};
use rustc_hash::FxHashSet;

const SUPPORT: &str = include_str!("support.py");

/// What every module starts with, and the helpers of which it gets those that it needs, each after those that it calls.
fn support() -> (String, String) {
    let text = SUPPORT.replace('\r', "");
    let (prelude, helpers) = text.split_once("\n\n# ECMAScript's operations.\n").unwrap_or_default();
    (prelude.into(), helpers.into())
}

/// The keywords, and the built-in names and attributes that a module relies on.
const TAKEN: &str = "False None True and as assert async await break class continue def del elif else except finally \
    for from global if import in is lambda nonlocal not or pass raise return try while with yield \
    abs all any bool dict enumerate float int isinstance len list map max min next object print range sorted str super \
    tuple type vars ValueError json math self name Any Atomic Component Coordinator Coupled Port STEPS_PER_SECOND \
    parent input output in_ports out_ports in_empty out_empty used_in_ports used_out_ports add_in_port add_out_port \
    get_in_port get_out_port hold_in activate passivate continuef components ic eic eoc add_coupling remove_coupling \
    add_component flatten model inputs";

/// Hands out identifiers that clash with nothing.
pub(super) struct Identifiers(FxHashSet<String>);

impl Identifiers {
    pub(super) fn new() -> Identifiers {
        let defined = SUPPORT.lines().filter_map(defined_name);
        Identifiers(TAKEN.split_whitespace().chain(defined).map(str::to_owned).collect())
    }

    pub(super) fn claim(&mut self, wanted: &str) -> String {
        let mut name = wanted.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        if !name.starts_with(|c: char| c.is_ascii_alphabetic()) {
            name.insert(0, 'x');
        }
        if self.0.contains(&name) {
            name.push('_');
        }
        if self.0.contains(&name) {
            name =
                (self.0.len()..).map(|count| format!("{name}{count}")).find(|it| !self.0.contains(it)).unwrap_or(name);
        }
        self.0.insert(name.clone());
        name
    }
}

fn defined_name(line: &str) -> Option<&str> {
    let line = line.trim_start();
    line.strip_prefix("def ").or(line.strip_prefix("class "))?.split(['(', ':']).next()
}

/// The prelude, and the helpers that `code` calls directly or through others.
pub(super) fn support_for(code: &str) -> String {
    let (prelude, helpers) = support();
    let calls = |code: &str, name: &str| {
        let is_whole =
            |(at, _): (usize, &str)| !code[..at].ends_with(|c: char| c.is_alphanumeric() || "_.".contains(c));
        code.match_indices(&format!("{name}(")).chain(code.match_indices(&format!("map({name},"))).any(is_whole)
    };
    let mut needed: Vec<&str> = Vec::new();
    for helper in helpers.trim_end().rsplit("\n\n\n") {
        let name = defined_name(helper).unwrap_or_default();
        if calls(code, name) || needed.iter().any(|caller| calls(caller, name)) {
            needed.insert(0, helper);
        }
    }
    needed.iter().fold(prelude, |text, helper| format!("{text}\n\n{helper}\n"))
}

pub(super) fn literal(value: &Value) -> String {
    match value {
        Value::Null => "None".into(),
        Value::Bool(truth) => if *truth { "True" } else { "False" }.into(),
        Value::Number(number) if number.is_nan() => "math.nan".into(),
        Value::Number(number) if number.is_infinite() => if *number > 0.0 { "math.inf" } else { "-math.inf" }.into(),
        Value::List(items) => format!("[{}]", commas(items.iter().map(literal))),
        Value::Object(fields) => dictionary(fields.iter().map(|(key, field)| (&**key, literal(field)))),
        // JSON's numbers and strings are Python's too.
        _ => value.to_string(),
    }
}

pub(super) fn text(text: &str) -> String {
    literal(&text.into())
}

pub(super) fn dictionary<'a>(fields: impl Iterator<Item = (&'a str, String)>) -> String {
    format!("{{{}}}", commas(fields.map(|(key, field)| format!("{}: {field}", text(key)))))
}

pub(super) fn commas(items: impl IntoIterator<Item = String>) -> String {
    items.into_iter().collect::<Vec<_>>().join(", ")
}

/// Indented lines.
#[derive(Default)]
pub(super) struct Lines {
    pub(super) text: String,
    depth: usize,
}

impl Lines {
    pub(super) fn line(&mut self, line: impl AsRef<str>) {
        let indent = if line.as_ref().is_empty() { 0 } else { 4 * self.depth };
        let _ = writeln!(self.text, "{:indent$}{}", "", line.as_ref());
    }

    /// A call, with one argument to a line if it is long.
    pub(super) fn call(&mut self, callee: &str, arguments: Vec<String>) {
        if 4 * self.depth + callee.len() + arguments.iter().map(|argument| argument.len() + 2).sum::<usize>() <= 120 {
            return self.line(format!("{callee}({})", commas(arguments)));
        }
        self.line(format!("{callee}("));
        arguments.iter().for_each(|argument| self.line(format!("    {argument},")));
        self.line(")");
    }

    /// Starts a block, and gives what [`close`](Lines::close) needs.
    pub(super) fn open(&mut self, head: impl AsRef<str>) -> usize {
        self.line(head);
        self.depth += 1;
        self.text.len()
    }

    pub(super) fn close(&mut self, opened: usize) {
        if self.text.len() == opened {
            self.line("pass");
        }
        self.depth -= 1;
    }
}

pub(super) fn refusal(what: &str) -> Diagnostic {
    Diagnostic::error(format!("{what} cannot be translated for xdevs"))
}
