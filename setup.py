"""Compiles the kernels. TOUACO_CHECKED=1 adds bounds checks, AddressSanitizer and UBSan."""

import multiprocessing
import os
import sys
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup

checked = os.environ.get("TOUACO_CHECKED") == "1"
sanitizers = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"] if checked else []
# Fused multiply-adds would make results depend on the processor.
flags = [] if sys.platform == "win32" else ["-ffp-contract=off"]
flags += ["-O1", "-g1", "-fno-wrapv", *sanitizers] if checked else ["-O2", "-g0"] if flags else []
# Some spend their time in loops over arrays. Others only set up arrays, and so can compile sooner.
levels = {"kernels": ["-O3", "-fno-inline-functions"], "engine": ["-ftree-vectorize"]}
levels |= {name: ["-O1"] for name in ("view", "stop", "shared")}
own_flags = {name: flags + level for name, level in levels.items() if "-O2" in flags}
# Most of the C only talks to Python, which takes little time. These shortcuts would bloat it.
shortcuts = ("USE_DICT_VERSIONS", "USE_PYLONG_INTERNALS", "FAST_THREAD_STATE", "UNPACK_METHODS")
macros = [(f"CYTHON_{name}", "0") for name in shortcuts]

kernels = [
    Extension(
        ".".join(source.with_suffix("").parts),
        [source.as_posix()],
        define_macros=macros,
        extra_compile_args=own_flags.get(source.stem, flags),
        extra_link_args=sanitizers,
    )
    for source in sorted(Path("touaco").rglob("*.pyx"))
]
# Cython's code for memoryviews, compiled once rather than in every kernel.
shared = Extension(
    "touaco._runtime.shared",
    ["touaco/_runtime/shared.c"],
    define_macros=macros,
    extra_compile_args=own_flags.get("shared", flags),
    extra_link_args=sanitizers,
)

setup(
    ext_modules=cythonize(
        [*kernels, shared],
        shared_utility_qualified_name=shared.name,
        build_dir="build/checked" if checked else "build/cython",
        # Only where processes fork; elsewhere each would run this script again.
        nthreads=os.cpu_count() if multiprocessing.get_start_method() == "fork" else 0,
        compiler_directives={
            "language_level": 3,
            "boundscheck": checked,
            "initializedcheck": checked,
            "wraparound": False,
            "cdivision": True,
            "auto_pickle": False,
            "binding": False,
            "optimize.unpack_method_calls": False,
        },
    ),
    options={
        "build": {"build_base": "build/checked" if checked else "build"},
        "build_ext": {"parallel": os.cpu_count()},
    },
)
