"""What the tests in other people's hosts share."""

import math
import os
from pathlib import Path

import dawdreamer
import numpy as np

RATE = 48_000
ROOT = Path(__file__).resolve().parents[2]
TITLES = sorted(file.parent.name.capitalize() for file in ROOT.glob("plugins/*/bundle.rs"))
BUNDLED = ROOT / os.environ.get("CARGO_TARGET_DIR", "target") / "bundled"


def bundle(title):
    path = BUNDLED / f"Periphon {title}.vst3"
    assert path.exists(), f"{path} is missing: run `cargo xtask bundle`"
    return str(path)


def noise(channels, frames):
    return np.random.default_rng(1).uniform(-0.5, 0.5, (channels, frames)).astype(np.float32)


def harmonics(order, azimuth, elevation):
    """Real SN3D harmonics in ACN order, from NumPy's Legendre polynomials."""
    azimuth, elevation = math.radians(azimuth), math.radians(elevation)
    gains = []
    for n in range(order + 1):
        for degree in range(-n, n + 1):
            m = abs(degree)
            slope = np.polynomial.Legendre.basis(n).deriv(m)(math.sin(elevation))
            scale = math.sqrt((2 - (m == 0)) * math.factorial(n - m) / math.factorial(n + m))
            around = math.sin(m * azimuth) if degree < 0 else math.cos(m * azimuth)
            gains.append(scale * slope * math.cos(elevation) ** m * around)
    return np.array(gains)


def plane_wave(sound, azimuth, elevation, order=7):
    return np.outer(harmonics(order, azimuth, elevation), sound).astype(np.float32)


class Track:
    """One plugin in DawDreamer, which always plays the ports that a plugin starts with."""

    def __init__(self, title):
        self.engine = dawdreamer.RenderEngine(RATE, 256)
        self.plugin = self.engine.make_plugin_processor("plugin", bundle(title))

    def index(self, name):
        described = self.plugin.get_parameters_description()
        return next(entry["index"] for entry in described if entry["name"] == name)

    def set(self, name, normalised):
        self.plugin.set_parameter(self.index(name), normalised)

    def render(self, signal):
        source = self.engine.make_playback_processor("source", signal)
        self.engine.load_graph([(source, []), (self.plugin, ["source"])])
        self.engine.render(signal.shape[1] / RATE)
        return self.engine.get_audio()
