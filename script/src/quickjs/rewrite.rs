//! The changes that code gets before QuickJS sees it: `**` and spreading become calls, and shared `let`s become `var`s.

use oxc_ast::ast::{self, AssignmentTarget, Statement};
use oxc_ast_visit::{Visit, walk};
use oxc_span::GetSpan;

use crate::syntax::Facts;

/// Replacements of stretches of the code, each from a start to an end.
#[derive(Default)]
struct Edits(Vec<(u32, u32, String)>);

pub(super) fn expression(expression: &ast::Expression, text: &str) -> String {
    let mut edits = Edits::default();
    edits.visit_expression(expression);
    edits.apply(text)
}

pub(super) fn script(program: &ast::Program, facts: &Facts, text: &str) -> String {
    let mut edits = Edits::default();
    if let Some(hashbang) = &program.hashbang {
        edits.replace(hashbang.span.start, hashbang.span.end, "");
    }
    for statement in &program.body {
        edits.visit_statement(statement);
        if facts.shares_lexical {
            edits.share(statement);
        }
    }
    edits.apply(text)
}

impl Edits {
    fn replace(&mut self, start: u32, end: u32, text: impl Into<String>) {
        self.0.push((start, end, text.into()));
    }

    fn insert(&mut self, at: u32, text: impl Into<String>) {
        self.replace(at, at, text);
    }

    fn share(&mut self, statement: &Statement) {
        let span = statement.span();
        match statement {
            Statement::VariableDeclaration(declaration) if !declaration.kind.is_var() => {
                self.replace(span.start, span.start + declaration.kind.as_str().len() as u32, "var");
                for declarator in declaration.declarations.iter().filter(|declarator| declarator.init.is_none()) {
                    self.insert(declarator.span.end, " = void 0");
                }
            }
            Statement::ClassDeclaration(class) => {
                self.insert(span.start, format!("var {} = ", class.id.as_ref().map_or("", |id| &id.name)));
                self.insert(span.end, ";");
            }
            _ => {}
        }
    }

    fn apply(mut self, text: &str) -> String {
        self.0.sort_by_key(|edit| edit.0);
        let (mut result, mut done) = (String::new(), 0);
        for (start, end, replacement) in self.0 {
            result.push_str(&text[done..done.max(start as usize)]);
            result.push_str(&replacement);
            done = done.max(end as usize);
        }
        result + &text[done..]
    }
}

impl<'a> Visit<'a> for Edits {
    /// QuickJS takes no properties from a string.
    fn visit_object_property_kind(&mut self, property: &ast::ObjectPropertyKind<'a>) {
        let ast::ObjectPropertyKind::SpreadProperty(spread) = property else {
            return walk::walk_object_property_kind(self, property);
        };
        self.insert(spread.argument.span().start, "__object(");
        self.visit_expression(&spread.argument);
        self.insert(spread.argument.span().end, ")");
    }

    fn visit_binary_expression(&mut self, binary: &ast::BinaryExpression<'a>) {
        if binary.operator != ast::BinaryOperator::Exponential {
            return walk::walk_binary_expression(self, binary);
        }
        self.insert(binary.span.start, " __power(");
        self.visit_expression(&binary.left);
        self.replace(binary.left.span().end, binary.right.span().start, ", ");
        self.visit_expression(&binary.right);
        self.insert(binary.span.end, ")");
    }

    fn visit_assignment_expression(&mut self, assignment: &ast::AssignmentExpression<'a>) {
        let (start, value_start) = (assignment.span.start, assignment.right.span().start);
        let is_plain =
            assignment.operator == ast::AssignmentOperator::Exponential && assignment.left.span().start == start;
        match &assignment.left {
            AssignmentTarget::AssignmentTargetIdentifier(target) if is_plain => {
                self.replace(target.span.end, value_start, format!(" = __power({}, ", target.name));
            }
            AssignmentTarget::StaticMemberExpression(target) if is_plain && !target.object.is_super() => {
                self.insert(start, " __raise(");
                self.visit_expression(&target.object);
                self.replace(target.object.span().end, value_start, format!(", '{}')(", target.property.name));
            }
            AssignmentTarget::ComputedMemberExpression(target) if is_plain && !target.object.is_super() => {
                self.insert(start, " __raise(");
                self.visit_expression(&target.object);
                self.replace(target.object.span().end, target.expression.span().start, ", (");
                self.visit_expression(&target.expression);
                self.replace(target.expression.span().end, value_start, "))(");
            }
            _ => return walk::walk_assignment_expression(self, assignment),
        }
        self.visit_expression(&assignment.right);
        self.insert(assignment.span.end, ")");
    }
}
