ardour { ["type"] = "dsp", name = "Periphon Test Tone", license = "MIT OR Apache-2.0", author = "Periphon",
	description = "A tone that starts at its peak when its gate opens" }

local played = 0

function dsp_ioconfig()
	return { { audio_in = 2, audio_out = 2 } }
end

function dsp_params()
	return {
		{ ["type"] = "input", name = "Hertz", min = 20, max = 20000, default = 440 },
		{ ["type"] = "input", name = "Gate", min = 0, max = 1, default = 0, toggled = true },
	}
end

function dsp_run(_, outputs, frames)
	local controls, left, right = CtrlPorts:array(), outputs[1]:array(), outputs[2]:array()
	local step, level = 2 * math.pi * controls[1] / 48000, controls[2] > 0.5 and 0.04 or 0
	for frame = 1, frames do
		left[frame] = level * math.cos(step * played)
		right[frame] = left[frame]
		played = level > 0 and played + 1 or 0
	end
end
