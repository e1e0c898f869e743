{{- if .Values.networkPolicy.enabled }}
apiVersion: networking.k8s.io/v1
kind: NetworkPolicy
metadata:
  name: {{ .Release.Name }}-engines
  namespace: {{ include "gamemaster.enginesNamespace" . | quote }}
  labels: {{- include "gamemaster.labels" (dict "root" .) | nindent 4 }}
  annotations:
    # Engines go on running after an uninstall.
    helm.sh/resource-policy: keep
spec:
  podSelector: {}
  policyTypes: [Ingress, Egress]
  ingress:
    # Both services call engines on 8080. Only the Runtime Manager calls its helpers, on 8081.
    {{- range $port, $service := dict "8080" "" "8081" "rtmanager" }}
    - ports: [{port: {{ $port }}}]
      from:
        - namespaceSelector:
            matchLabels: {kubernetes.io/metadata.name: {{ $.Release.Namespace | quote }}}
          podSelector:
            matchLabels: {{- include "gamemaster.selector" (dict "root" $ "service" $service) | nindent 14 }}
    {{- end }}
  {{- with .Values.networkPolicy.engineEgress }}
  egress: {{ toJson . }}
  {{- end }}
{{- end }}
