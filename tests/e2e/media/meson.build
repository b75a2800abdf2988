e2e_tests += 'media/call'
