{{/* What the names of all objects begin with. It leaves room for the longest ending within 63 characters. */}}
{{- define "shopwright.name" -}}
{{- ternary .Release.Name (printf "%s-shopwright" .Release.Name) (contains "shopwright" .Release.Name) | trunc 45 | trimSuffix "-" -}}
{{- end }}

{{- define "shopwright.selector" -}}
app.kubernetes.io/name: shopwright
app.kubernetes.io/instance: {{ .Release.Name | quote }}
{{- end }}

{{- define "shopwright.labels" -}}
{{ include "shopwright.selector" . }}
app.kubernetes.io/managed-by: {{ .Release.Service }}
helm.sh/chart: {{ .Chart.Name }}-{{ .Chart.Version }}
{{- end }}
