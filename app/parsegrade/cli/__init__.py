"""The `parsegrade` command, one subcommand a file."""
