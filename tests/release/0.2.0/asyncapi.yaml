# Written by scripts/freeze-release. Never edit it.
asyncapi: 3.0.0
channels:
  healthEvents:
    address: runtime:health_events
    description: From the Runtime Manager. Each entry takes effect once; a malformed one is skipped.
    messages:
      health:
        $ref: '#/components/messages/HealthEvent'
  lobbyEvents:
    address: gm:lobby_events
    description: |
      For the Game Lobby. Entries come at least once, and in order within a game. After Redis
      has lost its data, the last ten minutes of entries come again under the same `event_id` values.
    messages:
      finished:
        $ref: '#/components/messages/GameFinished'
      snapshot:
        $ref: '#/components/messages/RuntimeSnapshotUpdate'
  notificationIntents:
    address: notification:intents
    description: For the Notification Service. Entries come at least once.
    messages:
      finished:
        $ref: '#/components/messages/GameFinishedIntent'
      generationFailed:
        $ref: '#/components/messages/GenerationFailedIntent'
      needsAttention:
        $ref: '#/components/messages/NeedsAttentionIntent'
      patchFailed:
        $ref: '#/components/messages/PatchFailedIntent'
      recoveryGaveUp:
        $ref: '#/components/messages/RecoveryGaveUpIntent'
      rolloutHalted:
        $ref: '#/components/messages/RolloutHaltedIntent'
      turnReady:
        $ref: '#/components/messages/TurnReadyIntent'
      turnRolledBack:
        $ref: '#/components/messages/TurnRolledBackIntent'
