{{/* A worker needs a connection for each run, one for heartbeats, one to poll the queue and one to listen. */}}
{{- define "shopwright.connectionsPerWorker" -}}
{{- add .Values.worker.runsAtOnce 3 -}}
{{- end }}

{{/*
Refuses replicas that could pass the database's connections. During an upgrade each old pod of the API may still be
answering beside its successor, and there is one more worker. KEDA has a connection of its own.
*/}}
{{- define "shopwright.checkConnections" -}}
{{- $scales := .Values.autoscaling.enabled -}}
{{- $ofApi := mul 2 .Values.api.replicas .Values.api.databaseConnections -}}
{{- $workers := add1 (ternary .Values.autoscaling.maxReplicas .Values.worker.replicas $scales) -}}
{{- $ofWorkers := add (mul $workers (include "shopwright.connectionsPerWorker" .)) (ternary 1 0 $scales) -}}
{{- $total := add $ofApi $ofWorkers -}}
{{- $allowed := int64 .Values.database.maxConnections -}}
{{- if gt $total $allowed -}}
{{- $need := printf "During an upgrade these replicas may open %d connections (%d for the API and %d for the workers)" $total $ofApi $ofWorkers -}}
{{- $setting := ternary "autoscaling.maxReplicas" "worker.replicas" $scales -}}
{{- fail (printf "%s, but database.maxConnections is %d. Lower %s or api.replicas, or raise it together with the server's max_connections." $need $allowed $setting) -}}
{{- end -}}
{{- end }}
