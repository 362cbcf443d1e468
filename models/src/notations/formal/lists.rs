//! What can be known of a `<next>`, so that a long queue costs no more than a short one.

use evtick_runtime::{TypeKind, Value, ValueType};
use evtick_script::{ProgramBuilder, Tree};

use super::definition::Definition;
use super::{Formula, Next};

pub(super) fn is_name(tree: &Tree, name: &str) -> bool {
    matches!(tree, Tree::Name(written) if written == name)
}

/// How many items `value` adds at the end, if its others are all items of `list`.
fn added(list: &str, value: &Tree) -> Option<usize> {
    let count = |items: &[Tree]| (!items.iter().any(|item| matches!(item, Tree::Spread(_)))).then_some(items.len());
    match value {
        Tree::List(items) => match &items[..] {
            [Tree::Spread(spread), others @ ..] if is_name(spread, list) => count(others),
            items => count(items),
        },
        Tree::Call(callee, arguments)
            if let Tree::Member(object, method) = &**callee
                && is_name(object, list) =>
        {
            match (method.as_str(), &arguments[..]) {
                ("slice" | "filter", _) => Some(0),
                ("concat", [Tree::List(items)]) => count(items),
                _ => None,
            }
        }
        Tree::Conditional(_, then, otherwise) => Some(added(list, then)?.max(added(list, otherwise)?)),
        other => is_name(other, list).then_some(0),
    }
}

/// Whether a `variable` that is in `set` is in it still when it has been given `value`, if the last item of that is.
pub(super) fn appends_to(set: &ValueType, variable: &str, value: &Tree) -> bool {
    matches!(set.kind(), TypeKind::List(_)) && added(variable, value) == Some(1)
}

/// Whether a `variable` that is in `set` is sure to be in it still when it has been given `value`.
pub(super) fn stays_in(set: &ValueType, variable: &str, value: &Tree) -> bool {
    match (set.kind(), value) {
        (_, Tree::Literal(literal)) => set.contains(literal),
        (_, Tree::Conditional(_, then, otherwise)) => [then, otherwise].iter().all(|it| stays_in(set, variable, it)),
        (TypeKind::List(item), _) => {
            added(variable, value).is_some_and(|count| count == 0 || *item.kind() == TypeKind::Any)
        }
        (TypeKind::Range { max: f64::INFINITY, .. }, Tree::Binary("+", counter, step)) => {
            is_name(counter, variable) && **step == Tree::Literal(Value::from(1))
        }
        _ => false,
    }
}

/// How often `tree` spreads the list, or is it if its value `is_safe` to be.
fn harmless_uses(list: &str, tree: &Tree, is_safe: bool) -> usize {
    match tree {
        Tree::Conditional(_, then, otherwise) => {
            [then, otherwise].iter().map(|it| harmless_uses(list, it, is_safe)).sum()
        }
        Tree::List(items) | Tree::Call(_, items) => {
            items.iter().filter(|item| matches!(item, Tree::Spread(spread) if is_name(spread, list))).count()
        }
        other => usize::from(is_safe && is_name(other, list)),
    }
}

/// Lets each `<next>` reuse the old list of its variable, where nothing else can hold that or still needs it.
pub(super) fn update_in_place(definition: &Definition, builder: &mut ProgramBuilder) {
    let cases = || definition.functions().flat_map(|function| &function.cases);
    let is_alone = |list: &str| {
        // What is sent is copied, and what a variable is given is its own.
        let sent = cases().flat_map(|case| &case.emit).flat_map(|emit| &emit.value);
        let own = cases().filter_map(|case| case.next_of(list));
        let safe: Vec<*const Formula> = sent.chain(own).map(std::ptr::from_ref).collect();
        let initial = definition.declarations().flat_map(|declaration| &declaration.value);
        definition.functions().flat_map(|function| function.formulas()).chain(initial).all(|formula| {
            let whole = formula
                .references
                .iter()
                .filter(|it| it.name == list && it.members.is_empty() && !it.has_computed_member);
            let whole = whole.count();
            whole == 0 || whole == harmless_uses(list, &formula.tree, safe.contains(&std::ptr::from_ref(formula)))
        })
    };
    let prompt =
        cases().flat_map(|case| case.order.iter().filter(|turn| !turn.waits).map(|turn| &case.next[turn.next]));
    let mut verdicts = rustc_hash::FxHashMap::default();
    for Next { variable, value, slot, .. } in prompt.filter(|next| added(&next.variable, &next.value.tree).is_some()) {
        if *verdicts.entry(*variable).or_insert_with(|| is_alone(variable)) {
            builder.take_as_update(value.code, *slot);
        }
    }
}
