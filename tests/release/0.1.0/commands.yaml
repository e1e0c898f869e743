# Written by scripts/freeze-release. Never edit it.
galaxy-sandbox: |
  Small working neighbours for the Game Master

  Usage: galaxy-sandbox <COMMAND>

  Commands:
    engine  A game engine: one game at the root, and any number under /games/{id}
    lobby   A Lobby that serves members and game names
    stores  A temporary PostgreSQL and Redis on loopback; prints how to reach them, as JSON
    help    Print this message or the help of the given subcommand(s)

  Options:
    -h, --help     Print help
    -V, --version  Print version
galaxy-sandbox engine: |
  A game engine: one game at the root, and any number under /games/{id}

  Usage: galaxy-sandbox engine [OPTIONS]

  Options:
        --addr <ADDR>              Where to listen; `:8080` means every interface [env: GAME_HTTP_ADDR=] [default: 127.0.0.1:8080]
        --state-path <STATE_PATH>  The folder for saved games [env: GAME_STATE_PATH=]
        --in-memory                Save nothing, even when a state path is set
        --image-ref <IMAGE_REF>    The image to report at /sandbox/info [env: GAME_IMAGE_REF=]
        --seed <SEED>              Lays out the galaxies, together with each game's id and roster [default: 0]
        --turn-limit <TURN_LIMIT>  End new games on this turn at the latest
        --endless                  Never end new games
        --lifeline <FILE>          Exit once no other process holds an exclusive lock on this file
    -h, --help                     Print help
galaxy-sandbox lobby: |
  A Lobby that serves members and game names

  Usage: galaxy-sandbox lobby [OPTIONS]

  Options:
        --addr <ADDR>  Where to listen; `:8095` means every interface [default: 127.0.0.1:8095]
    -h, --help         Print help
galaxy-sandbox stores: |
  A temporary PostgreSQL and Redis on loopback; prints how to reach them, as JSON

  Usage: galaxy-sandbox stores [OPTIONS]

  Options:
        --postgres-setting <NAME=VALUE>  A server setting for PostgreSQL; may be given several times
    -h, --help                           Print help
gamemaster: |
  Runs turn-based online games as durable workflows

  Usage: gamemaster [COMMAND]

  Commands:
    serve        Migrate the database, then serve with the GAMEMASTER_* settings (the default)
    migrate      Migrate the database, and nothing else
    openapi      Print the OpenAPI document as YAML
    demo         Play live games on a private PostgreSQL, Redis and sandbox
    jobs         List, inspect, retry and cancel jobs
    queues       See the queues and their workers; pause and resume scheduled turns
    games        List, inspect and repair games
    versions     Manage the engine versions
    completions  Print a shell's completion script
    mcp          Offer the debuggers on this machine to an MCP client, on standard input and output
    help         Print this message or the help of the given subcommand(s)

  Options:
    -h, --help     Print help
    -V, --version  Print version
gamemaster completions: |
  Print a shell's completion script

  Usage: gamemaster completions <SHELL>

  Arguments:
    <SHELL>  [possible values: bash, elvish, fish, powershell, zsh]

  Options:
    -h, --help  Print help
gamemaster demo: |
  Play live games on a private PostgreSQL, Redis and sandbox

  Usage: gamemaster demo [OPTIONS]

  Options:
        --addr <ADDR>                  Where the Game Master listens; port 0 picks a free one [default: 127.0.0.1:8097]
        --data-dir <DATA_DIR>          Keep the data in this folder, so that the games go on after a restart
        --games <GAMES>                How many games to keep running [default: 3]
        --turn-seconds <TURN_SECONDS>  Seconds between the turns of a new game [default: 3]
        --debugger                     Turn the debugger on, for `gamemaster mcp`
    -h, --help                         Print help
