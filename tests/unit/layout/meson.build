unit_tests += ['layout/layout', 'layout/paint']
