//! The words and arrows in a line.

use super::diagram::starts_with;

pub(super) fn first_word(line: &str) -> &str {
    line.split([' ', '\t', ':', '{']).next().unwrap_or_default()
}

/// The two sides of an arrow such as `-->`, `-left->` or `-[#red]>`, and whether it points backwards.
pub(super) fn arrow(text: &str) -> Option<(&str, &str, bool)> {
    const DIRECTIONS: [&str; 12] = ["left", "right", "up", "down", "le", "ri", "do", "l", "r", "u", "d", ""];
    let shaft = |start: usize| {
        let mut rest = text[start..].trim_start_matches('-');
        for _ in 0..2 {
            rest = rest.strip_prefix('[').and_then(|style| Some(style.split_once(']')?.1)).unwrap_or(rest);
            let turns = |word: &&str| {
                rest.get(word.len()..).filter(|after| starts_with(rest, word) && after.starts_with(['-', '[', '>']))
            };
            rest = DIRECTIONS.iter().find_map(turns).unwrap_or(rest).trim_start_matches('-');
        }
        match text[..start].strip_suffix('<') {
            Some(before) => Some((before.trim(), rest.trim(), true)),
            None => {
                // A cross at the tail and a circle at the head are decoration.
                let (from, to) = (&text[..start], rest.strip_prefix('>')?.trim_start_matches('>'));
                Some((
                    from.strip_suffix(" x").filter(|it| !it.trim().is_empty()).unwrap_or(from).trim(),
                    to.strip_prefix("o ").unwrap_or(to).trim(),
                    false,
                ))
            }
        }
    };
    let unquoted =
        text.match_indices('-').take(100).filter(|(at, _)| text[..*at].matches('"').count().is_multiple_of(2));
    unquoted.into_iter().find_map(|(at, _)| shaft(at))
}
