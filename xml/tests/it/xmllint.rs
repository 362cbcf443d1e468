//! Generated documents, read both here and by libxml2's `xmllint`.

use std::path::Path;
use std::process::Command;

use evtick_runtime::{Random, Source};
use evtick_xml::{Content, Document, Element, Files};

/// Set `XML_DOCUMENTS` for a longer search.
const DOCUMENTS: usize = 600;

/// What xmllint reads, and evtick refuses by name.
const UNSUPPORTED: [&str; 3] = ["not supported", "never loads", "is not defined"];

const INCLUDED: [(&str, &[u8]); 6] = [
    ("inc.xml", b"<!DOCTYPE i [<!ATTLIST i d CDATA 'own'>]><i xmlns='urn:i'>top</i>"),
    ("sub/inc.xml", b"<p:i xmlns:p='urn:other' xmlns:xi='http://www.w3.org/2001/XInclude'>sub<xi:include href='t.txt' parse='text'/></p:i>"),
    ("t.txt", "1 < 2 & é".as_bytes()),
    ("sub/t.txt", b"deeper"),
    ("latin.txt", b"caf\xe9"),
    ("broken.xml", b"<i>"),
];

/// Each list of choices has the well-formed ones before a `|`, and the others after it.
struct Generator(Random);

impl Generator {
    fn below(&mut self, bound: usize) -> usize {
        (self.0.unit() * bound as f64) as usize
    }

    fn pick(&mut self, choices: &[&str]) -> String {
        let good = choices.iter().position(|choice| *choice == "|").unwrap_or(choices.len());
        let choices = if good < choices.len() && self.below(25) == 0 { &choices[good + 1..] } else { &choices[..good] };
        choices[self.below(choices.len())].to_owned()
    }

    fn some(&mut self, most: usize, mut make: impl FnMut(&mut Generator) -> String) -> String {
        (0..self.below(most + 1)).map(|_| make(self)).collect()
    }

    #[rustfmt::skip]
    fn text(&mut self) -> String {
        self.some(3, |it| it.pick(&[
            "a", "é", " ", "  ", "\t", "\n", "\r\n", "\r", ">", "]]", "&lt;", "&amp;", "&quot;", "&#10;", "&#x9;", "&#13;",
            "&#32;", "&#x1F600;", "&e;", "&f;", "|", "&", "&#1;", "&#+65;", "&#xFFFF;", "&#xD800;", "&#X41;", "\u{ffff}",
            "&none;", "&#;", "]]>", "<",
        ]))
    }

    #[rustfmt::skip]
    fn doctype(&mut self) -> String {
        let declarations = self.some(4, |it| {
            // Unlike the standard, libxml2 makes a line feed of a `&#13;` in an entity.
            let value = it.text().replace("&#13;", "");
            it.pick(&[
                "<!ENTITY e 'VALUE'>", "<!ENTITY f 'x&#38;#60;&#38;#38;y&#9;z'>", "<!ENTITY f \"a'>]b\">",
                "<!ATTLIST a x CDATA 'VALUE'>", "<!ATTLIST b x NMTOKENS ' m  n ' y (u|v) #IMPLIED>",
                "<!ATTLIST a y NMTOKENS #IMPLIED p:x CDATA #FIXED 'fixed'>", "<!ATTLIST b xmlns CDATA 'urn:default'>",
                "<!ENTITY % pe '<!ATTLIST b z CDATA \"pe\">'> %pe;", "<!ELEMENT a (#PCDATA|b)*>", "<!-- <!ENTITY e 'no'> -->",
                "<?pi <!ENTITY e 'no'> ?>", "<!NOTATION n SYSTEM '<!ENTITY e \"no\">'>", "<!ENTITY f '&#60;b/>'>", "\n", "|",
                "<!ENTITY e>", "<!ENTITY e '100%'>", "<!ATTLIST a x>", "<!ATTLIST a x TEXT 'v'>", "junk", "%none;",
                "<![INCLUDE[]]>", "<!ENTITY e '&e;'>", "<!-- -- -->",
            ]).replace("VALUE", &value.replace("&e;", "").replace("&f;", ""))
        });
        format!("<!DOCTYPE a [{declarations}<!ENTITY e 'one\r\n two'><!ENTITY f '(&e;)'>]>")
    }

