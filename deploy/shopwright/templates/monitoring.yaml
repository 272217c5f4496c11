{{- if .Values.monitoring.enabled }}
{{- $ours := printf "job=\"%s/%s\"" .Release.Namespace (include "shopwright.name" .) }}
apiVersion: monitoring.coreos.com/v1
kind: PodMonitor
metadata:
  name: {{ include "shopwright.name" . }}
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
    {{- with .Values.monitoring.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  selector:
    matchLabels:
      {{- include "shopwright.selector" . | nindent 6 }}
  podMetricsEndpoints:
    - port: http
      path: /metrics
      authorization:
        credentials:
          name: {{ .Values.keys.secretName | quote }}
          key: metrics-key
---
apiVersion: monitoring.coreos.com/v1
kind: PrometheusRule
metadata:
  name: {{ include "shopwright.name" . }}
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
    {{- with .Values.monitoring.labels }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
spec:
  groups:
    - name: {{ include "shopwright.name" . }}
      rules:
        - alert: ShopwrightDown
          expr: absent(up{ {{- $ours }}, container="api"} == 1)
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: No pod of the API answers. Check the pods, and that metrics-key is one of the keys.
        - alert: ShopwrightDatabaseDown
          expr: min(shopwright_database_up{ {{- $ours -}} }) == 0
          for: 2m
          labels: {severity: critical}
          annotations:
            summary: The database does not answer, or its table of runs is locked.
        - alert: ShopwrightDiskFull
          expr: sum(increase(shopwright_database_failures_total{ {{- $ours }}, cause="disk"}[5m])) > 0
          labels: {severity: critical}
          annotations:
            summary: The database's disk is full. Enlarge it, or shorten api.retention.
        - alert: ShopwrightRunsWait
          expr: max(shopwright_queue_oldest_seconds{ {{- $ours -}} }) > {{ int .Values.monitoring.longestWaitSeconds }}
          for: 1m
          labels: {severity: warning}
          annotations:
            summary: A run has waited long for a worker. Check the workers, or add some.
        - alert: ShopwrightRunsFail
          expr: sum(increase(shopwright_run_failures_total{ {{- $ours }}, code=~"worker_lost|internal_error"}[15m])) > 0
          labels: {severity: warning}
          annotations:
            summary: A run has failed through no fault of its request. See the workers' logs and memory limit.
        - alert: ShopwrightWebhooksWait
          expr: max(shopwright_webhooks_pending{ {{- $ours -}} }) > 0
          for: 1h
          labels: {severity: warning}
          annotations:
            summary: Announcements have been waiting for an hour. The API's log has the receivers' answers.
{{- end }}
