//! The file stays the user's.

use evtick_edits::Encoded;
use evtick_xml::without_layout;
use serde_json::json;

use crate::support::Desk;

#[test]
fn what_is_added_follows_the_files_prefixes_quotes_tabs_and_line_ends() {
    let start = "<?xml version='1.0'?>\r\n<s:scxml xmlns:s='http://www.w3.org/2005/07/scxml' xmlns:t='urn:evtick:1' xmlns:ev='urn:other'>\r\n\t<ev:note />\r\n";
    let mut desk = Desk::with(&format!("{start}\t<s:state id='a' /> <!-- first -->\r\n</s:scxml>"));
    desk.act(json!({"do": "add", "parent": 0, "tag": "final"}));
    let added = desk.act(
        json!({"do": "connect", "from": {"element": 2}, "to": {"element": 3}, "attributes": {"ev:after": "1 < 2"}}),
    );
    desk.act(json!({"do": "add", "parent": added, "tag": "ev:stop"}));
    let rest = "\t<s:state id='a'>\r\n\t\t<s:transition t:after='1 &lt; 2' target='final'>\r\n\t\t\t<t:stop />\r\n\t\t</s:transition>\r\n\t</s:state> <!-- first -->\r\n\t<s:final id='final' />\r\n</s:scxml>";
    assert_eq!(desk.text(), format!("{start}{rest}"));
}

#[test]
fn a_namespace_is_declared_when_it_is_first_needed() {
    let mut desk =
        Desk::with(r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" version="1.0"><state id="a"/></scxml>"#);
    desk.act(json!({"do": "set", "element": 1, "name": "ev:defer", "value": "e"}));
    assert_eq!(desk.text(), format!(r#"{}<state id="a" ev:defer="e"/></scxml>"#, crate::support::SCXML));
}

#[test]
fn setting_what_is_there_changes_nothing() {
    let mut desk = Desk::model(
        "scxml",
        "\r\n<script>a &#60; b\r\n</script><state id=\"a\"><transition cond=\"a &gt;\n b\"/></state>",
    );
    let same = [
        json!({"do": "set", "element": 3, "name": "cond", "value": "a >  b"}),
        json!({"do": "set-text", "element": 1, "text": "a < b\n"}),
        json!({"do": "rename", "element": 2, "name": "a"}),
        json!({"do": "text", "text": desk.text().replace("\r\n", "\n")}),
    ];
    for action in same {
        assert!(desk.attempt(action.clone()).unwrap().files.is_empty(), "{action}");
    }
}

#[test]
fn code_stays_in_its_cdata() {
    let mut desk = Desk::model("scxml", "\n<script><![CDATA[a = 1;]]></script>");
    desk.act(json!({"do": "set-text", "element": 1, "text": "a = 1 < 2;"}));
    assert_eq!(desk.lines(), "\n<script><![CDATA[a = 1 < 2;]]></script>");
    for text in ["a = b[c[0]]>1 < 2;", "a = b[c[0]]", "a = b[c[0]]>", ""] {
        desk.act(json!({"do": "set-text", "element": 1, "text": text}));
        assert_eq!(desk.outline().elements[1].text.as_deref(), Some(text));
    }
    assert!(desk.refusal(json!({"do": "set-text", "element": 1, "text": "\u{1}"})).contains("U+0001"));
}

#[test]
fn the_encoding_stays() {
    let latin = Encoded::read("a", b"<?xml version='1.0' encoding='ISO-8859-1'?><a b='\xe9'/>").unwrap();
    let changed = latin.bytes_for(&latin.text().replace('é', "éüλ")).unwrap();
    assert_eq!(changed, b"<?xml version='1.0' encoding='ISO-8859-1'?><a b='\xe9\xfc&#955;'/>");
    assert!(latin.bytes_for(&format!("{}<!-- λ -->", latin.text())).is_err());
    assert_eq!(Encoded::read("a", b"\xfe\xff\0<\0a").unwrap().bytes_for("<λ").unwrap(), b"\xfe\xff\0<\x03\xbb");
    assert_eq!(Encoded::read("a", b"\xef\xbb\xbf<a/>").unwrap().bytes_for("<b/>").unwrap(), b"\xef\xbb\xbf<b/>");
}

#[test]
fn positions_change_no_fingerprint_and_raise_no_warning() {
    let mut desk = Desk::model(
        "coupled",
        "\n  <in name=\"job\"/>\n  <part name=\"p\" src=\"lib:delay\"\n  />\n  <connect from=\"job\" to=\"p.job\"/>",
    );
    let findings =
        |desk: &Desk| desk.project().check("model.xml").iter().map(|it| it.message().to_owned()).collect::<Vec<_>>();
    let (plain, before) = (desk.text().to_owned(), findings(&desk));
    desk.act(json!({"do": "place", "places": [{"element": 1, "at": [1.4, -2]}, {"element": 2, "folded": true}, {"element": 3, "via": [5, 6]}]}));
    assert!(desk.text().contains(r#"<in name="job" layout:at="1 -2"/>"#));
    assert_eq!(findings(&desk), before);
    assert_eq!(without_layout(desk.text().as_bytes()), plain.as_bytes());
    let wide = |text: &str| format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    assert_eq!(without_layout(&wide(desk.text())), wide(&plain));
    // In a comment or a value, the same letters are the user's.
    let quoted = desk.text().replace("</coupled>", "<!-- <a layout:at=\"1 2\"/> --></coupled>");
    assert!(without_layout(quoted.as_bytes()).ends_with(b"<!-- <a layout:at=\"1 2\"/> --></coupled>\n"));
}

#[test]
fn deep_nesting_needs_no_stack() {
    let mut desk = Desk::model("scxml", &format!("{}{}", "<state>".repeat(20_000), "</state>".repeat(20_000)));
    desk.act(json!({"do": "delete", "elements": [3]}));
    assert_eq!(desk.outline().elements.len(), 3);
}

#[test]
fn an_experiment_is_the_same_after_a_drag_and_another_after_an_edit() {
    let mut desk = Desk::model("activity", "\n  <initial name=\"start\" time=\"1\"/>");
    desk.texts.insert("s.toml".into(), "model = 'model.xml'\nmeasures.end = 'sim.last'".into());
    let fingerprint = |desk: &Desk| {
        let scenario = evtick_experiments::Scenario::read(&desk.project().files(), "s.toml").unwrap();
        evtick_experiments::Experiment::new(scenario).unwrap().fingerprint()
    };
    let first = fingerprint(&desk);
    desk.act(json!({"do": "place", "places": [{"element": 1, "at": [10, 20]}]}));
    assert_eq!(fingerprint(&desk), first);
    desk.act(json!({"do": "set", "element": 1, "name": "time", "value": "2"}));
    assert_ne!(fingerprint(&desk), first);
}
