//! What names stand for, and reading and writing variables.

use oxc_ast::ast::{self, Expression};
use rustc_hash::FxHashMap;

use super::frame::Binding;
use super::lowering::Lowering;
use crate::library::{SYSTEM_VARIABLES, is_among, is_standard_name};
use crate::native::Val;
use crate::native::builtins::{self, standard};
use crate::native::ir::{Op, Operand, Slot};
use crate::native::vm::primitives::{CAPTURED, NEW_BOX, SET_BOX, UNBOX};
use crate::{Event, ScriptError};

const OBJECT_MEMBERS: &str = "constructor hasOwnProperty isPrototypeOf propertyIsEnumerable toLocaleString toString \
    valueOf";

#[derive(Clone, Copy)]
pub(super) enum Meaning {
    Local(Binding),
    /// A local variable of a function around this one.
    Captured(Binding),
    Slot(u32),
    Host(usize),
    /// One of SCXML's system variables.
    System,
    Standard,
    Unknown,
}

/// Whether a variable of this name would meet something that QuickJS has already.
pub(super) fn is_reserved(name: &str, is_made_by_code: bool) -> bool {
    matches!(name, "undefined" | "NaN" | "Infinity" | "arguments" | "eval")
        || name.starts_with("__")
        || (is_made_by_code && (is_standard_name(name) || is_among(name, OBJECT_MEMBERS)))
}

fn uninitialised(name: &str) -> ScriptError {
    ScriptError::of_class("ReferenceError", format_args!("{name} is not initialized"))
}

fn read_only(name: &str) -> ScriptError {
    ScriptError::of_class("TypeError", format_args!("'{name}' is read-only"))
}

impl<'s> Lowering<'s> {
    pub(super) fn meaning(&self, name: &str) -> Meaning {
        let find = |scopes: &[FxHashMap<&str, Binding>]| scopes.iter().rev().find_map(|scope| scope.get(name).copied());
        match name {
            _ if let Some(binding) = find(&self.frame.scopes) => Meaning::Local(binding),
            _ if let Some(binding) = self.outer.iter().rev().find_map(|it| find(&it.scopes)) => {
                Meaning::Captured(binding)
            }
            _ if let Some(&slot) = self.slots.get(name) => Meaning::Slot(slot as u32),
            _ if let Some(position) = self.source.functions.iter().position(|it| it == name) => Meaning::Host(position),
            _ if self.source.has_system_variables && SYSTEM_VARIABLES.contains(&name) => Meaning::System,
            _ if is_reserved(name, true) => Meaning::Standard,
            _ => Meaning::Unknown,
        }
    }

    /// Does `work` in a scope of its own.
    pub(super) fn scoped<R>(&mut self, work: impl FnOnce(&mut Self) -> R) -> R {
        let mark = self.mark();
        self.frame.scopes.push(FxHashMap::default());
        let result = work(self);
        self.frame.scopes.pop();
        self.release(mark);
        result
    }

    /// Gives a name to a register that has its value, which can be read from the byte `ready_at` of the code on.
    pub(super) fn bind(&mut self, name: &'s str, register: Operand, ready_at: u32) -> &mut Binding {
        let is_boxed = self.frame.usage.needs_box(name, ready_at);
        if is_boxed {
            self.emit(Op::primitive(&NEW_BOX, Some(register), &[register]));
        }
        let scope = self.frame.scopes.last_mut().expect("a function has a scope");
        let binding = Binding { register, is_constant: false, is_lexical: false, is_boxed, is_ready: true };
        scope.entry(name).insert_entry(binding).into_mut()
    }

    /// Declares a `let`, a `const` or a class, which [`initialise`](Lowering::initialise) is yet to give its value.
    pub(super) fn declare(&mut self, name: &'s ast::BindingIdentifier<'s>, is_constant: bool, ready_at: u32) {
        let text = name.name.as_str();
        if self.frame.scopes.last().is_some_and(|scope| scope.contains_key(text)) {
            self.refuse(format!("a second declaration of `{text}`"), name);
        }
        let register = self.temporary();
        if self.frame.usage.needs_box(text, ready_at) {
            self.copy(register, Operand::Constant(Val::UNSET));
        }
        let binding = self.bind(text, register, ready_at);
        (binding.is_constant, binding.is_lexical, binding.is_ready) = (is_constant, true, false);
    }

