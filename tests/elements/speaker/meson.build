# Only the programs that call into this library take anything from it.
helpers_dep = declare_dependency(dependencies: helpers_dep,
  link_with: static_library('speaker-helpers', speaker_logic, 'cards.c', dependencies: helpers_dep))

element_tests += ['speaker/playing', 'speaker/drift']
