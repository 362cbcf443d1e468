//! Calls and `new`.

use oxc_ast::ast::{self, Argument, Expression};

use super::emit::Mark;
use super::lowering::Lowering;
use super::members::Target;
use super::names::Meaning;
use crate::library::SAMPLERS;
use crate::native::builtins::numbers;
use crate::native::ir::{Binary, Op, Operand, Test, Unary};
use crate::native::vm::Primitive;
use crate::native::vm::primitives::*;

/// The methods that are tried as those of a standard collection first, with their numbers of arguments.
static METHODS: [(&str, usize, &Primitive); 10] = [
    ("push", 1, &PUSH),
    ("shift", 0, &SHIFT),
    ("pop", 0, &POP),
    ("includes", 1, &INCLUDES),
    ("indexOf", 1, &INDEX_OF),
    ("has", 1, &HAS_ENTRY),
    ("get", 1, &GET_ENTRY),
    ("set", 2, &SET_ENTRY),
    ("add", 1, &ADD_ENTRY),
    ("delete", 1, &DELETE_ENTRY),
];

const INSTRUCTIONS: [(&str, Unary); 5] = [
    ("abs", Unary::Abs),
    ("ceil", Unary::Ceil),
    ("floor", Unary::Floor),
    ("sqrt", Unary::Sqrt),
    ("trunc", Unary::Trunc),
];

impl<'s> Lowering<'s> {
    pub(super) fn call(&mut self, call: &'s ast::CallExpression<'s>, hint: Option<Operand>) -> Operand {
        let (mark, callee) = (self.mark(), call.callee.without_parentheses());
        let plain: Option<Vec<_>> = call.arguments.iter().map(Argument::as_expression).collect();
        if let Some(arguments) = plain.filter(|_| !call.optional)
            && let Some(result) =
                self.call_standard(callee, &arguments, hint).or_else(|| self.call_method(callee, &arguments, hint))
        {
            return result;
        }
        if callee.is_super() {
            return self.call_parent(|this| this.invoke(mark, &call.arguments, None), callee);
        }
        let (function, this) = (self.temporary(), self.temporary());
        match callee.as_member_expression().filter(|member| self.event_field(member).is_none()) {
            Some(member) if !member.object().is_super() && self.standard_value(member.object()).is_none() => {
                self.value_into(member.object(), this);
                let target = self.property_of(this, member, false);
                self.load(target, Some(function));
            }
            member => {
                self.value_into(callee, function);
                let receiver = match member.map(ast::MemberExpression::object) {
                    Some(object) if object.is_super() => self.this(object),
                    object => object
                        .and_then(|object| self.standard_value(object))
                        .map_or(Operand::UNDEFINED, Operand::Constant),
                };
                self.copy(this, receiver);
            }
        }
        self.release(Mark(mark.0 + 2));
        self.skip_chain_if_nullish(function, call.optional);
        self.invoke(mark, &call.arguments, hint)
    }

