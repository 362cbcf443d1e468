//! The names in ECMAScript.

use std::ops::Range;

use evtick_runtime::Source;
use evtick_script::Analysis;

use super::mention::Form;
use crate::written::within;

pub(super) fn analyse(code: &str, is_script: bool) -> Option<Analysis> {
    let place = Source::new("", code).place(0..code.len());
    if is_script { Analysis::of_script(code, &place).ok() } else { Analysis::of_expression(code, &place).ok() }
}

/// Whether all code knows the name, as it does `Math` and `sim`.
pub(crate) fn is_standard(name: &str) -> bool {
    analyse(name, false).is_some_and(|analysis| analysis.references().iter().any(|used| used.is_standard()))
}

pub(crate) fn is_in_name(character: char) -> bool {
    character.is_alphanumeric() || matches!(character, '_' | '$')
}

/// The places at which `word` stands whole.
pub(crate) fn occurrences(code: &str, word: &str) -> impl Iterator<Item = Range<usize>> {
    let all = code.match_indices(word).map(|(at, word)| at..at + word.len());
    all.filter(|bytes| !code[..bytes.start].ends_with(is_in_name) && !code[bytes.end..].starts_with(is_in_name))
}

/// Where code declares and uses the model's variables, or the one called `wanted`.
pub(super) fn variables(code: &str, is_script: bool, wanted: Option<&str>) -> Vec<(Range<usize>, Form)> {
    let Some(analysis) = analyse(code, is_script) else {
        return wanted.into_iter().flat_map(|name| occurrences(code, name)).map(|it| (it, Form::Unreadable)).collect();
    };
    let is_wanted = |name: &str| wanted.is_none_or(|wanted| wanted == name);
    // The analysis tells no places of declarations, and no uses of a top-level `let`. So each declaration is found by
    // trying another name in its place, and with all of those replaced the uses are free.
    let (mut found, mut disguised) = (Vec::new(), code.to_owned());
    for name in analysis.declared().filter(|name| is_wanted(name)).collect::<std::collections::BTreeSet<_>>() {
        let stand_ins = ('a'..='z').map(|last| format!("{}{last}", "$".repeat(name.len() - 1)));
        let Some(stand_in) = stand_ins.into_iter().find(|it| occurrences(&disguised, it).next().is_none()) else {
            continue;
        };
        let may_declare = |bytes: &Range<usize>| {
            let before = code[..bytes.start].trim_end();
            ["var", "let", "const", "function", "class", ",", "{", "[", ":", "*"].iter().any(|it| before.ends_with(it))
        };
        for bytes in occurrences(code, name).filter(may_declare) {
            let trial = [&code[..bytes.start], &stand_in, &code[bytes.end..]].concat();
            if analyse(&trial, true).is_some_and(|trial| trial.declared().any(|declared| declared == stand_in)) {
                disguised.replace_range(bytes.clone(), &stand_in);
                found.push((
                    bytes.clone(),
                    if is_shorthand(code, &bytes) { Form::Shorthand } else { Form::Declaration },
                ));
            }
        }
    }
    let analysis = if found.is_empty() { analysis } else { analyse(&disguised, true).unwrap_or(analysis) };
    for used in analysis.references().iter().filter(|used| is_wanted(&used.name)) {
        let bytes = used.place.bytes();
        if code.get(bytes.clone()) == Some(&used.name) {
            found.push((bytes.clone(), if is_shorthand(code, &bytes) { Form::Shorthand } else { Form::Plain }));
        }
    }
    found
}

/// Whether a name is a whole field of an object. Only then does the code still parse with a key before it.
fn is_shorthand(code: &str, bytes: &Range<usize>) -> bool {
    let (before, after) = (&code[..bytes.start], &code[bytes.end..]);

    before.trim_end().ends_with(['{', ','])
        && after.trim_start().starts_with(['}', ',', '='])
        && [false, true].into_iter().any(|is_script| {
            analyse(code, is_script).is_some()
                && analyse(&format!("{before}'key': {}", &code[bytes.start..]), is_script).is_some()
        })
}

/// The text in the quotes that `code` starts with, and what follows them.
pub(super) fn quoted(code: &str) -> Option<(&str, &str)> {
    let code = code.trim_start();
    let quote = code.chars().next().filter(|first| "'\"`".contains(*first))?;
    code[1..].split_once(quote)
}

/// The places of the states that `In` asks about, each with whether it is in quotes.
pub(super) fn states_asked(code: &str) -> impl Iterator<Item = (Range<usize>, bool)> {
    occurrences(code, "In").filter_map(|call| {
        let arguments = code[call.end..].trim_start().strip_prefix('(')?;
        let bare = || Some((within(code, arguments.split_once(')')?.0.trim()), false));
        quoted(arguments).map(|(state, _)| (within(code, state), true)).or_else(bare)
    })
}

/// The places of the texts that `operand` is compared with for equality.
pub(super) fn compared_with(code: &str, operand: &str) -> impl Iterator<Item = Range<usize>> {
    const OPERATORS: [&str; 4] = ["===", "!==", "==", "!="];
    occurrences(code, operand).filter_map(|bytes| {
        let (before, after) = (code[..bytes.start].trim_end(), code[bytes.end..].trim_start());
        let on_the_right = || Some(quoted(OPERATORS.iter().find_map(|it| after.strip_prefix(it))?)?.0);
        let on_the_left = || {
            let left = OPERATORS.iter().find_map(|it| before.strip_suffix(it))?.trim_end();
            let quote = left.chars().next_back().filter(|last| "'\"".contains(*last))?;
            Some(left[..left.len() - 1].rsplit_once(quote)?.1)
        };
        on_the_right().or_else(on_the_left).map(|text| within(code, text))
    })
}
