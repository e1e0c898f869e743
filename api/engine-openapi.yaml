openapi: 3.0.0
info:
  description: What a game's engine serves. The Game Master is its only caller, and does not authenticate. Any 2xx is a success, and unknown fields are ignored. `galaxy-sandbox check` tries an engine against this contract.
  title: Game engine
  version: '1'
paths:
  /api/v1/admin/init:
    post:
      operationId: init
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/NewGame'
        required: true
      responses:
        '201':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/State'
          description: The state at turn 0, with exactly these races.
        '409':
          description: The game exists, and nothing has changed.
        4XX:
          description: The game cannot be played by these races.
      summary: Set up the game
  /api/v1/admin/race/banish:
    post:
      operationId: banish
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Banishment'
        required: true
      responses:
        '204':
          description: The race is out, also if it was before.
        4XX:
          description: There is no such race.
      summary: Take a race out of the game
  /api/v1/admin/status:
    get:
      description: It is read before every turn.
      operationId: status
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/State'
          description: The state.
        4XX:
          description: There is no game.
      summary: Give the state
  /api/v1/admin/turn:
    put:
      description: Save the turn before answering, and before the status shows it.
      operationId: turn
      parameters:
      - description: The game's id, a colon, and the turn to generate. If that turn exists, we advise giving the state and generating nothing.
        in: header
        name: Idempotency-Key
        required: false
        schema:
          type: string
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/State'
          description: The state, one turn on.
        4XX:
          description: 408 and 429 mean "not now". Any other fails the turn until an operator steps in.
        '500':
          description: This call has not generated the turn, and never will. It is tried again.
      summary: Generate the next turn
  /api/v1/command:
    put:
      description: Save the batch before answering with a 2xx.
      operationId: command
      parameters:
      - description: The turn that the batch is meant for. We advise answering 409 unless that is the one to be generated next.
        in: header
        name: X-Galaxy-Turn
        required: false
        schema:
          type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Batch'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Verdicts'
          description: The player gets this body.
        4XX:
          description: The batch is refused, and the player gets this body.
      summary: Run a player's commands now
  /api/v1/order:
    put:
      description: Save the batch before answering with a 2xx.
      operationId: order
      parameters:
      - description: The turn that the batch is meant for. We advise answering 409 unless that is the one to be generated next.
        in: header
        name: X-Galaxy-Turn
        required: false
        schema:
          type: integer
      requestBody:
        content:
          application/json:
            schema:
              $ref: '#/components/schemas/Batch'
        required: true
      responses:
        '200':
          content:
            application/json:
              schema:
                $ref: '#/components/schemas/Verdicts'
          description: The player gets this body.
        4XX:
          description: The batch is refused, and the player gets this body.
      summary: Check a player's orders, and keep them for the turn
  /api/v1/report:
    get:
      operationId: report
      parameters:
      - description: The player's race.
        in: query
        name: player
        required: true
        schema:
          type: string
      - description: The current turn, or an earlier one.
        in: query
        name: turn
        required: true
        schema:
          type: integer
      responses:
        '200':
          content:
            application/json:
              schema: {}
          description: Any JSON, of any size.
        4XX:
          description: There is no such race or turn.
      summary: Give a player's view of a turn
  /healthz:
    get:
      description: Do not answer before the saved game is loaded.
      operationId: health
      responses:
        '200':
          description: The engine is up, with or without a game.
      summary: Say that the engine is up
components:
  schemas:
    Banishment:
      properties:
        race_name:
          type: string
      required:
      - race_name
      title: Banishment
      type: object
    Batch:
      description: A player's commands or orders.
      properties:
        actor:
          description: The player's race. It comes from the Game Master's roster, so it can be trusted.
          type: string
        cmd:
          description: The player's own text, unchecked. By custom each item is an object with `cmd_id` and `@type`.
          items: {}
          type: array
      required:
      - actor
      - cmd
      title: Batch
      type: object
    NewGame:
      description: The races of a new game.
      properties:
        races:
          items:
            $ref: '#/components/schemas/Race'
          maxItems: 1000
          minItems: 1
          type: array
      required:
      - races
      title: NewGame
      type: object
    Player:
      description: One race, with the two figures that are published of it.
      properties:
        id:
          format: uuid
          type: string
        planets:
          description: From 4,294,967,295 on it counts as too large.
          format: uint32
          minimum: 0
          type: integer
        population:
          format: double
          minimum: 0
          type: number
        raceName:
          type: string
      required:
      - id
      - raceName
      - planets
      - population
      title: Player
      type: object
    Race:
      properties:
        raceName:
          type: string
      required:
      - raceName
      title: Race
      type: object
    State:
      description: The game as an engine reports it.
      properties:
        finished:
          description: A turn whose state has this ends the game.
          type: boolean
        player:
          description: Each race at most once. One that is left out has died out.
          items:
            $ref: '#/components/schemas/Player'
          type: array
        turn:
          description: It is 0 after init, and each turn adds one.
          format: int32
          minimum: 0
          type: integer
      required:
      - turn
      - finished
      - player
      title: State
      type: object
    Verdict:
      properties:
        cmd_applied:
          type: boolean
        cmd_error_code:
          description: Why it was not applied, in the engine's own terms.
        cmd_id:
          description: It is null for a command that had none.
          nullable: true
          type: string
      required:
      - cmd_applied
      title: Verdict
      type: object
    Verdicts:
      description: What has become of each command or order of a batch.
      properties:
        cmd:
          items:
            $ref: '#/components/schemas/Verdict'
          type: array
      required:
      - cmd
      title: Verdicts
      type: object