    /// Evaluates the arguments and makes the call. The function and `this` are in the two registers from `base` on.
    fn invoke(&mut self, base: Mark, arguments: &'s [Argument<'s>], hint: Option<Operand>) -> Operand {
        let item = |argument: &'s Argument<'s>| match argument {
            Argument::SpreadElement(spread) => (Some(&spread.argument), true),
            other => (other.as_expression(), false),
        };
        if arguments.len() > 64 || arguments.iter().any(Argument::is_spread) {
            let list = self.list(arguments.iter().map(item), None);
            return self.apply(base, list, hint);
        }
        arguments.iter().for_each(|argument| _ = self.push(argument.to_expression()));
        self.call_at(base, hint)
    }

    /// Calls with all the registers from `base` on.
    pub(super) fn call_at(&mut self, base: Mark, hint: Option<Operand>) -> Operand {
        let (arguments, to) = (self.mark().0 - base.0 - 2, self.result(base, hint));
        self.emit(Op::Call { to, base: base.0, arguments });
        to
    }

    pub(super) fn apply(&mut self, base: Mark, list: Operand, hint: Option<Operand>) -> Operand {
        self.frame.function.may_collect = true;
        self.compute(&APPLY, &[Operand::Register(base.0), Operand::Register(base.0 + 1), list], base, hint)
    }

    /// The values of arguments, wherever they are.
    fn operands(&mut self, arguments: &[&'s Expression<'s>]) -> Vec<Operand> {
        let operand = |index: usize| {
            let must_keep = !arguments[index + 1..].iter().all(|later| self.is_simple(later));
            self.value_kept(arguments[index], must_keep)
        };
        (0..arguments.len()).map(operand).collect()
    }

    /// A call of a standard function that is an instruction or a primitive.
    fn call_standard(
        &mut self,
        callee: &'s Expression<'s>,
        arguments: &[&'s Expression<'s>],
        hint: Option<Operand>,
    ) -> Option<Operand> {
        let (owner, name) = match callee {
            Expression::StaticMemberExpression(member) => {
                (member.object.get_identifier_reference()?, member.property.name.as_str())
            }
            other => (other.get_identifier_reference()?, ""),
        };
        let (mark, count) = (self.mark(), arguments.len());
        let primitive = |this: &mut Self, primitive, at: usize, immediate: usize| {
            let mut operands = this.operands(arguments);
            operands.resize(at, Operand::UNDEFINED);
            operands.push(Operand::immediate(immediate));
            this.compute(primitive, &operands, mark, hint)
        };
        Some(match (owner.name.as_str(), name, arguments) {
            _ if !matches!(self.meaning(&owner.name), Meaning::Standard) => return None,
            ("In", "", [Expression::StringLiteral(id)]) => {
                let state = *self.source.states.get(id.value.as_str())?;
                self.reads.states = true;
                match self.source.keeps_states {
                    true => Operand::Slot(self.program.mark(state)),
                    false => self.compute(&IS_IN, &[Operand::immediate(state)], mark, hint),
                }
            }
            ("Math", _, [argument]) if let Some(&(_, operator)) = INSTRUCTIONS.iter().find(|it| it.0 == name) => {
                let value = self.value(argument);
                self.operate(operator, value, mark, hint)
            }
            ("Math", "max" | "min", [_, _]) => {
                let (operands, to) = (self.operands(arguments), self.result(mark, hint));
                let operator = if name == "max" { Binary::Max } else { Binary::Min };
                self.emit(Op::Binary { operator, to, left: operands[0], right: operands[1] });
                to
            }
            ("Math", "random", []) => primitive(self, &RANDOM, 0, 0),
            ("Math", _, [_]) => {
                primitive(self, &APPLY_UNARY, 1, numbers::unary_functions().position(|it| it.0 == name)?)
            }
            ("rand", "exponential", [_]) => primitive(self, &EXPONENTIAL, 1, 0),
            ("rand", ..) if count <= 2 => primitive(self, &SAMPLE, 2, SAMPLERS.iter().position(|it| it.0 == name)?),
            ("Object", "create", [_, _]) => self.refuse("`Object.create` with descriptors", callee),
            _ => return None,
        })
    }

    /// A call of a method that is mostly one of an array, a map or a set.
    fn call_method(
        &mut self,
        callee: &'s Expression<'s>,
        arguments: &[&'s Expression<'s>],
        hint: Option<Operand>,
    ) -> Option<Operand> {
        let Expression::StaticMemberExpression(member) = callee else { return None };
        let name = member.property.name.as_str();
        let (.., primitive) = METHODS.iter().find(|method| (method.0, method.1) == (name, arguments.len()))?;
        if member.optional || member.object.is_super() || self.standard_value(&member.object).is_some() {
            return None;
        }
        let (to, mark) = (self.result(self.mark(), hint), self.mark());
        let are_simple = arguments.iter().all(|argument| self.is_simple(argument));
        let object = self.value_kept(&member.object, !are_simple);
        if !are_simple {
            let (site, exists) = (self.site(name), self.label());
            self.jump_on(Test::Nullish, object, false, exists);
            self.perform(&REQUIRE_OBJECT, &[object, site]);
            self.place(exists);
        }
        let operands = [vec![object], self.operands(arguments)].concat();
        self.attempt(primitive, &operands, to, |this| {
            let (base, function) = (this.mark(), this.temporary());
            this.load(Target::Field(object, name, false), Some(function));
            operands.iter().for_each(|&operand| _ = this.saved(operand));
            this.call_at(base, Some(to));
        });
        self.release(mark);
        Some(to)
    }

    pub(super) fn construct(&mut self, new: &'s ast::NewExpression<'s>, hint: Option<Operand>) -> Operand {
        if self.standard_value(&new.callee).is_some()
            && matches!(self.text_of(&new.callee), "Boolean" | "Number" | "String")
        {
            return self.refuse(format!("`new {}`", self.text_of(&new.callee)), new);
        }
        let (mark, object, base) = (self.mark(), self.temporary(), self.mark());
        let (class, site) = (self.push(&new.callee), self.site("prototype"));
        self.compute(&INSTANTIATE, &[class, site], self.mark(), Some(object));
        self.saved(object);
        let result = self.invoke(base, &new.arguments, None);
        self.compute(&CONSTRUCTED, &[result, object], mark, hint)
    }
}
