unit_tests += ['web/negotiation', 'web/ranges', 'web/sessions']
