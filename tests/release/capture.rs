//! Takes the surface of one build, from its programs and its manual. It uses none of the build's
//! code, so that it can take an earlier release's surface too.

use std::collections::{BTreeMap, BTreeSet};
use std::ffi::OsStr;
use std::fs;
use std::io::{BufRead, BufReader, Write};
use std::os::unix::ffi::OsStrExt;
use std::path::PathBuf;
use std::process::{Command, Stdio};

use galaxy_sandbox::stores::Scratch;
use regex::Regex;

use super::commands::subcommands;
use super::surface::{Kind, read_yaml};
use crate::support::*;

/// A setting's type is known by which of these it accepts. No sample suits every setting, so a
/// service that is given one for all of them stops before it connects to anything.
const SAMPLES: [&str; 15] = [
    "0",
    "7",
    "0.5",
    "1m30s",
    "true",
    "warn",
    "never",
    "loopback",
    "docker",
    "unix:///nowhere/docker.sock",
    "64m",
    "1:1",
    "30001-30009",
    "http://127.0.0.1:1",
    "postgres://127.0.0.1:1/games",
];

pub(super) struct Build {
    pub(super) source: PathBuf,
    pub(super) programs: PathBuf,
}

impl Build {
    pub(super) fn capture(&self, kind: Kind) -> Value {
        let openapi = |program| {
            let document = self.program(program).arg("openapi").output().unwrap();
            serde_yaml::from_slice(&document.stdout).unwrap()
        };
        match kind {
            Kind::GameMasterApi => openapi("gamemaster"),
            Kind::ManagerApi => openapi("rtmanager"),
            Kind::Streams => read_yaml(&self.source.join("api/runtime-events-asyncapi.yaml")),
            Kind::Commands => self.commands(),
            Kind::Settings => self.settings(),
            Kind::Metrics => self.metrics(),
            Kind::Tools => self.tools(),
        }
    }

    fn program(&self, name: &str) -> Command {
        let mut command = Command::new(self.programs.join(name));
        command.env_clear().stdin(Stdio::null());
        command
    }

    /// The cells of each table row in a page of the manual that begins with a name in code.
    fn rows(&self, page: &str) -> Vec<Vec<String>> {
        let page = fs::read_to_string(self.source.join("docs").join(page)).unwrap();
        let rows = page.lines().filter(|line| line.starts_with("| `"));
        let cell = |cell: &str| cell.trim().replace('`', "");
        rows.map(|row| row.split('|').skip(1).map(cell).collect())
            .collect()
    }

    /// The short help of each command of each program.
    fn commands(&self) -> Value {
        let mut helps = json!({});
        let mut unread = Vec::from(["gamemaster", "rtmanager", "galaxy-sandbox"].map(String::from));
        while let Some(command) = unread.pop() {
            let mut words = command.split(' ');
            let mut program = self.program(words.next().unwrap());
            let help = program.args(words).arg("-h").output().unwrap().stdout;
            let help = String::from_utf8(help).unwrap();
            let below = subcommands(&help).into_iter();
            unread.extend(below.map(|name| format!("{command} {name}")));
            helps[command] = help
                .lines()
                .map(|line| line.trim_end().to_owned() + "\n")
                .collect::<String>()
                .into();
        }
        helps
    }

    /// Defaults are the manual's, which each service's own tests keep equal to its code.
    fn settings(&self) -> Value {
        let rows = [self.rows("settings.md"), self.rows("runtime-manager.md")].concat();
        let mut defaults = BTreeMap::new();
        for row in &rows {
            defaults.insert(row[0].clone(), row[1].clone());
            // The manager's page refers to the Game Master's for the settings that they share.
            if let Some(name) = row[0].strip_prefix("GAMEMASTER_") {
                defaults.insert(format!("RTMANAGER_{name}"), row[1].clone());
            }
        }
        defaults
            .retain(|name, _| name.starts_with("GAMEMASTER_") || name.starts_with("RTMANAGER_"));

        let mut settings = json!({});
        for (program, driver) in [
            ("gamemaster", None),
            ("rtmanager", None),
            ("rtmanager", Some("process")),
        ] {
            let refused = |sample: &[u8]| {
                let mut serve = self.program(program);
                serve.envs(
                    defaults
                        .keys()
                        .map(|name| (name, OsStr::from_bytes(sample))),
                );
                serve.envs(driver.map(|driver| ("RTMANAGER_DRIVER", driver)));
                refused_settings(serve.arg("serve"))
            };
            let verdicts = SAMPLES.map(|sample| (sample, refused(sample.as_bytes())));
            // Whatever a service reads, it refuses when that is not UTF-8.
            for name in refused(b"\xff") {
                let accepted = verdicts
                    .iter()
                    .filter(|(_, refused)| !refused.contains(&name));
                let accepted: Vec<_> = accepted.map(|(sample, _)| sample).collect();
                if let Some(default) = defaults.get(&name) {
                    settings[&name] = json!({"default": default, "accepts": accepted});
                }
            }
        }
        settings
    }

