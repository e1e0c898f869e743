# Written by scripts/freeze-release. Never edit it.
galaxy-sandbox: |
  Small working neighbours for the Game Master

  Usage: galaxy-sandbox <COMMAND>

  Commands:
    engine   A game engine: one game at the root, and any number under /games/{id}
    check    Play a short game against an engine, and say which rules of the contract it keeps
    openapi  Print the engine contract as an OpenAPI document
    lobby    A Lobby that serves members and game names
    stores   A temporary PostgreSQL and Redis on loopback; prints how to reach them, as JSON
    help     Print this message or the help of the given subcommand(s)

  Options:
    -h, --help     Print help
    -V, --version  Print version
galaxy-sandbox check: |
  Play a short game against an engine, and say which rules of the contract it keeps

  Usage: galaxy-sandbox check [OPTIONS] [URL]

  Arguments:
    [URL]  The endpoint of an engine that holds no game yet

  Options:
        --command <CMD>      Start the engine with this shell command, and also kill and restart it. It gets GAME_HTTP_ADDR and GAME_STATE_PATH
        --commands <FILE>    Moves that are valid for the first race at turn 0, as {"commands": [...], "orders": [...]}
        --races <RACES>      How many races play [default: 2]
        --timeout <TIMEOUT>  Seconds for the engine's start, and for each call. The status gets five at most [default: 30]
        --json               Print the result as JSON
    -h, --help               Print help (see more with '--help')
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
galaxy-sandbox openapi: |
  Print the engine contract as an OpenAPI document

  Usage: galaxy-sandbox openapi

  Options:
    -h, --help  Print help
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
    take-over    Give a copy of a database the name in GAMEMASTER_INSTALLATION, and pause every queue
    openapi      Print the OpenAPI document as YAML
    demo         Play live games on a private PostgreSQL, Redis and sandbox
    jobs         List, inspect, retry and cancel jobs
    queues       See the queues and their workers; pause and resume scheduled turns
    games        List, inspect and repair games
    versions     Manage the engine versions
    rollouts     Move all games on a version to another, behind canaries
    operations   Read the audit log: who did what, and what it changed
    tokens       Make tokens; the other commands send the one in GAMEMASTER_TOKEN
    ready        Exit with 0 if a replica is ready, as a container's health check needs; it takes no token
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
        --addr <ADDR>
            Where the Game Master listens; port 0 picks a free one [default: 127.0.0.1:8097]
        --manager-addr <MANAGER_ADDR>
            Where the Runtime Manager listens [default: 127.0.0.1:0]
        --lobby-addr <LOBBY_ADDR>
            Where the sandbox's Lobby listens [default: 127.0.0.1:0]
        --data-dir <DATA_DIR>
            Keep the data in this folder, so that the games go on after a restart
        --games <GAMES>
            How many games to keep running [default: 3]
        --turn-seconds <TURN_SECONDS>
            Seconds between the turns of a new game [default: 3]
        --kill-seconds <KILL_SECONDS>
            Seconds between the killings of an engine, which show how a game recovers; 0 kills none [default: 45]
        --rollout-seconds <ROLLOUT_SECONDS>
            Seconds until a bad image is rolled out, which shows how a canary stops it; 0 rolls none out [default: 30]
        --engine-command <CMD>
            Play your own engine, which this shell command starts. It gets GAME_HTTP_ADDR and GAME_STATE_PATH
        --players <PLAYERS>
            How many players each game has [default: 3]
        --debugger
            Turn the debugger on, for `gamemaster mcp`
    -h, --help
            Print help
