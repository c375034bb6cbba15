"""Methods by name, settings, time, and the pipeline that the nodes and the command share."""
