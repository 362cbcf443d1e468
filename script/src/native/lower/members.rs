//! Reading properties, and what can be assigned to.

use oxc_ast::ast::{self, ChainElement, Expression, MemberExpression, SimpleAssignmentTarget};

use super::emit::Mark;
use super::lowering::Lowering;
use crate::native::Val;
use crate::native::builtins::{self, standard};
use crate::native::heap::PRIVATE;
use crate::native::ir::{Operand, Test};
use crate::native::value::Tag;
use crate::native::vm::primitives::{
    DELETE, GET_FIELD, GET_INDEX, GET_LENGTH, NOW, SET_FIELD, SET_INDEX, SET_INDEX_STRICTLY, SIZE,
};

/// A variable or a property, whose object and key have been evaluated.
#[derive(Clone, Copy)]
pub(super) enum Target<'s> {
    Variable(&'s ast::IdentifierReference<'s>),
    /// A property that is named, and whether it is private.
    Field(Operand, &'s str, bool),
    Index(Operand, Operand),
}

impl<'s> Target<'s> {
    /// The name that a function gets from being assigned to it.
    pub(super) fn name(self) -> &'s str {
        if let Target::Variable(identifier) = self { identifier.name.as_str() } else { "" }
    }
}

pub(super) fn key_text(name: &str, is_private: bool) -> String {
    [if is_private { PRIVATE } else { "" }, name].concat()
}

impl<'s> Lowering<'s> {
    pub(super) fn member(&mut self, member: &'s MemberExpression<'s>, hint: Option<Operand>) -> Operand {
        let mark = self.mark();
        if let Some(slot) = self.event_field(member) {
            return self.slot(slot);
        }
        if member.object().is_super() {
            return self.inherited(member, hint);
        }
        if let Some(owner) = self.standard_value(member.object()).filter(|owner| owner.is(Tag::Builtin))
            && let Some(name) = member.static_property_name()
        {
            self.reads.bag |= owner == standard::SIM && name == "bag";
            return match builtins::method(owner, name) {
                Some(constant) => Operand::Constant(constant),
                None if owner == standard::SIM && name == "now" => self.compute(&NOW, &[], mark, hint),
                None if builtins::has(owner, name) || owner == standard::SIM => {
                    self.load_at(Target::Field(Operand::Constant(owner), name, false), mark, hint)
                }
                None => self.refuse(format!("`{}`", self.text_of(member)), member),
            };
        }
        let target = self.property(member, false);
        self.load_at(target, mark, hint)
    }

