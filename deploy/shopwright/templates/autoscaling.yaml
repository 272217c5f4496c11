{{- if .Values.autoscaling.enabled }}
{{- if gt (int .Values.autoscaling.minReplicas) (int .Values.autoscaling.maxReplicas) }}
{{- fail "autoscaling.minReplicas is above autoscaling.maxReplicas. Lower the one, or raise the other." }}
{{- end }}
apiVersion: keda.sh/v1alpha1
kind: TriggerAuthentication
metadata:
  name: {{ include "shopwright.name" . }}
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  secretTargetRef:
    - parameter: connection
      name: {{ .Values.database.secretName | quote }}
      key: {{ .Values.database.secretKey | quote }}
---
apiVersion: keda.sh/v1alpha1
kind: ScaledObject
metadata:
  name: {{ include "shopwright.name" . }}-worker
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  scaleTargetRef:
    name: {{ include "shopwright.name" . }}-worker
  minReplicaCount: {{ int .Values.autoscaling.minReplicas }}
  maxReplicaCount: {{ int .Values.autoscaling.maxReplicas }}
  pollingInterval: {{ int .Values.autoscaling.pollingSeconds }}
  cooldownPeriod: {{ int .Values.autoscaling.cooldownSeconds }}
  advanced:
    horizontalPodAutoscalerConfig:
      behavior:
        scaleDown:
          stabilizationWindowSeconds: {{ int .Values.autoscaling.cooldownSeconds }}
  triggers:
    - type: postgresql
      authenticationRef:
        name: {{ include "shopwright.name" . }}
      metadata:
        # Running runs count too. Otherwise the last worker would be stopped as soon as it had emptied the queue.
        query: SELECT count(*) FROM runs WHERE finished_at IS NULL
        targetQueryValue: {{ int .Values.worker.runsAtOnce | quote }}
{{- end }}
