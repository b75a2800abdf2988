unit_tests += 'web/negotiation'
