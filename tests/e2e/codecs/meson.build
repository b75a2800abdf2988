e2e_tests += ['codecs/hardware']
