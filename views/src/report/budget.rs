//! Keeping a report small, whatever the run.

use evtick_runtime::{Path, Value};
use serde_json::Value as Json;

const MOST_CHARACTERS: usize = 200;

/// The bytes that one part of a report may still take.
#[derive(Debug)]
pub(super) struct Budget {
    left: usize,
    /// How many items did not fit.
    pub(super) refused: usize,
}

impl Budget {
    pub(super) fn kilobytes(kilobytes: usize) -> Budget {
        Budget { left: kilobytes * 1000, refused: 0 }
    }

    /// `item`, if there is room for it.
    pub(super) fn admit(&mut self, item: Json) -> Option<Json> {
        let left = self.left.checked_sub(script_text(&item).len() + 1);
        self.left = left.unwrap_or(self.left);
        self.refused += usize::from(left.is_none());
        left.map(|_| item)
    }

    /// Those of `items` for which there is room.
    pub(super) fn fit(&mut self, items: impl IntoIterator<Item = Json>) -> Vec<Json> {
        items.into_iter().filter_map(|item| self.admit(item)).collect()
    }
}

/// JSON that cannot end or disturb the `<script>` element that it stands in.
pub(super) fn script_text(json: &Json) -> String {
    json.to_string().replace('<', "\\u003c")
}

/// Text that is cut at its end if it is long.
pub(super) fn brief(text: impl ToString) -> String {
    let text = text.to_string();
    text.char_indices().nth(MOST_CHARACTERS).map(|(cut, _)| format!("{}…", &text[..cut])).unwrap_or(text)
}

/// A key, without quotes if it is text.
pub(super) fn key_text(key: &Value) -> String {
    key.as_str().map_or_else(|| brief(key), brief)
}

/// A path that is cut at its start if it is long, since paths differ at their ends.
pub(super) fn brief_path(path: &Path) -> String {
    let text = path.to_string();
    text.char_indices().nth_back(MOST_CHARACTERS).map(|(cut, _)| format!("…{}", &text[cut..])).unwrap_or(text)
}
