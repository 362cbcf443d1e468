//! Expressions and their operators.
//!
//! A `hint` says where the result is wanted. It is written only by the last instruction, so it can be a variable.

use oxc_ast::ast::{self, BinaryOperator, Expression, LogicalOperator, UnaryOperator, UpdateOperator};

use super::emit::Mark;
use super::lowering::Lowering;
use super::names::Meaning;
use crate::native::Val;
use crate::native::ir::{Binary, Label, Op, Operand, Slot, Test, Unary};
use crate::native::vm::primitives::{BITWISE, HAS, INSTANCE_OF, POWER, REMAINDER, TYPE_OF};

impl<'s> Lowering<'s> {
    pub(super) fn value(&mut self, expression: &'s Expression<'s>) -> Operand {
        self.expression(expression, None)
    }

    pub(super) fn value_into(&mut self, expression: &'s Expression<'s>, to: Operand) {
        let mark = self.mark();
        let from = self.expression(expression, Some(to));
        self.copy(to, from);
        self.release(mark);
    }

    /// Puts the value in a new register.
    pub(super) fn push(&mut self, expression: &'s Expression<'s>) -> Operand {
        let register = self.temporary();
        self.value_into(expression, register);
        register
    }

    /// The value, which is copied if `later` code may change the variable that it is in.
    pub(super) fn value_before(&mut self, expression: &'s Expression<'s>, later: &Expression) -> Operand {
        self.value_kept(expression, !self.is_simple(later))
    }

    pub(super) fn value_kept(&mut self, expression: &'s Expression<'s>, must_keep: bool) -> Operand {
        let mark = self.mark();
        let value = self.value(expression);
        self.kept(value, mark, must_keep)
    }

    /// Copies a value if it `must` be kept, unless it is a constant or in a register from `mark` on.
    pub(super) fn kept(&mut self, value: Operand, mark: Mark, must: bool) -> Operand {
        match value {
            Operand::Register(register) if register >= mark.0 => value,
            Operand::Register(_) | Operand::Slot(_) if must => self.saved(value),
            _ => value,
        }
    }

    /// Whether it is plain to see that an expression changes no variable, and throws no `ReferenceError`.
    pub(super) fn is_simple(&self, expression: &Expression) -> bool {
        self.is_simple_within(expression, 4)
    }

    fn is_simple_within(&self, expression: &Expression, depth: u32) -> bool {
        let is_simple = |inner| depth > 0 && self.is_simple_within(inner, depth - 1);
        match expression.without_parentheses() {
            Expression::Identifier(identifier) => match self.meaning(&identifier.name) {
                Meaning::Slot(slot) => self.program.slots[slot as usize] == Slot::Declared,
                meaning => !matches!(meaning, Meaning::Unknown),
            },
            Expression::StaticMemberExpression(member) => is_simple(&member.object),
            Expression::ComputedMemberExpression(member) => is_simple(&member.object) && is_simple(&member.expression),
            Expression::BinaryExpression(binary) => is_simple(&binary.left) && is_simple(&binary.right),
            Expression::UnaryExpression(unary) => unary.operator != UnaryOperator::Delete && is_simple(&unary.argument),
            other => other.is_literal() || other.is_function() || matches!(other, Expression::ThisExpression(_)),
        }
    }

    /// Evaluates an expression whose value is not needed.
    pub(super) fn effect(&mut self, expression: &'s Expression<'s>) {
        let mark = self.mark();
        match expression.without_parentheses() {
            Expression::UpdateExpression(update) => self.update(update, true),
            other => self.value(other),
        };
        self.release(mark);
    }

    pub(super) fn expression(&mut self, expression: &'s Expression<'s>, hint: Option<Operand>) -> Operand {
        stacker::maybe_grow(128 << 10, 1 << 20, || self.expression_of_kind(expression.without_parentheses(), hint))
    }

