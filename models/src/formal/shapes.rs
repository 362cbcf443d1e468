//! The ways in which a `<next>` usually changes a queue or a counter.

use evtick_runtime::{TypeKind, Value, ValueType};
use evtick_script::Tree;

/// A new value for a list.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum ListChange<'a> {
    /// `list.slice(1)`.
    Rest,
    /// `[]`.
    Empty,
    /// `[item]`.
    Only(&'a Tree),
    /// `list.concat([item])` or `[...list, item]`.
    Append(&'a Tree),
}

impl<'a> ListChange<'a> {
    pub(super) fn of(list: &str, value: &'a Tree) -> Option<ListChange<'a>> {
        let change = match value {
            Tree::List(items) => match &items[..] {
                [] => ListChange::Empty,
                [item] => ListChange::Only(item),
                [Tree::Spread(spread), item] if is_name(spread, list) => ListChange::Append(item),
                _ => return None,
            },
            Tree::Call(callee, arguments) => match (member_of(list, callee)?, &arguments[..]) {
                ("slice", [Tree::Literal(Value::Number(1.0))]) => ListChange::Rest,
                ("concat", [Tree::List(items)]) if let [item] = &items[..] => ListChange::Append(item),
                _ => return None,
            },
            _ => return None,
        };
        (!matches!(change, ListChange::Only(Tree::Spread(_)) | ListChange::Append(Tree::Spread(_)))).then_some(change)
    }
}

pub(super) fn is_name(tree: &Tree, name: &str) -> bool {
    matches!(tree, Tree::Name(written) if written == name)
}

fn member_of<'a>(owner: &str, tree: &'a Tree) -> Option<&'a str> {
    let Tree::Member(object, member) = tree else { return None };
    is_name(object, owner).then_some(member)
}

/// The name of the list, in `list[0]`.
pub(super) fn first_of(tree: &Tree) -> Option<&str> {
    let Tree::Index(list, index) = tree else { return None };
    let (Tree::Name(name), Tree::Literal(Value::Number(0.0))) = (&**list, &**index) else { return None };
    Some(name)
}

/// Whether a `variable` that is in `set` is sure to be in it still when it has been given `value`.
pub(super) fn stays_in(set: &ValueType, variable: &str, value: &Tree) -> bool {
    match (set.kind(), value) {
        (_, Tree::Literal(literal)) => set.contains(literal),
        (_, Tree::Conditional(_, then, otherwise)) => [then, otherwise].iter().all(|it| stays_in(set, variable, it)),
        (TypeKind::List(item), _) => match ListChange::of(variable, value) {
            Some(ListChange::Rest | ListChange::Empty) => true,
            change => change.is_some() && *item.kind() == TypeKind::Any,
        },
        (TypeKind::Range { max: f64::INFINITY, .. }, Tree::Binary("+", counter, step)) => {
            is_name(counter, variable) && **step == Tree::Literal(1.into())
        }
        _ => false,
    }
}
