import numpy as np
import pytest
from checkers import RATE, write
from scipy import signal


@pytest.fixture(autouse=True)
def studio(tmp_path, monkeypatch):
    """A folder with a noise whose length fills no codec's last packet, and a stereo pair."""
    monkeypatch.chdir(tmp_path)
    frames = RATE + 321
    noise = np.random.default_rng(1).normal(0, 0.1, frames)
    write("noise.wav", signal.sosfilt(signal.butter(4, 4000, fs=RATE, output="sos"), noise))
    write("pair.wav", 0.1 * np.sin(np.outer(np.arange(frames), [0.05, 0.08])))
