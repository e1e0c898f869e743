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
              description: Stable; for programs.
              enum:
              - invalid_request
              - forbidden
              - not_found
              - runtime_not_found
              - conflict
              - image_ref_not_semver
              - semver_patch_only
              - start_config_invalid
              - image_pull_failed
              - container_start_failed
              - service_unavailable
              - internal_error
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
        started_at:
          format: date-time
          type: string
        state_path:
          description: The state directory on the manager's host.
          type: string
        status:
          $ref: '#/components/schemas/Status'
        stopped_at:
          format: date-time
          nullable: true
          type: string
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
    Status:
      description: '`stopped` still has its container; `removed` has only its state directory.'
      enum:
      - running
      - stopped
      - removed
      type: string
    StopReason:
      description: Why a game is stopped. It goes into the operation log, and changes nothing else.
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
info:
  description: 'Starts, stops, patches and watches the games'' engines. There is no authentication, so it belongs on a trusted network. An operation goes on when its caller hangs up. The Game Master sends `X-Galaxy-Caller: gm`; all other callers are logged as administrators.'
  title: Runtime Manager
  version: '1'
openapi: 3.0.0
paths:
  /api/v1/internal/runtimes:
    get:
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
      summary: List the records
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}:
    get:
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
      summary: Read a game's record
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/container:
    delete:
      description: The state directory is never removed.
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
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: A browser sent this from another site.'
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
      summary: Remove a stopped game's container
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/patch:
    post:
      description: Like a restart. The new image is fetched before the old engine is stopped.
      operationId: patchRuntime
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
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: A browser sent this from another site.'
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
      summary: Move a game to another patch version
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/restart:
    post:
      description: Works in any status. The endpoint and the state directory stay.
      operationId: restartRuntime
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
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: A browser sent this from another site.'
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
      summary: Give a game a new container of the same image
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/start:
    post:
      description: If that image already runs, nothing is done. If another does, the answer is `conflict`.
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
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: A browser sent this from another site.'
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
      summary: Start a game's engine
      tags:
      - Runtimes
  /api/v1/internal/runtimes/{game_id}/stop:
    post:
      description: The container is kept. If no engine runs, nothing is done.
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
        '403':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Error'
          description: '`forbidden`: A browser sent this from another site.'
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
      summary: Check that PostgreSQL and Redis answer
      tags:
      - Probes
servers: []
tags:
- description: For orchestrators and monitoring.
  name: Probes
- description: The games' engines. A game id is 1 to 128 of `A-Z a-z 0-9 . _ -`, starting with a letter or digit.
  name: Runtimes
