use evtick_experiments::{parse_input_line, parse_inputs, parse_time};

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
