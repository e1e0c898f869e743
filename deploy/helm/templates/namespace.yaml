{{- if .Values.engines.createNamespace }}
apiVersion: v1
kind: Namespace
metadata:
  name: {{ include "gamemaster.enginesNamespace" . | quote }}
  labels:
    {{- include "gamemaster.labels" (dict "root" .) | nindent 4 }}
    # Whoever steals the Runtime Manager's token can then start no privileged pod.
    pod-security.kubernetes.io/enforce: restricted
  annotations:
    helm.sh/resource-policy: keep
{{- end }}
