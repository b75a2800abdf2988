unit_tests += ['media/endurance', 'media/keys', 'media/resampler', 'media/rtp', 'media/sdp']
