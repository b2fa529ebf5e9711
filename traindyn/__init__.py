"""Train dynamics, speed-acceleration matrices and rail energy models.

The public names are those listed in ``__init__.pyi``. They load on first use, so that
importing the package costs neither Numba nor Matplotlib.
"""

import lazy_loader

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
