//! A frame is a length, as four little-endian bytes, and that many bytes of one JSON object.

use std::{collections::BTreeMap, io};

use bytes::Bytes;
use futures_util::{SinkExt, StreamExt};
use gamemaster_service::http::json;
use serde::{Serialize, de::DeserializeOwned};
use serde_json::value::RawValue;
use tokio::io::{AsyncRead, AsyncWrite};
use tokio_util::codec::{Framed, LengthDelimitedCodec};

use super::Refusal;

pub(crate) const MAX_FRAME: usize = 1 << 20;

/// An object whose fields are still text, so that a player's commands pass byte for byte.
#[derive(Debug)]
pub(crate) struct Frame(BTreeMap<String, Box<RawValue>>);

impl Frame {
    pub(crate) fn has(&self, field: &str) -> bool {
        self.0.contains_key(field)
    }

    /// `None` when the field is absent or of another type.
    pub(crate) fn get<T: DeserializeOwned>(&self, field: &str) -> Option<T> {
        serde_json::from_str(self.0.get(field)?.get()).ok()
    }

    pub(crate) fn without(mut self, field: &str) -> Self {
        self.0.remove(field);
        self
    }

    /// The error names the field that is wrong.
    pub(crate) fn parse<T: DeserializeOwned>(&self) -> Result<T, String> {
        let text = serde_json::to_string(&self.0).map_err(|cause| cause.to_string())?;
        json::parse(&text).map_err(|cause| cause.to_string())
    }
}

/// A message that is known to fit a frame.
pub(crate) struct Encoded(Bytes);

pub(crate) fn encode(message: &impl Serialize) -> Result<Encoded, Refusal> {
    let bytes = serde_json::to_vec(message).map_err(|e| Refusal::new("internal_error", e))?;
    if bytes.len() > MAX_FRAME {
        let message = format!("{} bytes do not fit a frame of 1 MiB", bytes.len());
        return Err(Refusal::new("too_large", message));
    }
    Ok(Encoded(bytes.into()))
}

pub(crate) struct Frames<S>(Framed<S, LengthDelimitedCodec>);

impl<S: AsyncRead + AsyncWrite + Unpin> Frames<S> {
    pub(crate) fn new(stream: S) -> Self {
        let mut codec = LengthDelimitedCodec::builder();
        codec.little_endian().max_frame_length(MAX_FRAME);
        Self(codec.new_framed(stream))
    }

    /// `None` once the peer has gone. Dropping this future loses nothing, and a length that is too
    /// great is refused before any of its bytes are awaited.
    pub(crate) async fn receive(&mut self) -> Result<Option<Frame>, Refusal> {
        let bytes = match self.0.next().await {
            Some(Ok(bytes)) => bytes,
            Some(Err(error)) if error.kind() == io::ErrorKind::InvalidData => {
                return Err(Refusal::protocol("the frame is longer than 1 MiB"));
            }
            Some(Err(_)) | None if self.0.read_buffer().is_empty() => return Ok(None),
            Some(Err(_)) | None => return Err(Refusal::protocol("the frame is cut short")),
        };
        let text = str::from_utf8(&bytes).map_err(|_| Refusal::protocol("the frame is not UTF-8"));
        let fields = serde_json::from_str(text?)
            .map_err(|cause| Refusal::protocol(format!("the frame is no JSON object: {cause}")));
        Ok(Some(Frame(fields?)))
    }

    pub(crate) async fn send_encoded(&mut self, message: Encoded) -> io::Result<()> {
        self.0.send(message.0).await
    }

    /// For messages that are small by their nature.
    pub(crate) async fn send(&mut self, message: &impl Serialize) -> io::Result<()> {
        let encoded = encode(message).map_err(|refusal| io::Error::other(refusal.message))?;
        self.send_encoded(encoded).await
    }
}

#[cfg(test)]
mod tests {
    use futures_util::FutureExt;
    use proptest::{collection, prelude::*, test_runner::RngSeed};
    use serde_json::{Value, json};
    use tokio::io::{AsyncWriteExt, duplex};

    use super::*;

    fn framed(body: &[u8]) -> Vec<u8> {
        [&(body.len() as u32).to_le_bytes(), body].concat()
    }

