element_tests += ['dtmf/quaddtmf']
