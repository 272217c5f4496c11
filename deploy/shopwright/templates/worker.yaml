{{- include "shopwright.checkConnections" . }}
{{- $component := dict "root" . "values" .Values.worker }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "shopwright.name" . }}-worker
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  {{- if not .Values.autoscaling.enabled }}
  replicas: {{ int .Values.worker.replicas }}
  {{- end }}
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "shopwright.selector" . | nindent 6 }}
      app.kubernetes.io/component: worker
  template:
    metadata:
      labels:
        {{- include "shopwright.labels" . | nindent 8 }}
        app.kubernetes.io/component: worker
      annotations:
        {{- toYaml .Values.worker.podAnnotations | nindent 8 }}
    spec:
      {{- include "shopwright.pod" $component | nindent 6 }}
      containers:
        - name: worker
          args:
            - worker
            - --metrics-listen={{ .Values.listenAddress }}:{{ int .Values.worker.port }}
            - --workers={{ int .Values.worker.runsAtOnce }}
            - --threads={{ int .Values.worker.threads }}
            - --database-connections={{ include "shopwright.connectionsPerWorker" . }}
          {{- include "shopwright.container" $component | nindent 10 }}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "shopwright.name" . }}-worker
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  # Otherwise an outage of the database would keep every node from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "shopwright.selector" . | nindent 6 }}
      app.kubernetes.io/component: worker
