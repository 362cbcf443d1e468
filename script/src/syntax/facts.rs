//! The names that code declares and uses, found by following its scopes.

use std::cell::Cell;

use oxc_ast::ast::{self, Expression, Statement};
use oxc_ast_visit::{Visit, walk};
use oxc_span::{GetSpan, Span};
use oxc_syntax::scope::{ScopeFlags, ScopeId};
use rustc_hash::FxHashSet;

use super::effects::{CHANGING_METHODS, is_harmless};
use super::{Syntax, literal, place_of};
use crate::Reference;
use crate::code::{Code, Role};
use crate::library::is_among;

#[derive(Debug, Default)]
pub(crate) struct Facts {
    pub(crate) references: Vec<Reference>,
    /// The variables of the model that it declares.
    pub(crate) declared: Vec<String>,
    /// The names of its top-level `let`, `const` and `class` declarations.
    pub(crate) lexical: Vec<String>,
    /// Whether those declare variables of the model, as `var` does.
    pub(crate) shares_lexical: bool,
    pub(crate) has_side_effects: bool,
    pub(crate) uses_this: bool,
    /// Whether its top-level names have to outlive it: it declares functions, or it is strict.
    is_library: bool,
}

impl Facts {
    pub(crate) fn of(syntax: &Syntax, code: &Code) -> Facts {
        let scopes = vec![Scope { holds_vars: true, ..Scope::default() }];
        let mut finder = Finder { code, scopes, facts: Facts::default(), is_var: false, chain_end: 0 };
        match syntax {
            Syntax::Nothing => {}
            Syntax::Expression(expression) if matches!(code.role, Role::Location) => finder.change(expression),
            Syntax::Expression(expression) => finder.visit_expression(expression),
            Syntax::Script(program) => {
                program.body.iter().for_each(|statement| finder.top_level(statement));
                finder.facts.is_library |= program.has_use_strict_directive();
            }
        }
        let Finder { mut scopes, mut facts, .. } = finder;
        facts.references = scopes.pop().map(Scope::unresolved).unwrap_or_default();
        facts
    }

    /// Shares the top-level lexical names if other code wants one of them, or if the script is a library.
    pub(crate) fn share(&mut self, is_wanted: impl Fn(&str) -> bool) {
        self.shares_lexical = self.is_library || self.lexical.iter().any(|name| is_wanted(name));
        if self.shares_lexical {
            self.declared.append(&mut self.lexical);
        }
    }
}

#[derive(Default)]
struct Scope {
    holds_vars: bool,
    names: FxHashSet<String>,
    references: Vec<Reference>,
}

impl Scope {
    fn unresolved(mut self) -> Vec<Reference> {
        self.references.retain(|used| !self.names.contains(&used.name));
        self.references
    }
}

struct Finder<'c> {
    code: &'c Code,
    /// The first is the top level, whose `names` are only the lexical ones.
    scopes: Vec<Scope>,
    facts: Facts,
    is_var: bool,
    /// Where the outermost chain of members and calls ends that starts with the next name.
    chain_end: u32,
}

impl Finder<'_> {
    fn top_level(&mut self, statement: &Statement) {
        let identifiers = match statement {
            Statement::VariableDeclaration(declaration) if !declaration.kind.is_var() => {
                declaration.declarations.iter().flat_map(|declarator| declarator.id.get_binding_identifiers()).collect()
            }
            Statement::ClassDeclaration(class) => class.id.iter().collect(),
            _ => Vec::new(),
        };
        self.facts.lexical.extend(identifiers.iter().map(|identifier| identifier.name.to_string()));
        self.facts.is_library |= match statement {
            Statement::VariableDeclaration(declaration) => {
                declaration.declarations.iter().flat_map(|declarator| &declarator.init).any(Expression::is_function)
            }
            other => matches!(other, Statement::FunctionDeclaration(_)),
        };
        self.visit_statement(statement);
    }

    fn declare(&mut self, name: &str, is_var: bool) {
        match self.scopes.iter().rposition(|scope| scope.holds_vars || !is_var) {
            Some(0) | None if is_var => {
                self.facts.declared.push(name.to_owned());
                self.facts.has_side_effects = true;
            }
            level => drop(self.scopes[level.unwrap_or(0)].names.insert(name.to_owned())),
        }
    }

    fn refer(&mut self, identifier: &ast::IdentifierReference) -> &mut Reference {
        let end = std::mem::take(&mut self.chain_end).max(identifier.span.end);
        let reference = Reference {
            name: identifier.name.to_string(),
            place: place_of(identifier.span, &self.code.text, &self.code.place),
            members: Vec::new(),
            has_computed_member: false,
            arguments: None,
            text: Span::new(identifier.span.start, end).source_text(&self.code.text).to_owned(),
            is_written: false,
            is_probe: false,
            creates: false,
        };
        self.scopes.last_mut().expect("the top level is never left").references.push_mut(reference)
    }

    /// Visits an expression, and gives the position in this scope of the reference that it is, if it is one.
    fn chain(&mut self, expression: &Expression) -> Option<usize> {
        let expression = match expression {
            Expression::ParenthesizedExpression(inner) => {
                self.chain_end = 0;
                inner.expression.without_parentheses()
            }
            other => other,
        };
        if let Expression::Identifier(identifier) = expression {
            self.refer(identifier);
            return Some(self.scopes.last()?.references.len() - 1);
        }
        match expression.as_member_expression() {
            Some(member) => self.member(member),
            None => {
                if !matches!(expression, Expression::CallExpression(_)) {
                    self.chain_end = 0;
                }
                walk::walk_expression(self, expression);
                None
            }
        }
    }

    fn reference(&mut self, position: Option<usize>) -> Option<&mut Reference> {
        self.scopes.last_mut()?.references.get_mut(position?)
    }

    fn member(&mut self, member: &ast::MemberExpression) -> Option<usize> {
        self.chain_end = self.chain_end.max(member.span().end);
        let position = self.chain(member.object());
        let key = match member {
            ast::MemberExpression::StaticMemberExpression(member) => Some(member.property.name.as_str().into()),
            ast::MemberExpression::ComputedMemberExpression(member) => {
                self.visit_expression(&member.expression);
                literal(&member.expression)
            }
            ast::MemberExpression::PrivateFieldExpression(_) => None,
        };
        let reference = self.reference(position)?;
        match key.filter(|_| !reference.has_computed_member) {
            Some(key) => reference.members.push(key),
            None => reference.has_computed_member = true,
        }
        position
    }

    fn change(&mut self, expression: &Expression) {
        let position = self.chain(expression);
        self.note_change(position);
    }

    fn write(&mut self, target: &ast::SimpleAssignmentTarget, creates: bool) {
        if let ast::SimpleAssignmentTarget::AssignmentTargetIdentifier(identifier) = target {
            return self.write_variable(identifier, creates);
        }
        let position = target.as_member_expression().and_then(|member| self.member(member));
        self.note_change(position);
    }

    fn write_variable(&mut self, identifier: &ast::IdentifierReference, creates: bool) {
        self.facts.has_side_effects = true;
        let reference = self.refer(identifier);
        (reference.is_written, reference.creates) = (true, creates);
    }

    fn note_change(&mut self, position: Option<usize>) {
        self.facts.has_side_effects = true;
        if let Some(reference) = self.reference(position) {
            reference.is_written = true;
        }
    }
}

