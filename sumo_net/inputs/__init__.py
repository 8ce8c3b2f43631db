"""From any SUMO configuration to an Inventory."""
