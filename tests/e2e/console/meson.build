e2e_tests += 'console/console'
