element_tests += ['meeting/files', 'meeting/live']
