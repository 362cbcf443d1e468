use evtick_runtime::Diagnostic;
use evtick_xml::{Data, Files, is_table};

use crate::workbooks::{ods, xlsx};

/// Reads `name`, which may have options, for a model with this text.
fn read_for(model: &str, name: &str, bytes: impl AsRef<[u8]>) -> Result<Data, Vec<Diagnostic>> {
    let file = name.split('#').next().unwrap();
    let files = Files::in_memory([("m.xml", model.as_bytes()), (file, bytes.as_ref())]);
    files.data(name, files.document("m.xml").unwrap().root())
}

/// The value, and the code of each warning.
#[track_caller]
fn shown(name: &str, bytes: impl AsRef<[u8]>) -> String {
    let data = read_for("<m/>", name, bytes).unwrap();
    data.warnings.iter().fold(data.value.to_string(), |text, warning| format!("{text} {}", warning.code().unwrap()))
}

#[track_caller]
fn assert_refused(name: &str, bytes: impl AsRef<[u8]>, words: &[&str]) {
    let error = read_for("<m/>", name, bytes).unwrap_err()[0].to_string();
    assert!(words.iter().all(|word| error.contains(word)), "{error}");
}

const MACHINES: &str = r#"[{"name":"lathe","rate":1.5},{"name":"mill","rate":2}]"#;

#[test]
fn every_dialect_gives_the_same_rows() {
    for text in [
        "name,rate\nlathe,1.5\nmill,2\n",
        "\u{feff}name;rate\r\nlathe;1,5\r\n;\r\nmill;2\r\n;\r\n",
        "name\trate\rlathe\t1,5\rmill\t2",
        "name | rate\nlathe | 1.5\nmill | 2",
        "sep=;\nname;rate;\nlathe;1,5;\nmill;2;",
        "Machines, as of 2026\n\nname;rate\nlathe;1,5\nmill;2",
        "Machines,\n,\nname,rate\nlathe,1.5\nmill,2",
        "# made by hand, last week\nname,rate\nlathe,1.5\n#off\nname,rate\nmill,2",
        "# name,rate\nlathe,1.5\nmill,2",
        "```csv\n\"name\", \"rate\"\nlathe, 1.5\nmill, 2\n```",
        ",,\n,name,rate\n,lathe,1.5\n,mill,2",
        "{\"name\": \"lathe\", \"rate\": 1.5}\n{\"name\": \"mill\", \"rate\": 2}\n",
        MACHINES,
    ] {
        assert_eq!(shown("t.csv", text), MACHINES, "{text}");
    }
}

