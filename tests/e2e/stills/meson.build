e2e_tests += ['stills/program', 'stills/room']
