"""``python -m app`` runs the ``icepoint`` command."""

import sys

from app.cli import main

sys.exit(main())
