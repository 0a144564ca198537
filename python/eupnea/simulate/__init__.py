"""The papers' signal models, with their truth."""

from ._chirps import *  # noqa: F403
from ._exercise import *  # noqa: F403
from ._pulse_wave import *  # noqa: F403
from ._simulation import Simulation as Simulation
from ._stress_test import *  # noqa: F403
