"""Node groups: a small builder, and the groups that it builds."""
