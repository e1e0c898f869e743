asyncapi: 3.0.0
info:
  title: Game Master streams
  version: '1'
  description: |
    The Redis Streams that the Game Master writes and reads. An entry is a flat list of string
    fields, so numbers are decimal text and structures are JSON text. Ignore fields that you do
    not know. Stream names are the defaults; settings can change them.

channels:
  lobbyEvents:
    address: gm:lobby_events
    description: |
      For the Game Lobby. Entries come at least once, and in order within a game. After Redis
      has lost its data, the last ten minutes of entries come again under the same `event_id` values.
    messages:
      snapshot:
        $ref: '#/components/messages/RuntimeSnapshotUpdate'
      finished:
        $ref: '#/components/messages/GameFinished'
  notificationIntents:
    address: notification:intents
    description: For the Notification Service. Entries come at least once.
    messages:
      turnReady:
        $ref: '#/components/messages/TurnReadyIntent'
      finished:
        $ref: '#/components/messages/GameFinishedIntent'
      turnRolledBack:
        $ref: '#/components/messages/TurnRolledBackIntent'
      generationFailed:
        $ref: '#/components/messages/GenerationFailedIntent'
      recoveryGaveUp:
        $ref: '#/components/messages/RecoveryGaveUpIntent'
      needsAttention:
        $ref: '#/components/messages/NeedsAttentionIntent'
      patchFailed:
        $ref: '#/components/messages/PatchFailedIntent'
      rolloutHalted:
        $ref: '#/components/messages/RolloutHaltedIntent'
  healthEvents:
    address: runtime:health_events
    description: From the Runtime Manager. Each entry takes effect once; a malformed one is skipped.
    messages:
      health:
        $ref: '#/components/messages/HealthEvent'

operations:
  publishLobbyEvent:
    action: send
    channel:
      $ref: '#/channels/lobbyEvents'
  publishNotificationIntent:
    action: send
    channel:
      $ref: '#/channels/notificationIntents'
  consumeHealthEvent:
    action: receive
    channel:
      $ref: '#/channels/healthEvents'

