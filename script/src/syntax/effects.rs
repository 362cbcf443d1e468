//! Which calls are known to change nothing.

use oxc_ast::ast::{self, Expression};

use crate::library::is_among;

pub(super) const CHANGING_METHODS: &str =
    "push pop shift unshift splice sort reverse fill copyWithin set add delete clear";
const HARMLESS_METHODS: &str = "at charAt charCodeAt concat endsWith entries every filter find findIndex findLast \
    findLastIndex flat flatMap forEach get has hasOwnProperty includes indexOf join keys lastIndexOf map match padEnd \
    padStart reduce reduceRight repeat replace replaceAll search slice some split startsWith substr substring test \
    toFixed toLowerCase toPrecision toReversed toSorted toString toUpperCase trim trimEnd trimStart values \
    fromEntries hasOwn is localeCompare toSpliced with";
const COPYING_METHODS: &str = "concat entries filter flat flatMap from keys map slice split toReversed toSorted values";
const HARMLESS_FUNCTIONS: &str = "Array Boolean Date Error In Map Number Set String isFinite isNaN parseFloat parseInt";
const HARMLESS_OBJECTS: &str = "Array Date JSON Math Number String rand";

fn is_named(expression: &Expression, names: &str) -> bool {
    expression.get_identifier_reference().is_some_and(|identifier| is_among(&identifier.name, names))
}

/// Whether an expression makes a new array or object, which can be changed without anyone noticing.
fn is_fresh(expression: &Expression) -> bool {
    match expression.without_parentheses() {
        Expression::ArrayExpression(_) | Expression::ObjectExpression(_) => true,
        Expression::NewExpression(new) => is_named(&new.callee, "Array Map Set"),
        Expression::CallExpression(call) => {
            let method = call.callee.as_member_expression().and_then(ast::MemberExpression::static_property_name);
            is_named(&call.callee, "Array") || method.is_some_and(|method| is_among(method, COPYING_METHODS))
        }
        _ => false,
    }
}

pub(super) fn is_harmless(callee: &Expression, arguments: &[ast::Argument]) -> bool {
    let Some(member) = callee.without_parentheses().as_member_expression() else {
        return is_named(callee, HARMLESS_FUNCTIONS) || callee.without_parentheses().is_function();
    };
    let (object, method) = (member.object(), member.static_property_name().unwrap_or_default());
    let first = arguments.first().and_then(ast::Argument::as_expression);
    is_named(object, HARMLESS_OBJECTS)
        || is_among(method, HARMLESS_METHODS)
        || (is_among(method, CHANGING_METHODS) && is_fresh(object))
        || (is_named(object, "Object") && method == "assign" && first.is_some_and(is_fresh))
}