gamemaster games: |
  List, inspect and repair games

  Usage: gamemaster games [OPTIONS] <COMMAND>

  Commands:
    list        List games, in the order of their ids
    show        Show a game with its players and its latest operations
    watch       Print a game's events as they happen, until it finishes
    force       Generate a turn now. The next one is then due at the second tick from now
    stop        Stop a game for good
    patch       Move one game, or every game on a version, to another patch version
    restart     Restart a game's engine, and wait until it answers
    reschedule  Change a game's schedule, or move its next turn
    help        Print this message or the help of the given subcommand(s)

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games force: |
  Generate a turn now. The next one is then due at the second tick from now

  Usage: gamemaster games force [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
        --expected-turn <TURN>  The turn to generate; any other is refused [default: the next, as read just before]
    -y, --yes                   Do not ask first. Only a terminal is ever asked
        --no-wait               Print the job and leave, instead of waiting for its end
    -h, --help                  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games list: |
  List games, in the order of their ids

  Usage: gamemaster games list [OPTIONS]

  Options:
        --status <STATUS>           Only games with this status [possible values: starting, running, generation_in_progress, generation_failed, stopped, engine_unreachable, finished]
        --engine-version <VERSION>  Only games that run on this version
        --prefix <TEXT>             Only games whose id starts with this
        --limit <N>                 Show at most this many [default: 100]
        --all                       Show all, however many
    -h, --help                      Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games patch: |
  Move one game, or every game on a version, to another patch version

  Usage: gamemaster games patch [OPTIONS] --to <VERSION> [GAME]

  Arguments:
    [GAME]

  Options:
        --to <VERSION>    The new version, with the same major and minor numbers
        --from <VERSION>  Patch every game on this version, except those that have ended
        --parallel <N>    With --from: how many games to patch at a time [default: 32]
        --dry-run         With --from: list the games, and patch none
    -y, --yes             Do not ask first. Only a terminal is ever asked
        --no-wait         Print the job and leave, instead of waiting for its end
    -h, --help            Print help (see more with '--help')

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster games patch andromeda-7 --to 1.4.2
    gamemaster games patch --from 1.4.1 --to 1.4.2
gamemaster games reschedule: |
  Change a game's schedule, or move its next turn

  Usage: gamemaster games reschedule [OPTIONS] <--schedule <SCHEDULE>|--at <TIME>|--in <DURATION>> <GAME>

  Arguments:
    <GAME>

  Options:
        --schedule <SCHEDULE>  Five-field cron, with `CRON_TZ=Zone ` in front if it is not UTC; `@daily`; or `@every 90s`
        --at <TIME>            When the next turn is due, such as 2030-01-31T18:00:00Z
        --in <DURATION>        How long from now the next turn is due, such as 90m
    -h, --help                 Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster games reschedule andromeda-7 --schedule '0 20 * * *'
    gamemaster games reschedule andromeda-7 --in 2h
gamemaster games restart: |
  Restart a game's engine, and wait until it answers

  Usage: gamemaster games restart [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
        --no-wait  Print the job and leave, instead of waiting for its end
    -h, --help     Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games show: |
  Show a game with its players and its latest operations

  Usage: gamemaster games show [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games stop: |
  Stop a game for good

  Usage: gamemaster games stop [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
        --reason <REASON>  What the Runtime Manager is told [default: admin_request] [possible values: admin_request, finished, timeout]
    -y, --yes              Do not ask first. Only a terminal is ever asked
        --no-wait          Print the job and leave, instead of waiting for its end
    -h, --help             Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games watch: |
  Print a game's events as they happen, until it finishes

  Usage: gamemaster games watch [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
        --from-start  Begin with the oldest event that is kept
    -h, --help        Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster jobs: |
  List, inspect, retry and cancel jobs

  Usage: gamemaster jobs [OPTIONS] <COMMAND>

  Commands:
    list    List jobs, newest first
    show    Show a job with every attempt and its whole error
    retry   Give failed or cancelled jobs a new round of attempts
    cancel  Cancel jobs that have not started, or that wait for a retry
    help    Print this message or the help of the given subcommand(s)

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster jobs cancel: |
  Cancel jobs that have not started, or that wait for a retry

  Usage: gamemaster jobs cancel [OPTIONS] <JOB>...

  Arguments:
    <JOB>...

  Options:
    -h, --help  Print help (see more with '--help')

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster jobs list: |
  List jobs, newest first

  Usage: gamemaster jobs list [OPTIONS]

  Options:
        --state <STATE>             Only jobs in this state [possible values: queued, running, retrying, succeeded, failed, cancelled]
        --queue <QUEUE>             Only jobs of this queue [possible values: turns, control]
        --kind <KIND>               Only jobs of this kind [possible values: register_runtime, turn_generation, patch, stop, restart]
        --game <GAME>               Only jobs of this game
        --error-code <CODE>         Only jobs with this error, such as engine_unreachable
        --engine-version <VERSION>  Only jobs whose last attempt ran on this version
        --limit <N>                 Show at most this many [default: 100]
        --all                       Show all, however many
    -h, --help                      Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Example:
    gamemaster jobs list --state failed --engine-version 1.4.1
gamemaster jobs retry: |
  Give failed or cancelled jobs a new round of attempts

  Usage: gamemaster jobs retry [OPTIONS] <JOB>...
         gamemaster jobs retry [OPTIONS] <FILTERS|--all>

  Arguments:
    [JOB]...  The jobs to retry

  Options:
        --all                       Every failed job
        --kind <KIND>               Only jobs of this kind [possible values: register_runtime, turn_generation, patch, stop, restart]
        --game <GAME>               Only jobs of this game
        --error-code <CODE>         Only jobs with this error, such as engine_unreachable
        --engine-version <VERSION>  Only jobs whose last attempt ran on this version
    -y, --yes                       Do not ask first. Only a terminal is ever asked
    -h, --help                      Print help (see more with '--help')

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster jobs retry 4711
    gamemaster jobs retry --engine-version 1.4.1
    gamemaster jobs retry --all
gamemaster jobs show: |
  Show a job with every attempt and its whole error

  Usage: gamemaster jobs show [OPTIONS] <JOB>

  Arguments:
    <JOB>

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster mcp: |
  Offer the debuggers on this machine to an MCP client, on standard input and output

  Usage: gamemaster mcp

  Options:
    -h, --help  Print help
gamemaster migrate: |
  Migrate the database, and nothing else

  Usage: gamemaster migrate

  Options:
    -h, --help  Print help
gamemaster openapi: |
  Print the OpenAPI document as YAML

  Usage: gamemaster openapi

  Options:
    -h, --help  Print help
gamemaster queues: |
  See the queues and their workers; pause and resume scheduled turns

  Usage: gamemaster queues [OPTIONS] <COMMAND>

  Commands:
    list    Show each queue's jobs by state, its oldest wait, and the live workers
    pause   Hold scheduled turns on every replica, until they are resumed
    resume  Let scheduled turns run again. A game that missed ticks plays one turn
    help    Print this message or the help of the given subcommand(s)

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster queues list: |
  Show each queue's jobs by state, its oldest wait, and the live workers

  Usage: gamemaster queues list [OPTIONS]

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster queues pause: |
  Hold scheduled turns on every replica, until they are resumed

  Usage: gamemaster queues pause [OPTIONS] [QUEUE]

  Arguments:
    [QUEUE]  Only `turns` can be paused [default: turns]

  Options:
    -h, --help  Print help (see more with '--help')

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster queues resume: |
  Let scheduled turns run again. A game that missed ticks plays one turn

  Usage: gamemaster queues resume [OPTIONS] [QUEUE]

  Arguments:
    [QUEUE]  [default: turns]

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster serve: |
  Migrate the database, then serve with the GAMEMASTER_* settings (the default)

  Usage: gamemaster serve

  Options:
    -h, --help  Print help
gamemaster versions: |
  Manage the engine versions

  Usage: gamemaster versions [OPTIONS] <COMMAND>

  Commands:
    list       List the engine versions
    add        Add a version that games can start on or be patched to
    deprecate  Refuse a version to new games and patches. Games that run on it go on
    help       Print this message or the help of the given subcommand(s)

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster versions add: |
  Add a version that games can start on or be patched to

  Usage: gamemaster versions add [OPTIONS] <VERSION> <IMAGE>

  Arguments:
    <VERSION>  A semantic version
    <IMAGE>    Its Docker image

  Options:
        --options <JSON>  A JSON object to keep with the version
    -h, --help            Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Example:
    gamemaster versions add 1.4.2 galaxy/game:1.4.2
gamemaster versions deprecate: |
  Refuse a version to new games and patches. Games that run on it go on

  Usage: gamemaster versions deprecate [OPTIONS] <VERSION>

  Arguments:
    <VERSION>

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster versions list: |
  List the engine versions

  Usage: gamemaster versions list [OPTIONS]

  Options:
        --status <STATUS>  Only versions with this status [possible values: active, deprecated]
    -h, --help             Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
rtmanager: |
  Starts, patches and watches the games' engines. Settings come from RTMANAGER_* variables

  Usage: rtmanager [COMMAND]

  Commands:
    serve    Migrate the database, then serve (the default)
    migrate  Migrate the database
    openapi  Print the OpenAPI document
    help     Print this message or the help of the given subcommand(s)

  Options:
    -h, --help     Print help
    -V, --version  Print version
rtmanager migrate: |
  Migrate the database

  Usage: rtmanager migrate

  Options:
    -h, --help  Print help
rtmanager openapi: |
  Print the OpenAPI document

  Usage: rtmanager openapi

  Options:
    -h, --help  Print help
rtmanager serve: |
  Migrate the database, then serve (the default)

  Usage: rtmanager serve

  Options:
    -h, --help  Print help
