{{/* An environment variable from the secret with the keys. It takes the root, the variable's name and the entry. */}}
{{- define "shopwright.key" -}}
- name: {{ .name }}
  valueFrom:
    secretKeyRef:
      name: {{ .root.Values.keys.secretName | quote }}
      key: {{ .entry }}
      optional: {{ not .isRequired }}
{{- end }}

{{/* What the pods of the API and of the workers share. It takes the root, and the component's values. */}}
{{- define "shopwright.pod" -}}
automountServiceAccountToken: false
# The variables of a service named shopwright would look like the program's own settings.
enableServiceLinks: false
# A process needs at most 8 seconds to hand its runs back and to finish its answers.
terminationGracePeriodSeconds: 30
securityContext:
  runAsNonRoot: true
  runAsUser: 10001
  runAsGroup: 10001
  seccompProfile: {type: RuntimeDefault}
{{- with .root.Values.image.pullSecrets }}
imagePullSecrets:
  {{- range . }}
  - name: {{ quote . }}
  {{- end }}
{{- end }}
{{ toYaml (pick .values "volumes" "nodeSelector" "tolerations" "affinity") }}
{{- end }}

{{/* What their containers share. It ends within `env`, so that each can add variables. */}}
{{- define "shopwright.container" -}}
{{- $image := .root.Values.image -}}
{{- $repository := required "Set image.repository to where you have pushed the image of the Dockerfile." $image.repository -}}
image: {{ printf "%s:%s" $repository (coalesce .values.imageTag $image.tag .root.Chart.AppVersion) | quote }}
imagePullPolicy: {{ $image.pullPolicy }}
ports:
  - {name: http, containerPort: {{ int .values.port }}}
# The first process of a new version migrates the database before it answers, for at most ten minutes.
startupProbe:
  httpGet: {path: /healthz, port: http}
  periodSeconds: 2
  failureThreshold: 330
livenessProbe:
  httpGet: {path: /healthz, port: http}
  timeoutSeconds: 5
readinessProbe:
  httpGet: {path: /readyz, port: http}
  timeoutSeconds: 5
securityContext:
  allowPrivilegeEscalation: false
  readOnlyRootFilesystem: true
  capabilities: {drop: [ALL]}
{{ toYaml (pick .values "resources" "volumeMounts") }}
env:
  - name: DATABASE_URL
    valueFrom:
      secretKeyRef:
        name: {{ .root.Values.database.secretName | quote }}
        key: {{ .root.Values.database.secretKey | quote }}
  {{- include "shopwright.key" (dict "root" .root "name" "SHOPWRIGHT_API_KEYS" "entry" "api-keys" "isRequired" true) | nindent 2 }}
  {{- include "shopwright.key" (dict "root" .root "name" "SHOPWRIGHT_VIEWER_KEYS" "entry" "viewer-keys") | nindent 2 }}
  {{- with .values.extraEnv }}
  {{- toYaml . | nindent 2 }}
  {{- end }}
{{- end }}
