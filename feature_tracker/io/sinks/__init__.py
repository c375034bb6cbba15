"""Where tracks go: tables, videos, bags, and the fields of messages."""