components:
  messages:
    GameFinished:
      examples:
      - payload:
          event_id: andromeda-7:13:5f1c9a0e73b2d846
          event_type: game_finished
          final_turn_number: '12'
          finished_at_ms: '1767290400000'
          game_id: andromeda-7
          player_turn_stats: '[{"user_id":"alice","planets":4,"population":2150}]'
          runtime_status: finished
      payload:
        properties:
          event_id:
            $ref: '#/components/schemas/UniqueId'
          event_type:
            enum:
            - game_finished
            type: string
          final_turn_number:
            $ref: '#/components/schemas/Turn'
          finished_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          game_id:
            $ref: '#/components/schemas/GameId'
          player_turn_stats:
            $ref: '#/components/schemas/PlayerTurnStats'
          runtime_status:
            enum:
            - finished
            type: string
        required:
        - event_id
        - event_type
        - game_id
        - final_turn_number
        - runtime_status
        - player_turn_stats
        - finished_at_ms
        type: object
      summary: The engine ended the game. The last turn has this entry and no snapshot.
    GameFinishedIntent:
      examples:
      - payload:
          audience_kind: user
          idempotency_key: game.finished:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: game.finished
          occurred_at_ms: '1767290400000'
          payload_json: '{"final_turn_number":12,"game_id":"andromeda-7","game_name":"Andromeda"}'
          producer: game_master
          recipient_user_ids_json: '["alice"]'
      payload:
        properties:
          audience_kind:
            enum:
            - user
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - game.finished
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, final_turn_number}`'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
          recipient_user_ids_json:
            $ref: '#/components/schemas/Recipients'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - recipient_user_ids_json
        - payload_json
        type: object
      summary: Tell the players that the game is over.
    GenerationFailedIntent:
      examples:
      - payload:
          audience_kind: admin_email
          idempotency_key: game.generation_failed:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: game.generation_failed
          occurred_at_ms: '1767290400000'
          payload_json: '{"failure_reason":"no answer in time","game_id":"andromeda-7","game_name":"Andromeda"}'
          producer: game_master
      payload:
        properties:
          audience_kind:
            enum:
            - admin_email
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - game.generation_failed
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason}`'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - payload_json
        type: object
      summary: Tell the administrators that a turn has failed for good.
    HealthEvent:
      examples:
      - payload:
          container_id: 4f2a9c1e7b30
          details: '{"exit_code":1}'
          event_type: container_exited
          game_id: andromeda-7
          occurred_at_ms: '1767290400000'
      payload:
        properties:
          container_id:
            description: An entry about a container that has since been replaced is skipped.
            type: string
          details:
            contentMediaType: application/json
            description: Its fields depend on the type; see the Runtime Manager's manual. An entry whose details cannot be read still takes effect.
            type: string
          event_type:
            enum:
            - container_started
            - container_exited
            - container_oom
            - container_disappeared
            - inspect_unhealthy
            - probe_failed
            - probe_recovered
            - container_stopped
            type: string
          game_id:
            $ref: '#/components/schemas/GameId'
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
        required:
        - game_id
        - event_type
        type: object
      summary: What the Runtime Manager saw of a game's engine.
    NeedsAttentionIntent:
      examples:
      - payload:
          audience_kind: admin_email
          idempotency_key: game.needs_attention:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: game.needs_attention
          occurred_at_ms: '1767290400000'
          payload_json: '{"failure_reason":"it is at turn 3","game_id":"andromeda-7","game_name":"Andromeda"}'
          producer: game_master
      payload:
        properties:
          audience_kind:
            enum:
            - admin_email
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - game.needs_attention
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason}`'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - payload_json
        type: object
      summary: Tell the administrators that an engine answers, but not as the record expects.
    PatchFailedIntent:
      examples:
      - payload:
          audience_kind: admin_email
          idempotency_key: game.patch_failed:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: game.patch_failed
          occurred_at_ms: '1767290400000'
          payload_json: '{"failure_reason":"it is at turn 3","game_id":"andromeda-7","game_name":"Andromeda","version":"1.4.3"}'
          producer: game_master
      payload:
        properties:
          audience_kind:
            enum:
            - admin_email
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - game.patch_failed
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason, version}`'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - payload_json
        type: object
      summary: Tell the administrators that a patch has failed, unless the Runtime Manager has told them.
    RecoveryGaveUpIntent:
      examples:
      - payload:
          audience_kind: admin_email
          idempotency_key: game.recovery_gave_up:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: game.recovery_gave_up
          occurred_at_ms: '1767290400000'
          payload_json: '{"failure_reason":"the engine died again","game_id":"andromeda-7","game_name":"Andromeda","output":"out of memory","restarts":5}'
          producer: game_master
      payload:
        properties:
          audience_kind:
            enum:
            - admin_email
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - game.recovery_gave_up
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason, restarts, output}`. The output is the end of what the engine wrote, and may hold any text.'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - payload_json
        type: object
      summary: Tell the administrators that an engine keeps dying, and is no longer restarted.
    RolloutHaltedIntent:
      examples:
      - payload:
          audience_kind: admin_email
          idempotency_key: rollout.halted:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: rollout.halted
          occurred_at_ms: '1767290400000'
          payload_json: '{"failure_reason":"it is at turn 3","from":"1.4.2","game_id":"andromeda-7","game_name":"Andromeda","rollout_id":"7","to":"1.4.3"}'
          producer: game_master
      payload:
        properties:
          audience_kind:
            enum:
            - admin_email
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - rollout.halted
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason, rollout_id, from, to}`'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - payload_json
        type: object
      summary: Tell the administrators that a rollout has halted, and at which game.
    RuntimeSnapshotUpdate:
      examples:
      - payload:
          current_turn: '12'
          engine_health_summary: healthy
          event_id: andromeda-7:13:5f1c9a0e73b2d846
          event_type: runtime_snapshot_update
          game_id: andromeda-7
          occurred_at_ms: '1767290400000'
          player_turn_stats: '[{"user_id":"alice","planets":4,"population":2150}]'
          runtime_status: running
      payload:
        properties:
          current_turn:
            $ref: '#/components/schemas/Turn'
          engine_health_summary:
            description: '`healthy`, the type of the latest bad health event, or empty.'
            type: string
          event_id:
            $ref: '#/components/schemas/UniqueId'
          event_type:
            enum:
            - runtime_snapshot_update
            type: string
          game_id:
            $ref: '#/components/schemas/GameId'
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          player_turn_stats:
            $ref: '#/components/schemas/PlayerTurnStats'
          runtime_status:
            enum:
            - starting
            - running
            - generation_in_progress
            - generation_failed
            - stopped
            - engine_unreachable
            - finished
            type: string
        required:
        - event_id
        - event_type
        - game_id
        - current_turn
        - runtime_status
        - engine_health_summary
        - player_turn_stats
        - occurred_at_ms
        type: object
      summary: A game was registered, a turn ended or was taken back, a race was handed over, or the game's status or health changed.
    TurnReadyIntent:
      examples:
      - payload:
          audience_kind: user
          idempotency_key: game.turn.ready:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: game.turn.ready
          occurred_at_ms: '1767290400000'
          payload_json: '{"game_id":"andromeda-7","game_name":"Andromeda","turn_number":12}'
          producer: game_master
          recipient_user_ids_json: '["alice"]'
      payload:
        properties:
          audience_kind:
            enum:
            - user
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - game.turn.ready
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, turn_number}`'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
          recipient_user_ids_json:
            $ref: '#/components/schemas/Recipients'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - recipient_user_ids_json
        - payload_json
        type: object
      summary: Tell the players that a turn is ready.
    TurnRolledBackIntent:
      examples:
      - payload:
          audience_kind: user
          idempotency_key: game.turn.rolled_back:andromeda-7:13:5f1c9a0e73b2d846
          notification_type: game.turn.rolled_back
          occurred_at_ms: '1767290400000'
          payload_json: '{"current_turn":11,"from_turn":12,"game_id":"andromeda-7","game_name":"Andromeda","reason":"An engine bug"}'
          producer: game_master
          recipient_user_ids_json: '["alice"]'
      payload:
        properties:
          audience_kind:
            enum:
            - user
            type: string
          idempotency_key:
            $ref: '#/components/schemas/UniqueId'
          notification_type:
            enum:
            - game.turn.rolled_back
            type: string
          occurred_at_ms:
            $ref: '#/components/schemas/Milliseconds'
          payload_json:
            contentMediaType: application/json
            description: '`{game_id, game_name, from_turn, current_turn, reason}`. The reason is in the words of the operator.'
            type: string
          producer:
            $ref: '#/components/schemas/Producer'
          recipient_user_ids_json:
            $ref: '#/components/schemas/Recipients'
        required:
        - notification_type
        - producer
        - audience_kind
        - idempotency_key
        - occurred_at_ms
        - recipient_user_ids_json
        - payload_json
        type: object
      summary: Tell the players that an operator has taken the game back to another turn.
  schemas:
    GameId:
      pattern: ^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$
      type: string
    Milliseconds:
      description: Milliseconds since the Unix epoch.
      pattern: ^[0-9]+$
      type: string
    PlayerTurnStats:
      contentMediaType: application/json
      description: |
        An array of `{user_id, planets, population}`, with whole numbers. It is empty when the
        event did not come with new figures from the engine.
      type: string
    Producer:
      enum:
      - game_master
      type: string
    Recipients:
      contentMediaType: application/json
      description: An array with the user ids of the game's active members.
      type: string
    Turn:
      pattern: ^[0-9]+$
      type: string
    UniqueId:
      description: Opaque. The same each time this entry is published, and never used for another. Drop repeats by it.
      type: string
info:
  description: |
    The Redis Streams that the Game Master writes and reads. An entry is a flat list of string
    fields, so numbers are decimal text and structures are JSON text. Ignore fields that you do
    not know. Stream names are the defaults; settings can change them.
  title: Game Master streams
  version: '1'
operations:
  consumeHealthEvent:
    action: receive
    channel:
      $ref: '#/channels/healthEvents'
  publishLobbyEvent:
    action: send
    channel:
      $ref: '#/channels/lobbyEvents'
  publishNotificationIntent:
    action: send
    channel:
      $ref: '#/channels/notificationIntents'
