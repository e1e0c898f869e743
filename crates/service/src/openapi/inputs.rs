//! Refuses input that a route would ignore. A mistyped filter would otherwise list everything, and
//! a guard in the wrong place would guard nothing.

use std::collections::BTreeMap;

use poem::Request;
use poem_openapi::registry::{MetaOperation, MetaParamIn, MetaSchemaRef, Registry};
use serde::de::IgnoredAny;

use crate::http::{ApiError, json};

/// Below this similarity, on Jaro and Winkler's scale, a name is no likely slip for another.
const SIMILAR: f64 = 0.8;
const GUARDS: [&str; 4] = [
    "turn",
    "expected_turn",
    "if_container_id",
    "if_desired_status",
];

/// The names that one operation reads, by where it reads them.
pub(super) struct Inputs {
    query: Vec<String>,
    headers: Vec<String>,
    /// `None` if it takes no body.
    body: Option<Vec<&'static str>>,
}

impl Inputs {
    pub(super) fn of(operation: &MetaOperation, registry: &Registry) -> Self {
        let named = |place: MetaParamIn| {
            let there = operation.params.iter().filter(|it| it.in_type == place);
            there.map(|param| param.name.clone()).collect()
        };
        let body = operation.request.as_ref().map(|request| {
            let schemas = request.content.iter().map(|media| &media.schema);
            schemas.flat_map(|it| fields(it, registry)).collect()
        });
        Self {
            query: named(MetaParamIn::Query),
            headers: named(MetaParamIn::Header),
            body,
        }
    }

    /// A name that begins with `_` is let through, since scripts add one to get past caches.
    pub(super) fn check_query(&self, request: &Request) -> Result<(), ApiError> {
        let query = request.uri().query().unwrap_or_default();
        let mut names = url::form_urlencoded::parse(query.as_bytes()).map(|(name, _)| name);
        match names.find(|name| !name.starts_with('_') && !self.is_in_query(name)) {
            Some(name) => Err(ApiError::invalid(format!("{name}: {}", self.advice(&name)))),
            None => Ok(()),
        }
    }

    /// Whether the route takes no body, so that nothing else looks at one.
    pub(super) fn ignores_body(&self) -> bool {
        self.body.is_none()
    }

    /// Callers have always been free to send such a route any body, so only one is refused that
    /// holds a parameter of the route, or a guard that another route would honour.
    pub(super) fn check_ignored_body(&self, body: &[u8]) -> Result<(), ApiError> {
        let text = json::decode(body).unwrap_or_default();
        let names = match serde_json::from_str::<BTreeMap<String, IgnoredAny>>(&text) {
            Ok(object) => object.into_keys().collect(),
            Err(_) => url::form_urlencoded::parse(text.as_bytes())
                .map(|(name, _)| name.into_owned())
                .collect::<Vec<_>>(),
        };
        for name in names {
            let is_meant = |known: &str| simplified(known) == simplified(&name);
            let advice = match self.query.iter().find(|known| is_meant(known)) {
                Some(known) => format!("belongs in the query as `{known}`, not in the body"),
                None if GUARDS.into_iter().any(is_meant) => "this route takes no such guard".into(),
                None => continue,
            };
            return Err(ApiError::invalid(format!("{name}: {advice}")));
        }
        Ok(())
    }

    fn is_in_query(&self, name: &str) -> bool {
        self.query.iter().any(|known| known == name)
    }

    fn advice(&self, name: &str) -> String {
        let given = simplified(name);
        let mut fields = self.body.iter().flatten();
        if let Some(field) = fields.find(|field| simplified(field) == given) {
            return format!("belongs in the JSON body as `{field}`, not in the query");
        }
        let is_meant = |header: &&String| {
            simplified(header) == given || simplified(header.trim_start_matches("X-")) == given
        };
        if let Some(header) = self.headers.iter().find(is_meant) {
            return format!("belongs in the header {header}, not in the query");
        }
        let scores = self.query.iter();
        let scores = scores.map(|known| (strsim::jaro_winkler(&simplified(known), &given), known));
        let all = self.query.join(", ");
        match scores.max_by(|a, b| a.0.total_cmp(&b.0)) {
            None => "this route takes no query parameters".to_owned(),
            Some((SIMILAR.., best)) => {
                format!("no such query parameter; did you mean `{best}`? This route takes {all}")
            }
            Some(_) => format!("no such query parameter; this route takes {all}"),
        }
    }
}

/// The same for `page_size`, `pageSize` and `page-size`.
fn simplified(name: &str) -> String {
    let kept = name.chars().filter(char::is_ascii_alphanumeric).take(64);
    kept.map(|c| c.to_ascii_lowercase()).collect()
}

fn fields(schema: &MetaSchemaRef, registry: &Registry) -> Vec<&'static str> {
    let schema = match schema {
        MetaSchemaRef::Inline(schema) => Some(&**schema),
        MetaSchemaRef::Reference(name) => registry.schemas.get(name),
    };
    let names = schema.map(|schema| {
        let inherited = schema.all_of.iter().flat_map(|it| fields(it, registry));
        let own = schema.properties.iter().map(|&(name, _)| name);
        own.chain(inherited).collect()
    });
    names.unwrap_or_default()
}
