"""Compiles CUDA C to PTX with NVRTC, and prints it.

usage: compile_ptx.py NVRTC_LIBRARY_FOLDER SOURCE [OPTION...]
"""

import ctypes
import sys
from pathlib import Path

OPTIONS = [
    "--std=c++17",
    # The oldest architecture that a CUDA 12 driver supports. It compiles for any later one.
    "--gpu-architecture=compute_50",
    # Each operation then has a rounding mode, which stops the driver fusing it too.
    "--fmad=false",
]


def fetch_text(nvrtc: ctypes.CDLL, program: ctypes.c_void_p, what: str) -> str:
    """Returns a program's "PTX" or its "ProgramLog"."""
    size = ctypes.c_size_t()
    nvrtc[f"nvrtcGet{what}Size"](program, ctypes.byref(size))
    text = ctypes.create_string_buffer(size.value)
    if nvrtc[f"nvrtcGet{what}"](program, text) != 0:
        sys.exit(f"NVRTC has no {what}")
    return text.value.decode()


def compile_ptx(libraries: Path, source: Path, extra: list[str]) -> str:
    """Returns the PTX of a source file. A warning counts as an error."""
    # NVRTC asks for this by name, and the loader would not look in its folder.
    ctypes.CDLL(str(next(libraries.glob("libnvrtc-builtins.so.*"))))
    nvrtc = ctypes.CDLL(str(libraries / "libnvrtc.so.12"))

    program = ctypes.c_void_p()
    text, name = source.read_bytes(), source.name.encode()
    if nvrtc.nvrtcCreateProgram(ctypes.byref(program), text, name, 0, None, None) != 0:
        sys.exit(f"NVRTC cannot read {source}")

    options = [option.encode() for option in [*OPTIONS, *extra, f"-I{source.parent}"]]
    array = (ctypes.c_char_p * len(options))(*options)
    status = nvrtc.nvrtcCompileProgram(program, len(options), array)
    log = fetch_text(nvrtc, program, "ProgramLog").strip()
    if status != 0 or log:
        sys.exit(log or f"NVRTC failed with status {status}")
    return fetch_text(nvrtc, program, "PTX")


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(__doc__)
    sys.stdout.write(compile_ptx(Path(sys.argv[1]), Path(sys.argv[2]), sys.argv[3:]))
