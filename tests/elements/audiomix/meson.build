element_tests += ['audiomix/files', 'audiomix/live']
