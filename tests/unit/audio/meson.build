unit_tests += ['audio/sum', 'audio/track', 'audio/voice']
