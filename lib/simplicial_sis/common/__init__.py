"""What all rooms share: errors, checks of arguments, files, tables, and the machine's limits."""