components:
  schemas:
    GameId:
      type: string
      pattern: '^[A-Za-z0-9][A-Za-z0-9._-]{0,127}$'
    UniqueId:
      type: string
      description: Opaque. The same each time this entry is published, and never used for another. Drop repeats by it.
    Turn:
      type: string
      pattern: '^[0-9]+$'
    Milliseconds:
      type: string
      pattern: '^[0-9]+$'
      description: Milliseconds since the Unix epoch.
    PlayerTurnStats:
      type: string
      contentMediaType: application/json
      description: |
        An array of `{user_id, planets, population}`, with whole numbers. It is empty when the
        event did not come with new figures from the engine.
    Recipients:
      type: string
      contentMediaType: application/json
      description: An array with the user ids of the game's active members.
    Producer:
      type: string
      enum: [game_master]

  messages:
    RuntimeSnapshotUpdate:
      summary: A game was registered, a turn ended or was taken back, a race was handed over, or the game's status or health changed.
      payload:
        type: object
        required: [event_id, event_type, game_id, current_turn, runtime_status, engine_health_summary, player_turn_stats, occurred_at_ms]
        properties:
          event_id: {$ref: '#/components/schemas/UniqueId'}
          event_type: {type: string, enum: [runtime_snapshot_update]}
          game_id: {$ref: '#/components/schemas/GameId'}
          current_turn: {$ref: '#/components/schemas/Turn'}
          runtime_status:
            type: string
            enum: [starting, running, generation_in_progress, generation_failed, stopped, engine_unreachable, finished]
          engine_health_summary:
            type: string
            description: '`healthy`, the type of the latest bad health event, or empty.'
          player_turn_stats: {$ref: '#/components/schemas/PlayerTurnStats'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
      examples:
        - payload:
            event_id: andromeda-7:13:5f1c9a0e73b2d846
            event_type: runtime_snapshot_update
            game_id: andromeda-7
            current_turn: '12'
            runtime_status: running
            engine_health_summary: healthy
            player_turn_stats: '[{"user_id":"alice","planets":4,"population":2150}]'
            occurred_at_ms: '1767290400000'

    GameFinished:
      summary: The engine ended the game. The last turn has this entry and no snapshot.
      payload:
        type: object
        required: [event_id, event_type, game_id, final_turn_number, runtime_status, player_turn_stats, finished_at_ms]
        properties:
          event_id: {$ref: '#/components/schemas/UniqueId'}
          event_type: {type: string, enum: [game_finished]}
          game_id: {$ref: '#/components/schemas/GameId'}
          final_turn_number: {$ref: '#/components/schemas/Turn'}
          runtime_status: {type: string, enum: [finished]}
          player_turn_stats: {$ref: '#/components/schemas/PlayerTurnStats'}
          finished_at_ms: {$ref: '#/components/schemas/Milliseconds'}
      examples:
        - payload:
            event_id: andromeda-7:13:5f1c9a0e73b2d846
            event_type: game_finished
            game_id: andromeda-7
            final_turn_number: '12'
            runtime_status: finished
            player_turn_stats: '[{"user_id":"alice","planets":4,"population":2150}]'
            finished_at_ms: '1767290400000'

    TurnReadyIntent:
      summary: Tell the players that a turn is ready.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, recipient_user_ids_json, payload_json]
        properties:
          notification_type: {type: string, enum: [game.turn.ready]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [user]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          recipient_user_ids_json: {$ref: '#/components/schemas/Recipients'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, turn_number}`'
      examples:
        - payload:
            notification_type: game.turn.ready
            producer: game_master
            audience_kind: user
            idempotency_key: game.turn.ready:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            recipient_user_ids_json: '["alice"]'
            payload_json: '{"game_id":"andromeda-7","game_name":"Andromeda","turn_number":12}'

    GameFinishedIntent:
      summary: Tell the players that the game is over.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, recipient_user_ids_json, payload_json]
        properties:
          notification_type: {type: string, enum: [game.finished]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [user]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          recipient_user_ids_json: {$ref: '#/components/schemas/Recipients'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, final_turn_number}`'
      examples:
        - payload:
            notification_type: game.finished
            producer: game_master
            audience_kind: user
            idempotency_key: game.finished:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            recipient_user_ids_json: '["alice"]'
            payload_json: '{"final_turn_number":12,"game_id":"andromeda-7","game_name":"Andromeda"}'

    TurnRolledBackIntent:
      summary: Tell the players that an operator has taken the game back to another turn.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, recipient_user_ids_json, payload_json]
        properties:
          notification_type: {type: string, enum: [game.turn.rolled_back]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [user]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          recipient_user_ids_json: {$ref: '#/components/schemas/Recipients'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, from_turn, current_turn, reason}`. The reason is in the words of the operator.'
      examples:
        - payload:
            notification_type: game.turn.rolled_back
            producer: game_master
            audience_kind: user
            idempotency_key: game.turn.rolled_back:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            recipient_user_ids_json: '["alice"]'
            payload_json: '{"current_turn":11,"from_turn":12,"game_id":"andromeda-7","game_name":"Andromeda","reason":"An engine bug"}'

    GenerationFailedIntent:
      summary: Tell the administrators that a turn has failed for good.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, payload_json]
        properties:
          notification_type: {type: string, enum: [game.generation_failed]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [admin_email]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason}`'
      examples:
        - payload:
            notification_type: game.generation_failed
            producer: game_master
            audience_kind: admin_email
            idempotency_key: game.generation_failed:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            payload_json: '{"failure_reason":"no answer in time","game_id":"andromeda-7","game_name":"Andromeda"}'

    RecoveryGaveUpIntent:
      summary: Tell the administrators that an engine keeps dying, and is no longer restarted.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, payload_json]
        properties:
          notification_type: {type: string, enum: [game.recovery_gave_up]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [admin_email]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason, restarts, output}`. The output is the end of what the engine wrote, and may hold any text.'
      examples:
        - payload:
            notification_type: game.recovery_gave_up
            producer: game_master
            audience_kind: admin_email
            idempotency_key: game.recovery_gave_up:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            payload_json: '{"failure_reason":"the engine died again","game_id":"andromeda-7","game_name":"Andromeda","output":"out of memory","restarts":5}'

    NeedsAttentionIntent:
      summary: Tell the administrators that an engine answers, but not as the record expects.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, payload_json]
        properties:
          notification_type: {type: string, enum: [game.needs_attention]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [admin_email]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason}`'
      examples:
        - payload:
            notification_type: game.needs_attention
            producer: game_master
            audience_kind: admin_email
            idempotency_key: game.needs_attention:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            payload_json: '{"failure_reason":"it is at turn 3","game_id":"andromeda-7","game_name":"Andromeda"}'

    PatchFailedIntent:
      summary: Tell the administrators that a patch has failed, unless the Runtime Manager has told them.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, payload_json]
        properties:
          notification_type: {type: string, enum: [game.patch_failed]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [admin_email]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason, version}`'
      examples:
        - payload:
            notification_type: game.patch_failed
            producer: game_master
            audience_kind: admin_email
            idempotency_key: game.patch_failed:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            payload_json: '{"failure_reason":"it is at turn 3","game_id":"andromeda-7","game_name":"Andromeda","version":"1.4.3"}'

    RolloutHaltedIntent:
      summary: Tell the administrators that a rollout has halted, and at which game.
      payload:
        type: object
        required: [notification_type, producer, audience_kind, idempotency_key, occurred_at_ms, payload_json]
        properties:
          notification_type: {type: string, enum: [rollout.halted]}
          producer: {$ref: '#/components/schemas/Producer'}
          audience_kind: {type: string, enum: [admin_email]}
          idempotency_key: {$ref: '#/components/schemas/UniqueId'}
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          payload_json:
            type: string
            contentMediaType: application/json
            description: '`{game_id, game_name, failure_reason, rollout_id, from, to}`'
      examples:
        - payload:
            notification_type: rollout.halted
            producer: game_master
            audience_kind: admin_email
            idempotency_key: rollout.halted:andromeda-7:13:5f1c9a0e73b2d846
            occurred_at_ms: '1767290400000'
            payload_json: '{"failure_reason":"it is at turn 3","from":"1.4.2","game_id":"andromeda-7","game_name":"Andromeda","rollout_id":"7","to":"1.4.3"}'

    HealthEvent:
      summary: What the Runtime Manager saw of a game's engine.
      payload:
        type: object
        required: [game_id, event_type]
        properties:
          game_id: {$ref: '#/components/schemas/GameId'}
          event_type:
            type: string
            enum: [container_started, container_exited, container_oom, container_disappeared, inspect_unhealthy, probe_failed, probe_recovered, container_stopped]
          container_id:
            type: string
            description: An entry about a container that has since been replaced is skipped.
          occurred_at_ms: {$ref: '#/components/schemas/Milliseconds'}
          details:
            type: string
            contentMediaType: application/json
            description: Its fields depend on the type; see the Runtime Manager's manual. An entry whose details cannot be read still takes effect.
      examples:
        - payload:
            game_id: andromeda-7
            event_type: container_exited
            container_id: 4f2a9c1e7b30
            occurred_at_ms: '1767290400000'
            details: '{"exit_code":1}'
