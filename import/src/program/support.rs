//! The pieces of `support.js` that some code needs.

use std::collections::BTreeSet;

const SOURCE: &str = include_str!("support.js");

/// The names in `text` that start with `$`, but for those of members.
pub(crate) fn mentioned(text: &str) -> impl Iterator<Item = &str> {
    text.match_indices('$').filter(|(at, _)| !text[..*at].ends_with('.') || text[..*at].ends_with("...")).map(
        |(at, _)| {
            let length = text[at + 1..].find(|character: char| !character.is_ascii_alphanumeric());
            &text[at..length.map_or(text.len(), |length| at + 1 + length)]
        },
    )
}

/// The name, the description and the code of each piece.
fn pieces() -> impl Iterator<Item = (&'static str, &'static str, &'static str)> {
    SOURCE.split("\n\n").filter_map(|piece| {
        let (comment, code) = piece.strip_prefix("/**")?.split_once("*/\n")?;
        Some((mentioned(code).next()?, comment.split("@type").next()?.trim(), code.trim_end()))
    })
}

pub(crate) fn is_piece(name: &str) -> bool {
    pieces().any(|piece| piece.0 == name)
}

/// Adds to `names` all that their pieces mention, and so on.
pub(crate) fn close(names: &mut BTreeSet<String>) {
    loop {
        let needed = pieces().filter(|(name, ..)| names.contains(*name)).flat_map(|(.., code)| mentioned(code));
        let missing: Vec<&str> = needed.filter(|name| !names.contains(*name)).collect();
        if missing.is_empty() {
            return;
        }
        names.extend(missing.into_iter().map(str::to_owned));
    }
}

pub(crate) fn code(names: &BTreeSet<String>) -> Vec<String> {
    let commented = |(_, description, code): (&str, &str, &str)| match description {
        "" => code.to_owned(),
        _ => format!("// {description}\n{code}"),
    };
    pieces().filter(|(name, ..)| names.contains(*name)).map(commented).collect()
}