    #[rustfmt::skip]
    fn attributes(&mut self) -> String {
        let kinds: [&[&str]; 5] = [
            &[" x='VALUE'", "\nx = \"VALUE\"", "|", " x", " x=1", " x='1'z='2'", " x='1' x='2'"],
            &[" y='VALUE'", " é·='VALUE'", "|", " 1y=''", " y×=''", " p:y:z=''", " p:=''", " none:y=''"],
            &[" p:x='VALUE'", " q:x='VALUE'", "|", " p:x='1' q:x='2'"],
            &[" xmlns='urn:d'", " xmlns=''", " xmlns:q='urn:q'", "|", " xmlns:p=''", " xmlns:xml='urn:x'", " xmlns:xmlns='urn:x'",
              " xmlns:r='http://www.w3.org/XML/1998/namespace'"],
            &[" xml:base='sub/'", " xml:base='sub/x.xml'", " xml:base='./'", " xml:base='sub/../'"],
        ];
        kinds.map(|kind| if self.below(3) == 0 { self.pick(kind).replace("VALUE", &self.text()) } else { String::new() }).concat()
    }

    #[rustfmt::skip]
    fn content(&mut self, depth: usize) -> String {
        self.some(4 - depth, |it| {
            let name = it.pick(&["a", "b", "p:b"]);
            match it.below(6) {
                0 | 1 => it.text(),
                2 => it.pick(&[
                    "<![CDATA[<&\r\n]]]>", "<!-- - -->", "<?pi x?>", "<?xml-model?>", "|", "<!-- -- -->", "<!-- --->", "<?XML?>",
                    "<? pi?>", "<?xml version='1.0'?>", "<xi:fallback/>", "<![cdata[]]>", "</a>",
                ]),
                3 => {
                    let source = it.pick(&[
                        "href='inc.xml'", "href='sub/inc.xml'", "href='t.txt' parse='text'", "href='none.xml'",
                        "href='latin.txt' parse='text' encoding='ISO-8859-1'", "href='inc.xml' xml:base='sub/'", "|",
                        "href='inc.xml' parse='html'", "href='inc.xml#i'", "",
                    ]);
                    let fallback = it.pick(&[
                        "", "<xi:fallback>CONTENT</xi:fallback>", "ignored<xi:fallback>CONTENT</xi:fallback><b/>", "|",
                        "<xi:fallback/><xi:fallback/>", "<xi:include href='inc.xml'/>",
                    ]);
                    format!("<xi:include {source}>{}</xi:include>", fallback.replace("CONTENT", &it.content(depth + 1)))
                }
                _ => format!("<{name}{}>{}</{name} >", it.attributes(), it.content(depth + 1)),
            }
        })
    }

    #[rustfmt::skip]
    fn document(&mut self) -> Vec<u8> {
        let prolog = self.pick(&[
            "", "\u{feff}", "<?xml version='1.0'?>", "<?xml version='1.0' encoding='ISO-8859-1' standalone='no' ?>\n",
            "<?xml-model href='encoding \"x\"'?>", "<?xml version='1.0' encoding='UTF-16'?>", "|", " <?xml version='1.0'?>",
            "<?xml encoding='UTF-8'?>", "<?xml version='2.0'?>", "<?xml version='1.0' standalone='maybe'?>",
            "<?xml version='1.0' encoding='US-ASCII'?>",
        ]);
        let epilog = self.pick(&["", "\n", "<!-- end -->", "|", "&#32;", "<![CDATA[]]>", "<a/>", "\u{a0}", "<!DOCTYPE a>"]);
        let root = "<a xmlns:p='urn:p' xmlns:q='urn:p' xmlns:xi='http://www.w3.org/2001/XInclude'>";
        let text = format!("{prolog}{}{root}{}</a>{epilog}", self.doctype(), self.content(0));
        if prolog.contains("UTF-16") {
            return format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        }
        if prolog.contains("8859") { text.chars().map(|character| character as u8).collect() } else { text.into() }
    }
}

