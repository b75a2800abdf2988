unit_tests += ['dtmf/keys', 'dtmf/limits', 'dtmf/talk-off']
