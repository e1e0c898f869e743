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
    DesiredStatus:
      description: Whether an engine is meant to run. A stop on request makes it `stopped`, and a start, restart or patch that succeeds makes it `running`.
      enum:
      - running
      - stopped
      type: string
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
              description: 'Stable; for programs. Later releases may add to these values: `invalid_request`, `forbidden`, `not_found`, `runtime_not_found`, `conflict`, `image_ref_not_semver`, `semver_patch_only`, `start_config_invalid`, `image_pull_failed`, `container_start_failed`, `service_unavailable`, `internal_error`, `precondition_failed`, `snapshot_not_found`, `snapshot_damaged`, `snapshot_failed`.'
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
    ExitCause:
      description: How an engine ended. `unresponsive` is one that a guarded restart or patch replaced while it did not answer.
      enum:
      - exited
      - out_of_memory
      - disappeared
      - start_failed
      - unresponsive
      type: string
    ImageRequest:
      additionalProperties: false
      description: The image to run.
      properties:
        image_ref:
          description: A Docker image reference, such as `galaxy/game:1.4.2`.
          maxLength: 1024
          minLength: 1
          type: string
      required:
      - image_ref
      title: ImageRequest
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
    RestartRequest:
      additionalProperties: false
      description: An empty body, which may be left out. It is read so that a misplaced `image_ref` is refused.
      title: RestartRequest
      type: object
    RestoreRequest:
      additionalProperties: false
      description: The snapshot to restore, and the image to start on it.
      properties:
        image_ref:
          description: The image to start. Without it, the game keeps the one that it has.
          maxLength: 1024
          minLength: 1
          type: string
        present:
          allOf:
          - $ref: '#/components/schemas/SnapshotRequest'
          - description: A snapshot to take of the save that is replaced. Without it, that save is lost.
          description: A snapshot to take of the save that is replaced. Without it, that save is lost.
        snapshot_id:
          maxLength: 128
          minLength: 1
          type: string
      required:
      - snapshot_id
      title: RestoreRequest
      type: object
    Runtime:
      description: What is known of a game's engine.
      properties:
        container_id:
          description: New after every start, restart and patch; null once removed.
          nullable: true
          type: string
        created_at:
          format: date-time
          type: string
        desired_status:
          allOf:
          - $ref: '#/components/schemas/DesiredStatus'
          - description: Release 0.1.0 leaves out this field and those that follow.
          description: Release 0.1.0 leaves out this field and those that follow.
        engine_endpoint:
          description: The engine's base URL. It stays the same through restarts and patches.
          type: string
        game_id:
          type: string
        image_ref:
          description: The image that runs, or last ran.
          type: string
        last_op_at:
          description: The latest change, from which a stopped container's retention counts.
          format: date-time
          type: string
        removed_at:
          format: date-time
          nullable: true
          type: string
        replacing:
          description: A start, restart or patch is under way, and an engine that the record does not name yet may run.
          type: boolean
        started_at:
          format: date-time
          type: string
        state_path:
          description: The state directory on the manager's host.
          type: string
        status:
          $ref: '#/components/schemas/Status'
        stop_reason:
          allOf:
          - $ref: '#/components/schemas/StopReason'
          - description: Null while the engine is meant to run.
            nullable: true
          description: Null while the engine is meant to run.
          nullable: true
        stop_requested_at:
          description: The latest stop on request; null while the engine is meant to run.
          format: date-time
          nullable: true
          type: string
        stopped_at:
          format: date-time
          nullable: true
          type: string
        unreadable:
          description: Present if the record has values that the manager cannot read. It names their columns, whose fields hold placeholders. Such a record proves nothing, and its game can only be stopped.
          items:
            type: string
          type: array
      required:
      - game_id
      - status
      - image_ref
      - engine_endpoint
      - state_path
      - created_at
      - started_at
      - last_op_at
      title: Runtime
      type: object
    RuntimePage:
      description: Records, in the order of their game ids.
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
    Snapshot:
      description: A copy of a game's folder. It never changes.
      properties:
        bytes:
          description: The size of the stored archive.
          format: uint64
          type: integer
        cause:
          description: '`turn`, `patch` or `rollback`: what it was taken before. More may be added.'
          type: string
        checksum:
          description: The stored archive's checksum, after the name of its algorithm and a colon.
          type: string
        history:
          description: The history of the game that it belongs to, as the caller gave it.
          type: string
        id:
          type: string
        image_ref:
          description: The image of the engine that wrote the save.
          type: string
        marked:
          description: The save may have been damaged already, as by a turn call that failed.
          type: boolean
        taken_at:
          format: date-time
          type: string
        turn:
          description: The turn at which the save stood, as the caller gave it.
          format: int32
          type: integer
      required:
      - id
      - turn
      - cause
      - image_ref
      - bytes
      - checksum
      - history
      - marked
      - taken_at
      title: Snapshot
      type: object
    SnapshotList:
      description: A game's snapshots, newest first.
      properties:
        snapshots:
          items:
            $ref: '#/components/schemas/Snapshot'
          type: array
      required:
      - snapshots
      title: SnapshotList
      type: object
    SnapshotRequest:
      additionalProperties: false
      description: What a new snapshot is to be called, and what is to be stored with it.
      properties:
        history:
          description: Names the history of the game that the save belongs to. The manager only stores it.
          maxLength: 128
          minLength: 1
          type: string
        id:
          description: It has the form of a game id. The caller chooses it, so that a repeat takes no second snapshot.
          maxLength: 128
          minLength: 1
          type: string
        marked:
          default: false
          description: The save may be damaged already, as by a turn call that failed.
          type: boolean
        turn:
          description: The turn at which the save stands.
          format: int32
          minimum: 0
          type: integer
      required:
      - id
      - turn
      - history
      title: SnapshotRequest
      type: object
    Status:
      description: '`stopped` still has its container; `removed` has only its state directory.'
      enum:
      - running
      - stopped
      - removed
      type: string
    StopReason:
      description: Why a game is stopped. The manager records and reports it, and acts alike on all.
      enum:
      - orphan_cleanup
      - cancelled
      - finished
      - admin_request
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
  securitySchemes:
    Token:
      description: Needed if the service has a tokens file.
      scheme: bearer
      type: http
