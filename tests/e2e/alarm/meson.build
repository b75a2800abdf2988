e2e_tests += ['alarm/room']
