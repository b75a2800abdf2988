e2e_tests += ['room/control', 'room/inlets', 'room/stations']
