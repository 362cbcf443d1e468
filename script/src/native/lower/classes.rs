//! Classes. Their functions reach the parent and the fields' initialiser through variables that code cannot name.

use oxc_ast::ast::{self, ClassElement, Expression, MemberExpression, MethodDefinitionKind, PropertyKind};
use oxc_ast_visit::Visit;

use super::frame::Home;
use super::functions::Heading;
use super::lowering::Lowering;
use super::usage::Usage;
use crate::ScriptError;
use crate::native::ir::{FunctionKind, Operand};
use crate::native::vm::primitives::{GET_FIELD, GET_INHERITED, HIDE_ALL, NEW_CLASS};
use crate::native::{Val, builtins};

const PARENT: &str = "%parent";
const FIELDS: &str = "%fields";

fn is_initialiser(element: &ClassElement, is_static: bool) -> bool {
    match element {
        ClassElement::PropertyDefinition(field) => field.r#static == is_static,
        other => is_static && matches!(other, ClassElement::StaticBlock(_)),
    }
}

impl<'s> Lowering<'s> {
    pub(super) fn class(&mut self, class: &'s ast::Class<'s>, name: &str) -> Operand {
        let (result, elements) = (self.temporary(), &class.body.body[..]);
        let has_fields = elements.iter().any(|element| is_initialiser(element, false));
        let home = Home { has_parent: class.heritage.is_some(), has_fields, is_static: false };
        let name = class.id.as_ref().map_or(name, |id| id.name.as_str());
        self.scoped(|this| {
            class.id.iter().for_each(|id| this.declare(id, true, class.span.end));
            let parent = this.parent(class.heritage.as_ref().map(|heritage| &heritage.expression));
            if has_fields {
                let fields = this.initialiser(elements, home);
                this.bind(FIELDS, fields, 0);
            }
            this.constructor(
                elements,
                Heading { name, kind: FunctionKind::Class, span: class.span, ..method(home) },
                result,
            );
            let prototype = this.compute(&NEW_CLASS, &[result, parent], this.mark(), None);
            elements.iter().for_each(|element| this.method(element, [prototype, result], home));
            [prototype, result].into_iter().for_each(|object| this.perform(&HIDE_ALL, &[object]));
            class.id.iter().for_each(|id| this.initialise(id.name.as_str(), result));
            if elements.iter().any(|element| is_initialiser(element, true)) {
                let base = this.mark();
                this.initialiser(elements, Home { is_static: true, ..home });
                this.saved(result);
                this.call_at(base, None);
            }
        });
        result
    }

    fn parent(&mut self, parent: Option<&'s Expression<'s>>) -> Operand {
        let Some(parent) = parent else { return Operand::Constant(Val::UNSET) };
        if self.standard_value(parent).is_some_and(|class| !builtins::can_be_extended(class)) || parent.is_null() {
            self.refuse(format!("a class that extends `{}`", self.text_of(parent)), parent);
        }
        let register = self.push(parent);
        self.bind(PARENT, register, 0).register
    }

