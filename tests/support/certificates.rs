//! Certificates for the tests' TLS servers.

use std::process::Command;

use galaxy_sandbox::stores::Scratch;

/// `root.pem`, and `leaf.pem` with `leaf.key`, which that root has signed for 127.0.0.1.
pub(crate) struct Certificates(Scratch);

impl Certificates {
    pub(crate) fn new() -> Self {
        let folder = Scratch::new("certificates").unwrap();
        for more in [
            "-subj /CN=root -keyout root.key -out root.pem",
            "-subj /CN=leaf -keyout leaf.key -out leaf.pem -CA root.pem -CAkey root.key \
             -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1",
        ] {
            let common = "req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256";
            let mut openssl = Command::new("openssl");
            openssl.args(common.split(' ')).args(more.split(' '));
            let made = openssl.current_dir(folder.path()).output().unwrap();
            assert!(made.status.success(), "{made:?}");
        }
        Self(folder)
    }

    pub(crate) fn path(&self, name: &str) -> String {
        self.0.path().join(name).display().to_string()
    }
}
