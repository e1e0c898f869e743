-- Appends entries to a stream if its marker is as the caller last saw it, and gives the marker.
--
-- The marker names the Redis process and the moment since which nothing has been lost. It is gone
-- after a flush, and stale after a restart from an older snapshot or a failover. A new one ends in
-- ' lost', until a caller that has seen it comes back: that caller has arranged the replay.
local stream, key = KEYS[1], KEYS[2]
local seen, retention_ms = ARGV[1], tonumber(ARGV[2])

local info = redis.pcall('INFO', 'server')
local process = type(info) == 'string' and string.match(info, 'run_id:(%w+)') or 'unknown'
local now = redis.call('TIME')
local marker = redis.pcall('GET', key)
if type(marker) ~= 'string' or string.match(marker, '^(%w+) [%w ]+$') ~= process then
    marker = table.concat({ process, now[1], now[2], 'lost' }, ' ')
    redis.call('SET', key, marker)
elseif marker == seen and string.match(marker, ' lost$') then
    marker = string.match(marker, '^(.*) lost$')
    redis.call('SET', key, marker)
elseif marker == seen then
    -- Each entry is the number of its strings, then those strings.
    local at = 3
    while at <= #ARGV do
        local last = at + tonumber(ARGV[at])
        redis.call('XADD', stream, '*', unpack(ARGV, at + 1, last))
        at = last + 1
    end
end

local oldest = tonumber(now[1]) * 1000 - retention_ms
if retention_ms > 0 and oldest > 0 then
    redis.call('XTRIM', stream, 'MINID', string.format('%.0f', oldest))
end
return marker
