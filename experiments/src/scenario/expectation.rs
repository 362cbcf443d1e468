//! What a scenario expects of a run.

use std::fmt;

use evtick_runtime::{Diagnostic, Name, Place, Result, Value};

use super::Formula;
use super::table::{Item, Table};

/// One `[[expect]]` table.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Expectation {
    /// What its author calls it.
    pub name: Option<String>,
    /// What must be so.
    pub check: Check,
    /// Where it is written.
    pub place: Place,
}

/// The kinds of [`Expectation`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Check {
    /// An expression is true.
    Holds {
        /// The expression.
        that: Formula,
        /// When it is evaluated.
        when: When,
    },
    /// A model sends these messages, in this order, and no others.
    Outputs {
        /// The path of an atomic; empty for the root.
        from: String,
        /// The only port that is looked at, if there is one.
        port: Option<Name>,
        /// The messages.
        sequence: Vec<ExpectedOutput>,
    },
    /// Whenever one expression becomes true, another is true in time.
    Response {
        /// The trigger.
        after: Formula,
        /// The response.
        that: Formula,
        /// The seconds that the response may take.
        within: f64,
    },
}

/// When an expression must be true.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum When {
    /// After the last cycle at this time, in seconds.
    At(f64),
    /// After every instant.
    Always,
    /// When the run ends.
    End,
}

/// A message in a sequence of outputs. What is not given may be anything.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct ExpectedOutput {
    /// Its port.
    pub port: Option<Name>,
    /// Its time, in seconds.
    pub at: Option<f64>,
    /// Its value.
    pub value: Option<Value>,
    /// Where it is written.
    pub place: Place,
}

const KEYS: [&str; 9] = ["name", "that", "at", "always", "outputs", "from", "port", "after", "within"];

impl Expectation {
    pub(super) fn read(item: &Item, until: Option<f64>) -> Option<Expectation> {
        let table = item.reader.keep(item.table())?.allow("[[expect]]", &KEYS);
        let place =
            ["that", "outputs"].iter().find_map(|key| table.item(key)).map_or(item.place(), |key| key.key_place);
        let that = || table.require("that", &place, Item::formula);
        let check = if table.item("outputs").is_some() {
            keep_to(table, "outputs", &["from", "port"]);
            Check::Outputs {
                from: table.get("from", Item::text).unwrap_or_default().to_owned(),
                port: table.get("port", Item::text).map(Name::new),
                sequence: table.get("outputs", |item| item.list()?.iter().map(expected_output).collect())?,
            }
        } else if let Some(key) = table.item("after").or(table.item("within")) {
            keep_to(table, key.key, &["after", "that", "within"]);
            let (after, that) = (table.require("after", &place, Item::formula), that());
            let within = table.require("within", &place, Item::time);
            Check::Response { after: after?, that: that?, within: within? }
        } else {
            let when = when(table, until);
            Check::Holds { that: that()?, when }
        };
        Some(Expectation { name: table.get("name", Item::text).map(str::to_owned), check, place })
    }
}

/// Reports the keys of other kinds of expectation than the one that `main` stands for.
fn keep_to(table: Table, main: &str, others: &[&str]) {
    let fits = |key: &str| key == "name" || key == main || others.contains(&key) || !KEYS.contains(&key);
    for item in table.items().filter(|item| !fits(item.key)) {
        let error = Diagnostic::error(format!("`{}` does not go with `{main}`", item.key)).at(&item.key_place);
        table.reader.report(error.with_help("start another [[expect]] for it"));
    }
}

fn when(table: Table, until: Option<f64>) -> When {
    if table.get("always", Item::flag) == Some(true) {
        keep_to(table, "always", &["that"]);
        return When::Always;
    }
    keep_to(table, "that", &["at", "always"]);
    let at = table.get("at", |item| match item.time()? {
        at if until.is_some_and(|until| at > until) => Err(item.must_be("no later than `until`")),
        at => Ok(at),
    });
    at.map_or(When::End, When::At)
}

fn expected_output(item: &Item) -> Result<ExpectedOutput> {
    if let Ok(port) = item.text() {
        return Ok(ExpectedOutput { port: Some(Name::new(port)), at: None, value: None, place: item.place() });
    }
    let table =
        item.table().map_err(|_| item.must_be("a list of ports, or of tables with `port`, `at` and `value`"))?;
    table.allow("an output", &["port", "at", "value"]);
    Ok(ExpectedOutput {
        port: table.get("port", Item::text).map(Name::new),
        at: table.get("at", Item::time),
        value: table.get("value", Item::value),
        place: item.place(),
    })
}

/// Its name, or else what it checks.
impl fmt::Display for Expectation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            Some(name) => f.write_str(name),
            None => self.check.fmt(f),
        }
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Check::Holds { that, when: When::At(at) } => write!(f, "at {}: {}", Value::Number(*at), that.text),
            Check::Holds { that, when: When::Always } => write!(f, "always: {}", that.text),
            Check::Holds { that, when: When::End } => write!(f, "at the end: {}", that.text),
            Check::Outputs { from, port, .. } => {
                f.write_str("the outputs")?;
                if !from.is_empty() {
                    write!(f, " of {from}")?;
                }
                port.map_or(Ok(()), |port| write!(f, " on {port}"))
            }
            Check::Response { after, that, within } => {
                write!(f, "after {}, within {}: {}", after.text, Value::Number(*within), that.text)
            }
        }
    }
}
