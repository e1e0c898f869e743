{{- $it := dict "root" . "service" "rtmanager" }}
{{- $name := include "gamemaster.name" $it }}
apiVersion: v1
kind: ServiceAccount
metadata:
  name: {{ $name }}
  namespace: {{ .Release.Namespace | quote }}
  labels: {{- include "gamemaster.labels" $it | nindent 4 }}
  annotations: {{ toJson .Values.rtmanager.serviceAccountAnnotations }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
metadata:
  name: {{ $name }}
  namespace: {{ include "gamemaster.enginesNamespace" . | quote }}
  labels: {{- include "gamemaster.labels" $it | nindent 4 }}
rules:
  - {apiGroups: [apps], resources: [statefulsets], verbs: [get, create, patch, delete]}
  # It creates only its helpers, and patches only to remove its finalizer.
  - {apiGroups: [""], resources: [pods], verbs: [get, list, watch, create, patch, delete]}
  - {apiGroups: [""], resources: [pods/log], verbs: [get]}
  - {apiGroups: [""], resources: [services, persistentvolumeclaims], verbs: [get, create, delete]}
  # Only events say why a claim does not bind.
  - {apiGroups: [""], resources: [events], verbs: [list]}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
metadata:
  name: {{ $name }}
  namespace: {{ include "gamemaster.enginesNamespace" . | quote }}
  labels: {{- include "gamemaster.labels" $it | nindent 4 }}
roleRef: {apiGroup: rbac.authorization.k8s.io, kind: Role, name: {{ $name }}}
subjects:
  - {kind: ServiceAccount, name: {{ $name }}, namespace: {{ .Release.Namespace | quote }}}
