# Written by scripts/freeze-release. Never edit it.
components:
  headers:
    RequestId:
      description: The request's id.
      required: true
      schema:
        type: string
  parameters:
    RequestId:
      description: Names the request in logs and audit rows. One is made up if it is absent or over 256 bytes.
      in: header
      name: X-Request-ID
      schema:
        type: string
  schemas:
    Attempt:
      description: One try at a job.
      properties:
        error_code:
          nullable: true
          type: string
        error_message:
          nullable: true
          type: string
        finished_at:
          format: date-time
          nullable: true
          type: string
        number:
          description: From 1.
          format: int32
          type: integer
        started_at:
          format: date-time
          type: string
        worker:
          description: The replica that ran it.
          type: string
      required:
      - number
      - worker
      - started_at
      title: Attempt
      type: object
    CommandBatch:
      additionalProperties: false
      description: A player's commands or orders.
      example:
        commands:
        - '@type': set_motto
          cmd_id: c1
          text: Onward
      properties:
        commands:
          description: Passed to the engine byte for byte. Each has a `cmd_id`, an `@type` and that type's fields.
          items:
            additionalProperties: {}
            type: object
          type: array
      required:
      - commands
      title: CommandBatch
      type: object
    DeadlineChange:
      description: The latest change of a deadline.
      properties:
        at:
          format: date-time
          type: string
        note:
          description: What the operator gave as their reason.
          nullable: true
          type: string
        reason:
          description: As in the feed's `deadline_changed`.
          type: string
      required:
      - reason
      - at
      title: DeadlineChange
      type: object
    DeadlineChanged:
      description: The deadline has moved other than by a turn, or a hold has begun, changed or ended.
      properties:
        event_id:
          description: The same as in the Lobby's stream. It is opaque, and never used for another event.
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        hold:
          allOf:
          - $ref: '#/components/schemas/ShownHold'
          - nullable: true
          nullable: true
        next_generation_at:
          description: It starts no turn while there is a `hold`.
          format: date-time
          nullable: true
          type: string
        note:
          description: What the operator gave as their reason for a hold or a postponement.
          nullable: true
          type: string
        occurred_at_ms:
          format: int64
          type: integer
        position:
          description: Counts the game's events, with no gaps.
          format: int64
          type: integer
        reason:
          description: '`reschedule`, `hold`, `release`, `postpone`, `grace`, `early_turn`, `early_turn_withdrawn`, `cancelled_tick`, `engine_ahead`, `rollback` or `debugger`. Later releases may add others.'
          type: string
      required:
      - game_id
      - position
      - event_id
      - reason
      - occurred_at_ms
      title: DeadlineChanged
      type: object
    Diagnosis:
      description: Why a game is not moving, and what would get it moving.
      properties:
        cause:
          description: |-
            `not_yet_due`, `waiting_for_players`, `postponed`, `in_grace`, `held`, `paused_by_debugger`,
            `queue_paused`, `no_workers`, `store_down`, `queued`, `working`, `open_call`, `backing_off`,
            `recovering`, `given_up`, `engine_unreachable`, `turn_failed`, `no_deadline`, `unreadable` or
            `ended`. Later releases may add to these values.
          type: string
        message:
          description: For people; its wording may change.
          type: string
        remedy:
          description: For people. Null if there is nothing to do.
          nullable: true
          type: string
        routine:
          description: Whether nothing is amiss, and nobody has stepped in.
          type: boolean
        until:
          description: When the game goes on by itself, or is next tried. Null if that is not known.
          format: date-time
          nullable: true
          type: string
      required:
      - cause
      - routine
      - message
      title: Diagnosis
      type: object
    EngineExit:
      description: An engine that ended although nobody had asked for a stop.
      properties:
        cause:
          $ref: '#/components/schemas/ExitCause'
        container_id:
          type: string
        ended_at:
          description: When the manager saw the end.
          format: date-time
          type: string
        exit_code:
          description: Null if it is unknown. A signal shows as 128 plus its number.
          format: int64
          nullable: true
          type: integer
        image_ref:
          type: string
        output:
          description: The end of what that engine wrote.
          type: string
      required:
      - container_id
      - image_ref
      - cause
      - ended_at
      - output
      title: EngineExit
      type: object
    Error:
      description: The body of every failed request.
      example:
        error:
          code: invalid_request
          message: 'page_size: expected a whole number from 1 to 1000'
      properties:
        error:
          properties:
            code:
              description: 'Stable; for programs. Later releases may add to these values: `invalid_request`, `forbidden`, `not_found`, `runtime_not_found`, `engine_version_not_found`, `job_not_found`, `conflict`, `runtime_not_running`, `engine_version_in_use`, `semver_patch_only`, `cursor_expired`, `engine_unreachable`, `engine_protocol_violation`, `engine_validation_error`, `service_unavailable`, `internal_error`, `rollout_not_found`.'
              type: string
            engine_response:
              description: 'With `engine_validation_error`: what the engine answered.'
            message:
              description: For people; its wording may change.
              type: string
          required:
          - code
          - message
          type: object
      required:
      - error
      type: object
    ErrorCode:
      description: 'Why a request was refused, or a job failed. Later releases may add to these values: `invalid_request`, `forbidden`, `not_found`, `runtime_not_found`, `engine_version_not_found`, `job_not_found`, `conflict`, `runtime_not_running`, `engine_version_in_use`, `semver_patch_only`, `cursor_expired`, `engine_unreachable`, `engine_protocol_violation`, `engine_validation_error`, `service_unavailable`, `internal_error`, `rollout_not_found`.'
      type: string
    ExitCause:
      description: How an engine ended. `unresponsive` is one that a guarded restart or patch replaced while it did not answer.
      enum:
      - exited
      - out_of_memory
      - disappeared
      - start_failed
      - unresponsive
      type: string
    FailedJobs:
      additionalProperties: false
      description: Which failed jobs are meant. They must match every field that is given; with none, all do.
      properties:
        engine_version:
          description: The version that the job failed on, whatever its game runs on now.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        error_code:
          $ref: '#/components/schemas/ErrorCode'
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        kind:
          $ref: '#/components/schemas/JobKind'
      title: FailedJobs
      type: object
    FeedMessage:
      description: The `data` of a message. `event_type` repeats the message's `event`.
      discriminator:
        mapping:
          deadline_changed: '#/components/schemas/FeedMessage_DeadlineChanged'
          feed_opened: '#/components/schemas/FeedMessage_FeedOpened'
          game_finished: '#/components/schemas/FeedMessage_GameFinished'
          game_state: '#/components/schemas/FeedMessage_GameState'
          player_banished: '#/components/schemas/FeedMessage_PlayerBanished'
          player_replaced: '#/components/schemas/FeedMessage_PlayerReplaced'
          runtime_snapshot_update: '#/components/schemas/FeedMessage_RuntimeSnapshotUpdate'
          turn_rolled_back: '#/components/schemas/FeedMessage_TurnRolledBack'
        propertyName: event_type
      oneOf:
      - $ref: '#/components/schemas/FeedMessage_GameState'
      - $ref: '#/components/schemas/FeedMessage_FeedOpened'
      - $ref: '#/components/schemas/FeedMessage_RuntimeSnapshotUpdate'
      - $ref: '#/components/schemas/FeedMessage_GameFinished'
      - $ref: '#/components/schemas/FeedMessage_PlayerBanished'
      - $ref: '#/components/schemas/FeedMessage_DeadlineChanged'
      - $ref: '#/components/schemas/FeedMessage_TurnRolledBack'
      - $ref: '#/components/schemas/FeedMessage_PlayerReplaced'
      type: object
    FeedMessage_DeadlineChanged:
      allOf:
      - properties:
          event_type:
            enum:
            - deadline_changed
            example: deadline_changed
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/DeadlineChanged'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedMessage_FeedOpened:
      allOf:
      - properties:
          event_type:
            enum:
            - feed_opened
            example: feed_opened
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/FeedOpened'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedMessage_GameFinished:
      allOf:
      - properties:
          event_type:
            enum:
            - game_finished
            example: game_finished
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/GameFinished'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedMessage_GameState:
      allOf:
      - properties:
          event_type:
            enum:
            - game_state
            example: game_state
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/GameState'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedMessage_PlayerBanished:
      allOf:
      - properties:
          event_type:
            enum:
            - player_banished
            example: player_banished
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/PlayerBanished'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedMessage_PlayerReplaced:
      allOf:
      - properties:
          event_type:
            enum:
            - player_replaced
            example: player_replaced
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/PlayerReplaced'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedMessage_RuntimeSnapshotUpdate:
      allOf:
      - properties:
          event_type:
            enum:
            - runtime_snapshot_update
            example: runtime_snapshot_update
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/RuntimeSnapshotUpdate'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedMessage_TurnRolledBack:
      allOf:
      - properties:
          event_type:
            enum:
            - turn_rolled_back
            example: turn_rolled_back
            type: string
        required:
        - event_type
        type: object
      - $ref: '#/components/schemas/TurnRolledBack'
      description: The `data` of a message. `event_type` repeats the message's `event`.
    FeedOpened:
      description: It carries the first cursor of a player who has no game, and so no `game_state`.
      title: FeedOpened
      type: object
    ForceRequest:
      additionalProperties: false
      description: A guard against forcing one turn too many.
      properties:
        expected_turn:
          description: The turn to generate. If the game's next turn is another, the answer is `conflict`.
          format: int32
          maximum: 2147483647
          minimum: 0
          type: integer
      title: ForceRequest
      type: object
    GameFinished:
      description: The final turn has been generated.
      properties:
        event_id:
          description: The same as in the Lobby's stream. It is opaque, and never used for another event.
          type: string
        final_turn_number:
          format: int32
          type: integer
        finished_at_ms:
          format: int64
          type: integer
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        player_turn_stats:
          items:
            $ref: '#/components/schemas/PlayerStats'
          type: array
        position:
          description: Counts the game's events, with no gaps.
          format: int64
          type: integer
        runtime_status:
          $ref: '#/components/schemas/RuntimeStatus'
      required:
      - game_id
      - position
      - event_id
      - final_turn_number
      - runtime_status
      - player_turn_stats
      - finished_at_ms
      title: GameFinished
      type: object
    GameState:
      description: A game as it stands when a subscription opens. It is not stored.
      properties:
        current_turn:
          format: int32
          type: integer
        early_turns:
          type: boolean
        engine_health_summary:
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        hold:
          allOf:
          - $ref: '#/components/schemas/ShownHold'
          - nullable: true
          nullable: true
        next_generation_at:
          format: date-time
          nullable: true
          type: string
        player_turn_stats:
          items:
            $ref: '#/components/schemas/PlayerStats'
          type: array
        position:
          description: Of the game's latest event. Events up to this one are older than this state.
          format: int64
          type: integer
        ready:
          description: Whether the player has said "ready" for the next turn. It is absent in a game's own feed.
          type: boolean
        runtime_status:
          $ref: '#/components/schemas/RuntimeStatus'
      required:
      - game_id
      - position
      - current_turn
      - runtime_status
      - engine_health_summary
      - early_turns
      - player_turn_stats
      title: GameState
      type: object
    HandOverRequest:
      additionalProperties: false
      description: Who takes the race.
      properties:
        reason:
          description: Why, in the operator's words. Players can read it.
          example: Holidays
          maxLength: 500
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
        user_id:
          description: The platform's id of the user. It has no space at either end.
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      required:
      - user_id
      title: HandOverRequest
      type: object
    Hold:
      description: While a game is held, it starts no scheduled or early turn. Players go on sending orders.
      properties:
        by:
          description: Who holds the game, as the audit log names them.
          type: string
        reason:
          type: string
        since:
          format: date-time
          type: string
        until:
          description: Null if the hold lasts until it is released.
          format: date-time
          nullable: true
          type: string
      required:
      - reason
      - since
      - by
      title: Hold
      type: object
    HoldRequest:
      additionalProperties: false
      description: Why a game is held, and for how long.
      properties:
        reason:
          description: Why, in the operator's words. Players can read it.
          example: Holidays
          maxLength: 500
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
        until:
          description: A time in the future. Without it, the hold lasts until it is released.
          format: date-time
          type: string
      required:
      - reason
      title: HoldRequest
      type: object
    Job:
      description: A piece of work on one game. It survives restarts, and is retried until it ends.
      properties:
        actor:
          description: The name of the token that asked for it, or `recovery`, or `rollout:ID`. It is null for a scheduled turn, and without tokens.
          nullable: true
          type: string
        arguments:
          additionalProperties: {}
          description: What it was asked to do. The fields depend on the kind, and later releases may add others.
          type: object
        attempts:
          description: Oldest first, the one under way included.
          items:
            $ref: '#/components/schemas/Attempt'
          type: array
        created_at:
          format: date-time
          type: string
        due_at:
          description: When it first fell due. For a scheduled turn that is its tick.
          format: date-time
          type: string
        engine_version:
          description: The version that the last attempt ran on.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        error_code:
          description: The error that the job ended with, or so far the latest.
          nullable: true
          type: string
        error_message:
          nullable: true
          type: string
        finished_at:
          format: date-time
          nullable: true
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        id:
          description: Opaque.
          type: string
        kind:
          description: '`register_runtime`, `turn_generation`, `patch`, `stop`, `restart`, `rollback` or `move`.'
          type: string
        max_attempts:
          format: int32
          type: integer
        queue:
          $ref: '#/components/schemas/Queue'
        run_at:
          description: When its latest or next attempt is due.
          format: date-time
          type: string
        state:
          $ref: '#/components/schemas/JobState'
        turn:
          description: The turn that it generates, or that a rollback goes back to.
          format: int64
          nullable: true
          type: integer
        unreadable:
          description: Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
          items:
            type: string
          type: array
      required:
      - id
      - kind
      - queue
      - game_id
      - engine_version
      - state
      - max_attempts
      - arguments
      - due_at
      - run_at
      - created_at
      - attempts
      title: Job
      type: object
    JobCounts:
      description: Jobs by state. Those that have ended count until they are pruned.
      properties:
        cancelled:
          format: int64
          type: integer
        failed:
          format: int64
          type: integer
        queued:
          format: int64
          type: integer
        retrying:
          format: int64
          type: integer
        running:
          format: int64
          type: integer
        succeeded:
          format: int64
          type: integer
      required:
      - queued
      - running
      - retrying
      - succeeded
      - failed
      - cancelled
      title: JobCounts
      type: object
    JobKind:
      description: 'What a job does. A forced turn is a `turn_generation` too. Later releases may add to these values: `register_runtime`, `turn_generation`, `patch`, `stop`, `restart`, `rollback`, `move`.'
      type: string
    JobPage:
      description: Jobs, newest first.
      properties:
        jobs:
          items:
            $ref: '#/components/schemas/Job'
          type: array
        next_page_token:
          description: Present while there is more. Pass it as `page_token`.
          type: string
      required:
      - jobs
      title: JobPage
      type: object
    JobState:
      description: '`succeeded`, `failed` and `cancelled` have ended.'
      enum:
      - queued
      - running
      - retrying
      - succeeded
      - failed
      - cancelled
      type: string
    Liveness:
      description: Whether a game can be played now.
      properties:
        ready:
          description: True only in status `running`.
          type: boolean
        status:
          description: The game's status; empty for a game that is not registered.
          type: string
      required:
      - ready
      - status
      title: Liveness
      type: object
    Logs:
      description: The end of what a game's engines wrote. It is the engine's own text, and can hold anything.
      properties:
        last_exit:
          allOf:
          - $ref: '#/components/schemas/EngineExit'
          - description: It stays through restarts, until the next engine dies. It is null if none has died.
            nullable: true
          description: It stays through restarts, until the next engine dies. It is null if none has died.
          nullable: true
        output:
          description: Standard output and standard error of the engine that runs, or ran last.
          type: string
      required:
      - output
      title: Logs
      type: object
    Member:
      additionalProperties: false
      description: A user and the race that they play.
      properties:
        race_name:
          description: The name under which the engine knows the player.
          example: Vogons
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
        user_id:
          description: The platform's id of the user. It has no space at either end.
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      required:
      - user_id
      - race_name
      title: Member
      type: object
    MoveRequest:
      additionalProperties: false
      description: Where the game's engine is now.
      properties:
        engine_endpoint:
          description: The engine's http or https URL. It may have a path, but no credentials or query.
          example: http://galaxy-game-andromeda-7:8080
          maxLength: 2048
          minLength: 1
          type: string
        reason:
          description: Why, in the operator's words. Players can read it.
          example: Holidays
          maxLength: 500
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      required:
      - engine_endpoint
      - reason
      title: MoveRequest
      type: object
    NewRollout:
      additionalProperties: false
      description: A rollout to start.
      properties:
        batch_size:
          description: How many games are patched at a time; 32 by default.
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
        canary:
          description: How many games must generate a turn on the new version before the others are patched; 3 by default.
          format: int32
          maximum: 1000
          minimum: 0
          type: integer
        from:
          description: The version whose games are moved. It may be deprecated.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        max_failures:
          description: How many games may fail before it halts; 0 by default.
          format: int32
          maximum: 1000000
          minimum: 0
          type: integer
        retry_failed:
          description: Take the games in `generation_failed` first, and try their turns again. False by default.
          type: boolean
        to:
          description: An active version with the same major and minor numbers.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      required:
      - from
      - to
      title: NewRollout
      type: object
    NewVersion:
      additionalProperties: false
      description: A version to add. It starts as `active`, with `{}` for absent options.
      properties:
        image_ref:
          description: A Docker image reference.
          example: galaxy/game:1.4.2
          maxLength: 1024
          minLength: 1
          type: string
        options:
          description: Any JSON object. Its values are kept exactly, its key order is not.
          example:
            map: spiral
          type: object
        version:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      required:
      - version
      - image_ref
      title: NewVersion
      type: object
    Nothing:
      additionalProperties: false
      description: The body of a request that has nothing to say. It may be left out.
      title: Nothing
      type: object
    OpKind:
      description: 'What an operation did. Later releases may add to these values: `register_runtime`, `turn_generation`, `force_next_turn`, `banish`, `stop`, `patch`, `restart`, `reschedule`, `job_retry`, `job_cancel`, `queue_pause`, `queue_resume`, `engine_version_create`, `engine_version_update`, `engine_version_deprecate`, `engine_version_delete`, `debugger_pause`, `debugger_resume`, `debugger_time_scale`, `debugger_lapse`, `debugger_input`, `rollout_start`, `rollout_pause`, `rollout_resume`, `rollout_promote`, `rollout_revert`, `rollout_cancel`, `rollout_halt`, `hold`, `release`, `postpone`, `grace`, `early_turn`, `rollback`, `move`, `hand_over`, `purge`.'
      type: string
    Operation:
      description: A row of the audit log.
      properties:
        actor:
          description: The name of the token that asked for it, or `recovery`, or `rollout:ID`. It is null for what the schedule did, and without tokens.
          nullable: true
          type: string
        details:
          additionalProperties: {}
          description: What the operation was given, such as its `reason`, and `{old, new}` for each value that it set. Its fields depend on the kind.
          nullable: true
          type: object
        error_code:
          nullable: true
          type: string
        error_message:
          nullable: true
          type: string
        finished_at:
          format: date-time
          type: string
        game_id:
          description: The game, or else the version, the queue or the rollout that was changed.
          type: string
        id:
          format: int64
          type: integer
        op_kind:
          description: Such as `register_runtime`, `turn_generation`, `force_next_turn`, `banish`, `stop`, `patch`, `restart` or `rollback`.
          type: string
        op_source:
          description: '`gateway_player`, `lobby_internal`, `admin_rest`, `scheduler` or `debugger`.'
          type: string
        outcome:
          description: '`success` or `failure`.'
          type: string
        source_ref:
          description: The id of the request that caused it.
          nullable: true
          type: string
        started_at:
          format: date-time
          type: string
        unreadable:
          description: Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
          items:
            type: string
          type: array
      required:
      - id
      - game_id
      - op_kind
      - op_source
      - outcome
      - started_at
      - finished_at
      title: Operation
      type: object
    OperationPage:
      description: Operations, newest first.
      properties:
        next_page_token:
          description: Present while there is more. Pass it as `page_token`.
          type: string
        operations:
          items:
            $ref: '#/components/schemas/Operation'
          type: array
      required:
      - operations
      title: OperationPage
      type: object
    PatchRequest:
      additionalProperties: false
      description: The version to move to.
      properties:
        version:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      required:
      - version
      title: PatchRequest
      type: object
    PlannedCanary:
      description: A game that a rollout would begin with.
      properties:
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        next_generation_at:
          format: date-time
          nullable: true
          type: string
        status:
          $ref: '#/components/schemas/RuntimeStatus'
      required:
      - game_id
      - status
      title: PlannedCanary
      type: object
    Player:
      description: A player, with the figures of the latest turn.
      properties:
        banished_at:
          format: date-time
          nullable: true
          type: string
        created_at:
          format: date-time
          type: string
        engine_player_uuid:
          description: The engine's own id of the player. It is all zeros for a race that had died out before its game was attached.
          format: uuid
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        planets:
          format: int64
          type: integer
        population:
          description: Rounded to a whole number.
          format: int64
          type: integer
        race_name:
          description: The name under which the engine knows the player.
          example: Vogons
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
        ready:
          description: Whether they have said "ready" for the next turn.
          type: boolean
        unreadable:
          description: Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
          items:
            type: string
          type: array
        user_id:
          description: The platform's id of the user.
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      required:
      - game_id
      - user_id
      - race_name
      - engine_player_uuid
      - planets
      - population
      - ready
      - created_at
      title: Player
      type: object
    PlayerBanished:
      description: A race has been banished.
      properties:
        event_id:
          description: The same as in the Lobby's stream. It is opaque, and never used for another event.
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        occurred_at_ms:
          format: int64
          type: integer
        position:
          description: Counts the game's events, with no gaps.
          format: int64
          type: integer
        race_name:
          type: string
        user_id:
          description: Absent in the feeds of the other players.
          type: string
      required:
      - game_id
      - position
      - event_id
      - race_name
      - occurred_at_ms
      title: PlayerBanished
      type: object
    PlayerPage:
      description: A game's players, in the order of their user ids.
      properties:
        next_page_token:
          description: Present while there is more. Pass it as `page_token`.
          type: string
        players:
          items:
            $ref: '#/components/schemas/Player'
          type: array
      required:
      - players
      title: PlayerPage
      type: object
    PlayerReplaced:
      description: A race has passed to another user. It is the game's last event for the old one, and its first for the new one.
      properties:
        event_id:
          description: The same as in the Lobby's stream. It is opaque, and never used for another event.
          type: string
        former_user_id:
          description: Who had it before. Absent in the feeds of the other players.
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        occurred_at_ms:
          format: int64
          type: integer
        position:
          description: Counts the game's events, with no gaps.
          format: int64
          type: integer
        race_name:
          type: string
        user_id:
          description: Who has the race now. Absent in the feeds of the other players.
          type: string
      required:
      - game_id
      - position
      - event_id
      - race_name
      - occurred_at_ms
      title: PlayerReplaced
      type: object
    PlayerStats:
      description: A player's figures.
      properties:
        planets:
          format: int64
          type: integer
        population:
          format: int64
          type: integer
        user_id:
          type: string
      required:
      - user_id
      - planets
      - population
      title: PlayerStats
      type: object
    PostponeRequest:
      additionalProperties: false
      description: Which games to postpone, and until when. They must match every filter that is given; with none, all do.
      properties:
        engine_version:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        game_id_prefix:
          example: andromeda
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        reason:
          description: Why, in the operator's words. Players can read it.
          example: Holidays
          maxLength: 500
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
        until:
          description: A time in the future.
          format: date-time
          type: string
      required:
      - until
      - reason
      title: PostponeRequest
      type: object
    Postponed:
      description: What a postponement has done.
      properties:
        postponed:
          description: How many deadlines have moved.
          format: uint64
          type: integer
        unreadable:
          description: Present if games were left as they are, since this release cannot read their rows. It counts them.
          format: uint64
          type: integer
      required:
      - postponed
      title: Postponed
      type: object
    Postponement:
      description: No scheduled or early turn starts before `until`.
      properties:
        reason:
          type: string
        until:
          format: date-time
          type: string
      required:
      - until
      - reason
      title: Postponement
      type: object
    Probe:
      description: A passed probe.
      properties:
        status:
          description: '`ok` for liveness, `ready` for readiness.'
          type: string
      required:
      - status
      title: Probe
      type: object
    Queue:
      description: '`turns` has the scheduled turns, `control` all that a caller asked for.'
      enum:
      - turns
      - control
      type: string
    QueueStatus:
      description: A queue, over all replicas.
      properties:
        counts:
          $ref: '#/components/schemas/JobCounts'
        name:
          $ref: '#/components/schemas/Queue'
        oldest_waiting_ms:
          description: How long the longest-waiting job has been due. It is 0 if no due job waits.
          format: uint64
          type: integer
        paused:
          type: boolean
      required:
      - name
      - paused
      - counts
      - oldest_waiting_ms
      title: QueueStatus
      type: object
    Queues:
      description: Every queue, and the workers that are alive.
      properties:
        queues:
          items:
            $ref: '#/components/schemas/QueueStatus'
          type: array
        workers:
          description: Those heard from in the last ten seconds.
          items:
            $ref: '#/components/schemas/Worker'
          type: array
      required:
      - queues
      - workers
      title: Queues
      type: object
    Readiness:
      description: How many players are ready.
      properties:
        ready:
          description: How many players have said "ready" for it.
          format: uint64
          type: integer
        turn:
          description: The turn to be generated next.
          format: int32
          type: integer
        waiting_for:
          description: How many have not. Banished players, races that have died out and members who have left do not count.
          format: uint64
          type: integer
      required:
      - turn
      - ready
      - waiting_for
      title: Readiness
      type: object
    ReadyRequest:
      additionalProperties: false
      description: The turn that a player is ready for.
      properties:
        turn:
          description: The turn to be generated next. If another comes next, the answer is `conflict`.
          format: int32
          maximum: 2147483647
          minimum: 0
          type: integer
      required:
      - turn
      title: ReadyRequest
      type: object
    Recovery:
      description: What is being done about an engine that has died or does not answer.
      properties:
        down_since:
          description: Null once the engine answers again.
          format: date-time
          nullable: true
          type: string
        gave_up:
          description: The limit is reached, and nothing more happens until an operator acts.
          type: boolean
        next_at:
          description: When the next restart is due, if one is planned.
          format: date-time
          nullable: true
          type: string
        reason:
          description: Why recovery gave up, with the end of the engine's output.
          nullable: true
          type: string
        restarts:
          description: The restarts that count against the limit.
          format: uint32
          type: integer
      required:
      - restarts
      - gave_up
      title: Recovery
      type: object
    Registration:
      additionalProperties: false
      description: A game whose engine has just been started, or already holds it.
      properties:
        attach:
          description: For a game in progress. Its engine gets no init, and the game goes on from the turn that the engine shows. Each race that the engine lists must be among the `members`.
          type: boolean
        early_turns:
          description: Whether a turn is generated as soon as all players are ready for it. The default is false.
          type: boolean
        engine_endpoint:
          description: The engine's http or https URL. It may have a path, but no credentials or query.
          example: http://galaxy-game-andromeda-7:8080
          maxLength: 2048
          minLength: 1
          type: string
        members:
          description: No two may share a user id or a race name.
          items:
            $ref: '#/components/schemas/Member'
          maxItems: 1000
          minItems: 1
          type: array
        target_engine_version:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        turn_schedule:
          description: Five-field cron in UTC or after `CRON_TZ=Zone `, a name such as `@daily`, or `@every 90s`.
          example: 0 18 * * *
          minLength: 1
          type: string
      required:
      - engine_endpoint
      - members
      - target_engine_version
      - turn_schedule
      title: Registration
      type: object
    Retried:
      description: What became of the failed jobs that matched.
      properties:
        retried:
          description: How many were queued again.
          format: uint64
          type: integer
        skipped:
          description: How many had been overtaken by events, or given up. They stay failed.
          format: uint64
          type: integer
      required:
      - retried
      - skipped
      title: Retried
      type: object
    RollbackRequest:
      additionalProperties: false
      description: Where to take a game, and why. Give either `turn` or `snapshot_id`.
      properties:
        reason:
          description: Why, in the operator's words. Players can read it.
          example: Holidays
          maxLength: 500
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
        restore:
          description: False says that you have put a save in place, and that its engine runs and shows `turn`. The default is true.
          type: boolean
        snapshot_id:
          description: Any of the game's snapshots.
          example: turn-4f2a9c1e7b305
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        turn:
          description: The `current_turn` to go back to. It stands for the newest snapshot of that turn which is `in_history` and not `marked`.
          format: int32
          maximum: 2147483647
          minimum: 0
          type: integer
      required:
      - reason
      title: RollbackRequest
      type: object
    Rollout:
      description: The move of all games on one version to another.
      properties:
        batch_size:
          format: int32
          type: integer
        canary:
          format: int32
          type: integer
        counts:
          $ref: '#/components/schemas/RolloutCounts'
        created_at:
          format: date-time
          type: string
        finished_at:
          format: date-time
          nullable: true
          type: string
        from:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        halt_reason:
          description: Why it has halted. Resuming it clears this.
          nullable: true
          type: string
        id:
          type: string
        image_ref:
          description: The image that `to` had at the start, which every game gets.
          example: galaxy/game:1.4.2
          maxLength: 1024
          minLength: 1
          type: string
        max_failures:
          format: int32
          type: integer
        retry_failed:
          type: boolean
        state:
          $ref: '#/components/schemas/RolloutState'
        to:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        unreadable:
          description: Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
          items:
            type: string
          type: array
        waiting_for:
          $ref: '#/components/schemas/RolloutWait'
      required:
      - id
      - from
      - to
      - image_ref
      - state
      - counts
      - waiting_for
      - canary
      - batch_size
      - max_failures
      - retry_failed
      - created_at
      title: Rollout
      type: object
    RolloutCounts:
      description: Each of a rollout's games is in one of these. One that ends before it is patched is in none.
      properties:
        failed:
          description: Their patch, their first turn or their revert has failed.
          format: int64
          type: integer
        patched:
          description: On the new version, where they have not generated a turn yet.
          format: int64
          type: integer
        pending:
          description: Not patched yet. After a cancel or a revert, those that were left then.
          format: int64
          type: integer
        proven:
          description: They have generated a turn on the new version.
          format: int64
          type: integer
        reverted:
          description: A revert has brought them back.
          format: int64
          type: integer
      required:
      - pending
      - patched
      - proven
      - failed
      - reverted
      title: RolloutCounts
      type: object
    RolloutGame:
      description: A game's part in a rollout.
      properties:
        canary:
          description: Whether it was taken as a canary.
          type: boolean
        error_code:
          description: Why it has failed.
          nullable: true
          type: string
        error_message:
          nullable: true
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        job_id:
          description: The latest patch job that the rollout made for it.
          nullable: true
          type: string
        state:
          description: One of `pending`, `patched`, `proven`, `failed` and `reverted`.
          type: string
      required:
      - game_id
      - state
      - canary
      title: RolloutGame
      type: object
    RolloutGamePage:
      description: A rollout's games, in the order of their ids.
      properties:
        games:
          items:
            $ref: '#/components/schemas/RolloutGame'
          type: array
        next_page_token:
          description: Present while there is more. Pass it as `page_token`.
          type: string
      required:
      - games
      title: RolloutGamePage
      type: object
    RolloutGameState:
      description: A game is `patched` until it has generated a turn on the new version, and then `proven`.
      enum:
      - pending
      - patched
      - proven
      - failed
      - reverted
      type: string
    RolloutPage:
      description: Rollouts, newest first.
      properties:
        next_page_token:
          description: Present while there is more. Pass it as `page_token`.
          type: string
        rollouts:
          items:
            $ref: '#/components/schemas/Rollout'
          type: array
      required:
      - rollouts
      title: RolloutPage
      type: object
    RolloutPlan:
      description: What a rollout would do if it were started now.
      properties:
        batch_size:
          format: int32
          type: integer
        canaries:
          description: The games that would be its canaries. There are fewer than asked for while turns are too near.
          items:
            $ref: '#/components/schemas/PlannedCanary'
          type: array
        from:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        games:
          description: How many games it would patch, the canaries included.
          format: int64
          type: integer
        image_ref:
          description: A Docker image reference.
          example: galaxy/game:1.4.2
          maxLength: 1024
          minLength: 1
          type: string
        max_failures:
          format: int32
          type: integer
        to:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      required:
      - from
      - to
      - image_ref
      - games
      - canaries
      - batch_size
      - max_failures
      title: RolloutPlan
      type: object
    RolloutState:
      description: '`succeeded`, `reverted` and `cancelled` have ended. `paused` and `halted` wait for an operator.'
      enum:
      - canary
      - rolling
      - paused
      - halted
      - reverting
      - succeeded
      - reverted
      - cancelled
      type: string
    RolloutWait:
      description: What a rollout is waiting for.
      properties:
        first_turns:
          description: The games whose first turn on the new version is still to come. In the state `canary` they are the canaries.
          format: int64
          type: integer
        next_turn_at:
          description: The nearest of those turns among the canaries.
          format: date-time
          nullable: true
          type: string
        patches:
          description: Its patch jobs that have not ended.
          format: int64
          type: integer
      required:
      - patches
      - first_turns
      title: RolloutWait
      type: object
    Runtime:
      description: A registered game.
      properties:
        created_at:
          format: date-time
          type: string
        current_engine_version:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
        current_image_ref:
          description: A Docker image reference.
          example: galaxy/game:1.4.2
          maxLength: 1024
          minLength: 1
          type: string
        current_turn:
          description: The last turn that was generated; 0 before the first.
          format: int32
          type: integer
        deadline_change:
          allOf:
          - $ref: '#/components/schemas/DeadlineChange'
          - description: Null unless something other than the last turn has decided the deadline.
            nullable: true
          description: Null unless something other than the last turn has decided the deadline.
          nullable: true
        early_turns:
          description: Whether a turn is generated as soon as all players are ready for it.
          type: boolean
        engine_endpoint:
          description: The engine's http or https URL. It may have a path, but no credentials or query.
          example: http://galaxy-game-andromeda-7:8080
          maxLength: 2048
          minLength: 1
          type: string
        engine_health:
          description: '`healthy`, the type of the latest bad health event, or empty. It is `wrong_turn` or `no_game` if the engine answers, but not as our record expects.'
          type: string
        finished_at:
          format: date-time
          nullable: true
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        hold:
          allOf:
          - $ref: '#/components/schemas/Hold'
          - nullable: true
          nullable: true
        next_generation_at:
          description: When the next turn is due, if one is planned. Under a hold it may have passed.
          format: date-time
          nullable: true
          type: string
        postponement:
          allOf:
          - $ref: '#/components/schemas/Postponement'
          - description: Null unless one is in force.
            nullable: true
          description: Null unless one is in force.
          nullable: true
        readiness:
          allOf:
          - $ref: '#/components/schemas/Readiness'
          - description: Null until a player is ready for the next turn.
            nullable: true
          description: Null until a player is ready for the next turn.
          nullable: true
        recovery:
          allOf:
          - $ref: '#/components/schemas/Recovery'
          - description: Null unless the engine is down, or was restarted since the last turn and not long ago.
            nullable: true
          description: Null unless the engine is down, or was restarted since the last turn and not long ago.
          nullable: true
        skip_next_tick:
          description: True from a forced turn to the next scheduled one. `next_generation_at` already allows for it.
          type: boolean
        started_at:
          format: date-time
          nullable: true
          type: string
        status:
          $ref: '#/components/schemas/RuntimeStatus'
        stopped_at:
          format: date-time
          nullable: true
          type: string
        turn_call_timed_out:
          description: |-
            True if the call for the next turn timed out, so that the engine may still be working on it.
            A force, or a retry that names the job, then calls the engine again all the same.
          type: boolean
        turn_schedule:
          description: The schedule, as it was given.
          type: string
        unreadable:
          description: Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
          items:
            type: string
          type: array
        updated_at:
          format: date-time
          type: string
      required:
      - game_id
      - status
      - engine_endpoint
      - current_image_ref
      - current_engine_version
      - turn_schedule
      - current_turn
      - skip_next_tick
      - turn_call_timed_out
      - engine_health
      - created_at
      - updated_at
      - early_turns
      title: Runtime
      type: object
    RuntimePage:
      description: Games, in the order of their ids.
      properties:
        next_page_token:
          description: Present while there is more. Pass it as `page_token`.
          type: string
        runtimes:
          items:
            $ref: '#/components/schemas/Runtime'
          type: array
      required:
      - runtimes
      title: RuntimePage
      type: object
    RuntimeSnapshotUpdate:
      description: A game has registered, a turn has come to an outcome, or the status or health has changed.
      properties:
        current_turn:
          format: int32
          type: integer
        engine_health_summary:
          type: string
        event_id:
          description: The same as in the Lobby's stream. It is opaque, and never used for another event.
          type: string
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        next_generation_at:
          description: The deadline as the event left it. It is absent if there was none, or release 0.1.0 stored the event.
          format: date-time
          type: string
        occurred_at_ms:
          format: int64
          type: integer
        player_turn_stats:
          description: Empty unless the engine has just given new figures.
          items:
            $ref: '#/components/schemas/PlayerStats'
          type: array
        position:
          description: Counts the game's events, with no gaps.
          format: int64
          type: integer
        runtime_status:
          $ref: '#/components/schemas/RuntimeStatus'
      required:
      - game_id
      - position
      - event_id
      - current_turn
      - runtime_status
      - engine_health_summary
      - player_turn_stats
      - occurred_at_ms
      title: RuntimeSnapshotUpdate
      type: object
    RuntimeStatus:
      description: Where a game stands. Players can send commands only while it is `running`.
      enum:
      - starting
      - running
      - generation_in_progress
      - generation_failed
      - stopped
      - engine_unreachable
      - finished
      type: string
    ScheduleChange:
      additionalProperties: false
      description: At least one of its fields.
      properties:
        early_turns:
          description: Whether a turn is generated as soon as all players are ready. Turning it off forgets who is.
          type: boolean
        next_generation_at:
          description: When the next turn is due. A time in the past means now. Later turns follow the schedule.
          format: date-time
          type: string
        turn_schedule:
          description: By itself, it also moves the next turn to its next tick.
          example: 0 18 * * *
          minLength: 1
          type: string
      title: ScheduleChange
      type: object
    SchedulePreview:
      description: The times at which a schedule fires.
      properties:
        ticks:
          items:
            format: date-time
            type: string
          type: array
      required:
      - ticks
      title: SchedulePreview
      type: object
    ShownHold:
      description: A hold, without who placed it.
      properties:
        reason:
          type: string
        until:
          description: Null if the hold lasts until it is released.
          format: date-time
          nullable: true
          type: string
      required:
      - reason
      title: ShownHold
      type: object
    Snapshot:
      description: A copy of a game's save. It never changes.
      properties:
        bytes:
          description: Its size in the store.
          format: uint64
          type: integer
        cause:
          description: 'What it was taken before: a `turn`, a `patch` or a `rollback`.'
          type: string
        id:
          type: string
        image_ref:
          description: The image of the engine that wrote the save.
          type: string
        in_history:
          description: Whether the game as it is played now has come by way of it. That is false for what a rollback has undone, and for an earlier game of this id.
          type: boolean
        marked:
          description: It followed a failed turn call or found the engine unwell, so the save may be damaged.
          type: boolean
        taken_at:
          format: date-time
          type: string
        turn:
          description: The `current_turn` at which the save stood.
          format: int32
          type: integer
      required:
      - id
      - turn
      - cause
      - image_ref
      - bytes
      - taken_at
      - marked
      - in_history
      title: Snapshot
      type: object
    Snapshots:
      description: A game's snapshots, newest first.
      properties:
        snapshots:
          items:
            $ref: '#/components/schemas/Snapshot'
          type: array
      required:
      - snapshots
      title: Snapshots
      type: object
    StopReason:
      description: Why a game is stopped. It is passed to the Runtime Manager.
      enum:
      - admin_request
      - finished
      - timeout
      type: string
    StopRequest:
      additionalProperties: false
      description: Why to stop.
      properties:
        reason:
          $ref: '#/components/schemas/StopReason'
      required:
      - reason
      title: StopRequest
      type: object
    TurnRolledBack:
      description: |-
        An operator has taken the game back to another turn. What players had sent since that turn's
        snapshot is lost. The new deadline and figures follow.
      properties:
        current_turn:
          format: int32
          type: integer
        event_id:
          description: The same as in the Lobby's stream. It is opaque, and never used for another event.
          type: string
        from_turn:
          description: The `current_turn` that the game had before.
          format: int32
          type: integer
        game_id:
          description: The Lobby's id of the game.
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
        occurred_at_ms:
          format: int64
          type: integer
        position:
          description: Counts the game's events, with no gaps.
          format: int64
          type: integer
        reason:
          description: What the operator gave as their reason.
          type: string
      required:
      - game_id
      - position
      - event_id
      - from_turn
      - current_turn
      - reason
      - occurred_at_ms
      title: TurnRolledBack
      type: object
    Version:
      description: An engine version in the registry.
      properties:
        created_at:
          format: date-time
          type: string
        image_ref:
          description: A Docker image reference.
          example: galaxy/game:1.4.2
          maxLength: 1024
          minLength: 1
          type: string
        options:
          description: Any JSON object. Its values are kept exactly, its key order is not.
          example:
            map: spiral
          type: object
        status:
          $ref: '#/components/schemas/VersionStatus'
        unreadable:
          description: Present if the row has values that this release cannot read. It names their columns, whose fields hold placeholders.
          items:
            type: string
          type: array
        updated_at:
          format: date-time
          type: string
        version:
          description: A semantic version. A leading `v` is dropped.
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      required:
      - version
      - image_ref
      - options
      - status
      - created_at
      - updated_at
      title: Version
      type: object
    VersionChange:
      additionalProperties: false
      description: At least one field to change. `options` is replaced as a whole.
      properties:
        image_ref:
          description: A Docker image reference.
          example: galaxy/game:1.4.2
          maxLength: 1024
          minLength: 1
          type: string
        options:
          description: Any JSON object. Its values are kept exactly, its key order is not.
          example:
            map: spiral
          type: object
        status:
          $ref: '#/components/schemas/VersionStatus'
      title: VersionChange
      type: object
    VersionImage:
      description: The image that a version runs.
      properties:
        image_ref:
          description: A Docker image reference.
          example: galaxy/game:1.4.2
          maxLength: 1024
          minLength: 1
          type: string
      required:
      - image_ref
      title: VersionImage
      type: object
    VersionPage:
      description: Engine versions, in the order of their text.
      properties:
        next_page_token:
          description: Present while there is more. Pass it as `page_token`.
          type: string
        versions:
          items:
            $ref: '#/components/schemas/Version'
          type: array
      required:
      - versions
      title: VersionPage
      type: object
    VersionStatus:
      description: A `deprecated` version takes no new games or patches; its games go on.
      enum:
      - active
      - deprecated
      type: string
    Worker:
      description: One replica's work on one queue.
      properties:
        concurrency:
          description: How many jobs it takes at a time, not counting slow calls.
          format: int32
          type: integer
        name:
          description: The replica, as in an attempt's `worker`.
          type: string
        queue:
          $ref: '#/components/schemas/Queue'
        release:
          description: The release that the replica runs.
          type: string
        running:
          description: How many jobs it was running at `seen_at`.
          format: int32
          type: integer
        seen_at:
          format: date-time
          type: string
        started_at:
          format: date-time
          type: string
      required:
      - name
      - queue
      - concurrency
      - running
      - started_at
      - seen_at
      - release
      title: Worker
      type: object
  securitySchemes:
    Token:
      description: Needed if the service has a tokens file.
      scheme: bearer
      type: http
