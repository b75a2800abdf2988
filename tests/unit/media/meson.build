unit_tests += ['media/keys', 'media/rtp', 'media/sdp']
