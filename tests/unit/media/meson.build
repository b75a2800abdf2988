unit_tests += ['media/endurance', 'media/keys', 'media/rtp', 'media/sdp']
