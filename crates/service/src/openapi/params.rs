//! Path, query and header parameters that are parsed into validated types before
//! a route runs, with an error that names the parameter.

use std::borrow::Cow;
use std::ops::Deref;

use poem::{Request, RequestBody};
use poem_openapi::registry::{MetaParamIn, MetaSchemaRef, Registry};
use poem_openapi::types::Type;
use poem_openapi::{ApiExtractor, ApiExtractorType, ExtractParamOptions};

use crate::http::ApiError;

/// A type that a parameter can have. `Option<T>` makes the parameter optional.
pub trait Param: Type + Sized {
    fn parse(text: &str) -> Result<Self, String>;

    fn absent() -> Option<Self> {
        None
    }
}

impl<T: Param> Param for Option<T> {
    fn parse(text: &str) -> Result<Self, String> {
        T::parse(text).map(Some)
    }

    fn absent() -> Option<Self> {
        Some(None)
    }
}

impl Param for String {
    fn parse(text: &str) -> Result<Self, String> {
        if text.contains('\0') {
            return Err("must not contain NUL".to_owned());
        }
        Ok(text.to_owned())
    }
}

impl Param for bool {
    fn parse(text: &str) -> Result<Self, String> {
        let parsed = text.to_ascii_lowercase().parse();
        parsed.map_err(|_| "expected true or false".to_owned())
    }
}

/// One occurrence of a parameter; `None` if it is not UTF-8.
type Text<'a> = Option<Cow<'a, str>>;

fn extract<'a, T: Param>(
    name: &str,
    mut values: impl Iterator<Item = Text<'a>>,
) -> Result<T, ApiError> {
    let parsed = match (values.next(), values.next()) {
        (None, _) => T::absent().ok_or_else(|| "required, but missing".to_owned()),
        (Some(_), Some(_)) => Err("given more than once".to_owned()),
        (Some(None), None) => Err("not valid UTF-8".to_owned()),
        (Some(Some(text)), None) => T::parse(&text),
    };
    parsed.map_err(|cause| ApiError::invalid(format!("{name}: {cause}")))
}

/// The router leaves out a segment that it cannot decode.
fn in_path<'a>(request: &'a Request, name: &'a str) -> impl Iterator<Item = Text<'a>> {
    std::iter::once(request.raw_path_param(name).map(Cow::from))
}

fn in_query<'a>(request: &'a Request, name: &'a str) -> impl Iterator<Item = Text<'a>> {
    let query = request.uri().query().unwrap_or_default();
    let pairs = url::form_urlencoded::parse(query.as_bytes());
    pairs.filter_map(move |(key, value)| (key == name).then_some(Some(value)))
}

fn in_headers<'a>(request: &'a Request, name: &'a str) -> impl Iterator<Item = Text<'a>> {
    let values = request.headers().get_all(name).into_iter();
    values.map(|value| str::from_utf8(value.as_bytes()).ok().map(Cow::from))
}

macro_rules! extractor {
    ($(#[$doc:meta])* $name:ident, $place:ident, $values:ident) => {
        $(#[$doc])*
        pub struct $name<T>(pub T);

        impl<T: Param> $name<T> {
            /// For an extractor that is made of several parameters.
            pub fn read(request: &Request, name: &str) -> Result<T, ApiError> {
                extract(name, $values(request, name))
            }
        }

        impl<T> Deref for $name<T> {
            type Target = T;

            fn deref(&self) -> &T {
                &self.0
            }
        }

        impl<'a, T: Param> ApiExtractor<'a> for $name<T> {
            const TYPES: &'static [ApiExtractorType] = &[ApiExtractorType::Parameter];
            const PARAM_IS_REQUIRED: bool = T::IS_REQUIRED;

            type ParamType = T;
            type ParamRawType = T::RawValueType;

            fn register(registry: &mut Registry) {
                T::register(registry);
            }

            fn param_in() -> Option<MetaParamIn> {
                Some(MetaParamIn::$place)
            }

            fn param_schema_ref() -> Option<MetaSchemaRef> {
                Some(T::schema_ref())
            }

            async fn from_request(
                request: &'a Request,
                _: &mut RequestBody,
                options: ExtractParamOptions<T>,
            ) -> poem::Result<Self> {
                Ok(Self(Self::read(request, options.name)?))
            }
        }
    };
}

extractor!(
    /// A path parameter. It must not be called `Path`: poem-openapi would then tell it
    /// its number in place of its name, and miscount when a route uses an alias.
    Segment,
    Path,
    in_path
);
extractor!(Query, Query, in_query);
extractor!(Header, Header, in_headers);
