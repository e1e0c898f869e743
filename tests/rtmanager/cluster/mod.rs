//! What only happens on Kubernetes.
