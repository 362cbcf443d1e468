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
        ("<a xmlns:p='urn:p' xmlns:q='urn:p' p:x='1'\nq:x='2'/>", 2, "`p:x` is given twice, here as `q:x`"),
        ("<a\nxmlns:p=''/>", 2, "not empty"),
        ("<a>\n&#+65;</a>", 2, "not a character"),
        ("<a>\n\u{ffff}</a>", 2, "U+FFFF"),
        ("<a/>\n&#32;", 2, "text after the root"),
        ("<!DOCTYPE a [\r\n<!ATTLIST a x>\r\n]><a/>", 2, "a space is needed"),
        ("<!DOCTYPE a [<!ENTITY % p SYSTEM 'p.dtd'>\n%p;]><a/>", 2, "`%p;` is an external entity"),
        ("<!DOCTYPE a [<!ENTITY % p '&#37;p;'>\n%p;]><a/>", 2, "past the limit"),
        ("<!DOCTYPE a [<!ENTITY e '&#60;b/>'>]>\n<a>&e;</a>", 2, "holds markup"),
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
    for text in [
        "<a><!-- run with --until --><!-- -- --></a>",
        "<a>x[y[0]]>1</a>",
        "<a x='1'y='2'/>",
        "<a>&#27;</a>",
        "<a x°='1'/>",
        "<?xml encoding='UTF-8'?><a/>",
        "<a><?XML?></a>",
    ] {
        assert_eq!(parse(text).unwrap().warnings().len(), 1, "{text}");
    }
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

#[test]
fn the_internal_subset_gives_defaults_and_types() {
    let subset = "<!ENTITY % more '<!ATTLIST a y NMTOKENS #IMPLIED x CDATA \"late\">'><!ENTITY e 'p&#9;&#38;#9;q'>
        <!ATTLIST a x CDATA ' &e; ' xmlns CDATA #FIXED 'urn:a'>%more;";
    let document = parse(&format!("<!DOCTYPE a [{subset}]><a y=' m  n '><a x='own'/></a>")).unwrap();
    let root = document.root();
    assert_eq!((root.namespace(), root.value("x"), root.value("y")), ("urn:a", Some(" p \tq "), Some("m n")));
    assert_eq!(root.children().next().unwrap().value("x"), Some("own"));
    let many = format!("<!DOCTYPE a [<!ATTLIST b x CDATA '{}'>]><a>{}</a>", "x".repeat(1 << 16), "<b/>".repeat(100));
    assert!(parse(&many).unwrap_err().message().contains("past the limit"));
}

#[test]
fn xinclude_follows_bases_and_encodings_and_ignores_what_it_does_not_need() {
    let read = |body: &str| {
        let main = format!("<a xmlns='urn:a' xmlns:xi='http://www.w3.org/2001/XInclude'>{body}</a>");
        let others: [(&str, &[u8]); 3] = [("b.xml", b"<top/>"), ("sub/b.xml", b"<sub/>"), ("l.txt", b"\xe9")];
        Files::in_memory(others.into_iter().chain([("a.xml", main.as_bytes())])).document("a.xml")
    };
    let inside = |body: &str| {
        let root = read(body).unwrap().root().clone();
        root.descendants().map(|element| element.name().to_owned()).collect::<Vec<_>>().join(" ") + &root.text()
    };
    assert_eq!(inside("<c xml:base='sub/'><xi:include href='b.xml'/></c><xi:include href='b.xml'/>"), "c sub top");
    assert_eq!(inside("<xi:include href='l.txt' parse='text' encoding='ISO-8859-1'/>"), "é");
    assert_eq!(
        inside("<xi:include href='b.xml'><xi:fallback><xi:include href='no'/></xi:fallback></xi:include>"),
        "top"
    );
    assert_eq!(inside("<xi:include href='no'><c/><xi:fallback><d/></xi:fallback></xi:include>"), "d");
    assert!(read("<xi:include href='b.xml'/>").unwrap().root().to_xml().contains(r#"<top xmlns="">"#));
    assert!(read("<c xml:base='sub/' src='b.xml'/>").unwrap().warnings()[0].message().contains("xml:base"));
    for (body, words) in [
        ("<xi:include href='l.txt' parse='text'><xi:fallback/></xi:include>", "not valid UTF-8"),
        ("<xi:include href='b.xml' parse='html'/>", "`xml` or `text`"),
        ("<xi:include href='b.xml#top'><xi:fallback/></xi:include>", "fragment"),
        ("<xi:include href='b.xml' xml:base='https://example.invalid/'/>", "never fetches"),
        ("<xi:fallback/>", "must lie directly in"),
    ] {
        assert!(read(body).unwrap_err().message().contains(words), "{body}");
    }
}
