unit_tests += ['picture/converter']
