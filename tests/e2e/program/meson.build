e2e_tests += [
  'program/demo',
  'program/install',
  'program/live',
  'program/mix',
  'program/usage',
  'program/window',
]

# The harness joins the shared helpers, which every test is linked with.
helpers_dep = declare_dependency(
  link_with: static_library('harness', 'harness.c', dependencies: helpers_dep),
  dependencies: [helpers_dep, dependency('x11', include_type: 'system')])
