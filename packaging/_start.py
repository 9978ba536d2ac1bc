"""What both of the bundle's programs run."""

import sys
from pathlib import Path

from app.cli import main, main_windowed

sys.exit(main_windowed() if Path(sys.executable).stem.lower().endswith("-gui") else main())
