"""How a node and its network are doing."""
