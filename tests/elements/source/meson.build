# Only the programs that call into this library take anything from it.
helpers_dep = declare_dependency(dependencies: helpers_dep,
  link_with: static_library('source-helpers', source_logic, 'peers.c', 'watch.c',
    dependencies: helpers_dep))

element_tests += [
  'source/arrivals',
  'source/camera-mode',
  'source/composite',
  'source/files',
  'source/isolation',
  'source/locations',
  'source/network',
  'source/timeline',
]
