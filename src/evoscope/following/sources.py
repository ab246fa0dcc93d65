"""Tell which feed a source needs."""

import os
from pathlib import Path
from typing import Any

from evoscope.data.errors import InputError, OptionError, Setting
from evoscope.following.feed import Feed
from evoscope.following.file_feed import FileFeed
from evoscope.following.optuna_feeds import StudyFeed
from evoscope.following.pymoo_feed import PymooFeed
from evoscope.readers.source_table import Options
from evoscope.readers.values import made_by


def open_feed(source: Any, options: Options) -> Feed:
    """Return the feed of a path, an Optuna study or a pymoo problem. Nothing is read yet."""
    if options.snapshot is not None:
        raise OptionError(Setting("snapshot"), " does not apply to a source that is followed. Leave it out.")
    if isinstance(source, str | os.PathLike):
        return FileFeed(Path(os.fspath(source).removeprefix("sqlite:///")).expanduser().absolute(), options)
    if made_by(source, "optuna") and hasattr(source, "directions"):
        return StudyFeed(source, options)
    if made_by(source, "pymoo") and hasattr(source, "n_obj"):
        return PymooFeed(options)
    raise InputError(
        f"Cannot follow a {type(source).__name__}. Give the path of a file that grows, an Optuna study, or a pymoo "
        "problem, whose run then takes the dashboard's callback."
    )
