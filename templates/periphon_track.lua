ardour {
	["type"] = "EditorAction",
	name = "Add Periphon Tracks",
	license = "MIT OR Apache-2.0",
	author = "Periphon",
	description = [[Adds tracks with a Periphon plugin, wired to the piece's bus. The first time it makes that bus.]],
}

function factory()
	local BUS, OUTPUT = "Periphon Bus", "Periphon Output"
	-- Every Periphon plugin has these places in its list of parameters.
	local ORDER, GAIN = 0, 2
	-- Reverb's own come next.
	local MIX = 4
	local LAST = ARDOUR.PresentationInfo.max_order

	-- Ardour wires and removes ports a moment later, on a thread of its own.
	local function settle()
		ARDOUR.LuaAPI.usleep(300000)
	end

	local function audio(channels)
		return ARDOUR.ChanCount(ARDOUR.DataType("audio"), channels)
	end

	-- Each of these pins to the channel of its number, or to the last channel.
	local function pins(count, channels)
		local mapping = ARDOUR.ChanMapping()
		for pin = 0, count - 1 do
			mapping:set(ARDOUR.DataType("audio"), pin, math.min(pin, channels - 1))
		end
		return mapping
	end

	local function new_plugin(title)
		local plugin = ARDOUR.LuaAPI.new_plugin(Session, "Periphon " .. title, ARDOUR.PluginType.VST3, "")
		assert(not plugin:isnil(), "Ardour has not found Periphon " .. title .. ". Scan for it in the Plugin Manager.")
		return plugin
	end

	local function insert(route, plugin, order, outputs, is_after_fader)
		-- With Strict I/O the strip has just the outputs that are set below, and not the plugin's 64.
		route:set_strict_io(true)
		-- With JACK, Ardour 7.3 hangs if a latency changes while it removes ports. So the plugin starts switched off.
		plugin:deactivate()
		route:add_processor_by_index(plugin, is_after_fader and -1 or 0, nil, false)
		local own = plugin:to_insert()
		route:customize_plugin_insert(plugin, 1, audio(outputs), own:natural_input_streams())
		settle()
		-- A source hears the mean of its first two inputs, so a mono track feeds both.
		local inputs = route:n_inputs():n_audio()
		own:set_input_map(0, pins(math.max(inputs, 2), inputs))
		own:set_output_map(0, pins(outputs, outputs))
		-- Ardour does not tell a plugin how many channels it has. The list of orders starts with auto.
		ARDOUR.LuaAPI.set_processor_param(plugin, ORDER, order + 1)
		plugin:activate()
		settle()
	end

	-- Ardour's panner would mix the channels.
	local function wire(route, ports)
		local output = route:output()
		output:disconnect_all(nil)
		for channel = 1, math.min(output:n_ports():n_audio(), #ports) do
			output:audio(channel - 1):connect(ports[channel])
		end
		route:panner_shell():set_bypassed(true)
	end

	local function inputs_of(route)
		local ports = {}
		for channel = 1, route:input():n_ports():n_audio() do
			ports[channel] = route:input():audio(channel - 1):name()
		end
		return ports
	end

	local function hardware_outputs()
		local playback = ARDOUR.PortFlags.IsInput | ARDOUR.PortFlags.IsPhysical
		local _, found = Session:engine():get_backend_ports("", ARDOUR.DataType("audio"), playback, C.StringVector())
		return found[4]:table()
	end

	local function new_bus(name, channels)
		return Session:new_audio_route(channels, channels, nil, 1, name, ARDOUR.PresentationInfo.Flag.AudioBus, LAST):front()
	end

	-- Ardour exports a strip's outputs. So the listener has a strip of its own, and the bus stays the master.
	local function add_bus(order, listener)
		local strip, reverb, scene = new_plugin("Strip"), new_plugin("Reverb"), new_plugin("Scene")
		local last, channels = new_plugin(listener), (order + 1) * (order + 1)
		local bus, output = new_bus(BUS, channels), new_bus(OUTPUT, channels)
		local ports = listener == "Decoder" and hardware_outputs() or inputs_of(Session:master_out())
		-- Each goes to the top, so Strip comes first. The piece starts dry.
		insert(bus, reverb, order, channels)
		insert(bus, strip, order, channels)
		ARDOUR.LuaAPI.set_processor_param(reverb, MIX, 0)
		-- After the faders, so that Scene meters what is exported and the limiter comes last.
		insert(bus, scene, order, channels, true)
		insert(output, last, order, listener == "Decoder" and math.min(math.max(#ports, 2), 64) or 2, true)
		if listener == "Decoder" then
			ARDOUR.LuaAPI.set_processor_param(last, GAIN, -12)
		end
		wire(bus, inputs_of(output))
		wire(output, ports)
		return bus
	end

	local function add_track(bus, title, inputs)
		local plugin, ports = new_plugin(title), inputs_of(bus)
		local track = Session:new_audio_track(inputs, inputs, nil, 1, title, LAST, ARDOUR.TrackMode.Normal, true):front()
		insert(track, plugin, math.floor(math.sqrt(#ports)) - 1, #ports)
		wire(track, ports)
	end

	local function ask(has_bus)
		local titles = { ["Encoder: a direction"] = "Encoder", ["Source: a place and a shape"] = "Source",
			["Focus: inside the dome"] = "Focus", ["Room: a source in a room"] = "Room",
			["Rotator: an Ambisonic recording"] = "Rotator" }
		local questions = {
			{ type = "dropdown", key = "title", title = "Plugin", values = titles, default = "Source: a place and a shape" },
			{ type = "number", key = "tracks", title = "Tracks", min = 1, max = 64, default = 1 },
			{ type = "number", key = "inputs", title = "Channels of each", min = 1, max = 64, default = 1 },
		}
		if not has_bus then
			table.insert(questions, { type = "number", key = "order", title = "Order of the piece",
				min = 1, max = 7, default = 3 })
			table.insert(questions, { type = "dropdown", key = "listener", title = "Listen on",
				values = { Headphones = "Binaural", Loudspeakers = "Decoder" }, default = "Headphones" })
		end
		return LuaDialog.Dialog("Add Periphon Tracks", questions):run()
	end

	local function add(bus, answers)
		bus = bus:isnil() and add_bus(math.floor(answers.order), answers.listener) or bus
		for _ = 1, answers.tracks do
			add_track(bus, answers.title, math.floor(answers.inputs))
		end
	end

	return function()
		local bus = Session:route_by_name(BUS)
		local answers = ask(not bus:isnil())
		if not answers then
			return
		end
		-- Ardour would wire each new output to the master.
		local usual = ARDOUR.config():get_output_auto_connect()
		ARDOUR.config():set_output_auto_connect(ARDOUR.AutoConnectOption.ManualConnect)
		local has_worked, cause = pcall(add, bus, answers)
		settle()
		ARDOUR.config():set_output_auto_connect(usual)
		if not has_worked then
			LuaDialog.Message("Add Periphon Tracks", tostring(cause), LuaDialog.MessageType.Error,
				LuaDialog.ButtonType.Close):run()
		end
	end
end
