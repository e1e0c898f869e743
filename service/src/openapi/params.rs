//! Path, query and header parameters that are parsed into validated types before
//! a route runs, with an error that names the parameter.

use poem::{Request, RequestBody};
use poem_openapi::__private::UrlQuery;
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

fn extract<'a, T: Param>(
    name: &str,
    mut values: impl Iterator<Item = &'a [u8]>,
) -> Result<T, ApiError> {
    let parsed = match (values.next().map(str::from_utf8), values.next()) {
        (None, _) => T::absent().ok_or_else(|| "required, but missing".to_owned()),
        (Some(_), Some(_)) => Err("given more than once".to_owned()),
        (Some(Err(_)), None) => Err("not valid UTF-8".to_owned()),
        (Some(Ok(text)), None) => T::parse(text),
    };
    parsed.map_err(|cause| ApiError::invalid(format!("{name}: {cause}")))
}

fn in_path<'a>(request: &'a Request, name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    request.raw_path_param(name).map(str::as_bytes).into_iter()
}

fn in_query<'a>(request: &'a Request, name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    let query = request.data::<UrlQuery>().into_iter();
    query.flat_map(move |query| query.get_all(name).map(String::as_bytes))
}

fn in_headers<'a>(request: &'a Request, name: &'a str) -> impl Iterator<Item = &'a [u8]> {
    let values = request.headers().get_all(name).into_iter();
    values.map(|value| value.as_bytes())
}

macro_rules! extractor {
    ($place:ident, $values:ident) => {
        pub struct $place<T>(pub T);

        impl<'a, T: Param> ApiExtractor<'a> for $place<T> {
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
                Ok(Self(extract(options.name, $values(request, options.name))?))
            }
        }
    };
}

extractor!(Path, in_path);
extractor!(Query, in_query);
extractor!(Header, in_headers);