    /// Under the names that Prometheus sees.
    fn metrics(&self) -> Value {
        let described = |kind: &str, labels: &str| {
            let labels = labels.split(':').next().unwrap().split([',', ' ']);
            let labels: BTreeSet<_> = labels.filter(|label| !label.is_empty()).collect();
            json!({"type": kind, "labels": labels})
        };
        let mut metrics = json!({});
        for row in self.rows("telemetry.md") {
            let suffix = match row[1].as_str() {
                "counter" => "_total",
                "histogram" => "_seconds",
                "gauge" => "",
                _ => continue,
            };
            let name = format!("gamemaster_{}{suffix}", row[0].replace('.', "_"));
            metrics[name] = described(&row[1], &row[2]);
        }
        let rows = self.rows("runtime-manager.md");
        for row in rows.iter().filter(|row| row[0].starts_with("rtmanager_")) {
            let kind = match row[0].rsplit('_').next() {
                Some("total") => "counter",
                Some("seconds") => "histogram",
                _ => "gauge",
            };
            metrics[&row[0]] = described(kind, &row[1]);
        }
        metrics
    }

    /// The schema of each tool's arguments, as an MCP client is given it.
    fn tools(&self) -> Value {
        let runtime_dir = Scratch::new("xdg").unwrap();
        let mut bridge = self.program("gamemaster");
        bridge.arg("mcp").env("XDG_RUNTIME_DIR", runtime_dir.path());
        let mut bridge = bridge
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let client = json!({"protocolVersion": "2025-06-18", "capabilities": {},
                            "clientInfo": {"name": "release-gate", "version": "1"}});
        for message in [
            json!({"jsonrpc": "2.0", "id": 1, "method": "initialize", "params": client}),
            json!({"jsonrpc": "2.0", "method": "notifications/initialized"}),
            json!({"jsonrpc": "2.0", "id": 2, "method": "tools/list"}),
        ] {
            writeln!(bridge.stdin.as_ref().unwrap(), "{message}").unwrap();
        }
        let lines = BufReader::new(bridge.stdout.take().unwrap()).lines();
        let mut replies = lines.map(|line| serde_json::from_str::<Value>(&line.unwrap()).unwrap());
        let listing = replies.find(|reply| reply["id"] == 2);
        bridge.kill().unwrap();
        bridge.wait().unwrap();

        let listing = listing.expect("a list of tools");
        let tools = items(&listing["result"]["tools"]).iter();
        Value::from_iter(tools.map(|tool| (text(&tool["name"]), tool["inputSchema"].clone())))
    }
}

fn refused_settings(serve: &mut Command) -> BTreeSet<String> {
    let complaint = String::from_utf8(serve.output().unwrap().stderr).unwrap();
    assert!(complaint.contains("bad settings"), "{complaint}");
    let names = Regex::new(r"(?:settings:|;) ([A-Z_]+): ").unwrap();
    let names = names.captures_iter(&complaint);
    names.map(|found| found[1].to_owned()).collect()
}

/// The same data as from the manual, but from what `/metrics` answers.
pub(super) fn scraped_metrics(scrape: &str) -> Value {
    let label = Regex::new(r#"[{,](\w+)=""#).unwrap();
    let families = scrape.split("# TYPE ").skip(1).map(|family| {
        let (head, series) = family.split_once('\n').unwrap();
        let (name, kind) = head.split_once(' ').unwrap();
        let labels = label.captures_iter(series).map(|found| found[1].to_owned());
        (
            name,
            json!({"type": kind, "labels": labels.collect::<BTreeSet<_>>()}),
        )
    });
    Value::from_iter(families)
}
