//! Writes a service's policy into its document, so that readers, generated clients and Swagger UI
//! know of tokens.

use poem::http::Method;
use serde_json::{Value, json};

use super::Document;
use super::document::{entries, error_response};
use crate::access::{Audience, Policy, Role};

const UNAUTHORIZED: &str = "`unauthorized`: Tokens are on, and the token is missing or unknown.";
const WRONG_ROLE: &str = "`forbidden`: The token has another role.";

impl Document {
    /// Says of each operation which roles `policy` admits, and how it refuses the others.
    pub fn describe_access(&mut self, policy: Policy) {
        self.0["components"]["securitySchemes"]["Token"] = json!({
            "type": "http",
            "scheme": "bearer",
            "description": "Needed if the service has a tokens file.",
        });
        for (template, item) in entries(&mut self.0["paths"]) {
            for (method, operation) in entries(item) {
                let method = Method::from_bytes(method.to_uppercase().as_bytes());
                let audience = method.map(|method| policy.audience(&method, template));
                if let Ok(Audience::Roles(roles)) = audience {
                    describe(operation, roles);
                }
            }
        }
    }
}

fn describe(operation: &mut Value, roles: &[Role]) {
    // The empty alternative stands for a service without a tokens file.
    operation["security"] = json!([{"Token": []}, {}]);
    let admitted = format!("With tokens on, it needs the role {}.", Role::any_of(roles));
    add_paragraph(operation, &admitted);
    let responses = &mut operation["responses"];
    responses["401"] = error_response(UNAUTHORIZED);
    match responses.get_mut("403") {
        Some(response) => add_paragraph(response, WRONG_ROLE),
        None => responses["403"] = error_response(WRONG_ROLE),
    }
}

fn add_paragraph(described: &mut Value, paragraph: &str) {
    let earlier = described["description"].as_str().unwrap_or_default();
    described["description"] = format!("{earlier}\n\n{paragraph}").trim_start().into();
}
