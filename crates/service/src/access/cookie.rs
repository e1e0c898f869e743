//! The cookie of a browser that has signed in.
//!
//! It holds the token and a time of expiry, encrypted with the token's hash as the key. So every
//! replica can check it with the tokens file alone, and it ends with the token's line. The cookie
//! does not give away the token, and the file is not enough to make a cookie.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use chrono::Utc;
use poem::Request;
use poem::http::HeaderMap;
use poem::http::header::{COOKIE, ORIGIN};
use ring::aead::{Aad, CHACHA20_POLY1305, LessSafeKey, NONCE_LEN, Nonce, UnboundKey};

use super::caller::unauthorized;
use super::token::{self, Digest};
use crate::http::ApiError;

const NAME: &str = "gamemaster_session";
const LIFETIME_SECONDS: i64 = 12 * 3600;
/// Each cookie is tried with every key, so a stranger may not send many or long ones.
const MOST_TRIED: usize = 3;
const MAX_VALUE_BYTES: usize = 4096;

/// The `Set-Cookie` that signs in whoever has sent this request's token. It has no `Path`, so a
/// browser scopes it to the folder of the route, under whichever prefix a proxy has put that.
pub fn sign_in_cookie(request: &Request) -> Result<String, ApiError> {
    let token = token::bearer(request.headers());
    let token = token.ok_or_else(|| unauthorized("signing in takes a token, and not a cookie"))?;
    let value = seal(token, Utc::now().timestamp() + LIFETIME_SECONDS);
    let value = value.ok_or_else(ApiError::internal)?;
    Ok(set_cookie(request, &value, LIFETIME_SECONDS))
}

/// The `Set-Cookie` that makes a browser forget its sign-in.
pub fn sign_out_cookie(request: &Request) -> String {
    set_cookie(request, "", 0)
}

fn set_cookie(request: &Request, value: &str, seconds: i64) -> String {
    // The page's own origin says whether a proxy has put TLS in front of us.
    let is_https = request
        .header(ORIGIN)
        .is_some_and(|url| url.starts_with("https:"));
    let secure = if is_https { "; Secure" } else { "" };
    format!("{NAME}={value}; Max-Age={seconds}; HttpOnly; SameSite=Strict{secure}")
}

/// The one of `digests` whose token a cookie in `headers` holds, unless that has expired.
pub(super) fn signed_in<'a>(
    headers: &HeaderMap,
    digests: impl Iterator<Item = &'a Digest> + Clone,
) -> Option<&'a Digest> {
    // Another site's cookie on this host need not be text.
    let lists = headers.get_all(COOKIE).into_iter();
    let cookies = lists.flat_map(|list| list.as_bytes().split(|&byte| byte == b';'));
    cookies
        .filter_map(|cookie| cookie.trim_ascii().strip_prefix(NAME.as_bytes()))
        .filter_map(|rest| rest.strip_prefix(b"="))
        .filter(|value| value.len() <= MAX_VALUE_BYTES)
        .take(MOST_TRIED)
        .find_map(|value| {
            let (sealed, now) = (URL_SAFE_NO_PAD.decode(value).ok()?, Utc::now().timestamp());
            let is_live = |digest: &&Digest| expiry(&sealed, digest).is_some_and(|at| now < at);
            digests.clone().find(is_live)
        })
}

fn key(digest: &Digest) -> Option<LessSafeKey> {
    let key = UnboundKey::new(&CHACHA20_POLY1305, digest);
    key.ok().map(LessSafeKey::new)
}

fn seal(token: &[u8], expires_at: i64) -> Option<String> {
    let nonce: [u8; NONCE_LEN] = rand::random();
    let mut content = [&expires_at.to_be_bytes(), token].concat();
    key(&token::digest(token))?
        .seal_in_place_append_tag(
            Nonce::assume_unique_for_key(nonce),
            Aad::empty(),
            &mut content,
        )
        .ok()?;
    Some(URL_SAFE_NO_PAD.encode([&nonce[..], &content].concat()))
}

/// When the cookie expires, if it holds the token of `digest`.
fn expiry(sealed: &[u8], digest: &Digest) -> Option<i64> {
    let (nonce, content) = sealed.split_first_chunk()?;
    let (nonce, mut content) = (Nonce::assume_unique_for_key(*nonce), content.to_vec());
    let content = key(digest)?.open_in_place(nonce, Aad::empty(), &mut content);
    let (expires_at, token) = content.ok()?.split_first_chunk()?;
    (token::digest(token) == *digest).then(|| i64::from_be_bytes(*expires_at))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn is_accepted(value: &str) -> bool {
        let list = format!("theme=dark; {NAME}=stale; {NAME}={value}");
        let headers = HeaderMap::from_iter([(COOKIE, list.parse().unwrap())]);
        let digests = [token::digest(b"other"), token::digest(b"abc")];
        signed_in(&headers, digests.iter()) == Some(&digests[1])
    }

    #[test]
    fn a_cookie_works_until_it_expires() {
        let now = Utc::now().timestamp();
        assert!(is_accepted(&seal(b"abc", now + 60).unwrap()));
        assert!(!is_accepted(&seal(b"abc", now).unwrap()));
        assert!(!is_accepted(&seal(b"withdrawn", now + 60).unwrap()));
    }

    #[test]
    fn the_hash_in_the_file_is_not_enough_to_make_a_cookie() {
        let (digest, nonce) = (token::digest(b"abc"), [0; NONCE_LEN]);
        let mut content = [&i64::MAX.to_be_bytes()[..], &digest].concat();
        let (key, once) = (key(&digest).unwrap(), Nonce::assume_unique_for_key(nonce));
        key.seal_in_place_append_tag(once, Aad::empty(), &mut content)
            .unwrap();
        let value = URL_SAFE_NO_PAD.encode([&nonce[..], &content].concat());
        assert!(!is_accepted(&value));
    }
}
