{{/* The name of one service's objects. It takes the root as `root`, and `gamemaster` or `rtmanager` as `service`. */}}
{{- define "gamemaster.name" -}}
{{ .root.Release.Name }}-{{ .service }}
{{- end }}

{{- define "gamemaster.selector" -}}
app.kubernetes.io/name: gamemaster
app.kubernetes.io/instance: {{ .root.Release.Name | quote }}
{{- with .service }}
app.kubernetes.io/component: {{ . }}
{{- end }}
{{- end }}

{{- define "gamemaster.labels" -}}
{{ include "gamemaster.selector" . }}
app.kubernetes.io/version: {{ .root.Chart.AppVersion | quote }}
app.kubernetes.io/managed-by: {{ .root.Release.Service }}
{{- end }}

{{- define "gamemaster.image" -}}
{{ .Values.image.repository }}:{{ .Values.image.tag | default .Chart.AppVersion }}
{{- end }}

{{- define "gamemaster.enginesNamespace" -}}
{{- $name := .Values.engines.namespace | default (printf "%s-engines" .Release.Namespace) }}
{{- if eq $name .Release.Namespace }}
{{- fail "engines.namespace must differ from the release's, or an engine's pod could be given our Secrets" }}
{{- end }}
{{- $name }}
{{- end }}

{{/* A map as name=value, with commas between. */}}
{{- define "gamemaster.pairs" -}}
{{- $pairs := list }}
{{- range $name, $value := . }}{{ $pairs = append $pairs (printf "%s=%s" $name $value) }}{{ end }}
{{- join "," $pairs }}
{{- end }}

{{/* The settings that the chart gives each service. A map names the key of a Secret. */}}
{{- define "gamemaster.settings.both" -}}
INSTALLATION: {{ .Values.installation | quote }}
POSTGRES_PRIMARY_DSN: {{ toJson .Values.postgres.dsnSecret }}
REDIS_URL: {{ toJson .Values.redis.urlSecret }}
TOKENS_FILE: /etc/galaxy/tokens/tokens
{{- end }}

{{- define "gamemaster.settings.gamemaster" -}}
{{ include "gamemaster.settings.both" . }}
RTM_INTERNAL_BASE_URL: http://{{ include "gamemaster.name" (dict "root" . "service" "rtmanager") }}:8096
RTM_TOKEN: {name: {{ .Values.tokens.secret | quote }}, key: rtm-token}
LOBBY_INTERNAL_BASE_URL: {{ .Values.lobby.url | quote }}
{{- if .Values.lobby.tokenSecret.name }}
LOBBY_TOKEN: {{ toJson .Values.lobby.tokenSecret }}
{{- end }}
SNAPSHOTS: {{ not (empty .Values.snapshots.store) }}
{{- end }}

{{- define "gamemaster.settings.rtmanager" -}}
{{ include "gamemaster.settings.both" . }}
DRIVER: kubernetes
GAME_STATE_ROOT: /var/lib/galaxy
SNAPSHOT_STORE: {{ .Values.snapshots.store | quote }}
KUBERNETES_NAMESPACE: {{ include "gamemaster.enginesNamespace" . | quote }}
KUBERNETES_HELPER_IMAGE: {{ include "gamemaster.image" . | quote }}
{{- with .Values.engines }}
KUBERNETES_STORAGE_CLASS: {{ .storageClass | quote }}
KUBERNETES_VOLUME_SIZE: {{ .volumeSize | quote }}
KUBERNETES_IMAGE_PULL_SECRETS: {{ join "," .pullSecrets | quote }}
KUBERNETES_CPU_REQUEST: {{ .requests.cpu | quote }}
KUBERNETES_MEMORY_REQUEST: {{ .requests.memory | quote }}
KUBERNETES_NODE_SELECTOR: {{ include "gamemaster.pairs" .nodeSelector | quote }}
KUBERNETES_LABELS: {{ include "gamemaster.pairs" .labels | quote }}
KUBERNETES_TOLERATIONS: {{ toJson .tolerations | quote }}
DEFAULT_CPU_QUOTA: {{ .limits.cpu | quote }}
DEFAULT_MEMORY: {{ .limits.memory | trimSuffix "i" | lower | quote }}
{{- end }}
{{- end }}
