unit_tests += ['picture/converter', 'picture/proof']
