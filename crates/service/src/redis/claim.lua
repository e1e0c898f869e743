-- Takes or renews an installation's claim, and gives the claim that stands afterwards.
--
-- A claim is the time since which its installation has held it, a space, and the installation's
-- name. `since` is empty for a process that has never held it, which therefore displaces nobody.
local name, since, now, lifetime = ARGV[1], tonumber(ARGV[2]), tonumber(ARGV[3]), ARGV[4]

local found = redis.pcall('GET', KEYS[1])
local held_since, holder = string.match(type(found) == 'string' and found or '', '^(%d+) (.+)$')
-- One that would never expire is junk.
if holder and redis.call('PTTL', KEYS[1]) >= 0 then
    if holder ~= name and not (since and since <= tonumber(held_since)) then
        return { held_since, holder }
    end
    since = math.min(since or math.huge, tonumber(held_since))
end
since = string.format('%.0f', since or now)
redis.call('SET', KEYS[1], since .. ' ' .. name, 'PX', lifetime)
return { since, name }