    pub(super) fn text_of(&self, node: &impl oxc_span::GetSpan) -> &'s str {
        node.span().source_text(&self.units[self.code].code.text)
    }

    /// Evaluates the object and the key of a property. They are copied if code that may change variables `follows`.
    pub(super) fn property(&mut self, member: &'s MemberExpression<'s>, follows: bool) -> Target<'s> {
        let is_computed =
            matches!(member, MemberExpression::ComputedMemberExpression(it) if !self.is_simple(&it.expression));
        let object = self.value_kept(member.object(), follows || is_computed);
        self.property_of(object, member, follows)
    }

    pub(super) fn property_of(
        &mut self,
        object: Operand,
        member: &'s MemberExpression<'s>,
        follows: bool,
    ) -> Target<'s> {
        self.skip_chain_if_nullish(object, member.optional());
        match member {
            MemberExpression::StaticMemberExpression(member) => {
                Target::Field(object, member.property.name.as_str(), false)
            }
            MemberExpression::PrivateFieldExpression(member) => Target::Field(object, member.field.name.as_str(), true),
            MemberExpression::ComputedMemberExpression(member) => {
                Target::Index(object, self.value_kept(&member.expression, follows))
            }
        }
    }

    pub(super) fn skip_chain_if_nullish(&mut self, value: Operand, is_optional: bool) {
        if let Some(skip) = self.frame.chain.filter(|_| is_optional) {
            self.jump_on(Test::Nullish, value, true, skip);
        }
    }

    pub(super) fn chain(&mut self, chain: &'s ast::ChainExpression<'s>) -> Operand {
        let (result, skip) = (self.saved(Operand::UNDEFINED), self.label());
        let (mark, outer) = (self.mark(), self.frame.chain.replace(skip));
        let value = match &chain.expression {
            ChainElement::CallExpression(call) => self.call(call, Some(result)),
            other if let Some(member) = other.as_member_expression() => self.member(member, Some(result)),
            _ => self.refuse("this kind of expression", chain),
        };
        self.copy(result, value);
        self.place(skip);
        self.release(mark);
        self.frame.chain = outer;
        result
    }

    pub(super) fn target(&mut self, target: &'s SimpleAssignmentTarget<'s>, follows: bool) -> Target<'s> {
        match target {
            SimpleAssignmentTarget::AssignmentTargetIdentifier(identifier) => Target::Variable(identifier),
            other => self.changed_property(other.to_member_expression(), follows),
        }
    }

    /// The same, for a variable or a member that was parsed as an expression.
    pub(super) fn target_of(&mut self, location: &'s Expression<'s>, follows: bool) -> Target<'s> {
        match location.without_parentheses() {
            Expression::Identifier(identifier) => Target::Variable(identifier),
            other => self.changed_property(other.to_member_expression(), follows),
        }
    }

    fn changed_property(&mut self, member: &'s MemberExpression<'s>, follows: bool) -> Target<'s> {
        let is_standard = self.standard_value(member.object()).is_some_and(Val::is_object);
        if is_standard || member.object().is_super() || member.static_property_name() == Some("__proto__") {
            self.refuse(format!("changing `{}`", self.text_of(member)), member);
            return Target::Index(Operand::UNDEFINED, Operand::UNDEFINED);
        }
        self.property(member, follows)
    }

    /// Where the value that is to be stored can be made in place.
    pub(super) fn destination_of(&self, target: Target) -> Option<Operand> {
        if let Target::Variable(identifier) = target { self.destination(&identifier.name) } else { None }
    }

    pub(super) fn load(&mut self, target: Target<'s>, hint: Option<Operand>) -> Operand {
        self.load_at(target, self.mark(), hint)
    }

    fn load_at(&mut self, target: Target<'s>, mark: Mark, hint: Option<Operand>) -> Operand {
        match target {
            Target::Variable(identifier) => self.variable(identifier, hint),
            Target::Index(object, key) => self.compute(&GET_INDEX, &[object, key], mark, hint),
            Target::Field(object, name, is_private) => {
                let operands = [object, self.site(&key_text(name, is_private))];
                match name {
                    "length" if !is_private => self.compute(&GET_LENGTH, &operands, mark, hint),
                    "size" if !is_private => {
                        let to = self.result(mark, hint);
                        self.attempt(&SIZE, &[object], to, |this| {
                            _ = this.compute(&GET_FIELD, &operands, this.mark(), Some(to))
                        });
                        to
                    }
                    _ => self.compute(&GET_FIELD, &operands, mark, hint),
                }
            }
        }
    }

    pub(super) fn store(&mut self, target: Target<'s>, value: Operand) {
        match target {
            Target::Variable(identifier) => self.assign_variable(identifier, value),
            Target::Index(object, key) if self.frame.is_strict => {
                self.perform(&SET_INDEX_STRICTLY, &[object, key, value])
            }
            Target::Index(object, key) => self.perform(&SET_INDEX, &[object, key, value]),
            Target::Field(object, name, is_private) => {
                let site = self.site(&key_text(name, is_private));
                self.perform(&SET_FIELD, &[object, site, value]);
            }
        }
    }

    pub(super) fn delete(&mut self, operand: &'s Expression<'s>, hint: Option<Operand>) -> Operand {
        let (mark, is_strict) = (self.mark(), Operand::Constant(self.frame.is_strict.into()));
        let (object, key) = match operand.as_member_expression().map(|member| self.changed_property(member, false)) {
            Some(Target::Field(object, name, _)) => (object, self.literal(name)),
            Some(Target::Index(object, key)) => (object, key),
            _ => return self.refuse("`delete` of what is no property", operand),
        };
        self.compute(&DELETE, &[object, key, is_strict], mark, hint)
    }
}
