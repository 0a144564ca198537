"""Checks that the built C++ example, whose path is the argument, gives Python's numbers."""

import subprocess
import sys

import numpy as np

import eupnea

intervals_ms = 1000 * np.diff(eupnea.simulate.breathing(15, 300).recording.beat_times)
output = subprocess.run(
    sys.argv[1], input="\n".join(map(str, intervals_ms)), stdout=subprocess.PIPE, text=True, check=True
).stdout
print(output, end="")

recording = eupnea.Recording.from_rr(intervals_ms)
rate, hrv = eupnea.breathing_rate(recording), eupnea.hrv_components(recording)
expected = [rate.rate[len(rate.time) // 2], (hrv.lf_power / hrv.hf_power)[len(hrv.time) // 2]]
np.testing.assert_allclose(
    [float(line.split()[0]) for line in output.splitlines()], expected, rtol=1e-4, equal_nan=False
)
