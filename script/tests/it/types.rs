//! `<type>` elements.

use evtick_runtime::Source;
use evtick_script::{Types, evaluate};
use evtick_xml::Document;

use crate::support::place;

fn read(elements: &str) -> (Types, Vec<String>) {
    let document = Document::parse(&Source::new("f", format!("<model>{elements}</model>"))).unwrap();
    let mut diagnostics = Vec::new();
    let types = Types::read(document.root().children(), &mut diagnostics);
    (types, diagnostics.iter().map(ToString::to_string).collect())
}

#[test]
fn types_may_refer_to_later_ones() {
    let (types, errors) = read(
        r#"<type name="Jobs" list-of="Job"/>
           <type name="Job"><field name="size" type="Size"/><field name="kind" type="Kind"/></type>
           <type name="Size" of="natural" max="2 ** 3"/> <type name="Kind" values="['a', 'b']"/>"#,
    );
    assert_eq!(errors, [""; 0]);
    let holds = |code| types.get("Jobs").unwrap().contains(&evaluate(code, &place(code)).unwrap());
    assert!(holds("[{size: 8, kind: 'a'}]"));
    assert!(!holds("[{size: 9, kind: 'a'}]") && !holds("[{size: -1, kind: 'a'}]") && !holds("[{size: 1, kind: 'c'}]"));
}

#[test]
fn faults_are_explained() {
    for (elements, words) in [
        ("<type name='A' of='integre'/>", "did you mean `integer`?"),
        ("<type name='A' list-of='A'/>", "defined by itself"),
        ("<type name='A' of='string' min='1'/>", "need a type of numbers"),
        ("<type name='A' of='integer' min='0.2' max='0.8'/>", "no value"),
        ("<type name='A' values='3'/>", "must be a list"),
        ("<type name='A' values='[1]' of='real'/>", "exactly one"),
        ("<type name='real' values='[1]'/>", "cannot be the name"),
        ("<type name='A' of='real'/><type name='A' of='real'/>", "declared twice"),
    ] {
        let errors = read(elements).1;
        assert!(errors.len() == 1 && errors[0].contains(words), "{elements}: {errors:?}");
    }
}

#[test]
fn depth_and_size_are_bounded() {
    let chain = |link: fn(usize) -> String, count| {
        (0..count).map(link).collect::<String>() + &format!("<type name='T{count}' of='real'/>")
    };
    let deep = chain(|n| format!("<type name='T{n}' list-of='T{}'/>", n + 1), 5000);
    let wide = chain(
        |n| format!("<type name='T{n}'><field name='a' type='T{0}'/><field name='b' type='T{0}'/></type>", n + 1),
        60,
    );
    for elements in [deep, wide] {
        assert!(read(&elements).1[0].contains("a type may nest"));
    }
}
