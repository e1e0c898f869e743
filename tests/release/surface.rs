//! The kinds of surface. Each is kept as one YAML file, and compared as a tree of [`Part`]s.

use std::fs;
use std::path::Path;

use serde::de::DeserializeOwned;

use super::compare::{Flow, Part, changes};
use super::{commands, documents};
use crate::support::*;

#[derive(Clone, Copy, Debug)]
pub(super) enum Kind {
    GameMasterApi,
    ManagerApi,
    Streams,
    Commands,
    Settings,
    Metrics,
    Tools,
}

impl Kind {
    pub(super) const ALL: [Self; 7] = [
        Self::GameMasterApi,
        Self::ManagerApi,
        Self::Streams,
        Self::Commands,
        Self::Settings,
        Self::Metrics,
        Self::Tools,
    ];

    fn name(self) -> &'static str {
        match self {
            Self::GameMasterApi => "gamemaster-openapi",
            Self::ManagerApi => "rtmanager-openapi",
            Self::Streams => "asyncapi",
            Self::Commands => "commands",
            Self::Settings => "settings",
            Self::Metrics => "metrics",
            Self::Tools => "debugger-tools",
        }
    }

    pub(super) fn read(self, release: &Path) -> Value {
        read_yaml(&release.join(format!("{}.yaml", self.name())))
    }

    pub(super) fn write(self, release: &Path, data: &Value) {
        let head = "# Written by scripts/freeze-release. Never edit it.\n";
        let text = head.to_owned() + &serde_yaml::to_string(data).unwrap();
        fs::write(release.join(format!("{}.yaml", self.name())), text).unwrap();
    }

    pub(super) fn parts(self, data: &Value) -> Part {
        match self {
            Self::GameMasterApi | Self::ManagerApi => documents::openapi(data),
            Self::Streams => documents::asyncapi(data),
            Self::Commands => Part::of_each(data, |help| commands::command(text(help))),
            Self::Settings => Part::of_each(data, setting),
            Self::Metrics => Part::of_each(data, metric),
            Self::Tools => documents::tools(data),
        }
    }

    /// What a caller of the release would miss today.
    pub(super) fn changes(self, released: &Value, current: &Value) -> Vec<String> {
        changes(self.name(), &self.parts(released), &self.parts(current))
    }
}

pub(super) fn read_yaml<T: DeserializeOwned>(path: &Path) -> T {
    let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
    serde_yaml::from_str(&text).unwrap_or_else(|error| panic!("{path:?}: {error}"))
}

/// A setting's type shows in the sample values that it accepts.
fn setting(setting: &Value) -> Part {
    let is_required = setting["default"] == "required";
    Part {
        is_required,
        default: (!is_required).then(|| setting["default"].clone()),
        values: Some(items(&setting["accepts"]).to_vec()),
        ..Part::new(Flow::In, "setting")
    }
}

fn metric(metric: &Value) -> Part {
    let labels = items(&metric["labels"]).iter();
    let labels = labels.map(|label| (text(label).into(), Part::new(Flow::Out, "label")));
    Part::new(Flow::Out, text(&metric["type"])).with(labels)
}
