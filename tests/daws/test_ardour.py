"""The VST3 bundles in Debian's Ardour 7, on its dummy backend."""

import os
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

from support import TITLES, bundle, harmonics

LIBRARIES = "/usr/lib/ardour7"
SCRIPT = Path(__file__).with_name("ardour.lua")

pytestmark = pytest.mark.skipif(not shutil.which("ardour7-lua"), reason="Ardour is not installed")


def peaks_in_ardour(title, home):
    installed = shutil.copytree(bundle(title), home / ".vst3" / Path(bundle(title)).name)
    # Ardour trusts its scan only if that is from a later second than the library.
    for library in installed.rglob("*.so"):
        os.utime(library, (1, 1))
    settings = {name: value for name, value in os.environ.items() if not name.startswith("XDG_")}
    settings |= {"HOME": str(home), "LD_LIBRARY_PATH": LIBRARIES}
    settings |= {"SESSION": str(home / "session"), "PLUGIN": f"Periphon {title}"}
    for command in [[f"{LIBRARIES}/ardour-vst3-scanner", installed], ["ardour7-lua", SCRIPT]]:
        result = subprocess.run(
            command, env=settings, capture_output=True, text=True, timeout=300, check=False
        )
        assert result.returncode == 0, result.stdout + result.stderr
    lines = [line for line in result.stdout.splitlines() if line.startswith("peaks ")]
    assert lines, result.stdout + result.stderr
    return np.array(lines[0].split()[1:], float)


@pytest.mark.parametrize("title", TITLES)
def test_it_loads_and_passes_audio(title, tmp_path):
    peaks = peaks_in_ardour(title, tmp_path)
    assert len(peaks) == (2 if title == "Binaural" else 64)
    if title == "Encoder":
        gains = 10 ** ((peaks - peaks[0]) / 20)
        assert gains == pytest.approx(np.abs(harmonics(7, 0, 0)), abs=1e-3)
    if title == "Decoder":
        assert np.isfinite(peaks).nonzero()[0].tolist() == list(range(25))
