{{- $component := dict "root" . "values" .Values.api }}
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ include "shopwright.name" . }}-api
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  replicas: {{ int .Values.api.replicas }}
  strategy:
    rollingUpdate: {maxSurge: 1, maxUnavailable: 0}
  selector:
    matchLabels:
      {{- include "shopwright.selector" . | nindent 6 }}
      app.kubernetes.io/component: api
  template:
    metadata:
      labels:
        {{- include "shopwright.labels" . | nindent 8 }}
        app.kubernetes.io/component: api
      annotations:
        {{- toYaml .Values.api.podAnnotations | nindent 8 }}
    spec:
      {{- include "shopwright.pod" $component | nindent 6 }}
      topologySpreadConstraints:
        - maxSkew: 1
          topologyKey: kubernetes.io/hostname
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels:
              {{- include "shopwright.selector" . | nindent 14 }}
              app.kubernetes.io/component: api
      containers:
        - name: api
          args:
            - serve
            - --listen={{ .Values.listenAddress }}:{{ int .Values.api.port }}
            - --workers=0
            - --database-connections={{ int .Values.api.databaseConnections }}
            - --max-queued={{ int .Values.api.maxQueued }}
            {{- with .Values.api.retention }}
            - --retention={{ . }}
            {{- end }}
            {{- range .Values.api.corsOrigins }}
            - {{ printf "--cors-origin=%s" . | quote }}
            {{- end }}
            {{- range .Values.api.webhookHosts }}
            - {{ printf "--webhook-host=%s" . | quote }}
            {{- end }}
          # Requests keep coming until every proxy has learnt that the pod is leaving.
          lifecycle:
            preStop:
              sleep: {seconds: 5}
          {{- include "shopwright.container" $component | nindent 10 }}
            {{- include "shopwright.key" (dict "root" . "name" "SHOPWRIGHT_OPERATOR_KEYS" "entry" "operator-keys") | nindent 12 }}
            {{- if .Values.api.webhookHosts }}
            {{- include "shopwright.key" (dict "root" . "name" "SHOPWRIGHT_WEBHOOK_SECRETS" "entry" "webhook-secrets" "isRequired" true) | nindent 12 }}
            {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ include "shopwright.name" . }}
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  ports:
    - {name: http, port: 80, targetPort: http}
  selector:
    {{- include "shopwright.selector" . | nindent 4 }}
    app.kubernetes.io/component: api
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ include "shopwright.name" . }}-api
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  maxUnavailable: 1
  # Otherwise an outage of the database would keep every node from being drained.
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels:
      {{- include "shopwright.selector" . | nindent 6 }}
      app.kubernetes.io/component: api