    fn expression_of_kind(&mut self, expression: &'s Expression<'s>, hint: Option<Operand>) -> Operand {
        match expression {
            Expression::NullLiteral(_) => Operand::Constant(Val::NULL),
            Expression::BooleanLiteral(literal) => Operand::Constant(literal.value.into()),
            Expression::NumericLiteral(literal) => Operand::Constant(literal.value.into()),
            Expression::StringLiteral(literal) if literal.lone_surrogates => {
                self.refuse("half a surrogate pair", expression)
            }
            Expression::StringLiteral(literal) => self.literal(&literal.value),
            Expression::TemplateLiteral(template) => self.template(template),
            Expression::RegExpLiteral(literal) => self.pattern(literal, hint),
            Expression::ArrayExpression(array) => self.array(array, hint),
            Expression::ObjectExpression(object) => self.object(object, hint),
            Expression::Identifier(identifier) => self.variable(identifier, hint),
            Expression::ThisExpression(_) => self.this(expression),
            Expression::FunctionExpression(_)
            | Expression::ArrowFunctionExpression(_)
            | Expression::ClassExpression(_) => self.named(expression, "", hint),
            Expression::CallExpression(call) => self.call(call, hint),
            Expression::NewExpression(new) => self.construct(new, hint),
            Expression::ChainExpression(chain) => self.chain(chain),
            Expression::AssignmentExpression(assignment) => self.assign(assignment),
            Expression::UpdateExpression(update) => self.update(update, update.prefix),
            Expression::UnaryExpression(unary) if unary.operator != UnaryOperator::LogicalNot => {
                self.unary(unary, hint)
            }
            Expression::BinaryExpression(binary) if !super::conditions::is_comparison(binary.operator) => {
                let mark = self.mark();
                let (left, right) = (self.value_before(&binary.left, &binary.right), self.value(&binary.right));
                self.binary(binary.operator, left, right, mark, hint)
            }
            Expression::UnaryExpression(_) | Expression::BinaryExpression(_) => {
                let store = |this: &mut Self, truth: bool, to| this.copy(to, Operand::Constant(truth.into()));
                self.choose(expression, hint, store)
            }
            Expression::ConditionalExpression(choice) => self.choose(&choice.test, hint, |this, truth, to| {
                this.value_into(if truth { &choice.consequent } else { &choice.alternate }, to);
            }),
            Expression::LogicalExpression(logical) => {
                let (result, done) = (self.push(&logical.left), self.label());
                self.short_circuit(logical.operator, result, done);
                self.value_into(&logical.right, result);
                self.place(done);
                result
            }
            Expression::SequenceExpression(sequence) => self.sequence(sequence, hint),
            Expression::BigIntLiteral(_) => self.refuse("a BigInt", expression),
            Expression::TaggedTemplateExpression(_) => self.refuse("a tagged template", expression),
            Expression::NewTarget(_) => self.refuse("`new.target`", expression),
            other if let Some(member) = other.as_member_expression() => self.member(member, hint),
            _ => self.refuse("this kind of expression", expression),
        }
    }

    /// The value that `store` puts in place for each answer to a condition.
    fn choose(
        &mut self,
        condition: &'s Expression<'s>,
        hint: Option<Operand>,
        store: impl Fn(&mut Self, bool, Operand),
    ) -> Operand {
        let (to, otherwise, done) = (self.result(self.mark(), hint), self.label(), self.label());
        self.jump_if(condition, false, otherwise);
        store(self, true, to);
        self.jump(done);
        self.place(otherwise);
        store(self, false, to);
        self.place(done);
        to
    }

    /// Jumps if the left operand of `&&`, `||` or `??` is the result.
    pub(super) fn short_circuit(&mut self, operator: LogicalOperator, left: Operand, done: Label) {
        match operator {
            LogicalOperator::And => self.jump_on(Test::Truthy, left, false, done),
            LogicalOperator::Or => self.jump_on(Test::Truthy, left, true, done),
            LogicalOperator::Coalesce => self.jump_on(Test::Nullish, left, false, done),
        }
    }

    fn sequence(&mut self, sequence: &'s ast::SequenceExpression<'s>, hint: Option<Operand>) -> Operand {
        let Some((last, others)) = sequence.expressions.split_last() else { return Operand::UNDEFINED };
        if others.first().is_some_and(|first| first.is_specific_string_literal("use quickjs")) {
            return self.refuse(crate::Construct::DIRECTIVE, sequence);
        }
        others.iter().for_each(|other| self.effect(other));
        self.expression(last, hint)
    }

    pub(super) fn operate(&mut self, operator: Unary, from: Operand, mark: Mark, hint: Option<Operand>) -> Operand {
        if let Operand::Constant(constant) = from
            && let Some(number) = constant.as_number()
        {
            return Operand::Constant(operator.apply(number).into());
        }
        let to = self.result(mark, hint);
        self.emit(Op::Unary { operator, to, from });
        to
    }

