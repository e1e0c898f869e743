-- Appends entries to a stream and says 1, unless Redis may have lost earlier ones: then it says 0.
-- The marker holds the id of the Redis process that got them. It is gone after a flush, and stale
-- after a restart from an older snapshot or a failover.
local stream, marker = KEYS[1], KEYS[2]
local is_restored, retention_ms = ARGV[1] == '1', tonumber(ARGV[2])

local info = redis.pcall('INFO', 'server')
local process = type(info) == 'string' and string.match(info, 'run_id:(%w+)') or 'unknown'
if is_restored then
    redis.call('SET', marker, process)
elseif redis.pcall('GET', marker) ~= process then
    return 0
end

-- Each entry is the number of its strings, then those strings.
local at = 3
while at <= #ARGV do
    local last = at + tonumber(ARGV[at])
    redis.call('XADD', stream, '*', unpack(ARGV, at + 1, last))
    at = last + 1
end

local oldest = tonumber(redis.call('TIME')[1]) * 1000 - retention_ms
if retention_ms > 0 and oldest > 0 then
    redis.call('XTRIM', stream, 'MINID', string.format('%.0f', oldest))
end
return 1
