//! The text on a transition: `event [guard] / effect`.

use evtick_runtime::Place;
use evtick_script::is_variable_name;

use crate::uml::{Code, Event, Trigger};

/// How much of a piece of code goes into a name, a record or a message.
const EXCERPT: usize = 60;

pub(crate) struct Label {
    pub(crate) triggers: Vec<Trigger>,
    pub(crate) guard: Option<Code>,
    pub(crate) effect: Option<Code>,
    /// Whether the effect follows the guard with no slash before it.
    pub(crate) lacks_slash: bool,
}

impl Label {
    pub(crate) fn parse(text: &str, place: &Place) -> Label {
        // A slash inside a word, as in `on/off`, might be prose, but UML says otherwise.
        let slash = outermost(text).find(|&(_, character)| character == '/').map(|(at, _)| at);
        let (head, effect) = slash.map_or((text, ""), |at| (&text[..at], &text[at + 1..]));
        let bracket = outermost(head).find(|&(_, character)| character == '[').map(|(at, _)| at);
        let (events, guard, rest) = match bracket.zip(head.rfind(']')).filter(|(open, close)| open < close) {
            Some((open, close)) => (&head[..open], &head[open + 1..close], head[close + 1..].trim()),
            None => (head, "", ""),
        };
        // Words between a guard and a slash are the event, written second.
        let (events, effect) =
            if slash.is_some() { (format!("{events} {rest}"), effect) } else { (events.to_owned(), rest) };
        let events = events.replace('\n', " ");
        let events = unwrapped(events.trim(), '(', ')');
        let triggers = split(events, &[',', '|']).into_iter().map(|event| trigger(event, place)).collect();
        let (guard, effect) = (Code::new(&guard.replace('\n', " "), place), behaviour(effect, place));
        Label { triggers, guard, lacks_slash: slash.is_none() && effect.is_some(), effect }
    }
}

/// The text without the brackets that enclose all of it.
pub(crate) fn unwrapped(text: &str, open: char, close: char) -> &str {
    let inner = text.strip_prefix(open).and_then(|rest| rest.strip_suffix(close));
    inner.filter(|_| outermost(text).count() == 1).unwrap_or(text)
}

/// The body of a behaviour on a diagram. Prose is only wrapped where it has line breaks.
pub(crate) fn behaviour(text: &str, place: &Place) -> Option<Code> {
    let text = unwrapped(text.trim(), '{', '}').trim();
    let joined = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let is_wrapped =
        is_prose(&joined) && text.lines().any(|line| line.split_whitespace().count() > 1 && !is_command(line));
    Code::new(if is_wrapped { &joined } else { text }, place)
}

fn is_command(line: &str) -> bool {
    line.split_whitespace().next().is_some_and(|verb| ["send", "emit", "raise", "log"].contains(&verb))
}

/// A label without the number by which StateSmith orders the transitions of a state.
pub(crate) fn unnumbered(text: &str) -> &str {
    text.split_once(". ").filter(|(number, _)| number.trim().parse::<u8>().is_ok()).map_or(text, |it| it.1)
}

/// Whether a bracket in it is still open at its end.
pub(crate) fn is_unclosed(text: &str) -> bool {
    let code = text.split('"').step_by(2).collect::<String>();
    code.matches(['(', '{', '[']).count() > code.matches([')', '}', ']']).count()
}

pub(crate) fn excerpt(text: &str) -> String {
    text.lines().next().unwrap_or_default().trim().chars().take(EXCERPT).collect()
}

/// Whether it is written in capitals, as constants are.
pub(crate) fn is_constant(name: &str) -> bool {
    is_name(name) && name.len() > 1 && !name.contains(char::is_lowercase)
}

pub(crate) fn uncapitalised(name: &str) -> String {
    let mut characters = name.chars();
    characters.next().into_iter().flat_map(char::to_lowercase).chain(characters).collect()
}

/// The characters that are in no brackets and no quotes, with their offsets.
fn outermost(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut depth, mut quote, mut previous) = (0usize, None, ' ');
    text.char_indices().filter(move |&(_, character)| {
        let is_outermost = depth == 0 && quote.is_none();
        match (quote, character) {
            (Some(open), _) if open == character && previous != '\\' => quote = None,
            (Some(_), _) => {}
            // Not an apostrophe.
            (None, '"' | '\'') if !is_in_word(previous) => quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth = depth.saturating_sub(1),
            _ => {}
        }
        previous = character;
        is_outermost
    })
}

