//! The Runtime Manager, as one suite that runs on each driver.

/// Makes a test of each function, for the Docker driver. Without Docker it says so, and passes.
macro_rules! on_docker {
    ($($test:ident),+ $(,)?) => {
        mod docker {$(
            #[tokio::test]
            async fn $test() {
                if let Some(host) = super::Host::with_docker().await {
                    super::$test(&host).await;
                }
            }
        )+}
    };
}

macro_rules! on_processes {
    ($($test:ident),+ $(,)?) => {
        mod process {$(
            #[tokio::test]
            async fn $test() {
                super::$test(&super::Host::with_processes().await).await;
            }
        )+}
    };
}

macro_rules! on_kubernetes {
    ($($test:ident),+ $(,)?) => {
        on_kubernetes!(with_kubernetes: $($test),+);
    };
    ($host:ident: $($test:ident),+ $(,)?) => {
        mod kubernetes {$(
            #[tokio::test]
            #[ignore = "scripts/test-kubernetes runs it"]
            async fn $test() {
                super::$test(&super::Host::$host().await).await;
            }
        )+}
    };
}

/// The tests after `one_host:` are about the ports and folders of the manager's own host.
macro_rules! on_every_driver {
    ($($test:ident),+ $(,)? $(; one_host: $($local:ident),+ $(,)?)?) => {
        on_docker!($($test),+ $($(, $local)+)?);
        on_processes!($($test),+ $($(, $local)+)?);
        on_kubernetes!($($test),+);
    };
}

macro_rules! on_every_manager {
    ($($test:ident),+ $(,)?) => {
        on_every_driver!($($test),+);
        mod double {$(
            #[tokio::test]
            async fn $test() {
                super::$test(&super::Host::with_double().await).await;
            }
        )+}
    };
}

mod cluster;
mod containers;
mod contract;
mod desired_status;
mod disks;
mod end_to_end;
mod jobs;
mod leases;
mod lifecycle;
mod out_of_memory;
mod outages;
mod private_registry;
mod probes;
mod processes;
mod reconciler;
mod recovery;
mod replace;
mod requests;
mod snapshots;
pub(crate) mod support;
