# docs/kubernetes.md leads from these values to a first game.

# The image that deploy/Dockerfile builds. Without a tag, the chart's appVersion is taken.
image:
  repository: gamemaster
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

# The database keeps this name, and refuses a service that has another. Change it on staging.
installation: production

# The chart holds no secret. These name Secrets in the release's namespace.
postgres:
  dsnSecret: {name: gamemaster-stores, key: postgres-dsn}
redis:
  urlSecret: {name: gamemaster-stores, key: redis-url}
tokens:
  # Its keys `gamemaster` and `rtmanager` are the two tokens files, and `rtm-token` is the Game Master's own token.
  secret: gamemaster-tokens
lobby:
  url: http://lobby:8095
  # Give it a name if the Lobby asks for a token.
  tokenSecret: {name: "", key: token}

snapshots:
  # Snapshots are on when this is set: s3://bucket/prefix, or file:///folder on a volume that all managers share.
  store: ""
  # A Secret whose keys are the AWS_* variables. Only the Runtime Manager gets them.
  credentialsSecret: ""

gamemaster:
  replicas: 2
  # Any setting of docs/settings.md, without GAMEMASTER_. It takes the place of the chart's own.
  settings:
    DOWNTIME_GRACE: 2h
    SHUTDOWN_DELAY: 5s
    # A pod takes seconds to start.
    RTM_INTERNAL_TIMEOUT: 30s
  # Further variables, such as OTEL_*, as a container's `env` has them.
  env: []
  resources:
    requests: {cpu: 250m, memory: 256Mi}
    limits: {memory: 1Gi}
  # It must exceed SHUTDOWN_DELAY and SHUTDOWN_TIMEOUT together.
  terminationGracePeriodSeconds: 45
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  volumes: []
  volumeMounts: []

rtmanager:
  replicas: 2
  # Any setting of docs/runtime-manager.md, without RTMANAGER_.
  settings:
    SHUTDOWN_DELAY: 5s
  env: []
  resources:
    requests: {cpu: 100m, memory: 128Mi}
    limits: {memory: 1Gi}
  terminationGracePeriodSeconds: 45
  podAnnotations:
    # Its emptyDir holds nothing that is needed.
    cluster-autoscaler.kubernetes.io/safe-to-evict: "true"
  nodeSelector: {}
  tolerations: []
  volumes: []
  volumeMounts: []
  # For a cloud's workload identity, which gives access to the snapshots' bucket.
  serviceAccountAnnotations: {}

engines:
  # By default <release's namespace>-engines. It must hold nothing but one installation's engines, since
  # the Runtime Manager may start any pod there.
  namespace: ""
  # The namespace outlives the release, since it holds every saved game.
  createNamespace: true
  # An empty one stands for the cluster's default.
  storageClass: ""
  volumeSize: 1Gi
  # Secrets in the engines' namespace. They must also give access to our own image, which takes the snapshots.
  pullSecrets: []
  requests: {cpu: 10m, memory: 64Mi}
  limits: {cpu: "1", memory: 512Mi}
  nodeSelector: {}
  tolerations: []
  labels: {}

networkPolicy:
  enabled: true
  # Engines can open no connection, not even for DNS, except by these rules, written as a NetworkPolicy's `egress`.
  engineEgress: []

monitoring:
  # These two need the Prometheus Operator.
  serviceMonitor: false
  alertRules: false
  # The labels by which your Prometheus selects them.
  labels: {}
  # A ConfigMap with the label grafana_dashboard, which Grafana's sidecar loads.
  grafanaDashboard: false
