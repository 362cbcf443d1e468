//! Where a diagram's elements are drawn. That is kept in attributes of a namespace that no run reads.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::markup::{Markup, Pair, scan};
use crate::{Element, Encoded};

/// The namespace of the attributes that hold a diagram's layout.
pub const LAYOUT_NAMESPACE: &str = "urn:evtick:layout:1";

/// The numbers in an element's layout attribute, such as `at`, if it has one and they are all finite.
pub fn layout_numbers(element: &Element, name: &str) -> Option<Vec<f64>> {
    let words = element.attribute_in(LAYOUT_NAMESPACE, name)?.value().split_whitespace();
    words.map(|word| word.parse().ok().filter(|number: &f64| number.is_finite())).collect()
}

/// A file as it would be without any layout, for a fingerprint that moving a box does not change.
pub fn without_layout(bytes: &[u8]) -> Cow<'_, [u8]> {
    // UTF-16 has a zero beside each of these letters.
    let letters = bytes.iter().copied().filter(|&byte| byte != 0);
    let is_markup = letters.take(1024).find(|byte| byte.is_ascii_graphic()) == Some(b'<');
    let file = is_markup.then(|| Encoded::read("", bytes).ok()).flatten();
    let stripped =
        file.filter(|file| file.text().contains(LAYOUT_NAMESPACE)).map(|file| file.bytes_for(&strip(file.text())));
    stripped.and_then(Result::ok).map_or(bytes.into(), Cow::Owned)
}

fn strip(text: &str) -> String {
    let tags = scan(text).filter_map(|markup| if let Markup::Start(tag) = markup { Some(tag) } else { None });
    let pairs: Vec<Pair> = tags.flat_map(|tag| tag.attributes).collect();
    // A prefix that means something else anywhere is left alone.
    let mut is_layout = FxHashMap::default();
    for pair in &pairs {
        if let Some(prefix) = text[pair.name.clone()].strip_prefix("xmlns:") {
            *is_layout.entry(prefix).or_insert(true) &= &text[pair.value.clone()] == LAYOUT_NAMESPACE;
        }
    }
    let (mut kept, mut from) = (String::with_capacity(text.len()), 0);
    for pair in &pairs {
        let Some((prefix, local)) = text[pair.name.clone()].split_once(':') else { continue };
        if is_layout.get(if prefix == "xmlns" { local } else { prefix }) == Some(&true) {
            kept.push_str(text[from..pair.name.start].trim_end());
            from = pair.end;
        }
    }
    kept + &text[from..]
}