#[test]
fn the_delimiter_is_the_one_that_fits_the_header() {
    assert_eq!(shown("t.csv", "id,tags\n1,a;b\n2,c;d;e"), r#"[{"id":1,"tags":"a;b"},{"id":2,"tags":"c;d;e"}]"#);
    assert_eq!(shown("t.csv", "size, kg;n\n1,5;2"), r#"[{"size, kg":1.5,"n":2}]"#);
    assert_eq!(shown("t.csv", "rate\n1.500\n2"), r#"[{"rate":1.5},{"rate":2}]"#);
    assert_eq!(shown("t.csv", "colour\n#f00\nred"), r##"[{"colour":"#f00"},{"colour":"red"}]"##);
    assert_eq!(
        shown("t.csv", "a,b,c\n1\n2\n3,4"),
        r#"[{"a":1,"b":null,"c":null},{"a":2,"b":null,"c":null},{"a":3,"b":4,"c":null}]"#
    );
    assert_eq!(shown("t.csv", "a,b\nx,y\nz,w"), r#"[{"a":"x","b":"y"},{"a":"z","b":"w"}]"#);
}

#[test]
fn numbers_are_read_where_they_can_be_nothing_else() {
    let cell =
        |text: &str| shown("t.csv", format!("a,b\n\"{text}\",0")).replace(r#"[{"a":"#, "").replace(r#","b":0}]"#, "");
    assert_eq!(
        [".5", "−3", "1,234.5", "1\u{a0}234", "1E+03", "１２．５"].map(cell),
        ["0.5", "-3", "1234.5", "1234", "1000", "12.5"]
    );
    assert_eq!(
        ["007", "+49", "10.0.0.1", "1.2.10"].map(cell),
        [r#""007""#, r#""+49""#, r#""10.0.0.1""#, r#""1.2.10""#]
    );
}

#[test]
fn what_may_be_misread_gives_a_warning() {
    for (text, code) in [
        ("a,b\nx,1\ny,n/a", "text-among-numbers"),
        ("a,b\nx,5 kg\ny,6 kg", "text-among-numbers"),
        ("a,b\nx,#DIV/0!", "error-cell"),
        ("a,b\nx,\"1,5\"", "number-as-text"),
        ("a,b\nx,(80)\ny,1", "number-as-text"),
        ("a,due\nx,46095", "dates-as-numbers"),
        ("a,b\nx,{'id': 2}", "near-json"),
        ("a,b\nx,9007199254740993", "long-number"),
        ("{\"a\": [12345678901234567890]}", "long-number"),
        ("a,b\nx,1\nTotal,1", "total-row"),
        (",a\n0,x\n1,y", "unread-columns"),
        ("x,1\ny,2", "unclear-header"),
        ("name\nSmith, J\nDoe, J", "unclear-header"),
        ("a,b\nx,01/02/2026", "unclear-time"),
        ("time,rate\n0:00,1\n8:30,2", "unclear-time"),
        ("a,b\n", "no-rows"),
        ("", "no-rows"),
    ] {
        let shown = shown("t.csv", text);
        assert!(shown.ends_with(&format!("] {code}")) || shown.ends_with(&format!("}} {code}")), "{text}: {shown}");
    }
    let exact = r#"["12345678901234567891",9007199254740992,100000000000000000000,0.30000000000000004]"#;
    assert_eq!(shown("t.json", exact), exact);
}

#[test]
fn what_would_be_lost_is_an_error_with_its_line() {
    assert_refused("t.csv", "rate\n1,5\n2,5", &["t.csv:2", "more cells"]);
    assert_refused("t.csv", "a,b\n1,2,5\n3,4,5", &["t.csv:2", "more cells"]);
    assert_refused("t.csv", "a;b\n1;1.500", &["t.csv:2", "ambiguous"]);
    assert_refused("t.csv", "a,a\n1,2", &["t.csv:1", "two columns"]);
    assert_refused("t.csv", "1,2\n3,4", &["t.csv:1", "no header"]);
    assert_refused("t.csv", "a,b\n1,\"x\n2,y", &["t.csv:2", "not closed"]);
    assert_refused("t.json", "{\n \"a\": 1,\n}", &["t.json:3", "JSON"]);
    assert_refused("t.json", "[1] 2", &["more after"]);
    assert_refused("t.json", "", &["no JSON"]);
    assert_refused("t.csv#Rates", "a\n1", &["no workbook"]);
    assert_refused("t.csv#date=dmy", "a\n1", &["did you mean `dates`"]);
}

#[test]
fn times_come_in_seconds_and_other_dates_in_one_spelling() {
    let table = "date;time;due\n02.03.2026;07:00;14 Mar 2026\n01.03.2026;08:00;";
    assert_eq!(
        shown("t.csv#dates=dmy", table),
        r#"[{"date":"2026-03-02","time":82800,"due":"2026-03-14"},{"date":"2026-03-01","time":0,"due":null}]"#
    );
    assert_refused("t.csv", table, &["t.csv:2", "ambiguous", "`#dates=dmy`"]);
    assert_eq!(shown("t.csv#start=2026-03-01&time_column=at", "at\n2026-03-01 00:01"), r#"[{"at":60}]"#);
    assert_eq!(shown("t.csv", "time,n\n2 min,1\n1:00:00,2"), r#"[{"time":120,"n":1},{"time":3600,"n":2}]"#);
    assert_eq!(shown("t.csv#dates=serial", "due,pay\n46095,46095"), r#"[{"due":"2026-03-14","pay":46095}]"#);
    assert_eq!(shown("t.csv", "time,n\nmorning,1"), r#"[{"time":"morning","n":1}]"#);
    assert_eq!(shown("t.csv", "at\n2026-03-01 08:00+01:00"), r#"[{"at":"2026-03-01T07:00:00Z"}]"#);
}

#[test]
fn a_heading_takes_the_spelling_of_the_model() {
    let table = "SEAT,Service Time,Name\n1,2,x";
    let data = read_for("<m a='row.seat + row.serviceTime + row.Name + x.name'/>", "t.csv", table).unwrap();
    assert_eq!(data.value.to_string(), r#"[{"seat":1,"serviceTime":2,"Name":"x"}]"#);
    assert_eq!(data.warnings.len(), 2);
}

#[test]
fn workbooks_give_what_their_text_would() {
    let (notes, machines) = (("Notes", "Made last week\nBy hand"), ("Machines", "\n,name,rate\n,lathe,1.5\n,mill,2"));
    for book in [xlsx, ods] {
        assert_eq!(shown("t.xlsx", book(&[machines, notes])), MACHINES);
        assert_eq!(shown("t.xlsx", book(&[notes, machines])), format!("{MACHINES} unread-sheets"));
        assert_eq!(shown("t.xlsx#machines", book(&[("Old", "a,b\n1,2"), machines])), MACHINES);
        assert_refused("t.xlsx#Machine", book(&[machines]), &["no sheet", "did you mean `Machines`"]);
        assert_refused("t.xlsx", book(&[("S", "a,b\n\n1,2,3")]), &["t.xlsx#S:3", "heading"]);
        assert_refused("t.xlsx", &book(&[machines])[..200], &["t.xlsx", "damaged"]);
        let typed = book(&[(
            "S",
            "time,at,long,n,ok\n2026-03-01T08:00:00,2026-03-01T00:00:00,PT30H15M00S,1.234,TRUE\n2026-03-01T08:00:01.5,,,,",
        )]);
        let rows = r#"[{"time":0,"at":"2026-03-01","long":"30:15:00","n":1.234,"ok":true},{"time":1.5,"at":null,"long":null,"n":null,"ok":null}]"#;
        assert_eq!(shown("t.xlsx", typed), rows);
    }
    assert!(shown("t.xlsx", xlsx(&[("S", "a,b\n1,=A2")])).ends_with("error-cell"));
    assert_refused("t.xls", b"\xd0\xcf\x11\xe0\xa1\xb1", &[".xls", "save it as"]);
    assert_refused("t.ods", ods(&[("S", "a,b\n*")]), &["limit of 20000000 cells"]);
    assert!(is_table("a/B.XLSX#Sheet 1") && is_table("a#1.csv") && !is_table("a.json"));
}