    /// A method that sets the fields of an object, or of the class.
    fn initialiser(&mut self, elements: &'s [ClassElement<'s>], home: Home) -> Operand {
        let elements = elements.iter().filter(|element| is_initialiser(element, home.is_static));
        let usage = Usage::of(|usage| {
            elements.clone().for_each(|element| match element {
                ClassElement::PropertyDefinition(field) => field.value.iter().for_each(|it| usage.visit_expression(it)),
                ClassElement::StaticBlock(block) => usage.visit_statements(&block.body),
                _ => {}
            })
        });
        self.closure(method(home), usage, None, |this| {
            this.function_body(&[], &[]);
            for element in elements {
                match element {
                    ClassElement::PropertyDefinition(field) if field.computed => {
                        this.refuse("a field with a computed name", &field.key);
                    }
                    ClassElement::PropertyDefinition(field) => {
                        this.define(Operand::Register(1), &field.key, PropertyKind::Init, |this, name| {
                            field.value.as_ref().map_or(Operand::UNDEFINED, |value| this.named(value, name, None))
                        });
                    }
                    ClassElement::StaticBlock(block) => this.block(&block.body),
                    _ => {}
                }
            }
        })
    }

    fn constructor(&mut self, elements: &'s [ClassElement<'s>], heading: Heading, to: Operand) {
        let written = elements.iter().find_map(|element| match element {
            ClassElement::MethodDefinition(method) if method.kind.is_constructor() => Some(&*method.value),
            _ => None,
        });
        let has_parent = heading.home.is_some_and(|home| home.has_parent);
        let prologue = |this: &mut Self| {
            let is_new = this.label();
            this.jump_if_same(Operand::Register(1), Val::UNDEFINED, false, is_new);
            this.fail(ScriptError::of_class("TypeError", "class constructors must be invoked with 'new'"));
            this.place(is_new);
            if !has_parent {
                this.set_fields();
            }
        };
        match written {
            Some(function) => self.function(function, heading, Some(to), prologue),
            None => self.closure(heading, Usage::default(), Some(to), |this| {
                let arguments = has_parent.then(|| this.temporary());
                this.frame.function.rest = arguments.map(|_| 0);
                prologue(this);
                if let Some(arguments) = arguments {
                    let base = this.mark();
                    this.with_parent(|this| this.apply(base, arguments, None));
                }
            }),
        };
    }

    /// Gives a method to the first of `owners`, the prototype, or if it is static to the second.
    fn method(&mut self, element: &'s ClassElement<'s>, owners: [Operand; 2], home: Home) {
        let ClassElement::MethodDefinition(definition) = element else {
            if let ClassElement::AccessorProperty(_) = element {
                self.refuse("`accessor`", element);
            }
            return;
        };
        let kind = match definition.kind {
            MethodDefinitionKind::Constructor => return,
            MethodDefinitionKind::Method => PropertyKind::Init,
            MethodDefinitionKind::Get => PropertyKind::Get,
            MethodDefinitionKind::Set => PropertyKind::Set,
        };
        let heading = Heading { span: definition.span, ..method(Home { is_static: definition.r#static, ..home }) };
        self.define(owners[usize::from(definition.r#static)], &definition.key, kind, |this, name| {
            this.function(&definition.value, Heading { name, ..heading }, None, |_| {})
        });
    }

    /// Puts a hidden variable and `this` in two new registers, as for a call.
    fn push_with_this(&mut self, function: &'s str) {
        for name in [function, "this"] {
            let to = self.temporary();
            let from = self.holder(name, Some(to));
            self.copy(to, from);
        }
    }

    fn set_fields(&mut self) {
        if self.frame.home.is_some_and(|home| home.has_fields) {
            let base = self.mark();
            self.push_with_this(FIELDS);
            self.call_at(base, None);
            self.release(base);
        }
    }

    /// `super(…)`. The parent's constructor works on the same object.
    pub(super) fn call_parent(&mut self, call: impl FnOnce(&mut Self) -> Operand, at: &Expression) -> Operand {
        if !self.frame.home.is_some_and(|home| home.has_parent) {
            return self.refuse("`super` here", at);
        }
        self.with_parent(call);
        self.this(at)
    }

    fn with_parent(&mut self, call: impl FnOnce(&mut Self) -> Operand) {
        self.push_with_this(PARENT);
        call(self);
        self.set_fields();
    }

    /// `super.name`.
    pub(super) fn inherited(&mut self, member: &'s MemberExpression<'s>, hint: Option<Operand>) -> Operand {
        let Some((home, name)) = self.frame.home.filter(|home| home.has_parent).zip(member.static_property_name())
        else {
            return self.refuse("`super` here", member);
        };
        let (mark, mut holder) = (self.mark(), self.holder(PARENT, None));
        if !home.is_static {
            let site = self.site("prototype");
            holder = self.compute(&GET_FIELD, &[holder, site], mark, None);
        }
        let operands = [holder, self.literal(name), self.this(member.object())];
        self.compute(&GET_INHERITED, &operands, mark, hint)
    }
}

fn method(home: Home) -> Heading<'static> {
    Heading { home: Some(home), is_strict: true, ..Heading::default() }
}
