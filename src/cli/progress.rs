//! Waiting for jobs, and showing a terminal that work goes on.
//!
//! The command line asks for a job and then polls it, rather than hold one call open: that way
//! the job has the full retry policy, and no timeout cuts short a slow image pull.

use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use reqwest::{RequestBuilder, StatusCode};

use super::client::{Client, Refusal};
use super::record::Record;

const FIRST_PAUSE: Duration = Duration::from_millis(20);
const LONGEST_PAUSE: Duration = Duration::from_secs(1);
/// Long enough for a replica to restart.
pub(super) const LONGEST_SILENCE: Duration = Duration::from_secs(30);
const REDRAW: Duration = Duration::from_millis(100);

/// Asks for a job. `None` means that there was nothing to do.
pub(super) async fn submit(api: &Client, request: RequestBuilder) -> Result<Option<Record>> {
    let response = api.send(request.header("Prefer", "respond-async")).await?;
    match response.status() {
        StatusCode::ACCEPTED => Ok(Some(response.json().await?)),
        _ => Ok(None),
    }
}

/// Waits for a job's end, and fails unless it succeeded. `watch` sees each reading of it.
pub(super) async fn follow(api: &Client, mut job: Record, watch: impl Fn(&Record)) -> Result<()> {
    let id = job.text("id");
    let (mut pause, mut heard) = (FIRST_PAUSE, Instant::now());
    while job.text("finished_at").is_empty() {
        watch(&job);
        tokio::time::sleep(pause).await;
        pause = LONGEST_PAUSE.min(pause * 3 / 2);
        match api.get(&format!("jobs/{id}")).await {
            Ok(read) => (job, heard) = (read, Instant::now()),
            Err(_) if heard.elapsed() < LONGEST_SILENCE => {}
            Err(error) => {
                return Err(error.context(format!("lost sight of job {id}, which goes on")));
            }
        }
    }
    match job.text("state").as_str() {
        "succeeded" => Ok(()),
        "failed" => {
            let (code, message) = (job.text("error_code"), job.text("error_message"));
            Err(Refusal { code, message }).context(format!("job {id} failed"))
        }
        state => Err(anyhow!("job {id} was {state}")),
    }
}

/// Like the bar, it is drawn only on a terminal, and goes when it is dropped.
pub(super) fn spinner(message: &'static str) -> ProgressBar {
    animated(ProgressBar::new_spinner().with_message(message))
}

pub(super) fn bar(verb: &'static str, length: usize) -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("{msg} [{bar:30}] {pos}/{len}, about {eta} left")?;
    let bar = ProgressBar::new(length as u64).with_style(style.progress_chars("=> "));
    Ok(animated(bar.with_message(verb)))
}

/// For work that may wait for hours, and so has no estimate. Its message says what it waits for.
pub(super) fn bar_with_message() -> Result<ProgressBar> {
    let style = ProgressStyle::with_template("[{bar:30}] {pos}/{len} {wide_msg}")?;
    Ok(animated(
        ProgressBar::new(0).with_style(style.progress_chars("=> ")),
    ))
}

fn animated(bar: ProgressBar) -> ProgressBar {
    bar.enable_steady_tick(REDRAW);
    bar.with_finish(ProgressFinish::AndClear)
}
