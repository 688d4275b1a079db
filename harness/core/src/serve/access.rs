//! Keeps the pages of other sites out. The server has no authentication, and any page in the user's
//! browser can send requests to loopback, or point its own name there and read the answers.

use std::net::IpAddr;

use hyper::header::{
    ACCESS_CONTROL_ALLOW_HEADERS, ACCESS_CONTROL_ALLOW_METHODS, ACCESS_CONTROL_ALLOW_ORIGIN, HOST,
    HeaderMap, HeaderValue, ORIGIN, VARY,
};
use hyper::http::uri::Authority;
use hyper::{Request, StatusCode, Uri};

use super::refusal::Refusal;

pub struct Access {
    /// The server's names, beside `localhost` and any IP address.
    pub hosts: Vec<String>,
    /// The allowed origins, as [`parse_origin`] gives them.
    pub origins: Vec<String>,
}

/// The origin of an address, as a browser writes it.
pub fn parse_origin(address: &str) -> Result<String, String> {
    let origin = || {
        let uri: Uri = address.parse().ok()?;
        let (scheme, host) = (uri.scheme_str()?, uri.host()?);
        let is_default = |port: &u16| matches!((scheme, port), ("http", 80) | ("https", 443));
        let port = uri.port_u16().filter(|port| !is_default(port));
        Some(format!(
            "{scheme}://{host}{}",
            port.map(|port| format!(":{port}")).unwrap_or_default()
        ))
    };
    let origin = origin().filter(|origin| !origin.contains('*'));
    origin
        .map(|host| host.to_ascii_lowercase())
        .ok_or("write one origin, such as https://yasgui.org".into())
}

impl Access {
    /// Returns the request's origin, if it is another than the server's.
    pub(super) fn admit<B>(&self, request: &Request<B>) -> Result<Option<HeaderValue>, Refusal> {
        let forbid = |message: &str| Err(Refusal::new(StatusCode::FORBIDDEN, message));
        let headers = request.headers();
        let mut hosts = headers.get_all(HOST).iter().map(HeaderValue::as_bytes);
        let target = request.uri().authority().map(|authority| authority.as_str().as_bytes());
        if !target.into_iter().chain(&mut hosts).all(|host| self.is_own_name(host)) {
            return forbid("that is not this server's name; start it with --allow-host NAME");
        }
        let is_allowed =
            |origin: &HeaderValue| self.origins.iter().any(|allowed| allowed == origin);
        let is_own = |origin: &HeaderValue| {
            origin.as_bytes().strip_prefix(b"http://")
                == headers.get(HOST).map(HeaderValue::as_bytes)
                && headers.contains_key(HOST)
        };
        // A browser sends no origin for an image or a script, but says that another site asked for it.
        let is_from_other_site = headers
            .get("sec-fetch-site")
            .is_some_and(|site| site != "none" && site != "same-origin");
        match headers.get(ORIGIN) {
            Some(origin) if is_allowed(origin) => Ok(Some(origin.clone())),
            Some(origin) if is_own(origin) => Ok(None),
            None if !is_from_other_site => Ok(None),
            _ => {
                forbid("pages of other sites are refused; start the server with --allow-origin URL")
            }
        }
    }

    /// No other site's page has an IP address of this machine as its host.
    fn is_own_name(&self, authority: &[u8]) -> bool {
        Authority::try_from(authority).is_ok_and(|authority| {
            let host = authority.host().trim_end_matches('.');
            host.trim_matches(['[', ']']).parse::<IpAddr>().is_ok()
                || host.eq_ignore_ascii_case("localhost")
                || self.hosts.iter().any(|allowed| host.eq_ignore_ascii_case(allowed))
        })
    }
}

/// Lets the page at this origin send its request, and read the reply (the Fetch standard's CORS protocol).
pub(super) fn share_with(origin: HeaderValue, headers: &mut HeaderMap) {
    headers.insert(ACCESS_CONTROL_ALLOW_ORIGIN, origin);
    headers.insert(ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("GET, HEAD, POST"));
    headers.insert(ACCESS_CONTROL_ALLOW_HEADERS, HeaderValue::from_static("accept, content-type"));
    headers.insert("access-control-allow-private-network", HeaderValue::from_static("true"));
    headers.append(VARY, HeaderValue::from_static("Origin"));
}
