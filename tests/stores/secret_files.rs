//! Secrets that are given as files.

use galaxy_sandbox::stores::Scratch;

use super::service::{SERVICES, assert_says, run};
use crate::rtmanager::support::Host;

fn file(folder: &Scratch, name: &str, content: impl AsRef<[u8]>) -> String {
    let path = folder.path().join(name);
    std::fs::write(&path, content).unwrap();
    path.display().to_string()
}

#[tokio::test]
async fn both_services_start_with_their_secrets_in_files() {
    let (host, folder) = (
        Host::with_processes().await,
        Scratch::new("secrets").unwrap(),
    );
    let dsn = file(&folder, "dsn", format!("{}\n", host.database.dsn()));
    let password = file(
        &folder,
        "password",
        format!("{}\r\n", host.redis.password()),
    );
    let settings = [
        ("POSTGRES_PRIMARY_DSN", ""),
        ("POSTGRES_PRIMARY_DSN_FILE", &dsn),
        ("REDIS_PASSWORD", ""),
        ("REDIS_PASSWORD_FILE", &password),
    ];

    host.boot(&settings).await;
    for (name, value) in settings {
        host.set(name, value);
    }
    host.add_replica().await;

    host.started("g").await;
    host.get_root("/readyz").await.expect(200);
}

#[tokio::test]
async fn a_file_that_cannot_be_used_is_named_by_its_variable_and_never_quoted() {
    let folder = Scratch::new("secrets").unwrap();
    let bad = file(&folder, "bad", "mysql://u:hunter2@host");
    for service in SERVICES {
        for (path, plain, cause) in [
            ("postgres://u:hunter2@host", "", "No such file"),
            (&file(&folder, "empty", "\n"), "", "empty"),
            (&file(&folder, "binary", b"hunter2\xff"), "", "UTF-8"),
            (
                &file(&folder, "large", "hunter2".repeat(10_000)),
                "",
                "64 KiB",
            ),
            (&bad, "", "bad settings"),
            (&bad, "postgres://u:hunter2@host", "only one"),
        ] {
            let settings = [
                ("POSTGRES_PRIMARY_DSN_FILE", path),
                ("POSTGRES_PRIMARY_DSN", plain),
            ];
            let refusal = run(service, "migrate", &settings).await.unwrap_err();
            assert_says(&refusal, &["_POSTGRES_PRIMARY_DSN_FILE", cause]);
            assert!(!refusal.contains("hunter2"), "{refusal}");
        }
    }
}
