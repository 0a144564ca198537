"""The papers' signal models, with their truth."""

from ._breathing import breathing, varying_hf
from ._chirps import am_fm, ipfm
from ._exercise import exercise_test
from ._pulse_wave import pulse_wave
from ._simulation import Simulation
from ._stress_test import stress_test

__all__ = ["Simulation", "am_fm", "breathing", "exercise_test", "ipfm", "pulse_wave", "stress_test", "varying_hf"]