    /// A `var` within the scope of a `let` of the same name is a syntax error, which QuickJS reports.
    pub(super) fn refuse_clashing_vars(&mut self, declaration: &'s ast::VariableDeclaration<'s>) {
        let vars = declaration.declarations.iter().filter(|_| declaration.kind.is_var());
        for name in vars.flat_map(|declarator| declarator.id.get_binding_identifiers()) {
            if matches!(self.meaning(&name.name), Meaning::Local(binding) if binding.is_lexical) {
                self.refuse(format!("a second declaration of `{}`", name.name), name);
            }
        }
    }

    /// Where a declaration can have its value made in place.
    pub(super) fn home_of(&self, name: &str) -> Option<Operand> {
        match self.meaning(name) {
            Meaning::Local(binding) if !binding.is_boxed => Some(binding.register),
            Meaning::Slot(slot) => Some(Operand::Slot(slot)),
            _ => None,
        }
    }

    /// Gives a variable the value that its declaration has.
    pub(super) fn initialise(&mut self, name: &'s str, value: Operand) {
        let binding = self.frame.scopes.iter_mut().rev().find_map(|scope| scope.get_mut(name));
        match binding.map(|binding| (binding.is_ready = true, *binding).1) {
            Some(binding) if binding.is_boxed => self.perform(&SET_BOX, &[binding.register, value]),
            _ => self.home_of(name).into_iter().for_each(|to| self.copy(to, value)),
        }
    }

    /// What a local variable's register holds: its value, or its box.
    pub(super) fn holder(&mut self, name: &'s str, hint: Option<Operand>) -> Operand {
        if let Meaning::Local(binding) = self.meaning(name) {
            return binding.register;
        }
        let captures = &mut self.frame.captures;
        let position = captures.iter().position(|known| *known == name).unwrap_or(captures.len());
        captures.extend((position == captures.len()).then_some(name));
        self.compute(&CAPTURED, &[Operand::Register(0), Operand::immediate(position)], self.mark(), hint)
    }

    pub(super) fn variable(&mut self, identifier: &'s ast::IdentifierReference<'s>, hint: Option<Operand>) -> Operand {
        let (name, mark) = (identifier.name.as_str(), self.mark());
        match self.meaning(name) {
            Meaning::Local(binding) | Meaning::Captured(binding) if binding.is_boxed => {
                let operands = [self.holder(name, None), self.error(uninitialised(name))];
                self.compute(&UNBOX, &operands, mark, hint)
            }
            Meaning::Local(binding) if !binding.is_ready => self.fail(uninitialised(name)),
            Meaning::Captured(binding) if !binding.is_ready => {
                self.refuse(format!("a use of `{name}` before its declaration"), identifier)
            }
            Meaning::Local(_) | Meaning::Captured(_) => self.holder(name, hint),
            Meaning::Slot(slot) => self.slot(slot),
            Meaning::Host(position) => Operand::Constant(builtins::host_function(position)),
            Meaning::System => self.system_variable(name),
            Meaning::Standard => match self.standard(name) {
                Some(value) => {
                    self.reads.bag |= value == standard::SIM;
                    if name == "In" {
                        self.reads.states = true;
                        self.program.mark_all(self.source);
                    }
                    Operand::Constant(value)
                }
                None => self.refuse(format!("`{name}`"), identifier),
            },
            Meaning::Unknown => self.fail(ScriptError::not_defined(name)),
        }
    }

    /// A variable of the instance, once it is known to exist.
    pub(super) fn slot(&mut self, slot: u32) -> Operand {
        if self.program.slots[slot as usize] != Slot::Declared {
            self.emit(Op::Require { slot });
        }
        Operand::Slot(slot)
    }

