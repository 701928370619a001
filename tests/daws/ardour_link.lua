-- Makes a piece of eight tracks with a group, a send, a mute at 1 s and a fader ride from 2 s to 3 s.
-- With LINK=on every strip is stereo, and is left as Ardour makes it. Otherwise they carry order 3.
-- It plays the piece, prints the master's peaks, and exports 4 s.
local folder, is_linked = os.getenv("SESSION"), os.getenv("LINK") == "on"
local RATE, WIDTH, AUDIO = 48000, is_linked and 2 or 16, ARDOUR.DataType("audio")
local LAST, ALONE = ARDOUR.PresentationInfo.max_order, PBD.GroupControlDisposition.NoGroup

AudioEngine:set_backend("None (Dummy)", "", "")
create_session(folder, "periphon", RATE)
ARDOUR.config():set_output_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)

local function set(plugin, label, value)
	local own = plugin:to_insert():plugin(0)
	for index = 0, own:parameter_count() - 1 do
		if own:parameter_label(index) == label then
			return assert(ARDOUR.LuaAPI.set_processor_param(plugin, index, value))
		end
	end
	error("there is no " .. label)
end

local function pins(count)
	local mapping = ARDOUR.ChanMapping()
	for pin = 0, count - 1 do
		mapping:set(AUDIO, pin, pin)
	end
	return mapping
end

local plugins = {}

local function insert(route, place, title, settings)
	local plugin = ARDOUR.LuaAPI.new_plugin(Session, "Periphon " .. title, ARDOUR.PluginType.VST3, "")
	assert(route:add_processor_by_index(plugin, place, nil, true) == 0)
	if not is_linked then
		local own, outputs = plugin:to_insert(), title == "Binaural" and 2 or WIDTH
		route:customize_plugin_insert(plugin, 1, ARDOUR.ChanCount(AUDIO, outputs), own:natural_input_streams())
		own:set_input_map(0, pins(route:n_inputs():n_audio()))
		own:set_output_map(0, pins(outputs))
		route:panner_shell():set_bypassed(true)
	end
	plugins[#plugins + 1] = plugin
	settings.Order, settings.Link = 4, is_linked and 1 or 0
	for label, value in pairs(settings) do
		set(plugin, label, value)
	end
end

local function automate(control, points)
	for _, point in ipairs(points) do
		control:alist():add(Temporal.timepos_t(math.floor(point[1] * RATE + 0.5)), point[2], false, false)
	end
	control:set_automation_state(ARDOUR.AutoState.Play)
end

local function connect(route, target)
	for channel = 0, route:output():n_ports():n_audio() - 1 do
		route:output():audio(channel):connect(target:input():audio(channel):name())
	end
end

local function bus(name, target, title, settings)
	local route = Session:new_audio_route(WIDTH, WIDTH, nil, 1, name, ARDOUR.PresentationInfo.Flag.AudioBus, LAST):front()
	route:set_strict_io(true)
	if title then
		insert(route, 0, title, settings)
	else
		route:panner_shell():set_bypassed(true)
	end
	route:output():disconnect_all(nil)
	connect(route, target)
	return route
end

local ears = bus("Ears", Session:master_out(), "Binaural", {})
local group = bus("Group", ears, "Rotator", { Yaw = 30 })
local effect = bus("Effect", ears, "Rotator", { Yaw = -100, Pitch = 20 })
group:gain_control():set_value(0.7, ALONE)

local tracks = {}
for number = 1, 8 do
	local track = Session:new_audio_track(2, 2, nil, 1, "Track " .. number, LAST, ARDOUR.TrackMode.Normal, true):front()
	local tone = ARDOUR.LuaAPI.new_luaproc(Session, "Periphon Test Tone")
	track:set_strict_io(true)
	assert(track:add_processor_by_index(tone, 0, nil, true) == 0)
	assert(ARDOUR.LuaAPI.set_processor_param(tone, 0, 170 * number))
	local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, 1)
	-- By then Ardour's own smoothing has brought the faders back from where playing left them.
	automate(tone:to_automatable():automation_control(parameter, false),
		{ { 0, 0 }, { 0.2, 1 }, { 5, 1 } })
	insert(track, 1, ({ "Encoder", "Source", "Focus" })[number % 3 + 1], { Azimuth = 41 * number - 180 })
	track:output():disconnect_all(nil)
	connect(track, number <= 5 and group or ears)
	track:gain_control():set_value(1.3 - number / 8, ALONE)
	tracks[number] = track
end

if is_linked then
	local senders = ARDOUR.RouteListPtr()
	senders:push_back(tracks[2])
	senders:push_back(tracks[7])
	Session:add_internal_sends(effect, ARDOUR.Placement.PostFader, senders)
	tracks[2]:send_level_controllable(0):set_value(0.4, ALONE)
	tracks[7]:send_level_controllable(0):set_value(0.4, ALONE)
else
	-- A send's panner would mix the channels, so a bus stands in for it.
	local send = bus("Send", effect)
	send:gain_control():set_value(0.4, ALONE)
	connect(tracks[2], send)
	connect(tracks[7], send)
end

automate(tracks[1]:mute_control(), { { 0, 0 }, { 1, 1 }, { 5, 1 } })
automate(tracks[2]:gain_control(), { { 0, 1 }, { 2, 1 }, { 3, 0.25 }, { 5, 0.25 } })
-- With no window there is no main loop, so Ardour learns a new latency only by asking again.
sleep(2)
for _, plugin in ipairs(plugins) do
	plugin:deactivate()
	sleep(0.1)
	plugin:activate()
end
sleep(1)

local meter = Session:master_out():peak_meter()
Session:request_roll(ARDOUR.TransportRequestSource.TRS_UI)
while Session:transport_sample() < 3.5 * RATE do
	sleep(0.1)
end
meter:reset_max()
sleep(0.7)
local peak = ARDOUR.MeterType.MeterMaxPeak
print("peaks " .. meter:meter_level(0, peak) .. " " .. meter:meter_level(1, peak))
Session:request_stop(false, false, ARDOUR.TransportRequestSource.TRS_UI)
sleep(1)

local export = Session:simple_export()
export:set_name("piece")
export:set_folder(os.getenv("HOME"))
export:set_range(0, 4 * RATE)
assert(export:set_preset("00000000-0000-4000-8000-000000000001"))
assert(export:check_outputs() and export:run_export())
close_session()
