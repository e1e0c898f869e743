//! A token, as its holder keeps and sends it.

use std::fmt;

use poem::http::header::AUTHORIZATION;
use poem::http::{HeaderMap, HeaderValue};
use ring::digest::SHA256;

use crate::settings::Setting;

/// Lets a person or a scanner recognise a token of ours where it has leaked.
pub(super) const PREFIX: &str = "gm_";
const SCHEME: &str = "Bearer ";

pub(super) type Digest = [u8; 32];

/// A token is random and long, so a fast hash without salt is enough to keep it out of the file.
pub(super) fn digest(token: &[u8]) -> Digest {
    let mut bytes = Digest::default();
    bytes.copy_from_slice(ring::digest::digest(&SHA256, token).as_ref());
    bytes
}

/// The token in a request's `Authorization`. Another scheme there is meant for a proxy.
pub(super) fn bearer(headers: &HeaderMap) -> Option<&[u8]> {
    let value = headers.get(AUTHORIZATION)?.as_bytes();
    let (scheme, token) = value.split_at_checked(SCHEME.len())?;
    let is_bearer = scheme.eq_ignore_ascii_case(SCHEME.as_bytes());
    is_bearer.then(|| token.trim_ascii())
}

/// A secret that is sent as `Authorization: Bearer`. `Debug` does not show it.
#[derive(Clone)]
pub struct Token {
    text: String,
    header: HeaderValue,
}

impl Token {
    /// A new one, of 192 random bits. With its prefix it fits one block of SHA-256.
    pub fn generate() -> Self {
        let text = format!("{PREFIX}{}", hex::encode(rand::random::<[u8; 24]>()));
        Self::parse(&text).expect("hex digits fit a header")
    }

    pub fn expose(&self) -> &str {
        &self.text
    }

    /// The value for `Authorization`.
    pub fn header(&self) -> HeaderValue {
        self.header.clone()
    }
}

impl fmt::Debug for Token {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("<hidden>")
    }
}

impl Setting for Token {
    fn parse(text: &str) -> Result<Self, String> {
        let is_one_word = !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_graphic());
        let mut header = HeaderValue::from_str(&format!("{SCHEME}{text}"))
            .ok()
            .filter(|_| is_one_word)
            .ok_or("expected the token alone, which is one word of printable ASCII")?;
        header.set_sensitive(true);
        let text = text.to_owned();
        Ok(Self { text, header })
    }
}

/// A token whose default, the empty text, is to have none.
impl Setting for Option<Token> {
    fn parse(text: &str) -> Result<Self, String> {
        let given = Some(text).filter(|text| !text.is_empty());
        given.map(Token::parse).transpose()
    }
}
