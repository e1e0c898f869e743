//! What a reverse proxy's `X-Forwarded-*` headers change. They are believed from any caller: a page
//! on another site cannot set them, and whoever else does so changes only their own answer.

use poem::Response;
use poem::http::header::{HOST, LOCATION, ORIGIN};
use poem::http::{HeaderMap, HeaderName, HeaderValue};

static FETCH_SITE: HeaderName = HeaderName::from_static("sec-fetch-site");
static FORWARDED_HOST: HeaderName = HeaderName::from_static("x-forwarded-host");
static FORWARDED_PORT: HeaderName = HeaderName::from_static("x-forwarded-port");
static FORWARDED_PREFIX: HeaderName = HeaderName::from_static("x-forwarded-prefix");

/// Of a chain of proxies, the one that the caller spoke to comes first.
fn first<'a>(headers: &'a HeaderMap, name: &HeaderName) -> Option<&'a str> {
    let list = headers.get(name)?.to_str().ok()?;
    list.split(',').next().map(str::trim)
}

/// Browsers set these headers and pages cannot forge them; other clients send neither. Over plain
/// HTTP a browser sends only `Origin`, which is then compared with the host that it asked for.
pub(super) fn is_cross_site(headers: &HeaderMap) -> bool {
    if let Some(site) = headers.get(&FETCH_SITE) {
        return site != "same-origin" && site != "none";
    }
    let Some(origin) = headers.get(ORIGIN) else {
        return false;
    };
    let Some((scheme, origin)) = origin.to_str().ok().and_then(|url| url.split_once("://")) else {
        return true;
    };
    let usual_port = if scheme == "https" { ":443" } else { ":80" };
    let is_origin = |host: &str| {
        let host = host.strip_suffix(usual_port).unwrap_or(host);
        host.eq_ignore_ascii_case(origin)
    };
    let port = first(headers, &FORWARDED_PORT);
    let is_ours = |host: &str| {
        is_origin(host) || port.is_some_and(|port| is_origin(&format!("{host}:{port}")))
    };
    let hosts = [first(headers, &HOST), first(headers, &FORWARDED_HOST)];
    !hosts.into_iter().flatten().any(is_ours)
}

/// The path under which a proxy serves us, if it names one that can only be a path.
pub(super) fn prefix(headers: &HeaderMap) -> Option<String> {
    let prefix = first(headers, &FORWARDED_PREFIX)?.trim_end_matches('/');
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/-._~%".contains(c);
    let is_path = prefix.starts_with('/') && !prefix.starts_with("//");
    (is_path && prefix.chars().all(is_plain)).then(|| prefix.to_owned())
}

pub(super) fn add_prefix(prefix: &str, response: &mut Response) {
    if let Some(location) = response.headers_mut().get_mut(LOCATION)
        && location.as_bytes().starts_with(b"/")
        && let Ok(whole) =
            HeaderValue::from_bytes(&[prefix.as_bytes(), location.as_bytes()].concat())
    {
        *location = whole;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn headers(pairs: &[(&HeaderName, &str)]) -> HeaderMap {
        let given = pairs.iter().filter(|(_, value)| !value.is_empty());
        given
            .map(|&(name, value)| (name.clone(), value.parse().unwrap()))
            .collect()
    }

    #[test]
    fn an_origin_is_ours_if_it_is_the_host_that_the_proxy_was_asked_for() {
        for (origin, host, port, is_ours) in [
            ("http://ops.example:8080", "Ops.example:8080", "", true),
            ("http://ops.example:8080", "ops.example", "8080", true),
            ("http://ops.example", "ops.example:80, inner", "", true),
            ("http://upstream:8097", "ops.example", "", true),
            ("http://ops.example:8080", "ops.example", "", false),
            ("http://ops.example", "", "", false),
            ("http://other.example", "ops.example", "80", false),
            ("null", "ops.example", "", false),
        ] {
            let sent = headers(&[
                (&HOST, "upstream:8097"),
                (&ORIGIN, origin),
                (&FORWARDED_HOST, host),
                (&FORWARDED_PORT, port),
            ]);
            assert_eq!(!is_cross_site(&sent), is_ours, "{sent:?}");
        }
    }

    #[test]
    fn a_prefix_cannot_lead_to_another_host() {
        let read = |value| prefix(&headers(&[(&FORWARDED_PREFIX, value)]));
        assert_eq!(read("/ops/gm/").as_deref(), Some("/ops/gm"));
        for value in [
            "/",
            "//other.example",
            "/\\other.example",
            "http://other.example",
        ] {
            assert_eq!(read(value), None, "{value}");
        }
    }
}
