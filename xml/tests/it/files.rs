//! Finding, reading and saving files.

use evtick_xml::{Files, save};

#[test]
fn references_are_relative_to_their_document() {
    let files = Files::in_memory([("m/100%25.xml", "")]);
    for (reference, name) in [
        ("b.xml", "m/b.xml"),
        ("./sub/../b.xml", "m/b.xml"),
        ("../../b.xml", "../b.xml"),
        ("sub\\b.xml", "m/sub/b.xml"),
        ("file:b.xml", "m/b.xml"),
        ("file:///top/b.xml", "/top/b.xml"),
        ("my%20chart.xml", "m/my chart.xml"),
        ("100%25.xml", "m/100%25.xml"),
    ] {
        assert_eq!(files.resolve("m/a.xml", reference).unwrap(), name);
    }
    assert!(files.resolve("a.xml", "https://example.invalid/b.xml").unwrap_err().message().contains("never fetches"));
}

#[test]
fn what_was_read_from_disk_can_be_read_again_from_memory_alone() {
    let folder = tempfile::tempdir().unwrap();
    let name = |file: &str| folder.path().join(file).to_str().unwrap().to_owned();
    std::fs::write(name("door.xml"), "<a/>").unwrap();
    std::fs::write(name("other.xml"), "<b/>").unwrap();
    let disk = Files::on_disk();
    assert_eq!(disk.bytes(&name("dor.xml")).unwrap_err().help(), Some("did you mean `door.xml`?"));
    disk.bytes(&name("door.xml")).unwrap();

    let memory = Files::in_memory(disk.contents());
    assert_eq!(memory.text(&name("door.xml")).unwrap().text(), "<a/>");
    assert!(memory.bytes(&name("other.xml")).is_err());
}

#[test]
fn a_failed_save_leaves_the_earlier_file() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("result.txt");
    save(&path, |out| out.write_all(b"first")).unwrap();
    let error = save(&path, |out| out.write_all(b"second").and(Err(std::io::Error::other("disk full")))).unwrap_err();
    assert!(error.message().contains("result.txt"));
    assert_eq!(std::fs::read_to_string(&path).unwrap(), "first");
    assert_eq!(std::fs::read_dir(folder.path()).unwrap().count(), 1);
}
