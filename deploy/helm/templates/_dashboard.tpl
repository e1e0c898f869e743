{{/* The Grafana dashboard, with the panels of files/panels.yaml in rows of three. */}}
{{- define "gamemaster.dashboard" -}}
uid: gamemaster
title: Game Master
schemaVersion: 39
refresh: 30s
time: {from: now-6h, to: now}
templating:
  list:
    - {name: source, label: Prometheus, type: datasource, query: prometheus}
panels:
  {{- range $number, $panel := .Files.Get "files/panels.yaml" | fromYamlArray }}
  - id: {{ add1 $number }}
    type: timeseries
    title: {{ $panel.title | quote }}
    datasource: {type: prometheus, uid: "${source}"}
    gridPos: {w: 8, h: 8, x: {{ mul 8 (mod $number 3) }}, "y": {{ mul 8 (div $number 3) }}}
    fieldConfig: {defaults: {unit: {{ $panel.unit | default "short" }}, min: 0}}
    targets:
      - {refId: A, expr: {{ $panel.query | quote }}, legendFormat: __auto}
  {{- end }}
{{- end }}
