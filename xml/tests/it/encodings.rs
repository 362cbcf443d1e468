//! Bytes to text.

use evtick_xml::{Files, decode};

#[test]
fn marked_and_declared_encodings_are_decoded() {
    let text = "<?xml version='1.0' encoding='UTF-16'?><é/>";
    let wide = |to_bytes: fn(u16) -> [u8; 2], text: &str| text.encode_utf16().flat_map(to_bytes).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{text}");
    for bytes in [marked.clone().into(), text.into(), wide(u16::to_le_bytes, &marked), wide(u16::to_be_bytes, text)] {
        assert_eq!(decode("a", &bytes).unwrap().text(), text);
    }
    let legacy = decode("a", b"<!-- c --><?xml version='1.0' encoding='windows-1252'?><\xe9\x80/>").unwrap();
    assert!(legacy.text().ends_with("<é€/>"));
}

#[test]
fn a_code_page_is_never_guessed() {
    let error = decode("a.xml", b"<a>\n\xe9</a>").unwrap_err();
    assert!(error.to_string().starts_with("a.xml:2:1: this is not valid UTF-8 text"), "{error}");
    assert!(
        decode("a.xml", b"<?xml version='1.0' encoding='klingon'?><a/>").unwrap_err().message().contains("klingon")
    );
}

#[test]
fn a_label_that_does_not_fit_is_refused_or_warned_of() {
    let read = |head: &str, body: &[u8]| {
        let bytes = [head.as_bytes(), b"<a>", body, b"</a>"].concat();
        let document = Files::in_memory([("a", bytes)]).document("a").map_err(|error| error.to_string())?;
        Ok::<_, String>((document.root().text(), document.warnings().len()))
    };
    let declared = |label: &str| format!("<?xml version='1.0' encoding='{label}'?>");
    assert!(read(&declared("US-ASCII"), "é".as_bytes()).unwrap_err().contains("not valid US-ASCII"));
    assert_eq!(read(&declared("US-ASCII"), b"e"), Ok(("e".into(), 0)));
    assert_eq!(read(&declared("ISO-8859-1"), b"\xe9"), Ok(("é".into(), 0)));
    assert_eq!(read(&declared("ISO-8859-1"), b"\x80"), Ok(("€".into(), 1)));
    assert_eq!(read(&declared("UTF-16"), b"e"), Ok(("e".into(), 1)));
    assert_eq!(read(&format!("\u{feff}{}", declared("ISO-8859-1")), "é".as_bytes()), Ok(("é".into(), 1)));
    assert_eq!(read("<?xml-model href='encodings/a.xsd' type='b'?>", "é".as_bytes()), Ok(("é".into(), 0)));
}
