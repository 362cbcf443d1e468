//! Lowering: from syntax trees to the intermediate form.
//!
//! What only QuickJS can run is noted as a cause and passed over, so that all causes are found at once.

mod calls;
mod classes;
mod conditions;
mod emit;
mod expressions;
mod frame;
mod functions;
mod literals;
mod loops;
mod lowering;
mod members;
mod names;
mod patterns;
mod statements;
mod updates;
mod usage;

use evtick_runtime::{Name, Source};
use oxc_ast::ast;
use oxc_span::{GetSpan, Span};

use super::ir::{Function, Op, Operand, Program, Slot};
use super::vm::TYPE_NAMES;
use super::vm::primitives::{BLAME, DATA};
use crate::code::Role;
use crate::syntax::{self, Syntax};
use crate::unit::Unit;
use crate::{Construct, Data, ProgramBuilder, Reads, ScriptError};
use frame::Frame;
use lowering::Lowering;
use usage::Usage;

/// Lowers all of a model's code, or gives every construct that keeps it from running natively.
pub(crate) fn lower<'s>(
    source: &'s ProgramBuilder,
    units: &'s [Unit<'s>],
    globals: &[Name],
) -> Result<(Program, Reads), Vec<Construct>> {
    let mut lowering = Lowering::of(source, units, globals, false);
    if lowering.needs_event {
        lowering = Lowering::of(source, units, globals, true);
    }
    let declared = source.variables.iter().map(|variable| variable.0).filter(|name| names::is_reserved(name, false));
    for name in declared.chain(globals.iter().copied().filter(|name| names::is_reserved(name, true))) {
        let unit = units.iter().find(|unit| unit.code.text.contains(&*name)).or(units.first());
        let place = unit.map_or_else(|| Source::new("", "").place(0..0), |unit| unit.code.place.clone());
        lowering.causes.push(Construct {
            description: format!("a variable called `{name}`"),
            place,
            others: Vec::new(),
        });
    }
    if lowering.causes.is_empty() { Ok((lowering.program, lowering.reads)) } else { Err(lowering.causes) }
}

impl<'s> Lowering<'s> {
    fn of(source: &'s ProgramBuilder, units: &'s [Unit<'s>], globals: &[Name], has_event: bool) -> Self {
        let declared = source.variables.iter().map(|_| Slot::Declared);
        let slots = declared.chain(globals.iter().copied().map(Slot::Global)).collect();
        let mut lowering = Lowering {
            source,
            units,
            program: Program { slots, functions: vec![Function::default(); units.len()], ..Program::default() },
            reads: Reads::default(),
            slots: crate::builder::slots(source, globals),
            code: 0,
            frame: Frame::default(),
            outer: Vec::new(),
            causes: Vec::new(),
            needs_event: false,
        };
        for text in TYPE_NAMES {
            lowering.literal(text);
        }
        lowering.program.system.event = has_event.then(|| lowering.add_slot(Slot::Declared));
        for _ in &source.loops {
            let slot = lowering.add_slot(Slot::Declared);
            lowering.program.loops.push(slot);
        }
        for code in 0..units.len() {
            lowering.program.functions[code] = lowering.piece(code);
        }
        lowering
    }

    fn piece(&mut self, code: usize) -> Function {
        let unit = &self.units[code];
        (self.code, self.frame) = (code, Frame::new(Usage::default(), false));
        match unit.code.role {
            Role::Location => {
                self.frame.function.parameters = 1;
                let value = self.temporary();
                self.assign_location(code, value);
            }
            Role::Assignment(location, value) => self.assignment(location.0 as usize, value.0 as usize),
            _ => match &unit.syntax {
                Ok(Syntax::Script(script)) => self.script(script, unit),
                Ok(Syntax::Expression(expression)) => {
                    self.frame.usage = Usage::of_expression(expression);
                    match unit.code.role {
                        Role::Delay => self.give_delay(expression),
                        Role::Update(variable) => self.give_update(expression, variable.0),
                        _ => self.give(expression),
                    }
                }
                _ => {
                    let from = self.value_of(code, None);
                    self.emit(Op::Return { from });
                }
            },
        }
        std::mem::take(&mut self.frame).finish()
    }

    /// The value of a piece of code that is no script.
    fn value_of(&mut self, code: usize, hint: Option<Operand>) -> Operand {
        let unit = &self.units[code];
        self.code = code;
        match (&unit.syntax, &unit.code.role) {
            (Err(error), _) => self.fail(ScriptError::thrown(error.clone())),
            (_, Role::Data(Data::Value(_))) => self.compute(&DATA, &[Operand::immediate(code)], self.mark(), hint),
            (_, Role::Data(Data::Xml(_))) => self.refuse("an XML value", &Span::default()),
            (Ok(Syntax::Expression(expression)), _) => {
                self.frame.usage = Usage::of_expression(expression);
                self.expression(expression, hint)
            }
            _ => Operand::UNDEFINED,
        }
    }

    fn assignment(&mut self, location: usize, value: usize) {
        if let Ok(Syntax::Expression(ast::Expression::Identifier(name))) = &self.units[location].syntax
            && let Some(slot) = self.source.positions.get(name.name.as_str())
        {
            let to = Operand::Slot(slot.0);
            let from = self.value_of(value, Some(to));
            return self.copy(to, from);
        }
        let (to, blame) = (self.temporary(), self.label());
        let from = self.value_of(value, Some(to));
        self.copy(to, from);
        self.frame.handler = Some(blame);
        self.assign_location(location, to);
        self.frame.handler = None;
        self.emit(Op::Return { from: Operand::UNDEFINED });
        self.place(blame);
        self.perform(&BLAME, &[Operand::immediate(location)]);
    }

    /// Only strict code refuses to assign to a variable that does not exist.
    fn assign_location(&mut self, code: usize, value: Operand) {
        (self.code, self.frame.is_strict) = (code, true);
        match &self.units[code].syntax {
            Ok(Syntax::Expression(location)) => {
                self.frame.usage = Usage::of_expression(location);
                let target = self.target_of(location, false);
                self.store(target, value);
            }
            Ok(_) => unreachable!("a location that parses is an expression"),
            Err(error) => _ = self.fail(ScriptError::thrown(error.clone())),
        }
    }

    /// Notes a construct that only QuickJS can run.
    fn refuse(&mut self, what: impl Into<String>, at: &impl GetSpan) -> Operand {
        let code = self.units[self.code].code;
        let cause = Construct {
            description: what.into(),
            place: syntax::place_of(at.span(), &code.text, &code.place),
            others: Vec::new(),
        };
        if self.causes.len() < 100 && !self.causes.contains(&cause) {
            self.causes.push(cause);
        }
        Operand::UNDEFINED
    }

    fn add_slot(&mut self, slot: Slot) -> u32 {
        self.program.slots.push(slot);
        self.program.slots.len() as u32 - 1
    }
}
