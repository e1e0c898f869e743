-- Keeps one apalis queue small and working, a bounded step at a time, and gives its backlog.
-- It gives nothing while Redis is at maxmemory, when apalis can neither push nor fetch.
local active, scheduled, data, workers, queues, absent = unpack(KEYS)
local meta, inflight = ARGV[1], ARGV[2]
local STEP = 1000

local function kind(key)
    return redis.call('TYPE', key).ok
end

-- With XX this writes nothing, and is still refused for lack of memory.
local trial = redis.pcall('SET', absent, '', 'XX')
if type(trial) == 'table' and string.find(trial.err or '', 'OOM') then
    return false
end

-- A key of the wrong type would fail every push or fetch, and holds nothing of ours.
for place, wanted in ipairs({ 'list', 'zset', 'hash', 'zset', 'zset' }) do
    local found = kind(KEYS[place])
    if found ~= wanted and found ~= 'none' then
        redis.call('UNLINK', KEYS[place])
    end
end

-- apalis files each push under the pusher's clock, where a worker whose clock is behind misses it.
local pushed = redis.call('ZRANGE', scheduled, 0, STEP - 1)
if #pushed > 0 then
    redis.call('RPUSH', active, unpack(pushed))
    redis.call('ZREM', scheduled, unpack(pushed))
end

-- apalis keeps every task and every worker for ever. A task that was fetched has done its work.
local long_ago = tonumber(redis.call('TIME')[1]) - 900
local known = redis.call('ZRANGE', workers, 0, 199, 'WITHSCORES')
for place = 1, #known, 2 do
    local name = known[place]
    local held = inflight .. ':' .. name
    local fetched = kind(held) == 'set' and redis.call('SPOP', held, STEP) or {}
    if #fetched > 0 then
        redis.call('HDEL', data, unpack(fetched))
        for index, id in ipairs(fetched) do
            fetched[index] = meta .. ':' .. id
        end
        redis.call('DEL', unpack(fetched))
    elseif tonumber(known[place + 1]) < long_ago then
        redis.call('ZREM', workers, name)
        redis.call('DEL', held, workers .. ':metadata:' .. name)
    elseif kind(held) ~= 'none' then
        redis.call('UNLINK', held)
    end
end

return redis.call('LLEN', active) + redis.call('ZCARD', scheduled)
