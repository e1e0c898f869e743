apiVersion: v2
name: gamemaster
description: The Game Master and its Runtime Manager, which run turn-based games as durable workflows
type: application
version: 0.2.0
appVersion: 0.2.0
# From this release on, the kubelet marks a deleted pod as ended once its containers have stopped.
kubeVersion: ">=1.28.0-0"
