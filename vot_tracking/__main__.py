"""``python -m vot_tracking``."""

import sys

from vot_tracking.cli.main import main

sys.exit(main())
