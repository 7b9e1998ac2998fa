-- Makes a session of ten tracks with a Mackie Control, in the folder that it is given.
-- Then it answers each line of its input, a Lua expression, with a line that begins with "=".

local folder = arg[1]
local NAMES = { "Kick", "Snare", "Bass", "Guitar", "Keys", "Vox", "Sax", "Horn", "Harp", "Tuba" }

assert(create_session(folder, "gig", 48000))
for _, name in ipairs(NAMES) do
  local last = ARDOUR.PresentationInfo.max_order
  Session:new_audio_track(1, 2, nil, 1, name, last, ARDOUR.TrackMode.Normal, false)
end
Session:save_state("", false, false, false, false, false)
close_session()

-- Lua has no call that turns a control surface on.
local path = folder .. "/gig.ardour"
local file = assert(io.open(path))
local text = file:read("a"):gsub('name="Mackie" active="0"', 'name="Mackie" active="1"')
file:close()
assert(io.open(path, "w")):write(text):close()

assert(AudioEngine:set_backend("JACK", "ardour", ""))
assert(load_session(folder, "gig"))

function track(name)
  return Session:route_by_name(name)
end

function fader(name)
  return track(name):gain_control()
end

function those(is_so)
  local found = {}
  for _, name in ipairs(NAMES) do
    if is_so(track(name)) then table.insert(found, name) end
  end
  return table.concat(found, " ")
end

for line in io.lines() do
  local _, answer = pcall(assert(load("return " .. line)))
  io.write("\n=", tostring(answer), "\n"):flush()
end
close_session()
