//! From syntax trees to nodes.

mod calls;
mod expressions;
mod functions;
mod literals;
mod loops;
mod methods;
mod names;
mod operators;
mod shortcuts;
mod statements;
mod targets;

pub(crate) use shortcuts::Finder;

use evtick_runtime::{Name, Place, Source};
use oxc_span::{GetSpan, Span};
use rustc_hash::FxHashMap;

use super::node::Node;
use super::routine::{Block, Step};
use super::{Entry, Program, Slot, Val};
use crate::builder::Role;
use crate::program::Unit;
use crate::syntax::{self, Syntax};
use crate::{Construct, Data, ProgramBuilder, Reads, ScriptError};
use names::Scopes;
use targets::Target;

/// Code that nests deeper is left to QuickJS, so that neither compiling nor running it needs much stack.
const MAX_DEPTH: usize = 100;

/// What is outside the subset, and where in the current code.
struct Refusal(String, Span);

type Compiled<T> = Result<T, Refusal>;

fn refuse<T>(what: impl Into<String>, at: &impl GetSpan) -> Compiled<T> {
    Err(Refusal(what.into(), at.span()))
}

struct Compiler<'s> {
    source: &'s ProgramBuilder,
    program: Program,
    reads: Reads,
    slots: FxHashMap<&'static str, usize>,
    /// For the slot of each declared function, its place among the routines.
    routines: FxHashMap<usize, usize>,
    scopes: Scopes,
    /// The links of the optional chain that is being compiled: each an object, and the local that takes it.
    guards: Vec<(Node, usize)>,
    /// Whether the code is a location.
    is_strict: bool,
    depth: usize,
}

pub(crate) fn compile(
    source: &ProgramBuilder,
    units: &[Unit],
    globals: &[Name],
) -> Result<(Program, Reads), Construct> {
    let slots =
        source.variables.iter().map(|_| Slot::Declared).chain(globals.iter().copied().map(Slot::Global)).collect();
    let mut compiler = Compiler {
        source,
        program: Program { slots, ..Program::default() },
        reads: Reads::default(),
        slots: crate::program::slots(source, globals),
        routines: FxHashMap::default(),
        scopes: Scopes::default(),
        guards: Vec::new(),
        is_strict: false,
        depth: 0,
    };
    compiler.declare_functions(units)?;
    for unit in units {
        let entry = compiler.entry(unit, units)?;
        compiler.program.entries.push(entry);
    }
    let is_reserved = |name: &str| names::is_reserved(name, true);
    let variables = source.variables.iter().map(|variable| variable.0).filter(|name| names::is_reserved(name, false));
    if let Some(name) = variables.chain(globals.iter().copied().filter(|name| is_reserved(name))).next() {
        let unit = units.iter().find(|unit| unit.code.text.contains(&*name)).or(units.first());
        let place: Place = unit.map_or_else(|| Source::new("", "").place(0..0), |unit| unit.code.place.clone());
        return Err(Construct { description: format!("a variable called `{name}`"), place });
    }
    let mut standard = vec!["sim", "rand", "Infinity", "_event"];
    standard.retain(|name| matches!(compiler.meaning(name), names::Meaning::Standard));
    let finder = Finder { source, standard: &standard, stale: Vec::new(), mail: None };
    compiler.program.shortcuts =
        units.iter().map(|unit| finder.find(unit.code, units).unwrap_or(super::Shortcut::None)).collect();
    compiler.program.standard = standard;
    Ok((compiler.program, compiler.reads))
}

/// Gives a refusal its place in `unit`.
fn placed<T>(unit: &Unit, compiled: Compiled<T>) -> Result<T, Construct> {
    let place = |span| syntax::place_of(span, &unit.code.text, &unit.code.place);
    compiled.map_err(|Refusal(description, span)| Construct { description, place: place(span) })
}

impl Compiler<'_> {
    fn entry(&mut self, unit: &Unit, units: &[Unit]) -> Result<Entry, Construct> {
        self.scopes = Scopes::default();
        // The first local of a location holds the value to store.
        let given = usize::from(matches!(unit.code.role, Role::Location));
        self.scopes.frame = given;
        let node = match unit.code.role {
            Role::Location => {
                let target = self.location(unit)?;
                Node::new(move |env| {
                    let value = env.local(0).clone();
                    target.store(env, value).map(|()| Val::Undefined)
                })
            }
            Role::Assignment(location, value) => {
                let (location, value) = (&units[location.0 as usize], self.code(&units[value.0 as usize])?);
                match self.location(location)? {
                    Target::Slot(slot) => return Ok(Entry::Store(slot, self.framed(value, 0))),
                    target => {
                        let place = location.code.place.clone();
                        Node::new(move |env| {
                            let value = value.value(env)?;
                            target.store(env, value).map(|()| Val::Undefined).map_err(|error| error.at(&place))
                        })
                    }
                }
            }
            _ => self.code(unit)?,
        };
        Ok(Entry::Node(self.framed(node, given)))
    }

    /// Makes room for the locals of `node`, if it has more than the `given` ones.
    fn framed(&self, node: Node, given: usize) -> Node {
        let frame = self.scopes.frame;
        if frame == given {
            return node;
        }
        Node::new(move |env| {
            env.grow_locals(frame);
            node.value(env)
        })
    }

    fn code(&mut self, unit: &Unit) -> Result<Node, Construct> {
        let compiled = match (&unit.syntax, &unit.code.role) {
            (Err(error), _) => Ok(Node::failing(ScriptError::thrown(error.clone()))),
            (_, Role::Data(Data::Value(value))) => Ok(Node::constant(value.clone())),
            (_, Role::Data(Data::Xml(_))) => refuse("an XML value", &Span::default()),
            (Ok(Syntax::Nothing), _) => Ok(Node::undefined()),
            (Ok(Syntax::Expression(expression)), _) => self.expression(expression),
            (Ok(Syntax::Script(script)), _) => self.script(script, &unit.facts).map(script_node),
        };
        placed(unit, compiled)
    }

    fn location(&mut self, unit: &Unit) -> Result<Target, Construct> {
        self.is_strict = true;
        let target = match &unit.syntax {
            Ok(Syntax::Expression(expression)) => self.location_target(expression),
            Ok(_) => unreachable!("a location that parses is an expression"),
            Err(error) => Ok(Target::Failing(ScriptError::thrown(error.clone()))),
        };
        self.is_strict = false;
        placed(unit, target)
    }

    /// Compiles something one level further down.
    fn nested<T>(&mut self, at: &impl GetSpan, compile: impl FnOnce(&mut Self) -> Compiled<T>) -> Compiled<T> {
        if self.depth == MAX_DEPTH {
            return refuse(format!("code that nests more than {MAX_DEPTH} deep"), at);
        }
        self.depth += 1;
        let compiled = compile(self);
        self.depth -= 1;
        compiled
    }
}

/// A script of one expression is that expression.
fn script_node(mut block: Block) -> Node {
    let is_alone = block.0.len() == 1;
    match block.0.pop_if(|step| is_alone && matches!(step, Step::Effect(_))) {
        Some(Step::Effect(node)) => node,
        _ => Node::new(move |env| block.run(env).map(|_| Val::Undefined)),
    }
}
