//! Names with an index, such as `cpu[i].in`.

use evtick_runtime::{Diagnostic, Place, Result};

/// Splits `name[index]rest`, where the index is optional and may hold brackets itself.
pub(super) fn split_index<'a>(text: &'a str, place: &Place) -> Result<(&'a str, Option<&'a str>, &'a str)> {
    let (name, rest) =
        text.split_at(text.find(|c: char| matches!(c, '.' | '[') || c.is_whitespace()).unwrap_or(text.len()));
    let Some(inside) = rest.strip_prefix('[') else { return Ok((name, None, rest)) };
    let mut depth = 1;
    let close = inside.find(|character| {
        depth += i32::from(character == '[') - i32::from(character == ']');
        depth == 0
    });
    let close = close.ok_or_else(|| Diagnostic::error(format!("`{text}` lacks a closing `]`")).at(place))?;
    Ok((name, Some(&inside[..close]), &inside[close + 1..]))
}
