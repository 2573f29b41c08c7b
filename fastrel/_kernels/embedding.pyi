import ctypes
from typing import Any

from fastrel._kernels.lifetime import Handle

def function_and_data(handle: Handle, name: str) -> tuple[Any, ctypes.c_void_p]: ...
