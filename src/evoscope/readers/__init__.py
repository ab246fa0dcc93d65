"""From a source to `Results`. `reading` runs the line: `files` or `objects` finds the table, and `roles` the roles."""
