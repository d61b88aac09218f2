"""truespin: a rotor balancer. The API is in `measure`, `balance` and `standards`."""

from truespin.errors import BoardError, InputError, MeasurementError, TruespinError
from truespin.notice import Notice

__version__ = "0.3.0"
__all__ = ["BoardError", "InputError", "MeasurementError", "Notice", "TruespinError"]
