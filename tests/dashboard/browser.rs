//! Headless Chromium, driven over WebDriver as a person would use it: by what the page says, with
//! real clicks and keys. Every step waits until it is possible.

use std::fs::{self, File};
use std::process::{Command, Stdio};

use galaxy_sandbox::stores::{Scratch, Supervised, free_port};
use tokio::sync::{Mutex, MutexGuard};

use crate::support::*;

pub(super) const ENTER: &str = "\u{e007}";
pub(super) const ESCAPE: &str = "\u{e00c}";
pub(super) const TAB: &str = "\u{e004}";
/// A name for loopback that a browser does not take for secure, as it takes no real host over HTTP.
pub(super) const PLAIN_HOST: &str = "ops.test";

const ELEMENT: &str = "element-6066-11e4-a52e-4f735466cecf";

/// A browser is heavy enough to starve the other tests, so only one runs at a time.
static TURN: Mutex<()> = Mutex::const_new(());

pub(super) struct Browser {
    http: reqwest::Client,
    session: String,
    _driver: Supervised,
    _folder: Scratch,
    _turn: MutexGuard<'static, ()>,
}

impl Browser {
    pub(super) async fn start() -> Self {
        let turn = TURN.lock().await;
        gamemaster_service::process::prepare();
        let folder = Scratch::new("browser").unwrap();
        let log = folder.path().join("log");
        // Given port 0, it picks one on ::1, and exits if that is taken on 127.0.0.1.
        let port = free_port().unwrap();
        let mut command = Command::new("chromedriver");
        command
            .arg(format!("--port={port}"))
            .envs(["TMPDIR", "XDG_CONFIG_HOME", "XDG_CACHE_HOME"].map(|name| (name, folder.path())))
            .stdin(Stdio::null())
            .stderr(Stdio::null())
            .stdout(File::create(&log).unwrap());
        let mut driver =
            Supervised::spawn(&mut command).expect("scripts/test installs chromedriver");
        until("chromedriver to listen", async || {
            let exit = driver.exit_status().unwrap();
            let output = fs::read_to_string(&log).unwrap();
            assert_eq!(exit, None, "chromedriver ended: {output}");
            output.contains("started successfully")
        })
        .await;

        let mut browser = Self {
            http: reqwest::Client::builder()
                .tls_certs_only([])
                .no_proxy()
                .build()
                .unwrap(),
            session: format!("http://127.0.0.1:{port}/session"),
            _driver: driver,
            _folder: folder,
            _turn: turn,
        };
        let args = [
            "--headless",
            "--window-size=1280,900",
            // Its sandbox works neither under root nor in most containers.
            "--no-sandbox",
            "--disable-dev-shm-usage",
            "--disable-gpu",
            // Ends the browser with its driver.
            "--remote-debugging-pipe",
            "--no-proxy-server",
            &format!(
                "--host-resolver-rules=MAP {PLAIN_HOST} 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
            ),
        ];
        let wishes = json!({"goog:chromeOptions": {"args": args}, "goog:loggingPrefs": {"browser": "SEVERE"}});
        let session = browser
            .must("", json!({"capabilities": {"alwaysMatch": wishes}}))
            .await;
        browser.session += &format!("/{}", text(&session["sessionId"]));
        browser
    }

    async fn call(&self, path: &str, body: Value) -> Result<Value, Value> {
        let request = self
            .http
            .post(format!("{}{path}", self.session))
            .json(&body);
        let reply = in_time("the browser", request.send()).await.unwrap();
        let worked = reply.status().is_success();
        let value = reply.json::<Value>().await.unwrap()["value"].take();
        if worked { Ok(value) } else { Err(value) }
    }

    async fn must(&self, path: &str, body: Value) -> Value {
        self.call(path, body).await.unwrap()
    }

    /// `page` is what follows the `#`.
    pub(super) async fn open(&self, app: &TestApp, page: &str) {
        let url = format!("http://{}/#{page}", app.replica().addr());
        self.visit(&url).await;
    }

    pub(super) async fn visit(&self, url: &str) {
        self.must("/url", json!({"url": url})).await;
    }

    pub(super) async fn reload(&self) {
        self.must("/refresh", json!({})).await;
    }

    pub(super) async fn devtools(&self, command: &str, params: Value) {
        self.must(
            "/goog/cdp/execute",
            json!({"cmd": command, "params": params}),
        )
        .await;
    }

    pub(super) async fn eval(&self, expression: &str) -> Value {
        let script = json!({"script": format!("return {expression}"), "args": []});
        self.must("/execute/sync", script).await
    }

    /// The visible text of all that `css` selects.
    pub(super) async fn read(&self, css: &str) -> String {
        let all = format!("[...document.querySelectorAll({})]", json!(css));
        let shown = self
            .eval(&format!("{all}.map(e => e.innerText).join(' ')"))
            .await;
        text(&shown)
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ")
    }

    pub(super) async fn sees(&self, css: &str, expected: &str) {
        let mut last = None;
        until(&format!("{css} to show {expected:?}"), async || {
            let shown = self.read(css).await;
            let found = shown.contains(expected);
            if !found && last.as_ref() != Some(&shown) {
                eprintln!("waiting for {expected:?}; {css} shows {shown:.600}");
                last = Some(shown);
            }
            found
        })
        .await;
    }

    /// Clicks the button or link that says `label`, in the dialog if one is open.
    pub(super) async fn click(&self, label: &str) {
        let reachable = "ancestor::dialog or not(//dialog)";
        let control = format!("//*[self::a or self::button[not(@disabled)]][{reachable}]");
        self.operate(
            &format!("{control}[normalize-space() = '{label}']"),
            "click",
            json!({}),
        )
        .await;
    }

    /// Ticks the box that a screen reader calls `label`.
    pub(super) async fn tick(&self, label: &str) {
        self.operate(
            &format!("//input[@aria-label = '{label}']"),
            "click",
            json!({}),
        )
        .await;
    }

    pub(super) async fn choose(&self, name: &str, value: &str) {
        let option = format!("//select[@name = '{name}']/option[@value = '{value}']");
        self.operate(&option, "click", json!({})).await;
    }

    pub(super) async fn fill(&self, name: &str, value: &str) {
        let input = format!("//input[@name = '{name}']");
        self.operate(&input, "clear", json!({})).await;
        self.operate(&input, "value", json!({"text": value})).await;
    }

    /// Types into whatever has the focus.
    pub(super) async fn press(&self, keys: &str) {
        let strokes = keys
            .chars()
            .flat_map(|key| ["keyDown", "keyUp"].map(|kind| json!({"type": kind, "value": key})));
        let keyboard =
            json!({"type": "key", "id": "keyboard", "actions": strokes.collect::<Value>()});
        self.must("/actions", json!({"actions": [keyboard]})).await;
    }

    async fn operate(&self, xpath: &str, action: &str, body: Value) {
        eventually(&format!("a {action} on {xpath}"), async || {
            let found = self
                .call("/element", json!({"using": "xpath", "value": xpath}))
                .await
                .ok()?;
            let path = format!("/element/{}/{action}", text(&found[ELEMENT]));
            self.call(&path, body.clone()).await.ok()
        })
        .await;
    }

    /// Fails on a script error, or on anything that the content security policy had to block.
    pub(super) async fn expect_a_clean_console(&self) {
        let log = self.must("/se/log", json!({"type": "browser"})).await;
        // Refusals by the API are logged too, and tests provoke them.
        let faults: Vec<_> = items(&log)
            .iter()
            .filter(|entry| entry["source"] != "network")
            .collect();
        assert!(faults.is_empty(), "{faults:#?}");
    }
}