gamemaster games: |
  List, inspect and repair games

  Usage: gamemaster games [OPTIONS] <COMMAND>

  Commands:
    list        List games, in the order of their ids
    show        Show a game with its recovery, how its engine last died, its players and its latest operations
    logs        Print the end of what a game's engine has written
    watch       Print a game's events as they happen, until it finishes
    force       Generate a turn now. The next one is then due at the second tick from now
    stop        Stop a game for good
    patch       Move one game, or every game on a version, to another patch version
    restart     Restart the engine of one game, or of every game in a status, and wait until it answers
    reschedule  Change a game's schedule, or move its next turn
    hold        Start no scheduled or early turn of a game, until a time or until it is released
    release     End a game's hold. If its deadline has passed, players get at least half an interval
    postpone    Move every deadline that falls before a time to that time, as before maintenance
    snapshots   List the copies of a game's save, newest first
    rollback    Take a game back to an earlier turn. What players have sent since is lost
    move        Give a game another endpoint, where an engine holds it at the same turn
    hand-over   Give a race to a substitute, whom the Lobby must list as an active member
    purge       Delete all that is stored of one game that has ended, or of many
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
gamemaster games hand-over: |
  Give a race to a substitute, whom the Lobby must list as an active member

  Usage: gamemaster games hand-over [OPTIONS] --to <USER> <GAME> <RACE>

  Arguments:
    <GAME>
    <RACE>

  Options:
        --to <USER>      The substitute
        --reason <TEXT>  Why, for the audit log
    -y, --yes            Do not ask first. Only a terminal is ever asked
    -h, --help           Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games hold: |
  Start no scheduled or early turn of a game, until a time or until it is released

  Usage: gamemaster games hold [OPTIONS] --reason <TEXT> <GAME>

  Arguments:
    <GAME>

  Options:
        --reason <TEXT>   Why, in words that the players can read
        --until <TIME>    When it ends, such as 2030-01-31T18:00:00Z
        --for <DURATION>  How long from now it ends, such as 90m or 3d
    -h, --help            Print help (see more with '--help')

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Example:
    gamemaster games hold andromeda-7 --for 3d --reason 'Holidays'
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
gamemaster games logs: |
  Print the end of what a game's engine has written

  Usage: gamemaster games logs [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
        --tail <N>  How many lines [default: 100]
    -h, --help      Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games move: |
  Give a game another endpoint, where an engine holds it at the same turn

  Usage: gamemaster games move [OPTIONS] --to <URL> --reason <TEXT> <GAME>

  Arguments:
    <GAME>

  Options:
        --to <URL>       The engine's new URL
        --reason <TEXT>  Why, for the audit log
    -y, --yes            Do not ask first. Only a terminal is ever asked
        --no-wait        Print the job and leave, instead of waiting for its end
    -h, --help           Print help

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
        --parallel <N>    For many games: how many to work on at a time [default: 32]
        --dry-run         For many games: list them, and change none
    -y, --yes             Do not ask first. Only a terminal is ever asked
        --no-wait         Print the job and leave, instead of waiting for its end
    -h, --help            Print help (see more with '--help')

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster games patch andromeda-7 --to 1.4.2
    gamemaster games patch --from 1.4.1 --to 1.4.2
gamemaster games postpone: |
  Move every deadline that falls before a time to that time, as before maintenance

  Usage: gamemaster games postpone [OPTIONS] --reason <TEXT> <--until <TIME>|--for <DURATION>>

  Options:
        --until <TIME>              When it ends, such as 2030-01-31T18:00:00Z
        --for <DURATION>            How long from now it ends, such as 90m or 3d
        --reason <TEXT>             Why, in words that the players can read
        --engine-version <VERSION>  Only games that run on this version
        --prefix <TEXT>             Only games whose id starts with this
    -y, --yes                       Do not ask first. Only a terminal is ever asked
    -h, --help                      Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Example:
    gamemaster games postpone --for 2h --reason 'Database maintenance'
gamemaster games purge: |
  Delete all that is stored of one game that has ended, or of many

  Usage: gamemaster games purge [OPTIONS] [GAME]

  Arguments:
    [GAME]

  Options:
        --ended-before <TIME>  Purge every game that was stopped or finished before this time, such as 2030-01-31T18:00:00Z
        --with-save            Also have the Runtime Manager stop the engine, and delete the save and its snapshots
        --reason <TEXT>        Why, for the audit log
        --parallel <N>         For many games: how many to work on at a time [default: 32]
        --dry-run              For many games: list them, and change none
    -y, --yes                  Do not ask first. Only a terminal is ever asked
    -h, --help                 Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster games purge andromeda-7 --with-save
    gamemaster games purge --ended-before 2030-01-01T00:00:00Z --dry-run
gamemaster games release: |
  End a game's hold. If its deadline has passed, players get at least half an interval

  Usage: gamemaster games release [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games reschedule: |
  Change a game's schedule, or move its next turn

  Usage: gamemaster games reschedule [OPTIONS] <--schedule <SCHEDULE>|--at <TIME>|--in <DURATION>|--early-turns <BOOL>> <GAME>

  Arguments:
    <GAME>

  Options:
        --schedule <SCHEDULE>  Five-field cron, with `CRON_TZ=Zone ` in front if it is not UTC; `@daily`; or `@every 90s`
        --at <TIME>            When the next turn is due, such as 2030-01-31T18:00:00Z
        --in <DURATION>        How long from now the next turn is due, such as 90m or 3d
        --early-turns <BOOL>   Whether a turn is generated as soon as all players are ready [possible values: true, false]
    -h, --help                 Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster games reschedule andromeda-7 --schedule '0 20 * * *'
    gamemaster games reschedule andromeda-7 --in 2h
gamemaster games restart: |
  Restart the engine of one game, or of every game in a status, and wait until it answers

  Usage: gamemaster games restart [OPTIONS] [GAME]

  Arguments:
    [GAME]

  Options:
        --status <STATUS>  Restart every game that has this status [possible values: starting, running, generation_in_progress, generation_failed, stopped, engine_unreachable, finished]
        --parallel <N>     For many games: how many to work on at a time [default: 32]
        --dry-run          For many games: list them, and change none
    -y, --yes              Do not ask first. Only a terminal is ever asked
        --no-wait          Print the job and leave, instead of waiting for its end
    -h, --help             Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster games restart andromeda-7
    gamemaster games restart --status engine_unreachable
gamemaster games rollback: |
  Take a game back to an earlier turn. What players have sent since is lost

  Usage: gamemaster games rollback [OPTIONS] --reason <TEXT> <--turn <TURN>|--snapshot <ID>|--last> <GAME>

  Arguments:
    <GAME>

  Options:
        --turn <TURN>             The turn to go back to. The one after it is generated again
        --snapshot <ID>           Any snapshot, as `gamemaster games snapshots` names it
        --last                    The newest snapshot that is not in doubt
        --no-restore              Restore nothing: you have put a save in place, and its engine shows --turn
        --reason <TEXT>           Why, in words that the players can read
        --idempotency-key <TEXT>  Names this rollback, so that the same command can be run again and do nothing [default: a random one]
    -y, --yes                     Do not ask first. Only a terminal is ever asked
        --no-wait                 Print the job and leave, instead of waiting for its end
    -h, --help                    Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Examples:
    gamemaster games rollback andromeda-7 --turn 6 --reason 'Turn 7 was played wrongly'
    gamemaster games rollback andromeda-7 --last --reason 'The save was damaged'
gamemaster games show: |
  Show a game with its recovery, how its engine last died, its players and its latest operations

  Usage: gamemaster games show [OPTIONS] <GAME>

  Arguments:
    <GAME>

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster games snapshots: |
  List the copies of a game's save, newest first

  Usage: gamemaster games snapshots [OPTIONS] <GAME>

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
        --kind <KIND>               Only jobs of this kind [possible values: register_runtime, turn_generation, patch, stop, restart, rollback, move]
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
        --kind <KIND>               Only jobs of this kind [possible values: register_runtime, turn_generation, patch, stop, restart, rollback, move]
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
gamemaster operations: |
  Read the audit log: who did what, and what it changed

  Usage: gamemaster operations [OPTIONS] <COMMAND>

  Commands:
    list  List operations on games, versions, queues and rollouts, newest first
    help  Print this message or the help of the given subcommand(s)

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster operations list: |
  List operations on games, versions, queues and rollouts, newest first

  Usage: gamemaster operations list [OPTIONS]

  Options:
        --game <GAME>   Only operations on this game, version or queue, or on rollout:ID
        --kind <KIND>   Only operations of this kind, such as stop or reschedule
        --actor <NAME>  Only operations of the token with this name, of recovery, or of rollout:ID
        --since <TIME>  Only operations that started at this time or later
        --until <TIME>  Only operations that started before this time
        --limit <N>     Show at most this many [default: 100]
        --all           Show all, however many
    -h, --help          Print help (see more with '--help')

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Example:
    gamemaster operations list --game andromeda-7 --kind stop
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
gamemaster ready: |
  Exit with 0 if a replica is ready, as a container's health check needs; it takes no token

  Usage: gamemaster ready [OPTIONS]

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
gamemaster rollouts: |
  Move all games on a version to another, behind canaries

  Usage: gamemaster rollouts [OPTIONS] <COMMAND>

  Commands:
    start    Start a rollout and follow it. Ctrl-C leaves it running
    list     List rollouts, newest first
    show     Show a rollout, and why games have failed in it
    games    List a rollout's games
    watch    Follow a rollout until it ends or needs an operator
    pause    Patch no further games until it is resumed
    resume   Go on after a pause or a halt
    promote  Go on without waiting for the canaries' turns
    revert   Patch its games back to the old version, and follow that
    cancel   End it, and leave its games where they are
    help     Print this message or the help of the given subcommand(s)

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts cancel: |
  End it, and leave its games where they are

  Usage: gamemaster rollouts cancel [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts games: |
  List a rollout's games

  Usage: gamemaster rollouts games [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

  Options:
        --state <STATE>  Only games in this state [possible values: pending, patched, proven, failed, reverted]
        --limit <N>      Show at most this many [default: 100]
        --all            Show all, however many
    -h, --help           Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts list: |
  List rollouts, newest first

  Usage: gamemaster rollouts list [OPTIONS]

  Options:
        --limit <N>  Show at most this many [default: 100]
        --all        Show all, however many
    -h, --help       Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts pause: |
  Patch no further games until it is resumed

  Usage: gamemaster rollouts pause [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts promote: |
  Go on without waiting for the canaries' turns

  Usage: gamemaster rollouts promote [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts resume: |
  Go on after a pause or a halt

  Usage: gamemaster rollouts resume [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts revert: |
  Patch its games back to the old version, and follow that

  Usage: gamemaster rollouts revert [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

  Options:
        --no-wait  Print the rollout at once, and do not follow it
    -y, --yes      Do not ask first. Only a terminal is ever asked
    -h, --help     Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts show: |
  Show a rollout, and why games have failed in it

  Usage: gamemaster rollouts show [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

  Options:
    -h, --help  Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables
gamemaster rollouts start: |
  Start a rollout and follow it. Ctrl-C leaves it running

  Usage: gamemaster rollouts start [OPTIONS] --from <VERSION> --to <VERSION>

  Options:
        --from <VERSION>    The version whose games are moved
        --to <VERSION>      An active version with the same major and minor numbers
        --canary <N>        How many games must generate a turn on the new version first [default: 3]
        --batch-size <N>    How many games to patch at a time [default: 32]
        --max-failures <N>  How many games may fail before it halts [default: 0]
        --retry-failed      Take the games whose turn has failed first, and try those turns again
        --dry-run           Show the plan, and start nothing
        --no-wait           Print the rollout at once, and do not follow it
    -y, --yes               Do not ask first. Only a terminal is ever asked
    -h, --help              Print help

  Common options:
        --url <URL>  The address of any replica [env: GAMEMASTER_URL] [default: http://127.0.0.1:8097]
        --json       Print JSON instead of tables

  Example:
    gamemaster rollouts start --from 1.4.1 --to 1.4.2 --retry-failed
gamemaster rollouts watch: |
  Follow a rollout until it ends or needs an operator

  Usage: gamemaster rollouts watch [OPTIONS] <ROLLOUT>

  Arguments:
    <ROLLOUT>  The rollout's id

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
gamemaster take-over: |
  Give a copy of a database the name in GAMEMASTER_INSTALLATION, and pause every queue

  Usage: gamemaster take-over

  Options:
    -h, --help  Print help
gamemaster tokens: |
  Make tokens; the other commands send the one in GAMEMASTER_TOKEN

  Usage: gamemaster tokens <COMMAND>

  Commands:
    new   Print a new token, and below it its line for the tokens file
    help  Print this message or the help of the given subcommand(s)

  Options:
    -h, --help  Print help
gamemaster tokens new: |
  Print a new token, and below it its line for the tokens file

  Usage: gamemaster tokens new <NAME> <ROLE>

  Arguments:
    <NAME>  Who holds it, as logs and the audit log will say
    <ROLE>  What it may do [possible values: gateway, lobby, viewer, operator]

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
    serve      Migrate the database, then serve (the default)
    migrate    Migrate the database
    take-over  Give a copy of a database the name in RTMANAGER_INSTALLATION
    openapi    Print the OpenAPI document
    help       Print this message or the help of the given subcommand(s)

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
rtmanager take-over: |
  Give a copy of a database the name in RTMANAGER_INSTALLATION

  Usage: rtmanager take-over

  Options:
    -h, --help  Print help
