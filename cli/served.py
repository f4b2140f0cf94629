"""The process behind one browser tab. A shell starts it, so its arguments come in the environment instead."""

import json
import os
import sys

from paretrail.cli.options import SERVED_ARGUMENTS

if __name__ == "__main__":
    from paretrail.cli.main import main

    sys.argv[1:] = ["ui", *json.loads(os.environ[SERVED_ARGUMENTS])]
    main()
