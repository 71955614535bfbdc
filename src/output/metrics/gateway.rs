//! A Prometheus Pushgateway: its address, and the requests that we make of it.

use std::collections::BTreeMap;
use std::io::{BufReader, ErrorKind, Read};
use std::str::FromStr;
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use percent_encoding::percent_decode_str;
use serde::Deserialize;
use ureq::http::{Response, StatusCode, Uri};
use ureq::{Agent, Body, RequestBuilder, Timeout};

use super::run_id;

const JOB: &str = "slp-sim";
const CONNECT_TIMEOUT: Duration = Duration::from_secs(2);
/// A gateway gives its status without reading its series, so even a full one is quick.
const STATUS_TIMEOUT: Duration = Duration::from_secs(5);
/// A gateway checks a push against every series that it holds, and stores it whether or not we
/// wait.
const WRITE_TIMEOUT: Duration = Duration::from_secs(60);
/// Listing those series takes several times as long.
const LISTING_TIMEOUT: Duration = Duration::from_secs(600);
/// How many bytes of a refusal are shown.
const LONGEST_EXPLANATION: u64 = 500;

#[derive(Clone)]
pub(crate) struct Gateway {
    /// Without the user and password, so that messages can show it.
    pub(super) address: String,
    authorization: Option<String>,
    agent: Agent,
}

impl FromStr for Gateway {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let url = if text.contains("://") { text.into() } else { format!("http://{text}") };
        let url = url.trim_end_matches('/').trim_end_matches("/metrics");
        let example = "write the gateway's own address, such as http://127.0.0.1:9091";
        let uri: Uri = url.parse().map_err(|_| format!("this is no URL; {example}"))?;
        let authority = uri.authority().map_or("", |authority| authority.as_str());
        let (login, host) = authority.rsplit_once('@').unwrap_or(("", authority));
        match uri.scheme_str() {
            Some("https") => {
                Err("slp-sim has no TLS; push over http, to the gateway or to a local proxy".into())
            }
            Some("http")
                if !host.is_empty()
                    && uri.query().is_none()
                    && !uri.path().contains("/metrics/job") =>
            {
                // The client talks to the address given and to no other: no proxy, no redirect.
                let config = Agent::config_builder().max_redirects(0).proxy(None);
                let config = config
                    .timeout_resolve(Some(CONNECT_TIMEOUT))
                    .timeout_connect(Some(CONNECT_TIMEOUT));
                Ok(Self {
                    address: format!("http://{host}{}", uri.path().trim_end_matches('/')),
                    authorization: (!login.is_empty()).then(|| basic_authorization(login)),
                    agent: config.http_status_as_error(false).build().into(),
                })
            }
            _ => Err(example.into()),
        }
    }
}

/// ureq would send a URL's `user:password` without decoding it.
fn basic_authorization(login: &str) -> String {
    let (user, password) = login.split_once(':').unwrap_or((login, ""));
    let decoded: Vec<u8> = percent_decode_str(&format!("{user}:{password}")).collect();
    format!("Basic {}", BASE64_STANDARD.encode(decoded))
}

/// The body of a success, or else the status with the gateway's explanation on one line.
fn accepted(response: Result<Response<Body>, ureq::Error>) -> Result<Body, String> {
    let (head, body) = response.map_err(|cause| cause.to_string())?.into_parts();
    if head.status.is_success() {
        return Ok(body);
    }
    let mut bytes = Vec::new();
    // The status is worth showing even if the explanation breaks off.
    let _ = body.into_reader().take(LONGEST_EXPLANATION).read_to_end(&mut bytes);
    let explanation = String::from_utf8_lossy(&bytes).replace(char::is_control, " ");
    Err(match explanation.trim() {
        "" => format!("http status: {}", head.status.as_u16()),
        explanation => format!("http status: {}, {explanation}", head.status.as_u16()),
    })
}

/// What went wrong with a push, with the cause.
pub(super) enum PushError {
    NotStored(String),
    /// The push may have arrived, but the gateway's answer did not.
    Unconfirmed(String),
}