info:
  description: |-
    Runs turn-based games on their engines, for the Lobby, the Gateway and administrators.

    A service with a tokens file needs a bearer token; one without trusts its network. A body is JSON of at most 1 MiB. Unknown fields and query parameters are refused. Times are RFC 3339 in UTC.
  title: Game Master
  version: '1'
openapi: 3.0.0
paths:
  /api/v1/internal/engine-versions:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listEngineVersions
      parameters:
      - in: query
        name: status
        required: false
        schema:
          $ref: '#/components/schemas/VersionStatus'
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/VersionPage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List engine versions
      tags:
      - Versions
    post:
      description: With tokens on, it needs the role operator.
      operationId: createEngineVersion
      parameters:
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewVersion'
        required: true
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
          description: The new version.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Add an engine version
      tags:
      - Versions
  /api/v1/internal/engine-versions/{version}:
    delete:
      description: With tokens on, it needs the role operator.
      operationId: deleteEngineVersion
      parameters:
      - description: A semantic version. A leading `v` is dropped.
        in: path
        name: version
        required: true
        schema:
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      - description: Remove the version, which only finished games may still use. By default it is deprecated.
        in: query
        name: hard
        required: false
        schema:
          type: boolean
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '204':
          description: Done.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_in_use`: A game that has not finished, or a rollout, uses the version.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Deprecate or remove an engine version
      tags:
      - Versions
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: getEngineVersion
      parameters:
      - description: A semantic version. A leading `v` is dropped.
        in: path
        name: version
        required: true
        schema:
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read an engine version
      tags:
      - Versions
    patch:
      description: |-
        Games that already run on it keep their image.

        With tokens on, it needs the role operator.
      operationId: updateEngineVersion
      parameters:
      - description: A semantic version. A leading `v` is dropped.
        in: path
        name: version
        required: true
        schema:
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/VersionChange'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Version'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Change an engine version
      tags:
      - Versions
  /api/v1/internal/engine-versions/{version}/image-ref:
    get:
      description: |-
        A deprecated version is refused.

        With tokens on, it needs the role lobby, viewer or operator.
      operationId: resolveImageRef
      parameters:
      - description: A semantic version. A leading `v` is dropped.
        in: path
        name: version
        required: true
        schema:
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/VersionImage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Find the image to start a game with
      tags:
      - Versions
  /api/v1/internal/games/{game_id}/commands:
    post:
      description: |-
        The engine is told the player's race from the roster. The call is neither queued nor retried.

        With tokens on, it needs the role gateway.
      operationId: executeCommands
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The platform's id of the user.
        in: header
        name: X-User-ID
        required: true
        schema:
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - description: The turn to be generated next. If another comes next, the answer is `conflict`.
        in: query
        name: expected_turn
        required: false
        schema:
          format: int32
          maximum: 2147483647
          minimum: 0
          type: integer
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CommandBatch'
        required: true
      responses:
        2XX:
          content:
            application/json:
              schema: {}
          description: The engine's status and body, byte for byte.
          headers:
            X-Galaxy-Turn:
              description: The turn for which the batch counts.
              required: true
              schema:
                format: int32
                type: integer
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_protocol_violation`: The engine's answer makes no sense.

            `engine_unreachable`: The engine gave no answer, or a 5xx.

            `engine_validation_error`: The engine refused; its answer is in `error.engine_response`.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Run commands now
      tags:
      - Players
  /api/v1/internal/games/{game_id}/events:
    get:
      description: |-
        Server-sent events: a `game_state`, then every event after the cursor, once and in order.
        Without a cursor the feed starts from now. The stream stays open when the game ends.

        With tokens on, it needs the role gateway, viewer or operator.
      operationId: followGame
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The `id` of the last message that was received, or `start` for all that is kept.
        in: query
        name: after
        required: false
        schema:
          type: string
      - description: Like `after`, and used in its place when both are given.
        in: header
        name: Last-Event-ID
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            text/event-stream:
              schema:
                format: event-stream
                type: string
              x-itemSchema:
                properties:
                  data:
                    contentMediaType: application/json
                    contentSchema:
                      $ref: '#/components/schemas/FeedMessage'
                    type: string
                  event:
                    type: string
                  id:
                    type: string
                required:
                - event
                - data
                type: object
          description: 'A stream of server-sent events that does not end. Read it with a client for those, which sends `Accept: text/event-stream`, and not with a generated call that waits for the whole answer. The `data` of each message is a `FeedMessage` in JSON. Pass over types that you do not know.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '410':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`cursor_expired`: An event that follows the cursor is no longer kept.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Follow a game
      tags:
      - Events
  /api/v1/internal/games/{game_id}/liveness:
    get:
      description: |-
        The answer is what the Game Master has on record; the engine is not asked.

        With tokens on, it needs the role lobby, viewer or operator.
      operationId: getLiveness
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Liveness'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Ask whether a game is running
      tags:
      - Lobby
  /api/v1/internal/games/{game_id}/memberships/invalidate:
    post:
      description: |-
        Every replica asks the Lobby again. The game need not be registered.

        With tokens on, it needs the role lobby or operator.
      operationId: invalidateMemberships
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '204':
          description: Done.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Forget a game's cached members
      tags:
      - Lobby
  /api/v1/internal/games/{game_id}/orders:
    post:
      description: |-
        The engine checks them now and carries them out with the turn.

        With tokens on, it needs the role gateway.
      operationId: putOrders
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The platform's id of the user.
        in: header
        name: X-User-ID
        required: true
        schema:
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - description: The turn to be generated next. If another comes next, the answer is `conflict`.
        in: query
        name: expected_turn
        required: false
        schema:
          format: int32
          maximum: 2147483647
          minimum: 0
          type: integer
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/CommandBatch'
        required: true
      responses:
        2XX:
          content:
            application/json:
              schema: {}
          description: The engine's status and body, byte for byte.
          headers:
            X-Galaxy-Turn:
              description: The turn for which the batch counts.
              required: true
              schema:
                format: int32
                type: integer
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_protocol_violation`: The engine's answer makes no sense.

            `engine_unreachable`: The engine gave no answer, or a 5xx.

            `engine_validation_error`: The engine refused; its answer is in `error.engine_response`.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Leave orders for the turn
      tags:
      - Players
  /api/v1/internal/games/{game_id}/race/{race_name}/banish:
    post:
      description: |-
        Takes the race out of the engine's game, in any status. Its player's commands are refused from then on.

        With tokens on, it needs the role lobby or operator.
      operationId: banishRace
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The name under which the engine knows the player.
        in: path
        name: race_name
        required: true
        schema:
          example: Vogons
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '204':
          description: Done.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_unreachable`: The engine gave no answer, or a 5xx.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Banish a race
      tags:
      - Lobby
  /api/v1/internal/games/{game_id}/race/{race_name}/hand-over:
    post:
      description: |-
        The race, its figures and its reports pass to the substitute, whose feed of the game begins
        here. The old user's ends. The Lobby must list the substitute as an active member by then.
        A repeat changes nothing. A banished race, or a user who has a race in the game, is a `conflict`.

        With tokens on, it needs the role lobby or operator.
      operationId: handOverRace
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The name under which the engine knows the player.
        in: path
        name: race_name
        required: true
        schema:
          example: Vogons
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/HandOverRequest'
        required: true
      responses:
        '204':
          description: Done.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Hand a race over to another user
      tags:
      - Lobby
  /api/v1/internal/games/{game_id}/ready:
    delete:
      description: |-
        Once the turn has begun, the answer is `conflict`.

        With tokens on, it needs the role gateway.
      operationId: deleteReady
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The platform's id of the user.
        in: header
        name: X-User-ID
        required: true
        schema:
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Readiness'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Take a player's "ready" back
      tags:
      - Players
    put:
      description: |-
        When the last player does, the turn is generated at once, unless the game is held or
        postponed. Another turn than the next, a turn that has begun, and a game without
        `early_turns` are a `conflict`.

        With tokens on, it needs the role gateway.
      operationId: putReady
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The platform's id of the user.
        in: header
        name: X-User-ID
        required: true
        schema:
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ReadyRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Readiness'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Say that a player is ready for the turn
      tags:
      - Players
  /api/v1/internal/games/{game_id}/register-runtime:
    post:
      description: |-
        Initialises the engine with the roster and starts the schedule. A failure leaves no game behind.
        With `attach` the engine is only asked for its state.
        The `engine_endpoint` of another game that has not ended is a `conflict`.

        With tokens on, it needs the role lobby or operator.
      operationId: registerRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      - description: '`respond-async` answers 202 at once, and gives the job the full retry policy.'
        in: header
        name: Prefer
        schema:
          example: respond-async
          type: string
      - description: A repeated key gives the first job's result, or `conflict` if the body differs.
        in: header
        name: Idempotency-Key
        schema:
          description: Any text that names this request.
          example: 7d1c0b52
          maxLength: 255
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Registration'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: The game as the job left it.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, for a caller that prefers not to wait.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_protocol_violation`: The engine's answer makes no sense.

            `engine_unreachable`: The engine gave no answer, or a 5xx.

            `engine_validation_error`: The engine refused; its answer is in `error.engine_response`.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Register a game
      tags:
      - Lobby
  /api/v1/internal/games/{game_id}/reports/{turn}:
    get:
      description: |-
        It is streamed from the engine, in any status of the game.

        With tokens on, it needs the role gateway.
      operationId: getReport
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The platform's id of the user.
        in: header
        name: X-User-ID
        required: true
        schema:
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - description: From 0 to the game's current turn.
        in: path
        name: turn
        required: true
        schema:
          format: int32
          maximum: 2147483647
          minimum: 0
          type: integer
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        2XX:
          content:
            application/json:
              schema: {}
          description: The engine's status and body, byte for byte.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_protocol_violation`: The engine's answer makes no sense.

            `engine_unreachable`: The engine gave no answer, or a 5xx.

            `engine_validation_error`: The engine refused; its answer is in `error.engine_response`.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read a player's report
      tags:
      - Players
  /api/v1/internal/jobs:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listJobs
      parameters:
      - in: query
        name: state
        required: false
        schema:
          $ref: '#/components/schemas/JobState'
      - in: query
        name: kind
        required: false
        schema:
          $ref: '#/components/schemas/JobKind'
      - in: query
        name: queue
        required: false
        schema:
          $ref: '#/components/schemas/Queue'
      - description: The Lobby's id of the game.
        in: query
        name: game_id
        required: false
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: Only jobs that ended with this error, or have it as their latest.
        in: query
        name: error_code
        required: false
        schema:
          $ref: '#/components/schemas/ErrorCode'
      - description: Only jobs whose last attempt ran on this version.
        in: query
        name: engine_version
        required: false
        schema:
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/JobPage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List jobs
      tags:
      - Jobs
  /api/v1/internal/jobs/retry:
    post:
      description: |-
        Jobs that events have overtaken are skipped, so it is safe to send this again. Without
        `kind`, so are registrations and jobs that an operator has followed with another remedy. A
        turn whose call timed out is adopted if it is there, but its engine is called again only if
        it has been replaced since.

        With tokens on, it needs the role operator.
      operationId: retryFailedJobs
      parameters:
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/FailedJobs'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Retried'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Retry all failed jobs that match
      tags:
      - Jobs
  /api/v1/internal/jobs/{job_id}:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: getJob
      parameters:
      - description: As in a job's `id`.
        in: path
        name: job_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`job_not_found`: There is no such job.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read a job
      tags:
      - Jobs
  /api/v1/internal/jobs/{job_id}/cancel:
    post:
      description: |-
        Only a job that has not started, or waits for a retry, can be cancelled. A scheduled turn
        that had not started is skipped. One that had leaves its game `generation_failed`.

        With tokens on, it needs the role operator.
      operationId: cancelJob
      parameters:
      - description: As in a job's `id`.
        in: path
        name: job_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`job_not_found`: There is no such job.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Cancel a job
      tags:
      - Jobs
  /api/v1/internal/jobs/{job_id}/retry:
    post:
      description: |-
        A failed or cancelled job keeps its id and its history, and gets a new round of attempts.
        One that backs off runs now. One that events have overtaken is a `conflict`: its turn has
        since been generated, or its game has stopped. If the game has `turn_call_timed_out`, first
        make sure that its engine is idle, because this calls it again.

        With tokens on, it needs the role operator.
      operationId: retryJob
      parameters:
      - description: As in a job's `id`.
        in: path
        name: job_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, queued again.
          headers:
            LOCATION:
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`job_not_found`: There is no such job.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Retry a job
      tags:
      - Jobs
  /api/v1/internal/operations:
    get:
      description: |-
        Operations on all games, versions, queues and rollouts, the last to end first. Turns that
        succeeded are left out, unless `op_kind` is `turn_generation`.

        With tokens on, it needs the role viewer or operator.
      operationId: listAllOperations
      parameters:
      - description: Only operations on this game, version or queue, or on `rollout:ID`.
        in: query
        name: game_id
        required: false
        schema:
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - in: query
        name: op_kind
        required: false
        schema:
          $ref: '#/components/schemas/OpKind'
      - description: Only operations of the token with this name, of `recovery` or of `rollout:ID`.
        in: query
        name: actor
        required: false
        schema:
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - description: Only operations that started at this time or later.
        in: query
        name: since
        required: false
        schema:
          format: date-time
          type: string
      - description: Only operations that started before this time.
        in: query
        name: until
        required: false
        schema:
          format: date-time
          type: string
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/OperationPage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read the audit log
      tags:
      - Runtimes
  /api/v1/internal/queues:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listQueues
      parameters:
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Queues'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read the queues and their workers
      tags:
      - Jobs
  /api/v1/internal/queues/{name}/pause:
    post:
      description: |-
        Only `turns` can be paused. Every replica then holds scheduled turns that have not started,
        across restarts too. Turns that have started go on, with their retries.

        With tokens on, it needs the role operator.
      operationId: pauseQueue
      parameters:
      - in: path
        name: name
        required: true
        schema:
          $ref: '#/components/schemas/Queue'
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '204':
          description: Done.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Pause a queue
      tags:
      - Jobs
  /api/v1/internal/queues/{name}/resume:
    post:
      description: |-
        A game that has missed ticks plays one turn.

        With tokens on, it needs the role operator.
      operationId: resumeQueue
      parameters:
      - in: path
        name: name
        required: true
        schema:
          $ref: '#/components/schemas/Queue'
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '204':
          description: Done.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Resume a queue
      tags:
      - Jobs
  /api/v1/internal/rollout-plans:
    post:
      description: |-
        It is refused as starting it would be, and changes nothing.

        With tokens on, it needs the role operator.
      operationId: planRollout
      parameters:
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewRollout'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/RolloutPlan'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `semver_patch_only`: The version has another major or minor number than the game's.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Plan a rollout
      tags:
      - Rollouts
  /api/v1/internal/rollouts:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listRollouts
      parameters:
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/RolloutPage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List rollouts
      tags:
      - Rollouts
    post:
      description: |-
        It patches the canaries, waits until each has generated a turn, and then patches the other
        games in batches. A game whose patch or first turn fails is put back. A version can be in one
        live rollout.

        With tokens on, it needs the role operator.
      operationId: startRollout
      parameters:
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewRollout'
        required: true
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rollout'
          description: The new rollout.
          headers:
            LOCATION:
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `semver_patch_only`: The version has another major or minor number than the game's.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Start a rollout
      tags:
      - Rollouts
  /api/v1/internal/rollouts/{rollout_id}:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: getRollout
      parameters:
      - in: path
        name: rollout_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rollout'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`rollout_not_found`: There is no such rollout.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read a rollout
      tags:
      - Rollouts
  /api/v1/internal/rollouts/{rollout_id}/cancel:
    post:
      description: |-
        In any state that has not ended. Games stay where they are, and one whose first turn fails is
        still put back.

        With tokens on, it needs the role operator.
      operationId: cancelRollout
      parameters:
      - in: path
        name: rollout_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rollout'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`rollout_not_found`: There is no such rollout.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Cancel a rollout
      tags:
      - Rollouts
  /api/v1/internal/rollouts/{rollout_id}/games:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listRolloutGames
      parameters:
      - in: path
        name: rollout_id
        required: true
        schema:
          type: string
      - in: query
        name: state
        required: false
        schema:
          $ref: '#/components/schemas/RolloutGameState'
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/RolloutGamePage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`rollout_not_found`: There is no such rollout.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List a rollout's games
      tags:
      - Rollouts
  /api/v1/internal/rollouts/{rollout_id}/pause:
    post:
      description: |-
        In `canary` or `rolling`. Patches that are under way go on, and games that fail are still put back.

        With tokens on, it needs the role operator.
      operationId: pauseRollout
      parameters:
      - in: path
        name: rollout_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rollout'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`rollout_not_found`: There is no such rollout.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Pause a rollout
      tags:
      - Rollouts
  /api/v1/internal/rollouts/{rollout_id}/promote:
    post:
      description: |-
        In `canary`. It goes on without waiting for the canaries' turns.

        With tokens on, it needs the role operator.
      operationId: promoteRollout
      parameters:
      - in: path
        name: rollout_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rollout'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.

            `rollout_not_found`: There is no such rollout.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Promote a rollout
      tags:
      - Rollouts
  /api/v1/internal/rollouts/{rollout_id}/resume:
    post:
      description: |-
        In `paused` or `halted`. After a halt, the failures so far no longer count against `max_failures`.

        With tokens on, it needs the role operator.
      operationId: resumeRollout
      parameters:
      - in: path
        name: rollout_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rollout'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.

            `rollout_not_found`: There is no such rollout.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Resume a rollout
      tags:
      - Rollouts
  /api/v1/internal/rollouts/{rollout_id}/revert:
    post:
      description: |-
        In any state but `reverting` and `reverted`. It patches back the games that are still where it
        put them, even if the old version is deprecated.

        With tokens on, it needs the role operator.
      operationId: revertRollout
      parameters:
      - in: path
        name: rollout_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Rollout'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.

            `rollout_not_found`: There is no such rollout.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Revert a rollout
      tags:
      - Rollouts
  /api/v1/internal/runtimes:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listRuntimes
      parameters:
      - in: query
        name: status
        required: false
        schema:
          $ref: '#/components/schemas/RuntimeStatus'
      - description: Only games that now run on this version.
        in: query
        name: engine_version
        required: false
        schema:
          example: 1.4.2
          maxLength: 128
          minLength: 1
          pattern: ^v?(0|[1-9][0-9]*)(\.(0|[1-9][0-9]*)){2}(-[0-9A-Za-z.-]+)?(\+[0-9A-Za-z.-]+)?$
          type: string
      - description: Only games whose id starts with this.
        in: query
        name: game_id_prefix
        required: false
        schema:
          example: andromeda
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/RuntimePage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List games
      tags:
      - Runtimes
  /api/v1/internal/runtimes/postpone:
    post:
      description: |-
        No game that matches starts a scheduled or early turn before `until`, and each deadline that
        falls before it moves there. Only a force or a reschedule overrides that. The work goes on if
        the caller hangs up, and sending the request again is harmless. While a replica of release
        0.1.0 is live, the answer is `conflict`.

        With tokens on, it needs the role operator.
      operationId: postponeRuntimes
      parameters:
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PostponeRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Postponed'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Postpone the turns of many games
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}:
    delete:
      description: |-
        Its record, players, jobs, events and audit log are deleted for good, but for one audit row,
        and its id is free again. A game that has not ended, or that has a live job, an open turn call
        or an unpublished event, is a `conflict`. A repeat succeeds, and changes nothing.

        With tokens on, it needs the role operator.
      operationId: purgeRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: Also have the Runtime Manager stop the engine, and delete the save and all its snapshots.
        in: query
        name: with_save
        required: false
        schema:
          type: boolean
      - description: Why, in the operator's words. Players can read it.
        in: query
        name: reason
        required: false
        schema:
          example: Holidays
          maxLength: 500
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '204':
          description: Done.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Purge a game that has ended
      tags:
      - Runtimes
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: getRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read a game
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/diagnosis:
    get:
      description: |-
        It also answers while a store is down, and then says so.

        With tokens on, it needs the role viewer or operator.
      operationId: getDiagnosis
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Diagnosis'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Ask why a game is not moving
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/force-next-turn:
    post:
      description: |-
        The game must be `running` or `generation_failed`. The next turn is then due at the second
        tick from now, so that players get a whole interval.

        With tokens on, it needs the role operator.
      operationId: forceNextTurn
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      - description: '`respond-async` answers 202 at once, and gives the job the full retry policy.'
        in: header
        name: Prefer
        schema:
          example: respond-async
          type: string
      - description: A repeated key gives the first job's result, or `conflict` if the body differs.
        in: header
        name: Idempotency-Key
        schema:
          description: Any text that names this request.
          example: 7d1c0b52
          maxLength: 255
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ForceRequest'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: The game as the job left it.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, for a caller that prefers not to wait.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_protocol_violation`: The engine's answer makes no sense.

            `engine_unreachable`: The engine gave no answer, or a 5xx.

            `engine_validation_error`: The engine refused; its answer is in `error.engine_response`.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Generate a turn now
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/hold:
    delete:
      description: |-
        If its deadline has passed, the next turn is the first tick that leaves half an interval.
        A game that is not held stays as it is.

        With tokens on, it needs the role operator.
      operationId: releaseRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Release a held game
      tags:
      - Runtimes
    post:
      description: |-
        It starts no scheduled or early turn until the hold ends. Its status stays, players go on
        sending orders, and a force still works. A game that is held already takes the new reason
        and end. While a replica of release 0.1.0 is live, the answer is `conflict`.

        With tokens on, it needs the role operator.
      operationId: holdRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/HoldRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Hold a game
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/logs:
    get:
      description: |-
        The Runtime Manager keeps it, also for the last engine that died. It is `not_found` for an
        engine that the Runtime Manager does not run.

        With tokens on, it needs the role viewer or operator.
      operationId: getEngineLogs
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: How many lines to give, from the end. By default, 100.
        in: query
        name: tail
        required: false
        schema:
          format: int32
          maximum: 10000
          minimum: 1
          type: integer
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Logs'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `not_found`: There is no such route or snapshot, or the Runtime Manager has no output of the game.

            `runtime_not_found`: The game is not registered.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read what a game's engine wrote
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/move:
    post:
      description: |-
        The engine there must show the game's turn and races. A running turn ends first, and so does
        a turn call that may still be at work. The endpoint that the game has gives 200 and no job.

        With tokens on, it needs the role operator.
      operationId: moveRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      - description: '`respond-async` answers 202 at once, and gives the job the full retry policy.'
        in: header
        name: Prefer
        schema:
          example: respond-async
          type: string
      - description: A repeated key gives the first job's result, or `conflict` if the body differs.
        in: header
        name: Idempotency-Key
        schema:
          description: Any text that names this request.
          example: 7d1c0b52
          maxLength: 255
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/MoveRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: The game as the job left it.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, for a caller that prefers not to wait.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_protocol_violation`: The engine's answer makes no sense.

            `engine_unreachable`: The engine gave no answer, or a 5xx.

            `engine_validation_error`: The engine refused; its answer is in `error.engine_response`.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Give a game another endpoint
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/operations:
    get:
      description: |-
        It also shows failed registrations, which leave no game.

        With tokens on, it needs the role viewer or operator.
      operationId: listOperations
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/OperationPage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read a game's audit log
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/patch:
    post:
      description: |-
        The version must be active, with the game's major and minor numbers. A running turn ends first.

        With tokens on, it needs the role operator.
      operationId: patchRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      - description: '`respond-async` answers 202 at once, and gives the job the full retry policy.'
        in: header
        name: Prefer
        schema:
          example: respond-async
          type: string
      - description: A repeated key gives the first job's result, or `conflict` if the body differs.
        in: header
        name: Idempotency-Key
        schema:
          description: Any text that names this request.
          example: 7d1c0b52
          maxLength: 255
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/PatchRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: The game as the job left it.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, for a caller that prefers not to wait.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_version_not_found`: The version is unknown, or deprecated where an active one is needed.

            `runtime_not_found`: The game is not registered.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.

            `semver_patch_only`: The version has another major or minor number than the game's.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_unreachable`: The engine gave no answer, or a 5xx.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Move a game to a patch version
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/players:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listPlayers
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - description: The most items to give. By default, 100.
        in: query
        name: page_size
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/PlayerPage'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List a game's players
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/restart:
    post:
      description: |-
        A running turn ends first. The job is done once the new container answers.

        With tokens on, it needs the role operator.
      operationId: restartRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      - description: '`respond-async` answers 202 at once, and gives the job the full retry policy.'
        in: header
        name: Prefer
        schema:
          example: respond-async
          type: string
      - description: A repeated key gives the first job's result, or `conflict` if the body differs.
        in: header
        name: Idempotency-Key
        schema:
          description: Any text that names this request.
          example: 7d1c0b52
          maxLength: 255
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Nothing'
        required: false
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: The game as the job left it.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, for a caller that prefers not to wait.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`engine_unreachable`: The engine gave no answer, or a 5xx.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Restart a game's engine
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/rollback:
    post:
      description: |-
        The save is replaced by a snapshot, so whatever players have sent since that was taken is
        lost. The save of the present is stored first, as a snapshot to return to. The players are
        told, and get a whole interval. If the engine does not then show that turn and the game's
        races, the present is put back. Send an `Idempotency-Key`: without one, a repeat would undo
        the orders that were sent since the first. A running turn ends first.

        With tokens on, it needs the role operator.
      operationId: rollBackRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      - description: '`respond-async` answers 202 at once, and gives the job the full retry policy.'
        in: header
        name: Prefer
        schema:
          example: respond-async
          type: string
      - description: A repeated key gives the first job's result, or `conflict` if the body differs.
        in: header
        name: Idempotency-Key
        schema:
          description: Any text that names this request.
          example: 7d1c0b52
          maxLength: 255
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RollbackRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: The game as the job left it.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, for a caller that prefers not to wait.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `not_found`: There is no such route or snapshot, or the Runtime Manager has no output of the game.

            `runtime_not_found`: The game is not registered.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `engine_protocol_violation`: The engine's answer makes no sense.

            `engine_unreachable`: The engine gave no answer, or a 5xx.

            `engine_validation_error`: The engine refused; its answer is in `error.engine_response`.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Take a game back to an earlier turn
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/schedule:
    patch:
      description: |-
        A scheduled turn that has not started is cancelled. During a turn the answer is `conflict`.
        Sending a game's own schedule again moves nothing. A deadline before the game's postponement
        ends that postponement. A hold stays.

        With tokens on, it needs the role operator.
      operationId: rescheduleRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ScheduleChange'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `conflict`: The request contradicts what exists or is under way.

            `runtime_not_running`: The game's status does not allow this.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Change a game's schedule, or move its next turn
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/snapshots:
    get:
      description: |-
        The Runtime Manager keeps them. There are none while snapshots are off, and for an engine
        that it does not run.

        With tokens on, it needs the role viewer or operator.
      operationId: listSnapshots
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Snapshots'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List a game's snapshots
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/stop:
    post:
      description: |-
        The Runtime Manager stops the engine. A game that is already stopped gives 200 and no job.

        With tokens on, it needs the role operator.
      operationId: stopRuntime
      parameters:
      - description: The Lobby's id of the game.
        in: path
        name: game_id
        required: true
        schema:
          example: andromeda-7
          maxLength: 128
          minLength: 1
          pattern: ^[A-Za-z0-9][A-Za-z0-9._-]*$
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      - description: '`respond-async` answers 202 at once, and gives the job the full retry policy.'
        in: header
        name: Prefer
        schema:
          example: respond-async
          type: string
      - description: A repeated key gives the first job's result, or `conflict` if the body differs.
        in: header
        name: Idempotency-Key
        schema:
          description: Any text that names this request.
          example: 7d1c0b52
          maxLength: 255
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/StopRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Runtime'
          description: The game as the job left it.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '202':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Job'
          description: The job, for a caller that prefers not to wait.
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: true
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `forbidden`: The player or race has no part in the game, or a browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game is not registered.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '408':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body did not arrive in time.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: The request contradicts what exists or is under way.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '413':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The body is larger than 1 MiB.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            Location:
              description: The job's path, if the request came to have one.
              required: false
              schema:
                type: string
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Stop a game for good
      tags:
      - Runtimes
  /api/v1/internal/schedule-preview:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: previewSchedule
      parameters:
      - description: Five-field cron in UTC or after `CRON_TZ=Zone `, a name such as `@daily`, or `@every 90s`.
        in: query
        name: turn_schedule
        required: true
        schema:
          example: 0 18 * * *
          minLength: 1
          type: string
      - description: Give the ticks that come after this time. By default, now.
        in: query
        name: after
        required: false
        schema:
          format: date-time
          type: string
      - description: How many ticks to give. By default, 5.
        in: query
        name: count
        required: false
        schema:
          format: int32
          maximum: 1000
          minimum: 1
          type: integer
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SchedulePreview'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Try out a schedule
      tags:
      - Runtimes
  /api/v1/internal/users/{user_id}/events:
    get:
      description: |-
        Server-sent events of all the player's games, in order within each game, with no other
        user's id or figures. It opens with a `game_state` for each game still being played. A game
        that registers later joins from its first event; the player's banishment is a game's last.

        With tokens on, it needs the role gateway.
      operationId: followPlayer
      parameters:
      - description: The platform's id of the user.
        in: path
        name: user_id
        required: true
        schema:
          example: alice
          maxLength: 128
          minLength: 1
          pattern: ^[^\x00-\x1F\x7F-\x9F]+$
          type: string
      - description: The `id` of the last message that was received, or `start` for all that is kept.
        in: query
        name: after
        required: false
        schema:
          type: string
      - description: Like `after`, and used in its place when both are given.
        in: header
        name: Last-Event-ID
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      - description: '`gateway`, `lobby` or `admin`, for the audit log. Anything else counts as `admin`.'
        in: header
        name: X-Galaxy-Caller
        schema:
          example: admin
          type: string
      responses:
        '200':
          content:
            text/event-stream:
              schema:
                format: event-stream
                type: string
              x-itemSchema:
                properties:
                  data:
                    contentMediaType: application/json
                    contentSchema:
                      $ref: '#/components/schemas/FeedMessage'
                    type: string
                  event:
                    type: string
                  id:
                    type: string
                required:
                - event
                - data
                type: object
          description: 'A stream of server-sent events that does not end. Read it with a client for those, which sends `Accept: text/event-stream`, and not with a generated call that waits for the whole answer. The `data` of each message is a `FeedMessage` in JSON. Pass over types that you do not know.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '400':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`invalid_request`: The input is malformed; the message names the field.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '401':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`unauthorized`: Tokens are on, and the token is missing or unknown.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: The token has another role.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '410':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`cursor_expired`: An event that follows the cursor is no longer kept.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Follow a player
      tags:
      - Events
  /healthz:
    get:
      operationId: getHealth
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Probe'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      summary: Check that the process is alive
      tags:
      - Probes
  /metrics:
    get:
      operationId: getMetrics
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          content:
            text/plain; charset=utf-8:
              schema:
                type: string
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      summary: Read the metrics in Prometheus' text format
      tags:
      - Probes
  /readyz:
    get:
      operationId: getReadiness
      parameters:
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Probe'
          description: Success.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Game Master.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or a neighbour is unavailable, or time ran out.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      summary: Check that this replica can write to PostgreSQL and Redis
      tags:
      - Probes
servers: []
tags:
- description: Following a game or a player as things happen.
  name: Events
- description: The durable work behind games.
  name: Jobs
- description: What the Game Lobby calls as games start and rosters change.
  name: Lobby
- description: What the Gateway calls for a player.
  name: Players
- description: For orchestrators and monitoring.
  name: Probes
- description: Moving all games on a version to another, behind canaries.
  name: Rollouts
- description: Looking at games and operating them.
  name: Runtimes
- description: The engine version registry.
  name: Versions
