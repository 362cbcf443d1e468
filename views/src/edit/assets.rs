//! The page's files, which are part of the program.

macro_rules! files {
    ($($name:literal),* $(,)?) => { [$(($name, include_str!(concat!("../../web/", $name)))),*] };
}

/// Each has its path from the page, and the page's own is empty.
pub(super) fn all() -> impl Iterator<Item = (&'static str, &'static str)> {
    let page = [("", include_str!("../../web/editor/index.html")), ("diagram.css", crate::diagram::STYLE)];
    page.into_iter().chain(FILES.iter().copied())
}

const FILES: &[(&str, &str)] = &files![
    "common/dom.js",
    "common/theme.css",
    "debugger/icon.svg",
    "editor/api.js",
    "editor/building.js",
    "editor/canvas.css",
    "editor/canvas.js",
    "editor/clipboard.js",
    "editor/commands.js",
    "editor/drags.js",
    "editor/editor.css",
    "editor/ends.js",
    "editor/fields.js",
    "editor/files.js",
    "editor/findings.js",
    "editor/forms.css",
    "editor/forms.js",
    "editor/geometry.js",
    "editor/handles.js",
    "editor/highlight.js",
    "editor/icons.js",
    "editor/inspector.js",
    "editor/keyboard.js",
    "editor/labels.js",
    "editor/main.js",
    "editor/morph.js",
    "editor/navigation.js",
    "editor/notices.js",
    "editor/outline.js",
    "editor/palette.js",
    "editor/picker.js",
    "editor/placing.js",
    "editor/pointer.js",
    "editor/scene.js",
    "editor/session.js",
    "editor/sheet.js",
    "editor/shorthand.js",
    "editor/source.js",
    "editor/toolbar.js",
    "editor/tools.js",
    "editor/turns.js",
    "editor/viewport.js",
];
