-- What Ardour gives its scripts, and what it looks for in them.
read_globals = {
	"ARDOUR", "AudioEngine", "C", "CtrlPorts", "Evoral", "PBD", "Session", "Temporal", "close_session",
	"create_session", "sleep",
}
globals = { "LuaDialog", "ardour", "dsp_ioconfig", "dsp_params", "dsp_run", "factory" }
