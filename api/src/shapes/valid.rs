//! Brings the entities' value types into routes and the document, so that the
//! entities need not know of poem.

use std::borrow::Cow;
use std::fmt::Display;
use std::ops::Deref;
use std::str::FromStr;

use gamemaster_service::openapi::Param;
use gamemaster_service::telemetry::Scope;
use poem_openapi::registry::{MetaSchema, MetaSchemaRef, Registry};
use poem_openapi::types::{ParseFromJSON, ParseResult, ToJSON, Type};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::Value;

/// A value type as a field or a parameter.
#[derive(Serialize)]
#[serde(transparent)]
pub(crate) struct Valid<T>(pub(crate) T);

impl<T> Deref for Valid<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

pub(super) type LogField = fn(&mut Scope) -> &mut Option<String>;

pub(crate) trait Documented: DeserializeOwned + Send + Sync + 'static {
    /// Set for a type that deserves a name in generated clients.
    const NAME: Option<&'static str> = None;

    /// The log field that a parameter of this type fills.
    const LOGGED_AS: Option<LogField> = None;

    fn schema() -> MetaSchema;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::deserialize(deserializer)
    }
}

/// Reads a string only. serde's derive would also take `{"timeout": null}` for an enum.
pub(super) fn from_text<'de, D: Deserializer<'de>, T: FromStr<Err: Display>>(
    deserializer: D,
) -> Result<T, D::Error> {
    String::deserialize(deserializer)?
        .parse()
        .map_err(D::Error::custom)
}

impl<'de, T: Documented> Deserialize<'de> for Valid<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::read(deserializer).map(Self)
    }
}

impl<T: Documented + FromStr<Err: Display>> Param for Valid<T> {
    fn parse(text: &str) -> Result<Self, String> {
        let value = text.parse::<T>().map_err(|cause| cause.to_string())?;
        if let Some(field) = T::LOGGED_AS {
            Scope::update(|scope| *field(scope) = Some(text.to_owned()));
        }
        Ok(Self(value))
    }
}

impl<T: Documented> Type for Valid<T> {
    const IS_REQUIRED: bool = true;

    type RawValueType = T;
    type RawElementValueType = T;

    fn name() -> Cow<'static, str> {
        T::NAME.unwrap_or_else(|| T::schema().ty).into()
    }

    fn schema_ref() -> MetaSchemaRef {
        match T::NAME {
            Some(name) => MetaSchemaRef::Reference(name.to_owned()),
            None => MetaSchemaRef::Inline(Box::new(T::schema())),
        }
    }

    fn register(registry: &mut Registry) {
        if let Some(name) = T::NAME {
            registry.create_schema::<Self, _>(name.to_owned(), |_| T::schema());
        }
    }

    fn as_raw_value(&self) -> Option<&T> {
        Some(&self.0)
    }

    fn raw_element_iter<'a>(&'a self) -> Box<dyn Iterator<Item = &'a T> + 'a> {
        Box::new(self.as_raw_value().into_iter())
    }
}

impl<T: Documented> ParseFromJSON for Valid<T> {
    fn parse_from_json(value: Option<Value>) -> ParseResult<Self> {
        Ok(Self::deserialize(value.unwrap_or_default())?)
    }
}

impl<T: Documented + Serialize> ToJSON for Valid<T> {
    fn to_json(&self) -> Option<Value> {
        serde_json::to_value(self).ok()
    }
}
