"""Opens a plugin's editor twice in Pedalboard while audio runs, and fails unless it is drawn.

It is a program of its own, so that a crash or a hang fails only one test.
"""

import ctypes
import subprocess
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pedalboard

from support import RATE, bundle, noise

# Smooth text takes hundreds of colours, and an empty window's frame far fewer.
LEAST_COLOURS = 500


@ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_void_p)
def carry_on(_display, _error):
    """JUCE asks about windows that are not there, and by default Xlib then exits.

    A JUCE application installs a handler like this one, and a Python module has none.
    """
    return 0


def colours_on_screen():
    count = ["import", "-silent", "-window", "root", "-format", "%k", "info:"]
    return int(subprocess.run(count, check=True, capture_output=True).stdout)


def play_until_drawn(plugin, signal, close):
    try:
        deadline = time.monotonic() + 60
        while time.monotonic() < deadline:
            drawn = colours_on_screen() > LEAST_COLOURS
            output = plugin(signal, RATE, reset=False)
            assert np.isfinite(output).all() and output.any()
            if drawn:
                return
        raise TimeoutError("the editor was never drawn")
    finally:
        close.set()


def main(title):
    ctypes.CDLL("libX11.so.6").XSetErrorHandler(carry_on)
    plugin, signal = pedalboard.load_plugin(bundle(title)), noise(16, 8192)
    plugin(signal, RATE)
    with ThreadPoolExecutor() as pool:
        for _ in range(2):
            assert colours_on_screen() < LEAST_COLOURS, "something else is on the screen"
            close = threading.Event()
            playing = pool.submit(play_until_drawn, plugin, signal, close)
            plugin.show_editor(close)
            playing.result()


if __name__ == "__main__":
    main(sys.argv[1])
