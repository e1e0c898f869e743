//! What has been found of each rule, and how that is printed.

use std::collections::BTreeMap;
use std::fmt::Write;

use gamemaster_clients::Exchange;
use gamemaster_service::terminal::printable;
use serde::Serialize;
use serde_json::json;
use strum::VariantArray;

use crate::rules::Rule;

#[derive(Serialize)]
pub(crate) struct Evidence {
    #[serde(flatten)]
    pub(crate) exchange: Exchange,
    pub(crate) expected: String,
}

enum Finding {
    Passed,
    Failed(Evidence),
    NotChecked(&'static str),
}

#[derive(Default)]
pub(crate) struct Findings {
    by_rule: BTreeMap<Rule, Finding>,
    /// The end of what the engine wrote, if we started it.
    pub(crate) engine_output: Option<String>,
}

impl Findings {
    /// A rule is tried many times, and its first failure stands.
    pub(crate) fn note(&mut self, rule: Rule, failure: Option<Evidence>) {
        if !self.has_failed(rule) {
            self.by_rule
                .insert(rule, failure.map_or(Finding::Passed, Finding::Failed));
        }
    }

    pub(crate) fn has_failed(&self, rule: Rule) -> bool {
        matches!(self.by_rule.get(&rule), Some(Finding::Failed(_)))
    }

    pub(crate) fn leave_out(&mut self, rule: Rule, reason: &'static str) {
        self.by_rule
            .entry(rule)
            .or_insert(Finding::NotChecked(reason));
    }

    pub(crate) fn has_broken_rule(&self) -> bool {
        self.all().any(|(_, result, _)| result == "broken")
    }

    fn all(&self) -> impl Iterator<Item = (Rule, &'static str, &Finding)> {
        Rule::VARIANTS.iter().map(|&rule| {
            let finding = self.by_rule.get(&rule);
            let finding = finding.unwrap_or(&Finding::NotChecked("the game did not get that far"));
            let result = match finding {
                Finding::Passed => "passed",
                Finding::Failed(_) if rule.is_advice() => "advised",
                Finding::Failed(_) => "broken",
                Finding::NotChecked(_) => "skipped",
            };
            (rule, result, finding)
        })
    }

    pub(crate) fn to_json(&self) -> String {
        let rules = self.all().map(|(rule, result, finding)| {
            let (says, consequence) = rule.words();
            let mut item = match finding {
                Finding::Passed => json!({}),
                Finding::NotChecked(reason) => json!({"reason": reason}),
                Finding::Failed(evidence) => {
                    let mut item = json!(evidence);
                    item["consequence"] = consequence.into();
                    item
                }
            };
            (item["rule"], item["result"], item["says"]) =
                (<&str>::from(rule).into(), result.into(), says.into());
            item
        });
        let rules: Vec<_> = rules.collect();
        format!(
            "{:#}\n",
            json!({"ok": !self.has_broken_rule(), "rules": rules, "engine_output": self.engine_output})
        )
    }

    pub(crate) fn to_text(&self) -> String {
        let mut text = String::new();
        for (rule, result, finding) in self.all() {
            let ((says, consequence), name) = (rule.words(), <&str>::from(rule));
            let _ = writeln!(text, "{result:<8} {name:<23} {says}");
            let mut detail = |label: &str, value: &str| {
                let _ = writeln!(text, "{:9}{label:<15}{}", "", printable(value));
            };
            match finding {
                Finding::Passed => {}
                Finding::NotChecked(reason) => detail("because", reason),
                Finding::Failed(Evidence { exchange, expected }) => {
                    detail("request", &exchange.request);
                    detail("answer", &exchange.answer);
                    detail("expected", expected);
                    detail("in production", consequence);
                }
            }
        }
        let output = self
            .engine_output
            .as_deref()
            .filter(|_| self.has_broken_rule());
        if let Some(output) = output.filter(|output| !output.is_empty()) {
            let _ = writeln!(text, "\nThe engine's output ends with:\n{output}");
        }
        let counts = ["passed", "broken", "advised", "skipped"].map(|wanted| {
            let count = self
                .all()
                .filter(|(_, result, _)| *result == wanted)
                .count();
            format!("{count} {wanted}")
        });
        format!("{text}\n{}\n", counts.join(", "))
    }
}
