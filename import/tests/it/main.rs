//! Archives and limits. What the translations mean is tested by running them, in the `evtick` package.

use std::io::{Cursor, Write};

use evtick_script::Analysis;
use evtick_xml::{Document, Files};

const MODEL: &str = "<xmi:XMI xmlns:xmi='http://www.omg.org/spec/XMI/20131001'>
    <packagedElement xmi:type='uml:StateMachine' name='M'><region><subvertex name='Idle'/></region></packagedElement>
    </xmi:XMI>";

fn open(bytes: impl AsRef<[u8]>) -> Result<Document, String> {
    let opened = evtick_import::open(&Files::in_memory([("model", bytes)]), "model", None);
    opened.map(|document| document.expect("a UML file")).map_err(|errors| errors[0].message().to_owned())
}

fn archive(entry: &str) -> Vec<u8> {
    let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
    archive.start_file(entry, zip::write::SimpleFileOptions::default()).unwrap();
    archive.write_all(MODEL.as_bytes()).unwrap();
    archive.finish().unwrap().into_inner()
}

#[test]
fn the_model_in_an_archive_keeps_its_lines() {
    let document = open(archive("com.nomagic.magicdraw.uml_model.model")).unwrap();
    let state = document.root().children().next().unwrap();
    assert_eq!((state.value("id"), state.file(), state.place().line()), (Some("Idle"), "model", 2));
}

#[test]
fn what_macos_adds_to_an_archive_is_passed_over() {
    let mut archive = zip::ZipWriter::new_append(Cursor::new(archive("door.xmi"))).unwrap();
    for name in ["__MACOSX/._door.xmi", "._door.xmi"] {
        archive.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(b"\0\x05\x16\x07").unwrap();
    }
    assert_eq!(open(archive.finish().unwrap().into_inner()).unwrap().root().value("name"), Some("M"));
}

#[test]
fn any_code_gives_a_document_whose_scripts_parse() {
    let words: Vec<&str> =
        "( ) { } [ ] ; ; ; , . -> :: = += == < > << ? : ! - ++ * / => .. a b this new if else for while do \
        return break send to int 1 2.5 \"s\" 'q' size print in not \n \n é f\"{a}\" switch case"
            .split(' ')
            .collect();
    let mut seed = 7u64;
    let mut next = move |below: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (seed >> 33) as usize % below
    };
    let deep = ["(", "if (a) ", "a + ", "{", "!", "a."].map(|start| start.repeat(5_000) + "a");
    let random: Vec<String> =
        (0..1_500).map(|_| (0..=next(9)).map(|_| words[next(words.len())]).collect::<Vec<_>>().join(" ")).collect();
    for (text, language) in deep.iter().chain(&random).zip(["Alf", "C++", "Python", ""].iter().cycle()) {
        let code = format!("<language>{language}</language><body>{}</body>", evtick_xml::escape(text));
        let content = format!(
            "<subvertex xmi:id='s'/><transition source='s' target='s'><guard>{code}</guard><effect>{code}</effect></transition>"
        );
        let document = open(MODEL.replace("<subvertex name='Idle'/>", &content)).unwrap();
        for element in document.root().descendants() {
            let script = (element.name() == "script").then(|| Analysis::of_script(&element.text(), element.place()));
            let guard = element.value("cond").map(|guard| Analysis::of_expression(guard, element.place()));
            assert!(
                script.into_iter().chain(guard).all(|it| it.is_ok()),
                "{language}: {text}\n{}",
                element.value("cond").map_or(element.text(), Into::into)
            );
        }
    }
}

#[test]
fn a_bad_archive_is_refused() {
    assert!(open(archive("picture.png")).unwrap_err().contains("no UML model"));
    let mut bytes = archive("m.mdxml");
    assert!(open(&bytes[..60]).unwrap_err().contains("damaged"));
    // The unpacked size is at offset 24 of an entry in the central directory.
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&(1u32 << 30).to_le_bytes());
    assert!(open(bytes).unwrap_err().contains("limit"));
}

#[test]
fn other_files_are_left_to_other_readers() {
    let files = Files::in_memory([("m.scxml", "<!-- <XMI> @startuml --><scxml/>")]);
    assert!(evtick_import::open(&files, "m.scxml", None).unwrap().is_none());
}

#[test]
fn junctions_that_multiply_the_routes_are_refused() {
    let stage = |n| format!("state j{n} <<junction>>\nj{n} --> j{0}\nj{n} --> j{0}\n", n + 1);
    let stages: String = (0..40).map(stage).collect();
    assert!(open(format!("@startuml\n[*] --> j0\n{stages}@enduml")).unwrap_err().contains("too many ways"));
}

#[test]
fn submachines_that_multiply_the_states_are_refused() {
    let machine = |n| {
        let state = if n < 40 { format!("<subvertex submachine='m{}'/>", n + 1) } else { "<subvertex/>".to_owned() };
        format!("<member xmi:type='uml:StateMachine' xmi:id='m{n}'><region>{state}{state}</region></member>")
    };
    let machines: String = (0..=40).map(machine).collect();
    assert!(open(format!("<xmi:XMI xmlns:xmi='x'>{machines}</xmi:XMI>")).unwrap_err().contains("more than"));
}

#[test]
fn combining_marks_stay_in_their_words() {
    for (label, event) in
        [("de\u{301}ja\u{300} vu", "de\u{301}ja\u{300}_vu"), ("बन्द करो", "बन्द_करो"), ("ปิด น้ำ", "ปิด_น้ำ")]
    {
        let document = open(format!("@startuml\n[*] --> A\nA --> B : {label}\n@enduml")).unwrap();
        let events: Vec<_> =
            document.root().descendants().filter_map(|it| it.value("event").map(str::to_owned)).collect();
        assert_eq!(events, [event]);
    }
}

#[test]
fn a_guard_that_calls_outside_names_the_function_that_a_host_can_define() {
    for (guard, function) in [("door.isOpen()", "`function door_isOpen`"), ("door.fits(2)", "`function door_fits`")] {
        let document = open(format!("@startuml\n[*] --> A\nA --> B : go [{guard}]\n@enduml")).unwrap();
        let mut helps = document.warnings().iter().filter_map(|warning| warning.help());
        assert!(helps.any(|help| help.contains(function)), "{guard}");
    }
}
