//! Names whose look-ups hang, or give several addresses. `names.c` lists them. It works on Linux.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use galaxy_sandbox::stores::Scratch;

pub(crate) struct Names(Scratch);

impl Names {
    pub(crate) fn build() -> Self {
        let names = Self(Scratch::new("names").unwrap());
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/support/names.c");
        let mut compiler = Command::new("cc");
        compiler.args(["-shared", "-fPIC", source, "-ldl", "-o"]);
        assert!(compiler.arg(names.library()).status().unwrap().success());
        names
    }

    /// The variables under which a process knows the names.
    pub(crate) fn variables(&self) -> [(&'static str, String); 2] {
        [
            ("LD_PRELOAD", self.library()),
            ("NAMES_HANG_WHILE", self.switch()),
        ]
        .map(|(name, path)| (name, path.display().to_string()))
    }

    pub(crate) fn set_hanging(&self, hang: bool) {
        match hang {
            true => fs::write(self.switch(), "").unwrap(),
            false => fs::remove_file(self.switch()).unwrap(),
        }
    }

    fn library(&self) -> PathBuf {
        self.0.path().join("names.so")
    }

    fn switch(&self) -> PathBuf {
        self.0.path().join("hang")
    }
}
