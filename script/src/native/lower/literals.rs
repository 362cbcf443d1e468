//! Arrays, objects, templates and regular expressions that are written out.

use evtick_runtime::{Keys, Text};
use oxc_ast::ast::{self, ArrayExpressionElement, Expression, ObjectPropertyKind, PropertyKey, PropertyKind};
use oxc_syntax::operator::BinaryOperator;

use super::emit::Mark;
use super::lowering::Lowering;
use super::members::key_text;
use crate::native::Val;
use crate::native::ir::Operand;
use crate::native::vm::primitives::*;
use crate::syntax;

/// Up to this many members are put in registers, and the whole is made from them at once.
const AT_ONCE: usize = 32;

/// The key of a property in a literal, a class or a pattern.
pub(super) enum Written<'s> {
    Name(String),
    Computed(&'s Expression<'s>),
}

impl<'s> From<&'s PropertyKey<'s>> for Written<'s> {
    fn from(key: &'s PropertyKey<'s>) -> Written<'s> {
        match key {
            PropertyKey::StaticIdentifier(key) => Written::Name(key.name.to_string()),
            PropertyKey::PrivateIdentifier(key) => Written::Name(key_text(&key.name, true)),
            other => {
                let key = other.to_expression();
                syntax::literal(key).map_or(Written::Computed(key), |literal| Written::Name(syntax::key_text(literal)))
            }
        }
    }
}

impl<'s> Lowering<'s> {
    pub(super) fn array(&mut self, array: &'s ast::ArrayExpression<'s>, hint: Option<Operand>) -> Operand {
        let item = |element: &'s ArrayExpressionElement<'s>| match element {
            ArrayExpressionElement::SpreadElement(spread) => (Some(&spread.argument), true),
            other => (other.as_expression(), false),
        };
        self.list(array.elements.iter().map(item), hint)
    }

    /// An array of items, each of which is a hole or an expression, and may be spread.
    pub(super) fn list(
        &mut self,
        items: impl Iterator<Item = (Option<&'s Expression<'s>>, bool)>,
        hint: Option<Operand>,
    ) -> Operand {
        let (mark, mut items) = (self.mark(), items.enumerate().peekable());
        while let Some((_, (item, _))) = items.next_if(|(index, (_, is_spread))| *index < AT_ONCE && !is_spread) {
            match item {
                Some(item) => self.push(item),
                None => self.saved(Operand::Constant(Val::UNSET)),
            };
        }
        let operands = [Operand::Address(mark.0), Operand::immediate((self.mark().0 - mark.0) as usize)];
        let array = self.compute(&ARRAY_OF, &operands, mark, hint.filter(|_| items.peek().is_none()));
        for (_, (item, is_spread)) in items {
            let (mark, item) = (self.mark(), item.map_or(Operand::Constant(Val::UNSET), |item| self.value(item)));
            self.perform(if is_spread { &APPEND_ALL } else { &APPEND_ITEM }, &[array, item]);
            self.release(mark);
        }
        array
    }

    pub(super) fn object(&mut self, object: &'s ast::ObjectExpression<'s>, hint: Option<Operand>) -> Operand {
        let (mark, mut keys) = (self.mark(), Vec::new());
        for (key, value) in object.properties.iter().take(AT_ONCE).map_while(syntax::plain_field) {
            if key == "__proto__" || keys.iter().any(|known: &Text| **known == key) {
                break;
            }
            let to = self.temporary();
            let from = self.named(value, &key, Some(to));
            self.copy(to, from);
            keys.push(Text::lasting(&key));
            self.release(Mark(mark.0 + keys.len() as u32));
        }
        let others = &object.properties[keys.len()..];
        let result = self.object_of(keys, mark, hint.filter(|_| others.is_empty()));
        for property in others {
            let mark = self.mark();
            match property {
                ObjectPropertyKind::SpreadProperty(spread) => {
                    let source = self.value(&spread.argument);
                    self.perform(&SPREAD, &[result, source]);
                }
                ObjectPropertyKind::ObjectProperty(field) if field.key.is_specific_static_name("__proto__") => {
                    self.refuse("`__proto__` in an object", &field.key);
                }
                ObjectPropertyKind::ObjectProperty(field) => {
                    self.define(result, &field.key, field.kind, |this, name| this.named(&field.value, name, None));
                }
            }
            self.release(mark);
        }
        result
    }

    /// An object with these keys, and the values in the registers from `mark` on.
    pub(super) fn object_of(&mut self, keys: Vec<Text>, mark: Mark, hint: Option<Operand>) -> Operand {
        self.program.layouts.push(Keys::new(keys));
        self.compute(
            &OBJECT_OF,
            &[Operand::immediate(self.program.layouts.len() - 1), Operand::Address(mark.0)],
            mark,
            hint,
        )
    }

    /// Gives `object` a property, whose `value` is lowered after its key and is told its name.
    pub(super) fn define(
        &mut self,
        object: Operand,
        key: &'s PropertyKey<'s>,
        kind: PropertyKind,
        value: impl FnOnce(&mut Self, &str) -> Operand,
    ) {
        let (mark, key) = (self.mark(), Written::from(key));
        let (primitive, operand) = match (kind, &key) {
            (PropertyKind::Init, Written::Name(name)) => (&DEFINE_FIELD, self.site(name)),
            (PropertyKind::Init, _) => (&DEFINE_COMPUTED, self.key(&key)),
            (PropertyKind::Get, _) => (&DEFINE_GETTER, self.key(&key)),
            (PropertyKind::Set, _) => (&DEFINE_SETTER, self.key(&key)),
        };
        let value = value(self, if let Written::Name(name) = &key { name } else { "" });
        self.perform(primitive, &[object, operand, value]);
        self.release(mark);
    }

    /// A key as a value.
    pub(super) fn key(&mut self, key: &Written<'s>) -> Operand {
        match key {
            Written::Name(name) => self.literal(name),
            Written::Computed(key) => self.push(key),
        }
    }

    pub(super) fn template(&mut self, template: &'s ast::TemplateLiteral<'s>) -> Operand {
        let (mark, mut text) = (self.mark(), None);
        let mut add = |this: &mut Self, part| {
            text = Some(text.map_or(part, |text| this.binary(BinaryOperator::Addition, text, part, mark, None)));
        };
        for (index, piece) in template.quasis.iter().enumerate() {
            match piece.value.cooked.filter(|_| !piece.lone_surrogates) {
                Some(cooked) if cooked.is_empty() && !template.expressions.is_empty() => {}
                cooked => {
                    let part = match cooked {
                        Some(cooked) => self.literal(&cooked),
                        None => self.refuse("half a surrogate pair", template),
                    };
                    add(self, part);
                }
            }
            if let Some(expression) = template.expressions.get(index) {
                let (mark, value) = (self.mark(), self.value(expression));
                let part = self.compute(&STRINGIFY, &[value], mark, None);
                add(self, part);
            }
        }
        text.unwrap_or(Operand::UNDEFINED)
    }

    pub(super) fn pattern(&mut self, literal: &ast::RegExpLiteral, hint: Option<Operand>) -> Operand {
        let operands = [self.literal(&literal.regex.pattern.text), self.literal(&literal.regex.flags.to_string())];
        self.compute(&PATTERN_OF, &operands, self.mark(), hint)
    }
}
