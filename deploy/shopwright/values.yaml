# docs/kubernetes.md explains how to install this chart.

image:
  # Required: where you have pushed the image of the Dockerfile.
  repository: ""
  # The default is the chart's appVersion.
  tag: ""
  pullPolicy: IfNotPresent
  pullSecrets: []

database:
  # An existing secret, and its entry with the postgres:// URL.
  secretName: shopwright
  secretKey: database-url
  # How many of the server's connections this release may use. Postgres allows 100 by default, for all its clients.
  maxConnections: 90

keys:
  # An existing secret with the entry api-keys. It may also have operator-keys, viewer-keys, webhook-secrets and
  # metrics-key.
  secretName: shopwright

# Use "[::]" in a cluster with IPv6.
listenAddress: 0.0.0.0

api:
  replicas: 2
  port: 8080
  databaseConnections: 10
  # Ended runs are deleted after this long, such as 30d. By default they are kept.
  retention: ""
  maxQueued: 10000
  corsOrigins: []
  webhookHosts: []
  resources:
    requests: {cpu: 500m, memory: 512Mi}
    limits: {memory: 2Gi}
  # These are passed on to the pods as they are. The volumes can bring the database's certificate authority.
  extraEnv: []
  volumes: []
  volumeMounts: []
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

worker:
  replicas: 2
  port: 8080
  # Each worker opens up to three more connections to the database than this.
  runsAtOnce: 2
  # Keep this equal to the cores that it requests.
  threads: 2
  # Holds the workers at another version than the API, during an upgrade.
  imageTag: ""
  resources:
    requests: {cpu: 2, memory: 1Gi}
    limits: {memory: 6Gi}
  extraEnv: []
  volumes: []
  volumeMounts: []
  podAnnotations: {}
  nodeSelector: {}
  tolerations: []
  affinity: {}

# Scales the workers with the unfinished runs, in place of worker.replicas. It needs KEDA in the cluster.
autoscaling:
  enabled: false
  minReplicas: 0
  maxReplicas: 8
  pollingSeconds: 5
  # How long spare workers stay.
  cooldownSeconds: 300

ingress:
  enabled: false
  host: ""
  className: ""
  tlsSecretName: ""
  # The controller must allow bodies of 64 MiB, and answers that take an hour.
  annotations: {}

networkPolicy:
  enabled: false
  # The peers that may call the API. Add the ingress controller's namespace here.
  clients:
    - podSelector: {}
  # The peers that may scrape the API and the workers.
  scrapers: []
  # Where the pods may connect to, besides DNS. Add the receivers of webhooks here.
  egress:
    - ports: [{port: 5432}]

# A PodMonitor and alerts. They need the Prometheus Operator in the cluster, and the entry metrics-key in the secret.
monitoring:
  enabled: false
  # The labels by which your Prometheus selects them.
  labels: {}
  longestWaitSeconds: 300