impl<'a> Visit<'a> for Finder<'_> {
    fn enter_scope(&mut self, flags: ScopeFlags, _: &Cell<Option<ScopeId>>) {
        let mut scope = Scope { holds_vars: flags.is_var(), ..Scope::default() };
        if flags.is_function() && !flags.is_arrow() {
            scope.names.insert("arguments".into());
        }
        self.scopes.push(scope);
    }

    fn leave_scope(&mut self) {
        if let (Some(left), Some(outer)) = (self.scopes.pop(), self.scopes.last_mut()) {
            outer.references.extend(left.unresolved());
        }
    }

    fn visit_binding_identifier(&mut self, identifier: &ast::BindingIdentifier<'a>) {
        self.declare(&identifier.name, self.is_var);
    }

    fn visit_variable_declaration(&mut self, declaration: &ast::VariableDeclaration<'a>) {
        for declarator in &declaration.declarations {
            self.is_var = declaration.kind.is_var();
            self.visit_binding_pattern(&declarator.id);
            self.is_var = false;
            declarator.init.iter().for_each(|value| self.visit_expression(value));
        }
    }

    fn visit_function(&mut self, function: &ast::Function<'a>, flags: ScopeFlags) {
        if let Some(identifier) = function.id.as_ref().filter(|_| function.is_declaration()) {
            self.declare(&identifier.name, true);
        }
        walk::walk_function(self, function, flags);
    }

    fn visit_identifier_reference(&mut self, identifier: &ast::IdentifierReference<'a>) {
        self.refer(identifier);
    }

    /// Outside a function, `this` is the object that holds the variables.
    fn visit_this_expression(&mut self, _: &ast::ThisExpression) {
        self.facts.uses_this = true;
    }

    fn visit_member_expression(&mut self, member: &ast::MemberExpression<'a>) {
        self.member(member);
    }

    fn visit_simple_assignment_target(&mut self, target: &ast::SimpleAssignmentTarget<'a>) {
        self.write(target, true);
    }

    fn visit_update_expression(&mut self, update: &ast::UpdateExpression<'a>) {
        self.write(&update.argument, false);
    }

    fn visit_assignment_expression(&mut self, assignment: &ast::AssignmentExpression<'a>) {
        match assignment.left.as_simple_assignment_target() {
            Some(target) => self.write(target, assignment.operator.is_assign()),
            None => self.visit_assignment_target(&assignment.left),
        }
        self.visit_expression(&assignment.right);
    }

    fn visit_assignment_target_property_identifier(&mut self, target: &ast::AssignmentTargetPropertyIdentifier<'a>) {
        self.write_variable(&target.binding, true);
        target.init.iter().for_each(|value| self.visit_expression(value));
    }

    fn visit_unary_expression(&mut self, unary: &ast::UnaryExpression<'a>) {
        match (unary.operator, unary.argument.without_parentheses()) {
            (ast::UnaryOperator::Typeof, Expression::Identifier(identifier)) => self.refer(identifier).is_probe = true,
            (ast::UnaryOperator::Delete, operand) => self.change(operand),
            (_, operand) => self.visit_expression(operand),
        }
    }

    fn visit_call_expression(&mut self, call: &ast::CallExpression<'a>) {
        self.facts.has_side_effects |= !is_harmless(&call.callee, &call.arguments);
        self.chain_end = self.chain_end.max(call.span.end);
        let position = self.chain(&call.callee);
        if let Some(reference) = self.reference(position) {
            let method = call.callee.as_member_expression().and_then(ast::MemberExpression::static_property_name);
            reference.is_written = method.is_some_and(|method| is_among(method, CHANGING_METHODS));
            let arguments = call.arguments.iter().map(|argument| argument.as_expression().and_then(literal));
            reference.arguments = (!reference.has_computed_member).then(|| arguments.collect());
        }
        self.visit_arguments(&call.arguments);
    }

    fn visit_new_expression(&mut self, new: &ast::NewExpression<'a>) {
        self.facts.has_side_effects |= !is_harmless(&new.callee, &new.arguments);
        walk::walk_new_expression(self, new);
    }
}
