//! A module that `freeze_crates.py` writes stops compiling for each kind of break in a crate, and
//! goes on compiling after additions. A small crate stands in for ours, which take minutes to build.

use std::fs;
use std::process::{Command, Output};

use galaxy_sandbox::stores::Scratch;

use super::ROOT;
use crate::support::*;

const RELEASED: &str = "
    mod inner { pub const LIMIT: u32 = 1; pub fn helper() {} }
    pub use inner::{LIMIT, helper};
    pub type Id = u64;
    #[derive(Clone)] pub struct Store { secret: u8 }
    pub struct Filter { pub name: String }
    pub struct Row { pub turn: u32 }
    pub enum State { Idle, Failed(u8), Busy { since: u64 } }
    pub trait Hook { fn run(&self) -> bool; }
    impl Store {
        pub async fn find(&self, filter: &Filter) -> Option<Row> { None }
        pub fn state(&self, name: impl AsRef<str>) -> &State { &State::Idle }
    }";

const BREAKS: [(&str, &str); 15] = [
    ("{LIMIT, helper}", "LIMIT"),
    ("LIMIT: u32", "LIMIT: u64"),
    ("fn helper()", "fn helper(more: u8)"),
    ("Id = u64", "Id = i64"),
    ("#[derive(Clone)]", ""),
    ("secret: u8", "secret: std::rc::Rc<u8>"),
    ("name: String", "name: String, pub more: u8"),
    ("pub turn: u32", "pub turn: u64"),
    ("Failed(u8)", "Broken(u8)"),
    ("since: u64", "from: u64"),
    ("-> bool;", "-> bool; fn more(&self);"),
    ("async fn find", "fn find"),
    (
        "{ None }",
        "{ let rc = std::rc::Rc::new(1); async {}.await; drop(rc); None }",
    ),
    ("AsRef<str>", "AsRef<str> + Copy"),
    ("state(&self", "state(&mut self"),
];

const ADDITIONS: [(&str, &str); 5] = [
    ("pub type Id", "pub fn more() {} pub type Id"),
    (
        "pub struct Row { pub turn: u32 }",
        "mod moved { pub struct Row { pub turn: u32, pub more: u8 } } pub use moved::Row;",
    ),
    ("Idle, ", "Idle, More, "),
    ("since: u64", "since: u64, more: u8"),
    ("-> bool;", "-> bool; fn more(&self) {}"),
];

struct Folder(Scratch);

impl Folder {
    fn run(&self, command: &mut Command) -> Output {
        command.current_dir(self.0.path()).output().unwrap()
    }

    fn succeeds(&self, command: &mut Command) -> Vec<u8> {
        let output = self.run(command);
        let complaints = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success(), "{complaints}");
        output.stdout
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::write(self.0.path().join(name), content).unwrap();
    }

    /// Builds this version of the crate, and gives the command that checks the frozen module.
    fn check_against(&self, source: &str) -> Command {
        let rustc = |file| {
            let mut rustc = Command::new("rustc");
            rustc.args([
                file,
                "--edition=2024",
                "--crate-type=lib",
                "--emit=metadata",
            ]);
            rustc
        };
        self.write("sample.rs", source);
        self.succeeds(&mut rustc("sample.rs"));
        let mut check = rustc("frozen.rs");
        check.arg("--extern=sample=libsample.rmeta");
        check
    }
}

#[tokio::test]
async fn a_frozen_module_compiles_after_additions_and_after_no_break() {
    let _ticket = slots::take().await;
    let folder = Folder(Scratch::new("crate").unwrap());
    folder.write("sample.rs", RELEASED);
    let mut rustdoc = Command::new(format!("{ROOT}/tests/release/rustdoc-json"));
    folder.succeeds(rustdoc.args(["sample.rs", "--edition=2024", "--out-dir=."]));
    let mut freeze = Command::new("python3");
    freeze.args([
        "-B",
        &format!("{ROOT}/tests/release/freeze_crates.py"),
        "sample.json",
    ]);
    folder.write("frozen.rs", folder.succeeds(&mut freeze));

    let edit = |source: String, (old, new): (&str, &str)| {
        assert!(source.contains(old), "{old}");
        source.replace(old, new)
    };
    let grown = ADDITIONS.into_iter().fold(RELEASED.into(), edit);
    folder.succeeds(&mut folder.check_against(RELEASED));
    folder.succeeds(&mut folder.check_against(&grown));
    for change in BREAKS {
        let mut check = folder.check_against(&edit(RELEASED.into(), change));
        assert!(!folder.run(&mut check).status.success(), "{change:?}");
    }
}