fn is_answer_lost(response: &Result<Response<Body>, ureq::Error>) -> bool {
    match response {
        // A reverse proxy lost it, or gave up waiting.
        Ok(response) => {
            matches!(response.status(), StatusCode::BAD_GATEWAY | StatusCode::GATEWAY_TIMEOUT)
        }
        Err(ureq::Error::Timeout(stage)) => !matches!(stage, Timeout::Resolve | Timeout::Connect),
        Err(ureq::Error::Io(cause)) => matches!(
            cause.kind(),
            ErrorKind::UnexpectedEof | ErrorKind::ConnectionReset | ErrorKind::ConnectionAborted
        ),
        Err(_) => false,
    }
}

#[derive(Deserialize)]
struct Listing {
    data: Vec<Group>,
}

#[derive(Deserialize)]
struct Group {
    labels: BTreeMap<String, String>,
    push_time_seconds: Option<Family>,
    slp_push_keep_seconds: Option<Family>,
}

#[derive(Deserialize)]
struct Family {
    metrics: Vec<Sample>,
}

#[derive(Deserialize)]
struct Sample {
    value: String,
}

fn seconds(family: Option<&Family>) -> Option<f64> {
    family?.metrics.first()?.value.parse().ok()
}

impl Group {
    /// None if this group cannot have been pushed by slp-sim.
    fn run(&self) -> Option<String> {
        let is_ours = self.labels.len() == 2 && self.labels.get("job")? == JOB;
        run_id(self.labels.get("run").filter(|_| is_ours)?).ok()
    }

    fn pushed(&self) -> Option<f64> {
        seconds(self.push_time_seconds.as_ref())
    }

    fn expiry(&self) -> Option<f64> {
        Some(self.pushed()? + seconds(self.slp_push_keep_seconds.as_ref())?)
    }
}

impl Gateway {
    fn prepare<B>(&self, request: RequestBuilder<B>, timeout: Duration) -> RequestBuilder<B> {
        let request = request.config().timeout_global(Some(timeout)).build();
        match &self.authorization {
            Some(authorization) => request.header("authorization", authorization),
            None => request,
        }
    }

    /// A separate group for each run keeps runs from replacing one another.
    fn group(&self, run: &str) -> String {
        format!("{}/metrics/job/{JOB}/run/{run}", self.address)
    }

    pub(super) fn push(&self, run: &str, metrics: String) -> Result<(), PushError> {
        let request = self.prepare(self.agent.put(self.group(run)), WRITE_TIMEOUT);
        let response = request.content_type("text/plain; version=0.0.4").send(metrics);
        let error =
            if is_answer_lost(&response) { PushError::Unconfirmed } else { PushError::NotStored };
        accepted(response).map(drop).map_err(error)
    }

    /// Whether the gateway gives any answer at all.
    pub(super) fn is_up(&self) -> bool {
        let request = self.agent.get(format!("{}/api/v1/status", self.address));
        self.prepare(request, STATUS_TIMEOUT).call().is_ok()
    }

    /// Deletes the runs whose own `--push-keep` time has passed.
    /// `just_pushed` tells the time by the gateway's clock, which may differ from ours. If that
    /// push is not stored yet, the latest that is will do.
    pub(super) fn delete_expired(&self, just_pushed: &str) -> Result<(), String> {
        let request = self.agent.get(format!("{}/api/v1/metrics", self.address));
        let body = accepted(self.prepare(request, LISTING_TIMEOUT).call())?;
        let Listing { data: groups } = serde_json::from_reader(BufReader::new(body.into_reader()))
            .map_err(|cause| format!("cannot read its list of groups: {cause}"))?;
        let own = groups.iter().find(|group| group.run().as_deref() == Some(just_pushed));
        let latest = || groups.iter().filter_map(Group::pushed).reduce(f64::max);
        let Some(now) = own.and_then(Group::pushed).or_else(latest) else { return Ok(()) };
        let expired = groups.iter().filter(|group| group.expiry().is_some_and(|time| time < now));
        expired.filter_map(Group::run).try_for_each(|run| {
            let request = self.prepare(self.agent.delete(self.group(&run)), WRITE_TIMEOUT);
            accepted(request.call()).map(drop)
        })
    }
}
