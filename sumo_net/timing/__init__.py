"""How long buses take on the streets as laid, and speeds that keep them to the timetable."""
