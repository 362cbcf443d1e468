//! Reads as much of Markdown as the manual uses: fenced blocks, headings, inline code and links.

use std::path::{Path, PathBuf};

pub(crate) const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub(crate) struct Page {
    /// The path from the top of the repository.
    pub(crate) name: String,
    pub(crate) blocks: Vec<Block>,
    /// All that is outside the blocks.
    pub(crate) prose: String,
}

pub(crate) struct Block {
    pub(crate) line: usize,
    pub(crate) language: String,
    /// What follows the language on the opening fence. Readers of the page do not see it.
    pub(crate) mark: String,
    pub(crate) text: String,
}

impl Page {
    /// The README and each page of the manual.
    pub(crate) fn all() -> Vec<Page> {
        let pages = names_in(&Path::new(ROOT).join("docs")).into_iter().filter(|name| name.ends_with(".md"));
        pages.map(|name| format!("docs/{name}")).chain(["README.md".into()]).map(|name| Page::read(&name)).collect()
    }

    pub(crate) fn read(name: &str) -> Page {
        Page::parse(name, &std::fs::read_to_string(Path::new(ROOT).join(name)).expect(name))
    }

    pub(crate) fn parse(name: &str, text: &str) -> Page {
        let mut page = Page { name: name.into(), blocks: Vec::new(), prose: String::new() };
        let mut open: Option<Block> = None;
        for (line, text) in (1..).zip(text.lines()) {
            match (text.trim_start().strip_prefix("```"), &mut open) {
                (Some(_), Some(_)) => page.blocks.extend(open.take()),
                (Some(info), None) => {
                    let (language, mark) = info.split_once(' ').unwrap_or((info, ""));
                    open = Some(Block { line, language: language.into(), mark: mark.into(), text: String::new() });
                }
                (None, Some(block)) => block.text.extend([text, "\n"]),
                (None, None) => page.prose.extend([text, "\n"]),
            }
        }
        assert!(open.is_none(), "{name}: a block is not closed");
        page
    }

    pub(crate) fn folder(&self) -> PathBuf {
        Path::new(ROOT).join(&self.name).with_file_name("")
    }

    pub(crate) fn inline_code(&self) -> impl Iterator<Item = &str> {
        self.prose.split('`').skip(1).step_by(2)
    }

    /// The targets of links and pictures.
    pub(crate) fn links(&self) -> impl Iterator<Item = &str> {
        let outside_code = self.prose.split('`').step_by(2);
        outside_code.flat_map(|text| text.split("](").skip(1)).filter_map(|rest| rest.split(')').next())
    }

    /// The anchors that GitHub gives the headings.
    pub(crate) fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose.lines().filter(|line| line.starts_with('#')).map(|line| {
            let heading = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            heading.chars().filter(|&letter| letter.is_alphanumeric() || "-_".contains(letter)).collect()
        })
    }
}

pub(crate) fn names_in(folder: &Path) -> Vec<String> {
    let entries = std::fs::read_dir(folder).expect("a folder");
    let mut names: Vec<_> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    names.sort();
    names
}