    /// Where the value that is assigned to a variable can be made in place.
    pub(super) fn destination(&self, name: &str) -> Option<Operand> {
        self.home_of(name).filter(|_| match self.meaning(name) {
            Meaning::Local(binding) => binding.is_ready && !binding.is_constant,
            Meaning::Slot(slot) => !self.frame.is_strict || self.program.slots[slot as usize] == Slot::Declared,
            _ => false,
        })
    }

    pub(super) fn assign_variable(&mut self, identifier: &'s ast::IdentifierReference<'s>, value: Operand) {
        let (name, mark) = (identifier.name.as_str(), self.mark());
        if let Some(to) = self.destination(name) {
            return self.copy(to, value);
        }
        match self.meaning(name) {
            Meaning::System => _ = self.fail(read_only(name)),
            Meaning::Host(_) | Meaning::Standard => _ = self.refuse(format!("assigning to `{name}`"), identifier),
            meaning => {
                // Reading it throws if it does not exist yet.
                self.variable(identifier, None);
                match meaning {
                    Meaning::Local(binding) | Meaning::Captured(binding) if binding.is_constant => {
                        self.fail(read_only(name));
                    }
                    Meaning::Local(binding) | Meaning::Captured(binding) if binding.is_boxed => {
                        let shared = self.holder(name, None);
                        self.perform(&SET_BOX, &[shared, value]);
                    }
                    Meaning::Slot(slot) => self.copy(Operand::Slot(slot), value),
                    _ => {}
                }
            }
        }
        self.release(mark);
    }

    fn standard(&self, name: &str) -> Option<Val> {
        match name {
            "undefined" => Some(Val::UNDEFINED),
            "NaN" => Some(f64::NAN.into()),
            "Infinity" => Some(f64::INFINITY.into()),
            _ => builtins::constant(standard::GLOBAL, name),
        }
    }

    /// The standard object, function or constant that an expression is.
    pub(super) fn standard_value(&self, expression: &Expression) -> Option<Val> {
        match expression.without_parentheses() {
            Expression::Identifier(name) => {
                self.standard(&name.name).filter(|_| matches!(self.meaning(&name.name), Meaning::Standard))
            }
            Expression::StaticMemberExpression(member) => {
                builtins::method(self.standard_value(&member.object)?, &member.property.name)
            }
            _ => None,
        }
    }

    fn system_variable(&mut self, name: &str) -> Operand {
        let Some(position) = SYSTEM_VARIABLES[1..].iter().position(|known| *known == name) else {
            (self.reads.event, self.reads.event_data, self.reads.event_fields) = (true, true, true);
            self.needs_event = true;
            return self.program.system.event.map_or(Operand::UNDEFINED, Operand::Slot);
        };
        self.reads.session = true;
        let slot = self.program.system.session[position].unwrap_or_else(|| self.add_slot(Slot::Declared));
        Operand::Slot(*self.program.system.session[position].insert(slot))
    }

    /// The slot for the field of `_event` that an expression reads. Only the fields that are read have one.
    pub(super) fn event_field(&mut self, member: &ast::MemberExpression) -> Option<u32> {
        let name =
            member.static_property_name().filter(|_| !member.optional() && self.program.system.event.is_none())?;
        let object = member.object().without_parentheses().get_identifier_reference()?.name.as_str();
        if object != "_event" || !matches!(self.meaning(object), Meaning::System) {
            return None;
        }
        self.reads.event = true;
        if name == "data" {
            self.reads.event_data = true;
            let slot = self.program.system.event_data.unwrap_or_else(|| self.add_slot(Slot::Event("data")));
            return Some(*self.program.system.event_data.insert(slot));
        }
        let field = Event::FIELDS.iter().position(|&field| field == name)?;
        self.reads.event_fields = true;
        let known = self.program.system.event_fields.iter().find(|known| known.0 == field).map(|known| known.1);
        known.or_else(|| {
            let slot = self.add_slot(Slot::Event(Event::FIELDS[field]));
            Some(self.program.system.event_fields.push_mut((field, slot)).1)
        })
    }
}
