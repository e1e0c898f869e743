{{- range $service, $port := dict "gamemaster" 8097 "rtmanager" 8096 }}
{{- $values := get $.Values $service }}
{{- $it := dict "root" $ "service" $service }}
{{- $name := include "gamemaster.name" $it }}
{{- $isManager := eq $service "rtmanager" }}
{{- $settings := include (print "gamemaster.settings." $service) $ | fromYaml }}
{{- $_ := set $settings "INTERNAL_HTTP_ADDR" (printf ":%d" $port) }}
{{- range $setting, $value := $values.settings }}{{ $_ := set $settings $setting $value }}{{ end }}
---
apiVersion: apps/v1
kind: Deployment
metadata:
  name: {{ $name }}
  labels: {{- include "gamemaster.labels" $it | nindent 4 }}
spec:
  replicas: {{ $values.replicas }}
  strategy:
    rollingUpdate: {maxUnavailable: 0, maxSurge: 1}
  selector:
    matchLabels: {{- include "gamemaster.selector" $it | nindent 6 }}
  template:
    metadata:
      labels: {{- include "gamemaster.labels" $it | nindent 8 }}
      annotations: {{ toJson $values.podAnnotations }}
    spec:
      {{- if $isManager }}
      serviceAccountName: {{ $name }}
      {{- end }}
      automountServiceAccountToken: {{ $isManager }}
      # The variables for a Service named gamemaster would be taken for settings.
      enableServiceLinks: false
      terminationGracePeriodSeconds: {{ $values.terminationGracePeriodSeconds }}
      nodeSelector: {{ toJson $values.nodeSelector }}
      tolerations: {{ toJson $values.tolerations }}
      {{- with $.Values.image.pullSecrets }}
      imagePullSecrets:
        {{- range . }}
        - name: {{ . | quote }}
        {{- end }}
      {{- end }}
      topologySpreadConstraints:
        - topologyKey: kubernetes.io/hostname
          maxSkew: 1
          whenUnsatisfiable: ScheduleAnyway
          labelSelector:
            matchLabels: {{- include "gamemaster.selector" $it | nindent 14 }}
      securityContext:
        runAsNonRoot: true
        runAsUser: 10001
        runAsGroup: 10001
        fsGroup: 10001
        seccompProfile: {type: RuntimeDefault}
      containers:
        - name: {{ $service }}
          image: {{ include "gamemaster.image" $ | quote }}
          imagePullPolicy: {{ $.Values.image.pullPolicy }}
          command: [{{ $service }}, serve]
          ports:
            - {name: http, containerPort: {{ $port }}}
          env:
            {{- range $setting, $value := $settings }}
            - name: {{ upper $service }}_{{ $setting }}
              {{- if kindIs "map" $value }}
              valueFrom: {secretKeyRef: {{ toJson $value }}}
              {{- else }}
              {{- /* toJson writes a large number in full, and Kubernetes would expand $(NAME). */}}
              value: {{ ternary $value (toJson $value) (kindIs "string" $value) | replace "$" "$$" | quote }}
              {{- end }}
            {{- end }}
            {{- range $values.env }}
            - {{ toJson . }}
            {{- end }}
          {{- if and $isManager $.Values.snapshots.credentialsSecret }}
          envFrom:
            - secretRef: {name: {{ $.Values.snapshots.credentialsSecret | quote }}}
          {{- end }}
          # A service listens only after its migrations, which get ten minutes.
          startupProbe:
            httpGet: {path: /healthz, port: http}
            periodSeconds: 1
            failureThreshold: 600
          livenessProbe:
            httpGet: {path: /healthz, port: http}
            timeoutSeconds: 5
            failureThreshold: 6
          readinessProbe:
            httpGet: {path: /readyz, port: http}
            periodSeconds: 5
            timeoutSeconds: 5
          resources: {{ toJson $values.resources }}
          securityContext:
            allowPrivilegeEscalation: false
            readOnlyRootFilesystem: true
            capabilities: {drop: [ALL]}
          volumeMounts:
            - {name: tokens, mountPath: /etc/galaxy/tokens, readOnly: true}
            {{- if $isManager }}
            - {name: state-root, mountPath: /var/lib/galaxy}
            {{- end }}
            {{- range $values.volumeMounts }}
            - {{ toJson . }}
            {{- end }}
      volumes:
        - name: tokens
          secret:
            secretName: {{ $.Values.tokens.secret | quote }}
            items: [{key: {{ $service }}, path: tokens}]
        {{- if $isManager }}
        - {name: state-root, emptyDir: {}}
        {{- end }}
        {{- range $values.volumes }}
        - {{ toJson . }}
        {{- end }}
---
apiVersion: v1
kind: Service
metadata:
  name: {{ $name }}
  labels: {{- include "gamemaster.labels" $it | nindent 4 }}
spec:
  selector: {{- include "gamemaster.selector" $it | nindent 4 }}
  ports:
    - {name: http, port: {{ $port }}, targetPort: http}
---
apiVersion: policy/v1
kind: PodDisruptionBudget
metadata:
  name: {{ $name }}
  labels: {{- include "gamemaster.labels" $it | nindent 4 }}
spec:
  maxUnavailable: 1
  unhealthyPodEvictionPolicy: AlwaysAllow
  selector:
    matchLabels: {{- include "gamemaster.selector" $it | nindent 6 }}
{{- end }}
