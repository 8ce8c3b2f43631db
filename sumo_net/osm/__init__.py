"""From an OpenStreetMap extract to a SUMO network of the streets round some lines."""
