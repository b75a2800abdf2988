e2e_tests += ['premises/telephone']
