use evtick_experiments::{InputReader, TableOptions, parse_input_line, parse_inputs, parse_time};

use crate::common::assert_mentions;

fn rows(text: impl AsRef<[u8]>) -> String {
    let inputs = parse_inputs("in.csv", text.as_ref()).unwrap();
    inputs.iter().map(|input| format!("{} {} {}", input.seconds, input.port, input.value)).collect::<Vec<_>>().join("|")
}

fn errors(text: impl AsRef<[u8]>) -> String {
    parse_inputs("in.csv", text.as_ref()).unwrap_err().iter().map(|error| format!("{error}\n")).collect()
}

#[test]
fn every_dialect_gives_the_same_inputs() {
    let plain = "time,port,value\n0.25,job,1.5\n2,stop,\n";
    let utf16: Vec<u8> = format!("\u{feff}{plain}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    assert_eq!(rows(utf16), "0.25 job 1.5|2 stop null");
    for text in [
        plain,
        "\u{feff}Time;PORT;Value\r\n0,25;job;1,5\r\n;;\r\n2;stop\r\n",
        "time\tport\tvalue\r0,25\tjob\t1,5\r2\tstop\t\r",
        "sep=;\nArrivals, week 3;;\n\nport;value;Time (ms);who\njob;1,5;250;me\nstop;;2 s;\n",
        "\"time\", \"port\", \"value\",,\n# first\n250ms , job , 1.5,,\ntime,port,value\n0:00:02,stop",
        "time,port,value\n\"0,25\",job,\"1,5\"\n2,stop\n",
        "{\"time\": 0.25, \"port\": \"job\", \"value\": 1.5}\n\n{\"Time\": \"2s\", \"port\": \"stop\"}",
        "[\n {\"time\": 0.25,\n  \"port\": \"job\", \"value\": 1.5},\n {\"time\": 2, \"port\": \"stop\"}\n]",
    ] {
        assert_eq!(rows(text), "0.25 job 1.5|2 stop null", "{text}");
    }
    assert_eq!(rows(""), "");
}

#[test]
fn values_are_json_or_else_text() {
    let text = "time,port,value\n1,a,\"{\"\"b\"\": [1, 2]}\"\n1,a,hello\n1,a,007\n1,a,TRUE\n1,a,\"1,5\"\n1,a,\"x\ny\"";
    assert_eq!(rows(text), r#"1 a {"b":[1,2]}|1 a "hello"|1 a "007"|1 a true|1 a "1,5"|1 a "x\ny""#);
    assert_eq!(
        rows("time;port;value\n1.234,5;a;192.168.100.200\n1,234;a;-0,5"),
        r#"1234.5 a "192.168.100.200"|1.234 a -0.5"#
    );
}

#[test]
fn what_is_ambiguous_or_would_be_lost_is_an_error_with_its_line() {
    for (text, words) in [
        ("time;port\n0,5;a\n1.500;a", &["in.csv:3", "ambiguous", "1500"][..]),
        ("time\tport\n1,500\ta", &["in.csv:2", "thousands"]),
        ("time,port\n1,5,a", &["in.csv:2", "more cells"]),
        ("time,port\n1:30,a", &["hours and minutes"]),
        ("time,port\n5m,a\n-1,a\n,a\n1,", &["`m` is not a unit", "in.csv:3", "no time", "no port"]),
        ("time,port,value\n1,a,\"open\n2,b,3\n", &["in.csv:2", "not closed"]),
        ("time,port,valeu\n1,a,2", &["did you mean `value`"]),
        ("time,prot\n1,a", &["in.csv:1", "no column `port`"]),
        ("time,port,Time\n1,a,2", &["two columns"]),
        ("1,a\ntime,port\n2,b", &["in.csv:1", "no header"]),
        ("time,port\n#REF!,a", &["not a time"]),
        ("{\"time\": 1, \"port\": \"a\"}\n{\"time\": 1,\n{\"port\": \"a\"}", &["in.csv:2", "in.csv:3", "no time"]),
        ("{\"time\": 1, \"time\": 2, \"port\": \"a\"}", &["twice"]),
        ("[{\"time\": 1, \"port\": \"a\"},", &["not closed"]),
    ] {
        assert_mentions(errors(text), words);
    }
    assert_mentions(errors(b"time,port\n1,caf\xe9"), &["in.csv:2", "code page"]);
    assert_mentions(errors(format!("time,port,value\n1,a,{}{}", "[".repeat(500), "]".repeat(500))), &["JSON"]);
}

#[test]
fn a_unit_shifts_the_decimal_exactly() {
    for (text, seconds) in
        [("4.35ms", 0.00435), ("1.1 us", 1.1e-6), ("1e3ns", 1e-6), ("1.5h", 5400.0), ("1:01:01.5", 3661.5)]
    {
        assert_eq!(parse_time(text), Ok(seconds));
    }
    assert!(["", "inf", "NaN", "1e999", "ms", "0:61:00", "1,5"].iter().all(|text| parse_time(text).is_err()));
}

#[test]
fn a_live_line_is_json_or_words() {
    let read = |line| {
        parse_input_line(line).unwrap().map(|input| format!("{:?} {} {}", input.seconds, input.port, input.value))
    };
    for line in ["job [1, 2]", "job,[1,2]\r", r#"job,"[1,2]" "#, r#"{"port": "job", "value": [1, 2]}"#] {
        assert_eq!(read(line).unwrap(), "None job [1,2]", "{line}");
    }
    assert_eq!(read("2.5,stop").unwrap(), "Some(2.5) stop null");
    assert_eq!([read(" "), read("# note"), read("time,port,value")], [None, None, None]);
    assert!(parse_input_line("{\"port\": ").is_err());
}

/// The rows of several files and the messages of the warnings, or the errors. `options` are as after a `#`.
fn read(options: &str, texts: &[&str]) -> Result<(String, String), String> {
    let (mut table, mut reader) = (TableOptions::default(), InputReader::default());
    for (key, value) in options.split('&').filter_map(|option| option.split_once('=')) {
        table.set(key, value).unwrap();
    }
    texts.iter().for_each(|text| reader.parse("in.csv", text.as_bytes(), &table));
    let lines = |found: &[evtick_runtime::Diagnostic]| found.iter().map(|it| format!("{it}\n")).collect::<String>();
    let inputs = reader.finish().map_err(|errors| lines(&errors))?;
    let rows = inputs.messages.iter().map(|input| format!("{} {} {}", input.seconds, input.port, input.value));
    Ok((rows.collect::<Vec<_>>().join("|"), lines(&inputs.warnings)))
}

#[test]
fn every_spelling_of_two_dates_gives_the_time_between_them() {
    // From 07:00 on 28 February of a leap year to 20:30 on 1 March are 2 days and 13.5 hours.
    let expected = Ok((format!("{} a null|0 b null", 2 * 86_400 + 13 * 3600 + 1800), String::new()));
    for (late, early) in [
        ("2024-03-01T20:30:00", "2024-02-28 07:00"),
        ("2024-03-01T20:30:00.000Z", "2024-02-28T08:00:00+01:00"),
        ("2024-03-02 02:00 +0530", "2024-02-28 07:00:00 UTC"),
        ("20240301T203000Z", "2024-059T02-05"),
        ("2024-W09-5T20:30", "2024/2/28 7:00"),
        ("01.03.2024 20:30", "28.02.2024 07:00"),
        ("3/1/2024 8:30:00 PM", "2/28/2024 7 am"),
        ("3/1/24 20:30", "2/28/24 7:00"),
        ("1 Mar 2024 20:30", "28-Feb-24 07:00"),
        ("Friday, March 1st, 2024 at 8:30 p.m.", "Feb 28 2024 07:00"),
        ("01/Mar/2024:20:30:00 +0000", "Wed, 28 Feb 2024 07:00:00 GMT"),
        ("2024年3月1日 20:30", "2024. 2. 28. 7:00"),
    ] {
        assert_eq!(read("", &[&format!("time,port\n\"{late}\",a\n\"{early}\",b")]), expected, "{late}");
        let lines =
            format!("{{\"timestamp\": \"{late}\", \"port\": \"a\"}}\n{{\"time\": \"{early}\", \"port\": \"b\"}}");
        assert_eq!(read("", &[&lines]), expected, "{late}");
    }
    for (options, text) in [
        ("", "Date;Time (UTC);Port\n2024-03-01;20:30;a\n2024-02-28 00:00:00;7:00:00 AM;b"),
        ("dates=serial", "time,port\n45352.8541666667,a\n45350.2916666667,b"),
        ("dates=serial", "date,time,port\n45352,20:30,a\n45350,07:00,b"),
        ("dates=ymd", "date,time,port\n20240301,20:30,a\n20240228,07:00,b"),
        ("dates=unix-ms", "time,port\n1709325000000,a\n1709103600000,b"),
    ] {
        assert_eq!(read(options, &[text]), expected, "{text}");
    }
}

#[test]
fn dates_count_from_one_start() {
    let (monday, tuesday) = ("time,port\n2026-03-02 08:00:00.000000001,a", "date,port\n2026-03-03,b");
    assert_eq!(read("", &[tuesday, monday]).unwrap().0, "57599.999999999 b null|0 a null");
    assert_eq!(read("start=2026-03-01", &[tuesday, "time,port\n5,c"]).unwrap().0, "172800 b null|5 c null");
    assert_eq!(read("start=1970-01-01T00:00Z&dates=unix", &["time,port\n0.1,a"]).unwrap().0, "0.1 a null");
    let unclear = "time,port\n01/02/2026,a\n02/02/2026,b";
    assert_eq!(read("dates=dmy", &[unclear]).unwrap().0, "0 a null|86400 b null");
    assert_eq!(read("dates=mdy", &[unclear]).unwrap().0, format!("0 a null|{} b null", 31 * 86_400));
}

#[test]
fn a_date_is_never_guessed() {
    for (options, rows, words) in [
        (
            "",
            "3/1/2026 8:00,a\n4/1/2026 8:00,a",
            &["in.csv:2", "ambiguous", "dates=dmy", "2026-01-03", "2026-03-01"][..],
        ),
        ("", "14/3/26,a", &["dates=dmy", "dates=ymd"]),
        ("", "13/1/2026,a\n1/13/2026,a", &["do not agree"]),
        ("dates=mdy", "13/1/2026,a", &["order mdy"]),
        ("", "2026-02-30,a", &["not a date of the calendar"]),
        ("", "2026-03-01 25:00,a", &["not a time of day"]),
        ("", "2026-03-01 08:00 CST,a", &["`CST`", "offset"]),
        ("", "2026-03-01 08:00Z,a\n2026-03-01 09:00,a", &["in.csv:3", "no time zone"]),
        ("", "2026-03-01,a\n5,a", &["in.csv:3", "not a date"]),
        ("start=2026-03-02", "2026-03-03,a\n2026-03-01,a", &["in.csv:3", "before the start"]),
        ("start=2026-03-01", "2026-03-01 08:00Z,a", &["the start", "has none"]),
        ("start=soon", "1,a", &["not a date"]),
    ] {
        assert_mentions(read(options, &[&format!("time,port\n{rows}")]).unwrap_err(), words);
    }
    assert_mentions(parse_time("3/1/2026 8:00").unwrap_err().to_string(), &["is a date"]);
}

#[test]
fn options_name_the_columns() {
    let log = "Report\n\nWait (min),Kind,size,urgent\n2,job,5,TRUE";
    let rows = |options: &str| read(&format!("time_column=wait&{options}"), &[log]).unwrap().0;
    assert_eq!(rows("port_column=kind&fields=true"), r#"120 job {"size":5,"urgent":true}"#);
    assert_eq!(rows("port=in&value_column=size"), "120 in 5");
    let object = r#"{"at": 1, "size": 5, "tags": ["a"]}"#;
    assert_eq!(read("time_column=at&port=in&fields=true", &[object]).unwrap().0, r#"1 in {"size":5,"tags":["a"]}"#);
    assert_mentions(read("", &[log]).unwrap_err(), &["in.csv:3", "`Wait (min)`", "time_column"]);
    assert_mentions(read("time_column=wait", &[log]).unwrap_err(), &["port_column", "one port"]);
    assert_mentions(read("value_column=sise", &["time,port,size\n1,a,2"]).unwrap_err(), &["did you mean `size`"]);
}

#[test]
fn what_is_left_out_or_changed_gives_a_warning() {
    for (text, words) in [
        ("time,port,size,priority\n1,job,5,2", &["in.csv:1", "`size` and `priority`", "#fields"][..]),
        ("{\"time\": 1, \"port\": \"job\"}\n{\"time\": 1, \"port\": \"job\", \"size\": 5}", &["in.csv:2", "`size`"]),
        ("time,unit,port,value\n5,min,job,1", &["`unit`", "time (min)"]),
        ("date,time,port,value\n2026-03-01,5,job,1", &["`date` is not read"]),
        ("time,port,value\n1,a,\"{'id': 2}\"\n2,a,[1", &["in.csv:2", "not JSON", "1 more", "json.dumps"]),
        ("time,port,value\n1,a,9007199254740993", &["in.csv:2", "9007199254740992"]),
        ("{\"time\": 1, \"port\": \"a\", \"value\": {\"id\": -12345678901234567890}}", &["too long"]),
        ("time,port\n46082.3333333,a\n46083.25,a", &["serial dates"]),
        ("date,port\n20260301,a", &["dates=ymd"]),
        ("time,port\n1772352000,a", &["Unix times"]),
        ("time,port\n", &["no messages"]),
    ] {
        assert_mentions(read("", &[text]).unwrap().1, words);
    }
    for text in ["time,port,value,note\n1,a,2,fine", "time,port,note\n43200,a,", "time (s),port\n1772352000,a"] {
        assert_eq!(read("", &[text]).unwrap().1, "", "{text}");
    }
    let warnings = |line| parse_input_line(line).unwrap().unwrap().warnings.len();
    assert_eq!(["job {'a': 1}", r#"{"port": "job", "size": 5}"#, "job [1]"].map(warnings), [1, 1, 0]);
}
