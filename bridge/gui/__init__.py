"""sumo-gui, made ready to watch: it follows a bus, and tells what the control is doing."""
