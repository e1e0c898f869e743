//! One installation of the Runtime Manager, with stores and a state root that no other test sees.

use std::collections::BTreeMap;
use std::fs;
use std::net::SocketAddr;
use std::ops::Deref;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU16, Ordering};
use std::sync::{Arc, LazyLock, Mutex};

use galaxy_sandbox::ANY_PORT;
use galaxy_sandbox::stores::{Lifeline, Scratch};
use gamemaster_clients::runtime_manager;
use nix::sys::signal::killpg;
use nix::unistd::Pid;
use reqwest::Method;

use super::docker::Share;
use super::images::Images;
use super::*;

/// Nothing happens by the clock, and no limit is met, unless a test lowers its setting.
const SETTINGS: [(&str, &str); 10] = [
    ("INTERNAL_HTTP_ADDR", ANY_PORT),
    ("LOG_LEVEL", "debug"),
    ("POSTGRES_OPERATION_TIMEOUT", "15s"),
    ("REDIS_OPERATION_TIMEOUT", "15s"),
    ("INTERNAL_HTTP_WRITE_TIMEOUT", "60s"),
    ("ENGINE_START_TIMEOUT", "60s"),
    ("GAME_LEASE_TTL", "60s"),
    ("RECONCILE_INTERVAL", "1h"),
    ("PROBE_INTERVAL", "1h"),
    ("DOCKER_ENGINE_ACCESS", "loopback"),
];

/// How an image's engine behaves.
#[derive(Clone, Copy)]
pub(crate) enum Flavour {
    Sound,
    /// Exits at once with code 2, complaining of `--broken`.
    Broken,
    /// Has to be killed after the stop timeout.
    Stubborn,
    /// Does at each start what the files in its state directory say; see [`SWITCHES`].
    Switchable,
    /// Has the sandbox engine's flaw of this name, such as `bad-save`.
    Flawed(&'static str),
}

/// A shell runs this before a switchable engine.
const SWITCHES: &str = r#"
    while [ -e "$GAME_STATE_PATH/hold" ]; do sleep 0.05; done
    [ -e "$GAME_STATE_PATH/crash" ] && set -- --broken
    line=0
    while [ -e "$GAME_STATE_PATH/chatter" ] && [ $line -lt 5000 ]; do
        printf 'line %d %90s\n' $line .
        line=$((line + 1))
    done
"#;

enum Driver {
    Docker(Share),
    Kubernetes(Namespace),
    Process {
        _lifeline: Lifeline,
    },
    /// The sandbox's double answers in place of a manager.
    Double,
}

/// Fields drop in order: the manager goes before its engines, and they before their state.
pub(crate) struct Host {
    managers: Mutex<Vec<Arc<Replica>>>,
    environment: Mutex<BTreeMap<String, String>>,
    driver: Driver,
    /// The stores, and for tests with both services the Game Master.
    app: TestApp,
    folder: Scratch,
    pub(super) id: String,
}

impl Deref for Host {
    type Target = TestApp;

    fn deref(&self) -> &TestApp {
        &self.app
    }
}

impl Host {
    pub(crate) async fn with_docker() -> Option<Self> {
        gamemaster_service::process::prepare();
        let id = new_id();
        let share = Share::new(&id).await?;
        let (socket, network) = (share.socket.clone(), share.network.clone());
        let host = Self::new(id, Driver::Docker(share), TestApp::unstarted().await);
        host.configure(&[("DOCKER_HOST", &socket), ("DOCKER_NETWORK", &network)]);
        Some(host)
    }

    pub(crate) async fn with_kubernetes() -> Self {
        let host = Self::with_empty_namespace().await;
        let kubeconfig = host.folder.path().join("kubeconfig");
        for (name, value) in host.namespace().prepare_manager(&kubeconfig).await {
            host.configure(&[(name, &value)]);
        }
        host.configure_env("KUBECONFIG", kubeconfig.to_str().unwrap());
        host
    }

    /// For a test that installs the chart.
    pub(crate) async fn with_empty_namespace() -> Self {
        let (app, id) = (TestApp::unstarted().await, new_id());
        let namespace = Namespace::new(&id).await;
        // A connection to a pod that has just gone gets no answer, and is given up only after this long.
        app.set("ENGINE_PROBE_TIMEOUT", "5s");
        Self::new(id, Driver::Kubernetes(namespace), app)
    }

    pub(crate) async fn with_processes() -> Self {
        Self::with_processes_on(TestApp::unstarted().await)
    }

