"""The process behind one browser tab. A shell starts it, so its arguments come in the environment instead."""

import json
import os
import sys

ARGUMENTS = "PARETRAIL_SERVED"

if __name__ == "__main__":
    from paretrail.cli.main import main

    sys.argv[1:] = ["ui", *json.loads(os.environ[ARGUMENTS])]
    main()
