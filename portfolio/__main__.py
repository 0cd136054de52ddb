import sys

from portfolio._cli.main import main

sys.exit(main())
