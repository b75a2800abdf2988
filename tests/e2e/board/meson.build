e2e_tests += ['board/machine']
