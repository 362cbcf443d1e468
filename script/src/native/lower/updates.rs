//! The next value of a list whose old one is not needed any more, made in place. A queue then costs what a queue should.

use oxc_ast::ast::{Argument, ArrayExpressionElement, Expression};

use super::lowering::Lowering;
use super::names::Meaning;
use crate::native::ir::{Op, Operand};
use crate::native::vm::primitives::{APPEND_ITEM, CLAIM, DROP_FIRST, REUSE};

impl<'s> Lowering<'s> {
    /// Returns the value that is to replace the variable in `slot`.
    pub(super) fn give_update(&mut self, value: &'s Expression<'s>, slot: u32) {
        let (mark, list, otherwise) = (self.mark(), Operand::Slot(slot), self.label());
        if let Expression::ConditionalExpression(choice) = value.without_parentheses() {
            self.jump_if(&choice.test, false, otherwise);
            self.give_update(&choice.consequent, slot);
            self.place(otherwise);
            return self.give_update(&choice.alternate, slot);
        }
        let Some((dropped, added)) = self.change(value, slot) else { return self.give(value) };
        self.emit(Op::primitive(&REUSE, None, &[list]).or_else(otherwise));
        let added: Vec<_> = added.into_iter().map(|item| self.value(item)).collect();
        if dropped > 0 {
            self.perform(&DROP_FIRST, &[list, Operand::immediate(dropped as usize)]);
        }
        added.into_iter().for_each(|item| self.perform(&APPEND_ITEM, &[list, item]));
        self.emit(Op::Return { from: list });
        self.release(mark);

        self.place(otherwise);
        let made = self.value(value);
        let from = self.compute(&CLAIM, &[made], mark, None);
        self.emit(Op::Return { from });
        self.release(mark);
    }

    /// How many items `value` lacks at the start of the list, and those that it adds at the end.
    fn change(&self, value: &'s Expression<'s>, slot: u32) -> Option<(u32, Vec<&'s Expression<'s>>)> {
        let is_list = |expression: &Expression| {
            let name = expression.without_parentheses().get_identifier_reference();
            name.is_some_and(|name| matches!(self.meaning(&name.name), Meaning::Slot(it) if it == slot))
        };
        let items = |items: &'s [ArrayExpressionElement<'s>]| items.iter().map(|item| item.as_expression()).collect();
        match value.without_parentheses() {
            Expression::ArrayExpression(array) => match &array.elements[..] {
                [ArrayExpressionElement::SpreadElement(all), added @ ..] if is_list(&all.argument) => {
                    Some(0).zip(items(added))
                }
                added => Some(u32::MAX).zip(items(added)),
            },
            Expression::CallExpression(call) if let Expression::StaticMemberExpression(method) = &call.callee => {
                match (method.property.name.as_str(), &call.arguments[..]) {
                    _ if !is_list(&method.object) => None,
                    ("slice", [Argument::NumericLiteral(count)]) => Some((count.value as u32, Vec::new())),
                    ("concat", [Argument::ArrayExpression(array)]) => Some(0).zip(items(&array.elements)),
                    _ => None,
                }
            }
            _ => None,
        }
    }
}
