from Cython.Build import cythonize
from setuptools import Extension, setup

import fastrel

setup(
    ext_modules=cythonize(Extension("replacement", ["replacement.pyx"], include_dirs=[fastrel.get_include()]))
)
