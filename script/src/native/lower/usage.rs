//! Which of a function's variables its closures share, judged by their names.

use oxc_ast::ast::{self, Expression, Statement};
use oxc_ast_visit::{Visit, walk};
use oxc_syntax::scope::ScopeFlags;
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Default)]
pub(super) struct Usage<'s> {
    /// The names that inner functions use, each with the first byte of the code from which that may happen.
    captured: FxHashMap<&'s str, u32>,
    assigned: FxHashSet<&'s str>,
    /// The names of its `var`s and of the functions that it declares.
    pub(super) hoisted: Vec<&'s str>,
    pub(super) uses_this: bool,
    pub(super) uses_arguments: bool,
    /// How many functions the visit is inside, and how many of them are no arrow functions or are declarations.
    depth: u32,
    own_this: u32,
    declarations: u32,
}

impl<'s> Usage<'s> {
    pub(super) fn of(visit: impl FnOnce(&mut Usage<'s>)) -> Usage<'s> {
        let mut usage = Usage::default();
        visit(&mut usage);
        usage
    }

    pub(super) fn of_expression(expression: &Expression<'s>) -> Usage<'s> {
        Usage::of(|usage| usage.visit_expression(expression))
    }

    pub(super) fn of_statements(statements: &[Statement<'s>]) -> Usage<'s> {
        Usage::of(|usage| statements.iter().for_each(|statement| usage.visit_statement(statement)))
    }

    /// Whether a variable that has its value from the byte `ready_at` on needs a box. If not, closures copy it.
    pub(super) fn needs_box(&self, name: &str, ready_at: u32) -> bool {
        self.captured.get(name).is_some_and(|&first| first < ready_at || self.assigned.contains(name))
    }

    fn hoist(&mut self, name: &ast::BindingIdentifier<'s>) {
        self.assigned.insert(name.name.as_str());
        self.hoisted.extend((self.depth == 0).then_some(name.name.as_str()));
    }

    fn inside(&mut self, has_this: bool, is_declaration: bool, visit: impl FnOnce(&mut Self)) {
        let before = (self.depth, self.own_this, self.declarations);
        (self.depth, self.own_this) = (self.depth + 1, self.own_this + u32::from(has_this));
        self.declarations += u32::from(is_declaration);
        visit(self);
        (self.depth, self.own_this, self.declarations) = before;
    }
}

impl<'s> Visit<'s> for Usage<'s> {
    fn visit_identifier_reference(&mut self, identifier: &ast::IdentifierReference<'s>) {
        let name = identifier.name.as_str();
        self.uses_arguments |= name == "arguments" && self.own_this == 0;
        if self.depth > 0 {
            // A declared function exists from the start of its block.
            let from = if self.declarations > 0 { 0 } else { identifier.span.start };
            self.captured.entry(name).and_modify(|first| *first = from.min(*first)).or_insert(from);
        }
    }

    fn visit_this_expression(&mut self, _: &ast::ThisExpression) {
        self.uses_this |= self.own_this == 0;
    }

    fn visit_simple_assignment_target(&mut self, target: &ast::SimpleAssignmentTarget<'s>) {
        if let ast::SimpleAssignmentTarget::AssignmentTargetIdentifier(identifier) = target {
            self.assigned.insert(identifier.name.as_str());
        }
        walk::walk_simple_assignment_target(self, target);
    }

    fn visit_assignment_target_property_identifier(&mut self, target: &ast::AssignmentTargetPropertyIdentifier<'s>) {
        self.assigned.insert(target.binding.name.as_str());
        walk::walk_assignment_target_property_identifier(self, target);
    }

    fn visit_variable_declaration(&mut self, declaration: &ast::VariableDeclaration<'s>) {
        for declarator in declaration.declarations.iter().filter(|_| declaration.kind.is_var()) {
            declarator.id.get_binding_identifiers().into_iter().for_each(|name| self.hoist(name));
        }
        walk::walk_variable_declaration(self, declaration);
    }

    fn visit_function(&mut self, function: &ast::Function<'s>, flags: ScopeFlags) {
        function.id.iter().filter(|_| function.is_declaration()).for_each(|name| self.hoist(name));
        self.inside(true, function.is_declaration(), |usage| walk::walk_function(usage, function, flags));
    }

    fn visit_arrow_function_expression(&mut self, arrow: &ast::ArrowFunctionExpression<'s>) {
        self.inside(false, false, |usage| walk::walk_arrow_function_expression(usage, arrow));
    }

    fn visit_property_definition(&mut self, field: &ast::PropertyDefinition<'s>) {
        self.inside(true, false, |usage| walk::walk_property_definition(usage, field));
    }

    fn visit_static_block(&mut self, block: &ast::StaticBlock<'s>) {
        self.inside(true, false, |usage| walk::walk_static_block(usage, block));
    }
}
