//! `gamemaster games reschedule`, `hold`, `release` and `postpone`

use std::time::Duration;

use anyhow::{Context as _, Result};
use chrono::{SecondsFormat, TimeDelta, Utc};
use clap::{ArgGroup, Args};
use gamemaster_entities::Time;
use gamemaster_entities::values::{EngineVersion, GameId, Reason};
use gamemaster_service::settings::parse_duration;
use reqwest::Method;
use serde_json::{Value, json};

use super::Context;
use super::output::{Consent, count, note};
use super::record::Record;

#[derive(Args)]
#[command(group(ArgGroup::new("change").required(true).multiple(true)))]
pub(crate) struct Reschedule {
    game: GameId,
    /// Five-field cron, with `CRON_TZ=Zone ` in front if it is not UTC; `@daily`; or `@every 90s`
    #[arg(long, group = "change")]
    schedule: Option<String>,
    /// When the next turn is due, such as 2030-01-31T18:00:00Z
    #[arg(long, group = "change", value_name = "TIME", value_parser = parse_time)]
    at: Option<Time>,
    /// How long from now the next turn is due, such as 90m or 3d
    #[arg(long = "in", group = "change", value_name = "DURATION", value_parser = parse_span, conflicts_with = "at")]
    delay: Option<Duration>,
    /// Whether a turn is generated as soon as all players are ready
    #[arg(long, group = "change", value_name = "BOOL")]
    early_turns: Option<bool>,
}

#[derive(Args)]
struct End {
    /// When it ends, such as 2030-01-31T18:00:00Z
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    until: Option<Time>,
    /// How long from now it ends, such as 90m or 3d
    #[arg(long = "for", value_name = "DURATION", value_parser = parse_span, conflicts_with = "until")]
    length: Option<Duration>,
}

#[derive(Args)]
pub(crate) struct Hold {
    game: GameId,
    /// Why, in words that the players can read
    #[arg(long, value_name = "TEXT")]
    reason: Reason,
    #[command(flatten)]
    end: End,
}

#[derive(Args)]
#[command(group(ArgGroup::new("end").args(["until", "length"]).required(true)))]
pub(crate) struct Postpone {
    #[command(flatten)]
    end: End,
    /// Why, in words that the players can read
    #[arg(long, value_name = "TEXT")]
    reason: Reason,
    /// Only games that run on this version
    #[arg(long, value_name = "VERSION")]
    engine_version: Option<EngineVersion>,
    /// Only games whose id starts with this
    #[arg(long, value_name = "TEXT")]
    prefix: Option<GameId>,
    #[command(flatten)]
    consent: Consent,
}

/// Gives the game as it now is.
pub(super) async fn reschedule(
    Context { api, .. }: &Context,
    change: Reschedule,
) -> Result<Record> {
    let next = time_given(change.at, change.delay, "--in")?;
    let body = json!({"turn_schedule": change.schedule, "next_generation_at": next, "early_turns": change.early_turns});
    let request = api.request(Method::PATCH, &format!("runtimes/{}/schedule", change.game));
    api.call(request.json(&without_nulls(body))).await
}

pub(super) async fn hold(Context { api, .. }: &Context, hold: Hold) -> Result<Record> {
    let until = time_given(hold.end.until, hold.end.length, "--for")?;
    let body = without_nulls(json!({"reason": hold.reason, "until": until}));
    api.call(
        api.post(&format!("runtimes/{}/hold", hold.game))
            .json(&body),
    )
    .await
}

pub(super) async fn release(Context { api, .. }: &Context, game: &GameId) -> Result<Record> {
    api.call(api.request(Method::DELETE, &format!("runtimes/{game}/hold")))
        .await
}

pub(super) async fn postpone(Context { api, out }: &Context, postpone: Postpone) -> Result<()> {
    let Postpone {
        end,
        reason,
        engine_version,
        prefix,
        consent,
    } = postpone;
    let until = time_given(end.until, end.length, "--for")?.context("give --until or --for")?;
    let shown = until.to_rfc3339_opts(SecondsFormat::Secs, true);
    let on = engine_version
        .as_ref()
        .map(|version| format!(" on {version}"));
    let named = prefix
        .as_ref()
        .map(|prefix| format!(" whose id starts with {prefix}"));
    let (on, named) = (on.unwrap_or_default(), named.unwrap_or_default());
    consent.ask(&format!(
        "Put off the turns of every game{on}{named} until {shown}? That can only be undone game by game."
    ))?;
    let body = json!({"until": until, "reason": reason, "engine_version": engine_version, "game_id_prefix": prefix});
    let done: Record = api
        .call(api.post("runtimes/postpone").json(&without_nulls(body)))
        .await?;
    if let Some(games) = done.get::<usize>("unreadable") {
        note(format!(
            "Left out {} that the server cannot read.",
            count(games, "game")
        ));
    }
    let moved = count(done.get("postponed").unwrap_or_default(), "deadline");
    out.tell(&done, format!("Moved {moved} to {shown}."))
}

pub(super) fn without_nulls(mut body: Value) -> Value {
    if let Some(fields) = body.as_object_mut() {
        fields.retain(|_, value| !value.is_null());
    }
    body
}

/// The time that was given as such, or with `flag` as a span from now.
fn time_given(time: Option<Time>, span: Option<Duration>, flag: &str) -> Result<Option<Time>> {
    let from_now = |span| {
        let span = TimeDelta::from_std(span).ok();
        let time = span.and_then(|span| Utc::now().checked_add_signed(span));
        time.with_context(|| format!("{flag} is too far off"))
    };
    Ok(span.map(from_now).transpose()?.or(time))
}

pub(super) fn parse_time(text: &str) -> Result<Time, &'static str> {
    text.parse()
        .map_err(|_| "expected a date, a time and an offset, such as 2030-01-31T18:00:00Z")
}

/// A duration as the settings take it, which may also begin with days of 24 hours.
fn parse_span(text: &str) -> Result<Duration, &'static str> {
    let Some((days, rest)) = text.split_once('d') else {
        return parse_duration(text);
    };
    if !days.chars().all(|c| c.is_ascii_digit() || c == '.') {
        return Err("expected the days first, such as 3d or 1d12h");
    }
    let rest = if rest.is_empty() { "0" } else { rest };
    Ok(parse_duration(&format!("{days}h"))? * 24 + parse_duration(rest)?)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_span_may_begin_with_days() {
        for (text, minutes) in [("3d", 4320), ("1d12h", 2160), ("0.5d", 720), ("90m", 90)] {
            assert_eq!(
                parse_span(text),
                Ok(Duration::from_secs(minutes * 60)),
                "{text}"
            );
        }
        for text in [
            "d", "3", "-1d", "1h2d", "1d2d", "3 days", "3days", "9999999d",
        ] {
            assert!(parse_span(text).is_err(), "{text}");
        }
    }
}
