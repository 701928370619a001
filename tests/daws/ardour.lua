-- Puts a plugin on a 64-channel bus in Ardour and feeds it noise. Prints the peak of each output
-- in decibels, then turns the plugin's gain down by 60 dB and waits for the level to follow.
local folder, name = os.getenv("SESSION"), os.getenv("PLUGIN")
local GAIN = 2

AudioEngine:set_backend("None (Dummy)", "", "")
create_session(folder, "periphon", 48000)
local bus = Session:new_audio_route(64, 64, nil, 1, "bus",
	ARDOUR.PresentationInfo.Flag.AudioBus, ARDOUR.PresentationInfo.max_order):front()
bus:set_strict_io(false)

local source = ARDOUR.LuaAPI.new_luaproc(Session, "ACE Noise")
local plugin = ARDOUR.LuaAPI.new_plugin(Session, name, ARDOUR.PluginType.VST3, "")
assert(not plugin:isnil(), "Ardour does not find " .. name)
assert(bus:add_processor_by_index(source, 0, nil, true) == 0)
assert(bus:add_processor_by_index(plugin, 1, nil, true) == 0, "Ardour cannot insert " .. name)

assert(plugin:to_insert():get_count() == 1, "Ardour has made copies of " .. name)

local function await_peaks(what, is_so)
	for _ = 1, 200 do
		bus:peak_meter():reset_max()
		sleep(0.3)
		local peaks = {}
		for channel = 1, plugin:to_insert():output_streams():n_audio() do
			peaks[channel] = bus:peak_meter():meter_level(channel - 1, ARDOUR.MeterType.MeterMaxPeak)
		end
		if is_so(math.max(table.unpack(peaks))) then
			return peaks
		end
	end
	error(name .. " never " .. what)
end

local function is_audible(peak) return peak > -50 end
await_peaks("sounds", is_audible)
local peaks = await_peaks("goes on sounding", is_audible)
assert(ARDOUR.LuaAPI.set_processor_param(plugin, GAIN, -60))
local quiet = math.max(table.unpack(peaks)) - 50
await_peaks("follows its gain", function(peak) return peak < quiet and peak > quiet - 30 end)
print("peaks " .. table.concat(peaks, " "))
close_session()
