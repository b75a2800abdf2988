unit_tests += 'still/files'
