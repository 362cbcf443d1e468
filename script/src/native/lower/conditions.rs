//! Expressions that decide where to go.

use oxc_ast::ast::{BinaryOperator, Expression, LogicalOperator, UnaryOperator};

use super::lowering::Lowering;
use crate::native::Val;
use crate::native::ir::{Label, Op, Operand, Test};
use crate::native::vm::primitives::{REQUIRE_AMOUNT, STRINGIFY};

/// The test that an operator makes, and the answer for which it holds.
fn comparison(operator: BinaryOperator) -> Option<(Test, bool)> {
    Some(match operator {
        BinaryOperator::Equality => (Test::Equal, true),
        BinaryOperator::Inequality => (Test::Equal, false),
        BinaryOperator::StrictEquality => (Test::Same, true),
        BinaryOperator::StrictInequality => (Test::Same, false),
        BinaryOperator::LessThan => (Test::Less, true),
        BinaryOperator::LessEqualThan => (Test::LessOrEqual, true),
        BinaryOperator::GreaterThan => (Test::Greater, true),
        BinaryOperator::GreaterEqualThan => (Test::GreaterOrEqual, true),
        _ => return None,
    })
}

pub(super) fn is_comparison(operator: BinaryOperator) -> bool {
    comparison(operator).is_some()
}

fn is_boolean(expression: &Expression) -> bool {
    match expression.without_parentheses() {
        Expression::BinaryExpression(binary) => is_comparison(binary.operator),
        Expression::UnaryExpression(unary) => unary.operator == UnaryOperator::LogicalNot,
        Expression::LogicalExpression(logical) => is_boolean(&logical.right) && is_boolean(&logical.left),
        _ => false,
    }
}

impl<'s> Lowering<'s> {
    /// Jumps if the truth of `condition` is `when`.
    pub(super) fn jump_if(&mut self, condition: &'s Expression<'s>, when: bool, target: Label) {
        let mark = self.mark();
        match condition.without_parentheses() {
            Expression::UnaryExpression(unary) if unary.operator == UnaryOperator::LogicalNot => {
                self.jump_if(&unary.argument, !when, target);
            }
            Expression::LogicalExpression(logical) if logical.operator != LogicalOperator::Coalesce => {
                let (decisive, skip) = (logical.operator == LogicalOperator::Or, self.label());
                self.jump_if(&logical.left, decisive, if decisive == when { target } else { skip });
                self.jump_if(&logical.right, when, target);
                self.place(skip);
            }
            Expression::BinaryExpression(binary) if let Some((test, holds)) = comparison(binary.operator) => {
                let (left, right) = (self.value_before(&binary.left, &binary.right), self.value(&binary.right));
                let is_nullish = |operand| matches!(operand, Operand::Constant(Val::NULL | Val::UNDEFINED));
                match test {
                    Test::Equal if is_nullish(right) => self.jump_on(Test::Nullish, left, when == holds, target),
                    _ => self.emit(Op::Branch { test, left, right, when: when == holds, target }),
                }
            }
            other => {
                let value = self.value(other);
                self.jump_on(Test::Truthy, value, when, target);
            }
        }
        self.release(mark);
    }

    /// Returns a delay. SCXML has a number written with its unit, as `seconds + 's'`, only to be read back.
    pub(super) fn give_delay(&mut self, delay: &'s Expression<'s>) {
        let (amount, unit) = match delay.without_parentheses() {
            Expression::BinaryExpression(sum)
                if let (BinaryOperator::Addition, Expression::StringLiteral(unit)) = (sum.operator, &sum.right) =>
            {
                (&sum.left, unit.value.as_str())
            }
            Expression::TemplateLiteral(template)
                if let [start, end] = &template.quasis[..]
                    && start.value.raw.is_empty() =>
            {
                (&template.expressions[0], end.value.raw.as_str())
            }
            _ => return self.give(delay),
        };
        let per_second = match unit {
            "s" => 1.0,
            "ms" => 1e3,
            _ => return self.give(delay),
        };
        let (mark, mut amount, otherwise) = (self.mark(), self.value(amount), self.label());
        self.emit(Op::primitive(&REQUIRE_AMOUNT, None, &[amount]).or_else(otherwise));
        let from =
            self.binary(BinaryOperator::Division, amount, Operand::Constant(Val::from(per_second)), self.mark(), None);
        self.emit(Op::Return { from });
        self.place(otherwise);
        if let Expression::TemplateLiteral(_) = delay.without_parentheses() {
            amount = self.compute(&STRINGIFY, &[amount], mark, None);
        }
        let unit = self.literal(unit);
        let from = self.binary(BinaryOperator::Addition, amount, unit, mark, None);
        self.emit(Op::Return { from });
    }

    /// Returns the value of an expression. Each way through it has a return of its own, which a caller can branch on.
    pub(super) fn give(&mut self, expression: &'s Expression<'s>) {
        let (mark, otherwise) = (self.mark(), self.label());
        match expression.without_parentheses() {
            Expression::ConditionalExpression(choice) => {
                self.jump_if(&choice.test, false, otherwise);
                self.give(&choice.consequent);
                self.place(otherwise);
                self.give(&choice.alternate);
            }
            condition if is_boolean(condition) => {
                self.jump_if(condition, false, otherwise);
                self.emit(Op::Return { from: Operand::Constant(Val::TRUE) });
                self.place(otherwise);
                self.emit(Op::Return { from: Operand::Constant(Val::FALSE) });
            }
            other => {
                let from = self.value(other);
                self.emit(Op::Return { from });
            }
        }
        self.release(mark);
    }
}