    pub(crate) fn with_processes_on(app: TestApp) -> Self {
        let lifeline = Lifeline::new().unwrap();
        let engine = lifeline.engine_command(env!("CARGO_BIN_EXE_galaxy-sandbox").as_ref());
        let host = Self::new(
            new_id(),
            Driver::Process {
                _lifeline: lifeline,
            },
            app,
        );
        let script = host.folder.path().join("engine.sh");
        let text = format!(
            "case $GAME_IMAGE_REF in
                 */broken:*) exec {engine} --broken ;;
                 */stubborn:*) trap '' TERM; {engine} --endless; exec sleep 30 ;;
                 */switchable:*) {SWITCHES} exec {engine} --endless \"$@\" ;;
                 *) exec {engine} --endless ;;
             esac"
        );
        fs::write(&script, text).unwrap();
        let command = format!("sh '{}'", script.display());
        host.configure(&[("DRIVER", "process"), ("PROCESS_COMMAND", &command)]);
        host
    }

    pub(crate) async fn with_double() -> Self {
        let host = Self::new(new_id(), Driver::Double, TestApp::unstarted().await);
        host.connect_manager();
        host
    }

    fn new(id: String, driver: Driver, app: TestApp) -> Self {
        let path = ("PATH".to_owned(), std::env::var("PATH").unwrap());
        let host = Self {
            managers: Mutex::default(),
            environment: Mutex::new([path].into()),
            driver,
            app,
            folder: Scratch::new("rtmanager").unwrap(),
            id,
        };
        host.configure(&SETTINGS);
        host.configure(&[
            ("POSTGRES_PRIMARY_DSN", &host.database.dsn()),
            ("REDIS_MASTER_ADDR", &host.redis.addr()),
            ("REDIS_PASSWORD", host.redis.password()),
            ("GAME_STATE_ROOT", host.root().to_str().unwrap()),
            ("ENGINE_PORTS", &own_ports(16)),
        ]);
        host
    }

    /// Another installation on the same machine, with the same driver.
    pub(crate) async fn neighbour(&self) -> Self {
        match self.driver {
            Driver::Docker(_) => Self::with_docker().await.unwrap(),
            Driver::Kubernetes(_) => Self::with_kubernetes().await,
            Driver::Process { .. } => Self::with_processes().await,
            Driver::Double => Self::with_double().await,
        }
    }

    /// Changes `RTMANAGER_*` settings, named without the prefix, for managers started from now on.
    pub(crate) fn configure(&self, settings: &[(&str, &str)]) {
        for (name, value) in settings {
            self.configure_env(&format!("RTMANAGER_{name}"), value);
        }
    }

    pub(crate) fn configure_env(&self, name: &str, value: &str) {
        self.environment
            .lock()
            .unwrap()
            .insert(name.into(), value.into());
    }

    pub(crate) fn limit_ports_to(&self, count: u16) {
        self.configure(&[("ENGINE_PORTS", &own_ports(count))]);
    }

    pub(crate) fn spawn_manager(&self) -> Arc<Replica> {
        let environment = self.environment.lock().unwrap();
        let manager = Replica::spawn_program(env!("CARGO_BIN_EXE_rtmanager"), &[], &environment);
        self.managers.lock().unwrap().push(Arc::new(manager));
        self.manager()
    }

    /// Starts a manager, which gets all requests from now on.
    pub(crate) async fn boot(&self, settings: &[(&str, &str)]) {
        self.configure(settings);
        if !self.is_double() {
            self.spawn_manager().listening().await;
        }
    }

    /// Starts a Game Master that calls the latest manager.
    pub(crate) async fn add_replica_on_the_manager(&self) {
        let url = format!("http://{}", self.manager_addr());
        self.set("RTM_INTERNAL_BASE_URL", &url);
        self.add_replica().await;
    }

    pub(crate) fn manager(&self) -> Arc<Replica> {
        let managers = self.managers.lock().unwrap();
        managers
            .last()
            .expect("no manager has been started")
            .clone()
    }

    /// Kills the manager between operations. Its reconciler may hold a lease at any time, and
    /// here that would outlast a test's patience, so such leases go too.
    pub(crate) async fn kill_idle_manager(&self) {
        // An entry that it had published and not yet deleted would come again.
        until("the outbox to empty", async || {
            self.count("rtmanager.outbox").await == 0
        })
        .await;
        self.manager().kill();
        let expire = "for _, key in ipairs(redis.call('KEYS', 'rtmanager:game_lease:*')) do
                          if redis.call('GET', key):find('^reconcile:') then redis.call('DEL', key) end
                      end";
        self.redis::<()>(&["EVAL", expire, "0"]).await;
    }

    pub(crate) fn call(&self, method: Method, path: &str) -> Request {
        self.request_to(self.manager_addr(), method, path)
    }

    /// The Game Master's own client.
    pub(crate) fn client(&self) -> runtime_manager::RuntimeManager {
        let settings = runtime_manager::Settings {
            base_url: format!("http://{}", self.manager_addr()).parse().unwrap(),
            timeout: Duration::from_secs(40),
        };
        runtime_manager::RuntimeManager::new(settings).unwrap()
    }

    pub(crate) fn manager_addr(&self) -> SocketAddr {
        match self.is_double() {
            true => self.runtime_manager.url()["http://".len()..]
                .parse()
                .unwrap(),
            false => self.manager().addr(),
        }
    }

    pub(crate) fn is_double(&self) -> bool {
        matches!(self.driver, Driver::Double)
    }

    pub(crate) fn root(&self) -> PathBuf {
        self.folder.path().canonicalize().unwrap().join("state")
    }

    pub(crate) async fn image(&self, tag: &str) -> String {
        self.image_of(Flavour::Sound, tag).await
    }

    pub(crate) async fn image_of(&self, flavour: Flavour, tag: &str) -> String {
        let (name, config) = match flavour {
            Flavour::Sound => ("game", json!({})),
            Flavour::Broken => ("broken", json!({"Cmd": ["--broken"]})),
            Flavour::Flawed(name) => (name, json!({})),
            Flavour::Stubborn => ("stubborn", json!({"StopSignal": "SIGWINCH"})),
            Flavour::Switchable => {
                let script = format!(r#"{SWITCHES} exec /galaxy-sandbox engine --endless "$@""#);
                let config = json!({"Entrypoint": ["/sh", "-c", script], "Env": ["PATH=/"]});
                ("switchable", config)
            }
        };
        match self.images() {
            Some(images) => images.publish(name, tag, config).await,
            None => format!("galaxy/{name}:{tag}"),
        }
    }

    pub(crate) fn images(&self) -> Option<&Images> {
        match &self.driver {
            Driver::Docker(share) => Some(share),
            Driver::Kubernetes(namespace) => Some(&namespace.images),
            _ => None,
        }
    }

    pub(crate) fn kubernetes(&self) -> Option<&Namespace> {
        match &self.driver {
            Driver::Kubernetes(namespace) => Some(namespace),
            _ => None,
        }
    }

    pub(crate) fn namespace(&self) -> &Namespace {
        self.kubernetes().expect("this host is not on Kubernetes")
    }

    pub(crate) fn docker(&self) -> Option<&Share> {
        match &self.driver {
            Driver::Docker(share) => Some(share),
            _ => None,
        }
    }

    /// The ids of this installation's containers, running or not, as the driver has them.
    pub(crate) async fn containers(&self) -> Vec<String> {
        if let Some(namespace) = self.kubernetes() {
            return namespace.containers().await;
        }
        if self.docker().is_some() {
            let ours = format!("label=com.galaxy.state_root={}", self.root().display());
            let ids = docker(&["ps", "-aq", "--no-trunc", "--filter", &ours]).await;
            return ids.lines().map(String::from).collect();
        }
        let folders = self.root().join(".engines").read_dir().unwrap().flatten();
        folders
            .map(|folder| folder.file_name().into_string().unwrap())
            .collect()
    }

    /// Behind the manager's back.
    pub(crate) async fn signal_container(&self, id: &str, signal: Signal) {
        if let Some(namespace) = self.kubernetes() {
            namespace.signal_in(&namespace.pod(id).await, signal).await;
        } else if self.docker().is_some() {
            // A signal goes to the container's init, which cannot pass these two on.
            match signal {
                Signal::SIGSTOP => docker(&["pause", id]).await,
                Signal::SIGCONT => docker(&["unpause", id]).await,
                _ => docker(&["kill", "--signal", signal.as_str(), id]).await,
            };
        } else {
            assert!(self.signal_process(id, signal), "{id} does not run");
        }
    }

    /// For the process driver. Says whether the engine was still there.
    pub(crate) fn signal_process(&self, id: &str, signal: Signal) -> bool {
        process_group(&self.root(), id).is_some_and(|group| killpg(group, signal).is_ok())
    }

    /// Behind the manager's back.
    pub(crate) async fn remove_container(&self, id: &str) {
        if let Some(namespace) = self.kubernetes() {
            namespace.remove(id).await;
        } else if self.docker().is_some() {
            docker(&["rm", "--force", id]).await;
        } else {
            self.signal_container(id, Signal::SIGKILL).await;
            fs::remove_dir_all(self.root().join(".engines").join(id)).unwrap();
        }
    }

    /// Adds an entry to a job stream, and gives its id.
    pub(crate) async fn add_job(&self, stream: &str, fields: &[&str]) -> String {
        let now = Utc::now().timestamp_millis().to_string();
        self.redis(&[&["XADD", stream, "*", "requested_at_ms", &now], fields].concat())
            .await
    }

    /// The job results, once there are at least `count`.
    pub(crate) async fn results(&self, count: usize) -> Vec<Value> {
        eventually(&format!("{count} job results"), async || {
            Some(self.stream("runtime:job_results").await).filter(|results| results.len() >= count)
        })
        .await
    }
}

fn new_id() -> String {
    format!("{:010x}", rand::random::<u64>() >> 24)
}

/// Above the ports that Linux gives to outgoing connections, and apart from other tests'.
fn own_ports(count: u16) -> String {
    const SLOTS: u16 = 280;
    static NEXT: LazyLock<AtomicU16> = LazyLock::new(|| rand::random_range(0..SLOTS).into());
    let first = 61_000 + NEXT.fetch_add(1, Ordering::Relaxed) % SLOTS * 16;
    format!("{first}-{}", first + count - 1)
}

fn process_group(root: &Path, id: &str) -> Option<Pid> {
    let notes = fs::read(root.join(".engines").join(id).join("engine.json")).ok()?;
    let notes: Value = serde_json::from_slice(&notes).unwrap();
    let pid = serde_json::from_value(notes["pid"].clone()).unwrap();
    Some(Pid::from_raw(pid))
}
