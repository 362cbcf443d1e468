//! `evtick serve`, over HTTP. The page is tested in a browser, by `npm test`.

mod common;

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use common::Scratch;
use serde_json::{Value, json};

const FUSE: &str = r#"<scxml xmlns="http://www.w3.org/2005/07/scxml" xmlns:ev="urn:evtick:1" version="1.0">
  <state id="burning"><transition ev:after="30" target="burnt"/></state>
  <state id="burnt"/>
</scxml>"#;

struct Served {
    child: Child,
    host: String,
    token: String,
}

impl Drop for Served {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

impl Served {
    fn start(scratch: &Scratch, file: &str) -> Served {
        let mut command = Command::new(env!("CARGO_BIN_EXE_evtick"));
        command.current_dir(scratch.path()).args(["serve", file]).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut served = Served { child: command.spawn().unwrap(), host: String::new(), token: String::new() };
        let url = BufReader::new(served.child.stdout.take().unwrap()).lines().next().expect("an address").unwrap();
        let pieces: Vec<&str> = url.split('/').collect();
        (served.host, served.token) = (pieces[2].into(), pieces[3].into());
        served
    }

    /// The status, the headers and the body of the answer.
    fn exchange(&self, target: &str, headers: &str, body: &str) -> (u16, String, Vec<u8>) {
        let mut stream = TcpStream::connect(&self.host).unwrap();
        let method = if body.is_empty() { "GET" } else { "POST" };
        let framing = format!("Connection: close\r\nContent-Type: application/json\r\nContent-Length: {}", body.len());
        stream
            .write_all(format!("{method} {target} HTTP/1.1\r\n{headers}\r\n{framing}\r\n\r\n{body}").as_bytes())
            .unwrap();
        let mut answer = Vec::new();
        stream.read_to_end(&mut answer).unwrap();
        let body = answer.split_off(answer.windows(4).position(|bytes| bytes == b"\r\n\r\n").unwrap() + 4);
        let head = String::from_utf8(answer).unwrap();
        (head[9..12].parse().unwrap(), head, body)
    }

    fn ask(&self, route: &str, body: &str) -> (u16, String, Vec<u8>) {
        self.exchange(&format!("/{}/{route}", self.token), &format!("Host: {}", self.host), body)
    }

    fn obey(&self, command: Value) {
        assert_eq!(self.ask("api/command", &command.to_string()).0, 200, "{command}");
    }

