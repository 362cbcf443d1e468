//! Who may talk to the debugger.
//!
//! Any web page can make a browser send requests to this machine, so each request must prove three things: that it
//! is meant for this server and not for a name that was pointed at it, that no other site sent it, and that its
//! sender knows the printed address.

use std::net::IpAddr;
use std::sync::Arc;

use axum::extract::{Request, State};
use axum::http::uri::Authority;
use axum::http::{HeaderValue, StatusCode, header};
use axum::middleware::Next;
use axum::response::{IntoResponse, Response};

const POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

#[derive(Clone)]
pub(crate) struct Guard {
    /// The name or address that the user asked to listen on.
    pub(crate) host: String,
    pub(crate) is_loopback: bool,
    /// The first segment of every path.
    pub(crate) token: String,
}

/// Takes a time that does not tell how much of `guess` is right.
fn is_secret(secret: &str, guess: &str) -> bool {
    let differences =
        secret.bytes().zip(guess.bytes()).fold(0, |differences, (one, other)| differences | (one ^ other));
    secret.len() == guess.len() && differences == 0
}

impl Guard {
    /// The port is not compared, so that it can be forwarded.
    fn is_own(&self, authority: &str) -> bool {
        let Ok(authority) = authority.parse::<Authority>() else { return false };
        let name = authority.host().trim_matches(['[', ']']);
        match name.parse::<IpAddr>() {
            Ok(address) => address.is_loopback() || !self.is_loopback,
            Err(_) => name.eq_ignore_ascii_case("localhost") || name.eq_ignore_ascii_case(&self.host),
        }
    }

    fn objection(&self, request: &Request) -> Option<&'static str> {
        let text = |name| request.headers().get(name).map(|value| value.to_str().unwrap_or_default());
        let host = text(header::HOST).unwrap_or_default();
        if !self.is_own(host) {
            Some("evtick does not answer to this host name. Name it with --host.")
        } else if text(header::ORIGIN).is_some_and(|origin| origin.strip_prefix("http://") != Some(host)) {
            Some("evtick does not answer other sites.")
        } else if !is_secret(&self.token, request.uri().path().split('/').nth(1).unwrap_or_default()) {
            Some("Open the whole address that evtick printed. It is new each time.")
        } else {
            None
        }
    }
}

pub(crate) async fn check(State(guard): State<Arc<Guard>>, request: Request, next: Next) -> Response {
    let mut response = match guard.objection(&request) {
        Some(objection) => (StatusCode::FORBIDDEN, objection).into_response(),
        None => next.run(request).await,
    };
    for (name, value) in [
        (header::CONTENT_SECURITY_POLICY, POLICY),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::REFERRER_POLICY, "same-origin"),
        (header::CACHE_CONTROL, "no-store"),
    ] {
        response.headers_mut().insert(name, HeaderValue::from_static(value));
    }
    response
}
