e2e_tests += ['pan/control']
