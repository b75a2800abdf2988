e2e_tests += [
  'program/demo',
  'program/install',
  'program/live',
  'program/mix',
  'program/usage',
  'program/window',
]
