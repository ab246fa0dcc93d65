"""`python -m evoscope`, for where the command is not on the PATH."""

from evoscope.cli import main

raise SystemExit(main())