/// All that a reader of the element can see, but the `xml:base` that xmllint adds to what it includes.
fn outline(element: &Element) -> String {
    let attributes = element.attributes().iter().filter(|attribute| attribute.qualified_name() != "xml:base");
    let mut attributes: Vec<_> = attributes.map(|it| (it.namespace(), it.name(), it.value())).collect();
    attributes.sort_unstable();
    let content = element.content().map(|content| match content {
        Content::Element(child) => outline(&child),
        Content::Text(text, _) => text.escape_default().collect(),
    });
    format!("<{{{}}}{} {attributes:?}>{}</>", element.namespace(), element.name(), content.collect::<String>())
}

/// The outline of the canonical form, or the errors.
fn xmllint(file: &Path) -> Result<String, String> {
    let options = ["--nonet", "--noent", "--dtdattr", "--xinclude", "--noxincludenode", "--c14n"];
    let output = Command::new("xmllint").args(options).arg(file).output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr);
    let is_fatal =
        |line: &str| ["parser error", "namespace error", "XInclude error"].iter().any(|it| line.contains(it));
    if !output.status.success() || errors.lines().any(is_fatal) {
        return Err(errors.into());
    }
    let canonical = Source::new("canonical", String::from_utf8(output.stdout).unwrap());
    Ok(outline(Document::parse(&canonical).unwrap().root()))
}

#[test]
#[ignore = "needs xmllint"]
fn nothing_is_silently_read_otherwise_than_by_xmllint() {
    let folder = tempfile::tempdir().unwrap();
    std::fs::create_dir(folder.path().join("sub")).unwrap();
    INCLUDED.iter().for_each(|(name, bytes)| std::fs::write(folder.path().join(name), bytes).unwrap());
    let (file, mut generator) = (folder.path().join("main.xml"), Generator(Random::new(16)));
    let documents = std::env::var("XML_DOCUMENTS").map_or(DOCUMENTS, |count| count.parse().unwrap());
    let (mut agreed, mut differences) = (0, Vec::new());
    for _ in 0..documents {
        let bytes = generator.document();
        std::fs::write(&file, &bytes).unwrap();
        let ours = Files::on_disk().document(file.to_str().unwrap());
        match (xmllint(&file), ours.map(|document| (outline(document.root()), document))) {
            (Ok(theirs), Ok((ours, document))) if theirs == ours && document.warnings().is_empty() => {
                assert_eq!(outline(Document::parse(&Source::new("", document.root().to_xml())).unwrap().root()), ours);
                agreed += 1;
            }
            (Ok(_), Err(error)) if UNSUPPORTED.iter().any(|words| error.message().contains(words)) => {}
            (Err(_), Ok((_, document))) if !document.warnings().is_empty() => {}
            (Err(_), Err(_)) => {}
            (theirs, ours) => {
                let ours = ours.map(|(outline, document)| (outline, document.warnings().to_vec()));
                let text = String::from_utf8_lossy(&bytes).replace('\0', "");
                differences.push(format!("{text:?}\nxmllint: {theirs:?}\nevtick:  {ours:?}\n"));
            }
        }
    }
    differences.sort_by_key(String::len);
    assert!(
        differences.is_empty(),
        "{} differ:\n{}",
        differences.len(),
        differences[..differences.len().min(12)].join("\n")
    );
    assert!(agreed > documents / 3, "only {agreed} were well-formed");
}
