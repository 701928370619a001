-- Runs the action that adds tracks twice, with answers in place of its dialog, and feeds the tracks
-- noise. Prints each strip's copies of its plugins, its connections, and the peaks of its outputs.
local answers = { title = os.getenv("TITLE"), tracks = 1, inputs = tonumber(os.getenv("INPUTS")),
	order = 3, listener = os.getenv("LISTENER") }

AudioEngine:set_backend("None (Dummy)", "", "")
create_session(os.getenv("SESSION"), "periphon", 48000)
function ardour() end
LuaDialog = {
	Dialog = function() return { run = function() return answers end } end,
	Message = function(_, cause) error(cause) end,
	MessageType = {},
	ButtonType = {},
}
dofile(os.getenv("ACTION"))
factory()()
factory()()

for track in Session:get_tracks():iter() do
	assert(track:add_processor_by_index(ARDOUR.LuaAPI.new_luaproc(Session, "ACE Noise"), 0, nil, true) == 0)
end
sleep(2)

local inputs = {}
for channel = 1, 8 do
	inputs["system:playback_" .. channel] = "hardware " .. channel
end
for route in Session:get_routes():iter() do
	for channel = 1, route:input():n_ports():n_audio() do
		inputs[route:input():audio(channel - 1):name()] = route:name() .. " " .. channel
	end
end

local function connections(port)
	local found = {}
	for name, words in pairs(inputs) do
		found[#found + 1] = port:connected_to(name) and words or nil
	end
	return table.concat(found, "+")
end

for route in Session:get_routes():iter() do
	local copies, peaks, targets = {}, {}, {}
	while not route:nth_plugin(#copies):isnil() do
		copies[#copies + 1] = route:nth_plugin(#copies):to_insert():get_count()
	end
	for channel = 0, route:output():n_ports():n_audio() - 1 do
		targets[channel + 1] = connections(route:output():audio(channel))
		peaks[channel + 1] = route:peak_meter():meter_level(channel, ARDOUR.MeterType.MeterMaxPeak)
	end
	print(table.concat({ "strip", route:name(), table.concat(copies, ","), tostring(route:panner_shell():bypassed()),
		table.concat(targets, ","), table.concat(peaks, ",") }, "|"))
end
close_session()
