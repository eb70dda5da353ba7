"""The ``vot-tracking`` command, one module a subcommand."""