/// The pieces between the outermost separators that are not blank.
pub(crate) fn split<'a>(text: &'a str, separators: &[char]) -> Vec<&'a str> {
    let ends = outermost(text).filter(|(_, character)| separators.contains(character)).map(|(at, _)| at);
    let mut start = 0;
    let piece = |end: usize| text[std::mem::replace(&mut start, end + 1)..end].trim();
    ends.chain([text.len()]).map(piece).filter(|piece| !piece.is_empty()).collect()
}

pub(crate) fn trigger(text: &str, place: &Place) -> Trigger {
    let argument = |keyword: &str| {
        let rest = text.get(..keyword.len()).filter(|start| start.eq_ignore_ascii_case(keyword));
        let rest = &text[rest?.len()..];
        let bracketed = rest.trim().strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
        Code::new(bracketed.or(Some(rest).filter(|rest| rest.starts_with(' ') && seconds(rest).is_some()))?, place)
    };
    let timed = argument("after").map(Trigger::After).or_else(|| argument("at").map(Trigger::At));
    timed.or_else(|| argument("when").map(Trigger::When)).unwrap_or_else(|| match text {
        "*" => Trigger::Any,
        _ => {
            let name = called(text).unwrap_or(text);
            let arguments =
                split(text[name.len()..].get(1..text.len().saturating_sub(name.len() + 1)).unwrap_or_default(), &[',']);
            // UML writes `amount: Integer`.
            let arguments = arguments
                .into_iter()
                .map(|it| it.split_once(':').filter(|it| is_name(it.0.trim())).map_or(it, |it| it.0.trim()));
            Trigger::Event(Event {
                name: name.to_owned(),
                arguments: arguments.map(str::to_owned).collect(),
                ..Event::default()
            })
        }
    })
}

/// The `name` of `name(anything)`.
pub(crate) fn called(text: &str) -> Option<&str> {
    text.split_once('(').map(|(name, _)| name).filter(|name| is_name(name) && text.ends_with(')'))
}

/// A letter, a digit, or a mark that combines with the letter before it, as a decomposed accent does.
pub(crate) fn is_in_word(character: char) -> bool {
    character.is_alphanumeric()
        || !character.is_ascii() && !character.is_whitespace() && is_variable_name(&format!("a{character}"))
}

pub(crate) fn is_name(text: &str) -> bool {
    text.starts_with(|first: char| first.is_alphabetic() || first == '_')
        && text.chars().all(|character| is_in_word(character) || character == '_')
}

/// Whether it is only words.
pub(crate) fn is_prose(text: &str) -> bool {
    !is_literal(text) && text.chars().all(|character| is_in_word(character) || " _'?".contains(character))
}

pub(crate) fn is_literal(text: &str) -> bool {
    matches!(text, "true" | "false") || text.parse::<f64>().is_ok_and(f64::is_finite)
}

/// A number with an optional unit, as an expression in seconds.
pub(crate) fn seconds(text: &str) -> Option<String> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = text.trim()[number.len()..].to_lowercase();
    let number = number.trim().parse::<f64>().ok().filter(|number| number.is_finite())?;
    let seconds = match unit.as_str() {
        "ns" => number / 1e9,
        "us" | "µs" => number / 1e6,
        "ms" | "msec" | "millisecond" | "milliseconds" => number / 1e3,
        "" | "s" | "sec" | "secs" | "second" | "seconds" => number,
        "m" | "min" | "mins" | "minute" | "minutes" => number * 60.0,
        "h" | "hour" | "hours" => number * 3600.0,
        "d" | "day" | "days" => number * 86_400.0,
        _ => return None,
    };
    Some(seconds.to_string())
}

/// The words of `text`, joined by underscores. `kept` are the signs that count as letters.
pub(crate) fn joined(text: &str, kept: &str) -> String {
    let words = text.split(|character: char| !(is_in_word(character) || kept.contains(character)));
    words.filter(|word| !word.is_empty()).collect::<Vec<_>>().join("_")
}

/// The name by which an event is sent to the chart.
pub(crate) fn event_name(text: &str) -> String {
    let name = if text.contains(char::is_whitespace) { joined(text, "_-") } else { text.to_owned() };
    if name.is_empty() { text.split_whitespace().collect() } else { name }
}
