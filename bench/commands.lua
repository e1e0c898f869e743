-- wrk's script: one player's command, to each of 1,000 games in turn.
local requests, last = {}, 0

function init()
    local body = '{"commands":[{"cmd_id":"c1","@type":"set_motto","text":"Onward"}]}'
    local headers = { ["X-User-ID"] = "user-1", ["Content-Type"] = "application/json" }
    headers["Authorization"] = wrk.headers["Authorization"]
    for game = 1, 1000 do
        requests[game] = wrk.format("POST", "/api/v1/internal/games/game-" .. game .. "/commands", headers, body)
    end
end

function request()
    last = last % #requests + 1
    return requests[last]
end

function done(summary, latency)
    local errors = summary.errors
    local failed = errors.connect + errors.read + errors.write + errors.status + errors.timeout
    print(summary.requests / summary.duration * 1e6, latency:percentile(99) / 1000, failed)
end
