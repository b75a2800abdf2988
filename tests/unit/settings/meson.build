unit_tests += ['settings/file']
