e2e_tests += ['archive/room']
