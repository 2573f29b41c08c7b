"""Compiles the C core into one static library and links each Cython module against it."""

import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

CORE = Path("src_c")
NOT_LIBRARY = {"tests", "examples", "tools"}
INCLUDE = [str(CORE), str(CORE / "include")]
# Contraction is off because the error-free sums and products rely on each rounding as written.
FLAGS = ["-std=c11", "-O3", "-g0", "-ffp-contract=off", "-fno-math-errno", "-fvisibility=hidden"]
WARNINGS = ["-Wall", "-Wextra", "-Wshadow"] + (["-Werror"] if os.environ.get("FASTREL_WERROR") else [])


def core_files(pattern: str) -> list[str]:
    return sorted(str(path) for path in CORE.rglob(pattern) if NOT_LIBRARY.isdisjoint(path.parts))


class BuildWithCore(build_ext):
    def build_extensions(self) -> None:
        def compile_one(source: str) -> str:
            return self.compiler.compile(
                [source], self.build_temp, include_dirs=INCLUDE, extra_postargs=FLAGS + WARNINGS
            )[0]

        with ThreadPoolExecutor(os.cpu_count()) as pool:
            objects = list(pool.map(compile_one, core_files("*.c")))
        archive = Path(self.compiler.library_filename("fastrel", output_dir=self.build_temp))
        archive.unlink(missing_ok=True)
        self.compiler.create_static_lib(objects, "fastrel", self.build_temp)
        for extension in self.extensions:
            extension.extra_objects = [str(archive)]
            extension.depends = [*core_files("*.[ch]"), "fastrel/include/fastrel_python.h"]
        self.parallel = self.parallel or os.cpu_count()
        super().build_extensions()

    def run(self) -> None:
        """Also puts the public header where `fastrel.get_include()` looks."""
        super().run()
        include = Path(self.get_ext_fullpath("fastrel.any")).with_name("include")
        self.mkpath(str(include))
        self.copy_file(str(CORE / "include" / "fastrel.h"), str(include))


modules = Extension(
    "*",
    ["fastrel/_kernels/*.pyx"],
    include_dirs=[*INCLUDE, "fastrel/include"],
    libraries=["m"],
    extra_compile_args=["-O2", "-g0", "-fvisibility=hidden"],
)
setup(
    ext_modules=cythonize(
        modules,
        build_dir="build/cython",
        compiler_directives={"language_level": 3, "boundscheck": False, "wraparound": False},
    ),
    cmdclass={"build_ext": BuildWithCore},
)
