//! The README and the manual are true: their commands and models run, and their links lead somewhere.

mod page;
mod reader;

use std::path::Path;

use page::{Page, ROOT, names_in};

use crate::common::evtick;

#[track_caller]
fn assert_none(faults: impl IntoIterator<Item = String>) {
    let faults: Vec<String> = faults.into_iter().collect();
    assert!(faults.is_empty(), "\n{}", faults.join("\n"));
}

#[test]
fn every_block_does_what_its_page_says() {
    let pages = Page::all();
    std::thread::scope(|scope| {
        let readers: Vec<_> = pages.iter().map(|page| scope.spawn(|| reader::faults_of(page))).collect();
        assert_none(readers.into_iter().flat_map(|reader| reader.join().unwrap()));
    });
}

#[test]
fn a_block_that_is_untrue_or_is_not_run_is_a_fault() {
    for (block, cause) in [
        ("xml\n<scxml/>", "nothing runs this block"),
        ("sh skip=\nfalse", "nothing runs this block"),
        ("xml file=unused.xml\n<scxml/>", "no later command or file uses unused.xml"),
        ("xml from=examples/kettle.scxml\n<state id=\"freezing\">", "is not in examples/kettle.scxml"),
        ("xml in=state.scxml\n<transition target=\"nowhere\"/>", "exit status: 2"),
        ("sh\nevtick run missing.xml | cat", "exit status: 2"),
        ("sh\nevtick run examples/kettle.scxml # exit status 1", "exit status: 0"),
        ("sh serves\nevtick serve missing.xml", "prints no address"),
        ("console\n$ evtick run examples/kettle.scxml -q\nEnded at time 96…", "prints:\nEnded at time 95"),
    ] {
        let faults = reader::faults_of(&Page::parse("page.md", &format!("```{block}\n```")));
        assert!(matches!(&faults[..], [fault] if fault.contains(cause)), "{block}: {faults:?}");
    }
}

#[test]
fn only_an_ellipsis_leaves_output_out() {
    for shown in ["a b\nc d", "a …", "… d", "… b … c …"] {
        assert!(reader::agrees(shown, "a  b c\nd\n"), "{shown}");
    }
    for shown in ["", "a b c", "b …", "… c", "… c … b …", "a b c … c d"] {
        assert!(!reader::agrees(shown, "a  b c\nd\n"), "{shown}");
    }
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let leads_somewhere = |page: &Page, link: &str| match link.split_once('#') {
        None => page.folder().join(link).exists(),
        Some(("", anchor)) => page.anchors().any(|heading| heading == anchor),
        Some((file, anchor)) => std::fs::read_to_string(page.folder().join(file))
            .is_ok_and(|text| Page::parse(file, &text).anchors().any(|heading| heading == anchor)),
    };
    assert_none(Page::all().iter().flat_map(|page| {
        let broken = page.links().filter(move |link| !link.contains("://") && !leads_somewhere(page, link));
        broken.map(|link| format!("{}: the link {link} leads nowhere", page.name))
    }));
}

#[test]
fn every_path_into_the_repository_is_there() {
    let root = Path::new(ROOT);
    let is_missing = |code: &&str| {
        let is_path = code.chars().all(|letter| letter.is_ascii_alphanumeric() || "/._-".contains(letter));
        let top = code.split_once('/').map(|(top, _)| top).filter(|top| !["", "target"].contains(top));
        is_path && top.is_some_and(|top| root.join(top).is_dir()) && !root.join(code).exists()
    };
    // The architecture's paths start in the crate that it speaks of.
    let pages = Page::all().into_iter().filter(|page| page.name != "docs/architecture.md").collect::<Vec<_>>();
    assert_none(pages.iter().flat_map(|page| {
        page.inline_code().filter(is_missing).map(|path| format!("{}: there is no {path}", page.name))
    }));
}

#[test]
fn the_index_lists_every_page_and_the_gallery_every_example() {
    let index = Page::read("docs/README.md");
    let pages = names_in(&index.folder()).into_iter().filter(|name| name.ends_with(".md") && name != "README.md");
    assert_none(pages.filter(|name| !index.links().any(|link| link == name)));

    let gallery = Page::read("docs/gallery.md");
    let is_shown = |name: &str| gallery.links().any(|link| link.starts_with(&format!("../examples/{name}")));
    assert_none(names_in(&Path::new(ROOT).join("examples")).into_iter().filter(|name| !is_shown(name)));
}

#[test]
fn the_manual_and_the_help_have_the_same_flags() {
    let flags = |text: &str| -> Vec<String> {
        let words = text.split(|letter: char| !letter.is_ascii_lowercase() && letter != '-');
        words.filter(|word| word.starts_with("--") && !word.ends_with('-')).map(str::to_owned).collect()
    };
    let overview = evtick(&["--help"]).exits(0).stdout;
    let commands = overview.lines().skip_while(|line| *line != "Commands:").skip(1);
    let commands = commands.map_while(|line| line.split_whitespace().next()).filter(|name| *name != "help");
    let help = commands.map(|name| evtick(&[name, "--help"]).exits(0).stdout).collect::<String>() + &overview;
    let offered = flags(&help);

    // The pages for those who change evtick have the flags of other tools.
    let is_for_users =
        |page: &Page| !["architecture", "benchmarks", "contributing"].iter().any(|name| page.name.contains(name));
    let pages: Vec<Page> = Page::all().into_iter().filter(is_for_users).collect();
    let code = pages.iter().flat_map(Page::inline_code);
    let described: Vec<String> =
        code.filter(|code| code.starts_with("--") || code.starts_with("evtick ")).flat_map(flags).collect();
    assert_none(offered.iter().filter(|flag| !described.contains(flag)).map(|flag| format!("{flag} is not described")));
    assert_none(described.iter().filter(|flag| !offered.contains(flag)).map(|flag| format!("there is no {flag}")));
}
