{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "shopwright.name" . }}
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels:
      {{- include "shopwright.selector" . | nindent 6 }}
  policyTypes: [Ingress, Egress]
  {{- with .Values.networkPolicy.scrapers }}
  ingress:
    - ports: [{port: http}]
      from:
        {{- toYaml . | nindent 8 }}
  {{- end }}
  egress:
    - ports: [{port: 53, protocol: UDP}, {port: 53, protocol: TCP}]
    {{- with .Values.networkPolicy.egress }}
    {{- toYaml . | nindent 4 }}
    {{- end }}
---
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ include "shopwright.name" . }}-api
  labels:
    {{- include "shopwright.labels" . | nindent 4 }}
spec:
  podSelector:
    matchLabels:
      {{- include "shopwright.selector" . | nindent 6 }}
      app.kubernetes.io/component: api
  policyTypes: [Ingress]
  ingress:
    - ports: [{port: http}]
      from:
        {{- toYaml .Values.networkPolicy.clients | nindent 8 }}
{{- end }}
