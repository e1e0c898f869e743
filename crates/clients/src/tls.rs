//! TLS for the neighbours. Most deployments speak plain HTTP, so the system's root certificates
//! are read at the first handshake: a start is quicker, and a minimal system need not have any.

#![allow(
    deprecated,
    reason = "ring lacks post-quantum key exchange, but builds in seconds"
)]

use std::sync::{Arc, LazyLock};

use rustls::client::danger::{HandshakeSignatureValid, ServerCertVerified, ServerCertVerifier};
use rustls::crypto::ring::default_provider;
use rustls::pki_types::{CertificateDer, ServerName, UnixTime};
use rustls::{ClientConfig, DigitallySignedStruct, Error, SignatureScheme};
use rustls_platform_verifier::Verifier;

static SYSTEM: LazyLock<Result<Verifier, Error>> =
    LazyLock::new(|| Verifier::new(Arc::new(default_provider())));

pub(crate) fn config() -> ClientConfig {
    ClientConfig::builder()
        .dangerous()
        .with_custom_certificate_verifier(Arc::new(Deferred))
        .with_no_client_auth()
}

/// Leaves every decision to the system's verifier.
#[derive(Debug)]
struct Deferred;

fn system() -> Result<&'static Verifier, Error> {
    SYSTEM.as_ref().map_err(Error::clone)
}

impl ServerCertVerifier for Deferred {
    fn verify_server_cert(
        &self,
        certificate: &CertificateDer<'_>,
        intermediates: &[CertificateDer<'_>],
        name: &ServerName<'_>,
        ocsp_response: &[u8],
        now: UnixTime,
    ) -> Result<ServerCertVerified, Error> {
        system()?.verify_server_cert(certificate, intermediates, name, ocsp_response, now)
    }

    fn verify_tls12_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        system()?.verify_tls12_signature(message, certificate, signature)
    }

    fn verify_tls13_signature(
        &self,
        message: &[u8],
        certificate: &CertificateDer<'_>,
        signature: &DigitallySignedStruct,
    ) -> Result<HandshakeSignatureValid, Error> {
        system()?.verify_tls13_signature(message, certificate, signature)
    }

    fn supported_verify_schemes(&self) -> Vec<SignatureScheme> {
        let algorithms = default_provider().signature_verification_algorithms;
        algorithms.supported_schemes()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_certificate_that_no_root_has_signed_is_refused() {
        let name = ServerName::try_from("engine.example").unwrap();
        let junk = CertificateDer::from(vec![0x30, 0]);
        let verdict = Deferred.verify_server_cert(&junk, &[], &name, &[], UnixTime::now());
        assert!(verdict.is_err());
    }
}
