# Written by scripts/freeze-release. Never edit it.
attach_context:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  properties:
    label:
      description: Or else a route's label, which for a game is its id.
      type:
      - string
      - 'null'
    route_id:
      description: A route, as `list_contexts` gives it.
      properties:
        context_id:
          format: uint64
          minimum: 0
          type: integer
        process_nonce:
          format: uint64
          minimum: 0
          type: integer
        surface_kind:
          enum:
          - windowed_game
          - headless_context
          - tool_context
          type: string
      required:
      - process_nonce
      - context_id
      - surface_kind
      type:
      - object
      - 'null'
  type: object
get_metrics_trace:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  type: object
get_snapshot:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  type: object
inject_input:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  properties:
    commands:
      description: The engine's own commands. Each has a `cmd_id`, an `@type` and that type's fields.
      items:
        additionalProperties: true
        type: object
      type: array
    user_id:
      description: The player, as in the snapshot.
      type: string
  required:
  - user_id
  - commands
  type: object
list_contexts:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  properties:
    label_prefix:
      description: List only the routes whose label starts with this.
      type:
      - string
      - 'null'
  type: object
set_paused:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  properties:
    paused:
      type: boolean
  required:
  - paused
  type: object
set_selected_entity:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  properties:
    entity_id:
      description: An entity of the snapshot, or null for none.
      format: uint64
      minimum: 0
      type:
      - integer
      - 'null'
  type: object
set_time_scale:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  properties:
    time_scale:
      description: 2 halves the wait for each turn, 0.5 doubles it, and 1 is the schedule's own pace.
      format: double
      type: number
  required:
  - time_scale
  type: object
step:
  $schema: https://json-schema.org/draft/2020-12/schema
  additionalProperties: false
  properties:
    frames:
      default: 1
      description: How many turns to play.
      format: uint32
      maximum: 1000
      minimum: 1
      type: integer
  type: object
