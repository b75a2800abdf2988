e2e_tests += ['sound/cards', 'sound/echo', 'sound/prompts']
