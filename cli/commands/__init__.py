"""One module for each subcommand, which it defines as `command`. Import lazily: `--help` loads them all."""
