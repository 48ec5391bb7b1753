import sys

from torchtts.cli import main

sys.exit(main())
