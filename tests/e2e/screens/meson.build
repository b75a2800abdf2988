e2e_tests += [
  'screens/check',
  'screens/displays',
  'screens/files',
  'screens/streams',
]
