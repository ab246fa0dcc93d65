"""The former home of `History`, until the recorders import it from `evoscope.readers.history`."""

import importlib

History = importlib.import_module("evoscope.readers.history").History
