//! Destructuring, in declarations and assignments alike.

use oxc_ast::ast::{
    self, AssignmentTarget, AssignmentTargetMaybeDefault, AssignmentTargetProperty, BindingPattern, Expression,
};

use super::literals::Written;
use super::lowering::Lowering;
use crate::native::Val;
use crate::native::ir::Operand;
use crate::native::vm::primitives::*;

pub(super) enum Pattern<'s> {
    Declared(&'s str),
    Variable(&'s ast::IdentifierReference<'s>),
    Target(&'s ast::SimpleAssignmentTarget<'s>),
    Default(Box<Pattern<'s>>, &'s Expression<'s>),
    /// The items, and what takes the rest.
    Array(Vec<Option<Pattern<'s>>>, Option<Box<Pattern<'s>>>),
    Object(Vec<(Written<'s>, Pattern<'s>)>, Option<Box<Pattern<'s>>>),
}

impl<'s> From<&'s BindingPattern<'s>> for Pattern<'s> {
    fn from(pattern: &'s BindingPattern<'s>) -> Pattern<'s> {
        let rest = |rest: Option<&'s ast::BindingRestElement<'s>>| rest.map(|rest| Box::new((&rest.argument).into()));
        match pattern {
            BindingPattern::BindingIdentifier(name) => Pattern::Declared(name.name.as_str()),
            BindingPattern::AssignmentPattern(it) => Pattern::Default(Box::new((&it.left).into()), &it.right),
            BindingPattern::ArrayPattern(array) => {
                let items = array.elements.iter().map(|item| item.as_ref().map(Pattern::from));
                Pattern::Array(items.collect(), rest(array.rest.as_deref()))
            }
            BindingPattern::ObjectPattern(object) => {
                let fields = object.properties.iter().map(|field| ((&field.key).into(), (&field.value).into()));
                Pattern::Object(fields.collect(), rest(object.rest.as_deref()))
            }
        }
    }
}

impl<'s> From<&'s AssignmentTarget<'s>> for Pattern<'s> {
    fn from(target: &'s AssignmentTarget<'s>) -> Pattern<'s> {
        let rest = |rest: Option<&'s ast::AssignmentTargetRest<'s>>| rest.map(|rest| Box::new((&rest.target).into()));
        let member = |member: &'s AssignmentTargetMaybeDefault<'s>| match member {
            AssignmentTargetMaybeDefault::AssignmentTargetWithDefault(it) => {
                Pattern::Default(Box::new((&it.binding).into()), &it.init)
            }
            other => other.to_assignment_target().into(),
        };
        let field = |field: &'s AssignmentTargetProperty<'s>| match field {
            AssignmentTargetProperty::AssignmentTargetPropertyProperty(it) => ((&it.name).into(), member(&it.binding)),
            AssignmentTargetProperty::AssignmentTargetPropertyIdentifier(it) => {
                let default = |variable, default| Pattern::Default(Box::new(variable), default);
                (
                    Written::Name(it.binding.name.to_string()),
                    it.init.iter().fold(Pattern::Variable(&it.binding), default),
                )
            }
        };
        match target {
            AssignmentTarget::ArrayAssignmentTarget(array) => {
                let items = array.elements.iter().map(|item| item.as_ref().map(member));
                Pattern::Array(items.collect(), rest(array.rest.as_deref()))
            }
            AssignmentTarget::ObjectAssignmentTarget(object) => {
                Pattern::Object(object.properties.iter().map(field).collect(), rest(object.rest.as_deref()))
            }
            other => Pattern::Target(other.to_simple_assignment_target()),
        }
    }
}

impl<'s> Lowering<'s> {
    /// Takes apart a value, which is in a register that nothing else changes meanwhile.
    pub(super) fn destructure(&mut self, pattern: &Pattern<'s>, value: Operand) {
        let mark = self.mark();
        match pattern {
            Pattern::Declared(name) => self.initialise(name, value),
            Pattern::Variable(identifier) => self.assign_variable(identifier, value),
            Pattern::Target(target) => {
                let target = self.target(target, false);
                self.store(target, value);
            }
            Pattern::Default(inner, default) => {
                self.default_to(value, default);
                self.destructure(inner, value);
            }
            Pattern::Array(items, None) => {
                let array = self.compute(&TAKE, &[value, Operand::immediate(items.len())], mark, None);
                for (index, pattern) in items.iter().enumerate().filter_map(|(index, it)| Some((index, it.as_ref()?))) {
                    let (mark, index) = (self.mark(), Operand::Constant(index.into()));
                    let item = self.compute(&GET_INDEX, &[array, index], mark, None);
                    self.destructure(pattern, item);
                    self.release(mark);
                }
            }
            Pattern::Array(items, Some(rest)) => {
                let iterator = self.compute(&ITERATE, &[value], mark, None);
                let parts = items.iter().map(|item| (&NEXT_OR_UNDEFINED, item.as_ref()));
                for (primitive, pattern) in parts.chain([(&REST, Some(&**rest))]) {
                    let (mark, item) = (self.mark(), self.compute(primitive, &[iterator], self.mark(), None));
                    pattern.into_iter().for_each(|pattern| self.destructure(pattern, item));
                    self.release(mark);
                }
            }
            Pattern::Object(fields, rest) => self.destructure_object(fields, rest.as_deref(), value),
        }
        self.release(mark);
    }

    /// Replaces `undefined` in a register.
    pub(super) fn default_to(&mut self, register: Operand, default: &'s Expression<'s>) {
        let is_given = self.label();
        self.jump_if_same(register, Val::UNDEFINED, false, is_given);
        self.value_into(default, register);
        self.place(is_given);
    }

    fn destructure_object(
        &mut self,
        fields: &[(Written<'s>, Pattern<'s>)],
        rest: Option<&Pattern<'s>>,
        object: Operand,
    ) {
        if !matches!(fields.first(), Some((Written::Name(_), _))) {
            let site = self.site("");
            self.perform(&REQUIRE_OBJECT, &[object, site]);
        }
        let taken = rest.map(|_| self.list(std::iter::empty(), None));
        for (key, pattern) in fields {
            let mark = self.mark();
            let (primitive, key) = match key {
                Written::Name(name) if taken.is_none() => (&GET_FIELD, self.site(name)),
                key => (&GET_INDEX, self.key(key)),
            };
            taken.into_iter().for_each(|taken| self.perform(&APPEND_ITEM, &[taken, key]));
            let field = self.compute(primitive, &[object, key], mark, None);
            self.destructure(pattern, field);
            self.release(mark);
        }
        if let Some((rest, taken)) = rest.zip(taken) {
            let others = self.object_of(Vec::new(), self.mark(), None);
            self.perform(&SPREAD, &[others, object, taken]);
            self.destructure(rest, others);
        }
    }
}
