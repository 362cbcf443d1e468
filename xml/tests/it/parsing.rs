//! Well-formed documents, and the ways of not being one.

use evtick_runtime::{Result, Source};
use evtick_xml::{Document, Files, MAX_DEPTH, escape};

fn parse(text: &str) -> Result<Document> {
    Document::parse(&Source::new("a.xml", text))
}

#[test]
fn names_resolve_whatever_the_prefix() {
    let document =
        parse("<s:a xmlns:s='urn:s' xmlns='urn:d'>\n<b s:x='1' x='2'/><c xmlns='urn:c'/><d/></s:a>").unwrap();
    let (root, children) = (document.root(), document.root().children().collect::<Vec<_>>());
    assert_eq!((root.name(), root.namespace()), ("a", "urn:s"));
    assert_eq!(children.iter().map(|child| child.namespace()).collect::<Vec<_>>(), ["urn:d", "urn:c", "urn:d"]);
    assert_eq!(children[0].value("x"), Some("2"));
    assert_eq!(children[0].attribute_in("urn:s", "x").unwrap().place().to_string(), "a.xml:2:9");
}

#[test]
fn references_and_line_ends_are_replaced() {
    let text = "<!DOCTYPE a [<!ENTITY who 'w&#111;rld'>]><a x='1 &lt;\r\n2&#10;'>&who;\r\n<![CDATA[<&>]]></a>";
    let document = parse(text).unwrap();
    assert_eq!(document.root().value("x"), Some("1 < 2\n"));
    assert_eq!(document.root().text(), "world\n<&>");
}

#[test]
fn malformed_documents_are_refused_with_their_line() {
    for (text, line, words) in [
        ("<a>\n<b>", 2, "ends before this <b> is closed"),
        ("<a>\n<b x='1", 2, "malformed XML"),
        ("<a>\n</b>", 2, "</b> comes where </a> is needed"),
        ("<a/>\n<b/>", 2, "one root element"),
        ("<a/>\n\ntext", 3, "text after the root"),
        ("<a\nx='1 < 2'/>", 2, "&lt;"),
        ("<a\nx='p && q'/>", 2, "&amp;"),
        ("<a>\np && q</a>", 2, "&amp;"),
        ("<a>\nif (p < q) {}</a>", 2, "&lt;"),
        ("<a x='1'\nx='2'/>", 2, "given twice"),
        ("<a\nx=1/>", 2, "quotes"),
        ("<a>\n&nbsp;</a>", 2, "not defined"),
        ("<a>\n\0</a>", 2, "control character"),
        ("<!DOCTYPE a [<!ENTITY e SYSTEM 'other.xml'>]>\n<a>&e;</a>", 2, "never loads"),
        ("<!DOCTYPE a [<!ENTITY e '&e;&e;'>]>\n<a>&e;</a>", 2, "past the limit"),
        ("", 1, "empty"),
        ("time,port", 1, "not an XML document"),
    ] {
        let error = parse(text).unwrap_err();
        assert!(error.to_string().contains(words), "{text:?} gave {error}");
        assert_eq!(error.place().unwrap().line(), line, "{text:?} gave {error}");
    }
}

#[test]
fn entities_that_multiply_are_bounded() {
    let levels: String = (1..12).map(|n| format!("<!ENTITY e{n} '{}'>", format!("&e{};", n - 1).repeat(10))).collect();
    let error = parse(&format!("<!DOCTYPE a [<!ENTITY e0 ''>{levels}]><a x='&e11;'/>")).unwrap_err();
    assert!(error.message().contains("past the limit"), "{error}");
}

#[test]
fn harmless_departures_are_warnings() {
    let document = parse("<!-- licence -->\n<?xml version='1.0'?>\n<a><ev:b/></a>").unwrap();
    assert_eq!(document.warnings().len(), 2);
    assert_eq!(document.root().children().next().unwrap().namespace(), evtick_xml::EVTICK_NAMESPACE);
}

#[test]
fn elements_nest_to_the_limit_and_no_further() {
    let nested = |depth| "<a>".repeat(depth) + &"</a>".repeat(depth);
    assert_eq!(parse(&nested(MAX_DEPTH)).unwrap().root().to_xml(), nested(MAX_DEPTH));
    assert!(parse(&nested(MAX_DEPTH + 1)).is_err());
}

#[test]
fn escaped_text_reads_back() {
    let text = "<b x=\"1\">&'\t\n";
    let document = parse(&format!("<a x='{0}'>{0}</a>", escape(text))).unwrap();
    assert_eq!((document.root().value("x"), document.root().text().as_str()), (Some(text), text));
}

#[test]
fn xinclude_brings_in_elements_text_and_fallbacks() {
    let with_includes = |body: &str| format!("<a xmlns:xi='http://www.w3.org/2001/XInclude'>{body}</a>");
    let body = "<xi:include href='sub/b.xml'/><xi:include href='t.js' parse='text'/>\
        <xi:include href='none.xml'><xi:fallback><c/></xi:fallback></xi:include>";
    let (main, circle) = (with_includes(body), with_includes("<xi:include href='circle.xml'/>"));
    let files = Files::in_memory([
        ("a.xml", main.as_str()),
        ("sub/b.xml", "\n<b/>"),
        ("t.js", "1 < 2"),
        ("circle.xml", &circle),
    ]);
    let document = files.document("a.xml").unwrap();
    let children: Vec<_> = document.root().children().collect();
    assert_eq!(children.iter().map(|child| child.name()).collect::<Vec<_>>(), ["b", "c"]);
    assert_eq!((children[0].place().to_string(), document.root().text()), ("sub/b.xml:2:1".into(), "1 < 2".into()));
    assert!(files.document("circle.xml").unwrap_err().message().contains("includes itself"));
}