    /// Feeds the reader `bytes` in pieces of the given sizes, and drops its future whenever it has
    /// to wait. Gives the frames, and the refusal that ended the reading.
    fn read(bytes: &[u8], sizes: &[usize], then_close: bool) -> (Vec<Value>, Option<Refusal>) {
        let (mut peer, stream) = duplex(bytes.len() + 1);
        let (mut reader, mut frames, mut rest) = (Frames::new(stream), Vec::new(), bytes);
        for &size in sizes.iter().cycle() {
            let piece = rest.split_off(..size.min(rest.len())).unwrap();
            peer.write_all(piece).now_or_never().unwrap().unwrap();
            if rest.is_empty() && then_close {
                peer.shutdown().now_or_never().unwrap().unwrap();
            }
            while let Some(received) = reader.receive().now_or_never() {
                match received {
                    Ok(Some(frame)) => frames.push(frame.parse().unwrap()),
                    ended => return (frames, ended.err()),
                }
            }
            if rest.is_empty() {
                break;
            }
        }
        assert!(!then_close, "the reader waits on a closed stream");
        (frames, None)
    }

    fn object() -> impl Strategy<Value = Value> {
        let leaf = prop_oneof![
            Just(Value::Null),
            any::<i64>().prop_map(Value::from),
            any::<String>().prop_map(Value::from),
        ];
        let field = leaf.prop_recursive(3, 12, 4, |inner| {
            collection::vec(inner, 0..4).prop_map(Value::from)
        });
        collection::btree_map(any::<String>(), field, 0..4).prop_map(|fields| json!(fields))
    }

    fn stream_of(objects: &[Value]) -> Vec<u8> {
        let frames = objects.iter().map(|one| framed(one.to_string().as_bytes()));
        frames.flatten().collect()
    }

    fn objects() -> impl Strategy<Value = Vec<Value>> {
        collection::vec(object(), 0..4)
    }

    fn sizes() -> impl Strategy<Value = Vec<usize>> {
        collection::vec(1..200_usize, 1..6)
    }

    proptest! {
        #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), ..Default::default() })]

        #[test]
        fn frames_arrive_whole_however_the_bytes_are_split(sent in objects(), sizes in sizes()) {
            prop_assert_eq!(read(&stream_of(&sent), &sizes, true), (sent, None));
        }

        #[test]
        fn an_oversize_length_is_refused_before_its_body_comes(
            sent in objects(), length in MAX_FRAME as u32 + 1.., sizes in sizes(),
        ) {
            let bytes = [stream_of(&sent), length.to_le_bytes().into()].concat();
            let refusal = Refusal::protocol("the frame is longer than 1 MiB");
            prop_assert_eq!(read(&bytes, &sizes, false), (sent, Some(refusal)));
        }

        #[test]
        fn a_frame_that_is_cut_short_is_never_delivered(
            sent in objects(), last in object(), cut: prop::sample::Index, sizes in sizes(),
        ) {
            let last = stream_of(&[last]);
            let bytes = [&stream_of(&sent), &last[..cut.index(last.len())]].concat();
            prop_assert_eq!(read(&bytes, &sizes, true).0, sent);
        }

        #[test]
        fn a_damaged_body_is_refused_unless_it_is_still_an_object(
            sent in object(), place: prop::sample::Index, byte: u8, sizes in sizes(),
        ) {
            // An exponent can make a number that is valid JSON, yet too great for a `Value`.
            prop_assume!(!byte.eq_ignore_ascii_case(&b'e'));
            let mut body = sent.to_string().into_bytes();
            *place.get_mut(&mut body) = byte;
            let expected = serde_json::from_slice(&body).ok().filter(Value::is_object);
            let (frames, refusal) = read(&framed(&body), &sizes, true);
            let code = refusal.map(|refusal| refusal.code);
            prop_assert_eq!(code.as_deref(), expected.is_none().then_some("protocol_error"));
            prop_assert_eq!(frames, Vec::from_iter(expected));
        }

        #[test]
        fn noise_ends_the_reading_with_no_frame(
            noise in collection::vec(any::<u8>(), 0..64), sizes in sizes(),
        ) {
            prop_assert!(read(&noise, &sizes, true).0.is_empty());
        }
    }

    #[test]
    fn the_limit_is_exactly_one_mebibyte_both_ways() {
        let of_length = |length: usize| json!({"a": "x".repeat(length - 8)});
        let (largest, too_large) = ([of_length(1_048_576)], [of_length(1_048_577)]);
        assert_eq!(read(&stream_of(&largest), &[65_536], true).0, largest);
        assert!(read(&stream_of(&too_large), &[65_536], true).1.is_some());
        assert!(encode(&largest[0]).is_ok() && encode(&too_large[0]).is_err());
    }
}
