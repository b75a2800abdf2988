unit_tests += ['archive/clips', 'archive/store']
