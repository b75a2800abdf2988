e2e_tests += ['phones/calls', 'phones/video']
