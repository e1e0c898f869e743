//! JSON bodies whose schema comes from poem-openapi's derive and whose bytes are
//! serde's. `Content-Type` is not looked at: `curl -d` sends a wrong one.

use std::marker::PhantomData;

use bytes::Bytes;
use poem::http::HeaderValue;
use poem::http::header::CONTENT_TYPE;
use poem::{IntoResponse, Request, RequestBody, Response};
use poem_openapi::payload::Payload;
use poem_openapi::registry::{
    MetaMediaType, MetaRequest, MetaResponse, MetaResponses, MetaSchemaRef, Registry,
};
use poem_openapi::types::Type;
use poem_openapi::{ApiExtractor, ApiExtractorType, ApiResponse, ExtractParamOptions};
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::http::{ApiError, json};

const JSON: &str = "application/json";

/// A request or response body. A request's may be absent if `T` is an `Option`.
pub struct Json<T>(pub T);

/// A body that is documented as `T` but handled as bytes, to keep it exactly as it is.
pub struct RawJson<T, B = Bytes>(pub B, PhantomData<T>);

impl<T, B> RawJson<T, B> {
    pub fn new(body: B) -> Self {
        Self(body, PhantomData)
    }
}

impl<T: Type + DeserializeOwned> Json<T> {
    fn from_bytes(body: Bytes) -> Result<Self, ApiError> {
        let text = json::decode(&body)?;
        if !T::IS_REQUIRED
            && text.trim_ascii().is_empty()
            && let Ok(absent) = serde_json::from_str("null")
        {
            return Ok(Self(absent));
        }
        json::parse(&text).map(Self)
    }
}

impl<T> RawJson<T> {
    fn from_bytes(body: Bytes) -> Result<Self, ApiError> {
        Ok(Self::new(body))
    }
}

impl<T: Serialize + Send> IntoResponse for Json<T> {
    fn into_response(self) -> Response {
        match serde_json::to_vec(&self.0) {
            Ok(body) => RawJson::<T, _>::new(body).into_response(),
            Err(error) => {
                tracing::error!(%error, "cannot serialise a response");
                ApiError::internal().into_response()
            }
        }
    }
}

impl<T: Send, B: Into<poem::Body> + Send> IntoResponse for RawJson<T, B> {
    fn into_response(self) -> Response {
        let mut response = Response::from(self.0);
        let json = HeaderValue::from_static(JSON);
        response.headers_mut().insert(CONTENT_TYPE, json);
        response
    }
}

fn content<T: Type>() -> Vec<MetaMediaType> {
    vec![MetaMediaType {
        content_type: JSON,
        schema: T::schema_ref(),
    }]
}

macro_rules! request_body {
    ($body:ty, $($bound:tt)+) => {
        impl<'a, T: $($bound)+> ApiExtractor<'a> for $body {
            const TYPES: &'static [ApiExtractorType] = &[ApiExtractorType::RequestObject];

            type ParamType = ();
            type ParamRawType = ();

            fn register(registry: &mut Registry) {
                T::register(registry);
            }

            fn request_meta() -> Option<MetaRequest> {
                Some(MetaRequest {
                    description: None,
                    content: content::<T>(),
                    required: T::IS_REQUIRED,
                })
            }

            async fn from_request(
                _: &'a Request,
                body: &mut RequestBody,
                _: ExtractParamOptions<()>,
            ) -> poem::Result<Self> {
                Ok(Self::from_bytes(body.take()?.into_bytes().await?)?)
            }
        }
    };
}

request_body!(Json<T>, Type + DeserializeOwned);
request_body!(RawJson<T>, Type);

macro_rules! response_body {
    ($body:ty $(, $bytes:ident)?) => {
        impl<T: Type $(, $bytes: Send)?> Payload for $body {
            const CONTENT_TYPE: &'static str = JSON;

            fn schema_ref() -> MetaSchemaRef {
                T::schema_ref()
            }

            fn register(registry: &mut Registry) {
                T::register(registry);
            }
        }

        impl<T: Type $(, $bytes)?> ApiResponse for $body {
            fn meta() -> MetaResponses {
                let responses = vec![MetaResponse {
                    description: "Success.",
                    status: Some(200),
                    status_range: None,
                    content: content::<T>(),
                    headers: Vec::new(),
                }];
                MetaResponses { responses }
            }

            fn register(registry: &mut Registry) {
                T::register(registry);
            }
        }
    };
}

response_body!(Json<T>);
response_body!(RawJson<T, B>, B);
