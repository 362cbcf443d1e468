//! The methods that look for a regular expression in a text. What has no [`Matcher`] is borrowed.

use std::ops::Range;
use std::rc::Rc;

use evtick_runtime::Text;

use super::matcher::{Groups, Matcher};
use super::{Call, Library, borrowed, found_at};
use crate::native::Val;
use crate::native::heap::Key;
use crate::native::vm::{Flow, Vm};

pub(super) fn add(library: &mut Library) {
    library.function("RegExp.prototype", "exec test", |vm, call| apply(vm, call, call.this, call.get(0)));
    library.function("String.prototype", "match search", on_text);
}

/// A method of strings, whose first argument may be a regular expression.
pub(super) fn on_text(vm: &mut Vm, call: Call) -> Flow<Val> {
    apply(vm, call, call.get(0), call.this)
}

fn apply(vm: &mut Vm, call: Call, pattern: Val, subject: Val) -> Flow<Val> {
    let Some(search) = Search::new(vm, pattern, subject)? else { return borrowed::call(vm, call) };
    let (is_global, replacer) = (search.matcher.is_global, call.get(1));
    let can_replace = replacer.is_text() || vm.is_function(replacer);
    match call.name() {
        "test" if !is_global => {
            search.charge(vm, search.text.len()).map(|()| search.matcher.is_in(&search.text).into())
        }
        "test" => Ok(search.next(vm)?.is_some().into()),
        "match" if is_global => {
            let found: Vec<_> = search.all(vm)?.iter().map(|groups| groups[0].clone()).collect();
            if found.is_empty() { Ok(Val::NULL) } else { search.texts(vm, &found).and_then(|it| vm.new_array(it)) }
        }
        "exec" | "match" => search.next(vm)?.map_or(Ok(Val::NULL), |groups| search.describe(vm, &groups)),
        "search" => Ok(found_at(search.find(vm, 0)?.map(|groups| whole(&groups).start))),
        "replace" if can_replace => search.replace(vm, replacer),
        "replaceAll" if can_replace && is_global => search.replace(vm, replacer),
        "split" if call.given(1).is_none() && !search.text.is_empty() => search.split(vm),
        _ => borrowed::call(vm, call),
    }
}

fn whole(groups: &[Option<Range<usize>>]) -> Range<usize> {
    groups[0].clone().unwrap_or_default()
}

struct Search {
    matcher: Rc<Matcher>,
    pattern: Val,
    subject: Val,
    text: Text,
}

impl Search {
    fn new(vm: &mut Vm, pattern: Val, subject: Val) -> Flow<Option<Search>> {
        if !vm.view().text(subject).is_some_and(str::is_ascii) {
            return Ok(None);
        }
        let matcher = borrowed::source_and_flags(vm, pattern)?.and_then(|(source, flags)| Matcher::of(source, flags));
        matcher.map(|matcher| Ok(Search { matcher, pattern, subject, text: vm.text(subject)? })).transpose()
    }

    fn charge(&self, vm: &mut Vm, bytes: usize) -> Flow<()> {
        vm.scan(bytes.saturating_add(16).saturating_mul(self.matcher.size + 16))
    }

    /// An alternative that fails may have led through all the rest of the text, which is charged at a lower rate.
    fn find(&self, vm: &mut Vm, start: usize) -> Flow<Option<Groups>> {
        let found = self.matcher.find(&self.text, start);
        let passed = found.as_ref().map_or(self.text.len(), |groups| whole(groups).end).saturating_sub(start);
        self.charge(vm, passed).and_then(|()| vm.scan(self.text.len().saturating_sub(start) / 8)).map(|()| found)
    }

    /// The match that `exec` finds.
    fn next(&self, vm: &mut Vm) -> Flow<Option<Groups>> {
        if !self.matcher.is_global {
            return self.find(vm, 0);
        }
        let start = vm.get(self.pattern, &borrowed::last_index()).and_then(|start| vm.integer(start))?;
        let found = self.find(vm, start as usize)?;
        let end = found.as_ref().map_or(0, |groups| whole(groups).end);
        vm.define(self.pattern, &borrowed::last_index(), end.into(), true).map(|()| found)
    }

