e2e_tests += ['room/control', 'room/stations']