    fn unary(&mut self, unary: &'s ast::UnaryExpression<'s>, hint: Option<Operand>) -> Operand {
        let (mark, operand) = (self.mark(), unary.argument.without_parentheses());
        let value = match (unary.operator, operand.get_identifier_reference().map(|it| self.meaning(&it.name))) {
            (UnaryOperator::Delete, _) => return self.delete(operand, hint),
            (UnaryOperator::Typeof, Some(Meaning::Unknown)) => Operand::UNDEFINED,
            // To `typeof`, a slot that is unset is `undefined`.
            (UnaryOperator::Typeof, Some(Meaning::Slot(slot))) => Operand::Slot(slot),
            _ => self.value(operand),
        };
        match unary.operator {
            UnaryOperator::UnaryPlus => self.operate(Unary::ToNumber, value, mark, hint),
            UnaryOperator::UnaryNegation => self.operate(Unary::Negate, value, mark, hint),
            UnaryOperator::BitwiseNot => {
                self.binary(BinaryOperator::BitwiseXOR, value, Operand::Constant((-1.0).into()), mark, hint)
            }
            UnaryOperator::Typeof => self.compute(&TYPE_OF, &[value], mark, hint),
            _ => Operand::UNDEFINED,
        }
    }

    pub(super) fn binary(
        &mut self,
        operator: BinaryOperator,
        left: Operand,
        right: Operand,
        mark: Mark,
        hint: Option<Operand>,
    ) -> Operand {
        let to = self.result(mark, hint);
        let arithmetic = |operator| Op::Binary { operator, to, left, right };
        let primitive = |primitive| Op::primitive(primitive, Some(to), &[left, right]);
        let bitwise = |sign: u8| Op::primitive(&BITWISE, Some(to), &[left, right, Operand::immediate(sign.into())]);
        self.emit(match operator {
            BinaryOperator::Addition => arithmetic(Binary::Add),
            BinaryOperator::Subtraction => arithmetic(Binary::Subtract),
            BinaryOperator::Multiplication => arithmetic(Binary::Multiply),
            BinaryOperator::Division => arithmetic(Binary::Divide),
            BinaryOperator::Remainder => primitive(&REMAINDER),
            BinaryOperator::Exponential => primitive(&POWER),
            BinaryOperator::In => primitive(&HAS),
            BinaryOperator::Instanceof => primitive(&INSTANCE_OF),
            BinaryOperator::ShiftRightZeroFill => bitwise(b'u'),
            other => bitwise(other.as_str().as_bytes()[0]),
        });
        to
    }

    fn assign(&mut self, assignment: &'s ast::AssignmentExpression<'s>) -> Operand {
        let (right, operator) = (&assignment.right, assignment.operator);
        let Some(left) = assignment.left.as_simple_assignment_target() else {
            let value = self.push(right);
            self.destructure(&(&assignment.left).into(), value);
            return value;
        };
        let target = self.target(left, !self.is_simple(right));
        let (hint, mark) = (self.destination_of(target), self.mark());
        let value = if let Some(operator) = operator.to_logical_operator() {
            let (old, done) = (self.load(target, None), self.label());
            let result = self.kept(old, mark, true);
            let result = if let Operand::Register(_) = result { result } else { self.saved(result) };
            self.short_circuit(operator, result, done);
            self.value_into(right, result);
            self.store(target, result);
            self.place(done);
            return result;
        } else if let Some(operator) = operator.to_binary_operator() {
            let old = self.load(target, None);
            let (old, right) = (self.kept(old, mark, !self.is_simple(right)), self.value(right));
            self.binary(operator, old, right, mark, hint)
        } else {
            self.named(right, target.name(), hint)
        };
        self.store(target, value);
        value
    }

    /// `++` or `--`, whose result is the new value if it `is_prefix`.
    fn update(&mut self, update: &'s ast::UpdateExpression<'s>, is_prefix: bool) -> Operand {
        let target = self.target(&update.argument, false);
        let (hint, mark, mut old) = (self.destination_of(target), self.mark(), self.load(target, None));
        if !is_prefix {
            old = self.operate(Unary::ToNumber, old, mark, None);
        }
        // Unlike `+`, a subtraction converts a string.
        let change = Operand::Constant(if update.operator == UpdateOperator::Increment { -1.0 } else { 1.0 }.into());
        let new = self.binary(BinaryOperator::Subtraction, old, change, self.mark(), hint);
        self.store(target, new);
        if is_prefix { new } else { old }
    }
}
