import sys

from feature_tracker.cli.main import main

sys.exit(main())