info:
  description: 'Starts, stops, patches and watches the games'' engines. Without a tokens file it trusts its network. An operation goes on when its caller hangs up. The Game Master sends `X-Galaxy-Caller: gm`; all other callers are logged as administrators.'
  title: Runtime Manager
  version: '1'
openapi: 3.0.0
paths:
  /api/v1/internal/runtimes:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: listRuntimes
      parameters:
      - in: query
        name: status
        required: false
        schema:
          $ref: '#/components/schemas/Status'
      - description: From 1 to 1,000; 100 by default.
        in: query
        name: page_size
        required: false
        schema:
          format: uint32
          type: integer
      - description: The previous page's `next_page_token`.
        in: query
        name: page_token
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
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
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List the records
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}:
    get:
      description: With tokens on, it needs the role viewer or operator.
      operationId: getRuntime
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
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
          description: '`runtime_not_found`: The game has never been started.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read a game's record
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/container:
    delete:
      description: |-
        The state directory stays.

        With tokens on, it needs the role operator.
      operationId: removeContainer
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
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
            `forbidden`: A browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game has never been started.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Remove a stopped game's container
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/logs:
    get:
      description: |-
        Works for an engine that has ended too. At most 1 MiB is given.

        With tokens on, it needs the role viewer or operator.
      operationId: getLogs
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - description: The number of lines, from 1 to 10,000; 100 by default.
        in: query
        name: tail
        required: false
        schema:
          format: uint32
          type: integer
      - $ref: '#/components/parameters/RequestId'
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
          description: '`runtime_not_found`: The game has never been started.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Read what a game's engine wrote
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/patch:
    post:
      description: |-
        Like a restart. The new image is fetched before the old engine is stopped.
        The four `snapshot_` parameters, if all are given, ask for a snapshot between the two engines. Its failure does not fail the patch.

        With tokens on, it needs the role operator.
      operationId: patchRuntime
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - description: Do nothing unless the record has this `desired_status`.
        in: query
        name: if_desired_status
        required: false
        schema:
          $ref: '#/components/schemas/DesiredStatus'
      - description: Do nothing unless this is the game's container, or was its last. Empty means that it has none.
        in: query
        name: if_container_id
        required: false
        schema:
          type: string
      - description: A repeat with this key changes nothing if the first patch succeeded or failed for its image, and gets the same answer.
        in: header
        name: Idempotency-Key
        required: false
        schema:
          type: string
      - description: The snapshot's `id`. It is tried only once.
        in: query
        name: snapshot_id
        required: false
        schema:
          type: string
      - description: The snapshot's `turn`.
        in: query
        name: snapshot_turn
        required: false
        schema:
          format: int32
          type: integer
      - description: The snapshot's `history`.
        in: query
        name: snapshot_history
        required: false
        schema:
          type: string
      - description: Whether the snapshot is `marked`.
        in: query
        name: snapshot_marked
        required: false
        schema:
          type: boolean
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ImageRequest'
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
            `forbidden`: A browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game has never been started.'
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
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '412':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`precondition_failed`: A guard does not hold, and nothing was done.'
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
        '422':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `image_ref_not_semver`: The old or the new image's tag is not a semantic version.

            `semver_patch_only`: The new tag has another major or minor number.

            `start_config_invalid`: The image reference, its labels, the network, the state directory or the port range is unusable.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `container_start_failed`: The engine did not start, ended at once, or could not be recorded.

            `image_pull_failed`: The image is not to be had. A running engine was left running.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Move a game to another patch version
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/restart:
    post:
      description: |-
        Works in any status. The endpoint and the state directory stay.

        With tokens on, it needs the role operator.
      operationId: restartRuntime
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - description: Do nothing unless the record has this `desired_status`.
        in: query
        name: if_desired_status
        required: false
        schema:
          $ref: '#/components/schemas/DesiredStatus'
      - description: Do nothing unless this is the game's container, or was its last. Empty means that it has none.
        in: query
        name: if_container_id
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RestartRequest'
        required: false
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
            `forbidden`: A browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game has never been started.'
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
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '412':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`precondition_failed`: A guard does not hold, and nothing was done.'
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
        '422':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`start_config_invalid`: The image reference, its labels, the network, the state directory or the port range is unusable.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `container_start_failed`: The engine did not start, ended at once, or could not be recorded.

            `image_pull_failed`: The image is not to be had. A running engine was left running.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Give a game a new container of the same image
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/restore:
    post:
      description: |-
        Works in any status, and is no stop on request. After one of the three snapshot errors the save
        is unchanged, and an engine that was running runs. After `container_start_failed` the save is the restored one.

        With tokens on, it needs the role operator.
      operationId: restoreSnapshot
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - description: Do nothing unless the record has this `desired_status`.
        in: query
        name: if_desired_status
        required: false
        schema:
          $ref: '#/components/schemas/DesiredStatus'
      - description: Do nothing unless this is the game's container, or was its last. Empty means that it has none.
        in: query
        name: if_container_id
        required: false
        schema:
          type: string
      - description: A repeat with this key changes nothing if the first restore succeeded or failed for its image, and gets the same answer.
        in: header
        name: Idempotency-Key
        required: false
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/RestoreRequest'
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
            `forbidden`: A browser sent this from another site.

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
            `runtime_not_found`: The game has never been started.

            `snapshot_not_found`: The game has no such snapshot. The save is unchanged.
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
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '412':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`precondition_failed`: A guard does not hold, and nothing was done.'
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
        '422':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `snapshot_damaged`: The snapshot is cut short, damaged or unsafe to unpack. The save is unchanged.

            `start_config_invalid`: The image reference, its labels, the network, the state directory or the port range is unusable.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `container_start_failed`: The engine did not start, ended at once, or could not be recorded.

            `image_pull_failed`: The image is not to be had. A running engine was left running.

            `snapshot_failed`: The snapshot store is full or away, time ran out, or the folder cannot be copied. The save is unchanged.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Put a snapshot in place of the save, and start an engine on it
      tags:
      - Snapshots
  /api/v1/internal/runtimes/{game_id}/save:
    delete:
      description: |-
        Removes its snapshots, container, save and record. The game must have been stopped on request.

        With tokens on, it needs the role operator.
      operationId: deleteSave
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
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
            `forbidden`: A browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game has never been started.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '409':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`snapshot_failed`: The snapshot store is full or away, time ran out, or the folder cannot be copied. The save is unchanged.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Delete a stopped game for good
      tags:
      - Snapshots
  /api/v1/internal/runtimes/{game_id}/snapshots:
    get:
      description: |-
        Newest first. They are read from the store, so the game needs no record.

        With tokens on, it needs the role viewer or operator.
      operationId: listSnapshots
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/SnapshotList'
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
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`snapshot_failed`: The snapshot store is full or away, time ran out, or the folder cannot be copied. The save is unchanged.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: List a game's snapshots
      tags:
      - Snapshots
    post:
      description: |-
        The engine must run and be idle. The snapshot is neither listed nor restored until it is confirmed.
        Until then a repeat takes it anew.

        With tokens on, it needs the role operator.
      operationId: takeSnapshot
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - description: Do nothing unless the record has this `desired_status`.
        in: query
        name: if_desired_status
        required: false
        schema:
          $ref: '#/components/schemas/DesiredStatus'
      - description: Do nothing unless this is the game's container.
        in: query
        name: if_container_id
        required: false
        schema:
          type: string
      - description: The copy stops after this time. 30,000 by default; more than an hour counts as an hour.
        in: query
        name: timeout_ms
        required: false
        schema:
          format: uint64
          type: integer
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/SnapshotRequest'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Snapshot'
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
            `forbidden`: A browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game has never been started.'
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
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '412':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`precondition_failed`: A guard does not hold, and nothing was done.'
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
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`snapshot_failed`: The snapshot store is full or away, time ran out, or the folder cannot be copied. The save is unchanged.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Take a snapshot before a turn
      tags:
      - Snapshots
  /api/v1/internal/runtimes/{game_id}/snapshots/{snapshot_id}/confirm:
    post:
      description: |-
        The caller vouches that the save did not change while it was copied. This can be repeated,
        and works while the game is busy.

        With tokens on, it needs the role operator.
      operationId: confirmSnapshot
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - in: path
        name: snapshot_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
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
            `forbidden`: A browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`snapshot_not_found`: The game has no such snapshot. The save is unchanged.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`snapshot_failed`: The snapshot store is full or away, time ran out, or the folder cannot be copied. The save is unchanged.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Make a snapshot count
      tags:
      - Snapshots
  /api/v1/internal/runtimes/{game_id}/start:
    post:
      description: |-
        If that image already runs, nothing is done. If another does, the answer is `conflict`.

        With tokens on, it needs the role operator.
      operationId: startRuntime
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/ImageRequest'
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
            `forbidden`: A browser sent this from another site.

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
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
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
        '422':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`start_config_invalid`: The image reference, its labels, the network, the state directory or the port range is unusable.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '500':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '502':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: |-
            `container_start_failed`: The engine did not start, ended at once, or could not be recorded.

            `image_pull_failed`: The image is not to be had. A running engine was left running.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Start a game's engine
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/stop:
    post:
      description: |-
        The container is kept. The game is then meant to be stopped, even if no engine ran.

        With tokens on, it needs the role operator.
      operationId: stopRuntime
      parameters:
      - in: path
        name: game_id
        required: true
        schema:
          type: string
      - $ref: '#/components/parameters/RequestId'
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
            `forbidden`: A browser sent this from another site.

            `forbidden`: The token has another role.
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '404':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`runtime_not_found`: The game has never been started.'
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
          description: '`conflict`: Another operation is under way, or the game''s status forbids this one.'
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
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      security:
      - Token: []
      - {}
      summary: Stop a game's engine
      tags:
      - Runtimes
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
          description: '`internal_error`: A fault in the Runtime Manager.'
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
          description: '`internal_error`: A fault in the Runtime Manager.'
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
          description: '`internal_error`: A fault in the Runtime Manager.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
        '503':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`service_unavailable`: A store or Docker is unavailable, or time ran out while the operation goes on.'
          headers:
            X-Request-ID:
              $ref: '#/components/headers/RequestId'
      summary: Check that this replica can write to PostgreSQL and Redis
      tags:
      - Probes
servers: []
tags:
- description: For orchestrators and monitoring.
  name: Probes
- description: The games' engines. A game id is 1 to 128 of `A-Z a-z 0-9 . _ -`, starting with a letter or digit.
  name: Runtimes
- description: The games' saves, and the copies of them. A snapshot's id has the form of a game id.
  name: Snapshots