    /// The first match or, of a global pattern, all.
    fn all(&self, vm: &mut Vm) -> Flow<Vec<Groups>> {
        if !self.matcher.is_global {
            return self.find(vm, 0).map(Vec::from_iter);
        }
        let (mut all, mut start) = (Vec::new(), 0);
        while let Some(groups) = self.find(vm, start)? {
            vm.allocate(size_of::<Groups>() + size_of_val(&groups[..]))?;
            start = whole(&groups).end + usize::from(whole(&groups).is_empty());
            all.push(groups);
        }
        vm.define(self.pattern, &borrowed::last_index(), 0.0.into(), true).map(|()| all)
    }

    fn texts(&self, vm: &mut Vm, parts: &[Option<Range<usize>>]) -> Flow<Vec<Val>> {
        parts.iter().map(|part| part.clone().map_or(Ok(Val::UNDEFINED), |it| vm.new_text(&self.text[it]))).collect()
    }

    /// The array that `exec` gives.
    fn describe(&self, vm: &mut Vm, groups: &Groups) -> Flow<Val> {
        let array = self.texts(vm, groups).and_then(|texts| vm.new_array(texts))?;
        let named = [("index", whole(groups).start.into()), ("input", self.subject), ("groups", Val::UNDEFINED)];
        named.into_iter().try_for_each(|(name, value)| vm.define(array, &Key::from(name), value, true)).map(|()| array)
    }

    fn replace(&self, vm: &mut Vm, replacer: Val) -> Flow<Val> {
        let (mut result, mut done) = (String::new(), 0);
        let template = replacer.is_text().then(|| vm.text(replacer)).transpose()?;
        for groups in self.all(vm)? {
            vm.append(&mut result, &self.text[done..whole(&groups).start])?;
            done = whole(&groups).end;
            if let Some(template) = &template {
                substitute(vm, &mut result, template, &self.text, &groups)?;
                continue;
            }
            let arguments = [self.texts(vm, &groups)?, vec![whole(&groups).start.into(), self.subject]].concat();
            let replacement = vm.call(replacer, Val::UNDEFINED, &arguments)?;
            vm.write_text(&mut result, replacement)?;
        }
        vm.new_text(&(result + &self.text[done..]))
    }

    fn split(&self, vm: &mut Vm) -> Flow<Val> {
        let (mut parts, mut done, mut start) = (Vec::new(), 0, 0);
        while let Some(groups) = self.find(vm, start)?.filter(|groups| whole(groups).start < self.text.len()) {
            let separator = whole(&groups);
            start = separator.end.max(done + 1);
            if separator.end > done {
                parts.push(vm.new_text(&self.text[done..separator.start])?);
                parts.extend(self.texts(vm, &groups[1..])?);
                (done, start) = (separator.end, separator.end);
            }
        }
        parts.push(vm.new_text(&self.text[done..])?);
        vm.new_array(parts)
    }
}

/// Appends a replacement, in which `$&`, `$1` and their kin stand for parts of the `text` around a match.
pub(super) fn substitute(
    vm: &mut Vm,
    result: &mut String,
    mut template: &str,
    text: &str,
    groups: &[Option<Range<usize>>],
) -> Flow<()> {
    vm.scan(template.len())?;
    while let Some((before, after)) = template.split_once('$') {
        let group = |digits: usize| {
            let number = after.get(..digits).filter(|it| it.bytes().all(|byte| byte.is_ascii_digit()))?.parse().ok();
            let group = groups.get::<usize>(number.filter(|&number| number > 0)?)?;
            Some((&text[group.clone().unwrap_or_default()], digits))
        };
        let (inserted, used) = match after.as_bytes().first() {
            Some(b'$') => ("$", 1),
            Some(b'&') => (&text[whole(groups)], 1),
            Some(b'`') => (&text[..whole(groups).start], 1),
            Some(b'\'') => (&text[whole(groups).end..], 1),
            _ => group(2).or_else(|| group(1)).unwrap_or(("$", 0)),
        };
        vm.append(result, before)?;
        vm.append(result, inserted)?;
        template = &after[used..];
    }
    vm.append(result, template)
}
