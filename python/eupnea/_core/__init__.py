"""The C++ core, in the fastest build that this processor can run. EUPNEA_ISA=baseline forces the plain one."""

import importlib
import importlib.util
import os


def _choose_instruction_set() -> str:
    usable = ["baseline"]
    if importlib.import_module("._cpu", __name__).HAS_AVX2 and importlib.util.find_spec("._avx2", __name__):
        usable.append("avx2")
    wanted = os.environ.get("EUPNEA_ISA") or usable[-1]
    if wanted not in usable:
        raise ImportError(f"EUPNEA_ISA is {wanted!r}, which cannot run here; unset it or use {' or '.join(usable)}")
    return wanted


instruction_set = _choose_instruction_set()
_build = importlib.import_module(f"._{instruction_set}", __name__)
globals().update({name: value for name, value in vars(_build).items() if not name.startswith("_")})
