"""World tracks as obstacles and as a target to follow."""
