-- What Ardour gives its scripts, and what it looks for in them.
read_globals = {
	"ARDOUR", "AudioEngine", "C", "Session", "close_session", "create_session", "sleep",
}
globals = { "LuaDialog", "ardour", "factory" }