    #[track_caller]
    fn view_once(&self, is_awaited: impl Fn(&Value) -> bool) -> Value {
        let began = Instant::now();
        loop {
            let view = serde_json::from_slice(&self.ask("api/view", "").2).unwrap();
            if is_awaited(&view) {
                return view;
            }
            assert!(began.elapsed() < Duration::from_secs(60), "{view}");
            std::thread::sleep(Duration::from_millis(20));
        }
    }
}

fn is_in(state: &str) -> impl Fn(&Value) -> bool {
    move |view| view["focus"]["atomic"]["states"][0] == state
}

fn fuse() -> (Scratch, Served) {
    let scratch = Scratch::with(&[("fuse.scxml", FUSE)]);
    let served = Served::start(&scratch, "fuse.scxml");
    (scratch, served)
}

#[test]
fn answers_only_its_own_page_with_the_token() {
    let (scratch, served) = fuse();
    let Served { host, token, .. } = &served;
    assert!(host.starts_with("127.0.0.1:") && token.len() == 32);
    assert_ne!(*token, Served::start(&scratch, "fuse.scxml").token);
    let (own, route) = (format!("Host: {host}"), format!("/{token}/api/command"));
    for (target, headers, status) in [
        (&route, &own, 200),
        (&route, &format!("{own}\r\nOrigin: http://{host}"), 200),
        (&route, &"Host: localhost:9000".to_owned(), 200),
        (&route, &"Host: other.example".to_owned(), 403),
        (&route, &"Host: localhost.other.example".to_owned(), 403),
        (&route, &format!("{own}\r\nOrigin: http://other.example"), 403),
        (&route, &format!("{own}\r\nOrigin: null"), 403),
        (&"/api/command".to_owned(), &own, 403),
        (&format!("/{}/api/command", &token[..31]), &own, 403),
    ] {
        assert_eq!(served.exchange(target, headers, r#"{"do":"pause"}"#).0, status, "{target} {headers}");
    }
}

#[test]
fn serves_its_page_and_no_file() {
    let (_scratch, served) = fuse();
    let (status, head, _) = served.ask("", "");
    assert!(status == 200 && head.contains("content-security-policy: default-src 'none'"), "{head}");
    for route in ["fuse.scxml", "../fuse.scxml", "debugger/../fuse.scxml", "debugger/%2e%2e/fuse.scxml"] {
        assert_eq!(served.ask(route, "").0, 404, "{route}");
    }
}

#[test]
fn refuses_senseless_commands_and_goes_on() {
    let (_scratch, served) = fuse();
    for command in ["{", r#"{"do":"fly"}"#, r#"{"do":"seek","time":-1}"#, r#"{"do":"speed","speed":0}"#] {
        assert!(matches!(served.ask("api/command", command).0, 400 | 422), "{command}");
    }
    served.view_once(is_in("burning"));
}

#[test]
fn plays_no_faster_than_asked_and_saves_a_log_that_it_opens() {
    let (scratch, served) = fuse();
    served.obey(json!({"do": "speed", "speed": 100}));
    let began = Instant::now();
    served.obey(json!({"do": "play"}));
    served.view_once(is_in("burnt"));
    assert!(began.elapsed() >= Duration::from_millis(300));
    scratch.write("fuse.evlog", served.ask("api/log", "").2);
    scratch.write("fuse.scxml", "");
    scratch.evtick(&["replay", "fuse.evlog"]).exits(0);
    let reopened = Served::start(&scratch, "fuse.evlog");
    reopened.obey(json!({"do": "forward", "by": "instant"}));
    assert_eq!(reopened.view_once(is_in("burnt"))["time"], 30.0);
}

#[test]
fn answers_during_an_endless_seek() {
    let scratch = Scratch::with(&[]);
    let served = Served::start(&scratch, "lib:generator");
    served.obey(json!({"do": "goto", "step": u64::MAX}));
    served.view_once(|view| view["isSeeking"] == true);
    served.obey(json!({"do": "pause"}));
    served.view_once(|view| view["isSeeking"] == false);
}

#[test]
fn reloads_when_a_missing_file_turns_up() {
    let (scratch, served) = fuse();
    scratch.write("fuse.scxml", FUSE.replace("<state id=\"burnt\"/>", "<state id=\"burnt\"/><script src=\"new.js\"/>"));
    let view = served.view_once(|view| view["refusal"][0].is_object());
    assert!(view["refusal"][0]["message"].as_str().unwrap().contains("new.js") && is_in("burning")(&view));
    scratch.write("new.js", "var n = 1;");
    served.view_once(|view| view["version"] == 1 && view["refusal"] == json!([]));
}

#[test]
fn goes_on_playing_after_a_reload() {
    let (scratch, served) = fuse();
    served.obey(json!({"do": "seek", "time": 1000}));
    served.obey(json!({"do": "play"}));
    scratch.write("fuse.scxml", FUSE.replace("30", "1001").replace("burnt", "spent"));
    assert_eq!(served.view_once(is_in("spent"))["isPlaying"], true);
}

#[test]
fn says_why_it_cannot_start() {
    let (scratch, served) = fuse();
    let port = served.host.split(':').nth(1).unwrap();
    scratch.evtick(&["serve", "fuse.scxml", "--port", port]).exits(2).complains_of(&["cannot listen", port]);
    scratch.evtick(&["serve", "fuze.scxml"]).exits(2).complains_of(&["did you mean `fuse.scxml`"]);
}
